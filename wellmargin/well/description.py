"""A well and its strings as a request describes them, without their load cases."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import WearShape
from wellmargin.quantities.binding import Binder, Document, Named, require_unique_names
from wellmargin.quantities.quantity import Depth, Diameter, Force, Height, Measure, Quantity, Wear
from wellmargin.quantities.schema import Name
from wellmargin.quantities.units import FOOT
from wellmargin.well.pressures import Fluid, FormationPressure
from wellmargin.well.survey import Survey, trajectory_of
from wellmargin.well.temperatures import TemperatureProfile
from wellmargin.well.trajectory import Trajectory


class Section(Document):
    """A length of one pipe. Sections are listed from the top, each starting where the last ends."""

    bottom: Depth
    pipe: Pipe
    wear: Wear | None = None
    """The share of the wall that is worn away."""
    wear_shape: WearShape = "even"
    """A `groove`, as drill pipe wears, costs less collapse strength than `even` thinning."""


class Installation(Document):
    """The fluids and temperature when the string was fixed in place."""

    mud: Fluid
    """Outside the string, above any cement; for tubing, the completion fluid."""
    cement: Fluid | None = None
    top_of_cement: Depth | None = None
    displacement: Fluid | None = None
    """Inside the string; by default the mud."""
    temperature: TemperatureProfile | None = None
    """By default the undisturbed temperature."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if (self.cement is None) != (self.top_of_cement is None):
            missing = "cement" if self.cement is None else "top_of_cement"
            raise self.error(missing, "give both cement and top_of_cement, or neither")


class StringLayout(Named):
    type: Literal["casing", "liner", "tieback", "tubing"]
    top: Depth | None = None
    """By default the datum."""
    sections: Annotated[list[Section], Field(min_length=1, max_length=limits.SECTIONS)]
    installation: Installation | None = None
    hung_in: Name | None = None
    """For a liner, the string it hangs in; by default the innermost one around its top."""
    hole_diameter: Diameter | None = None
    """The open hole. Inside another string, that string's bore is used."""
    joint_length: Annotated[Quantity, Measure("depth", 1, 100, certain=True)] | None = None
    """By default 40 ft."""
    packer: Depth | None = None
    """The depth at which the string is anchored."""
    landing_force: Force | None = None
    """Tension added at the top once the string is anchored; slack-off is negative."""

    @property
    def cement_top(self) -> Quantity | None:
        return self.installation.top_of_cement if self.installation else None

    @property
    def joint_metres(self) -> float:
        return 40 * FOOT if self.joint_length is None else float(self.joint_length.nominal)


class WellLayout(Document):
    name: Name | None = None
    trajectory: Survey | None = None
    """Without it the well is vertical."""
    datum_elevation: Height | None = None
    """The datum's height above sea level, or onshore above the ground."""
    water_depth: Height | None = None
    temperature: TemperatureProfile | None = None
    """The undisturbed temperature."""
    pore_pressure: FormationPressure | None = None
    fracture_pressure: FormationPressure | None = None
    strings: Sequence[StringLayout]

    @cached_property
    def path(self) -> Trajectory:
        return Trajectory.vertical()

    def bind(self, binder: Binder) -> None:
        if self.trajectory:
            self.path = trajectory_of(self.trajectory, binder, f"{self.pointer}/trajectory")
        binder.bind_fields(self, skip=("trajectory",))
        require_unique_names(self.strings)

    @property
    def nominal_ground(self) -> float:
        """The measured depth of the mudline, or onshore of the ground."""
        heights = (each.nominal for each in (self.datum_elevation, self.water_depth) if each)
        return float(self.path.md_at(height)) if (height := np.float64(sum(heights))) else 0.0

    def nominal_md(self, depth: Quantity | None) -> float:
        if depth is None:
            return 0.0
        return float(self.path.md_at(depth.nominal) if depth.vertical else depth.nominal)
