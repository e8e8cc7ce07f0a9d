"""Finds shoes from the bottom up, and from the top down."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from wellmargin.planning.documents import Limit
from wellmargin.planning.rules import SHORTEST_SECTION, Drilled, Rules, Size

_BECAUSE = {
    "fracture": "no mud fits between the pore and fracture gradients with their margins",
    "kick_tolerance": "the kick would fracture the hole",
    "overbalance": "the mud is too far over the pore pressure",
}
_TOO_FEW = "the window needs more strings than there are sizes; give seats.sizes"


class Seats(NamedTuple):
    # From the top down, each with what holds its bottom in place. The conductor is not among them.
    sections: list[tuple[Drilled, Limit]]
    conductor: Size | None = None
    failure: str | None = None


def _stuck(rules: Rules, section: Drilled) -> str:
    top, bottom = (rules.units.text("depth", md) for md in (section.top, section.bottom))
    return f"from {top} to {bottom}, {_BECAUSE[section.breaks or '']}"


def _conductor(rules: Rules, ladder: list[Size], surface: int) -> Size:
    """A subsea wellhead stands on it, so there it is the widest."""
    return ladder[-1 if rules.subsea else surface + 1]


def bottom_up(rules: Rules) -> Seats:
    """Each shoe as shallow as the section below allows, in the first sizes that are enough."""
    for ladder in rules.ladders:
        if (found := _upward(rules, ladder)).failure != _TOO_FEW:
            break
    return found


def _upward(rules: Rules, ladder: list[Size]) -> Seats:
    found: list[tuple[Drilled, Limit]] = []
    bottom: float = rules.total
    held_by: Limit = "total_depth"
    for position, size in enumerate(ladder[:-1]):
        required = [md for md in rules.shoes if md < bottom]
        if found and not required and (top_hole := rules.top_hole(bottom, size)):
            return Seats([(top_hole, held_by), *found], _conductor(rules, ladder, position))
        if bottom <= rules.surface:
            return Seats(
                found,
                failure="the hole above surface_casing_depth cannot be drilled without a "
                "preventer: it is overpressured, or would fracture; give a shallower depth",
            )
        least = max(required, default=rules.surface)
        tops = rules.depths[(rules.depths >= least) & (rules.depths <= bottom - SHORTEST_SECTION)]
        tops = tops if tops.size else np.array([least])
        first = bisect_left(tops, True, key=lambda top: not rules.section(top, bottom, size).breaks)
        if first == len(tops):
            return Seats(found, failure=_stuck(rules, rules.section(tops[-1], bottom, size)))
        found.insert(0, (rules.section(float(tops[first]), bottom, size), held_by))
        floor: Limit = "shoes" if required else "surface_casing_depth"
        held_by = (rules.section(tops[first - 1], bottom, size).breaks if first else None) or floor
        bottom = float(tops[first])
    return Seats(found, failure=_TOO_FEW)


def top_down(rules: Rules, start: float, held_by: Limit) -> Seats:
    """Each shoe as deep as it can go. A section's hole depends on how many follow, so the fewest
    are tried first."""
    for ladder in rules.ladders:
        for count in range(1, len(ladder) - 1):
            top_hole = rules.top_hole(start, ladder[count])
            if top_hole is None:
                return Seats([], failure="the top hole cannot be drilled without a preventer")
            found = _downward(rules, start, ladder[:count][::-1])
            found = found._replace(sections=[(top_hole, held_by), *found.sections])
            if found.failure is None:
                return found._replace(conductor=_conductor(rules, ladder, count))
    return found


def _downward(rules: Rules, top: float, sizes: list[Size]) -> Seats:
    found: list[tuple[Drilled, Limit]] = []
    for position, size in enumerate(sizes, 1):
        most = min((md for md in rules.shoes if md > top), default=rules.total)
        ends = rules.depths[(rules.depths >= top + SHORTEST_SECTION) & (rules.depths <= most)]
        if position < len(sizes):
            # A section must be left for each later size.
            ends = ends[ends <= rules.total - SHORTEST_SECTION]
        ends = ends if ends.size else np.array([most])
        first = bisect_left(ends, True, key=lambda end: bool(rules.section(top, end, size).breaks))
        if first == 0:
            return Seats(found, failure=_stuck(rules, rules.section(top, ends[0], size)))
        section = rules.section(top, float(ends[first - 1]), size)
        beyond = rules.section(top, ends[first], size).breaks if first < len(ends) else None
        found.append((section, beyond or ("shoes" if most < rules.total else "total_depth")))
        if (top := section.bottom) >= rules.total:
            return Seats(found, failure=None if position == len(sizes) else _TOO_FEW)
    return Seats(found, failure=_TOO_FEW)
