"""The design factor that gives one situation a target probability (Bjørndal, section 4.4.2).

Each situation's strength is scaled until it just meets the target. Its nominal safety factor
then, at the depth and by the models that govern its design check, is the factor it needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypedDict

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.documents.jobs import JobRequest
from wellmargin.estimation.rounds import within_chunk
from wellmargin.estimation.stopping import Goal
from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.reliability.form import FARTHEST, design_points
from wellmargin.reliability.problem import Outcome
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.chosen import analyses_of
from wellmargin.risk.depth_search import DepthSearch
from wellmargin.risk.documents import (
    CalibrationRequest,
    Situation,
)
from wellmargin.risk.limit_state import Finding, LimitStateAnalysis
from wellmargin.risk.problems import NamedProblem, PipeProblem

_FACTORS = (0.05, 50.0)
_COV = 0.01
_ATTEMPTS = 6
# Within this factor of its own strength, a pipe stays in much the same regime of collapse.
_NEAR = 1.25


class _LoadAndResistance(NamedProblem):
    def __init__(self, load: Quantity, resistance: Quantity, request: JobRequest) -> None:
        self.load, self.resistance = load, resistance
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


class Need(TypedDict):
    """What one situation needs to meet the target."""

    # Nominal strength over nominal load.
    factor: float
    # The load at the likeliest failure, over the nominal load.
    load: float
    # The first-order index at which sampling then gives the target.
    aim: float


@dataclass
class DesignCase:
    source: NamedProblem | StringLimitState
    mode: Mode
    # At the point that governs its design check.
    nominal_load: float
    nominal_strength: float
    probability: float = 1.0

    def designed_to(self, factor: float) -> LimitStateAnalysis:
        """With every strength scaled so that nominal strength over nominal load is this factor."""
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
        analysis, rng = self.designed_to(factor), np.random.default_rng(seed)
        if analysis.along:
            rough = DepthSearch.of(analysis.along, analysis.grid, rng).rough.max()
            return float(np.clip(-ndtri(rough), -FARTHEST, FARTHEST))
        found = design_points(analysis.problem(0), rng, tolerance=1e-5)
        if point := found["closest"]:
            return point["beta"]
        return -FARTHEST if found["origin_fails"] else FARTHEST

    def sampled(self, factor: float, rng: np.random.Generator) -> Finding:
        analysis = self.designed_to(factor)
        return within_chunk(
            analysis.flow("auto", Goal(target_cov=_COV, budget=6)), analysis.work, rng
        )

    def design_load(self, finding: Finding, seed: int) -> float | None:
        """The load at the likeliest failure."""
        problem, by_depth = finding.problem, finding.by_depth
        if by_depth:
            point = next(iter(by_depth["points"]), None)
        else:
            point = design_points(problem, np.random.default_rng(seed), tolerance=1e-5)["closest"]
        load = problem.evaluate(np.array(point["u"])[:, None]).load if point else None
        return float(load[0]) if load is not None and load[0] > 0 else None

    @property
    def variables(self) -> list[Variable]:
        if isinstance(self.source, StringLimitState):
            return [each for read in self.source.read.values() for each in read.values()]
        return self.source.variables

    def need(self, target: float, seed: int, rng: np.random.Generator) -> Need | None:
        """The design factor that just meets a target; None if none from 0.05 to 50 is found to.

        It solves β(factor) = −Φ⁻¹(target/p) by FORM, where p is the load's probability. It then
        moves that aim for as long as sampling shows it to be off (derived).

        Args:
            target: The probability of failure, under p/2.
            seed: Of the searches, so that β is the same function of the factor throughout.
            rng: The stream for sampling.

        By hand, a fixed load on a normal strength with a COV of 0.1 needs 1/(1 − 0.1·β), and a
        target of 0.001 has β = 3.090.

        >>> strength = {"distribution": "normal", "mean": 100, "std": 10}
        >>> situation = {"name": "a", "mode": "burst", "load": 50, "resistance": strength}
        >>> job = {"kind": "calibration", "units": "field", "target_pf": 1e-3}
        >>> request = CalibrationRequest.parse(job | {"situations": [situation]})
        >>> case = design_case(request.situations[0], request)
        >>> round(case.need(1e-3, 0, np.random.default_rng(0))["factor"], 3)
        1.447
        """
        aim = -float(ndtri(target / self.probability))
        tolerance = 1e-4 if isinstance(self.source, StringLimitState) else 1e-8
        factor: float | None = 1.2
        for _ in range(_ATTEMPTS):

            def excess(log_factor: float, aim: float = aim) -> float:
                return self.beta(float(np.exp(log_factor)), seed) - aim

            if (factor := _root(excess, factor or 1.0, tolerance)) is None:
                return None
            finding = self.sampled(factor, rng)
            pf, cov = finding.estimate.pf, finding.estimate.cov
            if not pf or cov is None:
                return None
            if abs(np.log(pf / target)) < max(3.5 * cov, _COV):
                # Without a likeliest failure there is no reason to put the factor on the load.
                load = self.design_load(finding, seed) or self.nominal_load
                return {"factor": factor, "load": load / self.nominal_load, "aim": aim}
            aim += float(ndtri(pf / self.probability) - ndtri(target / self.probability))
        return None


def design_case(situation: Situation, request: CalibrationRequest) -> DesignCase:
    """A situation's limit state, with the load and strength that govern its design check."""
    written = situation.limit_state
    if written is None:
        assert situation.load and situation.resistance and situation.mode
        load = situation.load
        if request.level == 4:
            load = Quantity.of(load.measure, float(load.nominal))
        plain = _LoadAndResistance(load, situation.resistance, request)
        return DesignCase(
            plain, situation.mode, float(load.nominal), float(situation.resistance.nominal)
        )
    (analysis,) = analyses_of(written, request, request.well, request.level)
    if analysis.scope == "string":
        raise written.error("scope", "a design situation is one joint")
    mode, along = written.mode, analysis.along
    models = modes.SURVIVAL_MODELS if along and along.case.survival else modes.WORKING_STRESS_MODELS
    if along:
        parts = modes.MODELS[mode][models[mode]].reads
        joints = [along.nominal_joint(along.in_section(each), parts) for each in along.sections]
    else:
        assert isinstance(analysis.source, PipeProblem)
        joints = [analysis.source.nominal_joint]
    source = analysis.source
    assert isinstance(source, StringLimitState | PipeProblem)
    demands = (_checked_demand(joint, mode, models[mode], source.model) for joint in joints)
    loads, strengths = np.hstack([np.reshape(np.broadcast_arrays(*d), (2, -1)) for d in demands])
    worst = int(np.argmax(loads / np.maximum(strengths, 1e-9)))
    return DesignCase(
        analysis.source, mode, float(loads[worst]), float(strengths[worst]), analysis.probability
    )


def _checked_demand(joint: Joint, mode: Mode, checked_by: str, sampled_by: str) -> modes.Demand:
    """Return a check's load and strength, among the limits that the sampled model also has.

    A factor against rupture would be too low if it were found over a thread's leak resistance.
    """
    if not modes.MODELS[mode][sampled_by].of_body:
        return modes.demand(modes.limits_of(joint, mode, sampled_by))
    limits = modes.limits_of(joint, mode, checked_by)
    if modes.leaves_out_leak(joint.pipe, mode, sampled_by, joint.options):
        limits = [limit for limit in limits if limit.name != "thread_leak"]
    return modes.demand(limits)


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
