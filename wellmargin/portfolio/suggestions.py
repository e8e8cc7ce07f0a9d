"""The analyses that a set of stored wells calls for, so that no portfolio overlooks corrosion."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.documents.request import Parsed
from wellmargin.documents.well import String
from wellmargin.errors import InputError
from wellmargin.portfolio.integrity import service_of
from wellmargin.portfolio.records import WellRecord
from wellmargin.portfolio.templates import digest
from wellmargin.quantities.schema import Name
from wellmargin.quantities.units import UnitSystem

# Each well is parsed, so this many take some seconds.
MOST_WELLS = 500
AS_NEW = {
    "name": "as new",
    "request": {"kind": "reliability", "limit_states": [{"type": "well"}]},
}
_BEFORE_SERVICE = (
    *("running", "overpull", "cementing", "green_cement_test"),
    *("gas_kick", "lost_returns"),
)
# In months. A life lasts whole decades, and goes on for at least half of one from today.
_LEAST_LIFE, _DECADE = 240, 120


class PortfolioSuggestionsRequest(Parsed):
    wells: Annotated[list[Name], Field(min_length=1, max_length=MOST_WELLS)]
    """The ids of stored wells."""


class PortfolioSuggestions(TypedDict):
    units: UnitSystem
    analyses: list[dict[str, Any]]
    wells: list[dict[str, Any]]
    """With `units` and `analyses`, a portfolio that lacks only its name and target."""
    load_cases: dict[str, list[str]]
    """By the name of each string in these wells, the names of its load cases."""
    warnings: list[str]


def suggest_portfolio(records: Iterable[tuple[str, Json]], today: date) -> PortfolioSuggestions:
    """Give every well the analysis as new, and a life of each string that is known to degrade.

    `records` has each well's id and its latest revision.
    """
    analyses: dict[str, Json] = {"": AS_NEW}
    members: list[Json] = []
    load_cases: dict[str, dict[str, None]] = {}
    warnings: list[str] = []
    lives: list[tuple[Json, str, Json]] = []
    for well_id, record in records:
        members.append({"id": well_id, "analyses": [AS_NEW["name"]]})
        try:
            strings = WellRecord.parse(record).well.strings
        except InputError as error:
            warnings.append(f"{record['name']} cannot be analysed: {error.faults[0]['detail']}.")
            continue
        if not any(string.load_cases for string in strings):
            warnings.append(f"{record['name']} has no load cases. Open it and apply templates.")
        for string in strings:
            load_cases.setdefault(string.name, {}).update({c.name: None for c in string.load_cases})
        for life in _lives(record, strings, today):
            lives.append((members[-1], record["name"], life))
            is_saved = "units" in life
            warnings += [] if is_saved else _shortened(life, record["name"])
    systems = Counter(life.get("units") for *_, life in lives)
    units: UnitSystem = "field" if systems["field"] > systems["metric"] else "metric"
    for member, well_name, life in lives:
        is_in_units = life.pop("units", units) == units
        key, has_room = digest(life), len(analyses) < limits.PORTFOLIO_ANALYSES
        if is_in_units and has_room and key not in analyses:
            analyses[key] = {"name": _name_of(life, analyses.values()), "request": life}
        if is_in_units and key in analyses:
            member["analyses"].append(analyses[key]["name"])
            continue
        why = f"a portfolio may have {limits.PORTFOLIO_ANALYSES} analyses"
        why = why if is_in_units else f"its lifetime job is not in {units} units, as the others are"
        warnings.append(
            f"{well_name} is judged only as new, though {life['string']!r} degrades: {why}. "
            "Put it in another portfolio."
        )
    return {
        "units": units,
        "analyses": list(analyses.values()),
        "wells": members,
        "load_cases": {name: list(cases) for name, cases in load_cases.items()},
        "warnings": warnings,
    }


def _lives(record: Json, strings: list[String], today: date) -> Iterator[Json]:
    """Yield the lifetime job that is saved with a well, and one for each other string's records.

    The saved one comes with the well's `units`, since it may have bare numbers.
    """
    common = {"kind": "lifetime"}
    saved = record.get("settings", {}).get("lifetime", {})
    if is_saved := bool(saved.get("string") and saved.get("phases")):
        own = {key: value for key, value in saved.items() if key != "labels"}
        yield common | own | {"units": record["units"]}
    recorded = {
        entry["string"]
        for entry in record.get("integrity", [])
        if entry.get("degradation") or entry.get("evidence")
    }
    for string in strings:
        if string.name not in recorded or (is_saved and string.name == saved["string"]):
            continue
        in_service = [case for case in string.load_cases if case.type not in _BEFORE_SERVICE]
        checks = [
            {"load_case": case.name, "mode": mode}
            for case in in_service or string.load_cases
            for mode in ("burst", "collapse")
        ]
        age = service_of(record, string.name, today).age or 0
        months = max(_LEAST_LIFE, -(-(age + _DECADE // 2) // _DECADE) * _DECADE)
        if checks:
            phase = {"name": "service", "months": months, "checks": checks}
            yield common | {"string": string.name, "phases": [phase]}


def _shortened(life: Json, well_name: str) -> list[str]:
    """Cut a life's checks down to what a phase may have, and say which load cases that loses."""
    phase = life["phases"][0]
    if len(checks := phase.get("checks", [])) <= limits.PHASE_CHECKS:
        return []
    phase["checks"] = checks[: limits.PHASE_CHECKS]
    lost = ", ".join(dict.fromkeys(check["load_case"] for check in checks[limits.PHASE_CHECKS :]))
    return [f"The life of {life['string']!r} in {well_name} has no room for these loads: {lost}."]


def _name_of(request: Json, others: Iterable[Json]) -> str:
    taken = {analysis["name"] for analysis in others}
    wanted = f"life of {request['string']}"[: limits.NAME_LENGTH - 3]
    names = [wanted, *(f"{wanted} {k}" for k in range(2, limits.PORTFOLIO_ANALYSES + 1))]
    return next(name for name in names if name not in taken)
