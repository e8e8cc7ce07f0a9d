"""Pressures and temperatures as functions of position, which know where they bend or jump."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, either, is_sampled
from wellmargin.quantities.units import GRAVITY


class Point(NamedTuple):
    """Measured and true vertical depth, in metres below the datum."""

    md: Array
    tvd: Array


@dataclass(frozen=True)
class Profile:
    """Between its breaks a profile is linear in measured and vertical depth."""

    at: Callable[[Point], Array]
    # Vertical depths at which the gradient changes, such as a fluid level.
    levels: tuple[Array, ...] = ()
    # Measured depths at which it changes.
    bends: tuple[Array, ...] = ()
    # Measured depths at which the value itself changes.
    jumps: tuple[Array, ...] = ()

    def joined(self, other: "Profile", at: Callable[[Point], Array]) -> "Profile":
        """A function of this profile and another, with the breaks of both."""
        return Profile(
            at, self.levels + other.levels, self.bends + other.bends, self.jumps + other.jumps
        )

    def plus(self, amount: Array) -> "Profile":
        return Profile(lambda point: self.at(point) + amount, self.levels, self.bends, self.jumps)

    def at_most(self, other: "Profile") -> "Profile":
        """The lesser of the two. Where they cross is not among its breaks."""
        return self.joined(other, lambda point: np.minimum(self.at(point), other.at(point)))

    def down_to(self, md: Array, below: "Profile") -> "Profile":
        """This profile down to a measured depth, and another below it."""
        jump = Profile(self.at, jumps=(md,)).joined(below, self.at)
        return self.joined(jump, lambda p: np.where(p.md <= md, self.at(p), below.at(p)))

    def but_between(self, top: Array, bottom: Array, other: "Profile") -> "Profile":
        """This profile, except for another between two measured depths."""

        def at(point: Point) -> Array:
            within = (point.md > top) & (point.md <= bottom)
            return np.where(within, other.at(point), self.at(point))

        return self.joined(Profile(at, jumps=(top, bottom)).joined(other, at), at)


def constant(value: Array) -> Profile:
    """The same at every depth."""
    return Profile(lambda _: value)


def gradient_at(profile: Profile, point: Point) -> Array:
    """How fast a profile grows with vertical depth, just below a point."""
    step = 0.01
    deeper = Point(point.md + 1e-8, point.tvd + step)
    return (profile.at(deeper) - profile.at(Point(deeper.md, point.tvd))) / step


def gradient_line(tvd: Array, pressure: Array, density: Array) -> Profile:
    """One fluid at rest, from a known pressure: p + g·ρ·(z − z0), or zero where it runs out.

    Derived, for a density that does not change with pressure or temperature.

    Args:
        tvd: z0, in m.
        pressure: p, at that vertical depth, in Pa.
        density: ρ, in kg/m³.

    By hand: 500 m higher, 10 MPa of water has 10 − 4.903 left; 2,000 m higher, nothing.

    >>> water = gradient_line(3_000.0, 10e6, 1_000.0)
    >>> [round(float(water.at(Point(9_999.0, tvd))) / 1e6, 3) for tvd in (2_500.0, 1_000.0)]
    [5.097, 0.0]
    """
    gradient = GRAVITY * density
    runs_out = tvd - pressure / np.maximum(gradient, 1e-9)
    if np.all(runs_out <= 0):
        return Profile(lambda point: pressure + gradient * (point.tvd - tvd))
    return Profile(lambda p: np.maximum(pressure + gradient * (p.tvd - tvd), 0), levels=(runs_out,))


def column(
    top: Point, pressure: Array, densities: Sequence[Array], interfaces: Sequence[Point] = ()
) -> Profile:
    """Layers of fluid at rest: p + g·Σ ρ·Δtvd, in Pa. Derived.

    Args:
        top: Where the column starts.
        pressure: p, at and above the top, in Pa.
        densities: From the top down, in kg/m³.
        interfaces: One fewer than the densities. The layers follow each other along the hole.

    By hand, at 60°: 1 MPa + 9.80665 × (1,000 × 500 + 2,000 × 100) = 7.865 MPa.

    >>> layers = column(Point(0.0, 0.0), 1e6, [1_000.0, 2_000.0], [Point(1_000.0, 500.0)])
    >>> round(float(layers.at(Point(1_200.0, 600.0))) / 1e6, 3)
    7.865
    """
    # Where each starts, and what it adds to the gradient. No point is above a top at the datum.
    layers: list[tuple[Array | None, Array, Array]] = []
    above: Array = 0.0
    for start, density in zip((top, *interfaces), densities, strict=True):
        if start is top and not is_sampled(top.md) and top.md <= 0:
            md, tvd = None, top.tvd
        else:
            # An interface above the top of the column starts at that top.
            md, tvd = np.maximum(start.md, top.md), either(start.md > top.md, start.tvd, top.tvd)
        layers.append((md, tvd, GRAVITY * (density - above)))
        above = density

    def at(point: Point) -> Array:
        total = pressure
        for md, tvd, gradient in layers:
            drop = point.tvd - tvd
            total = total + gradient * (drop if md is None else either(point.md > md, drop, 0.0))
        return total

    return Profile(at, bends=(top.md, *(interface.md for interface in interfaces)))
