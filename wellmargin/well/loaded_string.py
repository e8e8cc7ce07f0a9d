"""A string under one load case: its axial force and bending at any depth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.loading import ALL_PARTS, Loading, Part
from wellmargin.quantities.units import GRAVITY
from wellmargin.strength import buckling
from wellmargin.strength.geometry import second_moment
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import CrossSection, StringState, sum_over_cells


@dataclass(frozen=True)
class Conditions:
    """What a load case does to a string."""

    inside: Profile
    outside: Profile
    temperature: Profile
    axial: Literal["fixed", "free", "given"]
    # The real force if it is given; otherwise tension added to the hanging string.
    force: Array = 0.0
    # The string is on its way down, so each joint passes every depth above its own.
    moving: bool = False
    # More pressure outside, which a channel in the cement may let in. It counts towards collapse,
    # and never as backup against burst.
    channelled: Profile | None = None
    # The string whose shoe can relieve this load.
    shoe: str | None = None


class Stations:
    """Points on a string, with what all its load cases share there."""

    def __init__(self, state: StringState, point: Point, tube: CrossSection | None = None) -> None:
        """`tube` is the joint at the points, where it differs from its section's pipe."""
        self.state, self.point, self._tube = state, point, tube

    @cached_property
    def tube(self) -> CrossSection:
        return self._tube or self.state.tube_at(self.point.md)

    @cached_property
    def installed_pressures(self) -> tuple[Array, Array]:
        state = self.state
        return state.installed_inside.at(self.point), state.installed_outside.at(self.point)

    @cached_property
    def installed_temperature(self) -> Array:
        return self.state.installed_temperature.at(self.point)

    @cached_property
    def installed_force(self) -> Array:
        state, pressures = self.state, self.installed_pressures
        effective = state.hanging_effective_force(
            self.point, state.installed_inside, state.installed_outside, pressures
        )
        return effective + self.tube.end_load(*pressures)

    @cached_property
    def curvature(self) -> Array:
        return self.state.well.path.curvature(self.point.md)

    @cached_property
    def inclination_sine(self) -> Array:
        return np.sqrt(np.maximum(1 - self.state.well.path.descent(self.point.md) ** 2, 0))

    @cached_property
    def clearance(self) -> Array:
        """The radial gap to the hole, or NaN where the hole's size is not known."""
        return np.maximum((self.state.hole_at(self.point.md) - self.tube.od) / 2, 1e-6)


class _Pressures(NamedTuple):
    inside: Array
    outside: Array


