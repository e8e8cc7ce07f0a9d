"""A pipe as its loads see it."""

from dataclasses import dataclass, fields
from functools import cached_property

from wellmargin.arrays import Array
from wellmargin.pipe.description import Pipe
from wellmargin.quantities.draw import Draw
from wellmargin.strength.geometry import circle_area


@dataclass(frozen=True)
class CrossSection:
    """The properties of a pipe that its loads depend on."""

    od: Array
    wall: Array
    weight: Array
    youngs_modulus: Array
    poisson_ratio: Array
    thermal_expansion: Array

    @classmethod
    def of(cls, pipe: Pipe, draw: Draw) -> "CrossSection":
        return cls(*(draw(getattr(pipe.properties, name)) for name in TUBE_FIELDS))

    @cached_property
    def outer_area(self) -> Array:
        return circle_area(self.od)

    @cached_property
    def inner_area(self) -> Array:
        return circle_area(self.od - 2 * self.wall)

    @cached_property
    def stiffness(self) -> Array:
        """Axial force per unit strain."""
        return self.youngs_modulus * (self.outer_area - self.inner_area)

    def end_load(self, inside: Array, outside: Array) -> Array:
        """The pull of pressures on a closed end, in N: pi·Ai − po·Ao, for pi and po in Pa. Derived.

        By hand, for D = 4 and t = 1: 5,000 × π − 1,000 × 4π = 3,142.

        >>> round(CrossSection(4.0, 1.0, 0.0, 0.0, 0.0, 0.0).end_load(5_000, 1_000))
        3142
        """
        return inside * self.inner_area - outside * self.outer_area

    def restrained_force(self, inside: Array, outside: Array, heating: Array) -> Array:
        """The change of force in pipe that cannot change length, in N; tension is positive.

        2ν·(Δpi·Ai − Δpo·Ao) − E·As·α·ΔT. Derived, for steel that stays elastic.

        Args:
            inside: Δpi, in Pa.
            outside: Δpo, in Pa.
            heating: ΔT, in K.

        By hand, for D = 4 and t = 1: 0.6 × 1,000π − 30e6 × 3π × 1e-5 × 2 = −1,200π.

        >>> round(CrossSection(4.0, 1.0, 0.0, 30e6, 0.3, 1e-5).restrained_force(5_000, 1_000, 2))
        -3770
        """
        ballooning = 2 * self.poisson_ratio * self.end_load(inside, outside)
        return ballooning - self.stiffness * self.thermal_expansion * heating


TUBE_FIELDS = tuple(field.name for field in fields(CrossSection))
