"""Refuses a well that could not be built, and warns of one that may not be what was meant."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.errors import InputError
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.units import Units
from wellmargin.well.description import StringLayout
from wellmargin.well.holding import check_holding
from wellmargin.well.nesting import ROUNDING, SAME_DEPTH, Nest, Placed

# In metres: pipe that is as wide as a drift passes it, whatever the rounding.
_FITS = 1e-6
# In metres: a subsea wellhead stands no further above the mudline.
_STICK_UP = 6.0


def check_buildable(nest: Nest, binder: Binder) -> None:
    """Raises InputError for the first fault, and leaves doubts with the binder."""
    for placed in nest.placed.values():
        _check_depths(nest, placed, binder.output)
    for placed in nest.placed.values():
        _check_hanger(nest, placed)
    _check_ahead(nest, binder.output)
    for first, second in combinations(nest.placed.values(), 2):
        if pair := _outer_and_inner(nest, first, second):
            _check_clearance(*pair, binder)
    for placed in nest.placed.values():
        for doubt in (
            *_above_ground(nest, placed, binder.output),
            *_doubts(nest, placed, binder.output),
        ):
            binder.warn(doubt.at(string=placed.name))


def _check_depths(nest: Nest, placed: Placed, units: Units) -> None:
    string, well = placed.string, nest.well
    end = well.path.md[-1] if well.trajectory else np.inf
    for section, span in zip(string.sections, placed.spans, strict=True):
        if span.bottom <= span.top + SAME_DEPTH:
            raise section.error(
                "bottom",
                "overlaps what is above it: "
                f"it must be deeper than {units.text('depth', span.top)}",
            )
        if span.bottom > end + ROUNDING:
            raise section.error(
                "bottom", f"is past the end of the survey at {units.text('depth', end)}"
            )
    check_holding(nest, placed)
    for each in string.doglegs:
        if well.nominal_md(each.bottom) <= well.nominal_md(each.top):
            raise each.error("bottom", "must be below top")
    for span in placed.spans if string.bending_magnification else ():
        if span.pipe.coupling_diameter is None:
            raise span.pipe.error(
                "connection", "bending_magnification needs an API thread, or the connection's od"
            )
    hole = string.hole_diameter
    if hole is not None and hole.nominal <= placed.spans[-1].pipe.greatest_diameter:
        raise string.error("hole_diameter", "the pipe cannot pass through a hole this small")


def _check_ahead(nest: Nest, units: Units) -> None:
    well = nest.well
    end = well.path.md[-1] if well.trajectory else limits.DEPTH_METRES
    for part, field in ((well.reservoir, "depth"), (well.open_hole, "bottom")):
        if part and well.nominal_md(getattr(part, field)) > end + ROUNDING:
            raise part.error(field, f"is past the end of the survey at {units.text('depth', end)}")
    shoe = max((each.bottom for each in nest.placed.values() if nest.has_shoe(each)), default=None)
    if (hole := well.open_hole) and (
        shoe is None or well.nominal_md(hole.bottom) <= shoe + ROUNDING
    ):
        raise hole.error("bottom", "must be below the shoe of a casing or liner, and of every one")


def _check_hanger(nest: Nest, placed: Placed) -> None:
    string = placed.string
    if string.type == "liner" and string.top is None:
        raise string.error("top", "a liner needs the depth of its hanger")
    if string.hung_in is None:
        return
    host = nest.placed.get(string.hung_in)
    if string.type != "liner":
        raise string.error("hung_in", "only a liner hangs in another string")
    if host is None or host is placed or host.string.type == "tubing":
        raise string.error("hung_in", "must name another casing or liner of this well")
    if not host.top - SAME_DEPTH <= placed.top <= host.bottom + SAME_DEPTH:
        raise string.error("top", f"the liner must start inside {host.name!r}")


def _outer_and_inner(nest: Nest, first: Placed, second: Placed) -> tuple[Placed, Placed] | None:
    """The two in the order in which they are run, if the later passes through the earlier."""
    if first.string.type == second.string.type == "tubing":
        return None
    if nest.landings.get(first) is second or nest.landings.get(second) is first:
        return None
    run_order = {"casing": 0, "liner": 0, "tieback": 1, "tubing": 2}
    outer, inner = sorted(
        (first, second),
        key=lambda each: (run_order[each.string.type], round(each.bottom, 1), -each.spans[0].od),
    )
    if inner.string.type != "tubing" and (nest.is_scab(outer) or nest.is_scab(inner)):
        # A scab liner may go in at any time, so only pipe that shares its depths is in the way.
        outer, inner = sorted((first, second), key=lambda each: -each.spans[-1].od)
        overlap = min(outer.bottom, inner.bottom) - max(outer.top, inner.top)
        return (outer, inner) if overlap > SAME_DEPTH or nest.has_shoe(outer) else None
    # A liner may be drilled through a tieback, and is then the narrower of the two.
    if inner.string.type == "tieback" and outer.spans[0].od < inner.spans[-1].bore:
        return inner, outer
    return outer, inner


def _check_clearance(outer: Placed, inner: Placed, binder: Binder) -> None:
    """The inner string must pass through all of the outer that lies above it."""
    text = binder.output.text
    for span in inner.spans:
        above = [bore for bore in outer.spans if bore.top < span.bottom - SAME_DEPTH]
        drift, pipe = min((each.pipe.drift_diameter for each in above), default=np.inf), span.pipe
        if pipe.greatest_diameter > drift + _FITS:
            raise InputError(
                pipe.pointer,
                f"at {text('diameter', pipe.greatest_diameter)} it cannot pass "
                f"through {outer.name!r}, whose drift is {text('diameter', drift)}",
            )
        if pipe.thread and pipe.thread.newer_coupling_od > drift + _FITS:
            binder.warn(
                critical(
                    "newer_coupling_over_drift",
                    "its coupling is now made at "
                    f"{text('diameter', pipe.thread.newer_coupling_od)}, which cannot pass the "
                    f"drift of {outer.name!r}, {text('diameter', drift)}; give coupling_od.",
                    string=inner.name,
                )
            )


def _above_ground(nest: Nest, placed: Placed, units: Units) -> Iterator[Diagnostic]:
    """Depths that were measured from the mudline, and not the datum, leave pipe in the sea."""
    well, ground = nest.well, nest.well.nominal_ground
    is_offshore = well.water_depth is not None and well.water_depth.nominal > 0
    level = f"the {'mudline' if is_offshore else 'ground'} at {units.text('depth', ground)}"
    if nest.has_shoe(placed) and placed.bottom <= ground + ROUNDING:
        message = f"its shoe is above {level}, so no rock holds it; depths are from the datum"
        yield critical("shoe_above_ground", message, md=placed.bottom)
    elif is_offshore and placed.cement_top < ground - _STICK_UP:
        walls = (wall for wall in nest.walls(placed) if wall.top < ground - _STICK_UP)
        is_contained = all(wall.placed for wall in walls if wall.bottom > placed.cement_top)
        if placed.cement_top < placed.top - _STICK_UP or not is_contained:
            message = (
                f"its cement stands above {level} with nothing to hold it, yet is credited as "
                "backup and as an anchor; depths are from the datum"
            )
            yield critical("cement_above_seabed", message, md=placed.cement_top)


def _doubts(nest: Nest, placed: Placed, units: Units) -> Iterator[Diagnostic]:
    string, host = placed.string, nest.hosts.get(placed)
    if host and string.hung_in not in (None, host.name):
        yield warning(
            "host_assumed",
            f"it is taken to hang in {host.name!r}, which lies between it and {string.hung_in!r}",
        )
    if host and string.type != "liner":
        yield warning(
            "host_assumed",
            f"it starts deep inside {host.name!r}, so it is taken to hang there, as a liner does",
        )
    if string.type == "liner" and not host:
        above = [each for each in nest.of_type("casing", "liner") if each.bottom < placed.top]
        if last := max(above, key=lambda each: each.bottom, default=None):
            gap = units.text("depth", placed.top - last.bottom)
            yield warning(
                "gap_above_liner",
                f"it starts {gap} below the shoe of {last.name!r}, which so stays open",
            )
    if string.annulus and placed.cement_top <= placed.top + SAME_DEPTH:
        yield warning("input_unused", "it is cemented to its top, so it has no annulus")
    if string.type == "tieback" and placed not in nest.landings:
        yield warning(
            "tieback_not_landed", "no liner or casing of this well starts where this tieback ends"
        )
    if string.landing_force and not string.point_of_fixity and placed.cement_top <= placed.top:
        yield warning(
            "input_unused",
            "it is cemented to its top, so landing_force has no free length to act on",
        )
    for each in string.doglegs:
        if nest.well.nominal_md(each.top) >= placed.bottom:
            yield warning("input_unused", f"{each.pointer} lies below it, so bends nothing")


def unconnected_warnings(strings: Iterable[StringLayout]) -> list[Diagnostic]:
    """Warn of each of these strings that has pipe with no connection."""
    bare = {s.name: None for s in strings if any(e.pipe.connection is None for e in s.sections)}
    text = (
        "pipe with no connection is taken to be as strong as its body, which most threads are not"
    )
    return [critical("no_connection", text, string=name) for name in bare]
