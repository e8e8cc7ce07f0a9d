"""Drilling wear by White and Dawson: the worn volume is proportional to the work of friction."""

import math
from functools import lru_cache

import numpy as np

from wellmargin.arrays import Array
from wellmargin.documents.results import answer
from wellmargin.lifetime.documents import Drilling, WearRequest, WearResult
from wellmargin.pipe.catalogue import STEEL_DENSITY
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import FOOT, GRAVITY
from wellmargin.well.grid import Grid, depth_grid
from wellmargin.well.string_state import StringState

UNSEEN_DOGLEGS = (
    "Doglegs between survey stations are not seen, and a plan has none; real wear is greater."
)
_BIT_DEPTHS = 16
_DRILL_PIPE_JOINT = 30 * FOOT


def crescent_area(depth: Array, bore: float, tool_joint: float) -> Array:
    """The part of a tool joint's circle that lies outside the bore, when it has sunk this deep."""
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
    return np.interp(np.maximum(area, 0) ** (2 / 3), *_groove_table(bore, tool_joint))


class DrillingRun:
    """One drilling run against the depths of a grid. Results are depths by samples."""

    def __init__(self, drilling: Drilling, state: StringState, grid: Grid) -> None:
        self.drilling, self.state, self.grid = drilling, state, grid
        self.tool_joint = float(drilling.tool_joint_diameter.nominal)
        self.bores = [span.bore for span in state.placed.spans]
        if self.tool_joint >= min(self.bores):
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
        point = self.grid.point
        worst: Array = 0.0
        # A survey station joins two arcs, and takes the worse of them.
        for md in (point.md - 1e-8, point.md + 1e-8):
            curvature, normal = path.curvature(md), path.normal_descent(md)
            lean = np.maximum(1 - path.descent(md) ** 2, 0)
            total: Array = 0.0
            for bit in self.bit_depths:
                tension = weight * (path.tvd(bit) - point.tvd) + draw.get(
                    drilling.tension_at_bit, 0.0
                )
                bend = tension * curvature
                squared = bend * bend + 2 * bend * weight * normal + weight * weight * lean
                total = total + np.sqrt(np.maximum(squared, 0)) * (md <= bit)
            worst = np.maximum(worst, total / _BIT_DEPTHS)
        return worst

    def area(self) -> Array:
        drilling, draw = self.drilling, self.state.draw
        seconds = self.drilled / draw(drilling.rate_of_penetration)
        slid = math.pi * self.tool_joint * draw(drilling.rotary_speed) / 60 * seconds
        return np.maximum(draw(drilling.wear_factor), 0) * self.side_force() * slid

    def depth(self, area: Array) -> Array:
        depths = np.empty(area.shape)
        for section in np.unique(self.grid.section):
            rows = self.grid.section == section
            depths[rows] = groove_depth(area[rows], self.bores[section], self.tool_joint)
        return depths


@np.errstate(all="ignore")
def predict_wear(request: WearRequest) -> WearResult:
    well, units = request.well, request.output
    string = well.string(request.string, "/string")
    state = well.state(string, Draw())
    grid = depth_grid(state, [])
    runs = [DrillingRun(each, state, grid) for each in request.drilling]
    areas = [run.area() for run in runs]
    groove = np.sum(
        [run.depth(area) for run, area in zip(runs, areas, strict=True)], axis=0
    ).ravel()
    walls = np.array([section.pipe.properties.wall.nominal for section in string.sections])
    wear = np.minimum(groove / walls[grid.section], 1)
    peak = int(np.argmax(wear))
    warnings = list(request.binder.warnings)
    if wear[peak] >= 1:
        warnings.append("The groove goes right through the wall.")
    side_force = np.max([run.side_force() for run in runs], axis=0)
    curvature = np.broadcast_to(well.path.curvature(grid.point.md), side_force.shape)
    return {
        "greatest": {
            "md": units.number("depth", grid.md[peak]),
            "groove_depth": units.number("wall", groove[peak]),
            "wear": float(wear[peak]),
        },
        "profile": {
            "md": units.column("depth", grid.md),
            "tvd": units.column("depth", grid.tvd),
            "dogleg": units.column("dogleg", curvature),
            "side_force": units.column("force", side_force * _DRILL_PIPE_JOINT),
            "worn_area": units.column("area", np.sum(areas, axis=0)),
            "groove_depth": units.column("wall", groove),
            "wear": wear,
        },
        **answer(units.names(), warnings, [UNSEEN_DOGLEGS]),
    }
