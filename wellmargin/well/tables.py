"""Profiles given as a table by depth."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, Tag

from wellmargin import limits
from wellmargin.arrays import Array, is_sampled
from wellmargin.diagnostics import warning
from wellmargin.errors import InputError
from wellmargin.quantities.binding import Binder, Document, quantities_in
from wellmargin.quantities.quantity import Depth, Quantity
from wellmargin.quantities.table import by_interval, interpolate
from wellmargin.quantities.units import Units
from wellmargin.well.depths import Depths, sided_tvd
from wellmargin.well.profiles import Point, Profile

# A table that stops this little short of the pipe, in metres, is only rounded differently.
# Along a slanting hole it may stop further short, if the vertical depth is that near.
REACH, _REACH_ALONG = 0.5, 3.0
# Rows this close are a step.
_STEP = 1e-6
# An interval that deepens by less than this is level.
_LEVEL = 1e-4


class Row(Document):
    depth: Depth

    @cached_property
    def units(self) -> Units:
        return Units("metric")

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.units = binder.output

    def depth_text(self, md: float) -> str:
        return self.units.text("depth", md)

    def in_the_sea(self, value: Array, height: Array) -> Array:
        """Return the value at a height in m above the ground or the mudline, from that there."""
        return value

    @abstractmethod
    def value(self, depths: Depths) -> Array: ...

    def value_per_metre(self, depths: Depths) -> Array | None:
        """For a row that is written as a gradient from the datum."""
        return None


class _Law(NamedTuple):
    """Between two rows the value is start + along·s + (down + twist·s)·tvd, at s = md − top."""

    top: Array
    start: Array
    along: Array = 0.0
    down: Array = 0.0
    twist: Array = 0.0

    def at(self, point: Point) -> Array:
        past = point.md - self.top
        return self.start + self.along * past + (self.down + self.twist * past) * point.tvd


class _Reading(NamedTuple):
    """A table for one draw."""

    # Its `at` trusts that the table covers the point.
    profile: Profile
    misses: Callable[[Point], Array]
    climbs: bool = False


class ScaledPart(NamedTuple):
    """A random factor on the values of a table or column that are written as plain numbers."""

    factor: Quantity
    # The same table or column with zero for its other values; None if it has no others.
    plain: Any | None


class Table(list[Any]):
    """Rows that remember their reading when nothing in them varies."""

    _fixed: _Reading | None = None
    _ground: Point | None = None
    scaled: ScaledPart | None = None

    def start_at(self, ground: Point) -> None:
        """Let it serve above the ground, where its first row is, by its rows' `in_the_sea`."""
        self._ground = ground

    def profile(self, depths: Depths) -> Profile:
        reading, draw = self._fixed or self._read(depths), depths.draw
        if reading.climbs:
            draw.warn(
                warning(
                    "table_read_along_hole",
                    f"the well climbs between two rows of {self.pointer}, so it is read there by "
                    "measured depth; add rows at the heel and the toe, or give vertical depths",
                    pointer=self.pointer,
                )
            )
        if draw.tracing:
            values = [cell for row in self for cell in quantities_in(row) if cell is not row.depth]
            draw.tables[self.pointer] = values[0].role, any(map(draw.samples, values))
        factor, ground = draw.factor_on(self.pointer), self._ground

        def within(point: Point) -> Array:
            beyond = reading.misses(point)
            detail = "this table does not cover every depth at which it is needed"
            if draw.is_nominal and np.any(beyond):
                missed = np.broadcast_to(point.md, np.shape(beyond))[beyond]
                detail += f", such as {self[0].depth_text(round(float(missed.max()), 3))}"
            missing = np.any(beyond, axis=0) if np.ndim(beyond) == 2 else beyond
            draw.reject(missing, self.pointer, detail)
            value = reading.profile.at(point)
            return value if factor is None else factor * value

        if ground is None:
            return replace(reading.profile, at=within)

        def at(point: Point) -> Array:
            is_above = point.md < ground.md
            lowered = Point(
                *(np.where(is_above, *pair) for pair in zip(ground, point, strict=True))
            )
            return self[0].in_the_sea(within(lowered), lowered.tvd - point.tvd)

        bends = *reading.profile.bends, ground.md
        return replace(reading.profile, at=at, bends=bends)

    @property
    def pointer(self) -> str:
        return str(self[0].pointer).rpartition("/")[0]

    def _read(self, depths: Depths) -> _Reading:
        uncertain = any(
            isinstance(cell, Quantity) and cell.variable for row in self for _, cell in row
        )
        if uncertain and len(self) > limits.UNCERTAIN_TABLE_ROWS:
            most = limits.UNCERTAIN_TABLE_ROWS
            raise InputError(self.pointer, f"a table with distributions may have {most} rows")
        # The datum is the same depth either way.
        vertical = all(row.depth.vertical or row.depth.nominal == 0 for row in self)
        reading = (
            self._by_vertical_depth(depths)
            if vertical or depths.path.is_vertical
            else self._along_hole(depths)
        )
        self._fixed = reading if depths.draw.is_nominal and not uncertain else None
        return reading

    def _steps(self, knots: list[Array], depths: Depths) -> list[int]:
        """The rows that share the depth of the row before. Rows out of order are rejected."""
        found = []
        for row in range(1, len(self)):
            gap, pointer = knots[row] - knots[row - 1], self[row].depth.pointer
            depths.draw.reject(gap < -_STEP, pointer, "is above the row before it")
            if np.all(np.abs(gap) <= _STEP):
                knots[row] = knots[row - 1]
                found.append(row)
        return found

    def _by_vertical_depth(self, depths: Depths) -> _Reading:
        path, knots = depths.path, [depths.tvd(row.depth) for row in self]
        steps = [md for row in self._steps(knots, depths) for md in depths.depths_at([knots[row]])]
        values = [row.value(depths) for row in self]

        def at(point: Point) -> Array:
            return interpolate(sided_tvd(path, point) if steps else point.tvd, knots, values)

        return _Reading(
            Profile(at, levels=tuple(knots), jumps=tuple(steps)),
            lambda point: (point.tvd < knots[0] - REACH) | (point.tvd > knots[-1] + REACH),
        )

    def _along_hole(self, depths: Depths) -> _Reading:
        """Each interval is read over vertical depth if the well deepens there and never climbs."""
        knots = [depths.md(row.depth) for row in self]
        steps = [knots[row] for row in self._steps(knots, depths)]
        points = [Point(md, depths.tvd(row.depth)) for md, row in zip(knots, self, strict=True)]
        nominal = [depths.nominal_point(row.depth) for row in self]
        climbs = depths.path.climbs(np.array([each.md for each in nominal]))
        deepens = np.diff([each.tvd for each in nominal]) > _LEVEL
        # The path first reaches a row's vertical depth at that row, whatever it did on the way.
        vertical = deepens & (~climbs | [row.depth.vertical for row in self[1:]])
        laws = [
            _Law(knots[0], self[0].value(depths)),
            *(_law(self[k : k + 2], points[k : k + 2], v, depths) for k, v in enumerate(vertical)),
            _Law(knots[-1], self[-1].value(depths)),
        ]
        first, last = points[0], points[-1]

        def misses(point: Point) -> Array:
            past = np.maximum(first.md - point.md, point.md - last.md)
            lower = np.maximum(first.tvd - point.tvd, point.tvd - last.tvd)
            return (past > _REACH_ALONG) | ((past > REACH) & (lower > REACH))

        profile = Profile(_piecewise(knots, laws), bends=tuple(knots), jumps=tuple(steps))
        return _Reading(profile, misses, bool(np.any(climbs & ~vertical)))


