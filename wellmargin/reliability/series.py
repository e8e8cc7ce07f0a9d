"""Series systems: many members that share some variables and each draw the rest."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypedDict

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array
from wellmargin.kernel import Compiled, Source, Streams
from wellmargin.reliability.mixture import log_sum
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.quasi import even_uniforms
from wellmargin.reliability.tally import Sampled, Tally

# Of the samples, these are drawn around the centres but wider, and wide around the origin.
_WIDER_SHARE, _WIDE_SHARE = 0.2, 0.03
_MOST_CENTRES = 600
# Regions that together hold this share of the probability get no centre of their own.
_LEFT_OUT = 1e-4
# Shares follow this power of the first-order probabilities, in case those mislead.
FLATTENING = 0.75
# In one array: of samples by components, and of witnesses by members.
_NUMBERS_WEIGHED, _NUMBERS_WITNESSED = 500_000, 60_000
_WITNESSES, _WIDEST = (19, 251), 7.0


class Chances(NamedTuple):
    """By sample, unless it is the same for all: the chance of failure, given the coordinates."""

    failure: Array
    invalid: Array
    # That chance by cause, in rows.
    by_cause: Array


class Centres(TypedDict):
    """Where to sample. By region: its likeliest point, its member, and its part of P_f."""

    centres: list[list[float]]
    joints: list[int]
    parts: list[float]


class SeriesSample(Sampled):
    # The tally's total, divided among the causes.
    by_cause: list[float]


class Series(Problem):
    """Fails when any member does. A member has the shared coordinates and some of its own."""

    members: int
    shared: int
    own: int
    # The evaluations of the limit state that one sample takes.
    points: int

    @abstractmethod
    def chances(self, shared: Array, own: Array) -> Chances:
        """For own coordinates of shape (own, members, samples)."""


def centre_shares(
    centres: Array, members: Array, probabilities: Array, shared: int
) -> tuple[Array, Array]:
    """The regions worth sampling around, and the part of the system's probability that each has.

    A region's own probability is divided by the number expected to fail along with it, so that
    what takes many members at once does not crowd out what takes one. For region i that number is
    Σⱼ Φ((ρ·dᵢ − βⱼ)/√(1 − ρ²)), where ρ is the correlation of the two, dᵢ = βᵢ + 1/(1 + βᵢ) is a
    typical failure's distance, and the root is at least 0.1 (our choice). It biases no estimate.

    Args:
        centres: Each region's likeliest point, in columns. Its length is β.
        members: The member that each belongs to.
        probabilities: Each one's first-order probability.
        shared: How many of the first coordinates all members share.

    By hand, two members that fail by one shared variable at β = 3 each count 2·Φ(0.25/0.1) = 1.988.

    >>> _, parts = centre_shares(np.array([[3.0, 3.0]]), np.arange(2), np.full(2, 0.00135), 1)
    >>> parts.round(6).tolist()
    [0.000679, 0.000679]
    """
    order = np.argsort(-probabilities)
    rest = np.cumsum(probabilities[order][::-1])[::-1]
    kept = order[rest > _LEFT_OUT * probabilities.max()]
    if len(kept) > _MOST_CENTRES:
        spread = np.linspace(_MOST_CENTRES // 2, len(kept) - 1, _MOST_CENTRES // 2).astype(int)
        kept = np.append(kept[: _MOST_CENTRES // 2], kept[spread])
    kept = kept[np.argsort(members[kept], kind="stable")]
    chance, reach = probabilities[kept], np.linalg.norm(centres[:, kept], axis=0)
    directions = centres[:, kept] / np.maximum(reach, 1e-9)
    same = members[kept][:, None] == members[kept]
    alike = directions[:shared].T @ directions[:shared]
    alike = np.clip(alike + same * (directions[shared:].T @ directions[shared:]), -1, 1 - 1e-9)
    depth = reach + 1 / (1 + reach)
    together = ndtr((alike * depth[:, None] - reach) / np.sqrt(np.maximum(1 - alike**2, 0.01)))
    return kept, chance / np.maximum(together.sum(axis=1), 1)


def projections(centres: Array, members: Array, shared: Array, own: Array) -> Array:
    """By centre and sample, the dot product with the shared coordinates and its member's own."""
    along = centres[: len(shared)].T @ shared
    for centre, drawn in zip(centres[len(shared) :], own, strict=True):
        along += centre[:, None] * drawn[members]
    return along


