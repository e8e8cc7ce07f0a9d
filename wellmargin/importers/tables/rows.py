"""Sorts the rows below a header into data, remarks, statistics and further tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Cell, Facts, Layout, Row, row_error
from wellmargin.importers.formats.remarks import facts_in
from wellmargin.importers.tables.cells import as_text, is_about_a_number, is_number, line_of
from wellmargin.importers.tables.headings import only_modifies, plain_name
from wellmargin.importers.tables.locating import HEADER_WITHIN, Header, Search
from wellmargin.importers.tables.numbers import is_null_word, read_number, split_number
from wellmargin.importers.tables.statistics import statistic_rows

REMARK, COMMENT, HEADER_AGAIN = "text, not data", "a comment", "the header again"
STATISTIC, OTHER_TABLE = "a total, statistic or limit", "another table"
COMMENTED_OUT = "data that is commented out"

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)|//|--\s|!|%\s")
_WORD = re.compile(r"[^\W\d_]{2,}")
# A line of a spaced table that starts with a number in a column of its own.
_OWN_COLUMN = re.compile(r"\s*[<>~]?[0-9][0-9.,]*\s\s")
_MOST_FACT_LINES = 300


@dataclass(eq=False)
class Found:
    """One table."""

    layout: Layout
    header: Header
    facts: Facts
    title: str
    rows: list[Row] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    # Whether its rows are already those of one well, out of a table of many.
    is_one_well: bool = False


def numbered(rows: list[int]) -> str:
    """Name some rows in a few words, however many they are."""
    more = f" and {len(rows) - 8:,} more" * (len(rows) > 8)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{more}"


def left_out_warnings(left_out: dict[int, str]) -> list[Diagnostic]:
    """Point out the rows whose absence could change the answer. The others are only listed."""
    return [
        (warning if reason == STATISTIC else critical)(
            "rows_left_out", f"Left out as {reason}: {numbered(rows)}."
        )
        for reason in (REMARK, STATISTIC, OTHER_TABLE, COMMENTED_OUT)
        if (rows := sorted(number for number, why in left_out.items() if why == reason))
    ]


class Sorter:
    """Walks down one layout from its first header."""

    def __init__(self, search: Search, header: Header) -> None:
        self._search, self._rows, self._wanted = search, search.rows, search.wanted
        self._start(header)
        titles = [line_of(row) for row in self._rows[: header.start]]
        self._stated = facts_in(titles[-_MOST_FACT_LINES:]).over(search.layout.facts)
        self._tables = [Found(search.layout, header, self._stated, titles[-1] if titles else "")]
        self._tables[0].left_out |= search.layout.left_out

    def _start(self, header: Header) -> None:
        self._header, self._numeric = header, self._search.numeric_places(header)
        columns = header.match.columns
        self._text = [
            c.place
            for name, c in columns.items()
            if c.place not in self._numeric and name != "well"
        ]
        self._groups = [
            [columns[name].place for name in group if name in columns]
            for group in self._wanted.needs
        ]

    def tables(self) -> list[Found]:
        if self._search.layout.headings is not None:
            self._tables[0].rows = self._rows
            return self._tables
        place, text = self._header.end, []
        while place < len(self._rows):
            start = place
            while place < len(self._rows) and self._reason(self._rows[place]):
                place += 1
            text, header = self._rows[start:place], None
            if text and place < len(self._rows) and self._tables[-1].rows:
                header = self._another_header(start, place)
            if header:
                self._start(header)
                text, place = self._rows[start : header.end], header.end
            first = place
            while place < len(self._rows) and not self._reason(self._rows[place]):
                place += 1
            run = [self._header.aligned(row) for row in self._rows[first:place]]
            self._add(text, header, run)
        if len(self._tables) == 1 and text:
            footer = facts_in(line for row in text[-20:] for line in line_of(row).splitlines())
            self._tables[0].facts = self._stated.over(footer)
        for each in self._tables:
            self._drop_statistics(each)
        return [each for each in self._tables if each.rows] or self._tables[:1]

    def _another_header(self, start: int, end: int) -> Header | None:
        """Among the text rows from `start` to `end`. One word alone is a remark."""
        header = self._search.best(range(max(start, end - HEADER_WITHIN), end))
        if self._search.is_spent:
            raise InputError("", "the file has too much text that could be a table's header")
        least = min(2, len(self._header.match.columns))
        return header if header and len(header.match.columns) >= least else None

    def _reason(self, row: Row) -> str | None:
        """Why a row is not data. One that is even partly data is left to be refused."""
        cells = self._header.cells(row)
        numbers = [is_number(cells[k]) for k in self._numeric]
        first = next((k for k, cell in enumerate(cells) if cell != ""), 0)
        lead = as_text(row.cells[0]).lstrip() if self._header.spans else as_text(cells[first])
        if _COMMENT.match(lead):
            # A well or a joint may be named `#2`.
            is_name = first not in self._numeric and re.match(r"#\s?[0-9]", lead) and any(numbers)
            if not is_name:
                return COMMENTED_OUT if 2 * sum(numbers) > len(numbers) else COMMENT
        if all(numbers):
            return None
        if self._header.spans:
            words = sum(not only_modifies(each) for each in _WORD.findall(line_of(row)[:200]))
            is_prose = words > 1 and (sum(numbers) < 2 or not is_number(cells[min(self._numeric)]))
            if is_prose and not self._is_whole(cells) and not _OWN_COLUMN.match(lead):
                return REMARK
        if any(numbers):
            return None
        written = [as_text(cells[k]) for k in self._numeric if cells[k] != ""]
        is_bad = any(
            is_null_word(text)
            or text.startswith("#")
            or (split_number(text) and not _WORD.search(text))
            for text in written
        )
        named = [(k, cells[k]) for k in self._text if cells[k] != ""]
        is_header = len(written) == len(self._numeric) and self._usual_text.isdisjoint(named)
        lone = sum(cell != "" for cell in cells) == 1
        # Alone in its row, `9 5/8 in casing shoe` is a remark. Beside other cells it is a value.
        is_bad = is_bad or any(
            is_about_a_number(text)
            and not (lone and _words_in(text) >= (1 if len(self._numeric) > 1 else 3))
            and not self._is_heading(text)
            for text in written
        )
        return None if is_bad or (named and not lone and not is_header) else REMARK

    def _is_heading(self, text: str) -> bool:
        """Whether it is a heading that starts with a number, as `0.2 % proof stress` does."""
        return any(text in heading for heading in self._header.headings)

    @cached_property
    def _usual_text(self) -> set[tuple[int, Cell]]:
        """What rows of data have in their columns of text, such as `failed`, by place."""
        rows = map(self._header.cells, self._rows[self._header.end :][:HEADER_WITHIN])
        return {(k, cells[k]) for cells in rows if self._is_whole(cells) for k in self._text}

    def _is_whole(self, cells: Sequence[Cell]) -> bool:
        return all(any(is_number(cells[k]) for k in group) for group in self._groups)

    def _depth(self, row: Row) -> float | None:
        """Only for telling whether rows run on, so a doubtful decimal mark does not matter."""
        cell = row.cells[self._groups[0][0]]
        number = read_number(cell, "point") or read_number(cell, "comma")
        return number.value if number else None

    def _runs_on(self, run: list[Row]) -> bool:
        """Whether most of these rows go on down the well, or up it, from the table's last."""
        rows = self._tables[-1].rows
        depths = [each for each in map(self._depth, [*rows[:3], *rows[-3:]]) if each is not None]
        if not depths:
            return True
        sign = -1 if depths[-1] < depths[0] else 1
        further = [
            self._is_whole(row.cells)
            and (depth := self._depth(row)) is not None
            and sign * (depth - depths[-1]) >= 0
            for row in run[:5]
        ]
        return 2 * sum(further) > len(further) or further[0]

    def _add(self, text: list[Row], header: Header | None, run: list[Row]) -> None:
        """Takes a run of data, with the text above it and any header among that."""
        table, lines = self._tables[-1], [line_of(row) for row in text]
        table.left_out |= {row.number: self._reason(row) or REMARK for row in text}
        if header:
            again = self._rows[header.start : header.end]
            table.left_out |= dict.fromkeys((row.number for row in again), HEADER_AGAIN)
            lines = lines[: len(lines) - len(again)]
        if not run and not header:
            return
        facts = facts_in(lines[-_MOST_FACT_LINES:])
        is_one_well = "well" in self._wanted.by_name and "well" not in table.header.match.columns
        in_order = self._wanted.by_depth and is_one_well
        same = header is None or _names(header) == _names(table.header)
        differs = facts.well not in (None, table.facts.well)
        differs = differs or facts.well_number not in (None, table.facts.well_number)
        renamed = table.rows and is_one_well and differs
        restarts = header and in_order and same and run and not self._runs_on(run)
        if not same or renamed or restarts:
            # Heights may differ from well to well, but a file has one way of writing depths.
            shared = self._stated
            if renamed or restarts:
                shared = Facts(
                    None, shared.depth_unit, shared.angle_unit, shared.datums, shared.datum_hint
                )
            own = facts.over(shared)
            title = lines[-1] if lines else ""
            self._tables.append(Found(table.layout, self._header, own, title, run))
        elif text and not header and table.rows and self._is_other_table(table, text, run):
            table.left_out |= dict.fromkeys((row.number for row in run), OTHER_TABLE)
        else:
            table.facts = table.facts if table.rows else facts.over(table.facts)
            table.rows += run

    def _is_other_table(self, table: Found, text: list[Row], run: list[Row]) -> bool:
        """Rows that have headings of their own, or that do not run on from the data."""
        cells = [as_text(cell) for cell in self._header.cells(text[-1])]
        filled = [cell for cell in cells if cell]
        own = zip(cells, self._header.headings, strict=False)
        is_again = all(cell.strip("()[]") in heading for cell, heading in own)
        if len(filled) > 1 and not is_again and self._reason(text[-1]) == REMARK:
            if len(text) == 1 and all(map(only_modifies, filled)):
                raise row_error(text[0].number, "the units change here; give the table one set")
            if any(map(_has_unit, filled)) and not any(map(is_number, filled)):
                return True
        apart = run[0].number - table.rows[-1].number > len(text) + 1
        whole = 2 * sum(self._is_whole(row.cells) for row in run) > len(run)
        is_headed = apart and len(filled) > 1 and not is_again
        if not self._wanted.by_depth:
            return is_headed and self._reason(text[-1]) == REMARK
        return not self._runs_on(run) and (not whole or is_headed)

    def _drop_statistics(self, table: Found) -> None:
        numeric = self._search.numeric_places(table.header)
        found = statistic_rows(table.rows, numeric, self._wanted)
        table.left_out |= dict.fromkeys(found, STATISTIC)
        table.rows = [row for row in table.rows if row.number not in found]


def _words_in(text: str) -> int:
    """Count the words that are neither a unit nor a word such as `about`."""
    words = _WORD.findall(text[:200])
    return sum(not (only_modifies(word) or is_about_a_number(f"{word} 1")) for word in words)


def _has_unit(heading: str) -> bool:
    bracketed = re.search(r"[(\[][^()\[\]]{1,20}[)\]]$", heading)
    return bool(bracketed and (said := only_modifies(bracketed[0])) and said.unit)


def _names(header: Header) -> list[str]:
    return [plain_name(each) for each in header.headings if each]
