"""Requests and results of reliability and sensitivity jobs."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.jobs import (
    JobAnswer,
    JobRequest,
    Level,
    LimitState,
    Scope,
    WellLimitStates,
)
from wellmargin.documents.results import Column, Interval, Spread, VariableUsed
from wellmargin.documents.well import Well
from wellmargin.loads.criteria import Target
from wellmargin.quantities.binding import Binder
from wellmargin.reliability.tally import Status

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
    scope: Scope = "point"
    """`point` is one joint; `string` is any joint of the string."""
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


class CrossCheck(TypedDict):
    method: str
    pf: float


class Reliability(TypedDict):
    limit_state: LimitStateEcho
    status: Status
    pf: float | None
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
    warnings: list[str]


class ReliabilityResult(Reliability, JobAnswer):
    """The result for `limit_state`."""


class RankingResult(JobAnswer):
    """The result for `limit_states`: furthest over its target first."""

    meets_target: bool | None
    pf_sum: float | None
    """The sum over limit states, which bounds the probability that any of them fails."""
    limit_states: list[Reliability]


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
