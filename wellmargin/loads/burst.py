"""Load cases that pressure the inside of a string."""

from typing import Literal

from wellmargin.diagnostics import critical, warning
from wellmargin.loads.base import LoadCase, fluid_or_mud
from wellmargin.loads.produced import FilledFromReservoir, at_rest
from wellmargin.quantities.quantity import Depth, Pressure
from wellmargin.volumes.model import Volumes
from wellmargin.well.conditions import Conditions
from wellmargin.well.depths import DATUM
from wellmargin.well.nesting import ROUNDING
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.string_state import StringState


class TubingLeak(FilledFromReservoir):
    """Shut-in tubing pressure on top of the packer fluid; produced fluid below the packer.

    That is inside a casing, liner or tieback. It is outside the tubing, which holds the produced
    fluid.
    """

    type: Literal["tubing_leak"]
    packer_depth: Depth
    packer_fluid_density: Fluid

    assumes = (
        "The shut-in pressure at the wellhead acts on the packer fluid, with produced fluid at "
        "rest below the packer. On tubing that is the outside, and produced fluid is inside."
    )

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        produced = at_rest(self.fluid(state), reservoir.tvd, pressure)
        head = Volumes(state.nest).wellhead(state.placed)
        wellhead = state.other(head).top if head else DATUM
        shut_in, packer = produced.at(wellhead), state.md(self.packer_depth)
        annulus = fluid_column(state, self.packer_fluid_density, wellhead, shut_in)
        self._compare_packers(state)
        if state.string.type != "tubing":
            return self.assemble(state, annulus.down_to(packer, produced))
        if self.outside is not None:
            state.draw.warn(
                warning(
                    "leak_loads_outside",
                    "a leak loads tubing from outside, so the shut-in pressure is put on top of "
                    "`outside`, which replaces packer_fluid_density; for burst, use a "
                    "pressure_test",
                )
            )
            static = self.given_outside(state)
            annulus = static.plus(shut_in - static.at(wellhead))
        return self.assemble(state, produced, annulus.down_to(packer, produced), own_outside=True)

    def _compare_packers(self, state: StringState) -> None:
        md, tubing = state.well.nominal_md, state.nest.of_type("tubing")
        packers = [md(each.string.packer) for each in tubing if each.string.packer]
        if packers and all(abs(each - md(self.packer_depth)) > ROUNDING for each in packers):
            state.draw.warn(
                warning("packer_mismatch", "packer_depth is not the depth of the tubing's packer")
            )


class ShutIn(FilledFromReservoir):
    """Produced fluid at rest, from the reservoir up to a closed tree."""

    type: Literal["shut_in"]

    assumes = "The reservoir has its full pressure, and no shoe or valve relieves the string."

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        return self.assemble(state, at_rest(self.fluid(state), reservoir.tvd, pressure))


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
                state.draw.warn(
                    critical(
                        "load_misses_string",
                        "the plug is above this string, which so feels none of the test",
                    )
                )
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
            state.draw.warn(
                critical(
                    "cooling_left_out",
                    "no temperature is given, so the tension from cooling is left out",
                )
            )
        column = fluid_column(state, self.density)
        return self.assemble(state, column.plus(state.draw(self.surface_pressure)))
