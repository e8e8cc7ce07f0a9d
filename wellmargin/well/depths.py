"""The well's path and surroundings for one draw of its variables."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, is_sampled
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

    @cached_property
    @abstractmethod
    def sea_level(self) -> Array:
        """Its vertical depth. Onshore it is that of the ground."""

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

    def nominal_point(self, depth: Quantity) -> Point:
        value = depth.nominal
        return Point(self.path.md_at(value), value) if depth.vertical else self.point_at(value)

    def depths_at(self, levels: Sequence[Array]) -> list[Array]:
        """The measured depths at which the path crosses these vertical depths."""
        path, sampled = self.path, [each for each in levels if is_sampled(each)]
        found = [*path.crossings(float(each) for each in levels if not is_sampled(each))]
        for level in sampled if path.turning_points.size else ():
            # Later crossings of a sampled level are taken where a typical sample has them.
            found += path.crossings([float(np.median(level).round())])[1:]
        return [*found, *map(path.md_at, sampled)]


def sided_tvd(path: Trajectory, point: Point) -> Array:
    """A vertical depth that tells the two sides of a jump apart, as their measured depths do."""
    nudged = path.tvd(point.md)
    return np.where(np.abs(nudged - point.tvd) < 1e-6, nudged, point.tvd)
