"""A limit state from request to estimate: where along a string, which method, what scope."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypedDict

import numpy as np

from wellmargin.diagnostics import critical
from wellmargin.documents.jobs import Scope
from wellmargin.documents.results import Extent, ProbabilityBasis, probability_basis
from wellmargin.estimation import automatic, methods
from wellmargin.estimation.chunks import ProblemResult, run_pilot, run_task
from wellmargin.estimation.methods import Spreads
from wellmargin.estimation.rounds import Flow, one, tagged
from wellmargin.estimation.series import weighted_series
from wellmargin.estimation.stopping import Goal
from wellmargin.estimation.tasks import ProblemTask, SeriesTask, Tag
from wellmargin.reliability.form import LikeliestPoint, first_order_probability
from wellmargin.reliability.monte_carlo import Pilot
from wellmargin.reliability.series import Centres, SeriesSample, series_sampling
from wellmargin.reliability.tally import Estimate
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.problems import NamedProblem
from wellmargin.risk.string_problems import AnyJoint, JointProblem
from wellmargin.well.grid import Grid

# The plain samples that give the distributions of load and strength, by method.
_PILOTS = {"auto": 64_000, "monte_carlo": 8_000}
_PILOT, _EVEN_PILOT = 16_000, 8_192
# From this first-order probability of one joint, a string is sampled plainly.
_COMMON = 0.05
# No first-order figure is this many times too high, unless its search was misled.
_MISLED = 1e3


class WorstJoint(NamedTuple):
    """A quick figure for the governing joint alone, and its interval's lower end."""

    pf: float
    low: float


class ByDepth(TypedDict):
    """What the depth search found."""

    # The row of the grid that is likeliest to fail.
    governing: int
    # By row: `DepthSearch.rough` and `DepthSearch.betas`.
    rough: list[float]
    betas: list[float]
    # At the governing depth: whether failure is clear of any step, and its design points.
    plain: bool
    points: list[LikeliestPoint]
    centres: Centres | None
    # With the scope `string`. Stored, it is a plain list.
    worst_joint: WorstJoint | None
    evaluations: int


class LocateTask(Tag):
    step: Literal["locate"]
    # The most samples in the pilot, and whether they are Sobol points.
    pilot: int
    even: bool


class Located(TypedDict):
    by_depth: ByDepth | None
    station: int
    pilot: Pilot


LimitStateTask = LocateTask | SeriesTask | ProblemTask


@dataclass
class Finding:
    estimate: Estimate
    problem: NamedProblem
    spreads: Spreads
    by_depth: ByDepth | None


