"""How a well's strings lie inside each other, at nominal depths and sizes."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from wellmargin.arrays import Array
from wellmargin.errors import InputError
from wellmargin.pipe.description import Pipe
from wellmargin.quantities.units import Units
from wellmargin.well.description import StringLayout, WellLayout

# Depths this close, in metres, are one depth written in two units.
SAME_DEPTH = 0.01
_SURVEY_REACH = 0.5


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


@dataclass(frozen=True)
class Placed:
    """A string at its nominal measured depths."""

    string: StringLayout
    spans: list[Span]
    cement_top: float

    @property
    def top(self) -> float:
        return self.spans[0].top

    @property
    def bottom(self) -> float:
        return self.spans[-1].bottom

    def span_at(self, md: float) -> Span | None:
        return next((span for span in self.spans if span.top <= md <= span.bottom), None)


class Nest:
    def __init__(self, well: WellLayout) -> None:
        self.well = well
        self.placed = {string.name: self._place(string) for string in well.strings}
        self._bores: dict[str, tuple[Array, Array]] = {}

    def _place(self, string: StringLayout) -> Placed:
        md = self.well.nominal_md
        ends = [md(string.top), *(md(section.bottom) for section in string.sections)]
        spans = [Span(ends[k], ends[k + 1], each.pipe) for k, each in enumerate(string.sections)]
        return Placed(string, spans, np.inf if string.cement_top is None else md(string.cement_top))

    @cached_property
    def from_the_inside(self) -> list[Placed]:
        """The strings that reach the wellhead, innermost first. Annuli lie between them."""
        hung = [each for each in self.placed.values() if each.string.type != "liner"]
        return sorted(hung, key=lambda each: (each.string.type != "tubing", each.spans[0].od))

    def around(self, string: StringLayout, md: float) -> list[tuple[Placed, Span]]:
        """The pipes outside a string at a depth, innermost first."""
        own = self.placed[string.name].span_at(md)
        found = [
            (other, span)
            for other in self.placed.values()
            if other.string.type != "tubing"
            and (span := other.span_at(md))
            and own
            and span.od > own.od
        ]
        return sorted(found, key=lambda pair: pair[1].od)

    def edges(self, string: StringLayout) -> list[float]:
        """The depths along a string at which it, or what surrounds it, changes."""
        own = self.placed[string.name]
        depths = {
            depth
            for other in self.placed.values()
            for depth in (other.top, other.cement_top, *(span.bottom for span in other.spans))
        }
        return sorted(depth for depth in depths if own.top <= depth <= own.bottom)

    def cased_bore(self, string: StringLayout) -> tuple[Array, Array]:
        """Depths, and between each pair of them the bore around the string, or NaN in open hole."""
        if string.name not in self._bores:
            self._bores[string.name] = self._find_bores(string)
        return self._bores[string.name]

    def _find_bores(self, string: StringLayout) -> tuple[Array, Array]:
        edges = np.array(self.edges(string))
        outside = [self.around(string, md) for md in (edges[1:] + edges[:-1]) / 2]
        bores = np.array([pipes[0][1].bore if pipes else np.nan for pipes in outside])
        known = np.nan_to_num(bores)
        changes = np.append(True, known[1:] != known[:-1])
        return np.append(edges[:-1][changes], edges[-1]), bores[changes]

    def open_hole_starts(self, string: StringLayout) -> Placed:
        """The string whose shoe is exposed while drilling through this one: it, or its liner."""
        current = self.placed[string.name]
        while liners := [
            p for p in self.placed.values() if p.string.hung_in == current.string.name
        ]:
            current = max(liners, key=lambda liner: liner.bottom)
        return current

    def previous_shoe(self, string: StringLayout) -> Placed | None:
        bottom = self.placed[string.name].bottom
        earlier = [p for p in self.placed.values() if _is_drilled_in(p) and p.bottom < bottom]
        return max(earlier, key=lambda each: each.bottom, default=None)

    def check(self, units: Units) -> None:
        """Refuses a well that could not be built."""
        for placed in self.placed.values():
            self._check_depths(placed, units)
            self._check_hanger(placed)
        for first, second in combinations(self.placed.values(), 2):
            _check_clearance(first, second, units)

    def _check_depths(self, placed: Placed, units: Units) -> None:
        string = placed.string
        end = self.well.path.md[-1] if self.well.trajectory else np.inf
        for section, span in zip(string.sections, placed.spans, strict=True):
            if span.bottom <= span.top + SAME_DEPTH:
                raise section.error(
                    "bottom",
                    "overlaps what is above it: "
                    f"it must be deeper than {units.text('depth', span.top)}",
                )
            if span.bottom > end + _SURVEY_REACH:
                raise section.error(
                    "bottom", f"is past the end of the survey at {units.text('depth', end)}"
                )
        if string.installation and string.cement_top and placed.cement_top >= placed.bottom:
            raise string.installation.error("top_of_cement", "must be above the string's shoe")
        if string.packer is not None:
            if not placed.top < self.well.nominal_md(string.packer) <= placed.bottom + SAME_DEPTH:
                raise string.error("packer", "must lie between the string's top and bottom")
            if string.cement_top is not None:
                raise string.error("packer", "a cemented string is anchored by its cement")
        elif string.landing_force is not None and string.cement_top is None:
            raise string.error("landing_force", "needs a packer or cement to pull against")
        hole = string.hole_diameter
        if hole is not None and hole.nominal <= placed.spans[-1].pipe.greatest_diameter:
            raise string.error("hole_diameter", "the pipe cannot pass through a hole this small")

    def _check_hanger(self, placed: Placed) -> None:
        string = placed.string
        if string.type == "liner" and string.top is None:
            raise string.error("top", "a liner needs the depth of its hanger")
        if string.hung_in is None:
            return
        host = self.placed.get(string.hung_in)
        if string.type != "liner":
            raise string.error("hung_in", "only a liner hangs in another string")
        if host is None or host is placed or host.string.type == "tubing":
            raise string.error("hung_in", "must name another casing or liner of this well")
        if not host.top <= placed.top <= host.bottom + SAME_DEPTH or placed.bottom <= host.bottom:
            raise string.error(
                "top", f"the liner must start inside {host.string.name!r} and end below it"
            )


def _is_drilled_in(placed: Placed) -> bool:
    return placed.string.type in ("casing", "liner")


def _check_clearance(first: Placed, second: Placed, units: Units) -> None:
    """The string that is run later must pass through all of the other that lies above it."""
    if first.string.type == second.string.type == "tubing":
        return
    run_order = {"casing": 0, "liner": 0, "tieback": 1, "tubing": 2}
    outer, inner = sorted(
        (first, second),
        key=lambda each: (run_order[each.string.type], round(each.bottom, 1), -each.spans[0].od),
    )
    # A liner may be drilled through a tieback, and is then the narrower of the two.
    if inner.string.type == "tieback" and outer.spans[0].od < inner.spans[-1].bore:
        outer, inner = inner, outer
    for span in inner.spans:
        for bore in outer.spans:
            if bore.top < span.bottom - SAME_DEPTH and span.pipe.greatest_diameter > _drift(bore):
                raise InputError(
                    span.pipe.pointer,
                    f"at {units.text('diameter', span.pipe.greatest_diameter)} it cannot pass "
                    f"through {outer.string.name!r}, whose drift is "
                    f"{units.text('diameter', _drift(bore))}",
                )


def _drift(span: Span) -> float:
    return span.pipe.drift_diameter + 1e-6
