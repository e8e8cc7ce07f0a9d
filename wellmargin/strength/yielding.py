"""Steel that is elastic, and then perfectly plastic, alike in tension and compression."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def elastic_range(
    od: Array, wall: Array, yield_strength: Array, inside: Array, outside: Array
) -> tuple[Array, Array]:
    """The least and the greatest real force that pipe holds without flowing, in N.

    ±fy·As, as for a bar, unless pressure makes it yield sooner by von Mises: at an axial stress of
    τ − pi ± √(fy² − 3τ²), with τ = (pi − po)·Ao/As. Derived, at the bore and without bending.

    Args:
        od: D, in m.
        wall: t, in m.
        yield_strength: fy, derated, in Pa.
        inside: pi, in Pa.
        outside: po, in Pa.

    By hand, for D = 10, t = 1 and fy = 70,000: τ = 14,400 × 25/9 = 40,000 and the root is 10,000,
    so the stress may lie from 15,600 to 35,600, over an area of 9π.

    >>> [round(each / (9 * np.pi)) for each in elastic_range(10.0, 1.0, 70_000, 14_400, 0)]
    [15600, 35600]
    """
    steel = steel_area(od, wall)
    shear = (inside - outside) * circle_area(od) / steel
    reach = np.sqrt(np.maximum(yield_strength**2 - 3 * shear**2, 0))
    least, greatest = (
        steel * np.clip(shear - inside + each, -yield_strength, yield_strength)
        for each in (-reach, reach)
    )
    return least, greatest


def plastic_flow(force: Array, least: Array, greatest: Array, stiffness: Array) -> Array:
    """The strain that brings an elastic force back into its range: (F − clip(F))/(E·As). Derived.

    Args:
        force: F, as if the steel stayed elastic, in N.
        least: The `elastic_range`, in N.
        greatest: Its other end.
        stiffness: E·As, in N.

    By hand, for one square inch: (−84,000 + 48,000)/30e6 = −0.0012.

    >>> round(float(plastic_flow(-84_000, -48_000, 48_000, 30e6)), 6)
    -0.0012
    """
    return (force - np.clip(force, least, greatest)) / stiffness
