"""A maker's envelope: a polygon of axial force and differential pressure around no load."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array

# A ray through a corner meets both of its edges, whatever the rounding.
_AT_CORNER = -1e-12


class Load(NamedTuple):
    """A real force in N, tension positive, and pi − po in Pa."""

    force: Array
    pressure: Array


def _cross(first: Load, second: Load) -> Array:
    return first.force * second.pressure - first.pressure * second.force


def _edges(corners: Sequence[Load]) -> Iterator[tuple[Load, Load]]:
    return pairwise([*corners, corners[0]])


def envelope_used(corners: Sequence[Load], load: Load) -> Array:
    """A load over the one on the same ray from the origin that first meets the polygon's edge.

    The ray meets the edge from a to b if load = α·a + β·b with α and β not negative, and the load
    is then α + β of the way there. Derived; the envelope itself is the maker's.

    Args:
        corners: In order, either way round.
        load: Its force and pressure.

    By hand: (300, 5) = 0.25 × (500, 0) + 0.5 × (350, 10).

    >>> corners = [Load(500, 0), Load(350, 10), Load(-400, 0), Load(0, -7)]
    >>> round(float(envelope_used(corners, Load(300, 5))), 6)
    0.75
    """
    used: Array = 0.0
    for start, end in _edges(corners):
        area = _cross(start, end)
        # An edge along a ray, or of no length, is met only at the ends of its neighbours.
        scale = np.sign(area) / np.maximum(np.abs(area), 1e-9)
        first, second = _cross(load, end) * scale, _cross(start, load) * scale
        meets = np.minimum(first, second) >= _AT_CORNER
        used = np.maximum(used, np.where(meets, first + second, 0.0))
    return used


def surrounds_origin(corners: Sequence[Load]) -> Array:
    """Whether the polygon goes once round the origin, and does not touch it."""
    turned: Array = 0.0
    clear: Array = True
    for start, end in _edges(corners):
        across, along = _cross(start, end), start.force * end.force + start.pressure * end.pressure
        turned = turned + np.arctan2(across, along)
        clear = clear & ((across != 0) | (along > 0))
    return clear & (np.abs(np.abs(turned) - 2 * math.pi) < 1)


def crosses_itself(corners: Sequence[Load]) -> bool:
    """Whether two edges cross, as they do if corners are out of order. For plain numbers."""

    def straddles(edge: tuple[Load, Load], other: tuple[Load, Load]) -> bool:
        start, end = edge
        along, first, second = (
            Load(each.force - start.force, each.pressure - start.pressure) for each in (end, *other)
        )
        return bool(_cross(along, first) * _cross(along, second) < 0)

    return any(straddles(a, b) and straddles(b, a) for a, b in combinations(_edges(corners), 2))


def cut_to_box(corners: Sequence[Load], least: Load, greatest: Load) -> list[Load]:
    """The part of a polygon between two loads, which may be infinite. For plain numbers.

    By hand, the edge from (0, 8) to (4, 0) passes a force of 3 at a pressure of 2.

    >>> triangle = [Load(0, 8), Load(4, 0), Load(-1, 0)]
    >>> [tuple(each) for each in cut_to_box(triangle, Load(-9, -9), Load(3, np.inf))]
    [(0, 8), (3.0, 2.0), (3.0, 0.0), (-1, 0)]
    """
    found = list(corners)
    for sign, bound in ((-1, least), (1, greatest)):
        for axis in (0, 1):
            edges, found = list(_edges(found)), []
            for start, end in edges:
                past, next_past = (sign * (each[axis] - bound[axis]) for each in (start, end))
                found += [start] * bool(past <= 0)
                if past * next_past < 0:
                    share = past / (past - next_past)
                    found.append(
                        Load(*(a + share * (b - a) for a, b in zip(start, end, strict=True)))
                    )
    return found
