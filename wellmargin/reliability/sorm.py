"""The second-order correction to a design point's probability."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from wellmargin.arrays import Array
from wellmargin.reliability.form import LikeliestPoint
from wellmargin.reliability.problem import Problem

_STEP = 1e-2


def curvatures(problem: Problem, point: LikeliestPoint) -> tuple[Array, int]:
    """Principal curvatures of the surface, positive where it bends into the failure side."""
    centre, normal = np.array(point["u"])[:, None], np.array(point["normal"])[:, None]
    tangents = np.linalg.qr(normal, mode="complete").Q[:, 1:]
    count = tangents.shape[1]
    ahead, here, behind = problem.margins(centre + _STEP * normal * [1, 0, -1])

    def bend(directions: Array) -> Array:
        sides = problem.margins(centre + _STEP * directions) + problem.margins(
            centre - _STEP * directions
        )
        return (sides - 2 * here) / _STEP**2

    hessian = np.diag(bend(tangents)) if count else np.zeros((0, 0))
    for row in range(1, count):
        together = bend(tangents[:, :row] + tangents[:, row : row + 1])
        hessian[row, :row] = (together - np.diag(hessian)[:row] - hessian[row, row]) / 2
    hessian /= (behind - ahead) / (2 * _STEP)
    values = np.linalg.eigvalsh(hessian) if np.isfinite(hessian).all() else np.full(count, np.nan)
    return values, 3 + count * (count + 1)


def second_order_probability(beta: float, bends: Array) -> float | None:
    """Hohenbichler and Rackwitz's formula, or None where the surface bends too sharply for it."""
    distance = abs(beta)
    hazard = math.exp(-(distance**2) / 2 - log_ndtr(-distance)) / math.sqrt(2 * math.pi)
    factors = 1 + hazard * bends * math.copysign(1, beta)
    if not np.all(factors > 0.02):
        return None
    beyond = float(ndtr(-distance) * np.exp(-0.5 * np.log(factors).sum()))
    if beyond > 1:
        return None
    return beyond if beta >= 0 else 1 - beyond
