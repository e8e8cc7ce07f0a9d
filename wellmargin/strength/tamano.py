"""Ultimate collapse by Tamano and by Klever-Tamano: elastic and yield collapse interacting.

Ovality and eccentricity are percent. Residual stress is over yield, negative in compression.
`stress` is as in `yield_collapse`.
"""

import math

import numpy as np

from wellmargin.arrays import Array

TAMANO_RATIO_RANGE = (10.0, 26.0)
ROUNDED_KNEE = 0.017
_DESIGN_DECREMENT = {"cold": 0.22, "hot": 0.20}


def _elastic(ratio: Array, youngs_modulus: Array, poisson_ratio: Array) -> Array:
    return 2 * youngs_modulus / (1 - poisson_ratio**2) / (ratio * (ratio - 1) ** 2)


def _interact(elastic: Array, yielding: Array, decrement: Array) -> Array:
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
    """Tamano et al. (1983). Fitted to diameter-to-wall ratios from 10 to 26."""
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
    """The mean collapse pressure of a pipe with these measured properties (ISO/TR 10400)."""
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
    """The design form, for nominal properties. `yield_factor` is the grade's ky."""
    return _interact(
        0.825 * _elastic(ratio, youngs_modulus, poisson_ratio),
        yield_collapse(ratio, yield_factor * yield_strength, stress),
        _DESIGN_DECREMENT[straightening],
    )
