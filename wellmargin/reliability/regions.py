"""Every region in which a limit state fails, at each of many places.

Searches follow the gradient only where the margin is smooth. What they miss is found by a widened
scan, whose failures are drawn towards the origin by asking only whether they still fail.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array, equal_pairs, lengths
from wellmargin.reliability.fences import ABSENT, MOST_FENCES, Fences
from wellmargin.reliability.form import FARTHEST, search
from wellmargin.reliability.problem import fails
from wellmargin.reliability.scan import diverse

# The margins at points in columns, each at its own place.
PlacedMargin = Callable[[Array, Array], Array]

_TOLERANCE, _ITERATIONS = 1e-2, 25
# In standard deviations: a search that stalls this near the surface has still found it, and a
# failure this little short of a region's plane belongs to that region.
_NEAR, _BELONGS = 0.1, 0.5
# How far a search keeps from a jump that it has met.
_CLEAR = 0.03
# Far from its likeliest point, a region is allowed this curvature before a failure counts as new.
_BENT = 0.04
# A scan is widened until the nearest region is this many of its deviations away.
_SCAN_DISTANCE, _SCAN_WIDTHS = 1.6, (1.3, 5.0)
_SCANS, _MOST_STRANGERS, _MOST_NEW = 3, 40, 5
# This share of the samples that are evaluated at once takes about as long as a call with none.
_SPARE = 0.02
# A region this much less likely than the likeliest changes no answer.
_IRRELEVANT = 1e-5
# No input distribution is known so far into its tails.
UNKNOWABLE = 1e-25


class Regions(NamedTuple):
    """The likeliest point of each region, in columns, with its place and rough probability."""

    points: Array
    places: Array
    probabilities: Array
    # Whether the point is known to lie in the region, or on its surface.
    settled: Array
    # The index of a region that is a plain half-space; NaN where a step or a corner bounds it.
    betas: Array

    def pick(self, chosen: Array) -> "Regions":
        return Regions(*(part[..., chosen] for part in self))

    def plus(self, other: "Regions") -> "Regions":
        return Regions(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    @property
    def greatest(self) -> float:
        return float(np.max(self.probabilities[self.settled], initial=0.0))

    def hold(self, points: Array, places: Array, curvature: float = 0.0) -> Array:
        """Whether each point lies beyond the plane through a settled region at its place.

        With `curvature`, that plane bends towards the origin, as far as half way.
        """
        own = self.pick(self.settled)
        region, point = equal_pairs(own.places, places)
        reach = np.linalg.norm(own.points, axis=0)[region]
        along = np.einsum("ij,ij->j", own.points[:, region], points[:, point])
        aside = np.sum(points**2, axis=0)[point] - (along / np.maximum(reach, 1e-9)) ** 2
        slack = _BELONGS + np.minimum(curvature / 2 * aside, reach / 2)
        return np.bincount(point, along >= reach * (reach - slack), len(places)) > 0


class RegionFinder:
    def __init__(
        self, margin: PlacedMargin, dimension: int, numbers_at_once: int = 400_000
    ) -> None:
        self._margin, self.dimension, self.evaluations = margin, dimension, 0
        self._columns = max(numbers_at_once // max(dimension, 1), 64)

    def margins(self, points: Array, places: Array) -> Array:
        self.evaluations += len(places)
        parts = (slice(k, k + self._columns) for k in range(0, len(places), self._columns))
        each = [self._margin(points[:, p], places[p]) for p in parts]
        found = each[0] if len(each) == 1 else np.concatenate([[], *each])
        return np.where(np.isnan(found), -np.inf, found)

    def _batch(self, points: Array, places: Array) -> Array:
        """For points of shape (dimension, places, trials)."""
        flat = points.reshape(self.dimension, -1)
        return self.margins(flat, places.repeat(points.shape[2])).reshape(points.shape[1:])

    def searched(
        self, starts: Array, places: Array, fences: Fences | None = None, *, again: bool = True
    ) -> Regions:
        """One region for each start. Its probability is zero where nothing leads to failure.

        A search that stops at a jump which nobody declared is tried `again`, on its weaker side.
        """
        fences = fences or Fences.none(self.dimension, len(places))
        found = search(
            lambda u, which: self._batch(u, places[which]),
            starts,
            _TOLERANCE,
            _ITERATIONS,
            fences,
            spare=int(_SPARE * self._columns),
        )
        points, smooth = found.points, np.isfinite(found.betas)
        normals = np.where(smooth, found.normals, 0.0)
        near = self._batch(points[:, :, None] + normals[:, :, None] * [0, _NEAR, -_NEAR], places)
        reach, inside = lengths(points), fails(near[:, 0])
        short = np.where(smooth, found.betas - np.sum(normals * points, axis=0), np.inf)
        settled = found.converged | inside | (np.abs(short) < _NEAR)
        # A search that stalled has a plane of its own only through the point that it reached.
        stalled = ~found.converged & settled
        normals = np.where(stalled, points / np.maximum(reach, 1e-12), normals)
        betas = np.where(settled, found.betas, np.fmax(found.betas, reach))
        betas = np.where(stalled, np.where(reach > 0, reach, -FARTHEST), betas)
        betas = np.clip(np.where(settled | smooth, betas, FARTHEST), -FARTHEST, FARTHEST)
        points = points + normals * np.where(settled, 0.0, np.clip(short, 0, FARTHEST))
        free = np.where(betas < FARTHEST, ndtr(-betas), 0.0)
        chance, fenced = free.copy(), np.any(fences.offsets > ABSENT, axis=1) & (free > 0)
        if fenced.any():
            cell = fences.pick(fenced).beyond(normals[:, fenced], betas[fenced])
            # The integration is too coarse to see a very narrow region.
            narrow = 1e-3 * ndtr(-reach[fenced]) * settled[fenced]
            chance[fenced] = np.maximum(cell.probability(), narrow)
        plain = found.converged & (chance >= 0.98 * free)
        regions = Regions(points, places, chance, settled, np.where(plain, betas, np.nan))
        misled = np.flatnonzero(settled & smooth & ~inside & _at_a_jump(near))
        regions.probabilities[misled], regions.settled[misled] = 0.0, False
        regions.betas[misled] = np.nan
        if misled.size and again:
            across = found.normals[:, misled]
            past = found.points[:, misled] + _CLEAR * across
            kept = fences.pick(misled).beyond(across, np.sum(past * across, axis=0))
            kept = Fences(kept.normals[:, :MOST_FENCES], kept.offsets[:, :MOST_FENCES])
            second = self.searched(past, places[misled], kept, again=False)
            for part, new in zip(regions, second, strict=True):
                part[..., misled] = new
        return regions

    def completed(
        self, known: Regions, emphasis: Array, samples: int, rng: np.random.Generator
    ) -> Regions:
        """With the regions that widened scans find besides. `emphasis` weights the places."""
        for _ in range(_SCANS):
            nearest = -ndtri(max(known.greatest, UNKNOWABLE))
            width = np.clip(nearest / _SCAN_DISTANCE, *_SCAN_WIDTHS)
            places = rng.choice(len(emphasis), samples, p=emphasis / emphasis.sum())
            points = width * rng.standard_normal((self.dimension, samples))
            strange = np.flatnonzero(fails(self.margins(points, places)))
            strange = strange[~known.hold(points[:, strange], places[strange], _BENT)][
                :_MOST_STRANGERS
            ]
            grown = self._with_new(known, points[:, strange], places[strange], len(emphasis))
            if len(grown.places) == len(known.places):
                break
            known = grown
        return known

    def _with_new(self, known: Regions, points: Array, places: Array, count: int) -> Regions:
        if not places.size:
            return known
        points = self.drawn_in(points, places)
        if not (strange := np.flatnonzero(~known.hold(points, places, _BENT))).size:
            return known
        chosen = strange[diverse(points[:, strange], _MOST_NEW)]
        found = self.searched(points[:, chosen], places[chosen])
        for k in np.argsort(-found.probabilities):
            new = _unknown(found.pick([k]), known)
            known = known.plus(new)
            if new.places.size and count > 1:
                # What fails at one place is likely to at others.
                starts = np.repeat(new.points * (1 + _TOLERANCE), count, axis=1)
                known = known.plus(_unknown(self.searched(starts, np.arange(count)), known))
        return known

    def drawn_in(self, points: Array, places: Array) -> Array:
        """Failures nearer the origin, by shrinking whichever coordinates they can do without."""
        columns, each = np.arange(len(places)), np.eye(self.dimension)[:, None, :]
        for kept in (0.0, 0.0, 0.5, 0.75):
            spare = fails(self._batch(points[:, :, None] * (1 - (1 - kept) * each), places)).T
            # Together they may not all be spare, so as many are taken as can be, largest first.
            rank = np.argsort(np.argsort(-np.abs(points) * spare, axis=0), axis=0)
            taken = spare[:, :, None] & (rank[:, :, None] <= np.arange(self.dimension))
            trials = points[:, :, None] * np.where(taken, kept, 1.0)
            failing = fails(self._batch(trials, places))
            most = self.dimension - 1 - np.argmax(failing[:, ::-1], axis=1)
            points = np.where(failing.any(axis=1), trials[:, columns, most], points)
        low, high = np.zeros(len(places)), np.ones(len(places))
        for _ in range(3):
            scales = low[:, None] + np.outer(high - low, np.linspace(0, 1, 7))
            first = 1 + np.argmax(
                fails(self._batch(points[:, :, None] * scales[:, 1:], places)), axis=1
            )
            low, high = scales[columns, first - 1], scales[columns, first]
        return points * high


def _at_a_jump(near: Array) -> Array:
    """Whether each search took a jump for a steep slope, and so thinks itself at the surface.

    On one side of it at least, the margin is then nearly as it was. The columns of `near` are the
    margins at its point, a little past that, and a little short of it.
    """
    here, past, short = near.T
    return ~fails(past) & (np.minimum(np.abs(past - here), np.abs(short - here)) < here / 2)


def _unknown(found: Regions, known: Regions) -> Regions:
    matters = found.probabilities > max(_IRRELEVANT * known.greatest, UNKNOWABLE)
    return found.pick(found.settled & matters & ~known.hold(found.points, found.places))
