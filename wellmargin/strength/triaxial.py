"""Von Mises stress, and the yield circle of Lohne and others."""

import math

import numpy as np

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def von_mises(
    od: Array, least_wall: Array, axial_stress: Array, bending: Array, inside: Array, outside: Array
) -> Array:
    """Equivalent stress from Lamé's solution for the thinnest wall, on the worse side of a bend.

    Hoop and radial stress are a uniform part plus and minus a part that is greatest at the
    bore, so with the outer fibre's bending stress on both surfaces the bore governs.
    """
    outer, steel = circle_area(od), steel_area(od, least_wall)
    shear = (inside - outside) * outer / steel
    deviation = np.abs(axial_stress - (shear - inside)) + bending
    return np.sqrt(3 * shear * shear + deviation * deviation)


def circle_position(
    od: Array, wall: Array, yield_strength: Array, effective_force: Array, differential: Array
) -> tuple[Array, Array]:
    """A load in the plane where yield is the unit circle."""
    capacity = yield_strength * steel_area(od, wall)
    return effective_force / capacity, math.sqrt(3) * circle_area(od) * differential / capacity


def circle_differential(od: Array, wall: Array, strength: Array, effective_force: Array) -> Array:
    """The pressure differential left on a yield circle of radius `strength`."""
    steel = steel_area(od, wall)
    remaining = np.sqrt(np.maximum(strength**2 - (effective_force / steel) ** 2, 0))
    return steel / (math.sqrt(3) * circle_area(od)) * remaining


def circle_collapse(od: Array, wall: Array, collapse: Array, effective_force: Array) -> Array:
    """Allowable collapse on the circle whose radius is the yield that `collapse` implies."""
    strength = 2 * circle_area(od) * collapse / steel_area(od, wall)
    return np.minimum(circle_differential(od, wall, strength, effective_force), collapse)
