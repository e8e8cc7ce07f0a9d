"""The request and result of a barrier analysis."""

from typing import Annotated

from pydantic import Field, Tag
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.request import Parsed
from wellmargin.documents.results import Answer, Column
from wellmargin.quantities.binding import Binder, Document, Named, require_unique_names
from wellmargin.quantities.schema import Name, by_shape
from wellmargin.quantities.specs import AnySpec


class JobLifetime(Document):
    job: Name
    """The id of a finished lifetime job."""


class Element(Named):
    """Elements of one name are one element, however many barriers they serve."""

    lifetime: (
        Annotated[
            Annotated[AnySpec, Tag("<distribution>")] | Annotated[JobLifetime, Tag("<job>")],
            by_shape(
                lambda value: (
                    "<job>" if isinstance(value, dict) and "job" in value else "<distribution>"
                ),
                "expected a distribution or a job",
            ),
        ]
        | None
    ) = None
    """In months. A common element needs it only once."""
    failed: bool = False
    """It has failed already, so it needs no lifetime. A common element need say so only once."""


class Barrier(Named):
    elements: Annotated[list[Element], Field(min_length=1, max_length=limits.BARRIER_ELEMENTS)]


class BarriersRequest(Parsed):
    months: Annotated[
        list[Annotated[float, Field(ge=0, le=1e9)]], Field(min_length=1, max_length=limits.MONTHS)
    ]
    barriers: Annotated[list[Barrier], Field(min_length=1, max_length=limits.BARRIERS)]

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        require_unique_names(self.barriers)
        for barrier in self.barriers:
            require_unique_names(barrier.elements)


class SystemCurve(TypedDict):
    failure: Column
    failure_high: Column
    """With every job's curve at the upper end of its band, and strings that share loads failing
    together or apart, whichever is worse."""
    survival: Column
    hazard: Column
    """Per month."""


class BarrierCurve(SystemCurve):
    name: str


class ElementImportance(TypedDict):
    name: str
    barriers: list[str]
    failure: Column
    birnbaum: Column
    """The probability that this element alone decides whether the well has failed. For a string
    that shares loads, it is given that string's failure."""
    criticality: Column
    """The share of the well's failure probability that a perfect element would remove."""


class BarriersResult(Answer):
    months: Column
    well: SystemCurve
    barriers: list[BarrierCurve]
    elements: list[ElementImportance]
    """Most critical first, at the latest month."""
