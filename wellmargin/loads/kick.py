"""A kick: gas to surface, or one bubble."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.loads.base import fracture_pressure
from wellmargin.loads.produced import FilledFromReservoir, at_rest
from wellmargin.loads.zones import Zones, worst_source
from wellmargin.quantities.quantity import Density
from wellmargin.quantities.roles import Role
from wellmargin.quantities.units import GRAVITY
from wellmargin.volumes.influx import Bubble, Influx
from wellmargin.volumes.shoes import Shoe, shoe_of_bore
from wellmargin.well.conditions import Conditions
from wellmargin.well.string_state import StringState


class GasKick(FilledFromReservoir):
    """Gas to surface from the reservoir, or from fracture at the shoe if that comes first."""

    type: Literal["gas_kick"]
    fracture_gradient: Annotated[Density | None, Role.FRACTURE_PRESSURE] = None
    """At the exposed shoe: the deepest above the reservoir, of this string and the liners that
    continue it. By default from the well's fracture pressure."""
    influx: Influx | None = None
    """Makes it a limited kick: one bubble, circulated out with the reservoir's pressure held."""

    other_zones: Zones = []
    """Other sources below the same shoe. Each sample takes the one that gives the most pressure."""

    assumes = (
        "Gas at rest fills the well. Fracture at the deepest shoe above the reservoir, of the "
        "string and the liners that continue it, limits its pressure; nothing does in tubing. An "
        "`influx` of one `fluid_density` expands as an ideal gas at one temperature. Each depth "
        "takes its greatest pressure, up to that of the full kick."
    )

    def conditions(self, state: StringState) -> Conditions:
        """Inside: the lower of the columns from the reservoir and from fracture at the shoe."""
        fluid = self.fluid(state, [zone.depth for zone in self.other_zones])
        reservoir, pressure = self.reservoir(state)
        shoe = shoe_of_bore(state, self.reservoir_depth)
        if self.other_zones:
            self._check_zones(state, shoe)
            reservoir, pressure = worst_source(
                state,
                [(reservoir, pressure), *(zone.source(state) for zone in self.other_zones)],
                lambda at, given: at_rest(fluid, at.tvd, given).at(state.top),
            )
        full = pressure
        fracture = shoe and fracture_pressure(state, shoe.at, self.fracture_gradient)
        so = "is gas to surface" if self.influx is None else "may break the shoe unnoticed"
        if shoe is None:
            state.draw.warn(
                warning(
                    "kick_unlimited",
                    "this string is open to no shoe above the reservoir, so no fracture pressure "
                    "limits the kick" + ", which is gas to surface" * (self.influx is None),
                )
            )
        elif fracture is None:
            state.draw.warn(
                warning("no_fracture_pressure", f"no fracture pressure is given, so the kick {so}")
            )
        else:
            held = at_rest(fluid, shoe.at.tvd, fracture).at(reservoir)
            state.draw.switch(held - pressure)
            full = np.minimum(pressure, np.where(shoe.is_open, held, np.inf))
        inside = at_rest(fluid, reservoir.tvd, full)
        if self.influx is not None:
            limited = Bubble(state, self.influx, self.reservoir_depth, pressure, fluid).profile()
            inside = inside.at_most(limited)
            if state.draw.is_nominal:
                if shoe and fracture is not None and limited.at(shoe.at) > fracture:
                    state.draw.warn(
                        critical(
                            "kick_fractures_shoe",
                            f"this influx would fracture the shoe of {shoe.name!r}",
                        )
                    )
                self._check_mud(state, self.influx, pressure / reservoir.tvd)
        return replace(self.assemble(state, inside), shoe=shoe and shoe.name)

    def _check_zones(self, state: StringState, shoe: Shoe | None) -> None:
        if self.influx:
            raise self.error("other_zones", "a limited kick has one source; give each its own case")
        for zone in self.other_zones if state.draw.is_nominal else ():
            own = shoe_of_bore(state, zone.depth)
            if (own and own.name) != (shoe and shoe.name):
                raise zone.error("depth", "must be below the same shoe as reservoir_depth")

    def _check_mud(self, state: StringState, influx: Influx, gradient: Array) -> None:
        if self.fluid_density and influx.mud.nominal <= self.fluid_density.nominal:
            raise influx.error("mud", "must be denser than fluid_density")
        if GRAVITY * influx.mud.nominal > 1.001 * gradient:
            state.draw.warn(
                critical(
                    "mud_outweighs_reservoir",
                    "the mud outweighs the reservoir, whose pressure is the one held; for a "
                    "swabbed kick, give the mud's density as reservoir_gradient",
                )
            )
