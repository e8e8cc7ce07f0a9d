"""Which inspections are one and the same.

Counted twice, an inspection would seem more precise than it is. So two are compared by what was
measured, in SI, and not by how it was written. The tool's error is no part of what was measured:
the same readings with another `std` are a correction.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.evidence import Logged, Measured, Survived, Tested

# In metres: what writing a depth to a tenth of a foot, or a wall to a thousandth of an inch or
# a hundredth of a millimetre, may change.
_SAME_DEPTH, SAME_WALL = 0.06, 1.8e-5


class Inspection(NamedTuple):
    day: date | None
    month: int
    # For a test or a survival, what was done. It is the same for all readings of the wall.
    subject: tuple[object, ...]
    # Rows of depth, wall and least wall, by depth. NaN is a value that was not given.
    readings: Array
    std: float


def inspection(
    seen: Survived | Tested | Measured | Logged, month: int, day: date | None = None
) -> Inspection:
    subject: tuple[object, ...] = ("wall",)
    rows, std = [], 0.0
    if isinstance(seen, Logged | Measured):
        std = float(seen.std.nominal)
        for reading in seen.readings if isinstance(seen, Logged) else [seen]:
            least = getattr(reading, "least_wall", None)
            rows.append((reading.depth.nominal, reading.wall.nominal, least and least.nominal))
    elif isinstance(seen, Tested):
        depth = None if seen.depth is None else round(float(seen.depth.nominal), 1)
        subject = seen.type, seen.load_case, seen.mode, seen.model, depth
    else:
        subject = (seen.type,)
    readings = np.array(rows, float).reshape(-1, 3)
    return Inspection(day, month, subject, readings[readings[:, 0].argsort()], std)


def _contains(whole: Inspection, part: Inspection) -> bool:
    """Whether they are of one time, and every reading of `part` is one of `whole`."""
    same_time = whole.day == part.day if whole.day and part.day else whole.month == part.month
    if not same_time or whole.subject != part.subject or len(part.readings) > len(whole.readings):
        return False
    if not len(part.readings):
        return True
    nearest = np.searchsorted(whole.readings[:, 0], part.readings[:, 0] - _SAME_DEPTH)
    gaps = np.abs(whole.readings[np.minimum(nearest, len(whole.readings) - 1)] - part.readings)
    return bool(np.all(gaps[:, :2] <= (_SAME_DEPTH, SAME_WALL)))


def repeats_among(inspections: Sequence[Inspection]) -> Iterator[tuple[int, int]]:
    """The positions, earlier and later, of each pair that is one inspection."""
    for later, second in enumerate(inspections):
        for earlier, first in enumerate(inspections[:later]):
            if _contains(first, second) or _contains(second, first):
                yield earlier, later


def superseded(inspections: Sequence[Inspection]) -> dict[int, int]:
    """Give the position of each repeat, and of the one to keep: the fuller, or else the later."""
    found = {}
    for earlier, later in repeats_among(inspections):
        if len(inspections[earlier].readings) > len(inspections[later].readings):
            found[later] = earlier
        else:
            found[earlier] = later
    return found
