"""Requests and results of lifetime jobs, drilling wear and lifetime fits."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, Tag
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.diagnostics import warning
from wellmargin.documents.jobs import JobAnswer, JobRequest, Level, Scope
from wellmargin.documents.request import Parsed, Request
from wellmargin.documents.results import (
    Answer,
    Column,
    Interval,
    ProbabilityBasis,
    VariableUsed,
)
from wellmargin.documents.well import Well
from wellmargin.lifetime.degradations import AnyDegradation
from wellmargin.lifetime.drilling import Drilling
from wellmargin.lifetime.evidence import (
    Check,
    Evidence,
    Logged,
    Measured,
    Month,
)
from wellmargin.lifetime.repeats import inspection, superseded
from wellmargin.loads.criteria import Target
from wellmargin.quantities.binding import Binder, Document, Named, require_unique_names
from wellmargin.quantities.schema import Name, by_shape, shape_of
from wellmargin.reliability.tally import Status
from wellmargin.risk.documents import Count


class PhaseCheck(Check):
    events_per_year: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The load comes at random at this rate. Without it, it acts every month."""


class Phase(Named):
    months: Annotated[Month, Field(ge=1)]
    degradation: Annotated[list[AnyDegradation], Field(max_length=10)] = []
    checks: Annotated[list[PhaseCheck], Field(max_length=limits.PHASE_CHECKS)] = []


class LifetimeRequest(JobRequest):
    kind: Literal["lifetime"]
    well: Well
    string: Name
    phases: Annotated[list[Phase], Field(min_length=1, max_length=limits.PHASES)]
    samples: Annotated[Count, Field(ge=1, le=limits.LIVES)] | None = None
    """The number of lives; with `target_cov`, the most."""
    target_cov: Annotated[float, Field(ge=1e-4, le=1)] | None = None
    """The relative standard error of `pf` to reach. With neither this nor `samples` it is 0.05, or
    0.1 with a `target_pf`, for which sampling then goes on while the verdict is in doubt."""
    scope: Scope = "point"
    """`point` draws one pipe for each section; `string` draws each joint."""
    level: Level = 5
    target_pf: Target | None = None
    evidence: Annotated[list[Evidence], Field(max_length=limits.EVIDENCE)] = []
    """What is known so far. Any of it also says that the string has survived until then."""
    horizon: Annotated[Month, Field(ge=1)] | None = None
    """`pf` covers this many months after the latest evidence; by default all that remain."""

    @property
    def months(self) -> int:
        return sum(phase.months for phase in self.phases)

    @property
    def now(self) -> int:
        """The month of the latest evidence."""
        return max((seen.month for seen in self.evidence), default=0)

    @property
    def end(self) -> int:
        """The last month that `pf` covers."""
        return min(self.now + (self.horizon or self.months), self.months)

    @property
    def degradations(self) -> list[AnyDegradation]:
        return [entry for phase in self.phases for entry in phase.degradation]

    def bind_rest(self, binder: Binder) -> None:
        require_unique_names(self.phases)
        if self.months > limits.MONTHS:
            raise self.error("phases", f"together they may last {limits.MONTHS} months")
        if not any(phase.checks for phase in self.phases):
            raise self.error("phases", "no phase has a check, so nothing could fail")
        for each in self.evidence:
            if each.month >= self.months:
                raise each.error("month", f"must be before the life ends at month {self.months}")
        self._count_readings_once(binder)

    def _count_readings_once(self, binder: Binder) -> None:
        read = [each for each in self.evidence if isinstance(each, Measured | Logged)]
        repeats = superseded([inspection(each, each.month) for each in read])
        for repeat, kept in repeats.items():
            message = f"it is the same inspection as {read[kept].pointer}, so it counts once"
            binder.warn(warning("inspection_repeated", message, pointer=read[repeat].pointer))
        left_out = {read[repeat].pointer for repeat in repeats}
        self.evidence = [each for each in self.evidence if each.pointer not in left_out]


class NelsonFit(TypedDict):
    shape: float
    scale: float | None
    time: Column
    cumulative_hazard: Column


