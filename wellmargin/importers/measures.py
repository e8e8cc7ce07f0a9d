"""Columns of a table as physical values: which unit each is in, and who says so."""

from collections.abc import Sequence

from wellmargin.errors import InputError
from wellmargin.importers.locating import bare_unit
from wellmargin.importers.sources import Row
from wellmargin.importers.table import FileTable, row_error
from wellmargin.quantities.units import Kind, Unit, find_unit, unit_names


def _unit_among(kinds: Sequence[Kind], text: str) -> tuple[Kind, Unit] | None:
    found = ((kind, find_unit(kind, bare_unit(text))) for kind in kinds)
    return next(((kind, unit) for kind, unit in found if unit), None)


class Measured:
    """One column. Its unit comes from its heading, its cells or a query parameter."""

    def __init__(
        self,
        table: FileTable,
        name: str,
        kinds: Sequence[Kind],
        parameter: str,
        given: str | None,
        default: str = "",
    ) -> None:
        self.table, self.name = table, name
        column, pointer = table.columns[name], f"/query/{parameter}"
        choices = ", ".join(unit for kind in kinds for unit in unit_names(kind))
        asked = _unit_among(kinds, given) if given else None
        if given and not asked:
            raise InputError(pointer, f"must be one of {choices}")
        in_cells = (cell.unit for row in table.rows if (cell := table.number(row, name)))
        own = _unit_among(kinds, column.unit or next(in_cells, ""))
        if own and asked and own != asked:
            raise InputError(
                pointer, f"is {given}, but the file gives {column.heading} in {own[1].name}"
            )
        # Stray text in a heading is often a reference such as "grid", or a mangled degree sign.
        unknown = column.unit.lower() in ("gon", "grad", "gradians", "mil", "mrad")
        found = (
            own or asked or (None if unknown else _unit_among(kinds, default) if default else None)
        )
        if found is None:
            cause = f"has the unknown unit {column.unit!r}" if column.unit else "has no unit"
            raise InputError(
                pointer,
                f"the column {column.heading!r} {cause}; set {parameter} to one of {choices}",
            )
        self.kind, self.unit = found
        table.units[name] = self.unit.name

    def si(self, row: Row) -> float | None:
        if (cell := self.table.number(row, self.name)) is None:
            return None
        value, suffix = cell
        unit = find_unit(self.kind, bare_unit(suffix)) if suffix else self.unit
        if unit is None:
            heading = self.table.columns[self.name].heading
            raise row_error(
                row.number, f"{heading} is {self.table.text(row, self.name)[:40]!r}, not a number"
            )
        return float(unit.to_si(value))

    def within(self, row: Row, low: float, high: float) -> float | None:
        value = self.si(row)
        if value is not None and not low - 1e-9 <= value <= high + 1e-9:
            ends = " to ".join(f"{self.unit.from_si(end):.6g}" for end in (low, high))
            heading = self.table.columns[self.name].heading
            raise row_error(
                row.number,
                f"{heading} is {self.table.text(row, self.name)}, not from {ends} {self.unit.name}",
            )
        return value


def plain_number(table: FileTable, row: Row, name: str) -> float | None:
    """A cell that must have no unit after its number; None if it is optional and empty."""
    cell = table.number(row, name)
    if cell and cell.unit:
        raise row_error(
            row.number,
            f"{table.columns[name].heading} is {table.text(row, name)[:40]!r}, not a number",
        )
    return cell.value if cell else None
