"""Ductile rupture by Klever-Stewart (ISO/TR 10400)."""

import math

import numpy as np
from scipy.constants import psi

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def _hardening(yield_strength: Array) -> Array:
    return np.maximum(0.1693 - 8.12e-7 * (yield_strength / psi), 0)


def _reference_pressures(
    od: Array, sound_wall: Array, tensile_strength: Array, hardening: Array
) -> tuple[Array, Array]:
    """Rupture with capped ends by the Tresca and the von Mises criterion."""
    wall = np.maximum(sound_wall, 0)
    tresca = np.exp2(1 - hardening) * tensile_strength * wall / (od - wall)
    return tresca, np.exp(math.log(2 / math.sqrt(3)) * (1 + hardening)) * tresca


def capped_rupture(
    od: Array, sound_wall: Array, yield_strength: Array, tensile_strength: Array
) -> Array:
    """Rupture pressure at zero effective force. `sound_wall` is the least wall less the crack."""
    tresca, mises = _reference_pressures(
        od, sound_wall, tensile_strength, _hardening(yield_strength)
    )
    return (tresca + mises) / 2


def rupture_under_force(
    od: Array,
    wall: Array,
    sound_wall: Array,
    yield_strength: Array,
    tensile_strength: Array,
    force: Array,
    outside: Array,
) -> Array:
    """The differential pressure at which a pipe under this real axial force ruptures or necks.

    The effective force, Fe = F + po·As − Δp·(π/4)(D − 2te)²·t(D − t)/(te(D − te)), falls as the
    pressure rises. Von Mises's rupture pM and necking are each an ellipse in the two, so each is
    the upper root of a quadratic. Rupture is the lesser of pM and its mean with Tresca's pressure.
    """
    n = _hardening(yield_strength)
    tresca, mises = _reference_pressures(od, sound_wall, tensile_strength, n)
    area = steel_area(od, wall)
    ultimate = tensile_strength * area
    tension = (force + outside * area) / ultimate
    thinnest = np.maximum(sound_wall, 1e-9 * wall)
    relief = circle_area(od - 2 * thinnest) / (tensile_strength * steel_area(od, thinnest))
    four, three = np.exp2(2 - 2 * n), np.exp(math.log(3) * (1 - n))
    k_rupture, k_necking = (four - 1) / three, four - three

    def upper_root(height: Array, narrowing: Array) -> Array:
        # Solves p = height * sqrt(1 - narrowing * (tension - relief * p)**2); zero if nothing does.
        leading = 1 + narrowing * (height * relief) ** 2
        discriminant = leading - narrowing * tension**2
        root = narrowing * height * relief * tension + np.sqrt(np.maximum(discriminant, 0))
        return height * root / leading * (discriminant >= 0)

    by_mises = upper_root(mises, k_rupture)
    by_necking = upper_root(mises / np.sqrt(k_necking), 1.0)
    return np.maximum(np.minimum(np.minimum(by_mises, (by_mises + tresca) / 2), by_necking), 0)
