"""A map from standard normals to coordinates that are distributed as measurements leave them.

Each coordinate in turn gets a table of its own marginal distribution, with the later ones at their
likeliest values, and those values go into the table too. So the map follows a skewed distribution,
and the narrow curved ridge that a precise measurement leaves. A point is the likeliest point plus
a displacement from each table, which makes the map triangular, with a Jacobian that is known.

It is exact for a linear model, and close otherwise. Samples are weighted by the true density over
the map's, so its errors cost precision and bias nothing.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array
from wellmargin.reliability.least_squares import (
    Free,
    Linearised,
    Position,
    Residuals,
    member_misfits,
    misfit,
    settled,
)

_SPACING = 0.2
_KNOTS = _SPACING * np.arange(-40, 41)
# In prior deviations from the likeliest point: as far as a table may need to go.
_REACH = 10.0
_FIRST_GUESSES = np.linspace(-1, 1, 21)
# The measurements are given their full weight by degrees, since sharp ones allow only short steps.
_TEMPERING = 1e-3, 1e-2, 0.1, 0.3, 1.0
_NUMBERS_AT_ONCE = 150_000


class Moved(NamedTuple):
    shared: Array
    own: Array
    # ln of the map's Jacobian, by sample.
    log_stretch: Array


class _Profile(NamedTuple):
    """Along one coordinate, with a row for each problem: each member's, or the one shared."""

    position: Position
    # ±√(χ² − least χ²), and ln of the volume that the later coordinates have.
    roots: Array
    log_volumes: Array


