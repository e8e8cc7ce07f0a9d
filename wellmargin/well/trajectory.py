"""A well path by minimum curvature: a circular arc between each pair of survey stations."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.replay import open_step, taken

_STRAIGHT = 1e-12
_SEARCH_STEP = np.radians(0.25)
# A descent this small, per metre, is rounding in a level hole.
_LEVEL = 1e-9


class ReversalError(ValueError):
    """Two stations point in opposite directions, so no arc joins them."""

    def __init__(self, station: int) -> None:
        super().__init__("the well turns back on itself between this station and the one above")
        self.station = station


class Trajectory:
    """Position by measured depth, in m. The path runs straight on past its last station.

    An arc of curvature κ that starts along the unit vector t, and bends towards n, has come
    t·sin(κs)/κ + n·(1 − cos κs)/κ after a length s. Derived, and tested against the textbook
    ratio factor. Bends between stations are not seen.

    By hand, a quarter circle 1,000 m long has a radius of 2,000/π = 636.6 m. Half way it has
    descended 636.6 × sin 45° = 450.2 m.

    >>> path = Trajectory([0.0, 1_000.0], [0.0, np.pi / 2], [0.0, 0.0])
    >>> [round(float(path.tvd(md)), 1) for md in (500.0, 1_000.0, 1_500.0)]
    [450.2, 636.6, 636.6]
    """

    def __init__(self, md: Array, inclination: Array, azimuth: Array) -> None:
        """Metres and radians. A first station below the datum is tied in to a vertical one."""
        tied_in = int(md[0] > 0)
        self.md, self.inclination, self.azimuth = (
            np.append([0.0] * tied_in, column) for column in (md, inclination, azimuth)
        )
        lean = np.sin(self.inclination)
        tangent = np.array(
            [lean * np.cos(self.azimuth), lean * np.sin(self.azimuth), np.cos(self.inclination)]
        )
        chord = np.linalg.norm(np.diff(tangent), axis=0)
        if np.any(reversed_ := chord > 2 - 1e-6):
            raise ReversalError(int(np.argmax(reversed_)) + 1 - tied_in)
        angle, self._length = 2 * np.arcsin(chord / 2), np.diff(self.md)
        normal = (tangent[:, 1:] - tangent[:, :-1] * np.cos(angle)) / np.maximum(
            np.sin(angle), _STRAIGHT
        )
        self._tangent = tangent
        self._normal = np.hstack([normal * (angle > _STRAIGHT), np.zeros((3, 1))])
        self._curvature = np.append(angle / self._length, 0.0)
        self.is_vertical = not np.any(self.inclination)
        arcs = np.arange(len(self._length))
        steps = self._advance(slice(None), arcs, self._length)
        self._position = np.hstack([np.zeros((3, 1)), np.cumsum(steps, axis=1)])
        self._tvd_sum = np.append(0.0, np.cumsum(self._tvd_area(arcs, self._length)))
        self._tvds: dict[float, Array] = {}
        self._mds: dict[float, Array] = {}
        self._crossings: dict[float, list[float]] = {}

    @classmethod
    def vertical(cls) -> "Trajectory":
        return cls([0.0], [0.0], [0.0])

    def tvd(self, md: Array) -> Array:
        if self.is_vertical:
            return md
        if not isinstance(md, float):
            return self.coordinate(2, md)
        # Every draw asks again for the same few ends and interfaces.
        if md not in self._tvds:
            self._tvds[md] = self.coordinate(2, md)
        return self._tvds[md]

    @open_step
    def coordinate(self, axis: int, md: Array) -> Array:
        """North (0), east (1) or vertical depth (2)."""
        arc, along = self._locate(md)
        return taken(self._position[axis], arc) + self._advance(axis, arc, along)

    @open_step
    def mean_tvd(self, edges: Array) -> Array:
        """Vertical depth averaged between each two rows: where a fluid column has its mean."""
        middle = self.tvd((edges[:-1] + edges[1:]) / 2)
        if self.is_vertical:
            return middle
        integral = self._tvd_integral(edges)
        length, area = edges[1:] - edges[:-1], integral[1:] - integral[:-1]
        return np.where(length > 1e-2, area / np.maximum(length, 1e-2), middle)

    @open_step
    def descent(self, md: Array) -> Array:
        """The cosine of the inclination."""
        arc, along = self._locate(md)
        turned = taken(self._curvature, arc) * along
        return taken(self._tangent[2], arc) * np.cos(turned) + taken(self._normal[2], arc) * np.sin(
            turned
        )

    @open_step
    def normal_descent(self, md: Array) -> Array:
        """The downward part of the unit vector towards the centre of the bend."""
        arc, along = self._locate(md)
        turned = taken(self._curvature, arc) * along
        return taken(self._normal[2], arc) * np.cos(turned) - taken(self._tangent[2], arc) * np.sin(
            turned
        )

    @open_step
    def curvature(self, md: Array) -> Array:
        """Radians per metre. At a station, the sharper of the two arcs that meet there."""
        if self.is_vertical:
            return 0.0
        above, below = self._locate(md - 1e-9)[0], self._locate(md + 1e-9)[0]
        return np.maximum(taken(self._curvature, above), taken(self._curvature, below))

    @open_step
    def sharpest_above(self, md: Array) -> Array:
        return taken(np.maximum.accumulate(self._curvature), self._locate(md + 1e-9)[0])

    def climbs(self, edges: Array) -> Array:
        """Between each two of these measured depths, whether the path anywhere points upward."""
        marks = np.unique(np.concatenate([edges, self.md, self.turning_points]))
        rising = self.descent((marks[1:] + marks[:-1]) / 2) < -_LEVEL
        so_far = np.append(0, np.cumsum(rising & (np.diff(marks) > 1e-6)))
        return np.diff(so_far[np.searchsorted(marks, edges)]) > 0

    @open_step
    def md_at(self, tvd: Array) -> Array:
        """Where the path first reaches a vertical depth; far past the well if it never does."""
        if self.is_vertical:
            return tvd
        if not isinstance(tvd, float):
            return self._first_at(tvd)
        if tvd not in self._mds:
            self._mds[tvd] = self._first_at(tvd)[()]
        return self._mds[tvd]

    def _first_at(self, tvd: Array) -> Array:
        md, depths = self._search_table
        below = np.clip(np.searchsorted(np.maximum.accumulate(depths), tvd), 1, len(md) - 1)
        return self._solve(
            tvd, *(taken(x, end) for x in (md, depths) for end in (below - 1, below))
        )

    def crossings(self, levels: Iterable[float]) -> list[float]:
        """Every measured depth at these vertical depths; a climbing well has several for one."""
        levels = list(levels)
        if self.is_vertical:
            return levels
        if new := [each for each in levels if each not in self._crossings]:
            md, depths = self._search_table
            found = [np.flatnonzero((depths[:-1] < each) != (depths[1:] < each)) for each in new]
            above, tvd = np.concatenate(found), np.repeat(new, [len(each) for each in found])
            ends = md[above], md[above + 1], depths[above], depths[above + 1]
            solved = np.empty(len(tvd))
            # Straight hole is solved apart, so that no digit depends on what was asked with it.
            bent = self._curvature[self._locate((ends[0] + ends[1]) / 2)[0]] > _STRAIGHT
            for part in (each for each in (bent, ~bent) if each.any()):
                solved[part] = self._solve(tvd[part], *(each[part] for each in ends))
            self._crossings |= {each: solved[tvd == each].tolist() for each in new}
        return [md for each in levels for md in self._crossings[each]]

    @cached_property
    def turning_points(self) -> Array:
        """Where the path passes through horizontal, and so is deepest or shallowest."""
        start, end = self._tangent[2, :-1], self._tangent[2, 1:]
        arcs = np.flatnonzero((start * end < 0) & (self._curvature[:-1] > _STRAIGHT))
        turned = np.arctan2(-start[arcs], self._normal[2, arcs]) % np.pi
        return self.md[arcs] + turned / self._curvature[arcs]

    @cached_property
    def _search_table(self) -> tuple[Array, Array]:
        pieces = np.ceil(self._curvature[:-1] * self._length / _SEARCH_STEP) + 1
        pieces = np.minimum(pieces, max(2, 200_000 // len(self.md)))
        marks = np.append(0, np.cumsum(pieces))
        inner = np.interp(np.arange(marks[-1] + 1), marks, self.md)
        md = np.unique(np.concatenate([inner, self.turning_points, [2 * limits.DEPTH_METRES]]))
        return md, self.tvd(md)

    def _solve(self, tvd: Array, top: Array, bottom: Array, upper: Array, lower: Array) -> Array:
        slope = (lower - upper) / (bottom - top)
        slope = np.where(np.abs(slope) > _STRAIGHT, slope, _STRAIGHT)
        arc = self._locate((top + bottom) / 2)[0]
        start, reached = taken(self.md, arc), tvd - taken(self._position[2], arc)
        md = np.minimum(np.maximum(top + (tvd - upper) / slope, top), bottom)
        for _ in range(3 if np.any(taken(self._curvature, arc) > _STRAIGHT) else 0):
            md = md + (reached - self._advance(2, arc, md - start)) / slope
            md = np.minimum(np.maximum(md, top), bottom)
        return np.where(tvd > np.maximum(upper, lower), bottom, md)

    def _locate(self, md: Array) -> tuple[Array, Array]:
        arc = np.searchsorted(self.md[1:], md, "right")
        return arc, md - taken(self.md, arc)

    def _advance(self, axis: int | slice, arc: Array, along: Array) -> Array:
        half = np.maximum(taken(self._curvature, arc) * np.abs(along), _STRAIGHT) / 2
        sine = np.sin(half)
        direction = (
            taken(self._tangent[axis], arc) * np.cos(half) + taken(self._normal[axis], arc) * sine
        )
        return along * (sine / half) * direction

    def _tvd_area(self, arc: Array, along: Array) -> Array:
        turned = np.maximum(taken(self._curvature, arc) * np.abs(along), _STRAIGHT)
        sag = np.where(turned < 1e-3, turned / 6, (turned - np.sin(turned)) / turned**2)
        forward = 2 * (np.sin(turned / 2) / turned) ** 2
        bend = taken(self._tangent[2], arc) * forward + taken(self._normal[2], arc) * sag
        return along * (taken(self._position[2], arc) + along * bend)

    def _tvd_integral(self, md: Array) -> Array:
        arc, along = self._locate(md)
        return taken(self._tvd_sum, arc) + self._tvd_area(arc, along)
