"""The one table reader: finds the header, the units and the rows, and drops no row of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from typing_extensions import TypedDict

from wellmargin.errors import InputError
from wellmargin.importers import numbers
from wellmargin.importers.headers import (
    Column,
    Field,
    plain_name,
)
from wellmargin.importers.locating import Found, find_table, is_number, is_unit
from wellmargin.importers.numbers import Decimal
from wellmargin.importers.sources import Cell, Row, layouts_of

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|average|avg|mean|min|max|minimum|maximum|count)\b", re.IGNORECASE
)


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


def row_error(row: int, detail: str) -> InputError:
    """A fault that points at `/rows/N`, counted as in the file."""
    return InputError(f"/rows/{row}", f"row {row}: {detail}")


class Number(NamedTuple):
    value: float
    # As written after it; empty if there is none.
    unit: str


class FileTable:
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

    def _locate(self, data: bytes, options: Options) -> Found:
        chosen = dict(each.partition(":")[::2] for each in options.column)
        if unknown := chosen.keys() - self.fields.keys():
            raise InputError(
                "/query/column", f"{unknown.pop()!r} is not one of {', '.join(self.fields)}"
            )
        fields, found, sheets = list(self.fields.values()), [], []
        for layout in layouts_of(data, options.encoding):
            sheets += [layout.sheet] if layout.sheet else []
            wanted = layout.sheet is None or options.sheet in (None, layout.sheet)
            if wanted and (table := find_table(layout, fields, chosen)):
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
        if any(is_number(cell) and not is_unit(str(cell)) for cell in cells.values()):
            return rows
        if not any(is_unit(str(cell)) for cell in rows[0].cells):
            return rows
        for name, cell in cells.items():
            if unit := str(cell).strip("-"):
                self.columns[name] = replace(self.columns[name], unit=unit)
        self._unit_row = rows[0].cells
        return rows[1:]

    @staticmethod
    def _cell(row: Row, column: Column) -> Cell:
        return row.cells[column.index] if column.index < len(row.cells) else ""

    def _is_footer(self, row: Row) -> bool:
        """Text after the last numbers. A row that is even partly data is left to be refused."""
        numeric = [name for name in self.columns if self.fields[name].numeric]
        key = [name for name in numeric if self.fields[name].required] or numeric
        cells = [self._cell(row, self.columns[name]) for name in key]
        first = str(next(cell for cell in row.cells if cell != ""))
        if _SUMMARY.match(first):
            return True
        prose = (
            len(re.findall(r"[^\W\d]{2,}", str(row.cells if self._found.layout.lines else first)))
            > 1
        )
        if is_number(first) and not prose:
            return False
        filled = sum(cell != "" for cell in row.cells)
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
                not is_number(words[0]) and list(map(plain_name, words)) == heading
            )
            if repeated or re.match(r"#(?![A-Z/0]+[!?]|N/A|#)|//", words[0]):
                self.ignored_rows.append(number)
            else:
                kept.append(Row(number, cells))
        footers: list[int] = []
        while kept and self._is_footer(kept[-1]):
            footers.insert(0, kept.pop().number)
        if footers:
            self.ignored_rows += footers
            self.warnings.append(f"The text from row {footers[0]} on was taken as a footer.")
        if not kept:
            raise InputError("", "the table has no rows")
        width = len(self._found.headings)
        for number, cells in kept:
            if self._found.layout.delimiter and any(map(is_number, cells[width:])):
                raise row_error(
                    number, "has more cells than the header; is a number split by its comma?"
                )
        return [Row(number, [*cells, *[""] * (width - len(cells))]) for number, cells in kept]

    def text(self, row: Row, name: str) -> str:
        cell = row.cells[self.columns[name].index] if name in self.columns else ""
        return f"{cell:g}" if isinstance(cell, float) else cell

    def number(self, row: Row, name: str) -> Number | None:
        """A cell's number and any unit written after it; None for an empty optional cell."""
        cell = row.cells[self.columns[name].index] if name in self.columns else ""
        if isinstance(cell, float):
            return Number(cell, "")
        if cell == "" and not self.fields[name].required:
            return None
        parts = numbers.split_number(cell.strip("$€£ \u00a0"))
        value = parts and numbers.to_float(parts[0], self.decimal)
        if parts is None or value is None or not abs(value) < 1e30:
            found = f"is {cell[:40]!r}, not a number" if cell else "is empty"
            raise row_error(row.number, f"{self.columns[name].heading} {found}")
        if fraction := re.fullmatch(r"-?\s*([0-9]{1,2})/([1-9][0-9]?)\s*(.*)", parts[1]):
            return Number(value + int(fraction[1]) / int(fraction[2]), fraction[3])
        return Number(value, parts[1])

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
