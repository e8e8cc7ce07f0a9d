"""The tasks that the estimators hand out, told apart by `step`. They are stored as JSON."""

from typing import Literal, NotRequired, TypedDict

from wellmargin.reliability.form import LikeliestPoint
from wellmargin.reliability.mixture import MixtureState
from wellmargin.reliability.series import Centres
from wellmargin.reliability.summary import Frame

# Failure regions that are known already: their likeliest points, or those of a series system.
KnownRegions = list[list[float]] | list[Centres]


class Tag(TypedDict, total=False):
    """What the flows around an estimator add to its tasks, so that each finds its problem."""

    # Which of a job's limit states, or which several of them together.
    subject: int
    states: list[int]
    # Whether it is about the leak of that limit state's threads instead.
    leak: bool
    # The row of the governing depth, and whether every joint is sampled instead of that one.
    station: int
    series: bool
    # Where subset runs are led.
    regions: KnownRegions | None


class PilotTask(Tag):
    step: Literal["pilot"]
    trials: int
    # Whether to take Sobol points.
    even: NotRequired[bool]


class ConstantTask(Tag):
    step: Literal["constant"]


class ExploreTask(Tag):
    step: Literal["explore"]
    negligible: float


class DesignPointsTask(Tag):
    step: Literal["design_points"]
    tolerance: float


class CurvaturesTask(Tag):
    step: Literal["curvatures"]
    point: LikeliestPoint


class _Sampling(Tag):
    # Samples, or runs of `size` samples. `stopping.sample` sets it for each chunk.
    trials: NotRequired[int]
    # Whether a kernel takes them. It sets that too.
    compiled: NotRequired[bool]


class MonteCarloTask(_Sampling):
    step: Literal["monte_carlo"]
    frames: dict[str, Frame]


class SubsetTask(_Sampling):
    step: Literal["subset"]
    size: int


class ImportanceTask(_Sampling):
    step: Literal["importance"]
    mixture: MixtureState


class SeriesTask(_Sampling):
    step: Literal["series"]
    size: int
    # For each limit state in the series.
    centres: list[Centres]


SamplingTask = MonteCarloTask | SubsetTask | ImportanceTask | SeriesTask
# Those that any problem can run.
ProblemTask = (
    PilotTask
    | ConstantTask
    | ExploreTask
    | DesignPointsTask
    | CurvaturesTask
    | MonteCarloTask
    | SubsetTask
    | ImportanceTask
)
