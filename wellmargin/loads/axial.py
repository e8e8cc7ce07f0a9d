"""Load cases that mainly pull or push on a string."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.loads.base import GivenForce, LoadCase, fluid_or_mud
from wellmargin.pipe.catalogue import STEEL_DENSITY
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity
from wellmargin.quantities.roles import Role
from wellmargin.well.conditions import Conditions
from wellmargin.well.pressures import Fluid, fluid_column
from wellmargin.well.string_state import StringState
from wellmargin.well.temperatures import TemperatureInUse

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
    friction_factor: Annotated[
        Annotated[Quantity, Measure("number", 0, 1, floor=NO_FLOOR)] | None, Role.FRICTION
    ] = None
    """Against the hole: about 0.25 in casing and 0.35 in open hole. Without it there is no drag."""

    def hanging_with(self, state: StringState, tension: Array) -> Conditions:
        mud, path = fluid_column(state, fluid_or_mud(self.density, state)), state.path
        conditions = self.assemble(state, mud, mud, added_tension=tension)
        if self.friction_factor is None:
            if np.any(path.inclination[: path.md.searchsorted(state.placed.bottom) + 1] > _DRAGS):
                state.draw.warn(
                    critical(
                        "no_drag",
                        "the hole is deviated, and without friction_factor there is no drag",
                    )
                )
            return conditions
        if isinstance(self.axial, GivenForce):
            raise self.error("friction_factor", "a force that is given leaves no drag to work out")
        return replace(conditions, friction=np.maximum(state.draw(self.friction_factor), 0))


class Running(_InMud):
    """Running in, with the shock of stopping dead in the slips."""

    type: Literal["running"]
    speed: Annotated[Quantity, Measure("speed", 0, 10, floor=NO_FLOOR)]
    """The peak running speed, which is well above the average."""

    stage = "running"
    assumes = (
        "The string hangs in mud. Each joint gets the sharpest dogleg above it, and the shock on "
        "top of the most tension that it meets on its way. With drag, as a soft string, it gets "
        "the most compression too. Picking up is an `overpull`."
    )

    def conditions(self, state: StringState) -> Conditions:
        # The stiffest section makes the greatest wave.
        greatest: Array = 0.0
        for tube in state.tubes:
            area = tube.outer_area - tube.inner_area
            greatest = np.maximum(greatest, impedance(tube.stiffness, area))
        return self.hanging_with(state, greatest * np.abs(state.draw(self.speed)))


class Overpull(_InMud):
    """Pulling on a string that is stuck at its shoe."""

    type: Literal["overpull"]
    force: Annotated[Quantity, Measure("force", 0, 1e9, floor=NO_FLOOR)]

    stage = "pulling"
    assumes = (
        "The string hangs in mud, and the whole pull reaches the shoe. Any drag, as a soft string, "
        "comes on top."
    )

    def conditions(self, state: StringState) -> Conditions:
        return self.hanging_with(state, state.draw(self.force))


class Thermal(LoadCase):
    """Heating or cooling of a string that cannot change its length."""

    type: Literal["thermal"]
    temperature: TemperatureInUse
    density: Fluid | None = None
    """Inside the string; by default as installed."""

    assumes = "The change is from the temperature at installation. Its force is the elastic one."

    def conditions(self, state: StringState) -> Conditions:
        inside = fluid_column(state, self.density) if self.density else state.installed_inside
        conditions = self.assemble(state, inside)
        if conditions.axial != "fixed":
            state.draw.warn(
                warning(
                    "not_anchored", "the string is not held at both ends, so heating gives no force"
                )
            )
        return conditions
