"""Profiles given as a table by depth."""

from abc import abstractmethod
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, Tag

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.errors import InputError
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import Depth, Quantity
from wellmargin.quantities.table import interpolate
from wellmargin.well.depths import Depths
from wellmargin.well.profiles import Point, Profile

# A table that stops this little short of the pipe, in metres, is only rounded differently.
_REACH = 0.5


class Row(Document):
    depth: Depth

    @abstractmethod
    def value(self, depths: Depths) -> Array: ...


class Table(list[Any]):
    """Rows that remember their numbers when nothing in them varies."""

    _fixed: tuple[bool, list[Array], list[Array], list[Array]] | None = None

    def profile(self, depths: Depths) -> Profile:
        vertical, knots, values, steps = self._fixed or self._read(depths)
        path = depths.path

        def at(point: Point) -> Array:
            depth = point.tvd if vertical else point.md
            beyond = (depth < knots[0] - _REACH) | (depth > knots[-1] + _REACH)
            depths.draw.reject(
                np.any(beyond, axis=0) if np.ndim(beyond) == 2 else beyond,
                self._pointer,
                "this table does not cover every depth at which it is needed",
            )
            if steps and vertical:
                # The two sides of a jump share one vertical depth but not one measured depth.
                nudged = path.tvd(point.md)
                depth = np.where(np.abs(nudged - depth) < 1e-6, nudged, depth)
            return interpolate(depth, knots, values)

        if vertical:
            return Profile(at, levels=tuple(knots), jumps=tuple(steps))
        return Profile(at, bends=tuple(knots), jumps=tuple(steps))

    @property
    def _pointer(self) -> str:
        return str(self[0].pointer).rpartition("/")[0]

    def _is_vertical(self, depths: Depths) -> bool:
        """Gradients act over vertical depth, unless the well lies too flat for that."""
        if all(row.depth.vertical for row in self):
            return True
        path = depths.path
        first, last = (
            float(path.md_at(depth.nominal) if depth.vertical else depth.nominal)
            for depth in (self[0].depth, self[-1].depth)
        )
        return path.descends(first, last)

    def _read(self, depths: Depths) -> tuple[bool, list[Array], list[Array], list[Array]]:
        uncertain = any(
            isinstance(cell, Quantity) and cell.variable for row in self for _, cell in row
        )
        if uncertain and len(self) > limits.UNCERTAIN_TABLE_ROWS:
            most = limits.UNCERTAIN_TABLE_ROWS
            raise InputError(self._pointer, f"a table with distributions may have {most} rows")
        vertical = self._is_vertical(depths)
        knots = [(depths.tvd if vertical else depths.md)(row.depth) for row in self]
        steps = []
        for above, knot, row in zip(knots, knots[1:], self[1:], strict=False):
            depths.draw.reject(knot < above, row.depth.pointer, "is above the row before it")
            if np.all(knot == above):
                steps.append(depths.md(row.depth))
        columns = vertical, knots, [row.value(depths) for row in self], steps
        self._fixed = None if uncertain else columns
        return columns


RowT = TypeVar("RowT", bound=Row)
TableOf = Annotated[
    list[RowT],
    Field(min_length=2, max_length=limits.TABLE_ROWS),
    AfterValidator(Table),
    Tag("<list>"),
]
