"""Drilling wear by White and Dawson: the worn volume is proportional to the work of friction."""

import math
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Annotated

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.catalogue import STEEL_DENSITY
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import NO_FLOOR, Density, Depth, Force, Measure, Quantity
from wellmargin.quantities.units import GRAVITY, PSI
from wellmargin.well.grid import SIDE, Grid
from wellmargin.well.string_state import StringState

UNSEEN_DOGLEGS = (
    "Doglegs between survey stations are not seen, and a plan has none; real wear is greater."
)
_BIT_DEPTHS = 16


class Drilling(Document):
    """Rotary drilling through the string, for White and Dawson's wear model."""

    from_depth: Depth | None = None
    """Where the bit starts; by default the string's shoe."""
    to_depth: Depth
    rate_of_penetration: Annotated[Quantity, Measure("speed", 1e-6, 0.2, floor=0)]
    """Write its unit, as in `"15 m/h"`."""
    rotary_speed: Annotated[Quantity, Measure("number", 0, 1000)]
    """Revolutions per minute."""
    tool_joint_diameter: Annotated[Quantity, Measure("diameter", 0.02, 1, certain=True)]
    drill_pipe_weight: Annotated[Quantity, Measure("weight", 1, 500, floor=0)]
    """In air, with its tool joints."""
    mud_density: Density
    tension_at_bit: Force | None = None
    """The buoyed weight that the bottom-hole assembly adds, less the weight on bit."""
    wear_factor: Annotated[Quantity, Measure("compressibility", 0, 1e-6 / PSI, floor=NO_FLOOR)]
    """Worn volume per unit of side force and sliding distance, as in `"2e-10 1/psi"`."""


def crescent_area(depth: Array, bore: float, tool_joint: float) -> Array:
    """The part of a tool joint's circle that lies outside the bore, in m².

    It is the difference of two circular segments on one chord, each R²·(φ − sin 2φ/2) for the half
    angle φ. Derived.

    Args:
        depth: How far the tool joint has sunk into the wall, in m.
        bore: The casing's inner diameter, in m.
        tool_joint: Its diameter, in m.

    By hand, for radii of 5 and 3 with centres 4 apart, the chord is the tool joint's diameter:
    9π/2 − 25 × (0.6435 − 0.48) = 10.05.

    >>> round(float(crescent_area(2.0, 10.0, 6.0)), 2)
    10.05
    """
    big, small = bore / 2, tool_joint / 2
    offset = big - small + depth
    chord = (offset**2 + big**2 - small**2) / (2 * offset)

    def cap(radius: float, distance: Array) -> Array:
        angle = np.arccos(np.clip(distance / radius, -1, 1))
        return radius**2 * (angle - np.sin(2 * angle) / 2)

    return np.maximum(cap(small, chord - offset) - cap(big, chord), 0)


@lru_cache(maxsize=64)
def _groove_table(bore: float, tool_joint: float) -> tuple[Array, Array]:
    depths = tool_joint / 2 * np.linspace(0, 1, 1025) ** 2
    # Depth is nearly linear in the two-thirds power of area, which makes interpolation precise.
    return crescent_area(depths, bore, tool_joint) ** (2 / 3), depths


def groove_depth(area: Array, bore: float, tool_joint: float) -> Array:
    """The inverse of `crescent_area`, in m, up to the tool joint's radius.

    >>> round(float(groove_depth(10.05, 10.0, 6.0)), 2)
    2.0
    """
    return np.interp(np.maximum(area, 0) ** (2 / 3), *_groove_table(bore, tool_joint))


