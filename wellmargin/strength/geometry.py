"""The cross-section of a round tube with an even wall. All of this is derived, and exact."""

import math

from wellmargin.arrays import Array


def circle_area(diameter: Array) -> Array:
    """π·D²/4, in m².

    Args:
        diameter: D, in m.

    >>> circle_area(2.0) == math.pi
    True
    """
    return (math.pi / 4) * diameter * diameter


def steel_area(od: Array, wall: Array) -> Array:
    """As = π·t·(D − t), in m².

    Args:
        od: D, in m.
        wall: t, in m.

    9⅝ in 47 lb/ft by hand: π × 0.472 × 9.153 = 13.572 in².

    >>> round(steel_area(9.625, 0.472), 3)
    13.572
    """
    return math.pi * wall * (od - wall)


def second_moment(od: Array, wall: Array) -> Array:
    """I = π·(D⁴ − d⁴)/64 about a diameter, with d = D − 2t, in m⁴.

    Args:
        od: D, in m.
        wall: t, in m.

    By hand, for D = 4 and t = 0.5: π × (256 − 81)/64 = 8.590.

    >>> round(second_moment(4.0, 0.5), 3)
    8.59
    """
    outer, inner = od * od, (od - 2 * wall) ** 2
    return (math.pi / 64) * (outer * outer - inner * inner)


def effective_force(force: Array, inside: Array, outside: Array, od: Array, wall: Array) -> Array:
    """The force that buckling and yield respond to, in N: Fe = F + po·Ao − pi·Ai.

    Args:
        force: F, the real axial force, in N; tension is positive.
        inside: pi, in Pa.
        outside: po, in Pa.
        od: D, in m.
        wall: t, in m.

    By hand, for D = 4 and t = 1: 100,000 + 1,000 × 4π − 2,000 × π = 106,283.

    >>> round(effective_force(100_000, 2_000, 1_000, 4.0, 1.0))
    106283
    """
    return force + outside * circle_area(od) - inside * circle_area(od - 2 * wall)


def dogleg_stress(youngs_modulus: Array, od: Array, curvature: Array) -> Array:
    """The bending stress at the outer fibre of pipe that follows its hole, in Pa: E·κ·D/2.

    Elastic, and not magnified between couplings.

    Args:
        youngs_modulus: E, in Pa.
        od: D, in m.
        curvature: κ, in radians per metre; never negative.

    By hand, for 7 in pipe in 10°/100 ft: 30e6 × 3.5 × 0.174533/1,200 = 15,272 psi.

    >>> round(dogleg_stress(30e6, 7.0, math.radians(10) / 1_200))
    15272
    """
    return youngs_modulus * od / 2 * curvature
