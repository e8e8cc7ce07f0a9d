"""Ultimate collapse by Tamano and by Klever-Tamano: elastic and yield collapse interacting.

Ovality and eccentricity are percent. Residual stress is over yield, negative in compression.
"""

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


def _through_wall_yield(ratio: Array, yield_strength: Array) -> Array:
    return 2 * yield_strength / ratio * (1 + 0.5 / ratio)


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
) -> Array:
    """The mean collapse pressure of a pipe with these measured properties (ISO/TR 10400)."""
    decrement = 0.127 * ovality + 0.0039 * eccentricity - 0.440 * residual_stress + knee
    return _interact(
        1.089 * _elastic(ratio, youngs_modulus, poisson_ratio),
        0.9911 * _through_wall_yield(ratio, yield_strength),
        np.maximum(decrement, 0),
    )


def klever_tamano_design_collapse(
    ratio: Array,
    yield_strength: Array,
    youngs_modulus: Array,
    poisson_ratio: Array,
    yield_factor: float,
    straightening: str,
) -> Array:
    """The design form, for nominal properties. `yield_factor` is the grade's ky."""
    return _interact(
        0.825 * _elastic(ratio, youngs_modulus, poisson_ratio),
        yield_factor * _through_wall_yield(ratio, yield_strength),
        _DESIGN_DECREMENT[straightening],
    )
