"""Ductile rupture by Klever-Stewart (ISO/TR 10400)."""

import math

import numpy as np
from scipy.constants import psi

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def _hardening(yield_strength: Array) -> Array:
    """The exponent n = 0.1693 − 8.12e-7·fy, with fy in psi, and never under zero."""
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
    """The pressure difference that ruptures pipe with capped ends, in Pa.

    The mean of Tresca's pT = 2^(1 − n)·fu·te/(D − te) and von Mises's pM = (2/√3)^(1 + n)·pT, with
    n = 0.1693 − 8.12e-7·fy in psi. Second-hand, by way of Nunes and others. For steel that is
    tough enough not to fracture first.

    Args:
        od: D, in m.
        sound_wall: te, the least wall less the weighted depth of a crack, in m.
        yield_strength: fy, in Pa.
        tensile_strength: fu, in Pa.

    L80 by hand, for D = 10.4 and te = 0.4: n = 0.10434, so pT = 1.86046 × 95,000 × 0.04 = 7,070
    and pM = 1.17216 × pT = 8,287 psi.

    >>> round(capped_rupture(10.4, 0.4, 80_000 * psi, 95_000 * psi) / psi)
    7678
    """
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
    """The pressure difference at which pipe under a real axial force ruptures or necks, in Pa.

    The effective force, Fe = F + po·As − Δp·(π/4)(D − 2te)²·t(D − t)/(te(D − te)), falls as the
    pressure rises. With f = Fe/(fu·As), and pM and pT as in `capped_rupture`:

    - Von Mises's rupture is p = pM·√(1 − f²·(4^(1 − n) − 1)/3^(1 − n)). Rupture is the lesser of
      that and its mean with pT (second-hand).
    - Necking is p = pM·√((1 − f²)/(4^(1 − n) − 3^(1 − n))), with its constant fixed by continuity.

    Each is an ellipse in force and pressure, and so the upper root of a quadratic. Wrinkling in
    compression is not covered.

    Args:
        od: D, in m.
        wall: t, in m.
        sound_wall: te, the least wall less the weighted depth of a crack, in m.
        yield_strength: fy, in Pa.
        tensile_strength: fu, in Pa.
        force: F, in N; tension is positive.
        outside: po, in Pa.

    By hand, for the pipe of `capped_rupture`: F = 8,287 × (π/4) × 9.6² = 599,824 makes Fe zero at
    pM, so the answer is again the mean of 7,070 and 8,287 psi.

    >>> steel = 80_000 * psi, 95_000 * psi
    >>> round(rupture_under_force(10.4, 0.4, 0.4, *steel, 599_824 * psi, 0.0) / psi)
    7678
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