def _law(pair: list[Row], ends: list[Point], vertical: bool, depths: Depths) -> _Law:
    (upper, lower), (above, below) = ends, (row.value(depths) for row in pair)
    if vertical:
        down = (below - above) / np.maximum(lower.tvd - upper.tvd, _STEP)
        return _Law(upper.md, above - down * upper.tvd, down=down)
    length = np.maximum(lower.md - upper.md, _STEP)
    first, second = (row.value_per_metre(depths) for row in pair)
    if first is None or second is None:
        return _Law(upper.md, above, along=(below - above) / length)
    # What was written is what is read along the hole, so one density stays that density.
    return _Law(upper.md, 0.0, down=first, twist=(second - first) / length)


def _piecewise(knots: list[Array], laws: list[_Law]) -> Callable[[Point], Array]:
    """`laws` has one for above the first knot, one for each interval, and one for below."""
    if any(is_sampled(part) for law in laws for part in law):

        def by_sample(point: Point) -> Array:
            value = laws[0].at(point)
            for knot, law in zip(knots, laws[1:], strict=True):
                value = np.where(point.md > knot, law.at(point), value)
            return value

        return by_sample
    edges, columns = np.array([-np.inf, *knots, np.inf]), np.array(laws, dtype=float).T
    return lambda point: _Law(*(by_interval(point.md, edges, each) for each in columns)).at(point)


RowT = TypeVar("RowT", bound=Row)
TableOf = Annotated[
    list[RowT],
    Field(min_length=2, max_length=limits.TABLE_ROWS),
    AfterValidator(Table),
    Tag("<list>"),
]
