"""The one table reader. Every row and column is either used, or listed with a reason."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.results import answer
from wellmargin.errors import Fault, InputError
from wellmargin.importers.answers import ColumnRead, HowRead, Imported, RowsLeftOut, Thinned
from wellmargin.importers.formats.layout import Cell, Row, RowError, listed, row_error
from wellmargin.importers.options import Decimal, InUnits, Options, WellOptions
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.cells import as_text, is_about_a_number, is_number
from wellmargin.importers.tables.choosing import Source, find_table
from wellmargin.importers.tables.headings import Field, understand
from wellmargin.importers.tables.leftovers import could_weaken
from wellmargin.importers.tables.matching import Column, Wanted
from wellmargin.importers.tables.numbers import Number
from wellmargin.importers.tables.rows import Found, left_out_warnings, numbered
from wellmargin.importers.tables.wells import identifying_places, one_well, rows_by_well
from wellmargin.quantities.units import Units

T = TypeVar("T")
_MOST_FAULTS, _MOST_ALIKE = 20, 20


class LeaveOut(Exception):
    """A row that is sound, but not of the kind that is being read. Its text is the reason."""


def decimal_mark(found: Found, rows: list[Row], fields: dict[str, Field]) -> Decimal:
    """Return the mark that these rows of a table prove, in the columns that are read."""
    if found.layout.headings is not None:
        return "point"
    columns = found.header.match.columns
    places = [column.place for name, column in columns.items() if fields[name].dimensions]
    written = (
        (row.number, cell)
        for row in rows
        for place in places
        if isinstance(cell := row.cells[place], str)
    )
    return numbers.find_decimal(written, found.layout.delimiter == "comma")


class FileTable:
    """The rows of a file under the columns that were asked for."""

    def __init__(self, source: Source, wanted: Wanted, options: Options) -> None:
        self.options, self.fields = options, wanted.by_name
        self.units = Units(options.units if isinstance(options, InUnits) else "metric")
        well = getattr(options, "well", None)
        found = find_table(source, wanted, options, well) if isinstance(source, list) else source
        self._found, self._describes_pipe = found, wanted.describes_pipe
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
        # The places of unused columns that only repeat another, or that a warning already names.
        self.accounted: set[int] = set()
        self._faults: dict[int, Fault] = {}
        self._remarks: dict[Diagnostic, list[int]] = {}
        if options.sheet and not self.layout.sheet:
            self.warnings.append(
                warning("option_unused", "The file has no sheets, so sheet was not used.")
            )
        is_alone = not isinstance(options, WellOptions)
        if is_alone and getattr(options, "design", None) and self.layout.format != "edm":
            self.warnings.append(
                warning("option_unused", "The file is no EDM export, so design was not used.")
            )
        if "well" in self.columns:
            self._keep_one_well(well)
        if not self.rows:
            raise InputError("", "the table has no rows")
        self.decimal = options.decimal or decimal_mark(found, self.rows, self.fields)
        self._settle_rivals()
        self._settle_doubts()

    def is_chosen(self, name: str) -> bool:
        """Whether the caller named this field's column, or said that there is none."""
        return any(choice.startswith(f"{name}:") for choice in self.options.column)

    def _keep_one_well(self, asked: str | None) -> None:
        header = self._found.header
        places = identifying_places(header, is_chosen=self.is_chosen("well"))
        self.accounted.update(places)
        for place in places:
            self._reasons[place] = "it tells the wells apart"
        wells = {} if self._found.is_one_well else rows_by_well(header, self.rows, places)
        if any(well.name for well in wells):
            meant, self.facts.well = one_well(wells, asked)
            self.rows = wells.pop(meant)
            for row in (row for others in wells.values() for row in others):
                self.leave_out(row, "another well")

    def _settle_rivals(self) -> None:
        for name, rivals in self._match.rivals.items():
            every = [self.columns[name], *rivals]
            if agree := self._agree(name, every):
                self.accounted.update(rival.place for rival in rivals)
            if agree or self.fields[name].doubt == "check":
                for each in rivals:
                    self._reasons.setdefault(each.place, f"{every[0].heading!r} gives {name}")
                continue
            said = " and ".join(f"{c.heading!r} (column {c.place + 1})" for c in every[:5])
            raise question(
                "column",
                f"{said} could each be the {title_of(name)}",
                f"set column={name}:HEADING or {name}:POSITION",
                field=name,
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
                raise self._match.question(name, f", or to leave it out, column={name}:")
            is_other = bool(self.fields[name].others) and "another quantity" in meaning.objection
            # Pipe has fields that differ only in their unit, and a warning for all that is left.
            is_named_later = (
                self._describes_pipe and meaning.objection and could_weaken(column.heading)
            )
            if not (is_other or is_named_later or column.place in self.accounted):
                detail = self._match.question(name).faults[0]["detail"]
                self.warnings.append(
                    critical("column_left_out", f"A column was left out: {detail}.")
                )
                self.accounted.add(column.place)

    def require(self, name: str, otherwise: str = "") -> None:
        """`otherwise` follows the advice, where there is another way out."""
        if name in self.columns:
            return
        if name in self._match.doubts:
            raise self._match.question(name, otherwise)
        cause = f"no column is known as the {title_of(name)}"
        for other in reversed(self.columns.values()):
            said = understand(other.heading, self.fields[name])
            if said.rank is not None and said.objection:
                cause = f"{other.heading!r} is not the {title_of(name)}: {said.objection}"
        raise question("column", cause, f"set column={name}:HEADING{otherwise}", field=name)

    def drop_column(self, name: str, reason: str, *, is_harmless: bool = False) -> None:
        if is_harmless:
            self.accounted.add(self.columns[name].place)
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

    def has_numbers(self, place: int) -> bool:
        cells = (row.cells[place] for row in self.rows if place < len(row.cells))
        return any(
            isinstance(cell, float) or is_about_a_number(cell) or "%" in cell for cell in cells
        )

    def _weakening(self) -> list[Diagnostic]:
        """Name the columns of numbers that were left out, and that could weaken the pipe."""
        names = [
            heading or f"column {place + 1}"
            for place, heading in (self.unused() if self._describes_pipe else ())
            if place not in self.accounted and could_weaken(heading) and self.has_numbers(place)
        ]
        return [
            critical(
                "weakening_left_out",
                f"The numbers under {listed(names, limits.FILE_COLUMNS)} were left out. If they "
                "are damage or a lower rating, the pipe is weaker than it was read.",
            )
        ] * bool(names)

    @staticmethod
    def cell_of(row: Row, column: Column | None) -> Cell:
        try:
            return row.cells[column.place] if column else ""
        except IndexError:
            return ""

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

    def remark(self, row: Row, said: Diagnostic) -> None:
        """A warning, given once for all the rows that it concerns."""
        self._remarks.setdefault(said, []).append(row.number)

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
            bad, rest = len(faults), len(self.rows)
            cause = f"the bad rows ({bad:,}) can be left out, and the rest ({rest:,}) taken"
            offer = question("bad_rows", cause, "set bad_rows to skip")
            more = offer.faults if self.rows else []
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

    def _splits_harmlessly(self, cells: Sequence[Cell]) -> bool:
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
            self.warnings.append(
                critical(
                    "column_left_out",
                    f"{self.columns[name].heading!r} was left out, as it is shifted.",
                )
            )
            self.drop_column(name, "its numbers are split by their commas", is_harmless=True)
        return True

    def imported(self, notes: Iterable[str] = ()) -> Imported:
        """What every import answers besides its data."""
        for parameter, detail in self.contradictions.items():
            # For a whole well, a parameter may be meant for another file.
            if parameter not in self.parameters_needed and not isinstance(
                self.options, WellOptions
            ):
                raise question(parameter, detail, f"leave {parameter} out")
        return {"read": self._how_read(), **answer(self.units, self.diagnostics(), notes)}

    def diagnostics(self) -> list[Diagnostic]:
        """Return all that is to be pointed out about the table so far."""
        found = self.warnings + self._weakening() + left_out_warnings(self._found.left_out)
        if self._faults:
            said = f"Left out as bad: {numbered(sorted(self._faults))}. See left_out_rows."
            found.append(critical("bad_rows_left_out", said))
        remarks = sorted(self._remarks.items(), key=lambda pair: pair[0].severity != "critical")
        found += [
            remark.at(where=numbered(rows).capitalize()) for remark, rows in remarks[:_MOST_ALIKE]
        ]
        if more := remarks[_MOST_ALIKE:]:
            others = numbered(sorted({number for _, rows in more for number in rows}))
            said = f"There are {len(more):,} more warnings of these kinds, on {others}."
            found.append(Diagnostic("more_warnings", more[0][0].severity, said))
        return found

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