class LimitStateAnalysis:
    """One limit state: a fixed problem, or a string along which the joint is still to be found."""

    def __init__(self, source: NamedProblem | StringLimitState, scope: Scope = "point") -> None:
        self.source, self.scope = source, scope
        self.along = source if isinstance(source, StringLimitState) else None
        self.probability = self.along.case.probability if self.along else 1.0
        self.notes = source.notes
        self._joints: dict[int, JointProblem] = {}
        self._series: dict[tuple[int | None, bool], AnyJoint] = {}

    @cached_property
    def grid(self) -> Grid:
        assert self.along
        return self.along.joints if self.scope == "string" else self.along.searched

    @property
    def basis(self) -> ProbabilityBasis:
        if isinstance(self.source, NamedProblem) and self.source.echo["type"] != "pipe":
            is_window = self.source.echo["type"] == "window"
            return probability_basis("section" if is_window else "expression", "load", "once")
        extent: Extent = "string" if self.scope == "string" else "joint"
        return probability_basis(extent, "year" if self.probability < 1 else "load")

    @property
    def cost(self) -> float:
        """Of one plain sample, roughly, without building anything."""
        if isinstance(self.source, NamedProblem):
            return self.source.cost
        return self.source.cost(whole=self.scope == "string")

    def problem(self, station: int) -> NamedProblem:
        if isinstance(self.source, NamedProblem):
            return self.source
        if station not in self._joints:
            self._joints[station] = JointProblem(self.source, self.grid.pick(station))
        return self._joints[station]

    def series(self, station: int | None, *, conditioned: bool) -> AnyJoint:
        """The joint at one row of the grid, or with None every joint."""
        assert self.along
        if (key := (station, conditioned)) not in self._series:
            only = None if station is None else self.grid.pick([station])
            self._series[key] = AnyJoint([self.along], only=only, conditioned=conditioned)
        return self._series[key]

    def work(self, task: LimitStateTask, rng: np.random.Generator) -> Located | ProblemResult:
        if task["step"] == "locate":
            return self._locate(task, rng)
        station = None if task.get("series") else task["station"]
        if task["step"] == "series":
            return run_series(self.series(station, conditioned=True), task, rng)
        problem = self.series(None, conditioned=False) if station is None else self.problem(station)
        return run_task(problem, task, rng)

    def _locate(self, task: LocateTask, rng: np.random.Generator) -> Located:
        by_depth = self._search(self.along, rng) if self.along else None
        station = by_depth["governing"] if by_depth else 0
        problem = self.problem(station)
        pilot = methods.pilot_task(problem, task["pilot"]) | {"even": task["even"]}
        return {
            "by_depth": by_depth,
            "station": station,
            "pilot": run_pilot(problem, pilot, rng),
        }

    def _search(self, along: StringLimitState, rng: np.random.Generator) -> ByDepth:
        search = DepthSearch.of(along, self.grid, rng)
        row, whole = search.governing(rng), self.scope == "string"
        worst = None
        if whole and (alone := search.trial(row, rng)).interval and alone.pf is not None:
            worst = WorstJoint(alone.pf, alone.interval[0])
        return {
            "governing": row,
            "rough": [float(f"{each:.4g}") for each in search.rough],
            "betas": search.betas.round(6).tolist(),
            "plain": search.is_plain(row),
            "points": search.design_points(row),
            "centres": search.centres(None if whole else row),
            "worst_joint": worst,
            "evaluations": search.evaluations,
        }

    def locate(self, pilot: int, *, even: bool = False) -> Flow[Located]:
        """Finds the governing joint, and takes a plain sample of it for the distributions."""
        located: Located = yield from one(LocateTask(step="locate", pilot=pilot, even=even))
        return located

    def flow(self, method: str, goal: Goal) -> Flow[Finding]:
        if goal.target_pf is not None:
            goal = replace(goal, target_pf=goal.target_pf / self.probability)
        even = self.along is not None and method in ("auto", "importance_sampling")
        located = yield from self.locate(
            _EVEN_PILOT if even else _PILOTS.get(method, _PILOT), even=even
        )
        problem, spreads = self.problem(located["station"]), Spreads(located["pilot"])
        by_depth = located["by_depth"]
        if by_depth and self.scope == "string":
            flow = tagged(self._any_joint(method, goal, by_depth), {"series": True})
        elif by_depth and problem.dimension:
            flow = self._one_joint(method, goal, problem, spreads, by_depth)
        else:
            flow = _of_problem(method, goal, problem, spreads)
        estimate = yield from tagged(flow, {"station": located["station"]})
        if by_depth and self.scope != "string":
            self._check_depth(estimate, by_depth)
        if by_depth and even:
            estimate.evaluations += by_depth["evaluations"] + spreads.pilot.evaluations
        return Finding(estimate.scaled(self.probability), problem, spreads, by_depth)

    def _check_depth(self, estimate: Estimate, by_depth: ByDepth) -> None:
        """If the depth that looked likeliest proves far safer, another may be the one to fear."""
        elsewhere = self.grid.md != self.grid.md[by_depth["governing"]]
        betas = np.array(by_depth["betas"], dtype=float)[elsewhere]
        likeliest = float(first_order_probability(np.fmin.reduce(betas, initial=np.inf)))
        sampled = estimate.interval and estimate.estimator != "bound"
        if sampled and estimate.interval and likeliest > _MISLED * estimate.interval[1]:
            estimate.doubt("the first-order figure at another depth", likeliest)

    def _weighted(self, station: int | None, goal: Goal, by_depth: ByDepth) -> Flow[Estimate]:
        centres = by_depth["centres"]
        rough = sum(centres["parts"]) if centres else 0.0
        if not centres or rough < goal.negligible:
            estimate = automatic.bound_of(rough)
        else:
            series = self.series(station, conditioned=True)
            estimate, _ = yield from weighted_series(series, [centres], goal)
            estimate.steps.append(_sampled_how(series, len(centres["parts"])))
            estimate.cross_checks.append({"method": "first_order", "pf": min(rough, 1.0)})
        estimate.steps.insert(0, _SEARCHED_HOW)
        estimate.design_points = by_depth["points"]
        return estimate

    def _one_joint(
        self, method: str, goal: Goal, problem: NamedProblem, spreads: Spreads, by_depth: ByDepth
    ) -> Flow[Estimate]:
        station, pilot = by_depth["governing"], spreads.pilot
        if method in ("form", "sorm"):
            if by_depth["plain"]:
                estimate = yield from methods.approximation(problem, method, pilot)
            else:
                estimate = _first_order_at_step(method, by_depth)
            sampled = yield from self._weighted(station, methods.OPINION, by_depth)
            methods.check_approximation(estimate, sampled)
            return estimate
        if method == "subset":
            check = self._weighted(station, methods.OPINION, by_depth)
            return (yield from methods.checked_subset(problem, goal, check))
        if method == "monte_carlo":
            return (yield from _of_problem(method, goal, problem, spreads))
        if automatic.is_common(problem, pilot, goal) and (method == "auto" or pilot.mean > 0.5):
            return (yield from automatic.common_failure(problem, goal, pilot, spreads))
        estimate = yield from self._weighted(station, goal, by_depth)
        automatic.check_against_pilot(estimate, pilot)
        if method == "auto" and estimate.status != "converged" and estimate.warnings:
            report = yield from automatic.survey(goal)
            second = yield from automatic.rare_failure(problem, goal, spreads, report)
            second.steps.insert(0, "Sampling around the regions first found was in doubt.")
            second.evaluations += estimate.evaluations
            if estimate.pf and estimate.interval:
                second.require_at_least("importance sampling", estimate.pf, estimate.interval[0])
            return second
        return estimate

    def _any_joint(self, method: str, goal: Goal, by_depth: ByDepth) -> Flow[Estimate]:
        series = self.series(None, conditioned=False)
        if not series.dimension:
            return (yield from methods.constant())
        if method == "subset":
            second = self._weighted(None, methods.OPINION, by_depth)
            regions = [by_depth["centres"]] if by_depth["centres"] else []
            estimate = yield from methods.checked_subset(series, goal, second, regions)
        elif method == "monte_carlo" or max(by_depth["rough"]) > _COMMON:
            estimate = yield from methods.plain_sampling(series, goal, None)
        else:
            estimate = yield from self._weighted(None, goal, by_depth)
        if by_depth["worst_joint"]:
            worst = WorstJoint(*by_depth["worst_joint"])
            estimate.cross_checks.append({"method": "worst_joint", "pf": worst.pf})
            estimate.require_at_least("its worst joint alone", worst.pf, worst.low)
        return estimate


