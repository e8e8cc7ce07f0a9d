"""Load cases that pressure the inside of a string."""

from typing import Literal

import numpy as np

from wellmargin.loads.base import LoadCase, ReservoirCase, fluid_or_mud, fracture_pressure
from wellmargin.quantities.quantity import Density, Depth, Pressure
from wellmargin.quantities.units import GRAVITY
from wellmargin.well.loaded_string import Conditions
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import gradient_line
from wellmargin.well.string_state import StringState


class GasKick(ReservoirCase):
    """Gas to surface from the reservoir, or from fracture at the shoe if that comes first."""

    type: Literal["gas_kick"]
    fluid_density: Density
    fracture_gradient: Density | None = None
    """At the exposed shoe; by default from the well's fracture pressure."""

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        density = state.draw(self.fluid_density)
        shoe = state.point(state.nest.open_hole_starts(state.string).string.sections[-1].bottom)
        fracture = fracture_pressure(state, shoe, self.fracture_gradient)
        if fracture is None:
            state.draw.warn("no fracture pressure is given, so the kick is gas to surface")
        elif state.well.nominal_md(self.reservoir_depth) > np.mean(shoe.md) - 1e-6:
            # A reservoir above the shoe is behind pipe, so the shoe cannot relieve it.
            pressure = np.minimum(
                pressure, fracture + GRAVITY * density * (reservoir.tvd - shoe.tvd)
            )
        return self.assemble(state, gradient_line(reservoir.tvd, pressure, density))


class TubingLeak(ReservoirCase):
    """Shut-in tubing pressure on top of the packer fluid; produced fluid below the packer."""

    type: Literal["tubing_leak"]
    fluid_density: Density
    packer_depth: Depth
    packer_fluid_density: Fluid

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        produced = gradient_line(reservoir.tvd, pressure, state.draw(self.fluid_density))
        wellhead = state.top
        if state.string.type == "liner":
            # The leak is at the wellhead, far above a liner's own top.
            hung = state.nest.from_the_inside
            wellhead = state.point(hung[0].string.top if hung else None)
        annulus = fluid_column(state, self.packer_fluid_density, wellhead, produced.at(wellhead))
        return self.assemble(state, annulus.down_to(state.md(self.packer_depth), produced))


class PressureTest(LoadCase):
    """A pressure at the datum on top of a column of fluid."""

    type: Literal["pressure_test"]
    surface_pressure: Pressure
    density: Fluid | None = None
    """By default the mud that the string was run in."""

    def conditions(self, state: StringState) -> Conditions:
        column = fluid_column(state, fluid_or_mud(self.density, state))
        return self.assemble(state, column.plus(state.draw(self.surface_pressure)))


class GreenCementTest(LoadCase):
    """A test on bumping the plug: the cement is still wet, and the string hangs free."""

    type: Literal["green_cement_test"]
    surface_pressure: Pressure

    def conditions(self, state: StringState) -> Conditions:
        inside = state.installed_inside.plus(state.draw(self.surface_pressure))
        return self.assemble(
            state, inside, state.installed_outside, state.installed_temperature, hanging=True
        )


class Injection(LoadCase):
    """Pumping down the string with no friction, as at screen-out. Give the cooled temperature."""

    type: Literal["injection", "stimulation"]
    surface_pressure: Pressure
    density: Fluid

    def conditions(self, state: StringState) -> Conditions:
        if self.temperature is None:
            state.draw.warn("no temperature is given, so the tension from cooling is left out")
        column = fluid_column(state, self.density)
        return self.assemble(state, column.plus(state.draw(self.surface_pressure)))
