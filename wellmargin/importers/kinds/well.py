"""Several files as one well document, with a list of what it still lacks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.results import Answer, answer
from wellmargin.errors import Fault, InputError
from wellmargin.importers.answers import HowRead
from wellmargin.importers.formats import edm, text
from wellmargin.importers.formats.file import File
from wellmargin.importers.formats.layout import Facts, Layout
from wellmargin.importers.kinds import casing, casing_rows, drilling, profiles, survey
from wellmargin.importers.kinds.edm_loads import add_loads
from wellmargin.importers.kinds.gaps import find_gaps
from wellmargin.importers.kinds.parts import Joiner, Part
from wellmargin.importers.options import WellOptions
from wellmargin.importers.questions import about, of_file
from wellmargin.importers.tables.choosing import NoTableError, Source
from wellmargin.importers.tables.depths import Site
from wellmargin.importers.tables.matching import Wanted
from wellmargin.quantities.parsing import load_json, validate
from wellmargin.quantities.units import Units
from wellmargin.workbooks.well_reading import is_well_workbook, read_well_workbook

# A table is the first of these that it fits: a survey's `Temp` is its tool's, not the rock's.
READERS: dict[str, tuple[Wanted, Callable[[Source, WellOptions], Any]]] = {
    "survey": (survey.WANTED, survey.import_survey),
    "casing": (casing_rows.WANTED, casing.import_casing),
    "pressures": (profiles.PRESSURES, profiles.import_pressures),
    "leak-offs": (drilling.LEAK_OFFS, drilling.import_leak_offs),
    "header": (drilling.HEADER, drilling.import_header),
    "mud-weights": (drilling.MUD_WEIGHTS, drilling.import_mud_weights),
    "temperatures": (profiles.TEMPERATURES, profiles.import_temperatures),
}
_ONE_FILE_OPTIONS = ("sheet", "table", "column", "parent", "tie_in_tvd", "profile")


class FileRead(TypedDict):
    name: str
    kind: str
    read: HowRead | None
    """Null for an earlier import's answer, or a well's own workbook."""


class WellImport(Answer):
    document: dict[str, Any]
    """`units` and the `well`, ready for a request once `missing` is entered."""
    missing: list[Fault]
    """What must be entered or mended. Each pointer is into `document`."""
    assumed: list[Fault]
    """What no file gives, and what stands in for it."""
    for_a_check: list[Fault]
    """What is yet to be designed before the well can be checked."""
    files: list[FileRead]


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Say which file a refusal is about, where there are several."""
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        raise about(name, error) from None


def import_well(files: Sequence[File], options: WellOptions) -> WellImport:
    for name in _ONE_FILE_OPTIONS:
        if getattr(options, name):
            detail = "is for one table; import that file by its kind, and give its answer here"
            raise InputError(f"/query/{name}", detail)
    if not 0 < len(files) <= limits.FILES_OF_A_WELL:
        raise InputError("", f"give 1 to {limits.FILES_OF_A_WELL} files")
    units, warnings = Units(options.units), list[Diagnostic]()
    parts: list[tuple[str, Part]] = []
    read: list[FileRead] = []
    for file in files:
        with naming(file.name if len(files) > 1 else None):
            if file.sheets and is_well_workbook(file.sheets):
                if len(files) > 1:
                    raise InputError("", "it is a whole well's workbook; import it on its own")
                return _exported(file, options)
            for name, kind, found in _answers(file, options, warnings):
                part = validate(Part, found)
                if any(part.units.get(each, unit) != unit for each, unit in units.names().items()):
                    raise InputError("/query/units", f"this answer is not in {units.system} units")
                parts.append((name, part))
                read.append(
                    {
                        "name": name,
                        "kind": kind,
                        "read": None if kind == "answer" else found["read"],
                    }
                )
        # Only one file's rows are held at a time.
        file.forget()
    return joined(parts, options, warnings, read)


def joined(
    parts: list[tuple[str, Part]],
    options: WellOptions,
    warnings: list[Diagnostic],
    read: list[FileRead],
) -> WellImport:
    """Make one well of the answers for its tables, each under the name of its file."""
    units = Units(options.units)
    joiner, given = Joiner(parts, units), Site.of(options, Facts())
    for _, part in parts:
        for key in ("datum_elevation", "water_depth"):
            if getattr(options, key) is not None:
                setattr(part, key, units.number("depth", getattr(given, key)))
    document = {"units": units.system, "well": joiner.well()}
    highest = min((p.tie_in.md if p.tie_in else 0 for _, p in parts if p.trajectory), default=0)
    for name, part in parts:
        is_joined = joiner.has_parent and part.tie_in and part.tie_in.md > highest
        warnings += [
            said if said.code == edm.SECOND_HAND.code else of_file(name, said)
            for said in part.said()
            if not (is_joined and said.code == "tied_in")
        ]
    return _answer(document, units, [*warnings, *joiner.warnings], read, joiner.assumed)


