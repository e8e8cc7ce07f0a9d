"""Puts a stored well's own records into its lifetime jobs."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.portfolio.inspections import counted_once
from wellmargin.portfolio.records import day_of, integrity_entry, months_between


class Service(NamedTuple):
    """Of the string that a lifetime analysis is about."""

    since: date | None = None
    # In whole months.
    age: int | None = None
    evidence: list[Json] | None = None
    warnings: tuple[str, ...] = ()


def service_of(record: Json, string: str, today: date) -> Service:
    """A replaced string has an age of its own."""
    position, entry = integrity_entry(record, string)
    since = day_of(entry, "in_service_since") or day_of(record, "in_service_since")
    evidence, repeats = counted_once(entry.get("evidence", []), record, since)
    warnings = tuple(
        f"/integrity/{position}/evidence/{left_out} is the same inspection as /evidence/{kept}, "
        "so it is left out."
        for left_out, kept in repeats.items()
    )
    return Service(since, months_between(since, today) if since else None, evidence, warnings)


def with_records(request: Json, record: Json, service: Service) -> Json:
    """A lifetime request with its string's degradation and evidence, and its survival to date."""
    *earlier, last = request["phases"]
    months = sum(int(phase["months"]) for phase in request["phases"])
    if (service.age or 0) >= months:
        raise InputError(
            "/phases", f"they last {months} months, and the string is {service.age} months old"
        )
    evidence = [*(_by_month(each, service.since) for each in service.evidence or ())]
    evidence += request.get("evidence", [])
    if service.age is not None:
        evidence.append({"type": "survival", "month": service.age})
    if (
        degradation := integrity_entry(record, request["string"])[1].get("degradation")
    ) is not None:
        last = last | {"degradation": degradation}
    return request | {"phases": [*earlier, last], "evidence": evidence}


def _by_month(seen: Json, since: date | None) -> Json:
    day = day_of(seen, "date")
    month = months_between(since, day) if since and day else seen["month"]
    return {key: value for key, value in seen.items() if key != "date"} | {"month": month}


def correlations_for(request: Json, record: Json) -> list[Json]:
    """The well's, with a pointer into its records made one into the job, or else left out."""
    position = (
        integrity_entry(record, request.get("string"))[0] if request["kind"] == "lifetime" else None
    )
    last = len(request.get("phases", ())) - 1
    places = {
        f"/integrity/{position}/degradation/": f"/phases/{last}/degradation/",
        f"/integrity/{position}/evidence/": "/evidence/",
    }

    def moved(name: str) -> str:
        old = next((each for each in places if name.startswith(each)), None)
        return name if old is None else places[old] + name.removeprefix(old)

    pairs = (pair | {end: moved(pair[end]) for end in "ab"} for pair in record["correlations"])
    return [pair for pair in pairs if not any(pair[end].startswith("/integrity/") for end in "ab")]


def unused_records(record: Json, analysed: Collection[str | None]) -> list[str]:
    """Warnings for the strings whose records no lifetime analysis reads."""
    return [
        f"/integrity/{position}: no lifetime analysis is of {entry['string']!r}, so its "
        "degradation and inspections count for nothing in this run."
        for position, entry in enumerate(record.get("integrity", []))
        if entry["string"] not in analysed and (entry.get("evidence") or entry.get("degradation"))
    ]
