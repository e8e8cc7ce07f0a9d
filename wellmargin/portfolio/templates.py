"""Turns a portfolio into job requests."""

import hashlib
import json
from datetime import date
from functools import cache
from typing import Any

from wellmargin.analyses import job_class
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.pipe.data_sets import DATA_SETS
from wellmargin.pipe.models import scatter_in
from wellmargin.portfolio.documents import Member, Portfolio, PortfolioAnalysis
from wellmargin.portfolio.integrity import Service, correlations_for, service_of, with_records
from wellmargin.quantities.binding import quantities_in
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.quantity import Fixed, Quantity, Ref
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
            raise error.within(base) from None
        own = [value for field, value in request if field in self.raw]
        self.has_bare_numbers = any(_depends_on_system(each) for each in quantities_in(own))

    @property
    def string(self) -> str | None:
        """The one whose records it reads, if it is a lifetime analysis."""
        return self.raw["string"] if self.raw["kind"] == "lifetime" else None

    def service(self, record: Json, today: date) -> Service:
        return Service() if self.string is None else service_of(record, self.string, today)

    def apply(self, member: Member, record: Json, statistics: Any, service: Service) -> Json:
        """The job request for one well."""
        if self.has_bare_numbers and record["units"] != self.portfolio.units:
            raise InputError(
                "/units",
                f"the well is in {record['units']} units; write the analysis's numbers with theirs",
            )
        shared = {key: record[key] for key in ("units", "well", "variables") if key in record}
        request = self.raw | shared
        if request.get("seed") is None:
            request["seed"] = _SEED
        if statistics is not None:
            request["well"] = _with_statistics(record["well"], statistics)
        target = member.target_pf or self.raw.get("target_pf") or self.portfolio.target_pf
        if target and request["kind"] != "check":
            request["target_pf"] = target
        if "correlations" in record:
            request["correlations"] = correlations_for(request, record)
        return request if self.string is None else with_records(request, record, service)

    def digest_for(self, member: Member) -> str:
        return digest([self.raw, member.target_pf, self.portfolio.target_pf])[:16]


def templates_of(portfolio: Portfolio) -> list[Template]:
    """One for each analysis. Raises InputError for one that no well could run."""
    return [Template(analysis, portfolio) for analysis in portfolio.analyses]


def statistics_digest(statistics: Any) -> str:
    """Changes whenever the given data set or a built-in one does."""
    return digest([statistics, _built_in_statistics()])[:16]


def _with_statistics(well: Json, statistics: Any) -> Json:
    def updated(string: Json) -> Json:
        sections = [
            s | {"pipe": {"statistics": statistics} | s["pipe"]} for s in string["sections"]
        ]
        return string | {"sections": sections}

    return well | {"strings": [updated(string) for string in well["strings"]]}


def _depends_on_system(quantity: Quantity) -> bool:
    written, kind = quantity.written, quantity.measure.kind
    if isinstance(written, Ref) or Units("field")[kind] == Units("metric")[kind]:
        return False
    if isinstance(written, Spec):
        return not all(isinstance(number, str) for number in written.written_numbers())
    return not isinstance(written.fixed if isinstance(written, Fixed) else written, str)
