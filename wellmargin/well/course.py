"""A well path cut into cells, each with what a soft string needs to know of it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.well.trajectory import Trajectory

# A cell turns by no more than this. A denser survey than this many cells has neighbours merged.
_TURN, _MOST_CELLS = np.radians(2.0), 600


class Course(NamedTuple):
    """`edges` are measured depths from the datum down. The rest are integrals over each cell."""

    edges: Array
    # Of cos θ and of sin θ, in m.
    drop: Array
    lean: Array
    # Of the curvature, and of its part that points down, in radians.
    turn: Array
    dive: Array


@lru_cache(maxsize=16)
def course_of(path: Trajectory, marks: tuple[float, ...]) -> Course:
    """From the datum to the deepest of the marks, each of which is an edge."""
    stations = np.append(path.md[path.md < max(marks)], max(marks))
    middles = (stations[1:] + stations[:-1]) / 2
    turned = np.append(0, np.cumsum(path.curvature(middles) * np.diff(stations)))
    steps = np.arange(0, turned[-1], max(_TURN, turned[-1] / _MOST_CELLS))
    fine = np.unique(np.concatenate([stations, marks, np.interp(steps, turned, stations)]))
    sine = np.sqrt(np.maximum(1 - path.descent((fine[1:] + fine[:-1]) / 2) ** 2, 0))
    leaned = np.append(0, np.cumsum(sine * np.diff(fine)))
    edges = np.union1d(fine[:: -(-len(fine) // _MOST_CELLS)], marks)
    along = (
        path.tvd(edges),
        np.interp(edges, fine, leaned),
        np.interp(edges, stations, turned),
        path.descent(edges),
    )
    return Course(edges, *map(np.diff, along))
