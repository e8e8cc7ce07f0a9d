"""Survey stations where a file has none: from coordinates, and above a sidetrack's tie-in."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy

from wellmargin.arrays import Array
from wellmargin.well.trajectory import ReversalError, Trajectory

_BUILD_RATE = math.radians(3) / 30
_STATIONS_AT_ONCE = 20_000


class Point(NamedTuple):
    """In metres and radians."""

    md: float
    inclination: float
    azimuth: float


def columns_of(points: list[Point]) -> Array:
    """Return the depths, inclinations and azimuths, without a copy of each station on the way."""
    return np.fromiter(chain.from_iterable(points), float).reshape(-1, 3).T


def path_through(points: list[Point]) -> Trajectory:
    return Trajectory(*columns_of(points))


def depths_and_doglegs(points: list[Point]) -> tuple[Array, Array]:
    """Return each station's vertical depth, and the curvature of the arc that ends there.

    A long survey is taken in pieces, since a whole path needs 250 bytes for each station.
    Raises ReversalError.
    """
    tvd, dogleg = np.zeros((2, len(points)))
    for first in range(0, max(len(points) - 1, 1), _STATIONS_AT_ONCE):
        piece = slice(first, first + _STATIONS_AT_ONCE + 1)
        md, inclination, azimuth = columns_of(points[piece])
        md = md - md[0] * (first > 0)
        try:
            path = Trajectory(md, inclination, azimuth)
        except ReversalError as error:
            raise ReversalError(first + error.station) from None
        tvd[piece] = tvd[first] + path.tvd(md)
        # The piece above has already given the arc that ends at this one's first station.
        above = dogleg[first]
        dogleg[piece] = path.curvature(md - 1e-7)
        dogleg[first] = above if first else dogleg[first]
    return tvd, dogleg


def tangents_of(points: list[Point]) -> Array:
    """Unit vectors north, east and down, one in each column."""
    _, inclination, azimuth = columns_of(points)
    lean = np.sin(inclination)
    return np.array([lean * np.cos(azimuth), lean * np.sin(azimuth), np.cos(inclination)])


def _points(md: Array, tangents: Array) -> list[Point]:
    north, east, down = tangents.T
    inclination, azimuth = np.arctan2(np.hypot(north, east), down), np.arctan2(east, north)
    return list(map(Point, md.tolist(), inclination.tolist(), (azimuth % (2 * np.pi)).tolist()))


def points_from_positions(md: Array, positions: Array, tolerance: float) -> list[Point]:
    """Stations whose minimum curvature path follows these positions. Derived.

    On a circular arc a chord points half way between the tangents at its ends. So a tangent is
    close to the mean of the chords on each side, each weighted by the other's length. That is
    steady under rounding, but cuts corners where points are far apart. There each tangent is
    instead the one before it, mirrored in their chord, which is exact for arcs from a vertical top.

    Args:
        md: In m, increasing; at least two.
        positions: North, east and vertical depth in m, one row for each.
        tolerance: In m, how far the first way may stray before the second is tried.

    By hand, a quarter circle of radius 100 m is 157.08 m long and ends level.

    >>> ends = np.array([[0.0, 0, 0], [100, 0, 100]])
    >>> last = points_from_positions(np.array([0, 50 * np.pi]), ends, 0.5)[-1]
    >>> round(math.degrees(last.inclination))
    90
    """
    lengths, chords = np.diff(md)[:, None], np.diff(positions, axis=0)
    chords = chords / np.linalg.norm(chords, axis=1, keepdims=True)
    inner = chords[:-1] * lengths[1:] + chords[1:] * lengths[:-1]
    inner /= np.maximum(np.linalg.norm(inner, axis=1, keepdims=True), 1e-12)

    def mirrored(tangent: Array, chord: Array) -> Array:
        return 2 * (tangent @ chord) * chord - tangent

    exact = [np.array([0.0, 0.0, 1.0])]
    for chord in chords:
        exact.append(mirrored(exact[-1], chord))
    ends = [chords[0], chords[-1]]
    if len(inner):
        ends = [mirrored(inner[0], chords[0]), mirrored(inner[-1], chords[-1])]
    # A hole that starts straight down has no bend to carry back to its top.
    first = chords[0] if chords[0][2] > 1 - 1e-9 else ends[0]
    ways = [_points(md, np.array(each)) for each in ([first, *inner, ends[1]], exact)]

    def straying(points: list[Point]) -> float:
        try:
            path = path_through(points)
        except ReversalError:
            return math.inf
        found = np.array([path.coordinate(axis, md) for axis in range(3)]).T
        return float(np.abs(found - found[0] - positions + positions[0]).max())

    return ways[1] if straying(ways[0]) > tolerance >= straying(ways[1]) else ways[0]


def points_above(tie_in: Point, tvd: float) -> list[Point] | None:
    """A made-up path from the datum that arrives at a tie-in with its direction and depth.

    It builds at 3° in 30 m and then holds, from as deep as it can. If that is too deep even from
    the top, it holds a greater angle and drops back. None if no such path arrives there.

    Args:
        tie_in: The first station that is known.
        tvd: Its vertical depth, in m.

    By hand, building to 30° takes 300 m and descends 300/(π/6) × sin 30° = 286.48 m. Holding for
    500 m descends 433.01 m. So 1,719.49 m at 1,800 m along the hole kicks off at 1,000 m.

    >>> [round(each.md) for each in points_above(Point(1800, math.pi / 6, 0), 1719.49)]
    [0, 1000, 1300]
    """
    md, inclination, azimuth = tie_in
    build = min(inclination / _BUILD_RATE, md / 2)

    def shaped(share: float) -> list[Point]:
        """The greater the share, from 0 to 3, the shallower the arrival."""
        held = inclination + max(share - 2, 0) * max(math.pi / 2 - inclination, 0)
        up, down = build + (held - inclination) / _BUILD_RATE, (held - inclination) / _BUILD_RATE
        shrink = min(0.8 * md / max(up + down, 1e-9), 1) * min(share, 1)
        up, down = max(up * shrink, 0.01), down * shrink
        hold = (0.9 * md - up - down) * min(max(share - 1, 0), 1)
        marks = [
            (0.0, 0.0),
            (md - down - hold - up, 0.0),
            (md - down - hold, held),
            (md - down, held),
        ]
        ends = [*marks[1:], (md, 0.0)]
        return [Point(*a, azimuth) for a, b in zip(marks, ends, strict=True) if b[0] - a[0] > 1e-3]

    def excess(share: float) -> float:
        return float(path_through([*shaped(share), tie_in]).tvd(np.array(md))) - tvd

    # From a third, the build is no sharper than 9° in 30 m.
    if md < 10 or inclination > 3 or excess(1 / 3) < 0 or excess(3) > 0:
        return None
    return shaped(scipy.optimize.brentq(excess, 1 / 3, 3))


def spliced(parent: list[Point], sidetrack: list[Point]) -> list[Point]:
    """The parent's path down to the sidetrack's first station, and then the sidetrack's."""
    return [each for each in parent if each.md < sidetrack[0].md - 1e-3] + sidetrack
