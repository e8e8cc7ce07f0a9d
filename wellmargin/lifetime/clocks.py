"""The doses of a degradation that is drawn afresh each month.

Its phase is cut into stretches at the months of evidence. In a stretch of n months the normal
behind each draw is ε − ε̄ + v/√n, for independent normals ε. That is again an independent standard
normal, and the one coordinate v, the trend, carries nearly all that matters of the stretch's sum.
So searches and evidence move the trends, and leave the rest to chance.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from wellmargin.arrays import Array
from wellmargin.kernel import LANES, Compiled, Source, Streams
from wellmargin.lifetime.damage import Clock
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.quantities.quantity import Variable

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
_NUMBERS_AT_ONCE, _MOST_STRETCHES = 30_000, 8
_TRENDS = np.linspace(-40, 40, 1_601)


@dataclass(frozen=True)
class _Table:
    """The entry's running steps by month, from the first, and by life."""

    entry: Steady
    running: Array

    def dose(self, months: Array, lives: Array) -> Array:
        found = self.running.take((months - 1) * self.running.shape[1] + lives)
        return np.where(months > 0, self.entry.dose_of_steps(found), 0.0)


@dataclass(frozen=True)
class _Even:
    """The same dose in every month of a stretch. `doses` is stretches by lives, or one for all."""

    ends: list[int]
    doses: Array

    def dose(self, months: Array, lives: Array) -> Array:
        return sum(
            np.clip(months - start, 0, end - start) * (each[lives] if np.ndim(each) else each)
            for (start, end), each in zip(pairwise(self.ends), self.doses, strict=True)
        )


class Redrawn:
    def __init__(
        self, entry: Steady, variable: Variable, months: int, cuts: Iterable[int], last_read: int
    ) -> None:
        """`cuts` and the month of the last reading count from the start of the entry's phase."""
        self.entry, self.variable, self.months = entry, variable, months
        within = sorted({cut for cut in cuts if 0 < cut < months})
        self.ends = [0, *within[:: -1 - len(within) // _MOST_STRETCHES][::-1], months]
        self.stretches = len(self.ends) - 1
        # By stretch, whether a reading depends on it.
        self.informed = [start < last_read for start in self.ends[:-1]]
        self._means = [self._mean_doses(end - start) for start, end in pairwise(self.ends)]

    def _amounts(self, drawn: Array) -> Array:
        scale = self.entry.amount.scale
        return drawn if scale == 1 else drawn * scale

    def _doses(self, drawn: Array) -> Array:
        return self.entry.dose(self._amounts(drawn))

    def _mean_doses(self, months: int) -> Array:
        normals = _TRENDS / months**0.5 + (1 - 1 / months) ** 0.5 * _NODES[:, None]
        doses = self._doses(self.variable.distribution.from_normal(normals))
        return _WEIGHTS @ doses / _WEIGHTS.sum()

    def expected(self, trends: Array) -> Clock:
        """The mean, given the trends: a smooth stand-in for searches."""
        pairs = zip(trends, self._means, strict=True)
        return _Even(self.ends, [np.interp(trend, _TRENDS, means) for trend, means in pairs])

    @cached_property
    def worst(self) -> Clock:
        """By the end of the phase, more than all but one life in 10¹⁶ gets.

        The least over λ of (n·ln E[exp(λ·dose)] + ln 10¹⁷)/λ, by Chernoff's bound, for draws within
        nine deviations (derived).
        """
        normals = np.linspace(-9, 9, 721)
        doses = self._doses(self.variable.distribution.from_normal(normals))
        # Each interval has the greater of the doses at its ends.
        doses, chances = np.maximum(doses[1:], doses[:-1]), np.abs(np.diff(ndtr(-np.abs(normals))))
        slopes = np.geomspace(0.01, 1e4, 120) / max(np.ptp(doses), 1e-300)
        # The greatest dose has an exponent of zero, so the sum cannot underflow.
        logs = np.log(np.exp(np.maximum(slopes[:, None] * (doses - doses.max()), -600)) @ chances)
        below = np.min((logs + np.log(1e17) / self.months) / slopes)
        return _Even([0, self.months], [doses.max() + min(below, 0)])

    def drawn(self, source: Source, lives: int, trends: Array | None) -> Clock:
        """With these trends, or else freely, which is quicker."""
        normals = None if trends is None else self._with_trends(source, trends)
        if isinstance(source, Streams):
            # In whole groups of lanes, since cutting the spare lives off would take a copy.
            spare = -lives % LANES
            if normals is None:
                return _Table(self.entry, *self._free_kernel(source, lives + spare))
            normals = np.pad(normals, ((0, 0), (0, spare)), mode="edge")
            return _Table(self.entry, *self._trend_kernel(source, lives + spare, normals))
        distribution = self.variable.distribution
        steps = np.empty((self.months, lives)) if normals is None else normals
        at_once = max(_NUMBERS_AT_ONCE // max(lives, 1), 1)
        for part in (steps[first : first + at_once] for first in range(0, len(steps), at_once)):
            free = trends is None
            drawn = (
                distribution.sample(source, part.shape) if free else distribution.from_normal(part)
            )
            part[:] = self.entry.step(self._amounts(drawn))
        join = np.multiply if self.entry.compounds else np.add
        for before, step in pairwise(steps):
            join(before, step, out=step)
        return _Table(self.entry, steps)

    def _with_trends(self, source: Source, trends: Array) -> Array:
        normals = source.standard_normal((self.months, trends.shape[1]))
        for (start, end), trend in zip(pairwise(self.ends), trends, strict=True):
            normals[start:end] += trend / (end - start) ** 0.5 - normals[start:end].mean(axis=0)
        return normals

    def _running(self, drawn: Array) -> list[Array]:
        steps = self.entry.step(self._amounts(drawn))
        return [np.cumprod(steps, axis=0) if self.entry.compounds else np.cumsum(steps, axis=0)]

    @cached_property
    def _free_kernel(self) -> Compiled:
        sample = self.variable.distribution.sample
        return Compiled(lambda rng, n: self._running(sample(rng, (self.months, n))), np.ones(3))

    @cached_property
    def _trend_kernel(self) -> Compiled:
        drawn, witnesses = self.variable.distribution.from_normal, np.zeros((self.months, 3))
        return Compiled(lambda _, __, z: self._running(drawn(z)), np.ones(3), witnesses)
