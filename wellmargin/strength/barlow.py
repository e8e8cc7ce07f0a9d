"""Burst by first yield."""

from wellmargin.arrays import Array


def barlow_burst(od: Array, least_wall: Array, yield_strength: Array) -> Array:
    """Pressure that yields the thinnest wall (API TR 5C3). Thin-wall; ignores axial load."""
    return 2 * yield_strength * least_wall / od
