"""Von Mises stress, and the yield circle of Lohne and others.

Ao and As are the outer and the steel area. The examples take D = 10 and t = 1, for which they are
25π and 9π.
"""

import math

import numpy as np

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def von_mises(
    od: Array, least_wall: Array, axial_stress: Array, bending: Array, inside: Array, outside: Array
) -> Array:
    """The equivalent stress at the bore of the thinnest wall, on the worse side of a bend, in Pa.

    σ = √(3·τ² + (|σa − (τ − pi)| + σb)²), where τ = (pi − po)·Ao/As. Derived from Lamé's elastic
    solution, without torsion: hoop and radial stress are τ − pi, plus and minus a part that is
    greatest at the bore, where it is τ. The outer fibre's bending is put there too.

    Args:
        od: D, in m.
        least_wall: t, in m.
        axial_stress: σa, in Pa; tension is positive.
        bending: σb, in Pa; never negative.
        inside: pi, in Pa.
        outside: po, in Pa.

    By hand: τ = 3,600 × 25/9 = 10,000, and |12,000 − 5,000| + 3,000 = 10,000 too.

    >>> round(von_mises(10.0, 1.0, 12_000, 3_000, 5_000, 1_400))
    20000
    """
    outer, steel = circle_area(od), steel_area(od, least_wall)
    shear = (inside - outside) * outer / steel
    deviation = np.abs(axial_stress - (shear - inside)) + bending
    return np.sqrt(3 * shear * shear + deviation * deviation)


def circle_position(
    od: Array, wall: Array, yield_strength: Array, effective_force: Array, differential: Array
) -> tuple[Array, Array]:
    """A load in the plane where yield is the unit circle: Fe/(fy·As) and √3·Ao·Δp/(fy·As).

    This is von Mises's criterion without bending. Checked against Lohne and others.

    Args:
        od: D, in m.
        wall: t, in m.
        yield_strength: fy, in Pa.
        effective_force: Fe, in N; tension is positive.
        differential: Δp, inside less outside, in Pa.

    By hand: 225,000π/450,000π = 0.5, and √3 × 25π × 5,000/450,000π = 0.481.

    >>> [round(each, 3) for each in circle_position(10.0, 1.0, 50_000, 225_000 * math.pi, 5_000)]
    [0.5, 0.481]
    """
    capacity = yield_strength * steel_area(od, wall)
    return effective_force / capacity, math.sqrt(3) * circle_area(od) * differential / capacity


def circle_differential(od: Array, wall: Array, strength: Array, effective_force: Array) -> Array:
    """The pressure difference that is left on a yield circle, in Pa: As/(√3·Ao)·√(σ² − (Fe/As)²).

    Zero once the force alone reaches the circle. Checked against Lohne and others.

    Args:
        od: D, in m.
        wall: t, in m.
        strength: σ, the circle's radius, in Pa.
        effective_force: Fe, in N. Its sign makes no difference.

    By hand: 9/(25·√3) × √(50,000² − 30,000²) = 0.207846 × 40,000 = 8,314.

    >>> round(circle_differential(10.0, 1.0, 50_000, 270_000 * math.pi))
    8314
    """
    steel = steel_area(od, wall)
    remaining = np.sqrt(np.maximum(strength**2 - (effective_force / steel) ** 2, 0))
    return steel / (math.sqrt(3) * circle_area(od)) * remaining


def circle_collapse(od: Array, wall: Array, collapse: Array, effective_force: Array) -> Array:
    """The collapse pressure that is left under an axial force, in Pa.

    `circle_differential` at σ = 2·Ao·pc/As, which is the yield that pc implies, and at most pc.
    Checked against Lohne and others.

    Args:
        od: D, in m.
        wall: t, in m.
        collapse: pc, without axial load, in Pa.
        effective_force: Fe, in N. Its sign makes no difference.

    By hand: σ = 50 × 9,000/9 = 50,000, as in `circle_differential`. With no force the cap holds.

    >>> [round(circle_collapse(10.0, 1.0, 9_000, force)) for force in (270_000 * math.pi, 0.0)]
    [8314, 9000]
    """
    strength = 2 * circle_area(od) * collapse / steel_area(od, wall)
    return np.minimum(circle_differential(od, wall, strength, effective_force), collapse)
