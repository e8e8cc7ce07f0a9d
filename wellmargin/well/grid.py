"""The depths at which a string is checked."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, greatest
from wellmargin.errors import InputError
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.units import Units
from wellmargin.well.conditions import Conditions
from wellmargin.well.nesting import SAME_DEPTH
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState

DEFAULT_INTERVALS = 50
# How far, in metres, each side of a jump stands from it.
SIDE = 1e-7
_MERGE = 1e-4
# Of the top, the bottom, above each jump, plain depths, and below each jump.
_SIDES = np.array([1, -1, -1, 0, 1])


class Grid(NamedTuple):
    """Depths from the top down. A depth where something jumps appears twice, once for each side."""

    md: Array
    side: Array
    tvd: Array
    section: Array

    @property
    def point(self) -> Point:
        return Point((self.md + SIDE * self.side)[:, None], self.tvd[:, None])

    def pick(self, chosen: Array) -> "Grid":
        return Grid(*(column[chosen] for column in self))

    def as_column(self) -> "Grid":
        """Shaped to broadcast against samples."""
        return Grid(*(column[:, None] for column in self))


def within_string(state: StringState, depth: Quantity, units: Units) -> float:
    """A depth's nominal measured value, in m. Raises InputError if it is off the string."""
    md, top, bottom = state.well.nominal_md(depth), float(state.top.md), float(state.bottom.md)
    if not top - SAME_DEPTH <= md <= bottom + SAME_DEPTH:
        ends = f"{units.text('depth', top)} to {units.text('depth', bottom)}"
        raise InputError(depth.pointer, f"the string runs from {ends}")
    return min(max(md, top), bottom)


def joint_tops(state: StringState) -> Array:
    """Each section is a whole number of equal joints, of about the string's joint length."""
    length, spans = state.string.joint_metres, state.placed.spans
    counts = [max(round((span.bottom - span.top) / length), 1) for span in spans]
    if sum(counts) > limits.JOINTS:
        raise state.string.error("joint_length", f"a string may have {limits.JOINTS} joints")
    return np.concatenate(
        [
            np.linspace(s.top, s.bottom, n, endpoint=False)
            for s, n in zip(spans, counts, strict=True)
        ]
    )


class Breaks(NamedTuple):
    """As in a `Profile`."""

    levels: list[Array]
    bends: list[Array]
    jumps: list[Array]


def breaks_of(state: StringState, cases: Iterable[Conditions]) -> Breaks:
    """Where the loads on a string bend or jump, for its draw. Changes of section are left out."""
    cases = list(cases)
    slides = any(case.friction is not None for case in cases)
    profiles = [p for case in cases for p in (case.inside, case.outside, case.temperature)]
    if state.string.installation:
        profiles += [state.installed_inside, state.installed_outside]
    profiles.append(state.installed_temperature)
    holes = state.nest.cased_bore(state.string)[0]
    free_to = np.inf if slides else greatest((state.gap or [state.cement_top])[-1])
    return Breaks(
        [level for profile in profiles for level in profile.levels],
        [md for profile in profiles for md in profile.bends],
        [
            state.anchor,
            *(bottom for _, bottom in state.free_spans if bottom is not state.anchor),
            *(md for top, bottom, _ in state.doglegs for md in (top, bottom)),
            *(md for md in holes if md < free_to),
            *(md for profile in profiles for md in profile.jumps),
        ],
    )


def depth_grid(
    state: StringState,
    cases: Iterable[Conditions],
    step: float | None = None,
    more: Iterable[float] = (),
    between: Iterable[float] = (),
) -> Grid:
    """Every break of the nominal string and its load cases, filled in to an even spacing.

    The depths `more` appear twice, as jumps do, and those `between` once.
    """
    top, bottom, path = float(state.top.md), float(state.bottom.md), state.well.path
    section_ends = [end.md for end in state.ends[1:-1]]
    breaks = breaks_of(state, cases)
    jumps = [*section_ends, *breaks.jumps, *more]
    bends = [*breaks.bends, *path.crossings({float(level) for level in breaks.levels}), *between]

    intervals = DEFAULT_INTERVALS if step is None else int(np.ceil((bottom - top) / step - 1e-9))
    even = top + np.arange(intervals) * (step or (bottom - top) / intervals)
    ends = np.array([top, bottom])
    sided = _with(_with(ends, np.array(section_ends, dtype=float)), np.array(jumps, dtype=float))
    every = _with(_with(sided, np.concatenate([bends, path.md, path.turning_points])), even)

    doubled = sided[2:]
    md = np.concatenate([every, doubled])
    side = _SIDES.repeat([1, 1, len(doubled), len(every) - len(sided), len(doubled)])
    order = (md + SIDE * side).argsort()
    md, side = md[order], side[order]
    return Grid(md, side, path.tvd(md), np.searchsorted(section_ends, md + SIDE * side))


def _with(taken: Array, depths: Array) -> Array:
    """Those taken, and then the depths that lie within them, clear of them and of each other."""
    if not depths.size:
        return taken
    marks = np.sort(taken)
    depths = depths[(depths > marks[0]) & (depths < marks[-1])]
    if not depths.size:
        return taken
    depths.sort()
    below = marks.searchsorted(depths)
    depths = depths[np.minimum(marks[below] - depths, depths - marks[below - 1]) > _MERGE]
    return np.concatenate([taken, depths[:1], depths[1:][depths[1:] - depths[:-1] > _MERGE]])
