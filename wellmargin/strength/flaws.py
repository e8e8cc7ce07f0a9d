"""The share of a sound pipe's strength that a pit or a wear groove leaves."""

import numpy as np

from wellmargin.arrays import Array

DEEPEST_PIT = 0.85


def pit_factor(od: Array, wall: Array, depth: Array, length: float | None) -> Array:
    """Rupture pressure with a corrosion pit, over that without; from 0 to 1.

    (1 − d/t)/(1 − d/(t·Q)), with Q = √(1 + 0.31·L²/(D·t)). This is the single-flaw form of
    DNV-RP-F101 (second-hand), confirmed against burst tests of line pipe. It holds to d/t = 0.85,
    and a deeper pit is taken to leak.

    Args:
        od: D, in m.
        wall: t, around the pit, in m.
        depth: d, in m.
        length: L, along the pipe, in m. None is a pit of any length, which leaves 1 − d/t.

    By hand, for D = 310, t = 10, d = 5 and L = 173.2: Q = 2, so 0.5/0.75.

    >>> round(float(pit_factor(310.0, 10.0, 5.0, 173.2)), 3)
    0.667
    """
    share = np.minimum(depth / wall, 1)
    left = 1 - share
    if length is not None:
        left = left / np.maximum(1 - share / np.sqrt(1 + 0.31 * length**2 / (od * wall)), 1e-12)
    return np.where(share <= DEEPEST_PIT, left, 0.0)


def groove_factor(od: Array, wall: Array, depth: Array) -> Array:
    """Collapse pressure with a wear groove, over that without; from 0 to 1.

    f(h)/f(0), where f = (a² + b²)((a² + b² − c²)² − 4a²b²)/((b² − c²)² − a²(a − 2c)²), b = D/2,
    c = h/2 and a = b − t + c: first yield of a tube whose bore is off centre. After Kuriyama and
    others, SPE 24597, from one second-hand source.

    Args:
        od: D, in m.
        wall: t, before wear, in m.
        depth: h, of the groove, in m.

    By hand, for D = 20, t = 1 and h = 0.2: a = 9.1, so f = 182.81 × 291.84/3,438.6 = 15.515, and
    f(0) = 10² − 9² = 19.

    >>> round(float(groove_factor(20.0, 1.0, 0.2)), 3)
    0.817
    """
    b, c = od / 2, np.minimum(depth, wall) / 2
    a = b - wall + c
    both = a * a + b * b
    worn = both * ((both - c * c) ** 2 - 4 * (a * b) ** 2)
    worn = worn / ((b * b - c * c) ** 2 - (a * (a - 2 * c)) ** 2)
    return np.clip(worn / (wall * (od - wall)), 0, 1)
