"""How a well's strings lie inside each other, at nominal depths and sizes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.description import Pipe
from wellmargin.well.description import StringLayout, WellLayout

# Depths this close, in metres, are one depth written in two units.
SAME_DEPTH = 0.01
# Depths this close differ only in how they were rounded.
ROUNDING = 0.5
# How far a tieback's end may be drawn from the top that it stabs into.
RECEPTACLE = 30.0
_HAIR = 1e-6


@dataclass(frozen=True)
class Span:
    top: float
    bottom: float
    pipe: Pipe

    @property
    def od(self) -> float:
        return float(self.pipe.od.nominal)

    @property
    def bore(self) -> float:
        return self.od - 2 * float(self.pipe.properties.wall.nominal)


@dataclass(frozen=True, eq=False)
class Placed:
    """A string at its nominal measured depths."""

    string: StringLayout
    spans: list[Span]
    cement_top: float
    # From a collar down to the first stage of cement.
    gap: tuple[float, float] = (np.inf, np.inf)

    def is_cemented(self, md: float) -> bool:
        return md > self.cement_top and not self.gap[0] < md < self.gap[1]

    @property
    def top(self) -> float:
        return self.spans[0].top

    @property
    def bottom(self) -> float:
        return self.spans[-1].bottom

    @property
    def name(self) -> str:
        return self.string.name

    def span_at(self, md: float, reach: float = 0.0) -> Span | None:
        """The section at a depth, or at the nearer end if that is within `reach`."""
        if not self.top - reach <= md <= self.bottom + reach:
            return None
        return next((span for span in self.spans if md <= span.bottom), self.spans[-1])


class Stretch(NamedTuple):
    """A length of one wall. In open hole it has no string."""

    top: float
    bottom: float
    placed: Placed | None


class Nest:
    def __init__(self, well: WellLayout) -> None:
        self.well = well
        self.placed = {string.name: self._place(string) for string in well.strings}
        self._walls: dict[str, list[Stretch]] = {}
        self._bores: dict[str, tuple[Array, Array]] = {}

    def _place(self, string: StringLayout) -> Placed:
        md = self.well.nominal_md
        ends = [md(string.top), *(md(section.bottom) for section in string.sections)]
        spans = [Span(ends[k], ends[k + 1], each.pipe) for k, each in enumerate(string.sections)]
        given = string.installation
        if given and given.second_stage:
            gap = md(given.second_stage.depth), md(given.top_of_cement)
            return Placed(string, spans, md(string.cement_top), gap)
        return Placed(string, spans, np.inf if string.cement_top is None else md(string.cement_top))

    def of_type(self, *types: str) -> list[Placed]:
        return [each for each in self.placed.values() if each.string.type in types]

    def enclosing(self, od: float, md: float, reach: float = 0.0) -> list[tuple[Placed, Span]]:
        """The pipes at a depth that are wider than `od`, innermost first. Tubing encloses none."""
        found = [
            (other, span)
            for other in self.of_type("casing", "liner", "tieback")
            if (span := other.span_at(md, reach)) and span.od > od + OD_MATCH
        ]
        return sorted(found, key=lambda pair: pair[1].od)

    def around(self, placed: Placed, md: float) -> list[tuple[Placed, Span]]:
        own = placed.span_at(md)
        return self.enclosing(own.od, md) if own else []

    def edges(self, top: float, bottom: float) -> list[float]:
        """These two depths, and those between them at which any pipe or cement starts or ends."""
        depths = {
            depth
            for other in self.placed.values()
            for depth in (
                other.top,
                other.cement_top,
                *other.gap,
                *(span.bottom for span in other.spans),
            )
        }
        return [top, *sorted(md for md in depths if top + _HAIR < md < bottom - _HAIR), bottom]

    def stretches(
        self, top: float, bottom: float, wall_at: Callable[[float], Placed | None]
    ) -> list[Stretch]:
        found: list[Stretch] = []
        for upper, lower in pairwise(self.edges(top, bottom)):
            wall = wall_at((upper + lower) / 2)
            # A sliver between two spellings of one depth is no wall of its own.
            if found and (found[-1].placed is wall or lower - upper < SAME_DEPTH):
                found[-1] = found[-1]._replace(bottom=lower)
            else:
                found.append(Stretch(upper, lower, wall))
        return found

    def walls(self, placed: Placed) -> list[Stretch]:
        """What lies next outside a string, from its top to its bottom."""
        if placed.name not in self._walls:
            self._walls[placed.name] = self.stretches(
                placed.top, placed.bottom, lambda md: _first(self.around(placed, md))
            )
        return self._walls[placed.name]

    def cased_bore(self, string: StringLayout) -> tuple[Array, Array]:
        """Depths, and between each pair of them the bore around the string, or NaN in open hole."""
        if string.name not in self._bores:
            self._bores[string.name] = self._find_bores(self.placed[string.name])
        return self._bores[string.name]

    def _find_bores(self, placed: Placed) -> tuple[Array, Array]:
        edges = np.array(self.edges(placed.top, placed.bottom))
        outside = [self.around(placed, md) for md in (edges[1:] + edges[:-1]) / 2]
        bores = np.array([pipes[0][1].bore if pipes else np.nan for pipes in outside])
        known = np.nan_to_num(bores)
        changes = np.append(True, known[1:] != known[:-1])
        return np.append(edges[:-1][changes], edges[-1]), bores[changes]

    @cached_property
    def landings(self) -> dict[Placed, Placed]:
        """For each tieback that has one, the liner or casing whose top it stabs into."""
        found = {}
        for tieback in self.of_type("tieback"):
            near = [
                (abs(each.spans[0].od - tieback.spans[-1].od), each.top, each.name)
                for each in self.of_type("casing", "liner")
                if abs(each.top - tieback.bottom) <= RECEPTACLE
                and each.top > tieback.top + SAME_DEPTH
                and each.bottom > tieback.bottom
            ]
            if near:
                found[tieback] = self.placed[min(near)[2]]
        return found

    @cached_property
    def hosts(self) -> dict[Placed, Placed]:
        """For each string that hangs below the wellhead, the innermost one around its top.

        The depths decide this, so `hung_in` may be left out, and a casing or tieback that starts
        deep in another string hangs there as a liner does.
        """
        found = {}
        for hung in self.of_type("casing", "liner", "tieback"):
            host = _first(
                pair
                for pair in self.enclosing(hung.spans[0].od, hung.top, ROUNDING)
                if self.landings.get(pair[0]) is not hung
            )
            if host and (
                hung.string.type == "liner"
                or hung.top > max(host.top, self.well.nominal_ground) + RECEPTACLE
            ):
                found[hung] = host
        return found

    def around_end(self, placed: Placed) -> Placed | None:
        """The innermost string that a string ends within."""
        return _first(self.enclosing(placed.spans[-1].od, placed.bottom - SAME_DEPTH))

    def is_scab(self, placed: Placed) -> bool:
        """Whether this is a liner that ends inside other pipe."""
        return placed.string.type == "liner" and self.around_end(placed) is not None

    def has_shoe(self, placed: Placed) -> bool:
        return placed.string.type in ("casing", "liner") and not self.is_scab(placed)


def _first(pipes: Iterable[tuple[Placed, Span]]) -> Placed | None:
    return next((placed for placed, _ in pipes), None)
