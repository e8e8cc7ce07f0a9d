"""Load cases that mainly pull or push on a string."""

from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase, fluid_or_mud
from wellmargin.pipe.catalogue import STEEL_DENSITY
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity
from wellmargin.well.loaded_string import Conditions
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import TemperatureProfile

# In a hole that leans less than this, drag is a few percent of the weight at most.
_DRAGS = np.radians(10)


class _InMud(LoadCase):
    density: Fluid | None = None
    """Inside and outside; by default the mud that the string was run in."""

    def hanging_with(self, state: StringState, tension: Array, *, moving: bool) -> Conditions:
        path = state.path
        if np.any(path.inclination[: path.md.searchsorted(state.placed.bottom) + 1] > _DRAGS):
            state.draw.warn("the hole is deviated, and drag against it is not modelled")
        mud = fluid_column(state, fluid_or_mud(self.density, state))
        return self.assemble(state, mud, mud, hanging=True, added_tension=tension, moving=moving)


class Running(_InMud):
    """Running in, with the shock of stopping dead in the slips."""

    type: Literal["running"]
    speed: Annotated[Quantity, Measure("speed", 0, 10, floor=NO_FLOOR)]
    """The peak running speed, which is well above the average."""

    def conditions(self, state: StringState) -> Conditions:
        # A stress wave carries speed × impedance; the stiffest section makes the greatest.
        impedance: Array = 0.0
        for tube in state.tubes:
            mass = STEEL_DENSITY * (tube.outer_area - tube.inner_area)
            impedance = np.maximum(impedance, np.sqrt(tube.stiffness * mass))
        return self.hanging_with(state, impedance * np.abs(state.draw(self.speed)), moving=True)


class Overpull(_InMud):
    """Pulling on a string that is stuck at its shoe."""

    type: Literal["overpull"]
    force: Annotated[Quantity, Measure("force", 0, 1e9, floor=NO_FLOOR)]

    def conditions(self, state: StringState) -> Conditions:
        return self.hanging_with(state, state.draw(self.force), moving=False)


class Thermal(LoadCase):
    """Heating or cooling of a string that cannot change its length."""

    type: Literal["thermal"]
    temperature: TemperatureProfile
    density: Fluid | None = None
    """Inside the string; by default as installed."""

    def conditions(self, state: StringState) -> Conditions:
        inside = fluid_column(state, self.density) if self.density else state.installed_inside
        conditions = self.assemble(state, inside)
        if conditions.axial != "fixed":
            state.draw.warn("the string is not held at both ends, so heating gives no force")
        return conditions
