"""Thins a long log to the rows that carry its shape."""

import heapq
from itertools import pairwise

import numpy as np

from wellmargin.arrays import Array


def thin(
    depths: Array, values: Array, tolerance: float, most: int, weights: Array = 1.0
) -> tuple[list[int], float]:
    """The samples to keep, and the furthest that any other lies from the lines between them.

    Ramer, Douglas and Peucker's method, worst interval first: the sample furthest from its line
    is kept, until none is further than the tolerance or `most` are kept. The ends and the least
    and greatest of each curve are always kept.

    Args:
        depths: In order; two may be equal.
        values: One curve, or one in each row, whose distances then combine as a vector's.
        tolerance: In the unit of the values times the weights.
        most: How many samples may be kept.
        weights: For each sample, a factor on its value and its distance.

    By hand, the 1 at depth 1 is on the line from 0 to 2, and 1.1 is 0.1 above the next line.

    >>> kept, error = thin(np.arange(5.0), np.array([0, 1, 2, 1.1, 0]), 0.2, 5)
    >>> kept, round(error, 9)
    ([0, 2, 4], 0.1)
    """
    curves, scale = np.atleast_2d(values), np.broadcast_to(weights, depths.shape)
    weighted = curves * scale
    kept = {
        0,
        len(depths) - 1,
        *weighted.argmin(axis=1).tolist(),
        *weighted.argmax(axis=1).tolist(),
    }
    worst: list[tuple[float, int, int, int]] = []

    def weigh(top: int, bottom: int) -> None:
        if bottom - top > 1:
            inside = slice(top + 1, bottom)
            share = (depths[inside] - depths[top]) / max(depths[bottom] - depths[top], 1e-12)
            line = curves[:, [top]] + share * (curves[:, [bottom]] - curves[:, [top]])
            distance = np.linalg.norm(curves[:, inside] - line, axis=0) * scale[inside]
            furthest = int(distance.argmax())
            heapq.heappush(worst, (-float(distance[furthest]), top, top + 1 + furthest, bottom))

    for pair in pairwise(sorted(kept)):
        weigh(*pair)
    while worst and -worst[0][0] > tolerance and len(kept) < most:
        _, top, middle, bottom = heapq.heappop(worst)
        kept.add(middle)
        weigh(top, middle)
        weigh(middle, bottom)
    return sorted(kept), -worst[0][0] if worst else 0.0
