"""Buckling of pipe that is free to move sideways in its hole."""

import math

import numpy as np

from wellmargin.arrays import Array

# Authors put the helix at 1.41 to 2.83 times the sinusoidal onset; the least is the safe one.
HELICAL_OVER_SINUSOIDAL = math.sqrt(2)


def sinusoidal_onset(
    stiffness: Array, buoyed_weight: Array, inclination_sine: Array, clearance: Array
) -> Array:
    """The effective compression at which pipe first buckles, in N.

    The greater of 2·√(EI·w·sin θ/r) (Dawson and Paslay; second-hand) and 1.94·∛(EI·w²) (Lubinski;
    recalled). For a straight hole without friction.

    Args:
        stiffness: EI, in N·m².
        buoyed_weight: w, in N/m. Its sign is ignored.
        inclination_sine: sin θ; zero when vertical.
        clearance: r, half the difference of the hole's and the pipe's diameters, in m.

    By hand, for EI = 1e6 and w = 1,000: vertical, 1.94 × 10,000; level with r = 0.1, 2 × 100,000.

    >>> [round(sinusoidal_onset(1e6, 1_000.0, sine, 0.1)) for sine in (0.0, 1.0)]
    [19400, 200000]
    """
    weight = np.abs(buoyed_weight)
    inclined = 2 * np.sqrt(stiffness * weight * inclination_sine / clearance)
    return np.maximum(inclined, 1.94 * np.cbrt(stiffness * weight * weight))


def helix_share(compression: Array, onset: Array) -> Array:
    """How far a helix has formed: linearly from 0 at the sinusoidal onset to 1 at √2 times it.

    Args:
        compression: The effective force with compression positive, in N.
        onset: The sinusoidal onset, in N.

    By hand: 0.2/0.41421 = 0.483.

    >>> round(float(helix_share(120.0, 100.0)), 3)
    0.483
    """
    beyond = compression / np.maximum(onset, 1e-9) - 1
    return np.clip(beyond / (HELICAL_OVER_SINUSOIDAL - 1), 0, 1)


def buckling_stress(
    od: Array, second_moment: Array, clearance: Array, compression: Array, onset: Array
) -> Array:
    """The bending stress of buckled pipe, in Pa.

    A helix gives D·r·F/(4·I) (Lubinski, Althouse and Logan; recalled). That is phased in linearly
    from the sinusoidal onset to √2 times it, which is our choice. There is no friction.

    Args:
        od: D, in m.
        second_moment: I, in m⁴.
        clearance: r, the radial gap to the hole, in m.
        compression: F, the effective force with compression positive, in N.
        onset: The sinusoidal onset, in N.

    By hand, at twice the onset: 0.1 × 0.02 × 100,000/4e-6 = 50 MPa.

    >>> round(buckling_stress(0.1, 1e-6, 0.02, 100_000.0, 50_000.0) / 1e6)
    50
    """
    developed = helix_share(compression, onset)
    return developed * od * clearance * np.maximum(compression, 0) / (4 * second_moment)


def helix_compliance(stiffness: Array, clearance: Array) -> Array:
    """How much a helix shortens a metre of pipe for each newton of compression: r²/(4·EI).

    Lubinski, Althouse and Logan (checked against their example). There is no friction, and no
    onset: in a leaning hole it overstates what a small force does.

    Args:
        stiffness: EI, in N·m².
        clearance: r, the radial gap to the hole, in m.

    By hand: 0.04²/(4 × 1e5) = 4e-9.

    >>> round(helix_compliance(1e5, 0.04) * 1e9, 6)
    4.0
    """
    return clearance * clearance / (4 * stiffness)