def groove_of_runs(areas: Mapping[float, Array], bore: float) -> Array:
    """The depth of the one groove that several runs wear, in m. Their areas add, not their depths.

    With tool joints of several sizes it is the lesser of two upper bounds: the whole area worn by
    the smallest, and the sum of each size's own depth (derived).

    Args:
        areas: By the tool joint's diameter in m, the area that it wears away, in m².
        bore: The casing's inner diameter, in m.

    By hand, as for `crescent_area`, 10.05 in all is 2 deep, though each half alone is 1.2 deep.

    >>> round(float(groove_of_runs({6.0: 5.025, 6.000001: 5.025}, 10.0)), 2)
    2.0
    """
    apart: Array = sum(groove_depth(area, bore, size) for size, area in areas.items())
    if len(areas) < 2:
        return apart
    smallest = reduce(
        np.minimum, (np.where(area > 0, size, np.inf) for size, area in areas.items())
    )
    whole = sum(areas.values())
    for size in areas:
        apart = np.where(
            smallest == size, np.minimum(groove_depth(whole, bore, size), apart), apart
        )
    return apart


def side_force(bend: Array, weight: Array, normal: Array, lean: Array) -> Array:
    """The force of a soft string on the wall of its hole, in N/m.

    √(b² + 2·b·w·n + w²·sin²θ): the length of the sum of the bend's pull and of the weight's part
    across the hole. Derived. The string has no stiffness.

    Args:
        bend: b, the tension times the hole's curvature, in N/m; negative in compression.
        weight: w, buoyed, in N/m.
        normal: n, the downward part of the unit vector towards the centre of the bend.
        lean: sin²θ, for the inclination θ.

    By hand, in a level turn: √(300² + 400²). Building through level, the two are opposed.

    >>> [round(side_force(300.0, 400.0, normal, 1.0)) for normal in (0.0, -1.0)]
    [500, 100]
    """
    return np.sqrt(np.maximum(bend * bend + 2 * bend * weight * normal + weight * weight * lean, 0))


class DrillingRun:
    """One drilling run against some depths, which broadcast against the samples."""

    def __init__(self, drilling: Drilling, state: StringState, grid: Grid) -> None:
        self.drilling, self.state, self.grid = drilling, state, grid
        self.tool_joint = float(drilling.tool_joint_diameter.nominal)
        if self.tool_joint >= min(span.bore for span in state.placed.spans):
            raise drilling.error("tool_joint_diameter", "cannot pass through this string")
        start = state.bottom.md if drilling.from_depth is None else state.md(drilling.from_depth)
        end = state.md(drilling.to_depth)
        state.draw.reject(
            end <= start, drilling.to_depth.pointer, "must be below where drilling starts"
        )
        if state.well.trajectory:
            beyond = state.well.nominal_md(drilling.to_depth) > state.well.path.md[-1] + 0.5
            state.draw.reject(beyond, drilling.to_depth.pointer, "is past the end of the survey")
        self.drilled = end - start
        self.bit_depths = [
            start + self.drilled * (k + 0.5) / _BIT_DEPTHS for k in range(_BIT_DEPTHS)
        ]

    def side_force(self) -> Array:
        """Per metre, averaged over the run: a soft string, with no axial drag while rotating."""
        drilling, draw, path = self.drilling, self.state.draw, self.state.well.path
        buoyancy = 1 - draw(drilling.mud_density) / STEEL_DENSITY
        weight = GRAVITY * draw(drilling.drill_pipe_weight) * buoyancy
        place, tvd = self.grid.md + SIDE * self.grid.side, self.grid.tvd
        worst: Array = 0.0
        # A survey station joins two arcs, and takes the worse of them.
        for md in (place - 1e-8, place + 1e-8):
            curvature, normal = path.curvature(md), path.normal_descent(md)
            lean = np.maximum(1 - path.descent(md) ** 2, 0)
            total: Array = 0.0
            for bit in self.bit_depths:
                tension = weight * (path.tvd(bit) - tvd) + draw.get(drilling.tension_at_bit, 0.0)
                total = total + side_force(tension * curvature, weight, normal, lean) * (md <= bit)
            worst = np.maximum(worst, total / _BIT_DEPTHS)
        return worst

    def area(self) -> Array:
        """Worn away, in m²: wear factor × side force × the distance slid, π·D·rpm·minutes."""
        drilling, draw = self.drilling, self.state.draw
        seconds = self.drilled / draw(drilling.rate_of_penetration)
        slid = math.pi * self.tool_joint * draw(drilling.rotary_speed) / 60 * seconds
        return np.maximum(draw(drilling.wear_factor), 0) * self.side_force() * slid
