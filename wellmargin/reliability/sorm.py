"""The second-order correction to a design point's probability."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from wellmargin.arrays import Array
from wellmargin.reliability.form import LikeliestPoint
from wellmargin.reliability.problem import Problem

_STEP = 1e-2


def curvatures(problem: Problem, point: LikeliestPoint) -> tuple[Array, int]:
    """Principal curvatures of the surface, per standard deviation, and the evaluations spent.

    They are the eigenvalues of the margin's Hessian in the tangent plane, over |∇g|, by central
    differences (derived). One is positive where the surface bends into the failure side. They are
    NaN if a probe falls outside physics.

    Args:
        problem: Its margin g must be smooth near the point.
        point: A design point.

    By hand, for g = 6 − 2·u₁ + 0.3·u₂² at (3, 0): ∂²g/∂u₂² = 0.6 and |∇g| = 2.

    >>> from wellmargin.reliability.problem import Outcome
    >>> class Parabola(Problem):
    ...     dimension, cost = 2, 1.0
    ...     def evaluate(self, u): return Outcome(6 - 2 * u[0] + 0.3 * u[1] ** 2)
    >>> bends, _ = curvatures(Parabola(), {"u": [3.0, 0.0], "normal": [1.0, 0.0], "beta": 3.0})
    >>> bends.round(4).tolist()
    [0.3]
    """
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
    """SORM's probability of failure, or None where the surface bends too sharply for it.

    Φ(−β)·∏(1 + ψ·κ)^(−½), with ψ = φ(β)/Φ(−β) (Hohenbichler and Rackwitz; recalled, and tested
    against OpenTURNS). It is best at a large β, and needs each 1 + ψ·κ over 0.02. For a negative β
    it is applied to survival, whose index is −β and whose curvatures are −κ.

    Args:
        beta: β, in standard deviations; negative if the origin fails.
        bends: Each κ, per standard deviation; positive where it makes failure less likely.

    By hand, for β = 3 and κ = 0.3: ψ = 0.004432/0.001350 = 3.283, so 0.001350/√1.985.

    >>> round(second_order_probability(3.0, np.array([0.3])), 6)
    0.000958
    """
    distance = abs(beta)
    hazard = math.exp(-(distance**2) / 2 - log_ndtr(-distance)) / math.sqrt(2 * math.pi)
    factors = 1 + hazard * bends * math.copysign(1, beta)
    if not np.all(factors > 0.02):
        return None
    beyond = float(ndtr(-distance) * np.exp(-0.5 * np.log(factors).sum()))
    if beyond > 1:
        return None
    return beyond if beta >= 0 else 1 - beyond
