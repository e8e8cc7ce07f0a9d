"""Adds inspections to a stored well, and sees that each counts once.

Counted twice, an inspection would seem more precise than it is. So two are compared by what was
measured, in SI, and not by how it was written. The tool's error is no part of what was measured:
the same readings with another `std` are a correction.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.documents.request import Request
from wellmargin.errors import Fault, InputError
from wellmargin.portfolio.records import (
    DatedEvidence,
    DatedLog,
    DatedMeasurement,
    DatedTest,
    NewEvidence,
    WellRecord,
    day_of,
    integrity_entry,
    months_between,
)
from wellmargin.quantities.parsing import validate

# In metres: what writing a depth to a tenth of a foot, or a wall to a thousandth of an inch or
# a hundredth of a millimetre, may change.
_SAME_DEPTH, _SAME_WALL = 0.06, 1.8e-5


class KnownEvidenceError(Exception):
    """The well has this inspection already, and nothing about it is new."""


class _Inspection(NamedTuple):
    day: date | None
    month: int
    # For a test or a survival, what was done. It is the same for all readings of the wall.
    subject: tuple[object, ...]
    # Rows of depth, wall and least wall, by depth. NaN is a value that was not given.
    readings: Array
    std: float


def _inspection(seen: DatedEvidence, start: date | None) -> _Inspection:
    month = months_between(start, seen.date) if start and seen.date else seen.month or 0
    subject: tuple[object, ...] = ("wall",)
    rows, std = [], 0.0
    if isinstance(seen, DatedLog | DatedMeasurement):
        std = float(seen.std.nominal)
        for reading in seen.readings if isinstance(seen, DatedLog) else [seen]:
            least = getattr(reading, "least_wall", None)
            rows.append((reading.depth.nominal, reading.wall.nominal, least and least.nominal))
    elif isinstance(seen, DatedTest):
        depth = None if seen.depth is None else round(float(seen.depth.nominal), 1)
        subject = seen.type, seen.load_case, seen.mode, seen.model, depth
    else:
        subject = (seen.type,)
    readings = np.array(rows, float).reshape(-1, 3)
    return _Inspection(seen.date, month, subject, readings[readings[:, 0].argsort()], std)


def _contains(whole: _Inspection, part: _Inspection) -> bool:
    """Whether they are of one time, and every reading of `part` is one of `whole`."""
    same_time = whole.day == part.day if whole.day and part.day else whole.month == part.month
    if not same_time or whole.subject != part.subject or len(part.readings) > len(whole.readings):
        return False
    if not len(part.readings):
        return True
    nearest = np.searchsorted(whole.readings[:, 0], part.readings[:, 0] - _SAME_DEPTH)
    gaps = np.abs(whole.readings[np.minimum(nearest, len(whole.readings) - 1)] - part.readings)
    return bool(np.all(gaps[:, :2] <= (_SAME_DEPTH, _SAME_WALL)))


def _adds_nothing(new: _Inspection, old: _Inspection) -> bool:
    """For two of which one contains the other."""
    if len(new.readings) != len(old.readings):
        return len(new.readings) < len(old.readings)
    least_walls = new.readings[:, 2], old.readings[:, 2]
    return math.isclose(new.std, old.std, rel_tol=1e-2) and np.allclose(
        *least_walls, rtol=0, atol=_SAME_WALL, equal_nan=True
    )


def _repeats(inspections: Sequence[_Inspection]) -> Iterator[tuple[int, int]]:
    """The positions, earlier and later, of each pair that is one inspection."""
    for later, second in enumerate(inspections):
        for earlier, first in enumerate(inspections[:later]):
            if _contains(first, second) or _contains(second, first):
                yield earlier, later


def _of_string(record: WellRecord, position: int) -> list[_Inspection]:
    entry = record.integrity[position]
    start = entry.in_service_since or record.in_service_since
    return [_inspection(seen, start) for seen in entry.evidence]


def _listed_twice(pointer: str, earlier: int) -> InputError:
    return InputError(pointer, f"is the same inspection as /evidence/{earlier}; list it once")


def require_distinct(record: WellRecord) -> None:
    """Refuses a well that lists one inspection twice."""
    for position in range(len(record.integrity)):
        for earlier, later in _repeats(_of_string(record, position)):
            raise _listed_twice(f"/integrity/{position}/evidence/{later}", earlier)


def counted_once(
    evidence: list[Json], record: Json, start: date | None
) -> tuple[list[Json], dict[int, int]]:
    """A stored string's evidence without the repeats that earlier releases let in.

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
    inspections, repeats = [_inspection(seen, start) for seen in parsed.evidence], {}
    for earlier, later in _repeats(inspections):
        if len(inspections[earlier].readings) > len(inspections[later].readings):
            repeats[later] = earlier
        else:
            repeats[earlier] = later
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
        changed = entry | addition | {"evidence": listed}
        return record | {"integrity": [*entries[:position], changed, *entries[position + 1 :]]}

    inspections, replaced = (
        _of_string(_parsed(revision(evidence), position, len(known)), position),
        [],
    )
    for earlier, later in _repeats(inspections):
        if earlier >= len(known):
            raise _listed_twice(f"/evidence/{later - len(known)}", earlier - len(known))
        if later < len(known):
            continue
        if _adds_nothing(inspections[later], inspections[earlier]):
            raise KnownEvidenceError(f"the well already has /evidence/{later - len(known)}")
        replaced.append(earlier)
    kept = [seen for k, seen in enumerate(evidence) if k not in replaced]
    return revision(kept), [f"/integrity/{position}/evidence/{k}" for k in sorted(set(replaced))]
