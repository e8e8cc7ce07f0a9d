"""Tables of many wells, as a regulator publishes them, as one document for each well."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic
from wellmargin.documents.results import Answer, answer
from wellmargin.errors import Fault, InputError
from wellmargin.importers.formats.file import File
from wellmargin.importers.formats.layout import Layout
from wellmargin.importers.kinds import well
from wellmargin.importers.kinds.parts import Part
from wellmargin.importers.options import FieldOptions
from wellmargin.importers.questions import of_file, question
from wellmargin.importers.tables.choosing import NoTableError, find_tables, identity_of
from wellmargin.importers.tables.rows import Found, left_out_warnings
from wellmargin.importers.tables.table import decimal_mark
from wellmargin.importers.tables.wells import (
    WellIdentity,
    identifying_places,
    rows_by_well,
    squeezed,
)
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.units import Units

# As many as one portfolio may hold.
MOST_WELLS = limits.PORTFOLIO_WELLS
_ONE_WELL_OPTIONS = ("well", "design", "table", "parent", "tie_in_tvd", "profile")


class FieldWell(TypedDict):
    name: str
    """With its API number or the like, if the table has one."""
    document: dict[str, Any]
    """`name`, `units` and the `well`."""
    missing: list[Fault]
    """What must be entered or mended before a check. Each pointer is into `document`."""
    assumed: list[Fault]
    warnings: list[str]
    """Those that could change a verdict come first."""


class UnreadWell(TypedDict):
    name: str
    errors: list[Fault]


class FieldTable(TypedDict):
    name: str
    kind: str
    rows: int
    wells: int


class FieldImport(Answer):
    wells: list[FieldWell]
    unread: list[UnreadWell]
    """The wells that could not be read, and why. Nothing of them is in `wells`."""
    tables: list[FieldTable]


@dataclass
class _Rows:
    """One well's part of a table."""

    source: str
    kind: str
    found: Found
    options: FieldOptions


@dataclass
class _Well:
    identity: WellIdentity
    parts: list[_Rows] = field(default_factory=list)
    # Why its rows cannot be told from another well's, if so.
    doubt: str = ""

    @property
    def name(self) -> str:
        return "".join(filter(str.isprintable, self.identity.full_name))[: limits.NAME_LENGTH]


def _may_be_one(first: WellIdentity, second: WellIdentity) -> bool:
    """Whether two tables agree about a well, in all that both of them say."""
    said = (
        (squeezed(well.name) * (well.name != well.number), well.number, well.others)
        for well in (first, second)
    )
    return all(own == other or not (own and other) for own, other in zip(*said, strict=True))


class _Wells:
    """Gathers each well's rows from table after table."""

    def __init__(self) -> None:
        self.every: list[_Well] = []
        self._by_name = defaultdict[str, list[_Well]](list)
        self._by_number = defaultdict[str, list[_Well]](list)

    def _like(self, identity: WellIdentity) -> list[_Well]:
        named = self._by_name[squeezed(identity.name)]
        if identity.number:
            named = self._by_number[identity.number] or [w for w in named if not w.identity.number]
        return [known for known in named if _may_be_one(known.identity, identity)]

    def add(self, table: dict[WellIdentity, _Rows]) -> None:
        """Two wells of one table are never joined, nor is either given to a well of another."""
        likes = {identity: self._like(identity) for identity in table}
        claims = Counter(id(known) for like in likes.values() for known in like)
        for identity, rows in table.items():
            like = likes[identity]
            if len(like) == 1 and claims[id(like[0])] == 1:
                like[0].parts.append(rows)
                continue
            self.every.append(new := _Well(identity, [rows]))
            if like:
                new.doubt = (
                    f"{rows.source}: its name fits several wells; give each table their numbers"
                )
            elif not identity.name:
                new.doubt = f"{rows.source}: from row {rows.found.rows[0].number}, no well is named"
            else:
                self._by_name[squeezed(identity.name)].append(new)
                self._by_number[identity.number].append(new)
        if len(self.every) > MOST_WELLS:
            raise InputError("", f"one import may have {MOST_WELLS:,} wells; split the table")


