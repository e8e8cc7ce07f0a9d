"""Where a string's loads step or bend at an uncertain depth, and what moves them there.

No gradient leads across a step. So each step that can reach a depth divides the space of the
variables in two there, and each part is searched on its own.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, is_sampled
from wellmargin.reliability.fences import ABSENT, MOST_FENCES, Fences
from wellmargin.well.grid import SIDE, Grid, breaks_of
from wellmargin.well.loaded_string import LoadedString

# In standard deviations: how far a step is followed, and how far from it a search keeps.
_RAY = np.linspace(-11, 11, 441)
_CLEAR, _CLEAR_OF_ROUGH = 3e-3, 3e-2
# A bend, where the load is at least continuous, gives way to a jump up to this much further off.
_LESSER = 4.0
_MOST_STEPS = 24
# The governing depth is looked for where the first few steps lie at these deviations.
_VISITS, _MOST_VISITED = np.arange(-6, 6.1, 0.75), 8
_JUMP, _SWITCH, _BEND, _LEVEL = range(4)


class _Step(NamedTuple):
    kind: int
    # How its measured depth (vertical, for a level) changes with each shared coordinate.
    gradient: Array
    direction: Array
    # Its values along that direction, at the distances `_RAY`.
    values: Array


class _Measured(NamedTuple):
    kind: int
    values: Array


class _Planes(NamedTuple):
    """By depth and step, the plane where the two meet. Its distance is NaN if they never do."""

    normals: Array
    distances: Array
    # Whether the plane is only approximate.
    rough: Array


class Steps:
    def __init__(self, loaded_at: Callable[[Array], LoadedString], dimension: int) -> None:
        """`loaded_at` gives the string at shared standard normal coordinates, in columns."""
        self._loaded_at, self.dimension = loaded_at, dimension
        self.steps: list[_Step] = []
        self._ends, self._end_gradients = np.zeros(0), np.zeros((0, dimension))
        if dimension:
            self._find()

    def _measured(self, rays: Array) -> tuple[list[_Measured], Array]:
        """Each step and each section's end: at the origin, just off it, far off, and on rays."""
        axes = np.eye(self.dimension)
        on_rays = (rays[:, :, None] * _RAY).reshape(self.dimension, -1)
        u = np.hstack([axes[:, :1] * 0, 1e-4 * axes, 8 * axes, -8 * axes, on_rays])
        loaded = self._loaded_at(u)
        state, breaks = loaded.state, breaks_of(loaded.state, loaded.history)
        self._path = state.path
        ends = np.array([np.broadcast_to(end.md, u.shape[1]) for end in state.ends])
        kinds = breaks.jumps, state.draw.switches, breaks.bends, breaks.levels
        # Where the pipe itself moves, even a jump that stays put moves past its joints.
        found = {
            (
                _JUMP if kind == _BEND else kind,
                values[: 1 + 3 * self.dimension].tobytes(),
            ): _Measured(kind, values)
            for kind, listed in reversed(list(enumerate(kinds)))
            for each in listed
            if is_sampled(each) or (kind == _JUMP and np.ptp(ends, axis=1).any())
            for values in [np.broadcast_to(each, u.shape[1]).astype(float)]
            if np.isfinite(values[0])
        }
        return sorted(found.values(), key=lambda step: step.kind)[:_MOST_STEPS], ends

    def _gradient(self, values: Array) -> Array:
        near, up, down = np.nan_to_num(
            values[1 : 1 + 3 * self.dimension].reshape(3, -1) - values[0]
        )
        # A depth that is held at an end of the string moves only once its variable is far out.
        return near / 1e-4 if np.any(np.abs(near) > 1e-10) else (up - down) / 16

    def _find(self) -> None:
        first, ends = self._measured(np.zeros((self.dimension, 0)))
        self._ends, self._end_gradients = ends[:, 0], np.array([self._gradient(e) for e in ends])
        if not first:
            return
        rays = np.array([_unit(self._gradient(values)) for _, values in first])
        for kind, values in self._measured(rays.T)[0]:
            gradient = self._gradient(values)
            ray = int(np.argmax(rays @ gradient))
            along = values[1 + 3 * self.dimension :].reshape(len(rays), -1)[ray]
            along = np.fmax.accumulate(along) if gradient.any() else np.full(len(_RAY), values[0])
            self.steps.append(_Step(kind, gradient, rays[ray] * gradient.any(), along))

    def within_reach(self) -> list[float]:
        """Measured depths to which the steps may move."""
        found: list[float] = []
        for step in [each for each in self.steps if each.kind != _SWITCH][:_MOST_VISITED]:
            depths = np.unique(np.interp(_VISITS, _RAY, step.values)).tolist()
            found += self._path.crossings(depths) if step.kind == _LEVEL else depths
        return found

    def _planes(self, grid: Grid, shares: Array) -> _Planes:
        """`shares` say how far down its section each depth is."""
        upper, lower = grid.section, grid.section + 1
        md = self._ends[upper] + shares * (self._ends[lower] - self._ends[upper]) + SIDE * grid.side
        moves = (
            self._end_gradients[upper]
            + shares[:, None] * np.diff(self._end_gradients, axis=0)[upper]
        )
        normals = np.zeros((len(md), len(self.steps), self.dimension))
        distances, rough = np.zeros((2, len(md), len(self.steps)))
        for k, step in enumerate(self.steps):
            level = {_SWITCH: 0 * md, _LEVEL: self._path.tvd(md)}.get(step.kind, md)
            exact = np.interp(level, step.values, _RAY, left=np.nan, right=np.nan)
            # Where a joint moves too, the two are taken to move in straight lines.
            closing = step.gradient - moves
            speed = np.linalg.norm(closing, axis=1)
            linear = (level - step.values[len(_RAY) // 2]) / np.where(speed > 1e-6, speed, np.nan)
            both: Array = moves.any(axis=1) & (step.kind in (_JUMP, _BEND))
            normals[:, k] = np.where(
                both[:, None], closing / np.maximum(speed, 1e-6)[:, None], step.direction
            )
            distances[:, k] = np.where(both, linear, exact if step.gradient.any() else np.nan)
            rough[:, k] = both | (step.kind in (_SWITCH, _LEVEL))
        return _Planes(normals, np.where(np.abs(distances) < _RAY[-1], distances, np.nan), rough)

    def reach(self, grid: Grid, shares: Array) -> Array:
        """Whether any step may reach each depth."""
        if not self.steps:
            return np.zeros(len(grid.md), bool)
        return np.any(np.isfinite(self._planes(grid, shares).distances), axis=1)

    def sides(self, grid: Grid, shares: Array, width: int) -> tuple[Array, Fences]:
        """A search for each depth and each side of the steps nearest it: its row, and its fences.

        `width` counts a joint's own coordinates too.
        """
        rows = np.arange(len(grid.md))
        if not self.reach(grid, shares).any():
            return rows, Fences.none(width, len(rows))
        normals, distances, rough = self._planes(grid, shares)
        lesser = _LESSER * np.array([step.kind in (_BEND, _LEVEL) for step in self.steps])
        count = min(int(np.isfinite(distances).sum(axis=1).max()), MOST_FENCES)
        nearest = rows[:, None], np.argsort(np.abs(distances) + lesser, axis=1)[:, :count]
        normals, distances = normals[nearest], distances[nearest]
        clear = np.where(rough[nearest], _CLEAR_OF_ROUGH, _CLEAR)
        signs = np.array(list(product((1.0, -1.0), repeat=count)))
        side, row = np.nonzero(np.all(np.isfinite(distances) | (signs[:, None] > 0), axis=2))
        present = np.isfinite(distances[row])
        facing = signs[side] * present
        fences = Fences(
            np.pad(normals[row] * facing[..., None], ((0, 0), (0, 0), (0, width - self.dimension))),
            np.where(present, facing * distances[row] + clear[row], ABSENT),
        )
        possible = np.linalg.norm(fences.nearest(), axis=0) < 1.2 * _RAY[-1]
        return row[possible], fences.pick(possible)


def _unit(vector: Array) -> Array:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)
