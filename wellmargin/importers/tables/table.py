"""The one table reader. Every row and column is either used, or listed with a reason."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from wellmargin.documents.results import answer
from wellmargin.errors import Fault, InputError
from wellmargin.importers.answers import ColumnRead, HowRead, Imported, RowsLeftOut, Thinned
from wellmargin.importers.formats.layout import Cell, Layout, Row, RowError, listed, row_error
from wellmargin.importers.options import Decimal, InUnits, Options, WellOptions
from wellmargin.importers.tables import numbers, rows
from wellmargin.importers.tables.cells import as_text, is_number
from wellmargin.importers.tables.choosing import find_table, one_well, same_well
from wellmargin.importers.tables.headings import understand
from wellmargin.importers.tables.matching import Column, Wanted
from wellmargin.importers.tables.numbers import Number
from wellmargin.quantities.units import Units

T = TypeVar("T")
_MOST_FAULTS, _MOST_ALIKE = 20, 20
# Leaving these out could change the answer, so they are pointed out as well as listed.
_WARNED = (rows.REMARK, rows.STATISTIC, rows.OTHER_TABLE, rows.COMMENTED_OUT)


class LeaveOut(Exception):
    """A row that is sound, but not of the kind that is being read. Its text is the reason."""


class FileTable:
    """The rows of a file under the columns that were asked for."""

    def __init__(self, layouts: list[Layout], wanted: Wanted, options: Options) -> None:
        self.options, self.fields = options, wanted.by_name
        self.units = Units(options.units if isinstance(options, InUnits) else "metric")
        well = getattr(options, "well", None)
        self._found = found = find_table(layouts, wanted, options, well)
        self.layout, self.facts, self.rows = found.layout, found.facts, found.rows
        self.headings, self._match = found.header.headings, found.header.match
        self.columns, self._reasons = dict(self._match.columns), dict(self._match.reasons)
        self.warnings = list(found.layout.warnings)
        # What is known of each column once its unit is settled.
        self.read: dict[str, ColumnRead] = {}
        self.thinned: dict[str, Thinned] = {}
        # By parameter: a column that says otherwise. That is no fault if another column needs it.
        self.contradictions: dict[str, str] = {}
        self.parameters_needed: set[str] = set()
        # Columns that may be dropped if stray commas shift them.
        self.expendable: set[str] = set()
        self._faults: dict[int, Fault] = {}
        self._remarks: dict[str, list[int]] = {}
        if options.sheet and not self.layout.sheet:
            self.warnings.append("The file has no sheets, so sheet was not used.")
        is_alone = type(options) is not WellOptions
        if is_alone and getattr(options, "design", None) and self.layout.format != "edm":
            self.warnings.append("The file is no EDM export, so design was not used.")
        if "well" in self.columns:
            self._keep_one_well(well)
        if not self.rows:
            raise InputError("", "the table has no rows")
        self.decimal = options.decimal or self._decimal()
        self._settle_rivals()
        self._settle_doubts()

    def _keep_one_well(self, well: str | None) -> None:
        """A name holds for the rows below it that have none."""
        names, name = [], ""
        for row in self.rows:
            names.append(name := " ".join(self.text(row, "well").split()) or name)
        if any(names):
            self.facts.well = name = one_well(names, well)
            for row, own in zip(self.rows, names, strict=True):
                if not same_well(own, name):
                    self._found.left_out[row.number] = "another well"
            self.rows = [row for row in self.rows if row.number not in self._found.left_out]

    def _decimal(self) -> Decimal:
        if self.layout.headings is not None:
            return "point"
        places = [c.place for name, c in self.columns.items() if self.fields[name].dimensions]
        written = (
            (row.number, cell)
            for place in places
            for row in self.rows
            if isinstance(cell := row.cells[place], str)
        )
        return numbers.find_decimal(written, self.layout.delimiter == "comma")

    def _settle_rivals(self) -> None:
        for name, rivals in self._match.rivals.items():
            every = [self.columns[name], *rivals]
            if self.fields[name].doubt == "check" or self._agree(name, every):
                for each in rivals:
                    self._reasons[each.place] = f"{every[0].heading!r} gives {name}"
                continue
            said = " and ".join(f"{c.heading!r} (column {c.place + 1})" for c in every[:5])
            raise InputError(
                "/query/column",
                f"{said} could each be {name}; set column={name}:HEADING or {name}:POSITION",
            )

    def _agree(self, name: str, columns: list[Column]) -> bool:
        """Whether they are one size in two units. Two depths may differ by a datum."""
        field = self.fields[name]
        units = [field.unit(each.meaning) for each in columns]
        if field.reference or None in units:
            return False
        for row in self.rows:
            cells = [self.cell_of(row, each) for each in columns]
            read = [numbers.read_number(cell, self.decimal) for cell in cells]
            values = [
                unit.to_si(n.value) for n, unit in zip(read, units, strict=True) if n and unit
            ]
            if values and (read[0] is None or max(values) - min(values) > 0.01 * abs(max(values))):
                return False
        return True

    def _settle_doubts(self) -> None:
        """What is in brackets belongs to the quantity named, so it cannot be passed over."""
        for name, column in self._match.doubts.items():
            doubt, meaning = self.fields[name].doubt, column.meaning
            if doubt == "check" or (meaning.objection and meaning.unknown):
                continue
            if not meaning.objection and (doubt == "ask" or meaning.aside):
                detail = f"{self._match.question(name)}, or to leave it out, column={name}:"
                raise InputError("/query/column", detail)
            if not self.fields[name].others or "another quantity" not in meaning.objection:
                self.warnings.append(f"A column was left out: {self._match.question(name)}.")

    def require(self, name: str) -> None:
        if name not in self.columns:
            cause = self._match.question(name) if name in self._match.doubts else ""
            for other in self.columns.values():
                said = understand(other.heading, self.fields[name])
                if said.rank is not None and said.objection:
                    cause = cause or f"{other.heading!r} is not {name}: {said.objection}"
            detail = cause or f"no column is known as {name}; set column={name}:HEADING"
            raise InputError("/query/column", detail)

    def drop_column(self, name: str, reason: str) -> None:
        self._reasons[self.columns.pop(name).place] = reason
        self.read.pop(name, None)

    def unused(self) -> list[tuple[int, str]]:
        """The place and heading of each column that no field has, but which holds something."""
        used = {column.place for column in self.columns.values()}
        return [
            (place, heading)
            for place, heading in enumerate(self.headings)
            if place not in used
            and (
                heading
                or any(row.cells[place] != "" for row in self.rows[:50] if place < len(row.cells))
            )
        ]

    @staticmethod
    def cell_of(row: Row, column: Column | None) -> Cell:
        return row.cells[column.place] if column and column.place < len(row.cells) else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell_of(row, self.columns.get(name)))

    def number(self, row: Row, name: str) -> Number | None:
        """A cell's number and any unit written after it; None if it is empty or says `n/a`."""
        if (cell := self.cell_of(row, self.columns.get(name))) == "":
            return None
        number = numbers.read_number(cell, self.decimal)
        if number is None and not numbers.is_null_word(cell):
            raise self.fault(row, name, "not a number")
        return number

    def fault(self, row: Row, name: str, cause: str) -> RowError:
        heading, text = self.columns[name].heading, self.text(row, name)[:40]
        return row_error(
            row.number, f"{heading} is {text!r}, {cause}" if text else f"{heading} is empty"
        )

    def remark(self, row: Row, text: str) -> None:
        """A warning, given once for all the rows that it concerns."""
        self._remarks.setdefault(text, []).append(row.number)

    def leave_out(self, row: Row, reason: str) -> None:
        self._found.left_out[row.number] = reason

    def reject(self, row: Row, error: RowError) -> None:
        self._faults[row.number] = error.faults[0]
        self.leave_out(row, error.faults[0]["detail"].partition(": ")[2])

    def each(self, read: Callable[[Row], T]) -> list[tuple[Row, T]]:
        """Reads every row. `read` may raise LeaveOut, or RowError for a bad one."""
        found = []
        for row in self.rows:
            try:
                self._check_width(row)
                found.append((row, read(row)))
            except LeaveOut as reason:
                self.leave_out(row, str(reason))
            except RowError as error:
                self.reject(row, error)
        self.keep(row for row, _ in found)
        return found

    def keep(self, sound: Iterable[Row]) -> None:
        """Goes on with these rows, unless others were bad and the caller has not allowed that."""
        self.rows, faults = list(sound), [self._faults[n] for n in sorted(self._faults)]
        if faults and (self.options.bad_rows == "refuse" or not self.rows):
            offer = (
                f"set bad_rows to skip, to leave out the bad rows ({len(faults):,}) and take "
                f"the rest ({len(self.rows):,})"
            )
            more = [Fault(pointer="/query/bad_rows", detail=offer)] if self.rows else []
            first, *others = faults[:_MOST_FAULTS]
            raise InputError(first["pointer"], first["detail"], *others, *more)
        if not self.rows:
            reasons = listed(self._found.left_out.values(), 3)
            raise InputError("", f"the table has no rows but those left out as {reasons}")

    def _check_width(self, row: Row) -> None:
        width, cells = len(self.headings), row.cells
        if self.layout.headings is not None and len(cells) != width:
            raise row_error(row.number, f"it has {len(cells)} values for {width} columns")
        while width and not self.headings[width - 1] and self.layout.delimiter == "comma":
            width -= 1
        if len(cells) <= width or not (self.layout.delimiter or self.layout.is_spaced):
            return
        if any(is_number(cell) for cell in cells[width:]) and not self._splits_harmlessly(cells):
            cause = "; is a number split by its comma?" * (self.layout.delimiter == "comma")
            raise row_error(row.number, f"it has more cells than the header{cause}")

    def _splits_harmlessly(self, cells: list[Cell]) -> bool:
        """Whether unquoted thousands explain the extra cells, and all stand after what is used."""
        joined = "\0".join(map(as_text, cells)).rstrip("\0")
        splits = list(re.finditer(r"(?<![^\0])[1-9][0-9]{0,2}\0[0-9]{3}(?![^\0])", joined))
        if not splits or joined.count("\0") + 1 - len(splits) != len(self.headings):
            return False
        first = joined.count("\0", 0, splits[0].start())
        shifted = [name for name, column in self.columns.items() if column.place >= first]
        if not self.expendable.issuperset(shifted):
            return False
        for name in shifted:
            self.warnings.append(f"{self.columns[name].heading!r} was left out, as it is shifted.")
            self.drop_column(name, "its numbers are split by their commas")
        return True

    def imported(self, notes: Iterable[str] = ()) -> Imported:
        """What every import answers besides its data."""
        for parameter, detail in self.contradictions.items():
            # For a whole well, a parameter may be meant for another file.
            if parameter not in self.parameters_needed and type(self.options) is not WellOptions:
                raise InputError(f"/query/{parameter}", detail)
        left_out, warnings = self._found.left_out, list(self.warnings)
        for reason in _WARNED:
            if found := sorted(n for n, why in left_out.items() if why == reason):
                warnings.append(f"Left out as {reason}: {_rows(found)}.")
        if self._faults:
            warnings.append(f"Left out as bad: {_rows(sorted(self._faults))}. See left_out_rows.")
        for text, found in list(self._remarks.items())[:_MOST_ALIKE]:
            warnings.append(f"{_rows(found).capitalize()}: {text}")
        if (more := len(self._remarks) - _MOST_ALIKE) > 0:
            others = sorted({n for found in list(self._remarks.values())[-more:] for n in found})
            warnings.append(f"There are {more:,} more warnings of these kinds, on {_rows(others)}.")
        return {"read": self._how_read(), **answer(self.units.names(), warnings, notes)}

    def _how_read(self) -> HowRead:
        left_out, runs = self._found.left_out, list[RowsLeftOut]()
        for number in sorted(left_out):
            if runs and (runs[-1]["last"], runs[-1]["reason"]) == (number - 1, left_out[number]):
                runs[-1]["last"] = number
            else:
                runs.append({"first": number, "last": number, "reason": left_out[number]})
        unused = self.unused()
        return {
            "format": self.layout.format,
            "sheet": self.layout.sheet,
            "encoding": self.layout.encoding,
            "delimiter": self.layout.delimiter,
            "decimal": self.decimal,
            "header_row": self._found.header.number,
            "rows": len(self.rows),
            "columns": {
                name: self.read.get(name)
                or {"heading": column.heading, "unit": None, "position": column.place + 1}
                for name, column in self.columns.items()
            },
            "ignored_columns": [heading for _, heading in unused if heading],
            "ignored_rows": sorted(left_out),
            "left_out_columns": [
                {
                    "heading": heading,
                    "position": place + 1,
                    "reason": self._reasons.get(place, "not a quantity that this import reads"),
                }
                for place, heading in unused
            ],
            "left_out_rows": runs,
            "thinned": self.thinned,
        }


def _rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 8:,} more" * (len(numbers) > 8)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}"
