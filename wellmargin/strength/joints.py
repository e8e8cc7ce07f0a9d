"""Strength of API threaded joints (API TR 5C3). The constants are empirical, in inches."""

import numpy as np
from scipy.constants import inch

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def round_thread_strength(
    od: Array, wall: Array, yield_strength: Array, tensile_strength: Array, engaged_length: float
) -> Array:
    """The lesser of pin fracture and pull-out of an STC or LTC joint."""
    under_thread = np.maximum(circle_area(od - 0.1425 * inch) - circle_area(od - 2 * wall), 0)
    d, length = od / inch, engaged_length / inch
    pull_out = length * (
        0.74 * d**-0.59 * tensile_strength / (0.5 * length + 0.14 * d)
        + yield_strength / (length + 0.14 * d)
    )
    return 0.95 * under_thread * np.minimum(tensile_strength, pull_out)


def buttress_thread_strength(
    od: Array, wall: Array, yield_strength: Array, tensile_strength: Array
) -> Array:
    factor = 1.008 - 0.0396 * (1.083 - yield_strength / tensile_strength) * od / inch
    return 0.95 * steel_area(od, wall) * tensile_strength * factor


def coupling_strength(coupling_od: float, root_diameter: float, tensile_strength: Array) -> Array:
    return 0.95 * (circle_area(coupling_od) - circle_area(root_diameter)) * tensile_strength


def coupling_burst(coupling_od: float, root_diameter: float, yield_strength: Array) -> Array:
    return yield_strength * (coupling_od - root_diameter) / coupling_od
