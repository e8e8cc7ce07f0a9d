"""The window between pore and fracture pressure, and the kick that it leaves room for."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT, GRAVITY, INCH, PSI, Units
from wellmargin.strength.geometry import circle_area
from wellmargin.well.ahead import DesignKick
from wellmargin.well.depths import Depths
from wellmargin.well.description import Site
from wellmargin.well.pressures import FluidColumn, FormationPressure, scaled_profile
from wellmargin.well.profiles import Profile
from wellmargin.well.tables import Table

KICK_GAS = 0.1 * PSI / FOOT / GRAVITY
# How far to each side of a step, in m, it is read.
BESIDE_STEP = 0.01
_EVEN_ROWS = 25
# In kg/m³: a third of the usual margin.
_OVERREAD = 20.0
# A long log keeps only its worst rows in each of this many stretches, since rows are paired.
_STRETCHES = 60


class Ground(Depths):
    """The well's surroundings, without any string."""

    def __init__(self, site: Site, draw: Draw) -> None:
        self.site, self.path, self.draw = site, site.path, draw

    @cached_property
    def ground_level(self) -> Array:
        return self.sea_level + self.draw.get(self.site.water_depth, 0.0)

    @cached_property
    def sea_level(self) -> Array:
        return self.draw.get(self.site.datum_elevation, 0.0)

    def profile(self, written: FormationPressure) -> Profile:
        assert isinstance(written, Table | FluidColumn)
        return scaled_profile(written, self)

    def breaks(self, *profiles: Profile) -> list[Array]:
        """The measured depths at which any of them bends, and both sides of each step."""
        found = []
        for each in profiles:
            found += [*each.bends, *self.depths_at(each.levels)]
            found += [md + side * BESIDE_STEP for md in each.jumps for side in (-1, 1)]
        return found


@dataclass(frozen=True)
class Window:
    """Nominal pressures in Pa, from the top down. NaN is where no table reaches."""

    md: Array
    tvd: Array
    # The cosine of the inclination.
    descent: Array
    pore: Array
    fracture: Array
    # Rows whose pore pressure is the reservoir's own.
    is_reservoir: Array

    def pick(self, chosen: Array) -> "Window":
        return Window(*(column[chosen] for column in vars(self).values()))

    def between(self, top: float, bottom: float) -> "Window":
        return self.pick((self.md >= top) & (self.md <= bottom))

    def gradient(self, pressure: Array) -> Array:
        """As the density of a column from the datum, in kg/m³."""
        return pressure / (GRAVITY * np.maximum(self.tvd, 1e-3))


def window_of(site: Site, top: float, bottom: float, more: Array = ()) -> Window:
    """At every depth where either pressure bends or steps, and at `more`."""
    ground = Ground(site, Draw({}))
    written = site.pore_pressure, site.fracture_pressure
    profiles = [ground.profile(each) if each else None for each in written]
    breaks = ground.breaks(*filter(None, profiles))
    md = np.concatenate([np.linspace(top, bottom, _EVEN_ROWS), breaks, more])
    md = np.unique(np.clip(md, top, bottom))
    own = np.zeros(len(md), bool)
    reservoir = site.reservoir
    if (
        reservoir
        and reservoir.pressure
        and top <= (at := site.nominal_md(reservoir.depth)) <= bottom
    ):
        row = np.searchsorted(md, at)
        md, own = np.insert(md, row, at), np.insert(own, row, True)
    point, columns = ground.point_at(md), []
    for profile in profiles:
        ground.draw.invalid = False
        values = profile.at(point) if profile else np.nan
        columns.append(np.where(ground.draw.invalid, np.nan, values + 0 * md))
    if reservoir and reservoir.pressure:
        columns[0] = np.where(own, reservoir.pressure.nominal, columns[0])
    return Window(md, point.tvd, site.path.descent(md), columns[0], columns[1], own)


def overread_fracture(site: Site, md: float, units: Units) -> str | None:
    """A table is linear in pressure, so between far rows its gradient bulges over their line."""
    table, ground = site.fracture_pressure, Ground(site, Draw({}))
    if not isinstance(table, Table) or not all(row.density for row in table):
        return None
    point = ground.point_at(np.float64(md))
    levels = [ground.tvd(row.depth) for row in table]
    drawn = np.interp(point.tvd, levels, [row.density.nominal for row in table])
    read = table.profile(ground).at(point) / (GRAVITY * max(point.tvd, 1e-3))
    if read - drawn <= _OVERREAD or np.any(np.diff(levels) < 0):
        return None
    return (
        f"the fracture gradient at {units.text('depth', md)} is read as "
        f"{units.text('density', read)}, where a line between its rows gives "
        f"{units.text('density', drawn)}; the table is linear in pressure, so add a row there"
    )


