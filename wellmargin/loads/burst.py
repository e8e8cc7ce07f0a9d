"""Load cases that pressure the inside of a string."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase, ReservoirCase, fluid_or_mud, fracture_pressure
from wellmargin.quantities.quantity import Density, Depth, Pressure
from wellmargin.quantities.units import GRAVITY
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.shoes import shoe_of_bore
from wellmargin.well.depths import DATUM
from wellmargin.well.loaded_string import Conditions
from wellmargin.well.nesting import ROUNDING
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import gradient_line
from wellmargin.well.string_state import StringState


def fracture_limit(fracture: Array, density: Array, drop: Array) -> Array:
    """The pressure at the reservoir at which a column of gas fractures the shoe, in Pa.

    p = pf + g·ρ·h (derived), for gas of one density at rest.

    Args:
        fracture: pf, at the shoe, in Pa.
        density: ρ, in kg/m³.
        drop: h, the vertical depth of the reservoir less that of the shoe, in m.

    By hand: 30 MPa + 9.80665 × 200 × 1,000 = 31.961 MPa.

    >>> round(fracture_limit(30e6, 200.0, 1_000.0) / 1e6, 3)
    31.961
    """
    return fracture + GRAVITY * density * drop


class GasKick(ReservoirCase):
    """Gas to surface from the reservoir, or from fracture at the shoe if that comes first."""

    type: Literal["gas_kick"]
    fluid_density: Density
    fracture_gradient: Density | None = None
    """At the exposed shoe: the deepest above the reservoir, of this string and the liners that
    continue it. By default from the well's fracture pressure."""

    assumes = (
        "Gas of one density fills the well. Fracture at the deepest shoe above the reservoir, of "
        "the string and the liners that continue it, limits its pressure; nothing does in tubing."
    )

    def conditions(self, state: StringState) -> Conditions:
        """Inside: a `gradient_line` from the lesser of the reservoir and the `fracture_limit`."""
        reservoir, pressure = self.reservoir(state)
        density = state.draw(self.fluid_density)
        shoe = shoe_of_bore(state, self.reservoir_depth)
        fracture = shoe and fracture_pressure(state, shoe.at, self.fracture_gradient)
        if shoe is None:
            state.draw.warn(
                "this string is open to no shoe above the reservoir, so no fracture pressure "
                "limits the kick, which is gas to surface"
            )
        elif fracture is None:
            state.draw.warn("no fracture pressure is given, so the kick is gas to surface")
        else:
            held = fracture_limit(fracture, density, reservoir.tvd - shoe.at.tvd)
            state.draw.switch(held - pressure)
            pressure = np.minimum(pressure, np.where(shoe.is_open, held, np.inf))
        conditions = self.assemble(state, gradient_line(reservoir.tvd, pressure, density))
        return replace(conditions, shoe=shoe and shoe.name)


class TubingLeak(ReservoirCase):
    """Shut-in tubing pressure on top of the packer fluid; produced fluid below the packer.

    That is inside a casing, liner or tieback. It is outside the tubing, which holds the produced
    fluid.
    """

    type: Literal["tubing_leak"]
    fluid_density: Density
    packer_depth: Depth
    packer_fluid_density: Fluid

    assumes = (
        "The shut-in pressure at the wellhead acts on the packer fluid, with produced fluid of one "
        "density below the packer. On tubing that is the outside, and produced fluid is inside."
    )

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        produced = gradient_line(reservoir.tvd, pressure, state.draw(self.fluid_density))
        head = Volumes(state.nest).wellhead(state.placed)
        wellhead = state.other(head).top if head else DATUM
        shut_in, packer = produced.at(wellhead), state.md(self.packer_depth)
        annulus = fluid_column(state, self.packer_fluid_density, wellhead, shut_in)
        self._compare_packers(state)
        if state.string.type != "tubing":
            return self.assemble(state, annulus.down_to(packer, produced))
        if self.outside is not None:
            state.draw.warn(
                "a leak loads tubing from outside, so the shut-in pressure is put on top of "
                "`outside`, which replaces packer_fluid_density; for burst, use a pressure_test"
            )
            static = self.given_outside(state)
            annulus = static.plus(shut_in - static.at(wellhead))
        return self.assemble(state, produced, annulus.down_to(packer, produced), own_outside=True)

    def _compare_packers(self, state: StringState) -> None:
        md, tubing = state.well.nominal_md, state.nest.of_type("tubing")
        packers = [md(each.string.packer) for each in tubing if each.string.packer]
        if packers and all(abs(each - md(self.packer_depth)) > ROUNDING for each in packers):
            state.draw.warn("packer_depth is not the depth of the tubing's packer")


class PressureTest(LoadCase):
    """A pressure at the datum on top of a column of fluid."""

    type: Literal["pressure_test"]
    surface_pressure: Pressure
    density: Fluid | None = None
    """By default the mud that the string was run in."""

    assumes = "The fluid is at rest, and the pressure reaches the bottom of the string."

    def conditions(self, state: StringState) -> Conditions:
        column = fluid_column(state, fluid_or_mud(self.density, state))
        return self.assemble(state, column.plus(state.draw(self.surface_pressure)))


class GreenCementTest(LoadCase):
    """A test on bumping the plug: the cement is still wet, and the string hangs free."""

    type: Literal["green_cement_test"]
    surface_pressure: Pressure

    assumes = (
        "The pressure acts on the displacement fluid and pulls on the plug. The fluids outside and "
        "the temperature are as installed."
    )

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

    assumes = (
        "The fluid is at rest, so the whole surface pressure reaches the bottom. The string is not "
        "cooled unless a temperature is given."
    )

    def conditions(self, state: StringState) -> Conditions:
        if self.temperature is None:
            state.draw.warn("no temperature is given, so the tension from cooling is left out")
        column = fluid_column(state, self.density)
        return self.assemble(state, column.plus(state.draw(self.surface_pressure)))
