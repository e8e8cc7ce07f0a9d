"""The cross-section of a tube."""

import math

from wellmargin.arrays import Array


def circle_area(diameter: Array) -> Array:
    return (math.pi / 4) * diameter * diameter


def steel_area(od: Array, wall: Array) -> Array:
    return math.pi * wall * (od - wall)


def second_moment(od: Array, wall: Array) -> Array:
    return (math.pi / 64) * (od**4 - (od - 2 * wall) ** 4)


def effective_force(force: Array, inside: Array, outside: Array, od: Array, wall: Array) -> Array:
    """Real axial force less the pressure-area forces: what buckling and yield respond to."""
    return force + outside * circle_area(od) - inside * circle_area(od - 2 * wall)
