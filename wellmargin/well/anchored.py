"""A landed string that cement, soil or a packer holds: its force, and what yield leaves behind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.strength.yielding import plastic_flow
from wellmargin.well.conditions import Conditions, Pressures
from wellmargin.well.description import SealStops
from wellmargin.well.free_length import FreeLength
from wellmargin.well.held_span import HeldSpan
from wellmargin.well.seals import SealedSpan
from wellmargin.well.stations import Stations
from wellmargin.well.string_state import StringState
from wellmargin.well.wellhead import Wellhead


@dataclass
class AnchoredString:
    """It keeps its force as installed, plus a change. Derived, without friction.

    In cement that change is the local `restrained_force`, and elsewhere it is that of a `HeldSpan`.
    Forces are as if the steel stayed elastic in this load case, so that one past yield shows.
    """

    state: StringState
    conditions: Conditions
    # The load case whose plastic strain remains.
    earlier: "AnchoredString | None" = None
    wellhead: Wellhead | None = None

    @cached_property
    def spans(self) -> list[HeldSpan]:
        """The one from the top, and any between two stages of cement."""
        state, string = self.state, self.state.string
        now = self.conditions.surroundings
        top, *gap = (FreeLength(state, state.installed, now, *ends) for ends in state.free_spans)
        first, *second = self.earlier.stretched if self.earlier else (0.0, 0.0)
        landing = state.draw.get(string.landing_force, 0.0)
        if string.seal_bore is not None:
            return [SealedSpan(top, landing, first, self._stops)]
        return [HeldSpan(top, landing, first), *(HeldSpan(each, 0.0, *second) for each in gap)]

    @property
    def _stops(self) -> tuple[Array, Array] | None:
        travel, draw = self.state.string.seal_travel, self.state.draw
        if travel == "free" or self.conditions.axial == "free":
            return np.inf, np.inf
        if not isinstance(travel, SealStops):
            return None
        up, down = (np.maximum(draw.get(each, np.inf), 0) for each in (travel.up, travel.down))
        return up, down

    @property
    def growth(self) -> Array:
        return self.wellhead.growth if self.wellhead else 0.0

    @cached_property
    def _top_change(self) -> Array:
        return self.spans[0].change(self.growth)

    def force(self, stations: Stations, pressures: Pressures, temperature: Array) -> Array:
        """The real axial force, in N; tension is positive."""
        state, md, (top, *gaps) = self.state, stations.point.md, self.spans
        above = md <= top.free.bottom
        if not state.draw.anywhere(np.logical_not(above)):
            return top.force(stations, pressures, self._top_change)
        if state.string.is_embedded:
            force = self._restrained(stations, pressures, temperature, self._carried(stations))
        else:
            force = stations.hanging_force(self.conditions.surroundings, pressures)
        for gap in gaps:
            if state.draw.anywhere(within := (md > gap.free.top) & (md <= gap.free.bottom)):
                force = np.where(within, gap.force(stations, pressures, gap.change(0.0)), force)
        if not state.draw.anywhere(above):
            return force
        return np.where(above, top.force(stations, pressures, self._top_change), force)

    def _restrained(
        self, stations: Stations, pressures: Pressures, temperature: Array, strain: Array
    ) -> Array:
        heating, tube = temperature - stations.installed_temperature, stations.tube
        force = stations.installed_force + tube.restrained_force(
            *stations.rises(pressures), heating
        )
        return force if is_zero(strain) else force - tube.stiffness * strain

    def _carried(self, stations: Stations) -> Array:
        return self.earlier._strain_in_cement(stations) if self.earlier else 0.0

    def _strain_in_cement(self, stations: Stations) -> Array:
        now, carried = self.conditions.surroundings, self._carried(stations)
        pressures, temperature = now.pressures(stations.point), now.temperature.at(stations.point)
        force = self._restrained(stations, pressures, temperature, carried)
        elastic = stations.elastic_range(pressures, temperature)
        return carried + plastic_flow(force, *elastic, stations.tube.stiffness)

    @cached_property
    def stretched(self) -> list[Array]:
        """Each span's plastic lengthening once this load case is over, in m."""
        top, *gaps = self.spans
        growth = self.wellhead.growth_past_yield if self.wellhead else 0.0
        return [top.stretched_after(growth), *(gap.stretched_after(0.0) for gap in gaps)]

    def plastic_strain(self, stations: Stations) -> Array:
        """Axial, once this load case is over. In a free span it is the mean over that span."""
        md = stations.point.md
        strain = self._strain_in_cement(stations) if self.state.string.is_embedded else 0.0
        for k, (span, stretched) in enumerate(zip(self.spans, self.stretched, strict=True)):
            top, bottom = span.free.top, span.free.bottom
            within = (md <= bottom) & ((md > top) | (k == 0))
            strain = np.where(within, stretched / np.maximum(bottom - top, 1e-9), strain)
        return strain
