"""Turns a portfolio into job requests, and their outcomes into a ranking."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any

from wellmargin.analyses import job_class
from wellmargin.arrays import Json
from wellmargin.errors import Fault, InputError
from wellmargin.pipe.data_sets import DATA_SETS
from wellmargin.pipe.models import scatter_in
from wellmargin.portfolio.documents import (
    Cause,
    Evaluation,
    Member,
    Portfolio,
    PortfolioAnalysis,
    RankedEvaluation,
    in_service_since,
)
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.quantity import Fixed, Quantity, Ref
from wellmargin.quantities.schema import Schema
from wellmargin.quantities.specs import Spec
from wellmargin.quantities.units import Units

_KINDS = ("reliability", "lifetime", "check")
# One seed for every run, so that a figure changes only when something else has.
_SEED = 1
# Stands in for the stored wells, so that no fault of one of them is laid on an analysis.
_ANY_WELL = {
    "temperature": {"surface": 0, "gradient": 0},
    "strings": [
        {
            "name": "any",
            "type": "casing",
            "sections": [{"bottom": 1, "pipe": {"od": 1, "weight": 1, "grade": "L80"}}],
            "installation": {"mud": 1},
        }
    ],
}
_CAUSES: dict[Cause, str] = {
    "revision": "revision",
    "age": "age",
    "statistics": "statistics_digest",
    "analysis": "analysis_digest",
    "engine_version": "engine_version",
}


def digest(value: object) -> str:
    """The SHA-256 of a value's JSON, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@cache
def _built_in_statistics() -> str:
    return repr([scatter_in(each) for each in DATA_SETS.values()])


class Template:
    """One analysis of a portfolio, checked as far as it can be without a particular well."""

    def __init__(self, analysis: PortfolioAnalysis, portfolio: Portfolio) -> None:
        self.name, self.raw, self.portfolio = analysis.name, analysis.request, portfolio
        base = f"{analysis.pointer}/request"
        if self.raw.get("kind") not in _KINDS:
            raise InputError(f"{base}/kind", f"must be one of {', '.join(_KINDS)}")
        for field in ("units", "well", "variables", "correlations"):
            if field in self.raw:
                raise InputError(f"{base}/{field}", "comes from each stored well")
        try:
            request = validate(
                job_class(self.raw).request_model,
                self.raw | {"units": portfolio.units, "well": _ANY_WELL},
            )
        except InputError as error:
            first, *more = (
                Fault(pointer=base + f["pointer"], detail=f["detail"]) for f in error.faults
            )
            raise InputError(first["pointer"], first["detail"], *more) from None
        own = [value for field, value in request if field in self.raw]
        self.has_bare_numbers = any(_depends_on_system(each) for each in _quantities(own))

    def apply(
        self, member: Member, record: Json, statistics: Any, today: date
    ) -> tuple[Json, int | None]:
        """The job request for one well, and the age that it assumes."""
        if self.has_bare_numbers and record["units"] != self.portfolio.units:
            raise InputError(
                "/units",
                f"the well is in {record['units']} units; write the analysis's numbers with theirs",
            )
        shared = {
            key: record[key]
            for key in ("units", "well", "variables", "correlations")
            if key in record
        }
        request = self.raw | shared
        if request.get("seed") is None:
            request["seed"] = _SEED
        if statistics is not None:
            request["well"] = _with_statistics(record["well"], statistics)
        target = member.target_pf or self.raw.get("target_pf") or self.portfolio.target_pf
        if target and request["kind"] != "check":
            request["target_pf"] = target
        age = None
        if request["kind"] == "lifetime" and (since := in_service_since(record)):
            age = _months_between(since, today)
            request["evidence"] = [*request.get("evidence", []), {"type": "survival", "month": age}]
        return request, age

    def digest_for(self, member: Member) -> str:
        return digest([self.raw, member.target_pf, self.portfolio.target_pf])[:16]


def templates_of(portfolio: Portfolio) -> list[Template]:
    """One for each analysis. Raises InputError for one that no well could run."""
    return [Template(analysis, portfolio) for analysis in portfolio.analyses]


def statistics_digest(statistics: Any) -> str:
    """Changes whenever the given data set or a built-in one does."""
    return digest([statistics, _built_in_statistics()])[:16]


def _months_between(start: date, end: date) -> int:
    return max((end.year - start.year) * 12 + end.month - start.month - (end.day < start.day), 0)


def _with_statistics(well: Json, statistics: Any) -> Json:
    def updated(string: Json) -> Json:
        sections = [
            s | {"pipe": {"statistics": statistics} | s["pipe"]} for s in string["sections"]
        ]
        return string | {"sections": sections}

    return well | {"strings": [updated(string) for string in well["strings"]]}


def _quantities(node: object) -> Iterator[Quantity]:
    if isinstance(node, Quantity):
        yield node
    elif isinstance(node, Schema | list):
        for child in node if isinstance(node, list) else (value for _, value in node):
            yield from _quantities(child)


def _depends_on_system(quantity: Quantity) -> bool:
    written, kind = quantity.written, quantity.measure.kind
    if isinstance(written, Ref) or Units("field")[kind] == Units("metric")[kind]:
        return False
    if isinstance(written, Spec):
        return not all(isinstance(number, str) for number in written.written_numbers())
    return not isinstance(written.fixed if isinstance(written, Fixed) else written, str)


def rank(
    evaluations: list[Evaluation], outcomes: Mapping[str, Json], previous: list[RankedEvaluation]
) -> list[RankedEvaluation]:
    """Over target first, then what could not be judged, then the rest; each by its risk.

    `outcomes` holds, by job id, the job's summary with its `engine_version` and `error`.
    """
    before = {(each["well_id"], each["analysis"]): each for each in previous}
    ranked = []
    for evaluation in evaluations:
        outcome = outcomes.get(evaluation["job_id"] or "", {"error": "its job was deleted"})
        last = before.get((evaluation["well_id"], evaluation["analysis"]))
        entry: RankedEvaluation = {
            **evaluation,
            "rank": 0,
            "error": evaluation["error"] or outcome.get("error"),
            "engine_version": outcome.get("engine_version"),
            "pf": outcome.get("pf"),
            "target_pf": outcome.get("target_pf"),
            "utilisation": outcome.get("utilisation"),
            "passes": outcome.get("passes"),
            "governing": outcome.get("governing"),
            "previous_pf": last["pf"] if last else None,
            "previous_passes": last["passes"] if last else None,
            "newly_over_target": outcome.get("passes") is False
            and not (last and last["passes"] is False),
            "changed": ["new"],
        }
        if last:
            entry["changed"] = [
                cause for cause, key in _CAUSES.items() if entry.get(key) != last.get(key)
            ]
        ranked.append(entry)
    ranked.sort(key=_urgency, reverse=True)
    for position, entry in enumerate(ranked, 1):
        entry["rank"] = position
    return ranked


def _urgency(entry: RankedEvaluation) -> tuple[int, float, float]:
    pf, target = entry["pf"], entry["target_pf"]
    unjudged = entry["passes"] is None and (target is not None or pf is None)
    group = 2 if entry["passes"] is False else 1 if unjudged else 0
    return group, pf / target if pf and target else entry["utilisation"] or 0.0, pf or 0.0
