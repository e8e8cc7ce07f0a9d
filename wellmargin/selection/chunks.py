"""The chunks of a selection job."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.design.cautions import string_warnings, well_warnings
from wellmargin.errors import InputError
from wellmargin.selection.by_factors import FactorCheck, load_ranges
from wellmargin.selection.by_risk import RiskCheck
from wellmargin.selection.candidates import Candidates, Trial
from wellmargin.selection.optimiser import Choice, Plan
from wellmargin.selection.tasks import (
    BASES,
    FactorVerdict,
    RiskVerdict,
    Scalable,
    Screen,
    SelectionTask,
    WrittenPlan,
)

# A first-order probability this far over its target might still pass when sampled.
FIRST_ORDER_SLACK = 3.0
_FIRST_STATES = 2


def plan_of(written: WrittenPlan) -> Plan:
    """A plan as JSON gave it back, made hashable again."""
    return tuple(Choice(candidate, end) for candidate, end in written)


class SelectionWork:
    def __init__(
        self, candidates: Candidates, factors: FactorCheck | None, risk: RiskCheck | None
    ) -> None:
        self.candidates, self._factors, self._risk = candidates, factors, risk
        # The many chunks that judge one plan by risk come in a row, and change nothing in it.
        self._judged = lru_cache(maxsize=1)(candidates.build_alone)

    @property
    def factors(self) -> FactorCheck:
        assert self._factors is not None
        return self._factors

    @property
    def risk(self) -> RiskCheck:
        assert self._risk is not None
        return self._risk

    def run(self, task: SelectionTask, rng: np.random.Generator) -> object:
        match task["step"]:
            case "screen":
                return [self._screen(candidate, rng) for candidate in task["candidates"]]
            case "relax":
                return [self._relax(each, task["ranges"]) for each in task["candidates"]]
            case "factors":
                return [self.by_factors(plan_of(each)) for each in task["plans"]]
            case "first_order":
                trial = self._judged(plan_of(task["plan"]))
                asked = (self.risk.requirements[k] for k in task["states"])
                return [self.risk.first_order(trial, each).tolist() for each in asked]
            case "sample":
                trial = self._judged(plan_of(task["plan"]))
                return self.risk.sampled(trial, self.risk.requirements[task["state"]], rng)
            case "whole_string":
                trial = self._judged(plan_of(task["plan"]))
                return self.risk.whole_string(trial, self.risk.requirements[task["state"]], rng)
        return self._least(task["candidate"], task["property"], rng)

    def by_factors(self, plan: Plan) -> FactorVerdict:
        trial = self.candidates.build_alone(plan)
        assessment = self.factors.assess(trial)
        verdict = self.factors.verdict(assessment)
        verdict["failing"] = sorted({*verdict["failing"], *self.candidates.cracking_cells(trial)})
        if verdict["failing"]:
            return verdict | {"warnings": string_warnings(assessment)}
        if self.candidates.bystanders:
            trial = self.candidates.build(plan)
        if harm := self.factors.harm_to_others(trial):
            return verdict | {"failing": list(range(self.candidates.layout.cells)), "harm": harm}
        about_well = well_warnings(trial.well, trial.request.output)
        return verdict | {"warnings": string_warnings(assessment) + about_well}

    def _lightened(self, candidate: int) -> Trial | None:
        """The candidate as if the pipe hanging below it were the lightest there is."""
        candidates, weights = self.candidates, self.candidates.weights
        if candidates.layout.max_sections == 1 or weights[candidate] == weights.min():
            return None
        trial = candidates.build_alone(candidates.whole(candidate))
        trial.scale("weight", weights.min() / weights[candidate])
        return trial

    def _screen(self, candidate: int, rng: np.random.Generator) -> Screen:
        """The candidate as a whole string, and the cells in which it is likely to do."""
        if blocked := self.candidates.blocks_bit(candidate):
            return {"error": blocked}
        found: Screen = {}
        try:
            trial, light = (
                self.candidates.build(self.candidates.whole(candidate)),
                self._lightened(candidate),
            )
            if self._factors:
                assessment = self.factors.assess(trial)
                verdict = self.factors.verdict(assessment)
                failing = set(verdict["failing"])
                if failing and light:
                    failing &= set(self.factors.verdict(self.factors.assess(light))["failing"])
                if not verdict["failing"] and (harm := self.factors.harm_to_others(trial)):
                    verdict |= {"failing": list(range(self.candidates.layout.cells)), "harm": harm}
                found["factors"] = verdict | {
                    "unlikely": sorted(failing),
                    "ranges": load_ranges(assessment),
                }
            if self._risk:
                found["risk"] = self._screen_risk(trial, light, rng)
            if cracking := self.candidates.cracking_cells(trial):
                found["cracks"] = True
                for each in (found[basis] for basis in BASES if basis in found):
                    each["failing"] = sorted({*each["failing"], *cracking})
                    each["unlikely"] = sorted({*each["unlikely"], *cracking})
        except InputError as error:
            return {"error": error.faults[0]["detail"]}
        return found

    def _screen_risk(
        self, trial: Trial, light: Trial | None, rng: np.random.Generator
    ) -> RiskVerdict:
        requirements = self.risk.requirements
        ratios = np.array([self.risk.first_order(trial, each) for each in requirements])
        worst = int(np.argmax(ratios.max(axis=1)))
        verdict = self.risk.sampled(trial, requirements[worst], rng)
        if verdict["ratio"] < ratios[worst].max():
            ratios[worst] *= verdict["ratio"] / ratios[worst].max()
        unlikely = np.zeros(ratios.shape[1], bool)
        for k in np.argsort(-(ratios > FIRST_ORDER_SLACK).sum(axis=1)):
            over = ratios[k] > FIRST_ORDER_SLACK
            if light and np.any(over & ~unlikely):
                lighter = self.risk.first_order(light, requirements[k], alone=True)
                over &= lighter > FIRST_ORDER_SLACK
            unlikely |= over
        return verdict | {"unlikely": np.flatnonzero(unlikely).tolist()}

    def _relax(self, candidate: int, ranges: list[list[float]]) -> list[bool]:
        trial = self.candidates.build_alone(self.candidates.whole(candidate))
        holds = self.factors.holds_within(self.factors.assess(trial), *np.array(ranges))
        holds[self.candidates.cracking_cells(trial)] = False
        return [bool(each) for each in holds]

    def _least(self, candidate: int, name: Scalable, rng: np.random.Generator) -> float | None:
        """The least yield strength or wall with which this pipe would meet every criterion."""
        own = self.candidates.pipes[candidate].properties
        nominal = float(getattr(own, name).nominal)
        most = min(4.0, 0.45 * float(own.od.nominal) / nominal) if name == "wall" else 4.0

        def scaled(factor: float) -> Trial:
            trial = self.candidates.build_alone(self.candidates.whole(candidate))
            trial.scale(name, factor)
            return trial

        def by_factors(factor: float) -> float:
            ratio = self.factors.verdict(self.factors.assess(scaled(factor)))["ratio"]
            return float(np.log(np.clip(ratio, 1e-9, 1e9)))

        found = [_least_factor(by_factors, most, 1e-7)] if self._factors else []
        found += [self._least_by_risk(scaled, most, rng)] if self._risk else []
        known = [each for each in found if each is not None]
        return nominal * max(known) if len(known) == len(found) else None

    def _least_by_risk(
        self, scaled: Callable[[float], Trial], most: float, rng: np.random.Generator
    ) -> float | None:
        """Solves on first-order probabilities, corrected by sampling at each solution in turn."""
        risk, requirements, factor = self.risk, self.risk.requirements, 1.0
        corrections: dict[int, float] = {}

        def shortfall(trying: float) -> float:
            trial, gaps = scaled(trying), []
            for k, correction in corrections.items():
                target = requirements[k].target_pf
                ratio = risk.first_order(trial, requirements[k], alone=True).max()
                pf = ratio * correction * target
                gaps.append(ndtri(np.clip(pf, 1e-300, 1 - 1e-12)) - ndtri(target))
            return float(max(gaps))

        for attempt in range(5):
            trial = scaled(factor)
            ratios = np.array([risk.first_order(trial, each).max() for each in requirements])
            ratios_now = ratios * [corrections.get(k, 1.0) for k in range(len(ratios))]
            worst = int(np.argmax(ratios_now))
            if attempt:
                sampled = risk.sampled(trial, requirements[worst], rng, cov=0.02)["ratio"]
                if abs(np.log(sampled)) < 0.05:
                    return factor
                if not (0 < sampled < np.inf and ratios[worst] > 0):
                    return None
                corrections[worst] = sampled / ratios[worst]
            for k in np.argsort(-ratios_now)[:_FIRST_STATES]:
                corrections.setdefault(int(k), 1.0)
            if (solved := _least_factor(shortfall, most, 2e-4)) is None:
                return None
            factor = solved
        return None


def _least_factor(
    shortfall: Callable[[float], float], most: float, tolerance: float
) -> float | None:
    """The root nearest to one of a shortfall that falls as the factor grows."""
    # The solver asks again for both ends of its bracket.
    shortfall = cache(shortfall)
    passes_now = shortfall(1.0) <= 0
    near = 1.0
    for far in (0.7, 0.4, 0.1, 0.02) if passes_now else (min(1.4, most), min(2.0, most), most):
        if (shortfall(far) <= 0) != passes_now:
            return float(scipy.optimize.brentq(shortfall, near, far, xtol=tolerance))
        near = far
    return None
