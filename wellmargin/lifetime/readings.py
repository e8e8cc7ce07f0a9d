"""Readings of the wall, and how far a life is from each of them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.lifetime.coordinates import Clocks
from wellmargin.lifetime.evidence import CaliperLog, Logged, WallMeasurement
from wellmargin.lifetime.model import LifeModel
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import Units
from wellmargin.well.grid import SIDE, Grid, joint_tops, within_string
from wellmargin.well.string_state import StringState

# Real joints differ in length, so a log's may be this many out of step with the model's.
_MOST_SHIFT = 2
# A log may have more joints than the model, but more readings than this in one are raw samples.
_MOST_IN_A_JOINT = 5


class Reading(NamedTuple):
    """One number that was read, in SI. Its evidence's pointer is the start of its own."""

    evidence: str
    pointer: str
    member: int
    md: float
    month: int
    wall: float
    std: float
    # Whether it is the wall at the deepest pit or groove, and not the mean.
    least: bool


def _holding(tops: Array, md: Array) -> Array:
    return np.maximum(np.searchsorted(tops, md, "right") - 1, 0)


def joints_of_log(log: Logged, state: StringState, units: Units) -> tuple[Array, Array]:
    """Each reading's measured depth, and a joint near that in its section.

    Readings share a joint only where the log has more joints than the model.
    """
    md = np.array([within_string(state, each.depth, units) for each in log.readings])
    tops = joint_tops(state)
    nearest = _holding(tops, md)
    joints = nearest.copy()
    firsts = np.searchsorted(tops, [span.top - SIDE for span in state.placed.spans])
    for first, end in pairwise([*firsts, len(tops)]):
        inside = np.flatnonzero((nearest >= first) & (nearest < end))
        inside = inside[np.argsort(md[inside], kind="stable")]
        rank = np.arange(len(inside))
        free = np.maximum.accumulate(nearest[inside] - rank)
        apart, near = np.minimum(free, end - len(inside)) + rank, nearest[inside]
        joints[inside] = np.clip(apart, np.maximum(near - _MOST_SHIFT, first), near + _MOST_SHIFT)
        crowded = (joints[inside] != apart) & (np.bincount(near)[near] > _MOST_IN_A_JOINT)
        if crowded.any():
            length = units.text("depth", state.string.joint_metres)
            raise log.readings[inside[np.argmax(crowded)]].error(
                "depth",
                f"each reading is of its own joint, and these are closer than joints of {length}; "
                "give one reading for each joint, and the string its joint_length",
            )
    return md, joints


def readings_of(model: LifeModel) -> list[Reading]:
    """Of all the evidence. Raises InputError for one that is off the string."""
    request, found = model.request, []
    for seen in request.evidence:
        if isinstance(seen, WallMeasurement):
            md = within_string(model.nominal, seen.depth, request.output)
            own = md, seen.month, float(seen.wall.nominal), float(seen.std.nominal), False
            found.append(
                Reading(seen.pointer, seen.pointer, int(_holding(model.member_tops, md)), *own)
            )
        elif isinstance(seen, CaliperLog):
            found += _of_log(seen, *joints_of_log(seen, model.nominal, request.output))
        if len(found) > limits.READINGS:
            raise seen.error(None, f"all the evidence may have {limits.READINGS:,} readings")
    informed = len(model.coordinates.informed_shared) + model.coordinates.informed_own
    if found and informed > limits.INFORMED_VARIABLES:
        raise request.error(
            "evidence",
            f"readings may depend on {limits.INFORMED_VARIABLES} variables, not {informed}",
        )
    return found


def _of_log(log: CaliperLog, depths: Array, joints: Array) -> Iterator[Reading]:
    """Of readings that share a joint, only the thinnest mean and the deepest pit count."""
    std, thinnest = float(log.std.nominal), dict[tuple[int, bool], Reading]()
    for written, md, joint in zip(log.readings, depths.tolist(), joints.tolist(), strict=True):
        for wall, least in ((written.wall, False), (written.least_wall, True)):
            if wall is not None:
                value = float(wall.nominal)
                reading = Reading(
                    log.pointer, wall.pointer, joint, md, log.month, value, std, least
                )
                if value < thinnest.setdefault((joint, least), reading).wall:
                    thinnest[joint, least] = reading
    yield from thinnest.values()


class Gauges:
    """Readings in a table with a column for each member that has any, padded to one length."""

    def __init__(self, model: LifeModel, readings: list[Reading]) -> None:
        self.model, self.readings = model, readings
        members = np.array([each.member for each in readings])
        self.members, column = np.unique(members, return_inverse=True)
        order = np.argsort(column, kind="stable")
        row = np.empty_like(column)
        row[order] = np.arange(len(order)) - np.searchsorted(column[order], column[order])
        self.places = row, column
        self.shape = int(row.max()) + 1, len(self.members)
        # Padding repeats a member's first reading, and gives it no weight.
        source = np.tile(order[row[order] == 0], (self.shape[0], 1))
        source[row, column] = np.arange(len(readings))
        self._md, self._month, self._wall, std, self._least = (
            np.array([getattr(each, name) for each in readings])[source][..., None]
            for name in ("md", "month", "wall", "std", "least")
        )
        self._tvd = model.request.well.path.tvd(self._md.ravel()).reshape(self._md.shape)
        self._precision = np.zeros_like(std)
        self._precision[row, column] = 1 / std[row, column]

    def misfits(self, shared: Array, own: Array, clocks: Clocks | None = None) -> Array:
        """The wall that a life has, less each reading, in that reading's standard deviations.

        The result is readings by members by lives. `shared` has every shared coordinate, and `own`
        at least the informed ones, of the members that were read.
        """
        model, coordinates, lives = self.model, self.model.coordinates, np.arange(shared.shape[1])
        clocks = coordinates.expected_clocks(shared) if clocks is None else clocks
        found = np.empty((*self.shape, len(lives)))
        for section, members in enumerate(model.section_members):
            part = slice(*np.searchsorted(self.members, [members.start, members.stop]))
            if part.start == part.stop:
                continue
            given = model.string.sections[section]
            draw = Draw(coordinates.wall_values(section, shared, own[:, part]))
            at = Grid(self._md[:, part], 0.0, self._tvd[:, part], section)
            damage = model.ageing(draw, at, clocks, lives).by(self._month[:, part])
            new, wear = draw(given.pipe.properties.wall) * damage.factor, given.worn_share(draw)
            groove = np.maximum(wear, 0) if given.wear_shape == "groove" else 0.0
            wall = new * (1 - wear + groove) - damage.loss
            if self._least.any():
                wall = wall - self._least[:, part] * (new * groove + damage.groove + damage.pit)
            found[:, part] = (wall - self._wall[:, part]) * self._precision[:, part]
        return found