@dataclass
class LoadedString:
    state: StringState
    conditions: Conditions

    def loading(self, stations: Stations, parts: frozenset[Part] = ALL_PARTS) -> Loading:
        """The pressures at these stations, and whichever other parts are asked for."""
        point, now = stations.point, self.conditions
        pressures = _Pressures(now.inside.at(point), now.outside.at(point))
        channelled = now.channelled.at(point) if now.channelled else 0.0
        has_force = "force" in parts or "buckling_stress" in parts
        in_cement = now.axial == "fixed" and self.state.string.cement_top is not None
        has_temperature = "temperature" in parts or (has_force and in_cement)
        temperature = now.temperature.at(point) if has_temperature else np.nan
        force = self._force(stations, pressures, temperature) if has_force else np.nan
        buckles = "buckling_stress" in parts
        return Loading(
            inside=pressures.inside,
            outside=pressures.outside,
            temperature=temperature,
            force=force,
            curvature=self._curvature(stations) if "curvature" in parts else np.nan,
            buckling_stress=self._helix(stations, pressures, force) if buckles else np.nan,
            channelled=channelled,
        )

    def _curvature(self, stations: Stations) -> Array:
        if self.conditions.moving:
            return self.state.well.path.sharpest_above(stations.point.md)
        return stations.curvature

    def _force(self, stations: Stations, pressures: _Pressures, temperature: Array) -> Array:
        """The real axial force, in N; tension is positive. Derived, without friction.

        A fixed string keeps its force as installed, plus a change. In cement that is the local
        `restrained_force`. Above the anchor it is what keeps the free length as it was, plus the
        change of pressure's pull on each shoulder and plug between here and the anchor.
        """
        conditions, state, md = self.conditions, self.state, stations.point.md
        if conditions.axial == "given":
            return conditions.force
        if conditions.axial == "free":
            return self._hanging_force(stations, pressures) + conditions.force
        installed_inside, installed_outside = stations.installed_pressures
        rises = pressures.inside - installed_inside, pressures.outside - installed_outside
        above = md <= state.anchor
        change: Array = 0.0
        if state.draw.anywhere(above):
            change = self._free_length_change + self._shoulder_change(md)
            change = change + stations.tube.end_load(*rises) - state.tube_at(md).end_load(*rises)
        if not state.draw.anywhere(np.logical_not(above)):
            return stations.installed_force + change
        if state.string.cement_top is None:
            below = self._hanging_force(stations, pressures)
        else:
            heating = temperature - stations.installed_temperature
            below = stations.installed_force + stations.tube.restrained_force(*rises, heating)
        return np.where(above, stations.installed_force + change, below)

    def _hanging_force(self, stations: Stations, pressures: _Pressures) -> Array:
        conditions = self.conditions
        effective = self.state.hanging_effective_force(
            stations.point, conditions.inside, conditions.outside, pressures
        )
        if conditions.moving and not self.state.well.path.is_vertical:
            effective = np.maximum(effective, self._weight_while_at_surface(stations.point.md))
        return effective + stations.tube.end_load(*pressures)

    def _weight_while_at_surface(self, md: Array) -> Array:
        """What a joint carries as it enters the well, while the pipe below is near vertical."""
        state, tvd = self.state, self.state.well.path.tvd
        total: Array = 0.0
        for tube, top, bottom in zip(state.tubes, state.ends, state.ends[1:], strict=False):
            drop = tvd(np.maximum(bottom.md - md, 0)) - tvd(np.maximum(top.md - md, 0))
            total = total + self._buoyed_weight(tube, state.top) * drop
        return total

    def _buoyed_weight(self, tube: CrossSection, point: Point) -> Array:
        """w = g·m + Ai·dpi/dz − Ao·dpo/dz just below a point, in N per metre of depth z."""
        step = 0.01
        deeper = Point(point.md + 1e-8, point.tvd + step)
        inside, outside = (
            (profile.at(deeper) - profile.at(Point(deeper.md, point.tvd))) / step
            for profile in (self.conditions.inside, self.conditions.outside)
        )
        return GRAVITY * tube.weight + tube.end_load(inside, outside)

    def _shoulder_change(self, md: Array) -> Array:
        state, now = self.state, self.conditions
        if len(state.tubes) == 1 and not now.inside.jumps:
            return 0.0
        installed = state.installed_inside, state.installed_outside
        loaded = state.shoulder_loads(md, now.inside, now.outside, state.anchor)
        return loaded - state.shoulder_loads(md, *installed, state.anchor)

    @cached_property
    def _free_length_change(self) -> Array:
        """The one change of force at the anchor that leaves the free length as it was, in N.

        With R the `restrained_force` and S the change of pull on what lies below a point, it is
        ∫(R − S)/(E·As) over ∫1/(E·As) along the free length, plus any landing force.
        """
        state, now = self.state, self.conditions
        pairs = (
            (now.inside, state.installed_inside),
            (now.outside, state.installed_outside),
            (now.temperature, state.installed_temperature),
        )
        point, length = state.cells(state.top.md, state.anchor, [p for pair in pairs for p in pair])
        tube = state.tube_at(point.md)
        changes = (loaded.at(point) - installed.at(point) for loaded, installed in pairs)
        force = tube.restrained_force(*changes) - self._shoulder_change(point.md)
        compliance = (length + 1e-12) / tube.stiffness
        landing = state.draw.get(state.string.landing_force, 0.0)
        return sum_over_cells(force * compliance) / sum_over_cells(compliance) + landing

    def _helix(self, stations: Stations, pressures: _Pressures, force: Array) -> Array:
        """The bending stress of buckling, in Pa, where pipe is uncemented and pushed."""
        state, tube, point = self.state, stations.tube, stations.point
        compression = tube.end_load(*pressures) - force
        loose = (compression > 1.0) & (point.md <= state.cement_top)
        if not state.draw.anywhere(loose):
            return 0.0
        unknown = np.isnan(stations.clearance)
        if np.any(loose & unknown):
            state.draw.warn(
                "uncemented pipe is in effective compression, but buckling is left out where "
                "the hole's size is unknown; give hole_diameter"
            )
        moment = second_moment(tube.od, tube.wall)
        onset = buckling.sinusoidal_onset(
            tube.youngs_modulus * moment,
            self._buoyed_weight(tube, point),
            stations.inclination_sine,
            stations.clearance,
        )
        if state.draw.is_nominal and np.any(loose & (compression > onset)):
            state.draw.warn(
                "uncemented pipe buckles; the triaxial and connection checks include the bending"
            )
        stress = buckling.buckling_stress(tube.od, moment, stations.clearance, compression, onset)
        return np.where(loose & ~unknown, stress, 0.0)