@dataclass(frozen=True)
class Proposal:
    """A mixture whose every component moves the shared coordinates and one member's own."""

    centres: Array
    members: Array
    shares: Array
    widths: Array
    _kernel: list[Compiled] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def around(cls, centres: Array, members: Array, parts: Array) -> "Proposal":
        """With wider copies of each centre, a wide component, and the true distribution."""
        dimension, count = centres.shape
        shares, best = parts**FLATTENING / np.sum(parts**FLATTENING), int(np.argmax(parts))
        true = float(np.clip(3 * parts.sum(), 0.02, 0.6))
        rest, wide = 1 - true - _WIDE_SHARE, max(np.linalg.norm(centres[:, best]) / 2, 1.5)
        return cls(
            np.hstack([centres, centres, np.zeros((dimension, 2))]),
            np.concatenate([members, members, members[[best, best]]]),
            np.append(
                rest * np.outer([1 - _WIDER_SHARE, _WIDER_SHARE], shares), [_WIDE_SHARE, true]
            ),
            np.repeat([1, 1 + 1.5 / math.sqrt(dimension + 1), wide, 1], [count, count, 1, 1]),
        )

    def log_ratio(self, shared: Array, own: Array, streams: Streams | None = None) -> Array:
        """By sample, the log of this density over the true one.

        ln Σ a·s⁻ⁿ·exp((|v|² − |v − c|²/s²)/2) over the components, with the share a, width s and
        centre c. v holds the n coordinates that a component moves; the others cancel (derived).

        Args:
            shared: Standard normal coordinates by samples.
            own: Coordinates by members by samples.
            streams: If given, a kernel works it out.

        By hand, for c = (2, 1) and s = 2 on the second member, at v = (2, 3): −ln 4 + (13 − 1)/2.

        >>> one = Proposal(np.array([[2.0], [1.0]]), np.array([1]), np.ones(1), np.array([2.0]))
        >>> one.log_ratio(np.array([[2.0]]), np.array([[[9.0], [3.0]]])).round(3).tolist()
        [4.614]
        """
        if streams is None:
            return self._log_ratio(len(own), shared, own)
        if not self._kernel:
            witnesses = (np.ones((*each.shape[:-1], 3)) for each in (shared, own))
            function = partial(self._log_ratio, len(own))
            self._kernel.append(Compiled(lambda _, __, *u: [function(*u)], np.ones(3), *witnesses))
        return self._kernel[0](streams, shared.shape[1], shared, own)[0]

    def _log_ratio(self, owned: int, shared: Array, own: Array) -> Array:
        used, index = np.unique(self.members, return_inverse=True)
        # The exponent is a·|v|² + b·v + level.
        bend, slopes = (1 - self.widths[:, None] ** -2.0) / 2, self.centres / self.widths**2
        level = np.log(self.shares) - len(slopes) * np.log(self.widths)
        level -= np.sum(self.centres * slopes, axis=0) / 2
        count = len(slopes) - owned
        terms = np.matmul(slopes[:count].T, shared) + level[:, None]
        squares = np.sum(shared * shared, axis=0)[None]
        for k, slope in enumerate(slopes[count:]):
            drawn = own[k][used]
            terms, squares = terms + slope[:, None] * drawn[index], squares + drawn * drawn
        return log_sum(terms + bend * (squares[index] if owned else squares))


def far_witnesses(shared: int, own: int, members: int) -> tuple[Array, Array, Array]:
    """Widths, and coordinates that go as far out as a proposal's widest component does."""
    count = int(np.clip(_NUMBERS_WITNESSED // members, *_WITNESSES))
    width, drawn = np.linspace(1, _WIDEST, count), np.random.default_rng(0).standard_normal
    return width, width * drawn((shared, count)), width * drawn((own, members, count))


def weighted_kernel(series: Series) -> Compiled:
    """Its `chances`, given the shared coordinates and the members' own."""
    if "chances" not in series.kernels:
        series.kernels["chances"] = Compiled(
            lambda _, __, *normals: series.chances(*normals),
            *far_witnesses(series.shared, series.own, series.members),
            hidden_cost=series.hidden_cost,
        )
    return series.kernels["chances"]


def series_sampling(
    series: Series,
    rng: np.random.Generator,
    runs: int,
    size: int,
    proposal: Proposal,
    *,
    compiled: bool = False,
) -> SeriesSample:
    """Importance sampling in runs of `size` points, each randomised on its own.

    Every member is judged in every sample, and the weight is that of the whole mixture. So each
    run is unbiased whatever the centres are, and the runs' scatter gives the interval.
    """
    tally, by_cause = Tally(trials=runs, evaluations=runs * size * series.points), np.zeros(1)
    block = weighted_kernel(series).block if compiled else series.block
    block = min(block, _NUMBERS_WEIGHED // len(proposal.shares))
    at_once, heaviest = max(block // size, 1), 0.0
    streams = Streams(rng) if compiled else None
    for done in range(0, runs, at_once):
        batch = min(at_once, runs - done)
        count = batch * size
        shared, own = _draw(series, proposal, rng, streams or rng, batch, size)
        if streams:
            found = weighted_kernel(series)(streams, count, shared, own)
        else:
            found = series.chances(shared, own)
        chances = Chances(*(np.broadcast_to(x, (*np.shape(x)[:-1], count)) for x in found))
        weights, counted = np.zeros(count), chances.failure > 0
        if not counted.all():
            shared, own = shared.compress(counted, axis=-1), own.compress(counted, axis=-1)
        weights[counted] = np.exp(-proposal.log_ratio(shared, own, streams)) / size
        by_cause = by_cause + chances.by_cause @ weights
        weights *= chances.failure
        tally.add_failures(weights.reshape(batch, size).sum(axis=1), np.zeros(batch))
        tally.invalid += int(np.count_nonzero(chances.invalid))
        tally.invalid_total += float(weights @ chances.invalid)
        heaviest = max(heaviest, float(weights.max()))
    # It is one sample's weight, not one run's, that shows a part of the region to be neglected.
    tally.greatest = heaviest
    return {"tally": tally.state(), "by_cause": by_cause.tolist()}


def _draw(
    series: Series,
    proposal: Proposal,
    rng: np.random.Generator,
    source: Source,
    runs: int,
    size: int,
) -> tuple[Array, Array]:
    dimension, count = series.shared + series.own, runs * size
    even = even_uniforms(rng, 1 + dimension, size, runs)
    ends = np.cumsum(proposal.shares)
    chosen = np.searchsorted(ends[:-1], even[0] * ends[-1])
    u = ndtri(even[1:], out=even[1:])
    u *= proposal.widths[chosen]
    u += proposal.centres.take(chosen, axis=1)
    own = source.standard_normal((series.own, series.members, count))
    own[:, proposal.members[chosen], np.arange(count)] = u[series.shared :]
    return u[: series.shared], own
