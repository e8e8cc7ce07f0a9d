"""Finds a table's header among titles and remarks. It may stand on up to five lines."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from wellmargin import limits
from wellmargin.importers.formats.layout import Cell, Layout, Row, lazily
from wellmargin.importers.tables.cells import (
    Span,
    as_text,
    cells_in_order,
    cells_under,
    heading_spans,
    is_number,
    line_of,
)
from wellmargin.importers.tables.headings import only_modifies, plain_name
from wellmargin.importers.tables.matching import Match, Wanted, fields_named, match_columns

HEADER_WITHIN = 1_000
_LONGEST_HEADING = 200
# Characters that may be weighed as headings in one reading, so that junk is refused quickly.
_EFFORT = 100_000
_SPECIFIED = {"min", "max", "nominal", "specified", "required", "minimum", "maximum"}
_FLAG = re.compile(r"true|false|yes|no|[xy✓nsew]", re.IGNORECASE)
_ROWS_FOR_FLAGS = 20


@dataclass
class Header:
    headings: list[str]
    match: Match
    # The places of its first line and of the first line below it, among the rows searched.
    start: int = 0
    end: int = 0
    # In the file.
    number: int = 0
    spans: list[Span] | None = None

    def cells(self, row: Row) -> list[Cell]:
        """At least one for each heading."""
        return self._under(row.cells)

    def _under(self, written: Sequence[Cell]) -> list[Cell]:
        cells = written if self.spans is None else cells_under(str(written[0]), self.spans)
        return [*cells, *[""] * (len(self.headings) - len(cells))]

    @cached_property
    def _lazily_under(self) -> Callable[[Sequence[Cell]], Sequence[Cell]]:
        return lazily(self._under)

    def aligned(self, row: Row) -> Row:
        """Return the row with a cell for each heading, in a form that is small enough to keep."""
        if self.spans is None and len(row.cells) >= len(self.headings):
            return row
        cells = tuple(row.cells) if isinstance(row.cells, list) else row.cells
        return Row(row.number, self._lazily_under(cells))

    @property
    def fit(self) -> tuple[int, ...]:
        return *self.match.fit, self.start - self.end


@dataclass
class Search:
    """Looks for headers among the rows of one layout, none of which is blank."""

    layout: Layout
    rows: list[Row]
    wanted: Wanted
    chosen: Mapping[str, str]
    # The best that was not good enough, for saying what it lacks.
    nearest: Header | None = None
    _effort: int = 0
    _seen: set[str] = field(default_factory=set)
    _matches: dict[tuple[tuple[str, ...], frozenset[int]], Match] = field(default_factory=dict)

    def first(self) -> Header | None:
        if (headings := self.layout.headings) is not None:
            match = match_columns(headings, self.wanted, self.chosen, self.layout.descriptions)
            self.nearest = Header(list(headings), match)
            return self.nearest if match.complete and self.rows else None
        return self._unheaded() or self.best(range(min(len(self.rows), HEADER_WITHIN)))

    def best(self, places: range) -> Header | None:
        """The best header above the first data. A title can pass for part of one."""
        best: Header | None = None
        for place in places:
            if best and place >= best.end and self.is_data(best, self.rows[place], least=2):
                break
            for header in self._headers_at(place, places.start):
                below = self.rows[header.end : header.end + 8]
                if header.match.complete and any(self.is_data(header, row) for row in below):
                    # Positions fit any line, and the header is then the last above the data.
                    by_place = any(map(str.isdecimal, self.chosen.values()))
                    if not best or header.fit > best.fit or (by_place and header.fit == best.fit):
                        best = header
                elif not self.nearest or _nearness(header) > _nearness(self.nearest):
                    self.nearest = header
            if self.is_spent:
                break
        return best

    def numeric_places(self, header: Header) -> list[int]:
        fields = self.wanted.by_name
        return [c.place for name, c in header.match.columns.items() if fields[name].dimensions]

    def is_data(self, header: Header, row: Row, least: int = 1) -> bool:
        """Whether it has this many numbers under the header's columns, or one under each."""
        cells, places = header.cells(row), self.numeric_places(header)
        return sum(is_number(cells[k]) for k in places) >= max(min(least, len(places)), 1)

    def _unheaded(self) -> Header | None:
        """Where the caller gives every column's position, and the file starts with its data."""
        if not (self.rows and self.chosen) or not all(
            each.isdecimal() for each in filter(None, self.chosen.values())
        ):
            return None
        for place, row in enumerate(self.rows[:HEADER_WITHIN]):
            if line_of(row).startswith(("#", "//", "--")):
                continue
            spans = heading_spans(str(row.cells[0]), ())[-1] if self.layout.is_spaced else None
            headings = [f"column {k + 1}" for k in range(len(spans or row.cells))]
            header = Header(headings, self._match(headings), place, place, 0, spans)
            return header if header.match.complete and self.is_data(header, row, 2) else None
        return None

    @property
    def is_spent(self) -> bool:
        return self._effort > _EFFORT

    def _weigh(self, texts: list[str]) -> None:
        self._effort += sum(len(each) for each in texts if each not in self._seen)
        self._seen.update(texts)

    def _match(self, headings: list[str], flags: frozenset[int] = frozenset()) -> Match:
        if (key := (tuple(headings), flags)) not in self._matches:
            self._weigh(headings)
            self._matches[key] = match_columns(headings, self.wanted, self.chosen, (), flags)
        return self._matches[key]

    def _flags(self, header: Header) -> frozenset[int]:
        """Return the places of the columns that start with only yes and no, or compass letters.

        Zeros and ones are flags too, but only under the name of a depth that has no unit.
        """
        rows = [header.cells(row) for row in self.rows[header.end : header.end + _ROWS_FOR_FLAGS]]
        rows = [cells for cells in rows if any(map(is_number, cells))]
        flags, columns = set(), header.match.columns
        depths = [c for name, c in columns.items() if self.wanted.by_name[name].reference]
        for place in range(len(header.headings)):
            held = [as_text(cells[place]) for cells in rows if cells[place] != ""]
            is_bare_depth = any(c.place == place and not c.meaning.unit for c in depths)
            is_binary = (
                is_bare_depth and len(held) > 1 and "1" in held[:1] and {*held} <= {"0", "1"}
            )
            if held and (is_binary or all(map(_FLAG.fullmatch, held))):
                flags.add(place)
        return frozenset(flags)

    def _headers_at(self, place: int, top: int) -> Iterator[Header]:
        """Each header that has its columns from this line, and words from the lines around it."""
        row = self.rows[place]
        if self.is_spent or not self._may_name_a_field(line := line_of(row)):
            return
        ways: Sequence[list[Span] | None] = [None]
        if self.layout.is_spaced:
            fits = len(line) < 10 * _LONGEST_HEADING and not is_number(line.split()[0])
            ways = heading_spans(str(row.cells[0]), self.wanted.names) if fits else []
            ways = [spans for spans in ways if spans and self._has_columns(place, spans)]
        for spans in ways:
            own = [span.text for span in spans] if spans else _texts(row.cells)
            if not _is_text(own):
                continue
            self._weigh(own)
            named = sum(bool(text and fields_named(text, self.wanted)) for text in own)
            main = Header(own, Match(), place, place + 1, row.number, spans)
            if self.chosen or named >= len(self.wanted.needs):
                yield from self._stacks(main, top)
            elif named:
                yield replace(main, match=self._match(own))

    def _may_name_a_field(self, line: str) -> bool:
        """Far quicker than understanding each of its words."""
        if self.chosen or any(each.by_unit for each in self.wanted.fields):
            return bool(self.chosen or re.search(r"[^\W\d]", line))
        start = line[: 20 * _LONGEST_HEADING]
        plain, words = plain_name(start), set(re.findall(r"[a-z]+", start.lower()))
        return any(name in plain if len(name) > 1 else name in words for name in self.wanted.names)

    def _has_columns(self, place: int, spans: list[Span]) -> bool:
        """Whether the data bear out this way of splitting a header.

        Single spaces may part headings or the words of one, and only a count can tell which. A
        wrong split would cut `below sea level` off a depth.
        """
        if 2 * sum(span.text.endswith((",", ";")) for span in spans) > len(spans):
            return False
        lines = [str(row.cells[0]) for row in self.rows[place + 1 : place + 12]]
        if any(b.start - a.end < 2 for a, b in pairwise(spans)):
            counted = filter(None, (cells_in_order(line, spans) for line in lines))
            return any(any(map(is_number, cells)) for cells in counted)
        return len(spans) > 1 or not re.search(
            r"[,;|]", re.sub(r"[(\[].*?[)\]]", "", spans[0].text)
        )

    def _stacks(self, main: Header, top: int) -> Iterator[Header]:
        above = self._text_lines(main, range(main.start - 1, max(main.start - 4, top - 1), -1))
        below = self._text_lines(main, range(main.end, min(main.end + 3, len(self.rows))))
        # A line of units is never optional, or one that is not understood would pass for a remark.
        least = max((k + 1 for k, line in enumerate(below) if _has_units(line)), default=0)
        for down in range(least, len(below) + 1):
            lower = [_bracketed(line) if _has_units(line) else line for line in below[:down]]
            for up in range(0 if self.is_spent else min(len(above), 2) + 1):
                headings = _stacked([*reversed(above[:up]), main.headings, *lower])
                if up < len(above):
                    headings = self._qualified(headings, above[up])
                number = self.rows[main.start - up].number
                match = self._match(headings)
                header = Header(
                    headings, match, main.start - up, main.end + down, number, main.spans
                )
                if match.complete:
                    header.match = self._match(headings, self._flags(header))
                yield header

    def _text_lines(self, main: Header, places: range) -> list[list[str]]:
        """The lines at these places, up to the first that has numbers."""
        lines = []
        for place in places:
            line = _texts(main.cells(self.rows[place]))
            numbers = [text for text in line if is_number(text)]
            # In a line of units, `1000 lb` is no number.
            if numbers and not (
                all((said := only_modifies(text)) and said.multiplier != 1 for text in numbers)
                and any(only_modifies(text) and text not in numbers for text in line)
                and _has_units(line)
            ):
                break
            lines.append(line)
        return lines

    def _qualified(self, headings: list[str], line: list[str]) -> list[str]:
        """A word such as `Vertical` or `Nominal` above a heading belongs to it, whatever fits."""
        qualified, fields = list(headings), self.wanted.by_name
        for name, column in self._match(headings).columns.items():
            word = line[column.place] if column.place < len(line) else ""
            said = only_modifies(word) if fields[name].reference else None
            if (said and not said.unit) or word.lower().strip(".") in _SPECIFIED:
                qualified[column.place] = f"{word} {headings[column.place]}"
        return qualified


