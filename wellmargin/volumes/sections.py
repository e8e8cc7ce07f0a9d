"""The well as it is drilled: each length of hole that stands open below a shoe."""

from dataclasses import dataclass
from itertools import pairwise

from wellmargin.quantities.quantity import Quantity
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed
from wellmargin.well.pressures import Fluid


@dataclass(frozen=True)
class OpenSection:
    # The string whose shoe it starts at.
    above: Placed
    # The string that is run into it; None for hole that stays open.
    below: Placed | None
    end: Quantity
    bottom: float
    # That of the string below, as it is run.
    mud: Fluid | None
    mud_pointer: str
    hole: float

    @property
    def top(self) -> float:
        return self.above.bottom


def open_sections(nest: Nest) -> list[OpenSection]:
    """From the top down. The hole above the first shoe is none, since nothing shuts it in."""
    shoes = sorted(filter(nest.has_shoe, nest.placed.values()), key=lambda each: each.bottom)
    found = []
    for above, below in pairwise(shoes):
        string = below.string
        if below.bottom > above.bottom + SAME_DEPTH:
            mud = string.installation.mud if string.installation else None
            end, pointer = string.sections[-1].bottom, f"{string.pointer}/installation"
            hole = _hole(string.hole_diameter, above)
            found.append(OpenSection(above, below, end, below.bottom, mud, pointer, hole))
    if shoes and (last := nest.well.open_hole):
        bottom, hole = nest.well.nominal_md(last.bottom), _hole(last.hole_diameter, shoes[-1])
        found.append(OpenSection(shoes[-1], None, last.bottom, bottom, last.mud, "", hole))
    return found


def next_bit(nest: Nest, placed: Placed) -> float | None:
    """Return the widest stated hole, in m, that a bit drills through this string.

    A hole that is as wide as the string itself can only be under-reamed, so it is left out.
    """
    if not nest.has_shoe(placed):
        return None
    deeper = (
        other.string
        for other in nest.placed.values()
        if nest.has_shoe(other) and other.bottom > placed.bottom + SAME_DEPTH
    )
    holes = (drilled and drilled.hole_diameter for drilled in (*deeper, nest.well.open_hole))
    narrowest = min(span.od for span in placed.spans)
    return max((float(h.nominal) for h in holes if h and h.nominal < narrowest), default=None)


def passes_drift(diameter: float, drift: float) -> bool:
    """Published drifts are rounded to a thousandth of an inch."""
    return diameter <= drift + 2e-5


def _hole(given: Quantity | None, above: Placed) -> float:
    return float(given.nominal) if given else min(s.pipe.drift_diameter for s in above.spans)
