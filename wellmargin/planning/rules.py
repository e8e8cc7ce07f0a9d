"""The rules for seats with their defaults filled in, and whether a section of hole keeps them."""

import math
from typing import NamedTuple

import numpy as np
from scipy.constants import barrel, gallon, pound

from wellmargin.errors import InputError
from wellmargin.planning.documents import Limit, SeatsRequest
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.units import FOOT, GRAVITY, INCH, PSI, Kind
from wellmargin.well.depths import SEAWATER_DENSITY
from wellmargin.well.nesting import ROUNDING
from wellmargin.well.window import Tolerance, kick_tolerance, window_of

_PPG = pound / gallon
# In kg/m³ and m: hole is drilled without a preventer only in normal pressure, and no deeper.
_NORMAL_PRESSURE, _DEEPEST_TOP_HOLE = 9 * _PPG, 1500.0
SHORTEST_SECTION = 30.0
_DEEP_WATER = 150.0


class Size(NamedTuple):
    hole: float
    od: float


_USUAL = [
    Size(hole * INCH, od * INCH)
    for hole, od in ((6, 4.5), (8.5, 7), (12.25, 9.625), (17.5, 13.375), (26, 20), (36, 30))
]


class Drilled(NamedTuple):
    """A section of hole, with the rule that it breaks, if any."""

    top: float
    bottom: float
    size: Size
    mud: float
    tolerance: Tolerance | None = None
    breaks: Limit | None = None


