"""The chance that any joint of any string fails, in any of the chosen load cases and modes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.results import probability_basis, remarks
from wellmargin.estimation import methods
from wellmargin.estimation.chunks import ProblemResult, run_task
from wellmargin.estimation.rounds import Flow, finished, tagged
from wellmargin.estimation.series import weighted_series
from wellmargin.estimation.stopping import Goal
from wellmargin.estimation.tasks import ProblemTask, SeriesTask
from wellmargin.quantities.units import Units
from wellmargin.reliability.intervals import reliability_index
from wellmargin.reliability.series import Centres
from wellmargin.reliability.tally import Estimate
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.documents import WholeWellResult
from wellmargin.risk.limit_state import Finding, LimitStateAnalysis, run_series
from wellmargin.risk.results import estimate_warnings
from wellmargin.risk.string_problems import AnyJoint

# Limit states that together are this unlikely, beside the likeliest, only widen the interval.
_LEFT_OUT = 1e-3


class _CaseShare(NamedTuple):
    # Any one of the load case's limit states.
    state: StringLimitState
    share: float


class _Figure(NamedTuple):
    """A limit state's interval and probability."""

    low: float
    high: float
    pf: float


class WholeWell:
    def __init__(self, analyses: Sequence[LimitStateAnalysis]) -> None:
        self.states = [each.along for each in analyses if each.along]
        self._series: dict[tuple[int, ...], AnyJoint] = {}

    def series(self, chosen: Sequence[int]) -> AnyJoint:
        if (key := tuple(chosen)) not in self._series:
            self._series[key] = AnyJoint([self.states[k] for k in key], occurring=True)
        return self._series[key]

    def work(self, task: SeriesTask | ProblemTask, rng: np.random.Generator) -> ProblemResult:
        series = self.series(task["states"])
        if task["step"] == "series":
            return run_series(series, task, rng)
        return run_task(series, task, rng)

    def flow(
        self, method: str, goal: Goal, findings: Sequence[Finding]
    ) -> Flow[tuple[WholeWellResult, list[Diagnostic]]]:
        """Estimate the series system, from the `findings` for each limit state's whole string."""
        parts = [each.estimate for each in findings]
        weighted, shares = yield from self._weighted(
            goal if method in ("auto", "importance_sampling") else methods.OPINION, findings
        )
        every = list(range(len(findings)))
        if method in ("monte_carlo", "subset") and self.series(every).dimension:
            series = self.series(every)
            if method == "subset":
                regions = [_scaled(each, 1.0) for each in findings]
                known = regions if any(each["parts"] for each in regions) else None
                plain = methods.checked_subset(series, goal, finished(weighted), known)
            else:
                plain = methods.plain_sampling(series, goal, None)
            estimate = yield from tagged(plain, {"states": every})
        else:
            estimate = weighted
        _guard(estimate, parts)
        if method != "monte_carlo":
            _keep_between(estimate, parts)
        result = _result(estimate, shares, goal.target_pf, self.states[0].units)
        return result, estimate_warnings(estimate)

    def _weighted(
        self, goal: Goal, findings: Sequence[Finding]
    ) -> Flow[tuple[Estimate, list[_CaseShare]]]:
        """The estimate, and the share of each load case."""
        highs = np.array(
            [each.estimate.interval[1] if each.estimate.interval else 1.0 for each in findings]
        )
        sizes = np.array(
            [_size(state, each) for state, each in zip(self.states, findings, strict=True)]
        )
        order = np.argsort(highs)
        left_out = (np.cumsum(highs[order]) < _LEFT_OUT * sizes.max()) | (sizes[order] == 0)
        chosen, rest = sorted(order[~left_out].tolist()), float(highs[order[left_out]].sum())
        if not chosen:
            return Estimate("bound", 0.0, (0.0, min(rest, 1.0)), status="converged"), []
        series = self.series(chosen)
        centres = [_scaled(findings[k], sizes[k]) for k in chosen]
        flow = weighted_series(series, centres, goal)
        estimate, shares = yield from tagged(flow, {"states": chosen})
        if estimate.interval:
            estimate.interval = estimate.interval[0], min(estimate.interval[1] + rest, 1.0)
        cases = (case.states[0] for case in series.cases)
        return estimate, list(map(_CaseShare, cases, shares.tolist()))


def _size(state: StringLimitState, finding: Finding) -> float:
    """A limit state's probability, or else its first-order figure. Zero if it is negligible."""
    centres = finding.by_depth["centres"] if finding.by_depth else None
    if not centres or finding.estimate.estimator == "bound":
        return 0.0
    return float(finding.estimate.pf or sum(centres["parts"]) * state.case.probability)


def _scaled(finding: Finding, size: float) -> Centres:
    """Its centres, with parts that add up to its probability."""
    centres = finding.by_depth["centres"] if finding.by_depth else None
    if not centres:
        return {"centres": [], "joints": [], "parts": []}
    factor = size / sum(centres["parts"])
    return centres | {"parts": [float(f"{factor * part:.4g}") for part in centres["parts"]]}


def _guard(estimate: Estimate, parts: list[Estimate]) -> None:
    """The well lies between its likeliest limit state and their sum."""
    known = [
        _Figure(*each.interval, each.pf) for each in parts if each.interval and each.pf is not None
    ]
    if known:
        surest = max(known)
        estimate.require_at_least("one limit state alone", surest.pf, surest.low)
    if len(known) < len(parts):
        estimate.warnings.append(
            critical(
                "no_cross_check", "Some limit states have no probability to check this against."
            )
        )
        estimate.status = "precision_not_met" if estimate.interval else estimate.status
    elif estimate.interval and estimate.interval[0] > 1.05 * sum(each.high for each in known):
        estimate.doubt("the sum of the limit states", sum(each.pf for each in known))


def _keep_between(estimate: Estimate, parts: list[Estimate]) -> None:
    """Where one limit state is nearly all of it, noise could put the well past those bounds."""
    known = [each.pf for each in parts if each.pf is not None]
    if estimate.pf is not None and estimate.interval and len(known) == len(parts):
        estimate.pf = pf = min(max(estimate.pf, *known), sum(known))
        estimate.interval = min(estimate.interval[0], pf), max(estimate.interval[1], pf)


def _result(
    estimate: Estimate, shares: list[_CaseShare], target: float | None, units: Units
) -> WholeWellResult:
    by_string: dict[str, float] = {}
    for state, share in shares:
        by_string[state.string.name] = by_string.get(state.string.name, 0.0) + share
    return {
        "status": estimate.status,
        "pf": estimate.pf,
        "pf_for": probability_basis("well", "year"),
        "beta": reliability_index(estimate.pf),
        "interval": estimate.interval and list(estimate.interval),
        "cov": estimate.cov,
        "target_pf": target,
        "meets_target": estimate.meets(target),
        "evaluations": estimate.evaluations,
        "by_string": [
            {"string": name, "share": share}
            for name, share in sorted(by_string.items(), key=lambda item: -item[1])
        ],
        "by_load_case": [
            {"string": state.string.name, "load_case": state.case.name, "share": share}
            for state, share in sorted(shares, key=lambda each: -each.share)
        ],
        **remarks(estimate_warnings(estimate), units),
    }
