"""Ultimate collapse by Tamano and by Klever-Tamano: elastic and yield collapse interacting.

Both start from the elastic collapse of a long tube, pE = 2E/((1 − ν²)·r·(r − 1)²), at r = D/t. The
examples take r = 21, E = 30e6 psi and ν = 0.3, for which pE = 65.934e6/8,400 = 7,849.3 psi.
"""

import math

import numpy as np

from wellmargin.arrays import Array

ROUNDED_KNEE = 0.017
_DESIGN_DECREMENT = {"cold": 0.22, "hot": 0.20}


def _elastic(ratio: Array, youngs_modulus: Array, poisson_ratio: Array) -> Array:
    return 2 * youngs_modulus / (1 - poisson_ratio**2) / (ratio * (ratio - 1) ** 2)


def _interact(elastic: Array, yielding: Array, decrement: Array) -> Array:
    """The lesser root p of (elastic − p)·(yielding − p) = decrement·p²."""
    product = elastic * yielding
    root = np.sqrt((elastic - yielding) ** 2 + 4 * product * decrement)
    return 2 * product / (elastic + yielding + root)


def yield_collapse(ratio: Array, yield_strength: Array, stress: Array) -> Array:
    """Klever-Tamano's collapse by yield through the wall, under axial load, in Pa.

    The lesser of von Mises's pM and its mean with Tresca's 2ηy, where η = t/(D − t),
    k = (1 + η)²/√3 and pM = (4η/√3)·(√((1 + k²)y² − S²) − k·S)/(1 + k²). Two second-hand sources
    agree on it.

    Args:
        ratio: D/t.
        yield_strength: y, with the model's yield factor in it, in Pa.
        stress: S, the axial stress plus the pressure inside, in Pa; tension is positive.
            Compression earns no credit, and at S = y nothing is left.

    By hand, for D/t = 21, y = 80,000 and S = 40,000: η = 0.05 and k = 0.63653, so
    pM = 0.11547 × (85,983 − 25,461)/1.40517 = 4,973, which is under 2ηy = 8,000.

    >>> round(float(yield_collapse(21.0, 80_000.0, 40_000.0)))
    4973
    """
    thickness, tension = 1 / (ratio - 1), np.clip(stress, 0, yield_strength)
    slope = (1 + thickness) ** 2 / math.sqrt(3)
    spread = 1 + slope * slope
    root = np.sqrt(spread * yield_strength * yield_strength - tension * tension)
    mises = np.maximum(4 / math.sqrt(3) * thickness * (root - slope * tension) / spread, 0)
    return np.minimum(mises, mises / 2 + thickness * yield_strength) * (stress < yield_strength)


def tamano_collapse(
    ratio: Array,
    yield_strength: Array,
    youngs_modulus: Array,
    poisson_ratio: Array,
    ovality: Array,
    eccentricity: Array,
    residual_stress: Array,
) -> Array:
    """The pressure difference that collapses a pipe, by Tamano and others (1983), in Pa.

    p = (pE + pY)/2 − √((pE − pY)²/4 + pE·pY·H), where pY = 2·fy·(r − 1)/r²·(1 + 1.47/(r − 1)) and
    H = 0.0808·ov + 0.00114·ec − 0.1412·rs, at least zero. Second-hand. Fitted for r from 10 to 26.

    Args:
        ratio: r = D/t.
        yield_strength: fy, in Pa.
        youngs_modulus: E, in Pa.
        poisson_ratio: ν.
        ovality: ov, the greatest less the least diameter, in percent of the mean.
        eccentricity: ec, the greatest less the least wall, in percent of the mean.
        residual_stress: rs, at the bore, over yield; negative in compression.

    By hand: pY = 7,789.6 and H = 0.04896, so p = 7,819.4 − 1,730.4 = 6,089 psi.

    >>> round(tamano_collapse(21.0, 80_000, 30e6, 0.3, 0.2, 4.0, -0.2))
    6089
    """
    elastic = _elastic(ratio, youngs_modulus, poisson_ratio)
    yielding = 2 * yield_strength * (ratio - 1) / ratio**2 * (1 + 1.47 / (ratio - 1))
    decrement = np.maximum(0.0808 * ovality + 0.00114 * eccentricity - 0.1412 * residual_stress, 0)
    root = np.sqrt((elastic - yielding) ** 2 / 4 + elastic * yielding * decrement)
    return np.maximum((elastic + yielding) / 2 - root, 0)


def klever_tamano_collapse(
    ratio: Array,
    yield_strength: Array,
    youngs_modulus: Array,
    poisson_ratio: Array,
    ovality: Array,
    eccentricity: Array,
    residual_stress: Array,
    knee: float = 0.0,
    stress: Array = 0.0,
) -> Array:
    """The mean pressure difference that collapses a pipe with measured properties, in Pa.

    p = 2·e·y/(e + y + √((e − y)² + 4·H·e·y)), where e = 1.089·pE, y is `yield_collapse` at
    0.9911·fy, and H = 0.127·ov + 0.0039·ec − 0.440·rs + knee, at least zero. ISO/TR 10400,
    second-hand. For even pressure on a long pipe.

    Args:
        ratio: r = D/t.
        yield_strength: fy, in Pa.
        youngs_modulus: E, in Pa.
        poisson_ratio: ν.
        ovality: ov, the greatest less the least diameter, in percent of the mean.
        eccentricity: ec, the greatest less the least wall, in percent of the mean.
        residual_stress: rs, at the bore, over yield; negative in compression.
        knee: 0 for steel with a sharp knee at yield, and `ROUNDED_KNEE` for others.
        stress: The axial stress plus the pressure inside, in Pa; tension is positive.

    By hand: e = 8,547.9, y = 7,723.5 and H = 0.129, so p = 132.039e6/22,166 = 5,957 psi.

    >>> round(klever_tamano_collapse(21.0, 80_000, 30e6, 0.3, 0.2, 4.0, -0.2))
    5957
    """
    decrement = 0.127 * ovality + 0.0039 * eccentricity - 0.440 * residual_stress + knee
    return _interact(
        1.089 * _elastic(ratio, youngs_modulus, poisson_ratio),
        yield_collapse(ratio, 0.9911 * yield_strength, stress),
        np.maximum(decrement, 0),
    )


def klever_tamano_design_collapse(
    ratio: Array,
    yield_strength: Array,
    youngs_modulus: Array,
    poisson_ratio: Array,
    yield_factor: float,
    straightening: str,
    stress: Array = 0.0,
) -> Array:
    """A low estimate of collapse for a pipe's nominal properties, in Pa.

    As `klever_tamano_collapse`, with e = 0.825·pE, y at ky·fy, and H = 0.22, or 0.20 for pipe that
    was straightened hot. ISO/TR 10400, second-hand; H is recalled.

    Args:
        ratio: r = D/t.
        yield_strength: fy, in Pa.
        youngs_modulus: E, in Pa.
        poisson_ratio: ν.
        yield_factor: ky, of the grade.
        straightening: "cold" or "hot".
        stress: The axial stress plus the pressure inside, in Pa; tension is positive.

    L80 by hand: e = 6,475.7 and y = 6,662.9, so p = 86.294e6/19,303 = 4,470 psi.

    >>> round(klever_tamano_design_collapse(21.0, 80_000, 30e6, 0.3, 0.855, "cold"))
    4470
    """
    return _interact(
        0.825 * _elastic(ratio, youngs_modulus, poisson_ratio),
        yield_collapse(ratio, yield_factor * yield_strength, stress),
        _DESIGN_DECREMENT[straightening],
    )
