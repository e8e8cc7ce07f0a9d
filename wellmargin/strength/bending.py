"""Pipe that rests on its couplings in a dogleg, and so bends more sharply than its hole."""

import math

import numpy as np

from wellmargin.arrays import Array

# Under this u nothing is magnified by a part in 10,000, and the formulas lose their digits.
_SLACK = 0.01
_STRAIGHT = 1e-12


def magnification(
    force: Array, stiffness: Array, joint_length: float, standoff: Array, curvature: Array
) -> Array:
    """The pipe's sharpest curvature over that of its hole.

    A beam-column between couplings that follow the hole, after Lubinski (derived, without weight).
    Let u = (L/2)·√(|Fe|/EI) and G = g·|Fe|/(EI·κ). Tension gives u/tanh u at the coupling, until
    the body touches at mid-joint; once it lies along the wall, 1 + √(2G). Compression gives u/sin u
    at mid-joint, and after contact at most (1 + √(G/2))², which is a bound and overstates.

    Args:
        force: Fe, in N; tension is positive.
        stiffness: EI, in N·m².
        joint_length: L, in m.
        standoff: g, half of the coupling's diameter less the pipe's, in m. Flush pipe gives 1.
        curvature: κ, of the hole, in radians per metre.

    9⅝ in 47 lb/ft by hand, in inches, at 400 klbf: u = 240 × √(400,000/4.275e9) = 2.32, and
    2.32/tanh 2.32 = 2.37. With g = 0.005 and κ = 1e-4, G = 0.00468, and 1 + √(2G) = 1.10.

    >>> [round(float(magnification(4e5, 4.275e9, 480, g, 1e-4)), 2) for g in (1.0, 0.005)]
    [2.37, 1.1]
    """
    squared = np.abs(force) / stiffness
    u = np.clip(joint_length / 2 * np.sqrt(squared), _SLACK, 100)
    gap = standoff * squared / np.maximum(curvature, _STRAIGHT)
    bowed = np.minimum(u, math.pi - 1e-3)
    pushed = np.minimum(bowed / np.sin(bowed), (1 + np.sqrt(gap / 2)) ** 2)
    return np.where(force > 0, _pulled(u, gap), pushed)


def _pulled(u: Array, gap: Array) -> Array:
    """With the body clear of the wall, touching it at one point, or lying along it."""
    half = np.tanh(u / 2)
    lying = 1 + np.sqrt(2 * gap)
    touching = ((gap + u * u / 2) * half - u * (1 - u / np.sinh(u))) / (u - 2 * half)
    return np.where(lying + 1 <= u / half, lying, np.clip(touching, 1, u / np.tanh(u)))
