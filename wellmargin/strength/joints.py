"""Strength of API threaded joints (API TR 5C3). The constants are empirical, in inches."""

import numpy as np
from scipy.constants import inch

from wellmargin.arrays import Array
from wellmargin.strength.geometry import circle_area, steel_area


def round_thread_strength(
    od: Array, wall: Array, yield_strength: Array, tensile_strength: Array, engaged_length: float
) -> Array:
    """The tension that parts an STC or LTC pin, in N: the lesser of fracture and pull-out.

    Fracture is 0.95·A·fu, and pull-out 0.95·A·L·(0.74·D^−0.59·fu/(0.5L + 0.14D) + fy/(L + 0.14D)).
    A lies between the bore and D − 0.1425 in. Checked against published ratings from 4½ to 20 in.
    It has no term for pressure or bending.

    Args:
        od: D, in m.
        wall: In m.
        yield_strength: fy, in Pa.
        tensile_strength: fu, in Pa.
        engaged_length: L, of the thread, in m.

    9⅝ in 47 lb/ft L80 LTC by hand, with L = 4.041 in: pull-out governs at 4.041 × (5,488 + 14,846)
    = 82,169 psi, and 0.95 × 11.434 × 82,169 = 893 klbf, as tables give.

    >>> from scipy.constants import lbf, psi
    >>> pipe = 9.625 * inch, 0.472 * inch, 80_000 * psi, 95_000 * psi
    >>> round(round_thread_strength(*pipe, 4.041 * inch) / lbf / 1_000)
    893
    """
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
    """The tension that parts a BTC pin, in N.

    0.95·As·fu·(1.008 − 0.0396·(1.083 − fy/fu)·D). Checked against published ratings from 4½ to
    20 in. It has no term for pressure or bending.

    Args:
        od: D, in m.
        wall: In m.
        yield_strength: fy, in Pa.
        tensile_strength: fu, in Pa.

    9⅝ in 47 lb/ft L80 by hand: 0.95 × 13.572 × 95,000 × 0.91618 = 1,122 klbf, as tables give.

    >>> from scipy.constants import lbf, psi
    >>> pipe = 9.625 * inch, 0.472 * inch, 80_000 * psi, 95_000 * psi
    >>> round(buttress_thread_strength(*pipe) / lbf / 1_000)
    1122
    """
    factor = 1.008 - 0.0396 * (1.083 - yield_strength / tensile_strength) * od / inch
    return 0.95 * steel_area(od, wall) * tensile_strength * factor


def coupling_strength(coupling_od: float, root_diameter: float, tensile_strength: Array) -> Array:
    """The tension that parts a coupling, in N: 0.95·fu·π·(W² − d1²)/4.

    Checked against published ratings. It governs heavy walls.

    Args:
        coupling_od: W, in m.
        root_diameter: d1, at the root of the coupling's thread by the end of the pipe, in m.
        tensile_strength: fu, in Pa.

    By hand, for W = 10 and d1 = 8: 0.95 × 100,000 × 9π = 2,686,062.

    >>> round(coupling_strength(10.0, 8.0, 100_000))
    2686062
    """
    return 0.95 * (circle_area(coupling_od) - circle_area(root_diameter)) * tensile_strength


def coupling_burst(coupling_od: float, root_diameter: float, yield_strength: Array) -> Array:
    """The pressure difference that yields a coupling, in Pa: fy·(W − d1)/W.

    Recalled, and checked on one size.

    Args:
        coupling_od: W, in m.
        root_diameter: d1, at the root of the coupling's thread by the end of the pipe, in m.
        yield_strength: fy, in Pa.

    7 in L80 BTC by hand: 80,000 × 0.810/7.656 = 8,464 psi. Tables give 8,460.

    >>> round(coupling_burst(7.656, 6.846, 80_000))
    8464
    """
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


def tubing_joint_strength(
    od: Array, wall: Array, yield_strength: Array, thread_depth: float
) -> Array:
    """The tension that yields an API tubing joint, in N: fy·π·((D − 2h)² − (D − 2t)²)/4.

    Recalled, and checked on one size. It has no term for pressure or bending.

    Args:
        od: D, in m.
        wall: t, in m.
        yield_strength: fy, in Pa.
        thread_depth: h, in m; zero for upset ends, which are as strong as the body.

    2⅞ in L80 NUE by hand: 80,000 × π × (2.7638² − 2.441²)/4 = 105.6 klbf, and EUE 145.0.

    >>> [round(float(tubing_joint_strength(2.875, 0.217, 80, h)), 1) for h in (0.0556, 0.0)]
    [105.6, 145.0]
    """
    under_thread = circle_area(od - 2 * thread_depth) - circle_area(od - 2 * wall)
    return yield_strength * np.maximum(under_thread, 0)
