"""Finds failures without following the margin, by widening every distribution."""

from dataclasses import dataclass

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.problem import Problem

WIDTHS = (1.5, 2.0, 3.0, 4.5, 7.0)


@dataclass
class Scan:
    width: float
    points: Array
    share: float
    evaluations: int


def scan(
    problem: Problem, rng: np.random.Generator, samples: int, wanted: int, wider_than: float = 0.0
) -> Scan:
    """Failures under the narrowest widening that gives `wanted` of them, or else the most."""
    best, evaluations = Scan(WIDTHS[-1], np.empty((problem.dimension, 0)), 0.0, 0), 0
    for width in (each for each in WIDTHS if each > wider_than):
        failed = []
        for count in problem.blocks(samples):
            u = width * rng.standard_normal((problem.dimension, count))
            failed.append(u[:, problem.margins(u) < 0])
        points, evaluations = np.hstack(failed), evaluations + samples
        if points.shape[1] > best.points.shape[1]:
            best = Scan(width, points, points.shape[1] / samples, 0)
        if points.shape[1] >= wanted:
            break
    best.evaluations = evaluations
    return best


def diverse(points: Array, count: int) -> Array:
    """Columns: of the point nearest the origin, then in turn of the most different direction."""
    lengths = np.linalg.norm(points, axis=0)
    nearest = np.argsort(lengths)[: max(200, len(lengths) // 2)]
    directions = points[:, nearest] / np.maximum(lengths[nearest], 1e-12)
    chosen, likeness = [0], directions[:, 0] @ directions
    while len(chosen) < min(count, len(nearest)) and likeness.min() < 0.99:
        chosen.append(int(np.argmin(likeness)))
        likeness = np.maximum(likeness, directions[:, chosen[-1]] @ directions)
    return nearest[chosen]