class WeibullFit(TypedDict):
    """Maximum likelihood, with 95 % likelihood-ratio intervals."""

    shape: float
    shape_interval: list[float | None]
    scale: float | None
    scale_interval: list[float | None]
    mttf: float | None
    mttf_interval: list[float | None]
    worst_ratio: float | None
    """The greatest factor between the observed and the fitted cumulative hazard."""
    poor_fit: bool
    failing_share: NotRequired[float | None]
    """If field records fit far better when only a share of units can ever fail, that share."""
    extrapolated: bool


class Fits(TypedDict):
    weibull: WeibullFit | None
    nelson: NelsonFit | None
    hazard_bound: float | None
    """The upper end of a 95 % interval for the mean hazard per month."""


class Share(TypedDict):
    name: str
    share: float


class TargetCrossing(TypedDict):
    """The first month in which failure exceeds the target; null if it does not within the life."""

    month: int | None
    earliest: int | None
    latest: int | None


class LifeOutlook(Fits):
    status: Status
    pf: float | None
    interval: Interval | None
    meets_target: bool | None
    target_crossed: TargetCrossing | None
    cov: NotRequired[float | None]
    effective_sample_size: float
    curve: dict[str, Column] | None
    """By `month`: `failure`, `survival`, `density` and `hazard`, each also `_low` and `_high`."""
    by_phase: list[Share]
    by_mode: list[Share]
    by_load_case: list[Share]


class SharedVariable(TypedDict):
    name: str
    influence: Column
    """By month, from −1 to 1: how far failure by then goes with a high value of it."""


class LifetimeResult(LifeOutlook, JobAnswer):
    """With evidence the figures are conditional on it, and `prior` has those without it."""

    from_month: int
    to_month: int
    """`pf` is that of failing after `from_month` and by `to_month`."""
    pf_for: NotRequired[ProbabilityBasis]
    target_pf: float | None
    prior: LifeOutlook | None
    samples: int
    invalid_samples: int
    scope: str
    level: int
    variables: list[VariableUsed]
    shared_variables: NotRequired[list[SharedVariable]]
    """Those that another string of the well may have too, for barrier diagrams."""


class WearRequest(Request):
    well: Well
    string: Name
    drilling: Annotated[list[Drilling], Field(min_length=1, max_length=20)]
    """Each run's worn area adds to that of the others, in one groove."""


class WearPeak(TypedDict):
    md: float
    groove_depth: float
    wear: float


class WearResult(Answer):
    greatest: WearPeak
    profile: dict[str, Column]
    """`md`, `tvd`, `dogleg`, `side_force` per joint, `worn_area`, `groove_depth` and `wear`."""


_Time = Annotated[float, Field(ge=1e-12, le=1e15)]


class Counted(Document):
    """Several records at one time."""

    time: _Time
    count: Annotated[Count, Field(ge=1, le=10**12)] = 1
    after: Annotated[float, Field(ge=0, le=1e15)] | None = None
    """For a failure found at an inspection: its age when last seen sound."""
    entry: Annotated[float, Field(ge=0, le=1e15)] = 0
    """Its age when records began. Units that had failed by then are in no record."""

    def bind(self, binder: Binder) -> None:
        for field in ("after", "entry"):
            if (getattr(self, field) or 0) >= self.time:
                raise self.error(field, "must be less than time")
        if self.after is not None and self.after < self.entry:
            raise self.error("after", "cannot be less than entry, when the unit was still sound")


_Record = Annotated[
    Annotated[_Time, Tag("<number>")] | Annotated[Counted, Tag("<object>")],
    by_shape(shape_of, "expected a time, or an object of time and count"),
]


class FitRequest(Parsed):
    failures: Annotated[list[_Record], Field(min_length=1, max_length=limits.FAILURE_RECORDS)]
    """The age of each failure, in months."""
    censored: Annotated[list[_Record], Field(max_length=limits.FAILURE_RECORDS)] = []
    """The age of each unit last seen working."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        for record in self.censored:
            if isinstance(record, Counted) and record.after is not None:
                raise record.error("after", "is for a failure; this unit was sound at its time")


class FitResult(Fits, Answer):
    failures: int
    censored: int
