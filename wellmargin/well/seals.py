"""Tubing or a tieback on seals, which may slide in their bore (Lubinski, Althouse and Logan)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, greatest, is_zero
from wellmargin.replay import open_step
from wellmargin.strength.buckling import helix_compliance
from wellmargin.strength.geometry import circle_area
from wellmargin.well.held_span import WITHIN, HeldSpan
from wellmargin.well.profiles import Point
from wellmargin.well.stations import Stations
from wellmargin.well.string_state import over_cells

# Along a bend the force is nearly linear in this many cells.
_CELLS_IN_A_BEND = 16
_NEWTON_STEPS, _SETTLED = 50, 1e-4


class SealMovement(NamedTuple):
    """Lengths in m, with lengthening positive, and a force in N."""

    piston: Array
    ballooning: Array
    thermal: Array
    # NaN where pipe is pushed in a hole of unknown size.
    buckling: Array
    movement: Array
    packer_force: Array


class _Helix(NamedTuple):
    """By cell: `helix_compliance` times length, and the effective compression with no change."""

    compliance: Array
    push: Array
    # How far the compression at the cell's ends lies from that.
    spread: Array

    def shortening(self, change: Array) -> tuple[Array, Array]:
        """∫r²·|Fe|/(4EI) over the pipe in compression, in m, and how fast the change lessens it."""
        most = np.maximum(self.push + self.spread - change, 0)
        least = np.maximum(self.push - self.spread - change, 0)
        pushed = self.compliance * np.minimum(most / np.maximum(2 * self.spread, 1e-9), 1)
        return over_cells(np.add, pushed * (most + least) / 2), over_cells(np.add, pushed)


@open_step
def _change_for(length: Array, start: Array, compliance: Array, *cells: Array) -> Array:
    """Solves C·x − shortening(x) = length. That is concave in x, so Newton's method converges."""
    helix, change = _Helix(*cells), start
    for _ in range(_NEWTON_STEPS):
        shortening, softness = helix.shortening(change)
        step = (length + shortening - compliance * change) / (compliance + softness)
        change = change + step
        if not greatest(np.abs(step)) > _SETTLED:
            break
    return change


@dataclass
class SealedSpan(HeldSpan):
    """From the top of a string to its seals. Here alone does buckling relieve the force."""

    # The travel to each stop, in m; None if the seals are anchored.
    stops: tuple[Array, Array] | None = None

    @cached_property
    def _at_seals(self) -> Point:
        return self.free.state.point_at(self.free.bottom - WITHIN)

    @cached_property
    def _floating_change(self) -> Array:
        """That which leaves Fe = −Ap·(pi − po) at the seals, so that the packer takes nothing."""
        state, point = self.free.state, self._at_seals
        assert state.string.seal_bore
        inside, outside = self.free.now.pressures(point)
        piston = circle_area(state.draw(state.string.seal_bore)) * (inside - outside)
        return -piston - self.effective_force(point)

    @cached_property
    def _unloaded(self) -> "SealedSpan":
        return replace(self, free=replace(self.free, now=self.free.before))

    @cached_property
    def landed_change(self) -> Array:
        if self.stops is None:
            return self.landing_force
        return self._unloaded._floating_change + self.landing_force

    @cached_property
    def _cells(self) -> tuple[_Helix, Array]:
        """And for each, whether the size of its hole is unknown."""
        state = self.free.state
        edges = [*state.nest.cased_bore(state.string)[0]]
        if not state.path.is_vertical:
            edges += [*np.linspace(state.placed.top, state.placed.bottom, _CELLS_IN_A_BEND + 1)]
        middle, length = self.cells(edges)
        stations, push = Stations(state, middle), -self.effective_force(middle)
        upper = state.point_at(middle.md - np.maximum(length / 2 - WITHIN, 0))
        compliance = length * helix_compliance(stations.bending_stiffness, stations.clearance)
        unknown = np.isnan(compliance)
        spread = np.abs(push + self.effective_force(upper))
        return _Helix(np.where(unknown, 0.0, compliance), push, spread), unknown

    def _shortening(self, change: Array) -> Array:
        return self._cells[0].shortening(change)[0]

    def length_at(self, change: Array) -> Array:
        return super().length_at(change) - self._shortening(change)

    @cached_property
    def _length_in_place(self) -> Array:
        """The `length_at` which the seals stay where they were landed, while the top does."""
        landed = self._unloaded.length_at(self.landed_change)
        return landed + self.free.locked_change * self.free.compliance - self.stretched

    @cached_property
    def _free_movement(self) -> Array:
        return self.length_at(self._floating_change) - self._length_in_place

    def _movement(self, growth: Array) -> Array:
        if self.stops is None:
            return 0.0
        up, down = self.stops
        return np.clip(self._free_movement - growth, -up, down)

    def change(self, growth: Array) -> Array:
        if self.stops and not any(np.any(np.isfinite(stop)) for stop in self.stops):
            return self._floating_change
        length = self._length_in_place + self._movement(growth) + growth
        return _change_for(length, self._floating_change, self.free.compliance, *self._cells[0])

    def declare_switches(self, growth: Array) -> None:
        for sign, stop in zip((-1, 1), self.stops or (), strict=False):
            self.free.state.draw.switch(stop - sign * (self._free_movement - growth))

    def report(self, growth: Array) -> SealMovement:
        """For the nominal well. The four parts are what free seals would move, as installed."""
        floating, unloaded = self._floating_change, self._unloaded
        shoulders, ballooning, thermal = self.free.lengthening
        piston = shoulders + (floating - unloaded._floating_change) * self.free.compliance
        buckling = unloaded._shortening(unloaded._floating_change) - self._shortening(floating)
        helix, unknown = self._cells
        if np.any(unknown & (helix.push + helix.spread - floating > 1.0)):
            buckling = np.nan
        movement = self._movement(growth)
        slides = self.stops is not None and is_zero(movement - (self._free_movement - growth))
        force = 0.0 if slides else self.change(growth) - floating
        return SealMovement(piston, ballooning, thermal, buckling, movement, force)
