"""Requests and results of reliability, sensitivity and calibration jobs."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.jobs import (
    JobAnswer,
    JobRequest,
    Level,
    LimitState,
    PipeLimitState,
    Scope,
    WellLimitState,
    WellLimitStates,
)
from wellmargin.documents.results import (
    Column,
    Interval,
    ProbabilityBasis,
    Remarks,
    Spread,
    VariableUsed,
)
from wellmargin.documents.well import Well
from wellmargin.loads.criteria import Target
from wellmargin.pipe.models import Mode
from wellmargin.quantities.binding import Binder, Named, require_unique_names
from wellmargin.quantities.quantity import Measure, Quantity
from wellmargin.reliability.tally import CrossCheck, Status

Method = Literal["auto", "monte_carlo", "form", "sorm", "importance_sampling", "subset"]


def _whole(value: Any) -> Any:
    """JSON does not tell 1e6 from 1000000."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Count = Annotated[int, BeforeValidator(_whole)]


class ReliabilityRequest(JobRequest):
    kind: Literal["reliability"]
    well: Well | None = None
    limit_state: LimitState | None = None
    limit_states: Annotated[list[WellLimitStates], Field(min_length=1, max_length=100)] | None = (
        None
    )
    """In place of `limit_state`: several at once, ranked against their targets."""
    scope: Literal[Scope, "well"] = "point"
    """`point` is one joint, and `string` any joint of the string. `well` ranks `limit_states` as
    `string` does, and adds the chance that any of them fails."""
    level: Level = 5
    """4 holds the loads at nominal; 5 samples loads and strength."""
    method: Method = "auto"
    samples: Annotated[Count, Field(ge=1, le=limits.SAMPLES)] | None = None
    """How many to draw; with `target_cov`, the most. For `subset`, those of each level."""
    target_cov: Annotated[float, Field(ge=1e-4, le=1)] | None = None
    """The relative standard error to reach; 0.05 if neither this nor `samples` is given."""
    target_pf: Target | None = None

    def bind_rest(self, binder: Binder) -> None:
        self.exactly_one("limit_state", "limit_states")
        if self.scope != "well":
            return
        if self.limit_states is None:
            raise self.error("scope", 'needs limit_states; [{"type": "well"}] selects them all')
        for each in self.limit_states:
            if each.depth is not None:
                raise each.error("depth", "the scope `well` covers every depth")
            if each.scope == "point":
                raise each.error("scope", "the scope `well` covers every joint")


class LimitStateEcho(TypedDict):
    type: str
    string: NotRequired[str]
    load_case: NotRequired[str]
    mode: NotRequired[str]
    model: NotRequired[str]
    md: NotRequired[float]
    """Of the joint analysed; with the scope `string`, of the likeliest to fail."""
    tvd: NotRequired[float]


class DesignPoint(TypedDict):
    beta: float
    values: dict[str, float | None]
    """Each variable, in its unit."""
    importance: dict[str, float]
    """Shares of the limit state's variance at this point; they sum to one."""


class ThreadLeak(TypedDict):
    """That an API thread leaks under the same load. It is no part of `pf`, or of the verdict."""

    status: Status
    pf: float | None
    interval: Interval | None
    meets_target: bool | None
    md: float | None


class Reliability(Remarks):
    limit_state: LimitStateEcho
    status: Status
    pf: float | None
    pf_for: NotRequired[ProbabilityBasis]
    beta: float | None
    interval: Interval | None
    """95 %. FORM and SORM have none."""
    cov: float | None
    target_pf: float | None
    meets_target: bool | None
    method: str
    estimator: str
    """What gave the figure, which `auto` chooses."""
    steps: list[str]
    cross_checks: list[CrossCheck]
    scope: str
    level: int
    load_probability: float
    evaluations: int
    invalid_samples: int
    design_point: DesignPoint | None
    other_design_points: list[DesignPoint]
    unit: str
    """Of the load, strength and margin."""
    load: Spread | None
    strength: Spread | None
    margin: Spread | None
    profile: dict[str, Column] | None
    """First-order `pf` and `beta` of one joint by `md` and `tvd`; null where none was found."""
    variables: list[VariableUsed]
    certain_loads: NotRequired[list[str]]
    """The pointer of each input of the load that was held at its nominal value."""
    thread_leak: NotRequired[ThreadLeak]
    """For burst of API casing threads, by a model that does not count their leak."""


class ReliabilityResult(Reliability, JobAnswer):
    """The result for `limit_state`."""


class StringShare(TypedDict):
    string: str
    share: float


class LoadCaseShare(StringShare):
    load_case: str