class Rules:
    """Depths are measured, and everything is SI."""

    def __init__(self, request: SeatsRequest) -> None:
        self.site, self.units = site, units = request.well, request.output
        self.assumed: list[str] = []
        given, is_field = request.seats, request.units == "field"
        self.depth_step, self.mud_step = (10 * FOOT, 0.1 * _PPG) if is_field else (5.0, 10.0)
        self.trip = self._or(given.trip_margin, "trip_margin", "density", 0.5 * _PPG)
        self.margin = self._or(given.fracture_margin, "fracture_margin", "density", 0.5 * _PPG)
        self.overbalance = self._or(given.max_overbalance, "max_overbalance", "pressure", 3e3 * PSI)
        self.kick = self._or(
            site.kick.volume if site.kick else None, "kick volume", "volume", 25 * barrel
        )
        self.ground = site.nominal_ground
        self.conductor = self._depth(given.conductor_depth, "conductor_depth", 60.0)
        self.surface = self._depth(given.surface_casing_depth, "surface_casing_depth", 300.0)
        self.end = given.total_depth or (site.reservoir.depth if site.reservoir else None)
        self.total = site.nominal_md(self.end)
        self.shoes = sorted(map(site.nominal_md, given.shoes))
        water = site.water_depth.nominal if site.water_depth else 0.0
        self.subsea = bool(water > _DEEP_WATER if given.subsea is None else given.subsea)
        if given.subsea is None and water:
            self.assumed.append(f"The wellhead is {'on the mudline' if self.subsea else 'dry'}.")
        if self.subsea and not water:
            raise given.error("subsea", "needs the well's water_depth")
        own = [Size(float(e.hole_diameter.nominal), float(e.od.nominal)) for e in given.sizes or ()]
        self.ladders = [own] if own else [_USUAL[1:], _USUAL]
        self._check_depths(request)
        steps = np.arange(0, self.total, self.depth_step)
        inner = steps[(steps > self.surface + ROUNDING) & (steps < self.total - ROUNDING)]
        self.depths = np.unique([self.surface, *inner, *self.shoes, self.total])
        self.window = window_of(site, self.conductor, self.total, self.depths)
        for field, top in (("pore", self.conductor), ("fracture", self.surface)):
            if np.isnan(getattr(self.window.between(top, self.total), field)).any():
                span = f"{units.text('depth', top)} to {units.text('depth', self.total)}"
                raise site.error(f"{field}_pressure", f"must cover the depths from {span}")

    def _or(self, given: Quantity | None, name: str, kind: Kind, default: float) -> float:
        if given is None:
            self.assumed.append(f"The {name} is {self.units.text(kind, default)}.")
        return default if given is None else float(given.nominal)

    def _depth(self, given: Quantity | None, name: str, below_ground: float) -> float:
        if given is not None:
            return self.site.nominal_md(given)
        steps = math.ceil((self.ground + below_ground) / self.depth_step - 1e-9)
        return self._or(None, name, "depth", steps * self.depth_step)

    def _check_depths(self, request: SeatsRequest) -> None:
        given, site, text = request.seats, self.site, self.units.text
        assert self.end is not None
        if site.trajectory and self.total > site.path.md[-1] + ROUNDING:
            end = text("depth", site.path.md[-1])
            raise InputError(self.end.pointer, f"is past the end of the survey at {end}")
        if site.reservoir and site.nominal_md(site.reservoir.depth) > self.total + ROUNDING:
            raise given.error("total_depth", "is above the reservoir")
        base = given.pointer
        order = (
            (f"{base}/conductor_depth", self.conductor, self.ground, "the ground", 1.0),
            (f"{base}/surface_casing_depth", self.surface, self.conductor, "the conductor", 1.0),
            (self.end.pointer, self.total, self.surface, "surface_casing_depth", SHORTEST_SECTION),
        )
        for pointer, depth, above, name, gap in order:
            if depth < above + gap:
                raise InputError(
                    pointer,
                    f"is {text('depth', depth)}, but must be at least {text('depth', gap)} below "
                    f"{name}, at {text('depth', above)}",
                )
        for each in given.shoes:
            if not self.surface <= site.nominal_md(each) <= self.total - SHORTEST_SECTION:
                raise InputError(each.pointer, "must be between surface_casing_depth and the end")

    def rounded_mud(self, density: float) -> float:
        return math.ceil(density / self.mud_step - 1e-6) * self.mud_step

    def section(self, top: float, bottom: float, size: Size) -> Drilled:
        """With the lightest mud that holds it."""
        window = self.window.between(top, bottom)
        needed = max(window.gradient(window.pore).max() + self.trip, 1000.0)
        density = self.rounded_mud(float(needed))
        mud, found = GRAVITY * density * window.tvd, Drilled(top, bottom, size, density)
        if density > window.gradient(window.fracture).min() - self.margin + 1e-6:
            return found._replace(breaks="fracture")
        if np.max(mud - window.pore) > self.overbalance:
            return found._replace(breaks="overbalance")
        tolerance = kick_tolerance(window, mud, size.hole, self.site.kick)
        holds = tolerance.is_unlimited or tolerance.volume >= self.kick
        return found._replace(tolerance=tolerance, breaks=None if holds else "kick_tolerance")

    def top_hole(self, bottom: float, size: Size) -> Drilled | None:
        """Below the conductor, if it can be drilled without a preventer. It has no margins."""
        window = self.window.between(self.conductor, bottom)
        pore = float(window.gradient(window.pore).max())
        below_ground = window.tvd.max() - self.site.path.tvd(self.ground)
        if below_ground > _DEEPEST_TOP_HOLE and bottom > self.surface:
            return None
        if self.subsea:
            is_held = pore <= SEAWATER_DENSITY * 1.001
            return Drilled(self.conductor, bottom, size, SEAWATER_DENSITY) if is_held else None
        fracture = float(np.fmin.reduce(window.gradient(window.fracture)))
        least = self.rounded_mud(max(pore, 1000.0))
        if pore > _NORMAL_PRESSURE * 1.001 or least > fracture:
            return None
        greatest = math.floor(fracture / self.mud_step) * self.mud_step
        mud = max(least, min(self.rounded_mud(pore + self.trip), greatest))
        return Drilled(self.conductor, bottom, size, mud)