def _nearness(header: Header) -> tuple[int, int]:
    return len(header.match.columns), len(header.match.doubts)


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [as_text(cell)[:_LONGEST_HEADING] for cell in cells[: limits.FILE_COLUMNS]]


def _is_text(line: list[str]) -> bool:
    filled = [text for text in line if text]
    return (
        bool(filled) and not is_number(filled[0]) and 2 * sum(map(is_number, filled)) < len(filled)
    )


def _has_units(line: list[str]) -> bool:
    """Whether a third of its cells are units. A lone letter is as likely to be data."""
    filled = [text for text in line if text.strip("-")]
    units = [text for text in filled if (said := only_modifies(text)) and said.unit]
    return bool(units) and 3 * len(units) >= len(filled)


def _bracketed(line: list[str]) -> list[str]:
    bare = (text.strip("-()[] ") for text in line)
    return [f"({text})" if text and text.lower() != "none" else "" for text in bare]


def _stacked(lines: list[list[str]]) -> list[str]:
    """A unit that is already in the heading is not added again."""
    headings = [""] * max(map(len, lines))
    for line in lines:
        for place, text in enumerate(line):
            if not (
                text.startswith("(") and text in headings[place].replace("[", "(").replace("]", ")")
            ):
                headings[place] = f"{headings[place]} {text}".strip()
    return headings