class Posterior:
    def __init__(self, function: Residuals, shared: int, own: int, members: int) -> None:
        self.function = function
        position = Position(np.zeros((shared, 1)), np.zeros((own, members, 1)))
        for weight in _TEMPERING:
            self.fit = settled(_weighted(function, weight), position, Free(), 40)
            position = self.fit.position
        self.mode = position

    @cached_property
    def _shared_tables(self) -> list[Position]:
        return [self._table(Free(axis + 1, 0)) for axis in range(len(self.mode.shared))]

    @cached_property
    def _own_tables(self) -> list[Array]:
        shared, own = map(len, self.mode)
        return [self._table(Free(shared, axis + 1)).own for axis in range(own)]

    def _table(self, free: Free) -> Position:
        """Displacements at `_KNOTS` along the coordinate just before those that are free."""
        deviation = _deviation(self.fit, free)
        offsets = deviation * np.sinh(np.arcsinh(_REACH / deviation) * _FIRST_GUESSES)
        start = Position(*(np.repeat(part, offsets.shape[1], axis=-1) for part in self.mode))
        self._along(start, free)[:] += offsets
        rough = self._profile(start, free, 15)
        fine = self._profile(self._between(rough.position, rough.roots, free), free, 5)
        table = self._between(
            fine.position, _normal_scores(self._along(fine.position, free), fine), free
        )
        return Position(table.shared - self.mode.shared, table.own - self.mode.own)

    @staticmethod
    def _along(position: Position, free: Free) -> Array:
        if free.own:
            return position.own[free.own - 1]
        return position.shared[free.shared - 1 : free.shared]

    def _profile(self, start: Position, free: Free, steps: int) -> _Profile:
        count = start.shared.shape[1]
        pieces = min(-(-self.fit.residuals.size * count // _NUMBERS_AT_ONCE), count)
        split = (np.array_split(part, pieces, axis=-1) for part in start)
        fits = (
            settled(self.function, Position(*each), free, steps)
            for each in zip(*split, strict=True)
        )
        columns = [(*fit.position, *self._judged(fit, free)) for fit in fits]
        shared, own, excess, volumes = (
            np.concatenate(x, axis=-1) for x in zip(*columns, strict=True)
        )
        position = Position(shared, own)
        offsets = self._along(position, free) - self._along(self.mode, free)
        roots = np.sign(offsets) * np.sqrt(np.clip(np.nan_to_num(excess, nan=1e4), 0, 1e4))
        # A second, lesser peak is bridged, so that it is not lost.
        above = np.minimum.accumulate(np.maximum(roots, 0)[:, ::-1], axis=1)[:, ::-1]
        below = np.maximum.accumulate(np.minimum(roots, 0), axis=1)
        return _Profile(position, above + below + 1e-8 * np.arange(count), volumes)

    def _judged(self, fit: Linearised, free: Free) -> tuple[Array, Array]:
        """χ² above its least, and ln of the volume of the free coordinates."""
        least = self.mode, self.fit.residuals
        volumes = -np.linalg.slogdet(fit.own_precision)[1] / 2
        if free.own:
            return member_misfits(fit.position, fit.residuals) - member_misfits(*least), volumes
        volumes = volumes.sum(axis=0) - np.linalg.slogdet(fit.shared_precision)[1] / 2
        return (misfit(fit.position, fit.residuals) - misfit(*least))[None], volumes[None]

    def _between(self, position: Position, scores: Array, free: Free) -> Position:
        """Interpolated to `_KNOTS`, and extended past its ends, where these scores rise."""
        count = scores.shape[1]
        left = np.clip(np.sum(scores[:, None] <= _KNOTS[:, None], axis=2) - 1, 0, count - 2)
        low, high = (np.take_along_axis(scores, left + k, axis=1) for k in (0, 1))
        share = np.clip((_KNOTS - low) / (high - low), -50, 50) + 1e-9 * _KNOTS

        def blend(part: Array, rows: Array) -> Array:
            first, second = part[..., rows, left], part[..., rows, left + 1]
            return first + share * (second - first)

        own = blend(position.own, np.arange(position.own.shape[1])[:, None])
        if free.own:
            return Position(np.repeat(self.mode.shared, len(_KNOTS), axis=1), own)
        return Position(blend(position.shared[:, None], np.zeros((1, 1), int))[:, 0], own)

    def moved(self, shared: Array, own: Array, members: Array) -> Moved:
        """The image of standard normals. `members` are those of `own`, and broadcast with them."""
        new_shared = self.mode.shared + np.zeros_like(shared)
        new_own = self.mode.own[:, members, 0] + np.zeros_like(own)
        log_stretch = np.zeros(shared.shape[1])
        for axis, table in enumerate(self._shared_tables):
            left, share = _interval(shared[axis])
            rise = table.shared[:, left + 1] - table.shared[:, left]
            new_shared += table.shared[:, left] + share * rise
            first = table.own[:, members, left]
            new_own += first + share * (table.own[:, members, left + 1] - first)
            log_stretch += np.log(rise[axis] / _SPACING)
        for axis, own_table in enumerate(self._own_tables):
            left, share = _interval(own[axis])
            first = own_table[axis:, members, left]
            rise = own_table[axis:, members, left + 1] - first
            new_own[axis:] += first + share * rise
            log_stretch += np.log(rise[0] / _SPACING).reshape(-1, len(log_stretch)).sum(axis=0)
        return Moved(new_shared, new_own, log_stretch)

    def followed(
        self, normals: Position, known: int, function_given: Callable[[Position], Residuals]
    ) -> Moved:
        """As `moved` for all members, but far slower, for a ridge that the tables do not follow.

        After each coordinate, the later ones are fitted afresh for each sample, and the next table
        is scaled to the deviation that it then has. Once the first `known` shared coordinates are
        placed, `function_given` gives the residuals that hold for the rest.
        """
        (shared, count), (own, members, _) = normals.shared.shape, normals.own.shape
        axes = [Free(axis + 1, 0) for axis in range(shared)]
        axes += [Free(shared, axis + 1) for axis in range(own)]
        tables = [*self._shared_tables, *(Position(None, each) for each in self._own_tables)]
        position = Position(*(np.repeat(part, count, axis=-1) for part in self.mode))
        function, log_stretch, rows = self.function, np.zeros(count), np.arange(members)[:, None]
        for placed, (before, free) in enumerate(pairwise([Free(), *axes])):
            if placed == known:
                function = function_given(position)
            fit = settled(function, position, before, 3)
            scale = np.clip(_deviation(fit, free) / _deviation(self.fit, free), 0.2, 5)
            left, share = _interval(self._along(normals, free))
            table, position = tables[placed], fit.position
            first, rise = (table.own[:, rows, left + k] for k in (0, 1))
            rise -= first
            position.own[:] += scale * (first + share * rise)
            if not free.own:
                first, rise = (table.shared[:, left[0] + k] for k in (0, 1))
                rise -= first
                position.shared[:] += scale * (first + share * rise)
            own_rise = rise[(free.own or free.shared) - 1]
            log_stretch += np.log(scale * own_rise / _SPACING).sum(axis=0)
        if known == len(axes):
            function_given(position)
        return Moved(*position, log_stretch)


def _deviation(fit: Linearised, free: Free) -> Array:
    """By problem and trial, of the coordinate just before those that are `free`."""
    if free.own:
        first = free.own - 1 - fit.free.own
        return np.sqrt(np.linalg.inv(fit.own_precision[..., first:, first:])[..., 0, 0])
    first = free.shared - 1 - fit.free.shared
    return np.sqrt(np.linalg.inv(fit.shared_precision[:, first:, first:])[None, :, 0, 0])


def _weighted(function: Residuals, weight: float) -> Callable[[Position], Array]:
    return function if weight == 1 else lambda position: weight * function(position)


def _interval(normals: Array) -> tuple[Array, Array]:
    place = (normals - _KNOTS[0]) / _SPACING
    left = np.clip(np.nan_to_num(place), 0, len(_KNOTS) - 2).astype(int)
    return left, place - left


def _normal_scores(values: Array, profile: _Profile) -> Array:
    """Φ⁻¹ of the cumulative probability at each value, for a density of volume × φ(root).

    An interval has the mass ΔΦ(root)·Δvalue/Δroot times its mean volume, which is exact for a
    normal density at any spacing (derived).

    By hand, a normal density with a deviation of 2 has the score 1.5 at 3.

    >>> roots = np.array([[-3.0, 0.0, 1.5, 3.0]])
    >>> _normal_scores(2 * roots, _Profile(None, roots, np.zeros((1, 4)))).round(3).tolist()
    [[-3.0, 0.0, 1.5, 3.0]]
    """
    roots = np.clip(profile.roots, -12, 12) + 1e-8 * np.arange(values.shape[1])
    volumes = np.clip(
        profile.log_volumes - np.median(profile.log_volumes, axis=1)[:, None], -20, 20
    )
    density = np.diff(values) / np.diff(roots) * np.exp((volumes[:, 1:] + volumes[:, :-1]) / 2)
    between = np.where(roots[:, 1:] > 0, -np.diff(ndtr(-roots)), np.diff(ndtr(roots))) * density
    ends = ndtr(roots[:, :1]) * density[:, :1], ndtr(-roots[:, -1:]) * density[:, -1:]
    mass = np.maximum(np.hstack([ends[0], between, ends[1]]), 1e-300)
    mass /= mass.sum(axis=1, keepdims=True)
    under, over = np.cumsum(mass, axis=1)[:, :-1], np.cumsum(mass[:, ::-1], axis=1)[:, -2::-1]
    scores = np.where(under < over, 1, -1) * ndtri(np.minimum(under, over))
    return scores + 1e-9 * np.arange(values.shape[1])
