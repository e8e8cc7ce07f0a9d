"""Calibration jobs: the design factors with which several situations meet a target probability."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

import numpy as np
import scipy

from wellmargin.analyses.job import Job
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical, restored
from wellmargin.documents.results import Interval, probability_basis
from wellmargin.estimation.rounds import Flow, Round
from wellmargin.pipe.models import Mode
from wellmargin.reliability.intervals import reliability_index
from wellmargin.risk.calibration import Need, design_case
from wellmargin.risk.documents import (
    CalibrationRequest,
    CalibrationResult,
    SituationResult,
)
from wellmargin.risk.results import variable_used

_SCOPE = "The factors hold only for designs like these situations, and for one joint."


class RequiredTask(TypedDict):
    """Gives a situation's `Need`, or None if no factor meets the target."""

    step: Literal["required"]
    case: int


class BetasTask(TypedDict):
    """Gives a situation's first-order index at each design factor."""

    step: Literal["betas"]
    case: int
    factors: list[float]


class ReachedTask(TypedDict):
    step: Literal["reached"]
    case: int
    factor: float


class Reached(TypedDict):
    """The sampled probability of a situation that is designed exactly to a factor."""

    pf: float | None
    interval: Interval | None
    md: float | None
    warnings: list[Diagnostic]


class CalibrationJob(Job[CalibrationRequest]):
    request_model = CalibrationRequest
    result_types = (CalibrationResult,)

    def prepare(self) -> None:
        self.cases = [design_case(each, self.request) for each in self.request.situations]
        for case, situation in zip(self.cases, self.request.situations, strict=True):
            if not (case.nominal_load > 0 and case.nominal_strength > 0):
                raise situation.error(None, "its nominal load and strength must both be positive")
            if not case.variables:
                raise situation.error(None, "nothing in it is uncertain")
            if self.request.target_pf >= case.probability / 2:
                raise situation.error(None, "its load is too rare to need a factor for this target")

    def work(
        self, task: RequiredTask | BetasTask | ReachedTask, rng: np.random.Generator
    ) -> Need | list[float] | Reached | None:
        case, seed = self.cases[task["case"]], int(rng.integers(2**32))
        if task["step"] == "betas":
            return [case.beta(factor, seed) for factor in task["factors"]]
        if task["step"] == "reached":
            finding = case.sampled(task["factor"], rng)
            estimate = finding.estimate
            return {
                "pf": estimate.pf,
                "interval": estimate.interval and list(estimate.interval),
                "md": finding.problem.echo.get("md") if finding.by_depth else None,
                "warnings": estimate.warnings,
            }
        return case.need(self.request.target_pf, seed, rng)

    def flow(self) -> Flow[Mapping[str, Any]]:
        request, indices = self.request, range(len(self.cases))
        first = [RequiredTask(step="required", case=k) for k in indices]
        needs: list[Need | None] = yield Round(first, (0.0, 0.7))
        warnings = [doubt for case in self.cases for doubt in case.source.warnings]
        factors: dict[Mode, float] = {}
        written: dict[Mode, float | dict[str, float]] = {}
        reached = [Reached(pf=None, interval=None, md=None, warnings=[])] * len(needs)
        if len(met := [need for need in needs if need]) == len(needs):
            for mode in dict.fromkeys(case.mode for case in self.cases):
                members = [k for k in indices if self.cases[k].mode == mode]
                weights = [request.situations[k].weight for k in members]
                factors[mode] = written[mode] = yield from self._common_factor(
                    members, weights, met
                )
                if request.format == "load_and_resistance":
                    load = float(np.average([met[k]["load"] for k in members], weights=weights))
                    written[mode] = {"load": load, "resistance": load / factors[mode]}
            tasks = [
                ReachedTask(step="reached", case=k, factor=factors[self.cases[k].mode])
                for k in indices
            ]
            reached = yield Round(tasks, (0.8, 1.0))
        situations: list[SituationResult] = []
        for situation, case, need, found in zip(
            request.situations, self.cases, needs, reached, strict=True
        ):
            if need is None:
                warnings.append(
                    critical(
                        "no_factor_found",
                        "no design factor up to 50 was found to give the target.",
                        where=situation.name,
                    )
                )
            if case.mode in factors and case.is_far_from(factors[case.mode]):
                warnings.append(
                    critical(
                        "pipe_far_from_factor",
                        "its pipe is far from this factor, and thicker or thinner "
                        "pipe collapses differently. Calibrate again with a pipe that is nearer.",
                        where=situation.name,
                    )
                )
            warnings += [doubt.at(where=situation.name) for doubt in restored(found["warnings"])]
            situations.append(
                {
                    "name": situation.name,
                    "mode": case.mode,
                    "required_design_factor": need["factor"] if need else None,
                    "load_factor": need["load"] if need else None,
                    "resistance_factor": need["load"] / need["factor"] if need else None,
                    "pf": found["pf"],
                    "pf_for": probability_basis(
                        "joint", "year" if case.probability < 1 else "load"
                    ),
                    "md": found["md"],
                    "beta": reliability_index(found["pf"]),
                    "interval": found["interval"],
                }
            )
        used = {each.name: each for case in self.cases for each in case.variables}
        result: CalibrationResult = {
            "design_factors": written or None,
            "target_pf": request.target_pf,
            "target_beta": reliability_index(request.target_pf),
            "situations": situations,
            "variables": [variable_used(each, self.units) for each in used.values()],
            **self.answer(
                warnings, [_SCOPE, *(n for case in self.cases for n in case.source.notes)]
            ),
        }
        return result

    def _common_factor(
        self, members: list[int], weights: list[float], needs: list[Need]
    ) -> Flow[float]:
        """The greatest factor needed, or the one with the least weighted sum of (β − aim)²."""
        least, most = (float(pick(needs[k]["factor"] for k in members)) for pick in (min, max))
        if self.request.fit == "envelope" or most - least < 1e-6:
            return most
        knots, fine = np.geomspace(least, most, 9), np.geomspace(least, most, 4001)
        tasks = [BetasTask(step="betas", case=k, factors=knots.tolist()) for k in members]
        betas = scipy.interpolate.CubicSpline(knots, (yield Round(tasks, (0.7, 0.8))), axis=1)(fine)
        misses = betas - np.array([needs[k]["aim"] for k in members])[:, None]
        return float(fine[np.argmin(np.array(weights) @ misses**2)])

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {"target_pf": result["target_pf"]}