def run_series(series: AnyJoint, task: SeriesTask, rng: np.random.Generator) -> SeriesSample:
    """One chunk of weighted runs around the task's centres."""
    proposal = series.proposal(task["centres"])
    compiled = task.get("compiled", False)
    return series_sampling(series, rng, task["trials"], task["size"], proposal, compiled=compiled)


_SEARCHED_HOW = (
    "Each depth was searched for its likeliest failure, on each side of every uncertain step that "
    "can reach it, and a widened scan looked for what that missed."
)


def _sampled_how(series: AnyJoint, regions: int) -> str:
    text = f"Scrambled Sobol points were drawn around {regions} region(s), and some far wider."
    if series.members > 1:
        text += f" Each sample judged all {series.members} joints."
    return text + " The model factor was integrated exactly." * (series.factor is not None)


def _first_order_at_step(method: str, by_depth: ByDepth) -> Estimate:
    row = by_depth["governing"]
    estimate = Estimate(
        method, evaluations=by_depth["evaluations"], design_points=by_depth["points"]
    )
    if method == "sorm" or not np.isfinite(beta := by_depth["betas"][row]):
        estimate.warnings.append(
            critical(
                "no_probability",
                f"An uncertain step bounds the failure region, which {method.upper()} cannot "
                "follow; use `auto`.",
            )
        )
        return estimate
    estimate.pf, estimate.beta = float(first_order_probability(beta)), beta
    estimate.status = "converged"
    estimate.steps.append("Each side of an uncertain step was searched on its own.")
    estimate.warnings.append(methods.approximate(method))
    return estimate


def _of_problem(method: str, goal: Goal, problem: NamedProblem, spreads: Spreads) -> Flow[Estimate]:
    if not problem.dimension:
        return methods.constant()
    match method:
        case "monte_carlo":
            return methods.plain_sampling(problem, goal, spreads, spreads.pilot.mean)
        case "form" | "sorm":
            return methods.approximation(problem, method, spreads.pilot)
        case "importance_sampling":
            return methods.importance(problem, goal)
        case "subset":
            return methods.checked_subset(
                problem, goal, methods.importance(problem, methods.OPINION)
            )
    return automatic.automatic(problem, goal, spreads)
