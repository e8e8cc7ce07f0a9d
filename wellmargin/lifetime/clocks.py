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
from scipy.special import logsumexp, ndtr

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Clock
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.quantities.quantity import Variable

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
_NUMBERS_AT_ONCE, _MOST_STRETCHES = 30_000, 8
_TRENDS = np.linspace(-40, 40, 1_601)


@dataclass(frozen=True)
class _Table:
    """Sums by month, from month zero, and by life."""

    sums: Array

    def dose(self, months: Array, lives: Array) -> Array:
        return self.sums[months, lives]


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

    def _doses(self, drawn: Array) -> Array:
        scale = self.entry.amount.scale
        return self.entry.dose(drawn if scale == 1 else drawn * scale)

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
        logs = logsumexp(slopes[:, None] * (doses - doses.max()), b=chances, axis=1)
        below = np.min((logs + np.log(1e17) / self.months) / slopes)
        return _Even([0, self.months], [doses.max() + min(below, 0)])

    def drawn(self, rng: np.random.Generator, lives: int, trends: Array | None) -> Clock:
        """With these trends, or else freely, which is quicker."""
        distribution = self.variable.distribution
        sums = np.zeros((self.months + 1, lives))
        for (start, end), trend in zip(
            pairwise(self.ends), () if trends is None else trends, strict=False
        ):
            normals = rng.standard_normal(out=sums[start + 1 : end + 1])
            normals += trend / (end - start) ** 0.5 - normals.mean(axis=0)
        at_once = max(_NUMBERS_AT_ONCE // max(lives, 1), 1)
        for part in (sums[first : first + at_once] for first in range(1, len(sums), at_once)):
            free = trends is None
            drawn = distribution.sample(rng, part.shape) if free else distribution.from_normal(part)
            part[:] = self._doses(drawn)
        for month in range(self.months):
            sums[month + 1] += sums[month]
        return _Table(sums)
