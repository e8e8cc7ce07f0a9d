"""Requests and results of selection jobs."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.jobs import (
    JobAnswer,
    JobRequest,
    Level,
    Scope,
    WellLimitStates,
)
from wellmargin.documents.results import Interval, ProbabilityBasis
from wellmargin.documents.well import Well
from wellmargin.loads.criteria import DesignFactors, Target
from wellmargin.pipe.connections import ANY_SPELLING, ThreadName
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.statistics import GradeName
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import Measure, Quantity
from wellmargin.quantities.schema import Name

_Size = Annotated[Quantity, Measure("diameter", 0.01, 2, certain=True)]
_Length = Annotated[Quantity, Measure("depth", 0.1, limits.DEPTH_METRES, certain=True)]


class CatalogueFilter(Document):
    od: _Size
    min_drift: _Size | None = None
    grades: Annotated[list[GradeName], Field(min_length=1, max_length=50)] | None = None
    """By default the usual API grades, from H40 to Q125."""
    connection: Annotated[Literal[ThreadName, "none"], ANY_SPELLING] | None = None
    """By default that of the string."""
    all_weights: bool = False
    """Also try the lightest weights in the high grades, which published tables leave out."""


class Criterion(Document):
    """Design factors, a target probability, or both."""

    design_factors: DesignFactors | None = None
    target_pf: Target | None = None
    """For each limit state. A load case's own `target_pf` comes first."""
    limit_states: Annotated[list[WellLimitStates], Field(min_length=1, max_length=100)] | None = (
        None
    )
    """By default every load case and mode of the string."""
    level: Level = 5
    scope: Scope = "point"

    @property
    def by_risk(self) -> bool:
        return self.target_pf is not None or self.limit_states is not None


class SelectionBasis(JobRequest):
    """A selection request without its candidates: what each trial string is judged by."""

    kind: Literal["selection"]
    well: Well
    string: Name
    """Its sections are replaced; they give its depth and wear. A candidate also takes their
    connection and whatever weakens their pipe, such as a derating table, unless it has its own."""
    criterion: Criterion
    max_sections: Annotated[int, Field(ge=1, le=limits.SELECTED_SECTIONS)] = 1
    min_section_length: _Length | None = None
    depth_step: _Length | None = None
    """Sections change at multiples of this; by default of whole joints, in about 100 steps."""
    allow_under_reaming: bool = False
    """Also accept pipe whose drift is less than the `hole_diameter` of a deeper section."""


class SelectionRequest(SelectionBasis):
    candidates: Annotated[list[Pipe], Field(min_length=1, max_length=limits.CANDIDATES)] | None = (
        None
    )
    catalog: CatalogueFilter | None = None

    def bind_rest(self, binder: Binder) -> None:
        self.exactly_one("candidates", "catalog")
        if self.criterion.design_factors is None and not self.criterion.by_risk:
            raise self.error("criterion", "give design_factors, target_pf or both")


class Demand(TypedDict):
    """The point that comes nearest to a criterion, or goes furthest past it."""

    load_case: str
    mode: str
    md: float
    passes: bool | None
    """Null while an interval straddles its target."""


class FactorDemand(Demand):
    safety_factor: float
    design_factor: float


class WholeString(TypedDict):
    """That any joint of the string fails, in the limit state where that is likeliest."""

    load_case: str
    mode: str
    pf: float | None
    interval: Interval | None
    pf_for: ProbabilityBasis


class RiskDemand(Demand):
    pf: float | None
    interval: Interval | None
    target_pf: float
    pf_for: NotRequired[ProbabilityBasis]
    whole_string: NotRequired[WholeString]
    """For a design that was judged by its worst joint."""


class ChosenSection(TypedDict):
    top: float
    bottom: float
    candidate: int
    description: str
    pipe: dict[str, Any]
    """As in the request, ready to put in a well."""
    wear: NotRequired[Any]
    other_wear: NotRequired[list[Any]]
    wear_shape: NotRequired[str]
    """These three are as the section was judged with, if the string is worn."""
    cost: float | None
    mass: float


class Design(TypedDict):
    sections: list[ChosenSection]
    cost: float | None
    mass: float
    working_stress: FactorDemand | None
    risk: RiskDemand | None


class CandidateResult(TypedDict):
    """One candidate used for the whole string."""

    description: str
    cost: float | None
    mass: float
    passes: bool
    rejected_by: str | None
    working_stress: FactorDemand | None
    risk: RiskDemand | None


class Comparison(TypedDict):
    working_stress: Design | None
    """Its `risk` is the probability that this design implies."""
    risk_based: Design | None
    saving: float | None
    """In cost, or without prices in mass."""
    saving_share: float | None


class SelectionResult(Design, JobAnswer):
    """The cheapest string that meets every criterion given."""

    feasible: bool
    objective: Literal["cost", "mass"]
    proven_optimal: bool
    """Whether every cheaper string on the depth steps was ruled out."""
    nearest_miss: Design | None
    minimum_yield_strength: float | None
    """For the whole string in the dearest pipe chosen, or the nearest miss."""
    minimum_wall: float | None
    candidates: list[CandidateResult]
    comparison: Comparison | None
