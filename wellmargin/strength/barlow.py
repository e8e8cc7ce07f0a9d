"""Burst by first yield."""

from wellmargin.arrays import Array


def barlow_burst(od: Array, least_wall: Array, yield_strength: Array) -> Array:
    """The pressure difference that yields the thinnest wall, in Pa.

    p = 2·fy·t/D (Barlow, as in API TR 5C3; checked against published ratings). For thin walls,
    with D/t over about 8. It ignores axial load.

    Args:
        od: D, in m.
        least_wall: t, the nominal wall times its tolerance, in m.
        yield_strength: fy, in Pa.

    9⅝ in 47 lb/ft L80 by hand: 2 × 80,000 × 0.413/9.625 = 6,865 psi. Tables give 6,870.

    >>> round(barlow_burst(9.625, 0.413, 80_000))
    6865
    """
    return 2 * yield_strength * least_wall / od
