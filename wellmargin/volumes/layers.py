"""What heat passes through on its way out of a well, cell by cell, at nominal sizes."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from wellmargin.arrays import Array
from wellmargin.volumes.heat_loss import shell_resistance, shells_around
from wellmargin.volumes.model import Volume, Volumes
from wellmargin.well.nesting import SAME_DEPTH, Nest, Placed

_CELLS = 32
STEEL, FLUID, CEMENT = range(3)
ROCK, SEA, AIR = range(3)


@dataclass(frozen=True)
class Layers:
    """Resistances are those of one metre at a conductivity of 1, by material and by cell."""

    edges: Array
    # The edges at which any layer changes.
    changes: tuple[float, ...]
    bores: Array
    whole: Array
    # By string: up to the middle of its wall, and of what lies just outside it.
    to_wall: dict[str, Array]
    to_annulus: dict[str, Array]
    # The diameter at which the well meets what is `around` it.
    outer: Array
    around: Array


@lru_cache(maxsize=8)
def bore_of(nest: Nest) -> Volume:
    return Volumes(nest).bore


@lru_cache(maxsize=8)
def default_depth(nest: Nest) -> float:
    """Return the deepest measured depth that a flow can come from, where it is hottest."""
    return max(bore_of(nest).bottom, Volumes(nest).source or 0.0)


@lru_cache(maxsize=8)
def layers_of(nest: Nest, bottom: float, open_hole: float | None) -> Layers:
    """From the wellhead down to a measured depth. Open hole, of this diameter, has none."""
    well, walls = nest.well, [each for each in bore_of(nest).walls if each.placed]
    top, ground = walls[0].top, well.nominal_ground
    elevation = well.datum_elevation.nominal if well.datum_elevation else 0.0
    sea = float(well.path.md_at(np.float64(elevation)))
    inside = (md for md in (sea, ground) if top + SAME_DEPTH < md < bottom - SAME_DEPTH)
    changes = np.union1d(nest.edges(top, bottom), [*inside])
    step = (bottom - top) / _CELLS
    counts = np.ceil(np.diff(changes) / step).astype(int)
    parts = (
        np.linspace(*ends, n, endpoint=False)
        for ends, n in zip(pairwise(changes), counts, strict=True)
    )
    middles = (changes[1:] + changes[:-1]) / 2
    to_wall, to_annulus = (
        {name: np.zeros((3, len(middles))) for name in nest.placed} for _ in "ab"
    )
    whole, bores, outer = (
        np.zeros((3, len(middles))),
        np.zeros(len(middles)),
        np.zeros(len(middles)),
    )
    for k, md in enumerate(middles.tolist()):
        if md > walls[-1].bottom:
            bores[k] = outer[k] = open_hole or Volumes(nest).open_hole_diameter
            continue
        carrier = next((each for each in reversed(walls) if each.top <= md), walls[0]).placed
        assert carrier is not None
        own = carrier.span_at(md) or carrier.spans[-1]
        shells = shells_around(nest, carrier, own, md, partial(_hole, in_ground=md > ground))
        bores[k], outer[k] = own.bore, shells[-1][2]
        for placed, span, end in shells:
            filling = CEMENT if placed.is_cemented(md) else FLUID
            for material, reached, resistance in (
                (STEEL, to_wall, shell_resistance(span.bore, span.od, 1.0)),
                (filling, to_annulus, shell_resistance(span.od, end, 1.0)),
            ):
                reached[placed.name][:, k] = whole[:, k]
                reached[placed.name][material, k] += resistance / 2
                whole[material, k] += resistance
    for name, placed in nest.placed.items():
        # Past its ends, which may be uncertain, a string has the layers of its nearest cell.
        there = np.flatnonzero((middles > placed.top) & (middles < placed.bottom))
        nearest = np.clip(np.arange(len(middles)), *there[[0, -1]]) if there.size else slice(None)
        to_wall[name], to_annulus[name] = to_wall[name][:, nearest], to_annulus[name][:, nearest]
    around = np.select([middles > ground, middles > sea], [ROCK, SEA], AIR)

    def by_cell(values: Array) -> Array:
        return np.repeat(values, counts, axis=-1)[..., None]

    return Layers(
        np.append(np.concatenate([*parts]), changes[-1]),
        tuple(changes.tolist()),
        by_cell(bores),
        by_cell(whole),
        {name: by_cell(each) for name, each in to_wall.items()},
        {name: by_cell(each) for name, each in to_annulus.items()},
        by_cell(outer),
        by_cell(around),
    )


def _hole(placed: Placed, od: float, in_ground: bool) -> float:
    hole = placed.string.hole_diameter
    return max(float(hole.nominal), od) if hole and in_ground else od


def film_resistance(diameter: Array, coefficient: Array) -> Array:
    """Of one metre of pipe to the water or air around it, in K·m/W: 1/(π·D·h). Derived.

    Args:
        diameter: D, in m.
        coefficient: h, in W/(m²·K).

    By hand: 1/(π × 0.5 × 20) = 0.03183.

    >>> round(film_resistance(0.5, 20.0), 5)
    0.03183
    """
    return 1 / (math.pi * diameter * coefficient)
