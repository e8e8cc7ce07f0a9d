"""The well's path and surroundings for one draw of its variables."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Quantity
from wellmargin.well.profiles import Point
from wellmargin.well.trajectory import Trajectory

DATUM = Point(np.float64(0), np.float64(0))
SEAWATER_DENSITY = 1030.0


class Depths(ABC):
    """What a fluid or temperature description needs in order to become a profile."""

    path: Trajectory
    draw: Draw

    @cached_property
    @abstractmethod
    def ground_level(self) -> Array:
        """The vertical depth of the mudline, or onshore of the ground."""

    def md(self, depth: Quantity) -> Array:
        value = self.draw(depth)
        return self.path.md_at(value) if depth.vertical else value

    def tvd(self, depth: Quantity) -> Array:
        value = self.draw(depth)
        return value if depth.vertical else self.path.tvd(value)

    def point(self, depth: Quantity | None) -> Point:
        return DATUM if depth is None else Point(self.md(depth), self.tvd(depth))

    def point_at(self, md: Array) -> Point:
        return Point(md, self.path.tvd(md))
