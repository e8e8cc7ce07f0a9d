"""What has been seen of a string: that it held, or how thick its wall was."""

from typing import Annotated, Literal

from pydantic import Field

from wellmargin import limits
from wellmargin.documents.jobs import StrengthChoice
from wellmargin.pipe.models import Mode
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import (
    Depth,
    Measure,
    Quantity,
)
from wellmargin.quantities.schema import Name
from wellmargin.risk.documents import Count

Month = Annotated[Count, Field(ge=0, le=limits.MONTHS)]


class Check(StrengthChoice):
    load_case: Name
    mode: Mode
    depth: Depth | None = None
    """Without it, the whole string."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.check_model(self.mode)


_Wall = Annotated[Quantity, Measure("wall", 1e-4, 0.2, certain=True)]
_Error = Annotated[Quantity, Measure("wall", 1e-7, 0.2, certain=True)]


class Survived(Document):
    type: Literal["survival"]


class Tested(Check):
    """The string held this load case."""

    type: Literal["pressure_test"]
    mode: Mode = "burst"


class Measured(Document):
    """The mean wall at a depth."""

    type: Literal["wall_measurement"]
    depth: Depth
    wall: _Wall
    std: _Error
    """The standard deviation of the measurement's error."""


class CaliperReading(Document):
    depth: Depth
    wall: _Wall
    """The joint's mean wall."""
    least_wall: Annotated[Quantity, Measure("wall", 0, 0.2, certain=True)] | None = None
    """What is left at its deepest pit or groove."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self.least_wall is not None and self.least_wall.nominal > self.wall.nominal:
            raise self.error("least_wall", "cannot be more than the mean wall")


class Logged(Document):
    """A reading for each of some joints. A life with a log has the scope `string`."""

    type: Literal["caliper_log"]
    std: _Error
    """The standard deviation of each reading's error."""
    readings: Annotated[list[CaliperReading], Field(min_length=1, max_length=limits.JOINTS)]


class _InMonth(Document):
    month: Month
    """It was seen at the end of this month."""


class Survival(_InMonth, Survived):
    pass


class PassedTest(_InMonth, Tested):
    """The string held this load case at the end of this month."""


class WallMeasurement(_InMonth, Measured):
    """The mean wall at a depth, at the end of this month."""


class CaliperLog(_InMonth, Logged):
    """A reading for each of some joints. A life with a log has the scope `string`."""


Evidence = Annotated[
    Survival | PassedTest | WallMeasurement | CaliperLog, Field(discriminator="type")
]
