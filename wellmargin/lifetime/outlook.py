"""What a tally of lives says: the probability, its verdict, the curves and the fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.lifetime.curves import RESOLVED, effective_count, life_curve, variance_of
from wellmargin.lifetime.documents import LifeOutlook, Share, SharedVariable
from wellmargin.lifetime.fits import Records, fit
from wellmargin.lifetime.study import Study
from wellmargin.lifetime.surprises import NO_FIGURE
from wellmargin.lifetime.tallies import LifeTally
from wellmargin.reliability.tally import Estimate

_LEAST_FAILURES_TO_FIT, _LIVES_OF_EXACT_CURVE = 10, 1e6
# Effective lives. Under the first the weights say nothing, and under the second too little to pass.
_USELESS_SAMPLE, _SMALL_SAMPLE = 10, 200
# One life with more than this of a sum makes its interval doubtful.
_HEAVIEST = 0.03
# Evidence that has less chance than this under the model is not explained by it.
_IMPROBABLE = 1e-3
# The share of lives that are effective is about a third where readings are followed well.
_UNEVEN = 0.03
_CONCLUSIVE_BOUND = 1e-12

NO_OUTLOOK: LifeOutlook = {
    "status": "not_converged",
    "pf": None,
    "interval": None,
    "cov": None,
    "meets_target": None,
    "target_crossed": None,
    "effective_sample_size": 0.0,
    "curve": None,
    "by_phase": [],
    "by_mode": [],
    "by_load_case": [],
    "weibull": None,
    "nelson": None,
    "hazard_bound": None,
}


@dataclass
class Outlook:
    study: Study
    tally: LifeTally
    rough: Sequence[tuple[int, float]]
    weighted: bool
    # Whether the tally is conditional on survival and tests.
    conditional: bool
    # The precision that counts as converged.
    cov: float

    def __post_init__(self) -> None:
        self.model, self.request = self.study.model, self.study.model.request
        self.now, self.last = self.request.now * self.conditional, self.request.end - 1
        self.failure = self.tally.ratio("failure")
        self.size = float(effective_count(self.failure.bottom[0], self.failure.bottom_squares[0]))

    @cached_property
    def checked(self) -> Array:
        found = np.zeros(self.request.months, bool)
        for use in self.model.uses:
            found[max(use.start, self.now) : use.end] = True
        return found

    @cached_property
    def unexplained(self) -> list[Diagnostic]:
        """Names a test or a survival that the model all but rules out."""
        if not self.conditional:
            return []
        latest = next(seen for seen in self.request.evidence if seen.month == self.now)
        names = [f"{each.pointer}: the test is passed" for each in self.study.proofs]
        names.append(f"{latest.pointer}: month {self.now} is reached")
        shares = self.tally.weights[1:] / self.tally.weights[0]
        found = [
            f"{name} in only {share:.2g} of the model's lives, so the model cannot explain it."
            for name, share in zip(names, shares, strict=True)
            if share < _IMPROBABLE
        ]
        if not found and not self.size >= min(_USELESS_SAMPLE, self.tally.lives / 2):
            every = ", ".join(seen.pointer for seen in self.request.evidence)
            found.append(f"{every}: almost no simulated life agrees with all of this evidence.")
        doubts = [critical("evidence_unexplained", text) for text in found]
        return doubts + [critical("no_probability", NO_FIGURE)] * bool(found)

    @cached_property
    def curve(self) -> dict[str, Array]:
        curve = life_curve(self.tally, self.checked, self.rough, weighted=self.weighted)
        if self.study.is_certain:
            curve = {name: curve[name.partition("_")[0]] for name in curve}
        return curve

    @property
    def is_lopsided(self) -> bool:
        """Whether so few lives carry the evidence or the probability that the interval may err."""
        heavy = self.tally.heaviest[-2] > _HEAVIEST * self.failure.top[self.last]
        return self.weighted and bool(heavy or self._is_thin)

    @property
    def _is_thin(self) -> bool:
        small = self.conditional and not self.study.is_certain and self.size < _SMALL_SAMPLE
        return small or self.is_uneven

    @property
    def is_uneven(self) -> bool:
        """Whether the lives fit the readings so badly that no number of them could be trusted."""
        effective = effective_count(self.tally.weights[0], self.tally.squares)
        return self.study.gauges is not None and bool(effective < _UNEVEN * self.tally.lives)

    @cached_property
    def estimate(self) -> Estimate:
        if self.unexplained:
            return Estimate("none")
        pf, low, high = (float(self.curve[f"failure{k}"][self.last]) for k in ("", "_low", "_high"))
        estimate = Estimate("lives", pf, (low, high), evaluations=int(self.tally.lives))
        if pf:
            estimate.cov = float(np.sqrt(variance_of(self.failure)[self.last]) / pf)
            estimate.invalid_share = float(self.tally.invalid / self.failure.top[self.last])
        precise = high < _CONCLUSIVE_BOUND if estimate.cov is None else estimate.cov <= self.cov
        estimate.status = "converged" if precise and not self.is_lopsided else "precision_not_met"
        return estimate

    @property
    def verdict(self) -> bool | None:
        meets = self.estimate.meets(self.request.target_pf)
        doubtful = self._is_thin or not self.checked[: self.last + 1].any()
        return None if meets and doubtful else meets

    def warnings(self) -> list[Diagnostic]:
        estimate, found = self.estimate, list(self.unexplained)
        if estimate.pf is None:
            return found
        if estimate.invalid_share > 1e-3:
            found.append(
                critical(
                    "outside_physics",
                    f"Lives outside physics count as failures: {estimate.invalid_share:.1%} of "
                    "them.",
                )
            )
        if self.is_uneven:
            found.append(
                critical(
                    "few_effective_samples",
                    "Few of the lives drawn fit the readings, so this figure may be too low and "
                    "cannot show that a target is met. Very precise readings of a wall or rate "
                    "whose distribution has sharp ends can cause that.",
                )
            )
        elif self._is_thin:
            found.append(
                critical(
                    "few_effective_samples",
                    f"The evidence leaves an effective sample of only {self.size:.0f} lives, which "
                    "is too few to show that a target is met; allow more.",
                )
            )
        elif self.is_lopsided:
            found.append(
                critical(
                    "uneven_weights",
                    "A few lives carry much of the estimate, so read its interval.",
                )
            )
        elif not estimate.pf and not self.study.is_certain:
            found.append(
                warning(
                    "bound_only", "No life failed, so only the interval's upper end is informative."
                )
            )
        elif estimate.status != "converged":
            found.append(
                warning(
                    "imprecise",
                    f"The relative error is still {estimate.cov:.2g}; allow more samples.",
                )
            )
        credited = float(self.tally.credited / (self.tally.credited + self.failure.bottom[0]))
        if credited > max(0.1 * estimate.pf, 0.1 * (self.request.target_pf or 0)):
            found.append(
                critical(
                    "survival_credited",
                    f"Survival to month {self.now} takes away a chance of {credited:.2g} of "
                    "failing under loads that are taken to have acted every month. If such a load "
                    "may never have come, that credit is not earned: give its check "
                    "events_per_year.",
                )
            )
        return found

    def document(self) -> tuple[LifeOutlook, list[Diagnostic]]:
        """Without evidence it has fits, and the warnings are about those."""
        estimate, target, uses = self.estimate, self.request.target_pf, self.model.uses
        if estimate.interval is None:
            return NO_OUTLOOK | {"effective_sample_size": self.size}, []
        outlook: LifeOutlook = {
            **NO_OUTLOOK,
            "status": estimate.status,
            "pf": estimate.pf,
            "interval": list(estimate.interval),
            "cov": estimate.cov,
            "meets_target": self.verdict,
            "effective_sample_size": self.size,
            "curve": self.curve,
            "by_phase": _shares(self.tally.causes, [use.phase for use in uses]),
            "by_mode": _shares(self.tally.causes, [use.check.mode for use in uses]),
            "by_load_case": _shares(self.tally.causes, [use.check.load_case for use in uses]),
        }
        if target:
            month, earliest, latest = (
                int(np.argmax(over)) + 1 if (over := self.curve[name] > target).any() else None
                for name in ("failure", "failure_high", "failure_low")
            )
            outlook["target_crossed"] = {"month": month, "earliest": earliest, "latest": latest}
        if self.conditional:
            return outlook, []
        fits, doubts = fit(self._records(), _LEAST_FAILURES_TO_FIT)
        return {**outlook, **fits}, doubts

    def _records(self) -> Records:
        """As many plain lives as would give failure by the end of the life this precisely."""
        share, lives = self.curve["failure"][-1], float(self.tally.lives)
        if not share:
            lives = np.log(0.025) / np.log1p(-np.clip(self.curve["failure_high"][-1], 1e-15, 0.975))
        elif self.study.is_certain:
            lives = _LIVES_OF_EXACT_CURVE / share
        elif self.weighted:
            lives = effective_count(self.failure.top[-1], self.failure.top_squares[-1]) / share
        months, failed = self.curve["month"].astype(float), lives * self.curve["density"]
        left = lives * self.curve["survival"][-1]
        return Records.of(months, failed, left * (months == months[-1]))

    def shared_variables(self) -> list[SharedVariable]:
        """Each one's correlation α with the normal index under which the string has failed.

        For such an index, Cov(u, failed) = α·φ(β) (derived). Correlated variables are turned into
        independent ones by the symmetric root of their matrix, which is the same in any order.
        """
        coordinates, failure = self.study.coordinates, self.failure
        if self.estimate.pf is None or not coordinates.shared:
            return []
        share, leaning = self.curve["failure"], self.tally.leaning / failure.bottom[0]
        alphas = (leaning[:, :-1] - share * leaning[:, -1:]) * np.exp(ndtri(share) ** 2 / 2)
        if (factor := coordinates.shared_space.factor) is not None:
            left, _, right = np.linalg.svd(factor)
            alphas = left @ right @ np.nan_to_num(alphas)
        few = np.minimum(effective_count(failure.top, failure.top_squares), (1 - share) * self.size)
        months, known = np.arange(len(share)), np.flatnonzero(few >= RESOLVED)
        if not known.size:
            alphas, known = np.zeros_like(alphas), months
        alphas = np.array([np.interp(months, known, row[known]) for row in alphas])
        alphas *= np.sqrt(2 * np.pi)
        alphas /= np.maximum(np.linalg.norm(alphas, axis=0), 1)
        return [
            {"name": variable.name, "influence": alpha.round(3)}
            for variable, alpha in zip(coordinates.shared, alphas, strict=True)
            if not variable.name.startswith("/phases/")
        ]


def _shares(causes: Array, names: list[str]) -> list[Share]:
    totals: dict[str, float] = {}
    for name, weight in zip(names, causes.tolist(), strict=True):
        totals[name] = totals.get(name, 0.0) + weight
    whole = sum(totals.values())
    ranked = sorted(totals.items(), key=lambda item: -item[1]) if whole else []
    return [{"name": name, "share": weight / whole} for name, weight in ranked]