def _tables(layouts: list[Layout], options: FieldOptions) -> list[tuple[str, Found]]:
    """Return the tables of the first kind that fits. Raises the NoTableError that came nearest."""
    chosen, misses = {choice.partition(":")[0] for choice in options.column}, []
    for kind, (wanted, _) in well.READERS.items():
        try:
            if chosen <= wanted.by_name.keys():
                return [(kind, found) for found in find_tables(layouts, wanted, options)]
        except NoTableError as error:
            misses.append(error)
    if not misses:
        raise question("column", "no one kind of table has all the columns that are named")
    raise max(misses, key=lambda error: error.nearness)


def _by_well(
    source: str, kind: str, found: Found, options: FieldOptions
) -> dict[WellIdentity, _Rows]:
    is_chosen = any(choice.startswith("well:") for choice in options.column)
    if places := identifying_places(found.header, is_chosen=is_chosen):
        groups = rows_by_well(found.header, found.rows, places)
    elif identity := identity_of(found):
        groups = {identity: found.rows}
    else:
        cause = "the table does not say which well each row is of"
        raise question("column", cause, "set column=well:HEADING", field="well")
    # One well's few rows may not show which mark is the decimal one.
    decimal = options.decimal or decimal_mark(found, found.rows, well.READERS[kind][0].by_name)
    settled = options.model_copy(update={"decimal": decimal})
    return {
        identity: _Rows(
            source,
            kind,
            replace(found, rows=rows, left_out={}, facts=replace(found.facts), is_one_well=True),
            settled,
        )
        for identity, rows in groups.items()
    }


def _gathered(
    files: Sequence[File], options: FieldOptions, warnings: list[Diagnostic]
) -> tuple[list[_Well], list[FieldTable]]:
    wells, tables, misses = _Wells(), list[FieldTable](), []
    sheets = list(_sheets(files, options))
    for source, layouts in sheets:
        with well.naming(source if len(sheets) > 1 else None):
            try:
                found = _tables(layouts, options)
            except NoTableError as error:
                misses.append(error)
                warnings.append(well.no_table_in(source))
                continue
            for kind, table in found:
                wells.add(groups := _by_well(source, kind, table, options))
                tables.append(
                    FieldTable(name=source, kind=kind, rows=len(table.rows), wells=len(groups))
                )
                warnings += [of_file(source, said) for said in left_out_warnings(table.left_out)]
    if not wells.every:
        raise max(
            misses,
            key=lambda error: error.nearness,
            default=InputError("", "the file has no table"),
        )
    return wells.every, tables


def _sheets(files: Sequence[File], options: FieldOptions) -> Iterator[tuple[str, list[Layout]]]:
    for file in files:
        with well.naming(file.name if len(files) > 1 else None):
            found = [(file.name, file.layouts)] if options.sheet else well.sheets_of(file)
        yield from found


def _read(gathered: _Well, options: FieldOptions, *, names_sources: bool) -> FieldWell:
    if gathered.doubt:
        raise InputError("", gathered.doubt)
    parts = []
    for rows in gathered.parts:
        with well.naming(rows.source if names_sources else None):
            part = validate(Part, well.READERS[rows.kind][1](rows.found, rows.options))
        part.well_name = gathered.name
        parts.append((rows.source, part))
    whole = well.joined(parts, options, [], [])
    return {
        "name": gathered.name,
        "document": {"name": gathered.name, **whole["document"]},
        "missing": whole["missing"],
        "assumed": whole["assumed"],
        "warnings": whole["warnings"],
    }


def import_field(files: Sequence[File], options: FieldOptions) -> FieldImport:
    """Read every well, or else say why not. What stops every well is a refusal of the import."""
    for name in _ONE_WELL_OPTIONS:
        if getattr(options, name):
            raise question(
                name, "this option is for one well, not for a field", f"leave {name} out"
            )
    if not 0 < len(files) <= limits.FILES_OF_A_WELL:
        raise InputError("", f"give 1 to {limits.FILES_OF_A_WELL} files")
    warnings: list[Diagnostic] = []
    gathered, tables = _gathered(files, options, warnings)
    wells, unread, errors = list[FieldWell](), list[UnreadWell](), list[InputError]()
    for candidate in gathered:
        try:
            wells.append(_read(candidate, options, names_sources=len(tables) > 1))
        except InputError as error:
            unread.append({"name": candidate.name, "errors": error.faults})
            errors = errors or [error]
    if not wells and errors[0].faults[0]["pointer"].startswith("/query/"):
        raise errors[0]
    return {
        "wells": wells,
        "unread": unread,
        "tables": tables,
        **answer(Units(options.units), warnings),
    }