def _answer(
    document: Json,
    units: Units,
    warnings: list[Diagnostic],
    files: list[FileRead],
    assumed: list[Fault],
) -> WellImport:
    gaps = find_gaps(document)
    return {
        "document": document,
        "missing": gaps.missing,
        "assumed": assumed + gaps.assumed,
        "for_a_check": gaps.for_a_check,
        "files": files,
        **answer(units, warnings + gaps.warnings),
    }


def _exported(file: File, options: WellOptions) -> WellImport:
    document, warnings = read_well_workbook(file.sheets or {})
    if document["units"] != options.units:
        warnings.append(
            warning(
                "option_unused", f"The workbook is in {document['units']} units, which were kept."
            )
        )
    if unused := sorted(options.model_fields_set & {"datum_elevation", "water_depth", "well"}):
        warnings += [
            warning("option_unused", f"The workbook is a whole well, so {each} was not used.")
            for each in unused
            if getattr(options, each)
        ]
    files: list[FileRead] = [{"name": file.name, "kind": "well", "read": None}]
    return _answer(document, Units(document["units"]), warnings, files, [])


def _answers(
    file: File, options: WellOptions, warnings: list[Diagnostic]
) -> Iterator[tuple[str, str, Any]]:
    """The name, the kind and the answer of each table in a file."""
    start = file.start.decode(text.marked_encoding(file.start) or "latin-1", "ignore")
    if "".join(start.split()).startswith(('{"', '[{"')):
        held = load_json(text.decode(file.data(), options.encoding)[0])
        for number, each in enumerate(held if isinstance(held, list) else [held], 1):
            if (
                not isinstance(each, dict)
                or "well_name" not in each
                or number > limits.FILES_OF_A_WELL
            ):
                raise InputError(
                    "", "JSON here must be the answers of imports that describe a well"
                )
            yield (
                f"{file.name}, answer {number}" if isinstance(held, list) else file.name,
                "answer",
                each,
            )
        return
    found, misses = [], list[tuple[str, NoTableError]]()
    for name, layouts in sheets_of(file):
        try:
            found += [(name, kind, each) for kind, each in _tables(layouts, options)]
        except NoTableError as error:
            misses.append((name, error))
    if not found:
        nearest = max((error for _, error in misses), key=lambda e: e.nearness, default=None)
        hint = f" ({nearest.faults[0]['detail']})" if nearest and nearest.nearness else ""
        raise InputError("", f"it holds no table of these kinds: {', '.join(READERS)}{hint}")
    warnings += [no_table_in(name) for name, _ in misses]
    for _, kind, each in found:
        if file.design and kind == "casing":
            warnings += add_loads(file.design, each["strings"], Units(options.units))
    yield from found


def no_table_in(name: str) -> Diagnostic:
    return critical(
        "table_left_out", f"{name} holds no table that is known here, and was left out."
    )


def sheets_of(file: File) -> list[tuple[str, list[Layout]]]:
    """WITSML or ResInsight objects of one kind stay together, so that `well` can choose."""
    groups: dict[Any, list[Layout]] = {}
    for layout in file.layouts:
        if any(any(cell != "" for cell in row.cells) for row in layout.rows()):
            key = len(layout.headings or ()) if layout.format == "witsml" else layout.sheet
            groups.setdefault(key, []).append(layout)
    return [
        (f"{file.name}, {key}" if isinstance(key, str) and len(groups) > 1 else file.name, layouts)
        for key, layouts in groups.items()
    ]


def _tables(layouts: list[Layout], options: WellOptions) -> list[tuple[str, Any]]:
    """Raises the NoTableError that came nearest, if no kind fits."""
    found, misses = list[tuple[str, Any]](), []
    for kind, (_, reader) in READERS.items():
        # Only a table of pressures is taken to have the rock's temperature beside them.
        if not found or (found[0][0], kind) == ("pressures", "temperatures"):
            try:
                found.append((kind, reader(layouts, options)))
            except NoTableError as error:
                misses.append(error)
    if not found and layouts[0].is_log:
        # A log whose curves are of no use here may still state the well's heights.
        with suppress(NoTableError):
            found.append(("header", drilling.import_any_header(layouts, options)))
    if not found:
        raise max(misses, key=lambda each: each.nearness)
    return found
