"""Adds inspections to a stored well, and sees that each counts once."""

import math
import re
from collections import Counter
from datetime import date

import numpy as np

from wellmargin.arrays import Json
from wellmargin.documents.request import Request
from wellmargin.errors import Fault, InputError
from wellmargin.lifetime.repeats import SAME_WALL, Inspection, inspection, repeats_among, superseded
from wellmargin.portfolio.records import (
    DatedEvidence,
    NewEvidence,
    WellRecord,
    day_of,
    integrity_entry,
    months_between,
)
from wellmargin.quantities.parsing import validate


class KnownEvidenceError(Exception):
    """The well has this inspection already, and nothing about it is new."""


def _inspection(seen: DatedEvidence, start: date | None) -> Inspection:
    month = months_between(start, seen.date) if start and seen.date else seen.month or 0
    return inspection(seen, month, seen.date)


def _adds_nothing(new: Inspection, old: Inspection) -> bool:
    """For two of which one contains the other."""
    if len(new.readings) != len(old.readings):
        return len(new.readings) < len(old.readings)
    least_walls = new.readings[:, 2], old.readings[:, 2]
    return math.isclose(new.std, old.std, rel_tol=1e-2) and np.allclose(
        *least_walls, rtol=0, atol=SAME_WALL, equal_nan=True
    )


def _of_string(record: WellRecord, position: int) -> list[Inspection]:
    entry = record.integrity[position]
    start = entry.in_service_since or record.in_service_since
    return [_inspection(seen, start) for seen in entry.evidence]


def counted_once(
    evidence: list[Json], record: Json, start: date | None
) -> tuple[list[Json], dict[int, int]]:
    """A stored string's evidence without its repeats.

    Also gives, for the position of each that is left out, that of the one which is kept: the
    fuller of the two, or else the later.
    """
    days = (day_of(seen, "date") for seen in evidence)
    months = Counter(
        months_between(start, day) if start and day else seen.get("month")
        for seen, day in zip(evidence, days, strict=True)
    )
    if max(months.values(), default=0) < 2:
        return evidence, {}
    parsed = validate(NewEvidence, {"string": "any", "evidence": evidence})
    shared = {key: record[key] for key in ("units", "variables") if key in record}
    validate(Request, shared).binder.bind(parsed, "")
    repeats = superseded([_inspection(seen, start) for seen in parsed.evidence])
    return [seen for k, seen in enumerate(evidence) if k not in repeats], repeats


def _parsed(revised: Json, position: int, known: int) -> WellRecord:
    """Faults in the evidence that follows the `known` entries point into the addition."""

    def own(fault: Fault) -> Fault:
        pointer = fault["pointer"].removeprefix(f"/integrity/{position}")
        if found := re.match(r"/evidence/(\d+)", pointer):
            index, rest = int(found[1]) - known, pointer[found.end() :]
            pointer = fault["pointer"] if index < 0 else f"/evidence/{index}{rest}"
        return {**fault, "pointer": pointer}

    try:
        return WellRecord.parse(revised)
    except InputError as error:
        raise InputError.of(map(own, error.faults)) from None


def with_evidence(record: Json, addition: Json) -> tuple[Json, list[str]]:
    """The well's next revision, checked, and pointers to the inspections that it corrects."""
    validate(NewEvidence, addition)
    entries = list(record.get("integrity", []))
    position, entry = integrity_entry(record, addition["string"])
    position, known = len(entries) if position is None else position, entry.get("evidence", [])
    evidence = known + addition["evidence"]

    def revision(listed: list[Json]) -> Json:
        changed = (
            entry | {key: value for key, value in addition.items() if value} | {"evidence": listed}
        )
        return record | {"integrity": [*entries[:position], changed, *entries[position + 1 :]]}

    inspections, replaced = (
        _of_string(_parsed(revision(evidence), position, len(known)), position),
        [],
    )
    twice = [len(known) + k for k in superseded(inspections[len(known) :])]
    for earlier, later in repeats_among(inspections):
        if not earlier < len(known) <= later or later in twice:
            continue
        if _adds_nothing(inspections[later], inspections[earlier]):
            raise KnownEvidenceError(f"the well already has /evidence/{later - len(known)}")
        replaced.append(earlier)
    kept = [seen for k, seen in enumerate(evidence) if k not in (*replaced, *twice)]
    return revision(kept), [f"/integrity/{position}/evidence/{k}" for k in sorted(set(replaced))]
