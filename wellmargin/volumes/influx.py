"""One bubble of gas, circulated out around the drill pipe."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated

import numpy as np
from scipy.constants import atm

from wellmargin.arrays import Array, rows
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import Diameter, LiquidDensity, Measure, Quantity
from wellmargin.quantities.table import between_marks
from wellmargin.quantities.units import GRAVITY
from wellmargin.replay import one_step
from wellmargin.strength.geometry import circle_area
from wellmargin.volumes.model import Volumes
from wellmargin.well.gas import GasColumn
from wellmargin.well.nesting import SAME_DEPTH
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState

# The bubble's top stops at this many depths, which lie closer where it grows fastest.
_STOPS = 24
_BISECTIONS, _SECANTS = 7, 4
_PATH_MARKS, _REAL_PASSES = 256, 2


class Influx(Document):
    volume: Annotated[Quantity, Measure("volume", 0.01, 2000, floor=0)]
    """At the reservoir's pressure."""
    mud: LiquidDensity
    """That it is circulated out in."""
    drill_pipe_od: Diameter
    hole_diameter: Diameter | None = None
    """Of the open hole; by default the bore at the shoe."""


def bubble_excess(mud: Array, gas: Array, expansion: Array, height: Array) -> Array:
    """What a bubble adds to the pressure above it, over a full column of mud, in Pa.

    g·(ρm − ρg/x)·h, with the pressure below it held. Derived, for a gas that keeps its mass.

    Args:
        mud: ρm, in kg/m³.
        gas: ρg, as it entered, in kg/m³.
        expansion: x, its volume over that as it entered.
        height: h, its vertical extent, in m.

    By hand: 9.80665 × (1,400 − 300/3) × 500 = 6.374 MPa.

    >>> round(bubble_excess(1_400.0, 300.0, 3.0, 500.0) / 1e6, 3)
    6.374
    """
    return GRAVITY * (mud - gas / expansion) * height


@one_step
def _greatest_excess(
    stops: Array, path: tuple[Array, Array], edges: Array, areas: Array, *given: Array
) -> Array:
    """By stop and sample, over the bubble's whole way up to that stop.

    Its volume times the absolute pressure at its top stays as it entered, but for `swelling`:
    Z times the absolute temperature at each stop, over that at the reservoir.
    """
    depth, pressure, volume, mud, gas, swelling = given
    top = np.minimum(stops[:, None], depth)
    upper = np.clip(edges[:-1, None, None], top, depth)
    holds = areas[:, None] * (np.clip(edges[1:, None, None], top, depth) - upper)
    above, top_tvd = np.cumsum(holds, axis=0) - holds, np.interp(top, *path)
    static = pressure + atm - GRAVITY * mud * (np.interp(depth, *path) - top_tvd)

    def excess(size: Array) -> Array:
        bottom = top + np.sum(np.clip(size - above, 0, holds) / areas[:, None], axis=0)
        height = np.interp(bottom, *path) - top_tvd
        return bubble_excess(mud, gas, np.maximum(size / volume, 1), height)

    def surplus(size: Array) -> Array:
        return size * (static + excess(size)) - volume * (pressure + atm) * swelling

    # Where even all the room below is too little, the bubble has not yet left the reservoir.
    high = holds.sum(axis=0) + 0 * (static * volume * gas * swelling)
    low = np.minimum(volume / 2, high)
    below, over = surplus(low), surplus(high)
    for step in range(_BISECTIONS + _SECANTS):
        if step < _BISECTIONS:
            size = np.sqrt(low * high)
        else:
            size = low + (high - low) * np.clip(-below / np.maximum(over - below, 1e-9), 0, 1)
        found = surplus(size)
        short = found < 0
        low, below = np.where(short, size, low), np.where(short, found, below)
        high, over = np.where(short, high, size), np.where(short, over, found)
    return np.maximum.accumulate(np.maximum(excess(size), 0)[::-1], axis=0)[::-1]


@dataclass
class Bubble:
    state: StringState
    influx: Influx
    source: Quantity
    # At the reservoir, in Pa.
    pressure: Array
    # Real gas, or else the density there of an ideal one.
    gas: GasColumn | Array

    @cached_property
    def _nominal_depth(self) -> float:
        return max(self.state.well.nominal_md(self.source), self.state.placed.top + 1.0)

    @cached_property
    def _edges(self) -> Array:
        """Of the lengths of one bore, from the string's top to below any reservoir."""
        placed = self.state.placed
        strings = [placed, *Volumes(self.state.nest).shoes_below(placed)]
        ends = {end for each in strings for span in each.spans for end in (span.top, span.bottom)}
        return np.array([*sorted(end for end in ends if end >= placed.top), np.inf])

    def _areas(self) -> list[Array]:
        """Around the drill pipe, in the strings that were run before the reservoir was drilled."""
        state, draw, placed = self.state, self.state.draw, self.state.placed
        depth, pipe = state.md(self.source), draw(self.influx.drill_pipe_od)
        later = [each for each in Volumes(state.nest).shoes_below(placed) if each is not placed]
        found = []
        for top, _ in pairwise(self._edges):
            bore: Array = np.nan
            for string in (placed, *later):
                md = top + SAME_DEPTH
                own: Array
                if span := string.span_at(md):
                    own = span.bore
                elif md > string.bottom:
                    own = draw.get(self.influx.hole_diameter, string.spans[-1].bore)
                else:
                    continue
                is_run = string is placed or depth > string.bottom + SAME_DEPTH
                bore = np.where(is_run, own, bore)
            pointer, drilled = self.influx.drill_pipe_od.pointer, depth > top
            draw.reject(drilled & (bore <= pipe), pointer, "leaves no room in the bore or the hole")
            found.append(np.maximum(circle_area(bore) - circle_area(pipe), 1e-6))
        return found

    def profile(self) -> Profile:
        """The greatest pressure that each depth meets, in Pa.

        It is linear between the stops, which overstates it by under a percent.
        """
        state, draw, placed = self.state, self.state.draw, self.state.placed
        reservoir, mud = state.point(self.source), draw(self.influx.mud)
        length = self._nominal_depth - placed.top
        stops = placed.top + length * np.linspace(0, 1, _STOPS + 1) ** 1.5
        stops = np.union1d(np.append(stops, placed.top + 1.25 * length), self._edges[:-1])
        marks = np.union1d(np.linspace(placed.top, 2 * stops[-1], _PATH_MARKS), stops)
        shape = stops, (marks, state.path.tvd(marks)), self._edges, rows(self._areas())
        given = reservoir.md, self.pressure, draw(self.influx.volume), mud
        real, density = self.gas if isinstance(self.gas, GasColumn) else None, self.gas
        if real:
            entering = self.pressure + atm, real.temperature_at(reservoir.tvd)
            density = real.gas.density(*entering)

        def at(point: Point) -> Array:
            static = self.pressure - GRAVITY * mud * (reservoir.tvd - point.tvd)
            return np.maximum(static + between_marks(point.md, stops, excess), 0)

        excess = _greatest_excess(*shape, *given, density, 1.0)
        for _ in range(_REAL_PASSES if real else 0):
            assert real is not None
            top = state.point_at(stops[:, None])
            there = at(top) + atm, real.temperature_at(top.tvd)
            swelling = real.gas.z(*there) * there[1] / (real.gas.z(*entering) * entering[1])
            excess = _greatest_excess(*shape, *given, density, swelling)
        draw.work += 3 * len(stops) * (_BISECTIONS + _SECANTS) * (1 + _REAL_PASSES * bool(real))
        return Profile(at, bends=tuple(stops.tolist()))
