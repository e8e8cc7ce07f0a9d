"""A free length of a landed string that is held at both ends, and the force that it carries."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.well.conditions import Pressures
from wellmargin.well.free_length import FreeLength
from wellmargin.well.profiles import Point
from wellmargin.well.stations import Stations
from wellmargin.well.string_state import over_cells

# How far within a cell, in metres, its ends are read.
WITHIN = 1e-6


@dataclass
class HeldSpan:
    """Its one unknown is the *change*: that of the force at its bottom, since it was installed.

    `growth` is how far its top has risen since it was landed, in m.
    """

    free: FreeLength
    landing_force: Array = 0.0
    # Its plastic lengthening in earlier load cases, in m.
    stretched: Array = 0.0

    @property
    def landed_change(self) -> Array:
        """The change with nothing but the landing."""
        return self.landing_force

    def change(self, growth: Array) -> Array:
        """In N, as if the steel stayed elastic."""
        change = self.free.locked_change + self.landing_force
        if is_zero(growth) and is_zero(self.stretched):
            return change
        return change + (growth - self.stretched) / self.free.compliance

    def length_at(self, change: Array) -> Array:
        """What a change adds to its length, in m, give or take a constant."""
        return change * self.free.compliance

    def declare_switches(self, growth: Array) -> None:
        """Tells the draw where `change` follows another law."""

    def force(self, stations: Stations, pressures: Pressures, change: Array) -> Array:
        """The real force at stations within it, in N."""
        md, rises = stations.point.md, stations.rises(pressures)
        return stations.installed_force + self.free.change_at(md, stations.tube, rises, change)

    def effective_force(self, point: Point, change: Array = 0.0) -> Array:
        stations, pressures = Stations(self.free.state, point), self.free.now.pressures(point)
        return self.force(stations, pressures, change) - stations.tube.end_load(*pressures)

    def change_past_yield(self, growth: Array) -> Array:
        """In N. The first point to yield limits the force along all of it."""
        return self._short_of_yield(self.change(growth))

    def stretched_after(self, growth: Array) -> Array:
        """Its plastic lengthening once this load case is over too, in m."""
        elastic = self.change(growth)
        held = self._short_of_yield(elastic)
        return self.stretched + self.length_at(elastic) - self.length_at(held)

    def cells(self, more: Iterable[Array] = ()) -> tuple[Point, Array]:
        free = self.free
        return free.state.cells(free.top, free.bottom, [*free.now, *free.before], more)

    def _short_of_yield(self, change: Array) -> Array:
        return np.clip(change, *self._elastic_changes)

    @cached_property
    def _elastic_changes(self) -> tuple[Array, Array]:
        """The least and the greatest change with which neither end of any cell yields."""
        state, now = self.free.state, self.free.now
        middle, length = self.cells(state.path.turning_points)
        least: Array = -np.inf
        greatest: Array = np.inf
        for side in (-1, 1):
            point = state.point_at(middle.md + side * np.maximum(length / 2 - WITHIN, 0))
            stations, pressures = Stations(state, point), now.pressures(point)
            force = self.force(stations, pressures, 0.0)
            low, high = stations.elastic_range(pressures, now.temperature.at(point))
            # A cell of no length may stand on either side of a jump.
            spare = np.where(length > 2 * WITHIN, 0.0, 1e12)
            least = np.maximum(least, over_cells(np.maximum, low - force - spare))
            greatest = np.minimum(greatest, over_cells(np.minimum, high - force + spare))
        return np.minimum(least, greatest), np.maximum(least, greatest)
