"""Calibration jobs: the design factors that give a target probability (Bjørndal, section 4.4.2).

Each situation's strength is scaled until it just meets the target. Its nominal safety factor
then, at the depth and by the models that govern its design check, is the factor it needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.analyses.job import Job
from wellmargin.arrays import Array, Json
from wellmargin.documents.jobs import JobRequest
from wellmargin.estimation.rounds import Flow, Round, within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe import modes
from wellmargin.pipe.models import Mode
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.reliability.form import FARTHEST, design_points
from wellmargin.reliability.intervals import reliability_index
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.documents import (
    CalibrationRequest,
    CalibrationResult,
    Situation,
    SituationResult,
)
from wellmargin.risk.limit_state import Finding, LimitStateAnalysis
from wellmargin.risk.problems import NamedProblem, PipeProblem
from wellmargin.risk.results import variable_used

_FACTORS = (0.05, 50.0)
_COV = 0.01
_ATTEMPTS = 6
# Within this factor of its own strength, a pipe stays in much the same regime of collapse.
_NEAR = 1.25
_SCOPE = "The factors hold only for designs like these situations, and for one joint."


class _LoadAndResistance(NamedProblem):
    def __init__(self, load: Quantity, resistance: Quantity, request: JobRequest) -> None:
        self.load, self.resistance, self.warnings = load, resistance, []
        variables = {q.variable.name: q.variable for q in (load, resistance) if q.variable}
        self.use(variables.values(), request.binder, 5)

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        draw = Draw(values)
        load, strength = draw(self.load), draw(self.resistance)
        return Outcome(strength - load, load, strength)


class _Scaled(NamedProblem):
    def __init__(self, problem: NamedProblem, scale: float) -> None:
        self.space, self.dimension, self.cost = problem.space, problem.dimension, problem.cost
        self.problem, self.scale = problem, scale

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        margin, load, strength = self.problem.outcome(values)
        assert strength is not None and load is not None
        scaled = self.scale * strength
        return Outcome(np.where(strength > 0, scaled - load, margin), load, scaled)


@dataclass
class _Case:
    source: NamedProblem | StringLimitState
    mode: Mode
    # At the point that governs its design check.
    nominal_load: float
    nominal_strength: float
    probability: float = 1.0

    def designed_to(self, factor: float) -> LimitStateAnalysis:
        source, scale = self.source, factor * self.nominal_load / self.nominal_strength
        return LimitStateAnalysis(
            source.scaled(scale) if isinstance(source, StringLimitState) else _Scaled(source, scale)
        )

    def is_far_from(self, factor: float) -> bool:
        """Whether scaling the strength to a factor may not stand for changing the pipe."""
        scale = factor * self.nominal_load / self.nominal_strength
        of_pipe = not isinstance(self.source, _LoadAndResistance)
        return of_pipe and self.mode == "collapse" and not 1 / _NEAR < scale < _NEAR

    def beta(self, factor: float, seed: int) -> float:
        """First-order, and along a string at the depth that is then likeliest to fail."""
        subject, rng = self.designed_to(factor), np.random.default_rng(seed)
        if subject.along:
            rough = DepthSearch.of(subject.along, subject.grid, rng).rough.max()
            return float(np.clip(-ndtri(rough), -FARTHEST, FARTHEST))
        problem = subject.problem(0)
        if points := design_points(problem, rng, tolerance=1e-5)["points"]:
            return float(points[0]["beta"])
        return FARTHEST if problem.margins(np.zeros((problem.dimension, 1)))[0] > 0 else -FARTHEST

    def sampled(self, factor: float, rng: np.random.Generator) -> Finding:
        subject = self.designed_to(factor)
        return within_chunk(
            subject.flow("auto", Goal(target_cov=_COV, budget=6)), subject.work, rng
        )

    def design_load(self, finding: Finding, seed: int) -> float | None:
        """The load at the likeliest failure."""
        problem, by_depth = finding.problem, finding.by_depth
        if by_depth:
            points = by_depth["points"]
        else:
            points = design_points(problem, np.random.default_rng(seed), tolerance=1e-5)["points"]
        load = problem.evaluate(np.array(points[0]["u"])[:, None]).load if points else None
        return float(load[0]) if load is not None and load[0] > 0 else None


class CalibrationJob(Job[CalibrationRequest]):
    request_model = CalibrationRequest
    result_types = (CalibrationResult,)

    def prepare(self) -> None:
        self.cases = [self._case(situation) for situation in self.request.situations]
        for case, situation in zip(self.cases, self.request.situations, strict=True):
            if not (case.nominal_load > 0 and case.nominal_strength > 0):
                raise situation.error(None, "its nominal load and strength must both be positive")
            if not _variables(case):
                raise situation.error(None, "nothing in it is uncertain")
            if self.request.target_pf >= case.probability / 2:
                raise situation.error(None, "its load is too rare to need a factor for this target")

    def _case(self, situation: Situation) -> _Case:
        request, written = self.request, situation.limit_state
        if written is None:
            assert situation.load and situation.resistance and situation.mode
            load = situation.load
            if request.level == 4:
                load = Quantity.of(load.measure, float(load.nominal))
            plain = _LoadAndResistance(load, situation.resistance, request)
            return _Case(
                plain, situation.mode, float(load.nominal), float(situation.resistance.nominal)
            )
        (subject,) = analyses_of(written, request, request.well, request.level)
        if subject.scope == "string":
            raise written.error("scope", "a design situation is one joint")
        mode, along = written.mode, subject.along
        if along:
            joints = [along.nominal_joint(along.in_section(each)) for each in along.sections]
        else:
            assert isinstance(subject.source, PipeProblem)
            joints = [subject.source.nominal_joint]
        models = (
            modes.SURVIVAL_MODELS if along and along.case.survival else modes.WORKING_STRESS_MODELS
        )
        demands = (modes.demand(modes.limits_of(joint, mode, models[mode])) for joint in joints)
        loads, strengths = np.hstack(
            [np.reshape(np.broadcast_arrays(*d), (2, -1)) for d in demands]
        )
        worst = int(np.argmax(loads / np.maximum(strengths, 1e-9)))
        return _Case(
            subject.source, mode, float(loads[worst]), float(strengths[worst]), subject.probability
        )

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        case, seed = self.cases[task["case"]], int(rng.integers(2**32))
        if task["step"] == "betas":
            return [case.beta(factor, seed) for factor in task["factors"]]
        if task["step"] == "reached":
            finding = case.sampled(task["factor"], rng)
            estimate = finding.estimate
            return {
                "pf": estimate.pf,
                "interval": estimate.interval,
                "md": finding.problem.echo.get("md") if finding.by_depth else None,
                "warnings": estimate.warnings,
            }
        return self._required(case, seed, rng)

    def _required(self, case: _Case, seed: int, rng: np.random.Generator) -> Json | None:
        """Solves by FORM, then moves its aim for as long as sampling shows it to be off."""
        target = self.request.target_pf
        aim = -float(ndtri(target / case.probability))
        tolerance = 1e-4 if isinstance(case.source, StringLimitState) else 1e-8
        factor: float | None = 1.2
        for _ in range(_ATTEMPTS):

            def excess(log_factor: float, aim: float = aim) -> float:
                return case.beta(float(np.exp(log_factor)), seed) - aim

            if (factor := _root(excess, factor or 1.0, tolerance)) is None:
                return None
            finding = case.sampled(factor, rng)
            pf, cov = finding.estimate.pf, finding.estimate.cov
            if not pf or cov is None:
                return None
            if abs(np.log(pf / target)) < max(3.5 * cov, _COV):
                # Without a likeliest failure there is no reason to put the factor on the load.
                load = case.design_load(finding, seed) or case.nominal_load
                return {"factor": factor, "load": load / case.nominal_load, "aim": aim}
            aim += float(ndtri(pf / case.probability) - ndtri(target / case.probability))
        return None

    def flow(self) -> Flow[Mapping[str, Any]]:
        request, indices = self.request, range(len(self.cases))
        needs = yield Round([{"step": "required", "case": k} for k in indices], (0.0, 0.7))
        warnings = [text for case in self.cases for text in case.source.warnings]
        factors: dict[Mode, float] = {}
        written: dict[Mode, float | dict[str, float]] = {}
        reached: list[Json] = [{"pf": None, "interval": None, "warnings": []}] * len(needs)
        if all(needs):
            for mode in dict.fromkeys(case.mode for case in self.cases):
                members = [k for k in indices if self.cases[k].mode == mode]
                weights = [request.situations[k].weight for k in members]
                factors[mode] = written[mode] = yield from self._common_factor(
                    members, weights, needs
                )
                if request.format == "load_and_resistance":
                    load = float(np.average([needs[k]["load"] for k in members], weights=weights))
                    written[mode] = {"load": load, "resistance": load / factors[mode]}
            tasks = [
                {"step": "reached", "case": k, "factor": factors[self.cases[k].mode]}
                for k in indices
            ]
            reached = yield Round(tasks, (0.8, 1.0))
        situations: list[SituationResult] = []
        for situation, case, need, found in zip(
            request.situations, self.cases, needs, reached, strict=True
        ):
            if need is None:
                warnings.append(
                    f"{situation.name}: no design factor up to 50 was found to give the target."
                )
            if case.mode in factors and case.is_far_from(factors[case.mode]):
                warnings.append(
                    f"{situation.name}: its pipe is far from this factor, and thicker or thinner "
                    "pipe collapses differently. Calibrate again with a pipe that is nearer."
                )
            warnings += [f"{situation.name}: {text}" for text in found["warnings"]]
            situations.append(
                {
                    "name": situation.name,
                    "mode": case.mode,
                    "required_design_factor": need and need["factor"],
                    "load_factor": need and need["load"],
                    "resistance_factor": need and need["load"] / need["factor"],
                    "pf": found["pf"],
                    "md": found.get("md"),
                    "beta": reliability_index(found["pf"]),
                    "interval": found["interval"],
                }
            )
        used = {each.name: each for case in self.cases for each in _variables(case)}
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
        self, members: list[int], weights: list[float], needs: list[Json]
    ) -> Flow[float]:
        least, most = (float(pick(needs[k]["factor"] for k in members)) for pick in (min, max))
        if self.request.fit == "envelope" or most - least < 1e-6:
            return most
        knots, fine = np.geomspace(least, most, 9), np.geomspace(least, most, 4001)
        tasks = [{"step": "betas", "case": k, "factors": knots.tolist()} for k in members]
        betas = scipy.interpolate.CubicSpline(knots, (yield Round(tasks, (0.7, 0.8))), axis=1)(fine)
        misses = betas - np.array([needs[k]["aim"] for k in members])[:, None]
        return float(fine[np.argmin(np.array(weights) @ misses**2)])

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {"target_pf": result["target_pf"]}


def _variables(case: _Case) -> list[Variable]:
    if isinstance(case.source, StringLimitState):
        return [each for read in case.source.read.values() for each in read.values()]
    return case.source.variables


def _root(excess: Callable[[float], float], start: float, tolerance: float) -> float | None:
    """The factor at which an excess that rises with its logarithm is zero, sought from `start`."""
    excess, (low, high) = cache(excess), np.log(_FACTORS)
    near = float(np.log(start))
    step = -0.1 if excess(near) > 0 else 0.1
    while low < near < high:
        far = float(np.clip(near + step, low, high))
        if (excess(far) > 0) != (excess(near) > 0):
            return float(np.exp(scipy.optimize.brentq(excess, near, far, xtol=tolerance)))
        near, step = far, 2 * step
    return None
