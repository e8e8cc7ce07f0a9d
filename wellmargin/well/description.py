"""A well and its strings as a request describes them, without their load cases."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.errors import InputError
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import WearShape
from wellmargin.quantities.binding import Binder, Document, Named, require_unique_names
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import (
    NO_FLOOR,
    Depth,
    Diameter,
    Force,
    Height,
    Measure,
    Quantity,
    Wear,
)
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name, by_shape, shape_of
from wellmargin.quantities.units import FOOT
from wellmargin.well.ahead import DesignKick, OpenHole, Reservoir
from wellmargin.well.annulus import BuiltAnnulus
from wellmargin.well.operations import Flow, Operation, Pause
from wellmargin.well.pressures import Fluid, FormationPressure
from wellmargin.well.profiles import Point
from wellmargin.well.survey import Survey, trajectory_of
from wellmargin.well.tables import REACH, Table
from wellmargin.well.temperatures import TemperatureInUse, TemperatureProfile
from wellmargin.well.trajectory import Trajectory


class Section(Document):
    """A length of one pipe. Sections are listed from the top, each starting where the last ends."""

    bottom: Depth
    pipe: Pipe
    wear: Wear | None = None
    """The share of the wall that is worn away."""
    wear_shape: WearShape = "even"
    """A `groove`, as drill pipe wears, costs less collapse strength than `even` thinning."""
    other_wear: Annotated[list[Wear], Field(max_length=limits.SECTIONS)] = []
    """Other estimates of `wear`. In a check, and in each sample of a job, the greatest counts."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self.other_wear and self.wear is None:
            raise self.error("wear", "other_wear goes with it")

    @property
    def wears(self) -> list[Quantity]:
        return [self.wear, *self.other_wear] if self.wear else []

    def worn_share(self, draw: Draw) -> Array:
        return reduce(np.maximum, map(draw, self.wears)) if self.wear else 0.0


class SecondStage(Document):
    """Cement that is pumped through a collar, once the first stage has set."""

    depth: Depth
    """Of the collar."""
    cement: Annotated[Fluid, Role.CEMENT]
    top_of_cement: Depth


class Installation(Document):
    """The fluids and temperature when the string was fixed in place."""

    mud: Fluid
    """Outside the string, above any cement; for tubing, the completion fluid."""
    cement: Annotated[Fluid | None, Role.CEMENT] = None
    top_of_cement: Depth | None = None
    displacement: Fluid | None = None
    """Inside the string; by default the mud."""
    temperature: TemperatureInUse | None = None
    """By default the undisturbed temperature."""
    second_stage: SecondStage | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if (self.cement is None) != (self.top_of_cement is None):
            missing = "cement" if self.cement is None else "top_of_cement"
            raise self.error(missing, "give both cement and top_of_cement, or neither")
        if self.second_stage and self.cement is None:
            raise self.error("second_stage", "needs a first stage: cement and top_of_cement")


class Dogleg(Document):
    """The least curvature for bending between two depths. It moves no depth, and adds no drag."""

    top: Depth
    bottom: Depth
    dogleg: Annotated[Quantity, Measure("dogleg", 0, 0.1, floor=NO_FLOOR)]


_Travel = Annotated[Quantity, Measure("depth", 0, 100, floor=NO_FLOOR)]


class SealStops(Document):
    """How far the seals can slide to each stop. One that is left out is unlimited."""

    up: _Travel | None = None
    down: _Travel | None = None


SealTravel = Annotated[
    Annotated[Literal["free"], Tag("<text>")] | Annotated[SealStops, Tag("<object>")],
    by_shape(shape_of, 'expected "free", or an object of up and down'),
]


