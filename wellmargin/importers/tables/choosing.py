"""Chooses one table among all that a file holds, or asks which is meant."""

from collections.abc import Iterable, Mapping
from itertools import islice

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Layout, listed
from wellmargin.importers.options import Options
from wellmargin.importers.tables.cells import is_blank
from wellmargin.importers.tables.headings import plain_name
from wellmargin.importers.tables.locating import HEADER_WITHIN, Header, Search
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.rows import OTHER_TABLE, Found, Sorter

NOT_CHOSEN = "a table that was not chosen"


class NoTableError(InputError):
    """The file holds no table of this kind. `nearness` is how many columns the nearest had."""

    nearness = 0


def _search(
    layout: Layout, wanted: Wanted, chosen: Mapping[str, str], most: int | None = None
) -> Search:
    rows = (row for row in layout.rows() if not is_blank(row))
    return Search(layout, list(islice(rows, most)), wanted, chosen)


def find_table(layouts: list[Layout], wanted: Wanted, options: Options, well: str | None) -> Found:
    chosen = wanted.choices(options.column)
    if options.sheet is not None and (sheets := [each.sheet for each in layouts if each.sheet]):
        layouts = [each for each in layouts if (each.sheet or "").lower() == options.sheet.lower()]
        if not layouts:
            raise InputError("/query/sheet", f"the file's sheets are {listed(sheets)}")
    searches = [_search(each, wanted, chosen, HEADER_WITHIN + 20) for each in layouts]
    headed = [(search, header) for search in searches if (header := search.first())]
    if not headed:
        raise _no_table(searches, wanted)
    if layouts[-1].is_spaced:
        # These are readings of one text, of which only one is right.
        headed = [max(headed, key=lambda pair: _credit(*pair))]
    tables = [
        table
        for search, header in headed
        for table in Sorter(_search(search.layout, wanted, chosen), header).tables()
    ]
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
    names = ", ".join(wanted.usual) or " and ".join(" or ".join(g[:3]) for g in wanted.needs)
    detail = f"no header with {names} was found; set column=NAME:HEADING or NAME:POSITION"
    if header and header.match.complete:
        detail = f"the header in row {header.number} has no rows of numbers below it"
    elif header:
        match = header.match
        lacking = [group for group in wanted.needs if match.columns.keys().isdisjoint(group)]
        doubts = [
            match.question(name) for group in lacking for name in group if name in match.doubts
        ]
        if doubts:
            detail = doubts[0]
        elif match.columns and lacking:
            headings = listed(filter(None, header.headings))
            detail = (
                f"none of {headings} is known as {lacking[0][0]}; set "
                f"column={lacking[0][0]}:HEADING"
            )
    error = NoTableError("/query/column", detail)
    error.nearness = len(header.match.columns) if header else 0
    return error


def same_well(first: str, second: str) -> bool:
    """Spaces and case aside. The signs in `1/2-3` and `12-3` tell them apart."""
    return "".join(first.casefold().split()) == "".join(second.casefold().split())


def one_well(names: Iterable[str], well: str | None) -> str:
    """The name that the caller means, out of those in a file."""
    every = list(dict.fromkeys(names))
    fitting = [each for each in every if well is None or same_well(each, well)]
    if well and not fitting:
        fitting = [each for each in every if plain_name(each) == plain_name(well)]
    if fitting and all(same_well(each, fitting[0]) for each in fitting):
        return fitting[0]
    raise InputError("/query/well", f"set well to one of those in the file: {listed(every)}")


def _one_of(tables: list[Found], number: int | None, well: str | None) -> Found:
    names = [each.facts.well for each in tables if each.facts.well]
    by_name = len(set(names)) > 1 and (well or (number is None and len(names) == len(tables)))
    fitting = tables
    if by_name and not all("well" in each.header.match.columns for each in tables):
        name = one_well(names, well)
        fitting = [each for each in tables if each.facts.well == name]
    sheets = [each.layout.sheet for each in fitting]
    if number is None and len(fitting) > 1:
        if len(set(sheets)) > 1 and None not in sheets:
            detail = f"several sheets hold such a table ({listed(sheets)}); set sheet"
            raise InputError("/query/sheet", detail)
    elif (number or 1) <= len(fitting):
        return fitting[(number or 1) - 1]
    described = "; ".join(
        f"{k} is rows {each.rows[0].number} to {each.rows[-1].number}"
        + (f", under {each.title[:60]!r}" if each.title else "")
        for k, each in enumerate(fitting[:20], 1)
        if each.rows
    )
    raise InputError("/query/table", f"set table to one of those that fit: {described}")
