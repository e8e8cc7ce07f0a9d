"""Load cases that pressure the inside of a string."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase, ReservoirCase, fluid_or_mud, fracture_pressure
from wellmargin.quantities.quantity import Density, Depth, Pressure
from wellmargin.quantities.units import GRAVITY
from wellmargin.volumes.influx import Bubble, Influx
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.shoes import shoe_of_bore
from wellmargin.well.conditions import Conditions
from wellmargin.well.depths import DATUM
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
    influx: Influx | None = None
    """Makes it a limited kick: one bubble, circulated out with the reservoir's pressure held."""

    assumes = (
        "Gas of one density fills the well. Fracture at the deepest shoe above the reservoir, of "
        "the string and the liners that continue it, limits its pressure; nothing does in tubing. "
        "An `influx` expands as an ideal gas at one temperature, and each depth takes its greatest "
        "pressure, up to that of the full kick."
    )

    def conditions(self, state: StringState) -> Conditions:
        """Inside: a `gradient_line` from the lesser of the reservoir and the `fracture_limit`."""
        reservoir, pressure = self.reservoir(state)
        density, full = state.draw(self.fluid_density), pressure
        shoe = shoe_of_bore(state, self.reservoir_depth)
        fracture = shoe and fracture_pressure(state, shoe.at, self.fracture_gradient)
        so = "is gas to surface" if self.influx is None else "may break the shoe unnoticed"
        if shoe is None:
            state.draw.warn(
                "this string is open to no shoe above the reservoir, so no fracture pressure "
                "limits the kick" + ", which is gas to surface" * (self.influx is None)
            )
        elif fracture is None:
            state.draw.warn(f"no fracture pressure is given, so the kick {so}")
        else:
            held = fracture_limit(fracture, density, reservoir.tvd - shoe.at.tvd)
            state.draw.switch(held - pressure)
            full = np.minimum(pressure, np.where(shoe.is_open, held, np.inf))
        inside = gradient_line(reservoir.tvd, full, density)
        if self.influx is not None:
            limited = Bubble(state, self.influx, self.reservoir_depth, pressure, density).profile()
            inside = inside.at_most(limited)
            if state.draw.is_nominal:
                if shoe and fracture is not None and limited.at(shoe.at) > fracture:
                    state.draw.warn(f"this influx would fracture the shoe of {shoe.name!r}")
                self._check_mud(state, self.influx, pressure / reservoir.tvd)
        return replace(self.assemble(state, inside), shoe=shoe and shoe.name)

    def _check_mud(self, state: StringState, influx: Influx, gradient: Array) -> None:
        if influx.mud.nominal <= self.fluid_density.nominal:
            raise influx.error("mud", "must be denser than fluid_density")
        if GRAVITY * influx.mud.nominal > 1.001 * gradient:
            state.draw.warn(
                "the mud outweighs the reservoir, whose pressure is the one held; for a swabbed "
                "kick, give the mud's density as reservoir_gradient"
            )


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
    plug_depth: Depth | None = None
    """The pressure acts down to a plug here, which pulls on the pipe. Below is the bare column."""

    assumes = "The fluid is at rest, and the pressure reaches the plug, or else the bottom."

    def conditions(self, state: StringState) -> Conditions:
        column = fluid_column(state, fluid_or_mud(self.density, state))
        inside = column.plus(state.draw(self.surface_pressure))
        if self.plug_depth is not None:
            plug = state.md(self.plug_depth)
            inside = inside.down_to(plug, column)
            if state.draw.is_nominal and plug <= state.top.md:
                state.draw.warn("the plug is above this string, which so feels none of the test")
        return self.assemble(state, inside)


class GreenCementTest(LoadCase):
    """A test on bumping the plug: the cement is still wet, and the string hangs free."""

    type: Literal["green_cement_test"]
    surface_pressure: Pressure

    stage = "cementing"
    assumes = (
        "The pressure acts on the displacement fluid and pulls on the plug. The fluids outside and "
        "the temperature are as installed; of two stages, those of the first."
    )

    def conditions(self, state: StringState) -> Conditions:
        inside = state.installed_inside.plus(state.draw(self.surface_pressure))
        return self.assemble(state, inside, state.first_stage_outside, state.installed_temperature)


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
