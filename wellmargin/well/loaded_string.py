"""A string under one load case: its axial force and bending at any depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.diagnostics import critical, warning
from wellmargin.pipe.loading import ALL_PARTS, Loading, Part
from wellmargin.strength import buckling
from wellmargin.strength.bending import magnification
from wellmargin.well.anchored import AnchoredString
from wellmargin.well.conditions import Conditions, Pressures
from wellmargin.well.hanging import HangingString, buoyed_weight
from wellmargin.well.seals import SealedSpan, SealMovement
from wellmargin.well.stations import Stations
from wellmargin.well.string_state import StringState
from wellmargin.well.wellhead import Wellhead

LOCKS_UP = critical(
    "locks_up", "the string buckles into a helix whose drag outweighs it, so it cannot be run"
)


@dataclass
class LoadedString:
    state: StringState
    conditions: Conditions
    # The load case that this one comes after.
    earlier: "LoadedString | None" = None
    # A floating one, if this string ends in it.
    wellhead: Wellhead | None = None

    @cached_property
    def anchored(self) -> AnchoredString | None:
        """None if the string hangs, or its force is given."""
        now, string = self.conditions, self.state.string
        on_seals = now.axial == "free" and now.stage == "landed" and string.seal_bore is not None
        if now.axial != "fixed" and not on_seals:
            return None
        return AnchoredString(self.state, now, self.carried, self.wellhead)

    @cached_property
    def hanging(self) -> HangingString:
        return HangingString(self.state, self.conditions)

    @property
    def carried(self) -> AnchoredString | None:
        """The last earlier load case in which the string could have been strained."""
        return (self.earlier.anchored or self.earlier.carried) if self.earlier else None

    @property
    def history(self) -> list[Conditions]:
        """This load case, and then each before it."""
        return [self.conditions, *(self.earlier.history if self.earlier else ())]

    def declare_switches(self) -> None:
        """Tells the draw where the force follows another law, as it does at a seal's stop."""
        if self.anchored:
            self.anchored.spans[0].declare_switches(self.anchored.growth)

    @property
    def seal(self) -> SealMovement | None:
        if self.anchored and isinstance(span := self.anchored.spans[0], SealedSpan):
            return span.report(self.anchored.growth)
        return None

    @property
    def hook_load(self) -> Array | None:
        now = self.conditions
        on_hook = now.stage in ("running", "pulling") and now.axial == "free"
        return self.hanging.hook_load if on_hook else None

    @cached_property
    def locks_up(self) -> bool:
        """Whether the nominal string cannot be run to its depth."""
        return self.conditions.friction is not None and self.hanging.locks_up

    def plastic_strain(self, stations: Stations) -> Array:
        """Axial, once this load case is over; negative in compression."""
        strained = self.anchored or self.carried
        return strained.plastic_strain(stations) if strained else 0.0

    def loading(self, stations: Stations, parts: frozenset[Part] = ALL_PARTS) -> Loading:
        """The pressures at these stations, and whichever other parts are asked for."""
        point, now, string = stations.point, self.conditions, self.state.string
        pressures = Pressures(now.inside.at(point), now.outside.at(point))
        channelled = now.channelled.at(point) if now.channelled else 0.0
        bends, buckles = "curvature" in parts, "buckling_stress" in parts
        magnified = bends and string.bending_magnification
        has_force = "force" in parts or buckles or magnified
        in_cement = now.axial == "fixed" and string.is_embedded
        has_temperature = "temperature" in parts or (has_force and in_cement)
        temperature = now.temperature.at(point) if has_temperature else np.nan
        force, relief = (
            self._forces(stations, pressures, temperature) if has_force else (np.nan, 0.0)
        )
        least = force if is_zero(relief) else force - relief
        return Loading(
            inside=pressures.inside,
            outside=pressures.outside,
            temperature=temperature,
            force=force,
            curvature=self._curvature(stations) if bends else np.nan,
            buckling_stress=self._helix(stations, pressures, least) if buckles else np.nan,
            channelled=channelled,
            magnification=self._magnified(stations, pressures, force, least) if magnified else 1.0,
            relief=relief,
        )

    def _forces(
        self, stations: Stations, pressures: Pressures, temperature: Array
    ) -> tuple[Array, Array]:
        if self.conditions.axial == "given":
            return self.conditions.force, 0.0
        if self.anchored:
            return self.anchored.force(stations, pressures, temperature), 0.0
        return self.hanging.forces(stations, pressures)

    def _curvature(self, stations: Stations) -> Array:
        return stations.sharpest_above if self.conditions.stage == "running" else stations.curvature

    def _magnified(
        self, stations: Stations, pressures: Pressures, force: Array, least: Array
    ) -> Array:
        """Cement keeps the shape that the pipe had when it set."""
        state, tube = self.state, stations.tube
        forces = [force] if least is force else [force, least]
        effective = [each - tube.end_load(*pressures) for each in forces]
        if self.anchored and state.string.is_embedded:
            installed = stations.installed_force - tube.end_load(*stations.installed_pressures)
            effective = [np.where(state.is_loose(stations.point.md), effective[0], installed)]
        pipe = stations.bending_stiffness, state.string.joint_metres, stations.standoff
        first, *others = (magnification(f, *pipe, self._curvature(stations)) for f in effective)
        return np.maximum(first, *others) if others else first

    def _helix(self, stations: Stations, pressures: Pressures, force: Array) -> Array:
        """The bending stress of buckling, in Pa, where pipe is uncemented and pushed."""
        state, tube, point, now = self.state, stations.tube, stations.point, self.conditions
        compression = tube.end_load(*pressures) - force
        loose = compression > 1.0
        if now.friction is None:
            loose = loose & state.is_loose(point.md)
        if not state.draw.anywhere(loose):
            return 0.0
        unknown = np.isnan(stations.clearance)
        if np.any(loose & unknown):
            state.draw.warn(
                critical(
                    "buckling_left_out",
                    "uncemented pipe is in effective compression, but buckling is left out where "
                    "the hole's size is unknown; give hole_diameter",
                )
            )
        onset = buckling.sinusoidal_onset(
            stations.bending_stiffness,
            buoyed_weight(tube, now, point),
            stations.inclination_sine,
            stations.clearance,
        )
        if state.draw.is_nominal and np.any(loose & (compression > onset)):
            state.draw.warn(
                warning(
                    "buckling",
                    "uncemented pipe buckles; the triaxial and connection checks include the "
                    "bending"
                    + ", but the drag that it adds is left out"
                    * (now.friction is not None),
                )
            )
        moment, clearance = stations.second_moment, stations.clearance
        stress = buckling.buckling_stress(tube.od, moment, clearance, compression, onset)
        return np.where(loose & ~unknown, stress, 0.0)
