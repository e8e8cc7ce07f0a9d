"""Lifetime jobs: when a string fails, as it degrades and is loaded month by month."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wellmargin import limits
from wellmargin.analyses.job import Job
from wellmargin.arrays import Array, Json
from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, shares
from wellmargin.lifetime.curves import effective_size, life_curve
from wellmargin.lifetime.documents import (
    LifeOutlook,
    LifetimeRequest,
    LifetimeResult,
    Share,
    WallMeasurement,
)
from wellmargin.lifetime.fits import Records, fit
from wellmargin.lifetime.model import LifeModel
from wellmargin.lifetime.simulation import Lives
from wellmargin.pipe.models import STRENGTH_MODELS
from wellmargin.pipe.modes import MODELS
from wellmargin.reliability.tally import Estimate
from wellmargin.risk.results import variable_used
from wellmargin.well.buildable import unconnected_warnings

_NUMBERS_AT_ONCE = 200_000
_LEAST_FAILURES_TO_FIT = 10
# Under the first, the weights say nothing; under the second, little.
_USELESS_SAMPLE, _SMALL_SAMPLE = 10, 1_000


class LifetimeJob(Job[LifetimeRequest]):
    request_model = LifetimeRequest
    result_types = (LifetimeResult,)

    def prepare(self) -> None:
        request = self.request
        self.model = LifeModel(request)
        self.causes = [(phase, check) for phase in request.phases for check in phase.checks]
        self.chunk = max(int(2 * CHUNK_WORK / self.model.cost), 1)
        if request.samples > limits.CHUNKS * self.chunk:
            raise request.error(
                "samples", f"a life this costly may have {limits.CHUNKS * self.chunk:,}"
            )
        self.now = max((seen.month for seen in request.evidence), default=0)
        self.end = min(self.now + (request.horizon or request.months), request.months)
        felt = any(MODELS[state.mode][state.model].feels_pits for state in self.model.states)
        for entry in request.degradations:
            if entry.pit_length and not felt:
                models = " or ".join(
                    f"{m.mode} by {m.name}" for m in STRENGTH_MODELS if m.feels_pits
                )
                raise entry.error(None, f"{entry.type} acts only on {models}, which no check uses")

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        sums: dict[str, dict[str, Array]] = {"prior": {}, "updated": {}}
        batch = int(np.clip(_NUMBERS_AT_ONCE / self.model.width, 16, 64_000))
        for count in shares(task["lives"], batch):
            self._count(Lives(self.model, rng, count), sums)
        return {name: {k: v.tolist() for k, v in parts.items()} for name, parts in sums.items()}

    def _count(self, lives: Lives, sums: dict[str, dict[str, Array]]) -> None:
        bins, counted = self.request.months + 1, lives.month <= self.end
        for name, weight in (("prior", np.ones(lives.count)), ("updated", lives.weight)):
            parts = {
                "weights": np.bincount(lives.month - 1, weight, bins),
                "squares": np.bincount(lives.month - 1, weight * weight, bins),
                "causes": np.bincount(lives.cause, weight * counted, len(self.causes)),
                "invalid": np.array(weight @ (lives.invalid & counted)),
            }
            _add(sums[name], parts)

    def flow(self) -> Flow[Mapping[str, Any]]:
        request = self.request
        parts = shares(request.samples, min(self.chunk, max(request.samples // 2, 20_000)))
        sums: dict[str, dict[str, Array]] = {"prior": {}, "updated": {}}
        done, running = 0, None
        while done < len(parts):
            taken = parts[done : done + min(max(done, 4), 256)]
            progress = done / len(parts), (done + len(taken)) / len(parts)
            for counted in (yield Round([{"lives": count} for count in taken], progress, running)):
                for name, each in counted.items():
                    _add(sums[name], each)
            done += len(taken)
            estimate = self._estimate(sums["updated"])
            running = {
                "pf": estimate.pf,
                "interval": estimate.interval,
                "evaluations": sum(parts[:done]),
            }

        warnings = self._warnings()
        prior = self._outlook(sums["prior"], warnings, fitted=True)
        updated = (
            self._outlook(sums["updated"], warnings, fitted=False) if request.evidence else prior
        )
        variables = [variable_used(each, self.units) for each in self.model.once.values()]
        for each in self.model.redrawn.values():
            variables.append(variable_used(each, self.units) | {"varies": "monthly"})
        result: LifetimeResult = {
            **updated,
            "from_month": self.now,
            "to_month": self.end,
            "target_pf": request.target_pf,
            "prior": prior if request.evidence else None,
            "samples": request.samples,
            "invalid_samples": int(sums["prior"]["invalid"]),
            "scope": request.scope,
            "level": request.level,
            "variables": variables,
            **self.answer(warnings, self._notes()),
        }
        return result

    def _estimate(self, sums: dict[str, Array]) -> Estimate:
        size = effective_size(sums["weights"], sums["squares"])
        if size < min(_USELESS_SAMPLE, self.request.samples):
            return Estimate("monte_carlo")
        curve = life_curve(sums["weights"], sums["squares"])
        pf, low, high = (
            float(curve[f"failure{end}"][self.end - 1]) for end in ("", "_low", "_high")
        )
        estimate = Estimate("monte_carlo", pf, (low, high))
        estimate.status = "converged" if high < 1.25 * pf else "precision_not_met"
        estimate.invalid_share = float(sums["invalid"] / sums["causes"].sum()) if pf else 0.0
        return estimate

    def _outlook(self, sums: dict[str, Array], warnings: list[str], *, fitted: bool) -> LifeOutlook:
        estimate, target, weights = self._estimate(sums), self.request.target_pf, sums["weights"]
        size = effective_size(weights, sums["squares"])
        curve = None if estimate.pf is None else life_curve(weights, sums["squares"])
        outlook: LifeOutlook = {
            "status": estimate.status,
            "pf": estimate.pf,
            "interval": estimate.interval and list(estimate.interval),
            "meets_target": estimate.meets(target),
            "target_crossed": None,
            "effective_sample_size": size,
            "curve": curve,
            "by_phase": _shares(sums["causes"], [phase.name for phase, _ in self.causes]),
            "by_mode": _shares(sums["causes"], [check.mode for _, check in self.causes]),
            "by_load_case": _shares(sums["causes"], [check.load_case for _, check in self.causes]),
            "weibull": None,
            "nelson": None,
            "hazard_bound": None,
        }
        if curve and not fitted:
            for name in ("failure_high", "density_high", "hazard_high"):
                curve[name][: self.now] = 0
            curve["survival_low"][: self.now] = 1
        if curve and target:
            month, earliest, latest = (
                int(np.argmax(over)) + 1 if (over := curve[name] > target).any() else None
                for name in ("failure", "failure_high", "failure_low")
            )
            outlook["target_crossed"] = {"month": month, "earliest": earliest, "latest": latest}
        if estimate.invalid_share > 1e-3:
            warnings.append(
                f"Lives outside physics count as failures: {estimate.invalid_share:.1%} of them."
            )
        if fitted:
            months = np.arange(1.0, len(weights))
            records = Records.of(months, weights[:-1], weights[-1] * (months == months[-1]))
            fits, doubts = fit(records, _LEAST_FAILURES_TO_FIT)
            outlook = {**outlook, **fits}
            warnings += doubts
        elif curve is None:
            warnings.append(
                "Almost no simulated life agrees with the evidence, so there is no updated "
                "probability. The model or a measurement may be wrong."
            )
        elif size < _SMALL_SAMPLE:
            warnings.append(
                f"The evidence leaves an effective sample of only {size:.0f} lives; use more."
            )
        return outlook

    def _notes(self) -> list[str]:
        own = [note for entry in self.request.degradations for note in entry.notes]
        return own + [note for state in self.model.states for note in state.notes]

    def _warnings(self) -> list[str]:
        request = self.request
        found = [text for state in self.model.states for text in state.warnings]
        found += unconnected_warnings([self.model.string])
        if self.model.redrawn:
            found.append(
                "A degradation is redrawn every month, which averages its uncertainty away. A "
                'lasting rate (draw: "once") can more than double the probability of failure.'
            )
        if request.scope == "point":
            found.append(
                "One pipe is drawn for each section. A string of separately drawn joints is "
                'likelier to fail; ask for the scope "string" to get that.'
            )
            if any(isinstance(seen, WallMeasurement) for seen in request.evidence):
                found.append("A wall measurement here speaks for its whole section, not one joint.")
        return found + [text for entry in request.degradations for text in entry.warnings()]

    def summary(self, result: Mapping[str, Any]) -> Json:
        return {
            "pf": result["pf"],
            "target_pf": result["target_pf"],
            "passes": result["meets_target"],
            "governing": next((each["name"] for each in result["by_load_case"]), None),
        }


def _add(sums: dict[str, Array], parts: Mapping[str, Array]) -> None:
    for name, part in parts.items():
        sums[name] = sums.get(name, 0.0) + np.asarray(part)


def _shares(causes: Array, names: list[str]) -> list[Share]:
    totals: dict[str, float] = {}
    for name, weight in zip(names, causes.tolist(), strict=True):
        totals[name] = totals.get(name, 0.0) + weight
    whole = sum(totals.values())
    ranked = sorted(totals.items(), key=lambda item: -item[1]) if whole else []
    return [{"name": name, "share": weight / whole} for name, weight in ranked]
