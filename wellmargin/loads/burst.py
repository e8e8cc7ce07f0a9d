"""Load cases that pressure the inside of a string."""

from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import Value, critical, warning
from wellmargin.loads.among_annuli import AmongAnnuli
from wellmargin.loads.base import LoadCase, fluid_or_mud
from wellmargin.loads.produced import FilledFromReservoir, at_rest, gas_column
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Depth, Pressure
from wellmargin.volumes.model import Volumes
from wellmargin.well.conditions import Conditions
from wellmargin.well.depths import DATUM
from wellmargin.well.gas import GasByGravity
from wellmargin.well.nesting import ROUNDING
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState

# In Pa: a leak that would add less than this is not worth a warning.
_DEEP_LEAK = 5e5


class TubingLeak(FilledFromReservoir, AmongAnnuli):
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
        wellhead = _wellhead(state)
        shut_in, packer = produced.at(wellhead), state.md(self.packer_depth)
        annulus = fluid_column(state, self.packer_fluid_density, wellhead, shut_in)
        self._compare_packers(state)
        if state.string.type != "tubing":
            if state.draw.is_nominal:
                _warn_of_deep_leak(state, produced, annulus, packer, "a custom case can check it")
            return self.among_annuli(state, annulus.down_to(packer, produced))
        if self.annuli or self.walls != "rigid":
            raise self.error("annuli", "the leak itself gives the pressure around the tubing")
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


class ShutIn(FilledFromReservoir, AmongAnnuli):
    """Produced fluid at rest, from the reservoir up to a closed tree."""

    type: Literal["shut_in"]

    assumes = "The reservoir has its full pressure, and no shoe or valve relieves the string."

    def conditions(self, state: StringState) -> Conditions:
        reservoir, pressure = self.reservoir(state)
        return self.among_annuli(state, at_rest(self.fluid(state), reservoir.tvd, pressure))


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


class Injection(AmongAnnuli):
    """Pumping down the string with no friction, as at screen-out. Give the cooled temperature.

    With a packer, this string is the casing around tubing that leaks.
    """

    type: Literal["injection", "stimulation"]
    surface_pressure: Pressure | None = None
    """At the datum."""
    wellhead_pressure: Pressure | None = None
    """In place of `surface_pressure`: at the wellhead, even if that is subsea."""
    density: Fluid | None = None
    gas: GasByGravity | None = None
    """In place of `density`. It is as warm as the load case, or else the rock."""
    packer_depth: Depth | None = None
    packer_fluid_density: Fluid | None = None
    """It stands above the packer, under the pressure of the leak. The injected fluid is below."""
    leak_depth: Depth | None = None
    """Where the tubing leaks; by default at the wellhead."""

    assumes = (
        "The fluid is at rest, so the whole surface pressure reaches the bottom. The string is not "
        "cooled unless a temperature is given."
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.exactly_one("surface_pressure", "wellhead_pressure")
        self.exactly_one("density", "gas")
        if (self.packer_depth is None) != (self.packer_fluid_density is None):
            raise self.error("packer_depth", "give both this and packer_fluid_density, or neither")
        if self.leak_depth and not self.packer_depth:
            raise self.error("leak_depth", "goes with packer_depth")

    def conditions(self, state: StringState) -> Conditions:
        if self.temperature is None:
            message = "no temperature is given, so the tension from cooling is left out"
            state.draw.warn(critical("cooling_left_out", message))
        injected = self._injected(state)
        if self.packer_depth is None or self.packer_fluid_density is None:
            return self.among_annuli(state, injected)
        if state.string.type == "tubing":
            raise self.error("packer_depth", "is for the casing around the tubing")
        wellhead, packer = _wellhead(state), state.md(self.packer_depth)
        annulus, leak = fluid_column(state, self.packer_fluid_density), wellhead
        if self.leak_depth:
            leak = state.point_at(np.clip(state.md(self.leak_depth), wellhead.md, packer))
        annulus = annulus.plus(injected.at(leak) - annulus.at(leak))
        if state.draw.is_nominal and not self.leak_depth:
            _warn_of_deep_leak(state, injected, annulus, packer, "give leak_depth to check it")
        return self.among_annuli(state, annulus.down_to(packer, injected))

    def _injected(self, state: StringState) -> Profile:
        top = _wellhead(state) if self.wellhead_pressure else DATUM
        pressure = state.draw.get(self.wellhead_pressure or self.surface_pressure, 0.0)
        if self.gas:
            deepest = (
                0.0 if self.packer_depth is None else state.nominal_point(self.packer_depth).tvd
            )
            return gas_column(state, self.gas, self.temperature, deepest).through(top.tvd, pressure)
        assert self.density is not None
        return fluid_column(state, self.density, top, pressure)


def _wellhead(state: StringState) -> Point:
    head = Volumes(state.nest).wellhead(state.placed)
    return state.other(head).top if head else DATUM


def _warn_of_deep_leak(
    state: StringState, tubing: Profile, annulus: Profile, packer: Array, remedy: str
) -> None:
    """Under a fluid that is heavier than the packer fluid, the deepest leak is the worst."""
    at = state.point_at(packer)
    if packer > state.top.md and (more := float(tubing.at(at) - annulus.at(at))) > _DEEP_LEAK:
        message = (
            "the tubing is taken to leak at the wellhead. Its fluid is heavier than the packer "
            f"fluid, so a leak at the packer would put more pressure on the casing; {remedy}"
        )
        state.draw.warn(
            critical("deep_leak_worse", message, values=(Value("more", "pressure", more),))
        )
