"""Turns the outcomes of a run's jobs into a ranking."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, cast

from wellmargin.arrays import Json
from wellmargin.portfolio.documents import Cause, Evaluation, RankedEvaluation
from wellmargin.portfolio.records import months_after

_CAUSES: dict[Cause, str] = {
    "revision": "revision",
    "evidence": "evidence_digest",
    "age": "age",
    "statistics": "statistics_digest",
    "analysis": "analysis_digest",
    "engine_version": "engine_version",
}


def completed(stored: Mapping[str, Any]) -> RankedEvaluation:
    """A row with the fields that earlier releases did not store."""
    unknown = ("evidence_digest", "request_digest", "in_service_since", "interval", "to_month")
    row: Json = {
        **dict.fromkeys((*unknown, "target_crossed_on", "pf_for")),
        "reused": False,
        "warnings": [],
        "worse": False,
        "lost_verdict": stored.get("previous_passes") is not None and stored["passes"] is None,
    }
    return cast(RankedEvaluation, {**stored, **row, **stored})


def rank(
    evaluations: Sequence[Evaluation],
    outcomes: Mapping[str, Json],
    previous: Sequence[RankedEvaluation],
    first_rank: int = 1,
) -> list[RankedEvaluation]:
    """Over target first, then what could not be judged, then the rest; each by its risk.

    `outcomes` holds, by job id, the job's summary with its `engine_version` and `error`.
    """
    before = {(row["well_id"], row["analysis"]): completed(row) for row in previous}
    ranked = [
        _row(evaluation, outcomes, before.get((evaluation["well_id"], evaluation["analysis"])))
        for evaluation in evaluations
    ]
    ranked.sort(key=_urgency, reverse=True)
    for position, entry in enumerate(ranked, first_rank):
        entry["rank"] = position
    return ranked


def urgency_of(evaluation: Evaluation, outcomes: Mapping[str, Json]) -> tuple[int, float, float]:
    """The key by which `rank` sorts, greatest first, for a run too large to rank in one call."""
    return _urgency(_row(evaluation, outcomes, None))


def _row(
    evaluation: Evaluation, outcomes: Mapping[str, Json], last: RankedEvaluation | None
) -> RankedEvaluation:
    known = completed(evaluation)
    outcome = outcomes.get(known["job_id"] or "", {"error": "its job was deleted"})
    passes, interval, passed = (
        outcome.get("passes"),
        outcome.get("interval"),
        last and last["passes"],
    )
    since, month = known["in_service_since"], outcome.get("target_crossed_month")
    # A row of 1.0.0, or one by FORM, has only its figure.
    ceiling = None if last is None else last["interval"][1] if last["interval"] else last["pf"]
    row: RankedEvaluation = {
        **known,
        "rank": 0,
        "error": known["error"] or outcome.get("error"),
        "engine_version": outcome.get("engine_version"),
        "pf": outcome.get("pf"),
        "pf_for": outcome.get("pf_for"),
        "interval": interval,
        "to_month": outcome.get("to_month"),
        "target_pf": outcome.get("target_pf"),
        "utilisation": outcome.get("utilisation"),
        "passes": passes,
        "governing": outcome.get("governing"),
        "warnings": known["warnings"] + outcome.get("warnings", []),
        "target_crossed_on": str(months_after(date.fromisoformat(since), month))
        if since and month
        else None,
        "previous_pf": last["pf"] if last else None,
        "previous_passes": last["passes"] if last else None,
        "newly_over_target": passes is False and passed is not False,
        "lost_verdict": passes is None and passed is not None,
        "worse": bool(interval and ceiling is not None and interval[0] > ceiling),
        "changed": ["new"],
    }
    if last:
        row["changed"] = [cause for cause, key in _CAUSES.items() if row.get(key) != last.get(key)]
    return row


def _urgency(entry: RankedEvaluation) -> tuple[int, float, float]:
    """A well without a verdict counts as its upper bound, and without that may be anything."""
    pf, target, interval = entry["pf"], entry["target_pf"], entry["interval"]
    if entry["passes"] is None and (target is not None or pf is None):
        bound = interval[1] if interval else math.inf if pf is None else pf
        return 1, bound / (target or 1), pf or 0.0
    group = 2 if entry["passes"] is False else 0
    return group, pf / target if pf and target else entry["utilisation"] or 0.0, pf or 0.0
