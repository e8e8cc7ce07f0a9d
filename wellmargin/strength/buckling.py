"""Buckling of pipe that is free to move sideways in its hole."""

import math

import numpy as np

from wellmargin.arrays import Array

# Authors put the helix at 1.41 to 2.83 times the sinusoidal onset; the least is the safe one.
HELICAL_OVER_SINUSOIDAL = math.sqrt(2)


def sinusoidal_onset(
    stiffness: Array, buoyed_weight: Array, inclination_sine: Array, clearance: Array
) -> Array:
    """Effective compression at first buckling: Dawson-Paslay, or Lubinski near vertical."""
    weight = np.abs(buoyed_weight)
    inclined = 2 * np.sqrt(stiffness * weight * inclination_sine / clearance)
    return np.maximum(inclined, 1.94 * np.cbrt(stiffness * weight * weight))


def buckling_stress(
    od: Array, second_moment: Array, clearance: Array, compression: Array, onset: Array
) -> Array:
    """Bending stress of a helix, phased in between the sinusoidal and the helical onset."""
    beyond = compression / np.maximum(onset, 1e-9) - 1
    developed = np.clip(beyond / (HELICAL_OVER_SINUSOIDAL - 1), 0, 1)
    return developed * od * clearance * np.maximum(compression, 0) / (4 * second_moment)
