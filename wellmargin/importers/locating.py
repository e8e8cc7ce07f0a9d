"""Where in one reading of a file its table stands: the best header, and the rows below it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wellmargin.importers import numbers
from wellmargin.importers.headers import (
    Column,
    Field,
    Span,
    cells_under,
    heading_spans,
    match_columns,
    stacked,
)
from wellmargin.importers.sources import Cell, Layout, Row
from wellmargin.quantities.units import KINDS, find_unit

_HEADER_WITHIN, _WIDEST, _LONGEST_HEADING = 200, 500, 200
_DATUM_WORDS = re.compile(
    r"\b(md|tvd|rkb|kb|rt|brt|df|emw|emd)\b|(?<=[mt])(md|tvd|rkb|kb|rt)$", re.IGNORECASE
)
_OTHER_UNITS = re.compile(
    r"(months?|mo|years?|yrs?|days?|weeks?|hours?|hrs?|.{0,4}(/|per )(m|ft))", re.IGNORECASE
)


def bare_unit(text: str) -> str:
    """A unit without its brackets or the datum that often follows it, as in `m RKB`."""
    return _DATUM_WORDS.sub("", text.strip(" ()[]{}<>")).strip(" ,_-")


def is_unit(text: str) -> bool:
    """Whether text names a unit of any quantity, of time, or of a price per length."""
    unit = bare_unit(text)
    return bool(unit) and (
        any(find_unit(kind, unit) for kind in KINDS) or bool(_OTHER_UNITS.fullmatch(unit))
    )


def is_number(cell: Cell) -> bool:
    """Whether a cell starts with a number, after any currency sign."""
    return isinstance(cell, float) or numbers.split_number(cell.lstrip("$€£ ")) is not None


def _is_blank(cells: list[Cell]) -> bool:
    """Empty, or only a ruled line."""
    return all(isinstance(c, str) and not c.strip("-=_+ ") for c in cells)


@dataclass
class Found:
    layout: Layout
    header_row: int
    headings: list[Cell]
    columns: dict[str, Column]
    below: list[Row]

    @property
    def first_numbers(self) -> int:
        """The first row that looks like data, rather than a label and its value."""
        near = self.below[:10]
        rows = (n for n, cells in near if is_number(cells[0]) or sum(map(is_number, cells)) > 1)
        return next(rows, near[-1].number)


class _Rated(NamedTuple):
    # More columns matched is better, and then fewer rows of header.
    fit: tuple[int, int]
    found: Found


def _headers(
    layout: Layout, position: int, fields: Sequence[Field]
) -> Iterator[tuple[list[Cell], list[Span] | None]]:
    """Ways to read a header at this row, with its spans if it is laid out with spaces."""
    number, cells = layout.rows[position]
    if not layout.lines:
        if not is_number(cells[0]):
            yield [str(cell)[:_LONGEST_HEADING] for cell in cells[:_WIDEST]], None
    elif len(line := layout.lines[number]) < 10 * _LONGEST_HEADING and not is_number(cells[0]):
        for spans in filter(None, heading_spans(line, fields, is_unit)):
            yield [span.text for span in spans], spans


def _split(layout: Layout, row: Row, spans: list[Span] | None) -> Row:
    return row if spans is None else Row(row.number, cells_under(layout.lines[row.number], spans))


def _candidates(
    layout: Layout, position: int, fields: Sequence[Field], chosen: dict[str, str]
) -> Iterator[_Rated]:
    """Tables whose header starts at this row, each with how well that header fits."""
    for headings, spans in _headers(layout, position, fields):
        following = [_split(layout, row, spans) for row in layout.rows[position + 1 : position + 2]]
        options = [(headings, 1)]
        if following and not any(map(is_number, following[0].cells)):
            options.append((stacked(headings, following[0].cells[:_WIDEST]), 2))
        for names, height in options:
            if columns := match_columns(names, fields, chosen, is_unit):
                below = [_split(layout, row, spans) for row in layout.rows[position + height :]]
                below = [row for row in below if not _is_blank(row.cells)]
                if any(is_number(cell) for _, row in below[:5] for cell in row):
                    found = Found(layout, layout.rows[position].number, names, columns, below)
                    yield _Rated((len(columns), -height), found)


def find_table(layout: Layout, fields: Sequence[Field], chosen: dict[str, str]) -> Found | None:
    """The best header above the first data. A title can pass for part of one."""
    best: _Rated | None = None
    for position, (number, cells) in enumerate(layout.rows[:_HEADER_WITHIN]):
        if best and number >= best.found.first_numbers:
            break
        if not _is_blank(cells):
            found = [*filter(None, [best]), *_candidates(layout, position, fields, chosen)]
            best = max(found, key=lambda each: each.fit, default=None)
    return best.found if best else None