class StringLayout(Named):
    type: Literal["casing", "liner", "tieback", "tubing"]
    top: Annotated[Depth | None, Role.AS_BUILT] = None
    """By default the datum."""
    sections: Annotated[
        list[Section], Field(min_length=1, max_length=limits.SECTIONS), Role.AS_BUILT
    ]
    installation: Installation | None = None
    annulus: BuiltAnnulus | None = None
    """The annulus just outside it, for templates."""
    hung_in: Name | None = None
    """For a liner, the string it hangs in; by default the innermost one around its top."""
    hole_diameter: Annotated[Diameter | None, Role.AS_BUILT] = None
    """The open hole. Inside another string, that string's bore is used."""
    joint_length: Annotated[Quantity, Measure("depth", 1, 100, certain=True)] | None = None
    """By default 40 ft."""
    packer: Depth | None = None
    """The depth at which the string is anchored."""
    landing_force: Force | None = None
    """Tension added at the top once the string is anchored; slack-off is negative."""
    seal_bore: Diameter | None = None
    """The diameter that seals at `packer`, which for a tieback is its receptacle."""
    seal_travel: SealTravel | None = None
    """Without it the seals are anchored."""
    point_of_fixity: Depth | None = None
    """From where down soil or cement holds the string; by default its top of cement."""
    doglegs: Annotated[list[Dogleg], Field(max_length=limits.DOGLEGS)] = []
    bending_magnification: bool = False
    """Whether the pipe rests on its couplings in a dogleg, and so bends more than its hole."""

    @property
    def cement_top(self) -> Quantity | None:
        """Of the last stage."""
        given = self.installation
        return (given.second_stage or given).top_of_cement if given else None

    @property
    def is_embedded(self) -> bool:
        return self.cement_top is not None or self.point_of_fixity is not None

    @property
    def is_anchored(self) -> bool:
        return self.is_embedded or self.packer is not None

    @property
    def joint_metres(self) -> float:
        return 40 * FOOT if self.joint_length is None else float(self.joint_length.nominal)


class Site(Document):
    """All that is known of a well before its strings are."""

    name: Name | None = None
    trajectory: Survey | None = None
    """Without it the well is vertical."""
    datum_elevation: Annotated[Height | None, Role.AS_BUILT] = None
    """The datum's height above sea level, or onshore above the ground."""
    water_depth: Annotated[Height | None, Role.AS_BUILT] = None
    temperature: Annotated[
        TemperatureProfile | None, Role.ROCK_TEMPERATURE, Role.GEOTHERMAL_GRADIENT
    ] = None
    """The undisturbed temperature."""
    pore_pressure: Annotated[FormationPressure | None, Role.PORE_PRESSURE] = None
    fracture_pressure: Annotated[FormationPressure | None, Role.FRACTURE_PRESSURE] = None
    reservoir: Reservoir | None = None
    kick: DesignKick | None = None
    wellhead: Literal["fixed", "floating"] = "fixed"
    """If `floating`, load cases of one name act together, and lift every string in it alike."""
    operations: Annotated[list[Operation], Field(max_length=limits.OPERATIONS)] = []
    """A load case or an installation takes its temperature from one by `{"operation": NAME}`."""
    load_uncertainty: Literal["development", "exploration"] | None = None
    """Gives a scatter to the loads that are plain numbers. A check is not changed by it."""

    @cached_property
    def path(self) -> Trajectory:
        return Trajectory.vertical()

    @cached_property
    def known_path(self) -> Trajectory | None:
        """Set before binding, by a caller that has read this same survey already."""
        return None

    def bind(self, binder: Binder) -> None:
        if self.trajectory:
            pointer = f"{self.pointer}/trajectory"
            self.path = self.known_path or trajectory_of(self.trajectory, binder, pointer)
        binder.bind_fields(self, skip=("trajectory",))
        for table in (self.temperature, self.pore_pressure, self.fracture_pressure):
            if isinstance(table, Table):
                self._extend_to_datum(table)
        require_unique_names(self.operations)
        for each in (each for each in self.operations if isinstance(each, Pause)):
            if isinstance(self.operation(each.after, f"{each.pointer}/after"), Pause):
                raise each.error("after", "must name production or injection")

    def _extend_to_datum(self, table: Table) -> None:
        """A table of the rock may well start at the ground, though the strings start above it."""
        first = self.nominal_md(table[0].depth)
        if 0 < first <= self.nominal_ground + REACH:
            table.start_at(Point(first, self.path.tvd(np.float64(first))))

    def operation(self, name: str, pointer: str) -> Flow | Pause:
        for each in self.operations:
            if each.name == name:
                return each
        known = ", ".join(each.name for each in self.operations) or "none"
        raise InputError(pointer, f"the well has no operation {name!r}; it has {known}")

    @property
    def nominal_ground(self) -> float:
        """The measured depth of the mudline, or onshore of the ground."""
        heights = (each.nominal for each in (self.datum_elevation, self.water_depth) if each)
        return float(self.path.md_at(height)) if (height := np.float64(sum(heights))) else 0.0

    def nominal_md(self, depth: Quantity | None) -> float:
        if depth is None:
            return 0.0
        return float(self.path.md_at(depth.nominal) if depth.vertical else depth.nominal)


class WellLayout(Site):
    strings: Sequence[StringLayout]
    open_hole: OpenHole | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        require_unique_names(self.strings)
