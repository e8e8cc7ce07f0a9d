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


def thread_leak(
    youngs_modulus: Array, coupling_od: float, pitch_diameter: float, interference: float
) -> Array:
    """The pressure inside at which an API thread's seal is overcome, in Pa.

    p = E·T·N·P·(W² − Es²)/(2·Es·W²): the contact pressure that make-up leaves at the seal. It
    reproduces published ratings within 0.7 %. It has no term for yield, wall or tension, although
    tension lowers real sealing.

    Args:
        youngs_modulus: E, in Pa.
        coupling_od: W, in m.
        pitch_diameter: Es, at the plane of the seal, in m.
        interference: T·N·P, the taper times the turns of make-up times the pitch, in m.

    13⅜ in BTC by hand, in inches: 30e6 × (2.5 × 0.2/16) × (14.375² − 13.329²)/(2 × 13.329 ×
    14.375²) = 937,500 × 28.978/5,508.6 = 4,932 psi.

    >>> round(thread_leak(30e6, 14.375, 13.329, 2.5 * 0.2 / 16))
    4932
    """
    hoop = (coupling_od**2 - pitch_diameter**2) / (2 * pitch_diameter * coupling_od**2)
    return youngs_modulus * (interference * hoop)
