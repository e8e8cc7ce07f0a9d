"""A load case from the caller's own profiles."""

from typing import Literal

from wellmargin.diagnostics import critical
from wellmargin.loads.base import LoadCase
from wellmargin.well.conditions import Conditions
from wellmargin.well.pressures import PressureProfile
from wellmargin.well.string_state import StringState, pressure_profile


class Custom(LoadCase):
    """What is not given stays as installed."""

    type: Literal["custom"]
    inside: PressureProfile | None = None

    assumes = "Nothing but the profiles that are given. A step in the pressure inside is a plug."

    def conditions(self, state: StringState) -> Conditions:
        inside = pressure_profile(self.inside, state) if self.inside else state.installed_inside
        outside = None if self.outside else state.installed_outside
        if outside and self.inside and state.string.cement_top is not None:
            state.draw.warn(
                critical(
                    "slurry_as_backup",
                    "the outside pressure is as installed, which credits cement slurry against "
                    "burst although it has set; give outside",
                )
            )
        return self.assemble(state, inside, outside, state.installed_temperature)
