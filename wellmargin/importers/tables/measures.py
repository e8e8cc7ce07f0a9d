"""Columns of a table as physical values: which unit each is in, and who says so."""

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import ROWS_AT_HAND, Row
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.headings import only_modifies
from wellmargin.importers.tables.table import FileTable
from wellmargin.importers.tables.units import FRACTION, Dimension, choices, multiplied, unit_named
from wellmargin.quantities.units import Kind, Unit, Units

# Percentages that all lie within 1 may be fractions. Ovality is truly as small as a few tenths.
_LIKE_A_FRACTION = {"ovality": 0.02}


class Measured:
    """One column. Its unit comes from its heading or cells, a parameter, or the file's remarks."""

    def __init__(
        self, table: FileTable, name: str, parameter: str, stated: str | None = None
    ) -> None:
        """`stated` is the unit to take if neither the column nor the parameter gives one."""
        self.table, self.name, self.column = table, name, table.columns[name]
        self._dimensions = table.fields[name].dimensions
        heading, meaning = self.column.heading, self.column.meaning
        known = ", ".join(unit for each in self._dimensions for unit in choices(each))
        given: str | None = getattr(table.options, parameter, None)
        asked, own = self._unit(given), self._unit(meaning.unit or self._unit_in_cells())
        if given and not asked:
            cause = f"{given!r} is not a unit of the {title_of(name)}"
            raise question(parameter, cause, f"{parameter} must be one of {known}")
        if meaning.unit and not own:
            cause = f"{heading!r} is not the {title_of(name)}: {meaning.objection}"
            raise question("column", cause, f"set column={name}:HEADING", field=name)
        if own and asked and own != asked and own[0] != "percent":
            detail = f"the file gives {heading} in {own[1].name}, not in {given}"
            table.contradictions[parameter] = detail
        elif asked:
            table.parameters_needed |= set() if own else {parameter}
        self.is_assumed = not (own or asked)
        if (found := own or asked or self._unit(stated)) is None:
            cause = f"the column {heading!r} has no unit"
            raise question(parameter, cause, f"set {parameter} to one of {known}")
        self.dimension, self.unit = found[0], multiplied(found[1], meaning.multiplier)
        if self.dimension == "percent" and self.unit != FRACTION and self._holds_fractions():
            self.unit = FRACTION
        position = self.column.place + 1
        table.read[name] = {"heading": heading, "unit": self.unit.name, "position": position}

    def _holds_fractions(self) -> bool:
        """Ask about bare numbers that are all small, as a spreadsheet stores 45 % as 0.45."""
        table, example = self.table, None
        for row in table.rows:
            number = numbers.read_number(table.cell_of(row, self.column), table.decimal)
            if (
                number
                and number.value
                and not (number.unit or numbers.is_null_number(number.value))
            ):
                if abs(number.value) > _LIKE_A_FRACTION.get(self.name, 1):
                    return False
                example = max(example or 0, abs(number.value))
        if example and table.options.share_unit is None:
            raise question(
                "share_unit",
                f"the numbers under {self.column.heading!r} are all small, so {example:g} may "
                f"mean {example:g} % or {100 * example:g} %",
                "set share_unit to percent or fraction",
            )
        return bool(example) and table.options.share_unit == "fraction"

    def _unit(self, text: str | None) -> tuple[Dimension, Unit] | None:
        found = ((each, unit_named(each, text or "")) for each in self._dimensions)
        return next(((each, unit) for each, unit in found if unit), None)

    def _unit_in_cells(self) -> str:
        """The first cell's, if bare numbers could not be in another."""
        written = set()
        for row in self.table.rows[:ROWS_AT_HAND]:
            cell = self.table.cell_of(row, self.column)
            if (number := numbers.read_number(cell, self.table.decimal)) and number.value:
                said = only_modifies(number.unit)
                written.add(said.unit if said and self._unit(said.unit) else "")
        units = sorted(written - {""})
        return units[0] if units and ("" not in written or len(units) == 1) else ""

    def si(self, row: Row) -> float | None:
        """None for an empty cell."""
        if (number := self.table.number(row, self.name)) is None:
            return None
        if numbers.is_null_number(number.value):
            raise self.table.fault(row, self.name, "which marks a missing value")
        return self.convert(row, number)

    def convert(self, row: Row, number: numbers.Number) -> float:
        unit: Unit | None = self.unit
        if number.unit:
            said = only_modifies(number.unit)
            fits = said and said.multiplier == 1 and self._agrees(said.reference, said.datum)
            unit = (said and fits and unit_named(self.dimension, said.unit)) or None
        if unit is None:
            raise self.table.fault(row, self.name, f"not a number in {self.unit.name}")
        return float(number.value * unit.scale + unit.offset)

    def _agrees(self, reference: str | None, datum: str | None) -> bool:
        """Whether what a cell says after its unit holds for the whole column."""
        return reference is None and datum in (None, "datum")

    def within(self, row: Row, low: float, high: float) -> float | None:
        value = self.si(row)
        if value is not None and not low - 1e-9 <= value <= high + 1e-9:
            ends = " to ".join(f"{self.unit.from_si(end):.6g}" for end in (low, high))
            raise self.table.fault(row, self.name, f"not from {ends} {self.unit.name}")
        return value

    def needed(self, row: Row, low: float, high: float) -> float:
        if (value := self.within(row, low, high)) is None:
            raise self.table.fault(row, self.name, "not a number")
        return value

    def sample(self, row: Row, low: float, high: float) -> float | None:
        """Of a log, in which a logger's null is a gap and no fault."""
        number = self.table.number(row, self.name)
        if number is None or numbers.is_null_number(number.value):
            return None
        value = self.convert(row, number)
        return value if low <= value <= high else self.within(row, low, high)


def optional(
    table: FileTable, name: str, parameter: str, stated: str | None = None
) -> Measured | None:
    """None if there is no such column, or if it is only for checking and has no unit."""
    if name not in table.columns:
        return None
    if not any(table.text(row, name) for row in table.rows):
        table.drop_column(name, "it is empty")
        return None
    try:
        return Measured(table, name, parameter, stated)
    except InputError as error:
        is_of_scale = error.faults[0]["pointer"] == "/query/share_unit"
        if table.fields[name].doubt != "check" or is_of_scale:
            raise
        table.drop_column(name, "it has no unit")
        return None


def plain_number(table: FileTable, row: Row, name: str) -> float | None:
    """A cell that has no unit, though a share may be written in percent; None if it is empty."""
    if (number := table.number(row, name)) is None:
        return None
    if number.unit == "%" and "percent" in table.fields[name].dimensions:
        return number.value / 100
    if number.unit:
        raise table.fault(row, name, "not a number")
    return number.value * table.columns[name].meaning.multiplier


def given_quantity(
    table: FileTable, parameter: str, kind: Kind, low: float, high: float
) -> float | None:
    """A parameter such as `25 m`, or a bare number in the answer's units; in SI."""
    return quantity_of(
        getattr(table.options, parameter, None), table.units, parameter, kind, low, high
    )


def quantity_of(
    written: str | None, units: Units, parameter: str, kind: Kind, low: float, high: float
) -> float | None:
    if written is None:
        return None
    number = numbers.read_number(written.strip(), "point")
    unit = number and (unit_named(kind, number.unit) if number.unit else units[kind])
    if not (number and unit and "," not in written and low <= unit.to_si(number.value) <= high):
        ends = " to ".join(units.text(kind, end) for end in (low, high))
        raise InputError(f"/query/{parameter}", f"must be from {ends}, with or without a unit")
    return float(unit.to_si(number.value))
