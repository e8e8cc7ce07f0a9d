"""Chooses one table among all that a file holds, or asks which is meant."""

from collections.abc import Mapping
from itertools import islice

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Layout, listed
from wellmargin.importers.options import Options
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables.cells import is_blank
from wellmargin.importers.tables.locating import HEADER_WITHIN, Header, Search
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.rows import OTHER_TABLE, Found, Sorter
from wellmargin.importers.tables.wells import WellIdentity, one_well, squeezed

NOT_CHOSEN = "a table that was not chosen"
# What a kind is read from: the readings of a file, or a table that was already found in one.
Source = list[Layout] | Found


class NoTableError(InputError):
    """The file holds no table of this kind. `nearness` is how many columns the nearest had."""

    nearness = 0


def _search(
    layout: Layout, wanted: Wanted, chosen: Mapping[str, str], most: int | None = None
) -> Search:
    rows = (row for row in layout.rows() if not is_blank(row))
    return Search(layout, list(islice(rows, most)), wanted, chosen)


def find_tables(layouts: list[Layout], wanted: Wanted, options: Options) -> list[Found]:
    """Return every table of this kind. Raises NoTableError if there is none."""
    chosen = wanted.choices(options.column)
    if options.sheet is not None and (sheets := [each.sheet for each in layouts if each.sheet]):
        layouts = [each for each in layouts if (each.sheet or "").lower() == options.sheet.lower()]
        if not layouts:
            raise question("sheet", f"the file's sheets are {listed(sheets)}", choices=sheets)
    searches = [_search(each, wanted, chosen, HEADER_WITHIN + 20) for each in layouts]
    headed = [(search, header) for search in searches if (header := search.first())]
    if not headed:
        raise _no_table(searches, wanted)
    if layouts[-1].is_spaced:
        # These are readings of one text, of which only one is right.
        headed = [max(headed, key=lambda pair: _credit(*pair))]
    return [
        table
        for search, header in headed
        for table in Sorter(_search(search.layout, wanted, chosen), header).tables()
    ]


def find_table(layouts: list[Layout], wanted: Wanted, options: Options, well: str | None) -> Found:
    tables = find_tables(layouts, wanted, options)
    usual = [each for each in tables if each.header.match.columns.keys() >= set(wanted.usual)]
    found = _one_of(usual or tables, options.table, well)
    for other in tables:
        if other is not found and other.layout is found.layout:
            rows = [*other.left_out, *(row.number for row in other.rows)]
            found.left_out |= dict.fromkeys(rows, NOT_CHOSEN if other in usual else OTHER_TABLE)
    return found


def _credit(search: Search, header: Header) -> tuple[int, ...]:
    below = search.rows[header.end : header.end + 20]
    every = len(header.match.columns)
    return every, sum(search.is_data(header, row, every) for row in below)


def _no_table(searches: list[Search], wanted: Wanted) -> NoTableError:
    near = [each.nearest for each in searches if each.nearest]
    header = max(near, key=lambda h: (len(h.match.columns), len(h.match.doubts)), default=None)
    groups = [[name] for name in wanted.usual] or wanted.needs
    names = " and ".join(" or ".join(map(title_of, group[:3])) for group in groups)
    refusal = question(
        "column", f"no header with {names} was found", "set column=NAME:HEADING or NAME:POSITION"
    )
    if header and header.match.complete:
        detail = f"the header in row {header.number} has no rows of numbers below it"
        refusal = InputError("/query/column", detail)
    elif header:
        match = header.match
        lacking = [group for group in wanted.needs if match.columns.keys().isdisjoint(group)]
        if doubted := [name for group in lacking for name in group if name in match.doubts]:
            refusal = match.question(doubted[0])
        elif match.columns and lacking:
            headings, name = listed(filter(None, header.headings)), lacking[0][0]
            cause = f"none of {headings} is known as the {title_of(name)}"
            refusal = question("column", cause, f"set column={name}:HEADING", field=name)
    error = NoTableError("/query/column", refusal.faults[0]["detail"])
    error.faults, error.nearness = refusal.faults, len(header.match.columns) if header else 0
    return error


def identity_of(table: Found) -> WellIdentity | None:
    """Return the well that the table's titles name, if any."""
    name, number = table.facts.well, table.facts.well_number or ""
    return WellIdentity(name or number, number) if name or number else None


def _one_of(tables: list[Found], number: int | None, well: str | None) -> Found:
    names = list(filter(None, map(identity_of, tables)))
    by_name = len(set(names)) > 1 and (well or (number is None and len(names) == len(tables)))
    fitting = tables
    if by_name and not all("well" in each.header.match.columns for each in tables):
        meant = squeezed(one_well(names, well)[0].full_name)
        fitting = [
            t for t in tables if (own := identity_of(t)) and squeezed(own.full_name) == meant
        ]
    sheets = [each.layout.sheet for each in fitting]
    if number is None and len(fitting) > 1:
        if len(set(sheets)) > 1 and None not in sheets:
            cause = f"several sheets hold such a table ({listed(sheets)})"
            raise question("sheet", cause, choices=filter(None, sheets))
    elif (number or 1) <= len(fitting):
        return fitting[(number or 1) - 1]
    described = "; ".join(
        f"{k} is rows {each.rows[0].number} to {each.rows[-1].number}"
        + (f", under {each.title[:60]!r}" if each.title else "")
        for k, each in enumerate(fitting[:20], 1)
        if each.rows
    )
    numbers = [str(k + 1) for k in range(len(fitting))]
    raise question("table", f"these tables fit: {described}", choices=numbers)
