"""What the chunks of a selection job are asked, and what they give. Both are stored as JSON."""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

from wellmargin.diagnostics import Diagnostic
from wellmargin.selection.documents import FactorDemand, RiskDemand

Basis = Literal["factors", "risk"]
BASES: tuple[Basis, ...] = ("factors", "risk")
Scalable = Literal["yield_strength", "wall"]
# A `Plan`, whose sections JSON turns into lists.
WrittenPlan = Sequence[Sequence[int]]


class Verdict(TypedDict):
    # Cells, as indices between the layout's edges.
    failing: list[int]
    # Utilisation, or probability over its target, at the governing point.
    ratio: NotRequired[float]
    warnings: NotRequired[list[Diagnostic]]
    # Of a screen: the cells that fail even with the lightest pipe hanging below.
    unlikely: NotRequired[list[int]]


class FactorVerdict(Verdict, total=False):
    demand: FactorDemand
    # Says that another string would then fail, or that this one could not be run.
    harm: str
    # Of a screen: as `load_ranges` gives them.
    ranges: list[list[float]]


class RiskVerdict(Verdict, total=False):
    # Left out if first-order figures alone rule the plan out.
    demand: RiskDemand
    # The requirements whose worst joints are likeliest to fail.
    nearest: list[int]


class Verdicts(TypedDict, total=False):
    """On one plan."""

    factors: FactorVerdict
    risk: RiskVerdict


class Screen(Verdicts, total=False):
    """On one candidate as the whole string."""

    # In place of verdicts, why it cannot be run in this well.
    error: str
    # Whether the well's H₂S rules it out anywhere. Those cells are among its failing ones.
    cracks: bool


class ScreenTask(TypedDict):
    """Gives a `Screen` for each candidate."""

    step: Literal["screen"]
    candidates: list[int]


class SearchTask(TypedDict):
    """Gives the cheapest plan found by design factors, or None."""

    step: Literal["search"]
    screens: list[Screen]


class RelaxTask(TypedDict):
    """Gives, by candidate and cell, whether it could pass if its loads changed by `ranges`."""

    step: Literal["relax"]
    candidates: list[int]
    # Of effective force and of differential pressure, by load case.
    ranges: list[list[float]]


class FactorsTask(TypedDict):
    """Gives a `FactorVerdict` for each plan."""

    step: Literal["factors"]
    plans: Sequence[WrittenPlan]


class FirstOrderTask(TypedDict):
    """Gives, by requirement and cell, the first-order probability over the target."""

    step: Literal["first_order"]
    plan: WrittenPlan
    # Indices of requirements.
    states: list[int]


class SampleTask(TypedDict):
    """Gives the `RiskVerdict` of one requirement."""

    step: Literal["sample"]
    plan: WrittenPlan
    state: int


class WholeStringTask(TypedDict):
    """Gives the `WholeString` of one requirement."""

    step: Literal["whole_string"]
    plan: WrittenPlan
    state: int


class LeastTask(TypedDict):
    """Gives the least value with which the candidate would pass, in SI, or None."""

    step: Literal["least"]
    candidate: int
    property: Scalable


SelectionTask = (
    ScreenTask | RelaxTask | FactorsTask | FirstOrderTask | SampleTask | WholeStringTask | LeastTask
)
