"""The well's path and surroundings for one draw of its variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity
from wellmargin.well.profiles import Point, Profile, constant
from wellmargin.well.temperatures import temperature_profile

if TYPE_CHECKING:
    from wellmargin.well.description import StringLayout, WellLayout

DATUM = Point(np.float64(0), np.float64(0))
SEAWATER_DENSITY = 1030.0


@dataclass
class Site:
    """What a fluid or temperature description needs in order to become a profile."""

    well: "WellLayout"
    string: "StringLayout"
    draw: Draw

    def md(self, depth: Quantity) -> Array:
        value = self.draw(depth)
        return self.well.path.md_at(value) if depth.vertical else value

    def tvd(self, depth: Quantity) -> Array:
        value = self.draw(depth)
        return value if depth.vertical else self.well.path.tvd(value)

    def point(self, depth: Quantity | None) -> Point:
        return DATUM if depth is None else Point(self.md(depth), self.tvd(depth))

    def point_at(self, md: Array) -> Point:
        return Point(md, self.well.path.tvd(md))

    @cached_property
    def top(self) -> Point:
        return self.point(self.string.top)

    @cached_property
    def bottom(self) -> Point:
        return self.point(self.string.sections[-1].bottom)

    @cached_property
    def sea_level(self) -> Array:
        return self.draw.get(self.well.datum_elevation, 0.0)

    @cached_property
    def ground_level(self) -> Array:
        """The vertical depth of the mudline, or onshore of the ground."""
        return self.sea_level + self.draw.get(self.well.water_depth, 0.0)

    @cached_property
    def undisturbed(self) -> Profile:
        if self.well.temperature is None:
            raise self.well.error(
                "temperature", "a change of temperature needs the undisturbed one"
            )
        return temperature_profile(self.well.temperature, self)

    @cached_property
    def ambient(self) -> Profile:
        """The undisturbed temperature, or room temperature for a well that gives none."""
        if self.well.temperature is not None:
            return self.undisturbed
        self.draw.warn("the well has no temperature, so the pipe is taken at 70 degF")
        return constant(ROOM_TEMPERATURE)