class WholeWellResult(Remarks):
    """That any joint fails in any of the limit states, in a year of its load cases."""

    status: Status
    pf: float | None
    pf_for: NotRequired[ProbabilityBasis]
    beta: float | None
    interval: Interval | None
    cov: float | None
    target_pf: float | None
    meets_target: bool | None
    evaluations: int
    by_string: list[StringShare]
    by_load_case: list[LoadCaseShare]
    """Shares of `pf`, greatest first. Load cases that fail together divide that failure in
    proportion to their probabilities. Those that add under 0.1 % may be left out."""


class RankingResult(JobAnswer):
    """The result for `limit_states`: furthest over its target first."""

    meets_target: bool | None
    pf_sum: float | None
    """The sum over limit states, which bounds the probability that any of them fails."""
    limit_states: list[Reliability]
    whole_well: NotRequired[WholeWellResult | None]
    """With the scope `well`."""


class SensitivityRequest(JobRequest):
    kind: Literal["sensitivity"]
    well: Well | None = None
    limit_state: LimitState
    level: Level = 5
    samples: Annotated[Count, Field(ge=1024, le=limits.SENSITIVITY_SAMPLES)] | None = None
    """Base samples of the Sobol indices."""


class Effects(TypedDict, total=False):
    """For `load`, `strength` and `margin`: one variable moves, with the others at their means."""

    load_std: float | None
    load_at_p5: float | None
    load_at_p95: float | None
    load_at_minus_1_percent: float | None
    load_at_plus_1_percent: float | None
    strength_std: float | None
    strength_at_p5: float | None
    strength_at_p95: float | None
    strength_at_minus_1_percent: float | None
    strength_at_plus_1_percent: float | None
    margin_std: float | None
    margin_at_p5: float | None
    margin_at_p95: float | None
    margin_at_minus_1_percent: float | None
    margin_at_plus_1_percent: float | None


class VariableSensitivity(VariableUsed, Effects):
    sobol_first: float | None
    sobol_first_interval: Interval | None
    sobol_total: float | None
    sobol_total_interval: Interval | None
    correlated_with: list[str]
    """If any, the Sobol indices are those of the whole group."""


class AllowablePercentile(TypedDict):
    percentile: float
    burst: Column
    collapse: Column


class Allowables(TypedDict):
    """The yield circle's allowable differential pressures by depth."""

    md: Column
    tvd: Column
    nominal_burst: Column
    nominal_collapse: Column
    percentiles: list[AllowablePercentile]


class SensitivityResult(JobAnswer):
    limit_state: LimitStateEcho
    unit: str
    at_means: dict[str, float | None]
    """The load, strength and margin with every variable at its mean."""
    variables: list[VariableSensitivity]
    """Largest total Sobol index first."""
    load: Spread | None
    strength: Spread | None
    margin: Spread | None
    allowable: Allowables | None
    evaluations: int
    invalid_samples: int


_Positive = Annotated[Quantity, Measure("number", 1e-12, 1e18, floor=float("-inf"))]


class Situation(Named):
    """A limit state, or a `load` and `resistance` in any one unit with their `mode`."""

    weight: Annotated[float, Field(gt=0, le=1e6)] = 1.0
    limit_state: Annotated[WellLimitState | PipeLimitState, Field(discriminator="type")] | None = (
        None
    )
    load: _Positive | None = None
    resistance: _Positive | None = None
    mode: Mode | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        for field in ("load", "resistance", "mode"):
            self.exactly_one(field, "limit_state")


class CalibrationRequest(JobRequest):
    kind: Literal["calibration"]
    well: Well | None = None
    situations: Annotated[list[Situation], Field(min_length=1, max_length=limits.SITUATIONS)]
    target_pf: Target
    format: Literal["design_factor", "load_and_resistance"] = "load_and_resistance"
    fit: Literal["envelope", "least_squares"] = "envelope"
    """`envelope` makes every situation meet the target; `least_squares` centres them on it."""
    level: Level = 5

    def bind_rest(self, binder: Binder) -> None:
        require_unique_names(self.situations)
        if self.target_pf >= 0.5:
            raise self.error("target_pf", "must be under 0.5")


class SituationResult(TypedDict):
    name: str
    mode: str
    required_design_factor: float | None
    """What this situation alone needs; null if no strength reaches the target."""
    load_factor: float | None
    resistance_factor: float | None
    pf: float | None
    """When designed exactly to the calibrated factors."""
    pf_for: NotRequired[ProbabilityBasis]
    md: NotRequired[float | None]
    """For a limit state of a well, the depth that is then likeliest to fail."""
    beta: float | None
    interval: Interval | None


class CalibrationResult(JobAnswer):
    design_factors: dict[Mode, float | dict[str, float]] | None
    """Ready for a design check; null if any situation could not be calibrated."""
    target_pf: float
    target_beta: float | None
    situations: list[SituationResult]
    variables: list[VariableUsed]
