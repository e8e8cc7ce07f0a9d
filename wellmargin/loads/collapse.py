"""Load cases that leave more pressure outside a string than inside."""

from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import (
    LoadCase,
    fluid_or_mud,
    formation_pressure,
    fracture_pressure,
    pore_pressure,
)
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Density, Depth, LiquidDensity, Pressure
from wellmargin.quantities.units import GRAVITY
from wellmargin.well.loaded_string import Conditions
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import Profile, constant, gradient_line
from wellmargin.well.string_state import StringState


class Cementing(LoadCase):
    """The string as installed: wet cement outside, displacement fluid inside, hanging free."""

    type: Literal["cementing"]

    def conditions(self, state: StringState) -> Conditions:
        if state.installation.cement is None:
            raise state.installation.error("cement", "a cementing load case needs it")
        installed = state.installed_inside, state.installed_outside, state.installed_temperature
        return self.assemble(state, *installed, hanging=True)


class Evacuation(LoadCase):
    """Empty down to `fluid_level`, or without one empty throughout."""

    type: Literal["evacuation"]
    fluid_level: Depth | None = None
    density: Fluid | None = None
    """Below the fluid level; by default the mud that the string was run in."""

    def conditions(self, state: StringState) -> Conditions:
        if self.fluid_level is None:
            if self.density is not None:
                raise self.error("fluid_level", "density is that of the fluid below it")
            return self.assemble(state, constant(0.0))
        fluid, level = fluid_or_mud(self.density, state), state.point(self.fluid_level)
        return self.assemble(state, fluid_column(state, fluid, level))


class LostReturns(LoadCase):
    """The mud falls until it balances the pore pressure of a loss zone."""

    type: Literal["lost_returns"]
    density: LiquidDensity
    """Of the mud being lost."""
    loss_depth: Depth
    loss_pressure: Pressure | None = None
    """By default the well's pore pressure there."""
    loss_gradient: Density | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("loss_pressure", "loss_gradient")

    def conditions(self, state: StringState) -> Conditions:
        zone, density = state.point(self.loss_depth), state.draw(self.density)
        pressure = formation_pressure(state, zone, self.loss_pressure, self.loss_gradient)
        if pressure is None:
            pressure = pore_pressure(self, "loss_pressure", state, zone)
        full = GRAVITY * density * zone.tvd
        if state.draw.is_nominal and pressure >= full:
            state.draw.warn(
                "the loss zone's pressure exceeds the mud's, so the level does not fall"
            )
        return self.assemble(state, gradient_line(zone.tvd, np.minimum(pressure, full), density))


class SustainedCasingPressure(LoadCase):
    """Pressure on the annulus outside: as measured, or all that its source and shoe allow."""

    type: Literal["sustained_casing_pressure"]
    density: Fluid | None = None
    """Inside the string; by default the mud that the string was run in."""
    annulus_density: Fluid | None = None
    """By default that mud too."""
    surface_pressure: Pressure | None = None
    """On the annulus, at the top of the string."""
    reservoir_depth: Depth | None = None
    """The source of the pressure, if `surface_pressure` is not given."""
    reservoir_pressure: Pressure | None = None
    reservoir_gradient: Density | None = None
    fracture_gradient: Density | None = None
    """At the previous shoe; by default from the well's fracture pressure."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("surface_pressure", "reservoir_depth")
        self.at_most_one("surface_pressure", "reservoir_pressure", "reservoir_gradient")
        self.at_most_one("surface_pressure", "fracture_gradient")
        if self.outside is not None and self.annulus_density is not None:
            raise self.error("annulus_density", "give this or outside, not both")

    def conditions(self, state: StringState) -> Conditions:
        if self.outside is None:
            static = fluid_column(state, fluid_or_mud(self.annulus_density, state))
        else:
            static = self.given_outside(state)
        if self.surface_pressure is not None:
            rise = state.draw(self.surface_pressure) - static.at(state.top)
        else:
            source = state.point(self.reservoir_depth)
            pressure = formation_pressure(
                state, source, self.reservoir_pressure, self.reservoir_gradient
            )
            if pressure is None:
                pressure = pore_pressure(self, "reservoir_pressure", state, source)
            rise = np.maximum(
                np.minimum(pressure - static.at(source), self._held(state, static)), 0
            )
        inside = fluid_column(state, fluid_or_mud(self.density, state))
        return self.assemble(state, inside, static.plus(rise), own_outside=True)

    def _held(self, state: StringState, static: Profile) -> Array:
        """The rise that fractures the previous shoe, if the annulus is open to it."""
        previous = state.nest.previous_shoe(state.string)
        if previous is None or state.nest.placed[state.string.name].cement_top < previous.bottom:
            return np.inf
        shoe = state.point(previous.string.sections[-1].bottom)
        fracture = fracture_pressure(state, shoe, self.fracture_gradient)
        return np.inf if fracture is None else fracture - static.at(shoe)


class Overburden(LoadCase):
    """Mobile salt or shale presses evenly with the full overburden between two depths."""

    type: Literal["overburden"]
    top: Depth
    bottom: Depth
    overburden_gradient: Density
    """The density of a column from the datum that gives the overburden."""
    density: Fluid | None = None
    """Inside the string; by default the mud that the string was run in."""
    fluid_level: Depth | None = None

    def conditions(self, state: StringState) -> Conditions:
        top, bottom = state.md(self.top), state.md(self.bottom)
        state.draw.reject(bottom <= top, self.bottom.pointer, "must be below top")
        state.draw.warn("uneven loading by salt or shale, which is far worse, is not modelled")
        elsewhere = self.given_outside(state)
        rock = gradient_line(0.0, 0.0, state.draw(self.overburden_gradient))
        outside = elsewhere.down_to(top, rock.down_to(bottom, elsewhere))
        inside = fluid_column(
            state, fluid_or_mud(self.density, state), state.point(self.fluid_level)
        )
        return self.assemble(state, inside, outside, own_outside=True)
