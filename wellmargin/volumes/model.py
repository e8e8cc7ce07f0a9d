"""The well as connected volumes: its bore and each annulus, and what bounds them.

Load cases ask this model which shoe, annulus or wellhead is theirs. It is built on nominal depths.
Whether an uncertain depth leaves a shoe open is decided for each sample, in `shoes.py`.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile
from string import ascii_uppercase
from typing import Literal

from wellmargin.well.nesting import ROUNDING, SAME_DEPTH, Nest, Placed, Stretch

Closure = Literal["wellhead", "hanger", "cement", "packer", "seal", "open"]


@dataclass(frozen=True)
class Volume:
    """The bore, or the fluid just outside one string."""

    name: str
    inner: Placed | None
    top: float
    bottom: float
    above: Closure
    below: Closure
    walls: list[Stretch]
    # The string at whose shoe it meets open formation.
    shoe: Placed | None


class Volumes:
    def __init__(self, nest: Nest) -> None:
        self.nest = nest

    def above(self, placed: Placed) -> Placed | None:
        """The string that carries this one's bore on upward: its tieback, or what it hangs in."""
        tiebacks = (upper for upper, lower in self.nest.landings.items() if lower is placed)
        return next(tiebacks, None) or self.nest.hosts.get(placed)

    def head(self, placed: Placed) -> Placed:
        """The string at the top of the bore that this one is part of."""
        return self.upward(placed)[-1]

    def upward(self, placed: Placed) -> list[Placed]:
        """This string, and then each that carries its bore on to the top."""
        passed = [placed]
        while (upper := self.above(passed[-1])) and upper not in passed:
            passed.append(upper)
        return passed

    @cached_property
    def at_wellhead(self) -> list[Placed]:
        """Innermost first. Annulus A lies outside the first, B outside the second, and so on."""
        found = [
            each
            for each in self.nest.of_type("casing", "tieback", "tubing")
            if self.above(each) is None
        ]
        return sorted(found, key=lambda each: (each.string.type != "tubing", each.spans[0].od))

    def is_under_sea(self, placed: Placed) -> bool:
        """Whether the well is offshore, and the top of this string is below the sea's surface."""
        well = self.nest.well
        sea_level = well.datum_elevation.nominal if well.datum_elevation else 0.0
        is_offshore = well.water_depth is not None and well.water_depth.nominal > 0
        return bool(is_offshore and well.path.tvd(placed.top) > sea_level + ROUNDING)

    def is_at_subsea_wellhead(self, placed: Placed) -> bool:
        return placed in self.at_wellhead and self.is_under_sea(placed)

    def position(self, placed: Placed) -> int:
        """How many of the wellhead's strings lie inside this one."""
        head = self.head(placed)
        if head in self.at_wellhead:
            return self.at_wellhead.index(head)
        return sum(
            each.string.type == "tubing" or each.spans[0].od < head.spans[0].od
            for each in self.at_wellhead
        )

    def wellhead(self, placed: Placed) -> Placed | None:
        """The string at whose top this one's bore meets the tree, if the well describes it."""
        head = self.head(placed)
        return head if head in self.at_wellhead else next(iter(self.at_wellhead), None)

    def shoes_below(self, placed: Placed) -> list[Placed]:
        """The strings whose shoes this one's bore is open to, in turn, as the well is deepened."""
        if placed.string.type == "tubing":
            return []
        nest, family = self.nest, [placed]
        for member in family:
            onward = [hung for hung, host in nest.hosts.items() if host is member]
            if not nest.has_shoe(member):
                onward += filter(None, [nest.landings.get(member) or nest.around_end(member)])
            family += [each for each in onward if each not in family]
        return sorted(filter(nest.has_shoe, family), key=lambda each: each.bottom)

    def shoe_outside(self, placed: Placed) -> Placed | None:
        """The string below whose shoe this one lies in open hole, cemented there or not."""
        walls = [self.nest.hosts.get(placed), *(each.placed for each in self.nest.walls(placed))]
        return next((upper for upper, lower in pairwise(walls) if upper and not lower), None)

    def ends_in_bore(self, placed: Placed) -> bool:
        """Whether the string around this one meets its bore, below its packer or its open end."""
        string = placed.string
        if string.cement_top is not None or placed in self.nest.landings:
            return False
        return string.packer is not None or not self.nest.has_shoe(placed)

    @cached_property
    def bore(self) -> Volume:
        nest = self.nest
        strings = list(nest.placed.values())

        def innermost(md: float) -> Placed | None:
            there = [(span.od, each.name) for each in strings if (span := each.span_at(md))]
            return nest.placed[min(there)[1]] if there else None

        first = next(iter(self.at_wellhead), None) or min(strings, key=lambda each: each.top)
        walls = nest.stretches(first.top, max(each.bottom for each in strings), innermost)
        last = walls[-1].placed
        shoe = last if last and nest.has_shoe(last) else None
        above: Closure = "wellhead" if first in self.at_wellhead else "open"
        return Volume("bore", None, first.top, walls[-1].bottom, above, "open", walls, shoe)

    @cached_property
    def source(self) -> float | None:
        """The measured depth from which the well flows, if its description says."""
        well = self.nest.well
        reservoir = well.nominal_md(well.reservoir.depth) if well.reservoir else None
        if well.open_hole and not (reservoir and reservoir > self.bore.bottom + ROUNDING):
            return well.nominal_md(well.open_hole.bottom)
        return reservoir

    @property
    def open_hole_diameter(self) -> float:
        """Below the deepest string, in m."""
        hole, last = self.nest.well.open_hole, self.bore.walls[-1].placed
        if hole and hole.hole_diameter:
            return float(hole.hole_diameter.nominal)
        assert last is not None
        return min(span.pipe.drift_diameter for span in last.spans)

    @cached_property
    def flow_path(self) -> list[Stretch]:
        """What produced fluid rises through: the tubing, or else the bore as far as it is cased."""
        first = self.at_wellhead[0]
        if first.string.type == "tubing":
            return [Stretch(first.top, first.bottom, first)]
        return list(takewhile(lambda each: each.placed, self.bore.walls))

    @cached_property
    def wetted(self) -> dict[Placed, list[Stretch]]:
        """Where produced fluid can reach each string: in the bore, or through leaking tubing."""
        walls = [*self.bore.walls]
        for tubing in self.nest.of_type("tubing"):
            walls += self.nest.walls(tubing)
        found: dict[Placed, list[Stretch]] = {}
        for wall in walls:
            if wall.placed:
                found.setdefault(wall.placed, []).append(wall)
        return found

    def annulus(self, placed: Placed) -> Volume | None:
        """The fluid just outside a string; None if that is cemented to its top."""
        string, nest = placed.string, self.nest
        below: Closure
        if string.cement_top is not None:
            below, bottom = "cement", placed.cement_top
        elif string.packer is not None:
            below, bottom = "packer", nest.well.nominal_md(string.packer)
        else:
            below, bottom = "seal" if placed in nest.landings else "open", placed.bottom
        if bottom <= placed.top + SAME_DEPTH:
            return None
        walls = self._walls(placed, placed.top, bottom)
        shoe = self.shoe_outside(placed)
        shoe = shoe if shoe and bottom > shoe.bottom + SAME_DEPTH else None
        if placed in self.at_wellhead:
            name = f"annulus {ascii_uppercase[self.at_wellhead.index(placed)]}"
            return Volume(name, placed, placed.top, bottom, "wellhead", below, walls, shoe)
        name = f"behind {placed.name}"
        return Volume(name, placed, placed.top, bottom, "hanger", below, walls, shoe)

    def between_stages(self, placed: Placed) -> Volume | None:
        """The fluid that two stages of cement leave between them."""
        top, bottom = placed.gap
        if bottom <= top + SAME_DEPTH:
            return None
        outer = self.shoe_outside(placed)
        shoe = outer if outer and top < outer.bottom < bottom else None
        name, walls = f"between the stages of {placed.name}", self._walls(placed, top, bottom)
        return Volume(name, placed, top, bottom, "cement", "cement", walls, shoe)

    def _walls(self, placed: Placed, top: float, bottom: float) -> list[Stretch]:
        return [
            Stretch(max(each.top, top), min(each.bottom, bottom), each.placed)
            for each in self.nest.walls(placed)
            if each.top < bottom - SAME_DEPTH and each.bottom > top
        ]

    def all(self) -> list[Volume]:
        """The bore, the annuli at the wellhead from the inside out, then those below it."""
        hung = [each for each in self.nest.placed.values() if each not in self.at_wellhead]
        strings = [*self.at_wellhead, *sorted(hung, key=lambda each: each.top)]
        outside = [*map(self.annulus, strings), *map(self.between_stages, strings)]
        return [self.bore, *filter(None, outside)]
