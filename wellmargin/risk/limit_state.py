"""A limit state from request to estimate: where along a string, which method, what scope."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.documents.jobs import (
    ExpressionLimitState,
    JobRequest,
    PipeLimitState,
    Scope,
    WellLimitStates,
)
from wellmargin.documents.well import Well
from wellmargin.errors import InputError
from wellmargin.estimation import automatic, methods
from wellmargin.estimation.methods import Spreads
from wellmargin.estimation.rounds import Flow, one, tagged
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe.models import MODES
from wellmargin.reliability.form import first_order_probability
from wellmargin.reliability.tally import Estimate, Tally
from wellmargin.risk.depth_search import confirmed, search_depths
from wellmargin.risk.problems import ExpressionProblem, NamedProblem, PipeProblem
from wellmargin.risk.string_problems import JointProblem, StringLimitState, StringProblem
from wellmargin.well.grid import Grid


@dataclass
class Finding:
    estimate: Estimate
    problem: NamedProblem
    spreads: Spreads
    by_depth: Json | None


class LimitStateAnalysis:
    """One limit state: a fixed problem, or a string along which the joint is still to be found."""

    def __init__(self, source: NamedProblem | StringLimitState, scope: Scope = "point") -> None:
        self.source, self.scope = source, scope
        self.along = source if isinstance(source, StringLimitState) else None
        self.probability = self.along.case.probability if self.along else 1.0
        self.notes = source.notes
        self._joints: dict[int, JointProblem] = {}

    @cached_property
    def grid(self) -> Grid:
        assert self.along
        return self.along.joints if self.scope == "string" else self.along.searched

    @cached_property
    def series(self) -> StringProblem:
        assert self.along
        return StringProblem(self.along)

    def problem(self, station: int) -> NamedProblem:
        if isinstance(self.source, NamedProblem):
            return self.source
        if station not in self._joints:
            self._joints[station] = JointProblem(self.source, self.grid.pick(station))
        return self._joints[station]

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        if task["step"] != "locate":
            problem = self.series if task.get("series") else self.problem(task["station"])
            return methods.run_task(problem, task, rng)
        by_depth, station = None, task["station"]
        if self.along and station is None and not self.along.is_one_depth:
            by_depth = confirmed(self.along, self.grid, search_depths(self.along, self.grid), rng)
            station = by_depth["governing"]
        problem = self.problem(station or 0)
        pilot = methods.run_task(problem, methods.pilot_task(problem, task["pilot"]), rng)
        return {"by_depth": by_depth, "station": station or 0, "pilot": pilot}

    def locate(self, pilot: int, station: int | None = None) -> Flow[Json]:
        """Finds the governing joint, and takes a plain sample of it for the distributions."""
        located: Json = yield from one({"step": "locate", "pilot": pilot, "station": station})
        return located

    def flow(self, method: str, goal: Goal, station: int | None = None) -> Flow[Finding]:
        if goal.target_pf is not None:
            goal = replace(goal, target_pf=goal.target_pf / self.probability)
        located = yield from self.locate(
            {"auto": 64_000, "monte_carlo": 8_000}.get(method, 16_000), station
        )
        problem, spreads = self.problem(located["station"]), Spreads(located["pilot"])
        if self.scope == "string":
            flow = self._any_joint(method, goal, problem, spreads, located["by_depth"])
        else:
            flow = _one_joint(method, goal, problem, spreads)
        estimate = yield from tagged(flow, {"station": located["station"]})
        if method == "auto" and located["by_depth"]:
            estimate.evaluations += located["by_depth"]["evaluations"]
        return Finding(estimate.scaled(self.probability), problem, spreads, located["by_depth"])

    def _any_joint(
        self, method: str, goal: Goal, worst: NamedProblem, spreads: Spreads, by_depth: Json
    ) -> Flow[Estimate]:
        series, whole = self.series, {"series": True}
        if not series.dimension:
            return (yield from tagged(methods.constant(), whole))
        if method == "subset":
            return (yield from tagged(methods.subset(series, goal), whole))
        if method == "monte_carlo":
            return (yield from tagged(methods.plain_sampling(series, goal, None), whole))
        spent = 0
        if method == "auto":
            task = methods.pilot_task(series, 20_000) | whole
            pilot = Tally(**(yield from one(task | {"step": "monte_carlo", "frames": {}}))["tally"])
            if automatic.is_common(series, pilot, goal) or not worst.dimension:
                return (
                    yield from tagged(automatic.common_failure(series, goal, pilot, None), whole)
                )
            spent = pilot.evaluations * series.members
        report = yield from automatic.survey(
            replace(goal, negligible=goal.negligible / series.members)
        )
        if report["mixture"] is None:
            estimate = automatic.bound(report, spreads.pilot)
            assert estimate.interval is not None
            estimate.interval = estimate.interval[0], min(estimate.interval[1] * series.members, 1)
        else:
            estimate = yield from self._union(goal, report, by_depth)
        estimate.design_points = report["points"]
        estimate.evaluations += spent + report["evaluations"]
        return estimate

    def _union(self, goal: Goal, report: Json, by_depth: Json) -> Flow[Estimate]:
        betas, points = np.array(by_depth["betas"]), np.array(by_depth["points"])
        task = {
            "step": "union",
            "series": True,
            "centres": (points * (betas > 0)).tolist(),
            "probabilities": first_order_probability(betas).tolist(),
            "mixture": report["mixture"],
        }
        estimate, _ = yield from methods.weighted_sampling(
            task, self.series.cost / 2, 10.0, goal, least=4_000
        )
        estimate.steps.append(
            f"Each sample forced one of {self.series.members} joints towards failure, "
            "in proportion "
            "to its first-order probability, and shared its weight with the joints that failed too."
        )
        estimate.cross_checks.append({"method": "worst_joint", "pf": report["trial"]})
        if estimate.interval and report["trial"] > 2 * estimate.interval[1]:
            estimate.status, estimate.interval = "precision_not_met", None
            estimate.warnings.append(
                "The worst joint alone came out likelier to fail; doubt this figure."
            )
        return estimate


def _one_joint(method: str, goal: Goal, problem: NamedProblem, spreads: Spreads) -> Flow[Estimate]:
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
            return methods.subset(problem, goal)
    return automatic.automatic(problem, goal, spreads)


def analyses_of(
    written: WellLimitStates | PipeLimitState | ExpressionLimitState,
    request: JobRequest,
    well: Well | None,
    level: int,
    scope: Scope = "point",
    more_depths: tuple[float, ...] = (),
) -> list[LimitStateAnalysis]:
    """One subject for each string, load case and mode that a limit state selects."""
    if not isinstance(written, WellLimitStates):
        if scope == "string":
            raise InputError("/scope", "only a limit state of a well has a string")
        if isinstance(written, PipeLimitState):
            return [LimitStateAnalysis(PipeProblem(written, request, level))]
        if level == 4:
            raise InputError("/level", "an expression has no separate load to hold at nominal")
        return [LimitStateAnalysis(ExpressionProblem(written, request))]
    if well is None:
        raise InputError("/well", "a limit state of a well needs it")
    scope = written.scope or scope
    if scope == "string" and written.depth is not None:
        raise written.error("depth", "the scope `string` covers every depth")
    strings = (
        [well.string(written.string, f"{written.pointer}/string")]
        if written.string
        else well.strings
    )
    chosen = [
        (string, case, mode)
        for string in strings
        for case in string.load_cases
        if written.load_case in (None, case.name)
        for mode in ([written.mode] if written.mode else MODES)
    ]
    if not chosen:
        known = ", ".join(case.name for string in strings for case in string.load_cases) or "none"
        raise written.error("load_case", f"no such load case; the choices are: {known}")
    if len(chosen) > limits.LIMIT_STATES:
        raise written.error(None, f"selects more than {limits.LIMIT_STATES} limit states")
    return [
        LimitStateAnalysis(
            StringLimitState(request, well, *each, written, level, written.depth, more_depths),
            scope,
        )
        for each in chosen
    ]
