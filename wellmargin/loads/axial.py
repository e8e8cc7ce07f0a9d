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


def impedance(stiffness: Array, area: Array) -> Array:
    """The force of a stress wave for each m/s of a sudden stop, in N·s/m.

    √(E·As·ρ·As), with ρ = 7,850 kg/m³ (derived, for an elastic rod). No reflection is counted.

    Args:
        stiffness: E·As, in N.
        area: As, in m².

    By hand, for E = 200 GPa and As = 0.01 m²: √(2e9 × 78.5) = 396,232.

    >>> round(impedance(2e9, 0.01))
    396232
    """
    return np.sqrt(stiffness * (STEEL_DENSITY * area))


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

    assumes = (
        "The string hangs in mud, without drag. Each joint gets the shock, the sharpest dogleg "
        "above it, and the weight that it carried on entering the well."
    )

    def conditions(self, state: StringState) -> Conditions:
        # The stiffest section makes the greatest wave.
        greatest: Array = 0.0
        for tube in state.tubes:
            area = tube.outer_area - tube.inner_area
            greatest = np.maximum(greatest, impedance(tube.stiffness, area))
        return self.hanging_with(state, greatest * np.abs(state.draw(self.speed)), moving=True)


class Overpull(_InMud):
    """Pulling on a string that is stuck at its shoe."""

    type: Literal["overpull"]
    force: Annotated[Quantity, Measure("force", 0, 1e9, floor=NO_FLOOR)]

    assumes = "The string hangs in mud, without drag, and the whole pull reaches the shoe."

    def conditions(self, state: StringState) -> Conditions:
        return self.hanging_with(state, state.draw(self.force), moving=False)


class Thermal(LoadCase):
    """Heating or cooling of a string that cannot change its length."""

    type: Literal["thermal"]
    temperature: TemperatureProfile
    density: Fluid | None = None
    """Inside the string; by default as installed."""

    assumes = "The steel stays elastic. The change is from the temperature at installation."

    def conditions(self, state: StringState) -> Conditions:
        inside = fluid_column(state, self.density) if self.density else state.installed_inside
        conditions = self.assemble(state, inside)
        if conditions.axial != "fixed":
            state.draw.warn("the string is not held at both ends, so heating gives no force")
        return conditions
