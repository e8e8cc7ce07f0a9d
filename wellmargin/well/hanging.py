"""A string that hangs from the hook or its hanger, with nothing to hold its bottom."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.units import GRAVITY
from wellmargin.well.conditions import Conditions, Pressures
from wellmargin.well.cross_section import CrossSection
from wellmargin.well.drag import SlidingString
from wellmargin.well.held_span import WITHIN
from wellmargin.well.profiles import Point, gradient_at
from wellmargin.well.stations import Stations
from wellmargin.well.string_state import StringState


def buoyed_weight(tube: CrossSection, conditions: Conditions, point: Point) -> Array:
    """w = g·m + Ai·dpi/dz − Ao·dpo/dz just below a point, in N per metre of depth z."""
    inside, outside = (gradient_at(p, point) for p in (conditions.inside, conditions.outside))
    return GRAVITY * tube.weight + tube.end_load(inside, outside)


@dataclass
class HangingString:
    """Its forces are real ones, in N, unless they say otherwise."""

    state: StringState
    conditions: Conditions

    @cached_property
    def _sliding(self) -> SlidingString | None:
        now = self.conditions
        return None if now.friction is None else SlidingString(self.state, now)

    def at_depth(self, stations: Stations, pressures: Pressures) -> Array:
        """With the shoe at its own depth: the weight, any overpull and the drag, but no shock."""
        now = self.conditions
        force = stations.hanging_force(now.surroundings, pressures)
        if now.stage == "installed" and self.state.installation.second_stage:
            # The first stage of cement already holds it.
            as_if = stations.hanging_force(self.state.installed, stations.installed_pressures)
            force = force + stations.installed_force - as_if
        if self._sliding:
            force = force + self._sliding.drag(stations.point.md)
        return force if now.stage == "running" else force + now.force

    def forces(self, stations: Stations, pressures: Pressures) -> tuple[Array, Array]:
        """The greatest force that each joint meets, and how much lower the least is."""
        now, md = self.conditions, stations.point.md
        force = self.at_depth(stations, pressures)
        if now.stage != "running":
            return force, 0.0
        end_load = stations.tube.end_load(*pressures)
        if self._sliding:
            least, greatest = (each + end_load for each in self._sliding.extremes(md))
            greatest = np.maximum(force, greatest) + now.force
            return greatest, greatest - np.minimum(force, least)
        if not self.state.path.is_vertical:
            force = np.maximum(force, self._weight_while_at_surface(md) + end_load)
        return force + now.force, 0.0

    def effective_at_depth(self, point: Point) -> Array:
        stations, pressures = (
            Stations(self.state, point),
            self.conditions.surroundings.pressures(point),
        )
        return self.at_depth(stations, pressures) - stations.tube.end_load(*pressures)

    @cached_property
    def hook_load(self) -> Array:
        """The effective force at the top."""
        return self.effective_at_depth(self.state.point_at(self.state.top.md + WITHIN))

    @property
    def least_hook_load(self) -> Array:
        """While the string slides in, as far as it is described; infinite if it is pulled."""
        if self._sliding is None or self.conditions.stage != "running":
            return np.inf
        return np.minimum(self.hook_load, self._sliding.least_on_entering)

    @property
    def locks_up(self) -> bool:
        """For the nominal well."""
        return bool(self._sliding and self.least_hook_load < 0 and self._sliding.locks_up)

    def _weight_while_at_surface(self, md: Array) -> Array:
        """What a joint carries as it enters the well, while the pipe below is near vertical."""
        state, tvd = self.state, self.state.well.path.tvd
        total: Array = 0.0
        for tube, top, bottom in zip(state.tubes, state.ends, state.ends[1:], strict=False):
            drop = tvd(np.maximum(bottom.md - md, 0)) - tvd(np.maximum(top.md - md, 0))
            total = total + buoyed_weight(tube, self.conditions, state.top) * drop
        return total
