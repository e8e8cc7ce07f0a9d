"""The one table reader: finds the header, the units and the rows, and drops no row of data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from typing_extensions import TypedDict

from wellmargin.errors import InputError
from wellmargin.importers import numbers
from wellmargin.importers.headers import (
    Column,
    Field,
    Span,
    cells_under,
    heading_spans,
    match_columns,
    plain_name,
    stacked,
)
from wellmargin.importers.numbers import Decimal
from wellmargin.importers.sources import Cell, Layout, layouts_of
from wellmargin.quantities.units import KINDS, find_unit

_HEADER_WITHIN, _WIDEST, _LONGEST_HEADING = 200, 500, 200
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|average|avg|mean|min|max|minimum|maximum|count)\b", re.IGNORECASE
)
_DATUM_WORDS = re.compile(
    r"\b(md|tvd|rkb|kb|rt|brt|df|emw|emd)\b|(?<=[mt])(md|tvd|rkb|kb|rt)$", re.IGNORECASE
)
_OTHER_UNITS = re.compile(
    r"(months?|mo|years?|yrs?|days?|weeks?|hours?|hrs?|.{0,4}(/|per )(m|ft))", re.IGNORECASE
)
Row = tuple[int, list[Cell]]


class ColumnRead(TypedDict):
    heading: str
    unit: str | None


class HowRead(TypedDict):
    format: str
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str
    header_row: int
    rows: int
    columns: dict[str, ColumnRead]
    ignored_columns: list[str]
    ignored_rows: list[int]
    """Comments and footers below the header."""


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    # Each is `field:heading`.
    column: Sequence[str] = ()


def bare_unit(text: str) -> str:
    """A unit without its brackets or the datum that often follows it, as in `m RKB`."""
    return _DATUM_WORDS.sub("", text.strip(" ()[]{}<>")).strip(" ,_-")


def is_unit(text: str) -> bool:
    unit = bare_unit(text)
    return bool(unit) and (
        any(find_unit(kind, unit) for kind in KINDS) or bool(_OTHER_UNITS.fullmatch(unit))
    )


def row_error(row: int, detail: str) -> InputError:
    return InputError(f"/rows/{row}", f"row {row}: {detail}")


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or numbers.split_number(cell.lstrip("$€£ ")) is not None


def _is_blank(cells: list[Cell]) -> bool:
    """Empty, or only a ruled line."""
    return all(isinstance(c, str) and not c.strip("-=_+ ") for c in cells)


@dataclass
class _Found:
    layout: Layout
    header_row: int
    headings: list[Cell]
    columns: dict[str, Column]
    below: list[Row]

    @property
    def first_numbers(self) -> int:
        """The first row that looks like data, rather than a label and its value."""
        near = self.below[:10]
        rows = (n for n, cells in near if _is_number(cells[0]) or sum(map(_is_number, cells)) > 1)
        return next(rows, near[-1][0])


def _headers(
    layout: Layout, position: int, fields: Sequence[Field]
) -> Iterator[tuple[list[Cell], list[Span] | None]]:
    """Ways to read a header at this row, with its spans if it is laid out with spaces."""
    number, cells = layout.rows[position]
    if not layout.lines:
        if not _is_number(cells[0]):
            yield [str(cell)[:_LONGEST_HEADING] for cell in cells[:_WIDEST]], None
    elif len(line := layout.lines[number]) < 10 * _LONGEST_HEADING and not _is_number(cells[0]):
        for spans in filter(None, heading_spans(line, fields, is_unit)):
            yield [text for _, _, text in spans], spans


def _split(layout: Layout, row: Row, spans: list[Span] | None) -> Row:
    return row if spans is None else (row[0], cells_under(layout.lines[row[0]], spans))


def _candidates(
    layout: Layout, position: int, fields: Sequence[Field], chosen: dict[str, str]
) -> Iterator[tuple[tuple[int, int], _Found]]:
    """Tables whose header starts at this row, each with how well that header fits."""
    for headings, spans in _headers(layout, position, fields):
        following = [_split(layout, row, spans) for row in layout.rows[position + 1 : position + 2]]
        options = [(headings, 1)]
        if following and not any(map(_is_number, following[0][1])):
            options.append((stacked(headings, following[0][1][:_WIDEST]), 2))
        for names, height in options:
            if columns := match_columns(names, fields, chosen, is_unit):
                below = [_split(layout, row, spans) for row in layout.rows[position + height :]]
                below = [row for row in below if not _is_blank(row[1])]
                if any(_is_number(cell) for _, row in below[:5] for cell in row):
                    found = _Found(layout, layout.rows[position][0], names, columns, below)
                    yield (len(columns), -height), found


def _find(layout: Layout, fields: Sequence[Field], chosen: dict[str, str]) -> _Found | None:
    """The best header above the first data. A title can pass for part of one."""
    best: tuple[tuple[int, int], _Found] | None = None
    for position, (number, cells) in enumerate(layout.rows[:_HEADER_WITHIN]):
        if best and number >= best[1].first_numbers:
            break
        if not _is_blank(cells):
            found = [*filter(None, [best]), *_candidates(layout, position, fields, chosen)]
            best = max(found, key=lambda each: each[0], default=None)
    return best[1] if best else None


class Table:
    """The rows of a file under the columns that were asked for."""

    def __init__(self, data: bytes, fields: Sequence[Field], options: Options) -> None:
        self.fields = {field.name: field for field in fields}
        found = self._locate(data, options)
        self._found, self.columns = found, found.columns
        self.warnings: list[str] = []
        self.ignored_rows: list[int] = []
        self.units: dict[str, str] = {}
        self._unit_row: list[Cell] | None = None
        self.rows = self._data_rows(self._without_unit_row(found.below))
        written = (
            (number, cell.lstrip("$€£ "))
            for name, column in self.columns.items()
            if self.fields[name].numeric
            for number, cells in self.rows
            if isinstance(cell := cells[column.index], str)
        )
        self.decimal = options.decimal or numbers.find_decimal(
            written, found.layout.delimiter == "comma"
        )

    def _locate(self, data: bytes, options: Options) -> _Found:
        chosen = dict(each.partition(":")[::2] for each in options.column)
        if unknown := chosen.keys() - self.fields.keys():
            raise InputError(
                "/query/column", f"{unknown.pop()!r} is not one of {', '.join(self.fields)}"
            )
        fields, found, sheets = list(self.fields.values()), [], []
        for layout in layouts_of(data, options.encoding):
            sheets += [layout.sheet] if layout.sheet else []
            wanted = layout.sheet is None or options.sheet in (None, layout.sheet)
            if wanted and (table := _find(layout, fields, chosen)):
                found.append(table)
            # A large file read in two ways at once would take twice the memory.
            del layout
        if sheets and options.sheet not in (None, *sheets):
            raise InputError(
                "/query/sheet", f"the workbook's sheets are {', '.join(map(repr, sheets))}"
            )
        if not found:
            names = ", ".join(f.name for f in fields if f.required) or " or ".join(self.fields)
            raise InputError(
                "/query/column",
                f"no header with {names} and numbers below it was found; set column=NAME:HEADING",
            )
        if sheets and len(found) > 1:
            names = ", ".join(repr(each.layout.sheet) for each in found)
            raise InputError(
                "/query/sheet", f"several sheets hold such a table ({names}); set sheet"
            )
        return max(found, key=lambda each: len(each.columns))

    def _without_unit_row(self, rows: list[Row]) -> list[Row]:
        cells = {name: self._cell(rows[0], column) for name, column in self.columns.items()}
        if any(_is_number(cell) and not is_unit(str(cell)) for cell in cells.values()):
            return rows
        if not any(is_unit(str(cell)) for cell in rows[0][1]):
            return rows
        for name, cell in cells.items():
            if unit := str(cell).strip("-"):
                self.columns[name] = replace(self.columns[name], unit=unit)
        self._unit_row = rows[0][1]
        return rows[1:]

    @staticmethod
    def _cell(row: Row, column: Column) -> Cell:
        return row[1][column.index] if column.index < len(row[1]) else ""

    def _is_footer(self, row: Row) -> bool:
        """Text after the last numbers. A row that is even partly data is left to be refused."""
        numeric = [name for name in self.columns if self.fields[name].numeric]
        key = [name for name in numeric if self.fields[name].required] or numeric
        cells = [self._cell(row, self.columns[name]) for name in key]
        first = str(next(cell for cell in row[1] if cell != ""))
        if _SUMMARY.match(first):
            return True
        prose = (
            len(re.findall(r"[^\W\d]{2,}", str(row[1] if self._found.layout.lines else first))) > 1
        )
        if _is_number(first) and not prose:
            return False
        filled = sum(cell != "" for cell in row[1])
        clean = [cell for cell in cells if self._is_clean_number(cell)]
        if prose:
            return len(clean) < max(len(cells) - 1, 1) and (
                not self._found.layout.lines or not self._is_clean_number(cells[0])
            )
        return not clean and filled < max(len(cells), 2)

    @staticmethod
    def _is_clean_number(cell: Cell) -> bool:
        parts = None if isinstance(cell, float) else numbers.split_number(cell)
        return isinstance(cell, float) or (
            parts is not None and (not parts[1] or is_unit(parts[1]))
        )

    def _data_rows(self, rows: list[Row]) -> list[Row]:
        heading = [plain_name(str(cell)) for cell in self._found.headings if cell != ""]
        kept = []
        for number, cells in rows:
            words = [str(cell) for cell in cells if cell != ""]
            repeated = cells == self._unit_row or (
                not _is_number(words[0]) and list(map(plain_name, words)) == heading
            )
            if repeated or re.match(r"#(?![A-Z/0]+[!?]|N/A|#)|//", words[0]):
                self.ignored_rows.append(number)
            else:
                kept.append((number, cells))
        footers: list[int] = []
        while kept and self._is_footer(kept[-1]):
            footers.insert(0, kept.pop()[0])
        if footers:
            self.ignored_rows += footers
            self.warnings.append(f"The text from row {footers[0]} on was taken as a footer.")
        if not kept:
            raise InputError("", "the table has no rows")
        width = len(self._found.headings)
        for number, cells in kept:
            if self._found.layout.delimiter and any(map(_is_number, cells[width:])):
                raise row_error(
                    number, "has more cells than the header; is a number split by its comma?"
                )
        return [(number, [*cells, *[""] * (width - len(cells))]) for number, cells in kept]

    def text(self, row: Row, name: str) -> str:
        cell = row[1][self.columns[name].index] if name in self.columns else ""
        return f"{cell:g}" if isinstance(cell, float) else cell

    def number(self, row: Row, name: str) -> tuple[float, str] | None:
        """A cell's number and any unit written after it; None for an empty optional cell."""
        cell = row[1][self.columns[name].index] if name in self.columns else ""
        if isinstance(cell, float):
            return cell, ""
        if cell == "" and not self.fields[name].required:
            return None
        parts = numbers.split_number(cell.strip("$€£ \u00a0"))
        value = parts and numbers.to_float(parts[0], self.decimal)
        if parts is None or value is None or not abs(value) < 1e30:
            found = f"is {cell[:40]!r}, not a number" if cell else "is empty"
            raise row_error(row[0], f"{self.columns[name].heading} {found}")
        if fraction := re.fullmatch(r"-?\s*([0-9]{1,2})/([1-9][0-9]?)\s*(.*)", parts[1]):
            return value + int(fraction[1]) / int(fraction[2]), fraction[3]
        return value, parts[1]

    def how_read(self) -> HowRead:
        found, used = self._found, {column.index for column in self.columns.values()}
        return {
            "format": found.layout.format,
            "sheet": found.layout.sheet,
            "encoding": found.layout.encoding,
            "delimiter": found.layout.delimiter,
            "decimal": self.decimal,
            "header_row": found.header_row,
            "rows": len(self.rows),
            "columns": {
                n: {"heading": c.heading, "unit": self.units.get(n)}
                for n, c in self.columns.items()
            },
            "ignored_columns": [
                str(h) for k, h in enumerate(found.headings) if h != "" and k not in used
            ],
            "ignored_rows": sorted(self.ignored_rows),
        }