def tolerated_height(room: Array, underbalance: Array, mud: Array, gas: Array) -> Array:
    """The vertical height of gas under a weak point that just fractures it, in m.

    h = (room − underbalance)/(g·(ρm − ρg)), or zero. NOGEPA standard 50 (second-hand).

    Args:
        room: The fracture pressure less the mud's, at the weak point, in Pa.
        underbalance: The kick's pressure less the mud's, where it enters, in Pa.
        mud: ρm, in kg/m³.
        gas: ρg, in kg/m³.

    By hand: (6 − 2) MPa/(9.80665 × 1,000) = 407.9.

    >>> round(float(tolerated_height(6e6, 2e6, 1_250.0, 250.0)), 1)
    407.9
    """
    return np.maximum(room - underbalance, 0) / (GRAVITY * np.maximum(mud - gas, 1e-9))


class Tolerance(NamedTuple):
    # In m³, as it enters.
    volume: float
    # Measured depths.
    weak_point: float
    source: float
    # Whether even an open hole full of gas would hold.
    is_unlimited: bool


def drill_pipe_in(hole: float, kick: DesignKick | None) -> float:
    """Its outer diameter, in m."""
    if kick and kick.drill_pipe_od:
        return float(kick.drill_pipe_od.nominal)
    return INCH * (5.0 if hole >= 8 * INCH else 3.5 if hole >= 5.5 * INCH else 2.375)


def kick_tolerance(window: Window, mud: Array, hole: float, kick: DesignKick | None) -> Tolerance:
    """The least influx that fractures any depth of an open section on its way up.

    h·Ca·pf/pb, for the `tolerated_height` h, the area Ca around the drill pipe, the fracture
    pressure pf and the kick's pressure pb: ideal gas, at one temperature. A kick has at least the
    mud's pressure, since it can be swabbed. In a slant, h is divided by the cosine of the least
    inclination on the way. Every depth is tried as the source, with every one above as the weak
    point.

    Args:
        window: Of the open section.
        mud: Its pressure at each row, in Pa.
        hole: Its diameter, in m.
        kick: Whatever the well says of it.
    """
    nominal, kick = Draw(), kick or DesignKick()
    density = float(np.max(window.gradient(mud)))
    intensity = GRAVITY * nominal.get(kick.intensity, 0.0) * window.tvd
    entering = np.maximum(window.pore + intensity, mud)
    rows = _worst_rows(window.fracture - mud, entering - mud)
    steepest = np.maximum.reduceat(np.abs(window.descent), rows)
    window, mud, entering = window.pick(rows), mud[rows], entering[rows]
    # Weak points are down the rows, and sources along the columns.
    weak, below = window.fracture[:, None], window.md > window.md[:, None]
    gas = nominal.get(kick.gas_density, KICK_GAS)
    height = tolerated_height(weak - mud[:, None], entering - mud, density, gas)
    on_the_way = window.md >= window.md[:, None]
    slope = np.maximum.accumulate(np.where(on_the_way, steepest, 1e-6), axis=1)
    drop = np.maximum.accumulate(window.tvd) - window.tvd[:, None]
    area = max(circle_area(hole) - circle_area(drill_pipe_in(hole, kick)), 0.0)
    shrinks = np.minimum(weak / entering, 1)
    breaks = (below & (height < drop)) | (on_the_way & (height == 0))
    if not breaks.any():
        whole = area * (window.md[-1] - window.md[0]) * shrinks[0, -1]
        return Tolerance(float(whole), float(window.md[0]), float(window.md[-1]), True)
    volumes = np.where(breaks, area * height / np.maximum(slope, 1e-6) * shrinks, np.inf)
    row, column = np.unravel_index(np.argmin(volumes), volumes.shape)
    return Tolerance(float(volumes.min()), float(window.md[row]), float(window.md[column]), False)


def _worst_rows(room: Array, underbalance: Array) -> Array:
    count = len(room)
    if count <= 2 * _STRETCHES:
        return np.arange(count)
    size = -(-count // _STRETCHES)
    # Of equal sources the deepest is the worst, so each stretch is read upwards.
    blocks = np.minimum(np.arange(_STRETCHES * size), count - 1).reshape(-1, size)[:, ::-1]
    each = np.arange(_STRETCHES)
    worst = room[blocks].argmin(axis=1), underbalance[blocks].argmax(axis=1)
    return np.unique([0, count - 1, *blocks[each, worst[0]], *blocks[each, worst[1]]])
