"""A casing programme as a well's strings. What the file does not give is left out of them."""

from collections import Counter
from typing import Any

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import row_error
from wellmargin.importers.kinds import drilling
from wellmargin.importers.kinds.casing_rows import WANTED, SectionReader, SectionRow
from wellmargin.importers.kinds.drilling import LeakOffTest
from wellmargin.importers.options import CasingOptions
from wellmargin.importers.tables.choosing import Source
from wellmargin.importers.tables.depths import of_a_well
from wellmargin.importers.tables.table import FileTable
from wellmargin.pipe import catalogue
from wellmargin.quantities.units import INCH

# In metres: depths that are this close are one.
_SAME_DEPTH = 0.5


class CasingImport(OfAWell):
    strings: list[dict[str, Any]]
    """Ready for a well, once they have what the file lacks."""
    tests: list[LeakOffTest]
    fracture_pressure: list[dict[str, Any]] | None
    """From the leak-off tests, each at its shoe."""


def _repeats(first: SectionRow, second: SectionRow) -> bool:
    """Whether two rows are the same pipe. Only tubing can run side by side, under two names."""
    return (
        first.type == second.type
        and abs(first.bottom - second.bottom) < _SAME_DEPTH
        and abs(first.od - second.od) < catalogue.OD_MATCH
        and (first.type != "tubing" or first.label == second.label)
    )


def _without_repeats(table: FileTable, sections: list[SectionRow]) -> list[SectionRow]:
    """Merge the rows of a string that is listed again for each test, or for each report."""
    kept, sound = list[SectionRow](), []
    for section in sections:
        if (first := next((s for s in kept if _repeats(s, section)), None)) is None:
            kept.append(section)
        elif first.pipe | section.pipe != section.pipe | first.pipe or (
            len({first.top, section.top} - {None}) > 1
        ):
            detail = (
                f"it lists the string of row {first.row.number} again, with another pipe or top"
            )
            table.reject(section.row, row_error(section.row.number, detail))
            continue
        else:
            if first.fields | section.fields != section.fields | first.fields:
                table.remark(
                    section.row,
                    critical(
                        "rows_disagree",
                        "its hole or fluids differ from those first listed, which were kept.",
                    ),
                )
            first.pipe, first.fields = first.pipe | section.pipe, section.fields | first.fields
            first.top = section.top if first.top is None else first.top
            first.wear = max(first.wear, section.wear)
            table.remark(
                section.row, warning("row_repeated", "it lists a string again, which counts once.")
            )
        sound.append(section.row)
    table.keep(sound)
    return kept


def _continues(upper: SectionRow, lower: SectionRow, *, is_named: bool) -> bool:
    """Whether two rows are one string: pipe that could not pass through the upper hangs from it."""
    meets = lower.top is not None and abs(lower.top - upper.bottom) < _SAME_DEPTH
    if upper.type != lower.type or lower.bottom <= upper.bottom or not (meets or lower.top is None):
        return False
    too_wide = upper.bore - 0.2 * INCH < lower.od
    if is_named and upper.label and upper.label == lower.label:
        return meets or too_wide
    return too_wide and (meets or abs(lower.od - upper.od) < catalogue.OD_MATCH)


def _inches(od: float) -> str:
    eighths = od / INCH * 8
    if abs(eighths - round(eighths)) > 0.1:
        return f"{od * 1e3:.4g} mm"
    whole, rest = divmod(round(eighths), 8)
    return f"{whole}{['', ' 1/8', ' 1/4', ' 3/8', ' 1/2', ' 5/8', ' 3/4', ' 7/8'][rest]} in"


def _string(reader: SectionReader, sections: list[SectionRow]) -> Json:
    first = sections[0]
    sizes = " x ".join(dict.fromkeys(_inches(each.od) for each in sections))
    is_own_name = "name" in reader.table.columns and first.label
    label = "".join(filter(str.isprintable, first.label))[:150]
    string: Json = {"name": label if is_own_name else f"{sizes} {label.lower() or first.type}"}
    string["type"] = first.type
    if first.top:
        string["top"] = (reader.top or reader.shoe).written(first.top)
    elif first.top == 0 and first.type == "liner":
        reader.table.remark(
            first.row,
            critical(
                "liner_top_assumed", "a liner cannot hang at depth 0, so its top is left to enter."
            ),
        )
    string["sections"] = [
        {"bottom": reader.shoe.written(s.bottom), "pipe": s.pipe}
        | ({"wear": s.wear} if s.wear else {})
        for s in sections
    ]
    taken: dict[tuple[str, ...], Any] = {}
    for section in reversed(sections):
        for path, value in section.fields.items():
            if taken.setdefault(path, value) != value:
                reader.table.remark(
                    section.row,
                    critical(
                        "rows_disagree",
                        f"a string has one {path[-1]}; its deepest section's was taken.",
                    ),
                )
    for (*parents, key), value in taken.items():
        (string.setdefault(parents[0], {}) if parents else string)[key] = value
    return string


def _unfinished(string: Json) -> list[Diagnostic]:
    """Warn of fluids that are given in part, since such a string cannot be checked."""
    given = string.get("installation", {})
    needed = {"mud": "mud weight", "cement": "cement density", "top_of_cement": "top of cement"}
    lacking = [title for key, title in needed.items() if key not in given]
    if not (lacking and given.keys() - {"mud"}):
        return []
    return [
        warning(
            "installation_incomplete",
            f"{string['name']} is cemented, but has no {' or '.join(lacking)}. "
            "Enter that, or it cannot be checked.",
        )
    ]


def import_casing(source: Source, options: CasingOptions) -> CasingImport:
    table = FileTable(source, WANTED, options)
    if len(table.rows) > (most := limits.STRINGS * limits.SECTIONS):
        raise InputError("", f"a casing programme may have {most} rows")
    reader, strings = SectionReader(table, options), list[list[SectionRow]]()
    sections = _without_repeats(table, [section for _, section in table.each(reader.section)])
    sections.sort(key=lambda section: (section.bottom, -section.od))
    for section in sections:
        above = (
            s
            for s in reversed(strings)
            if _continues(s[-1], section, is_named="name" in table.columns)
        )
        if (string := next(above, None)) is None:
            strings.append([section])
            if section.top and any(abs(section.top - s.bottom) < _SAME_DEPTH for s in sections):
                table.remark(
                    section.row,
                    critical(
                        "string_top_assumed",
                        "it starts at the shoe above it, so this may be only the part that lies "
                        "bare; check its top.",
                    ),
                )
        else:
            if section.top is None:
                table.remark(
                    section.row,
                    critical(
                        "section_assumed",
                        "it could not pass through the pipe above, so was taken as the next "
                        "section of that string.",
                    ),
                )
            string.append(section)
    if len(strings) > limits.STRINGS:
        raise InputError(
            "", f"the table has {len(strings)} strings, and a well may have {limits.STRINGS}"
        )
    strings.sort(key=lambda each: (each[0].type == "tubing", each[-1].bottom))
    written, seen = [_string(reader, each) for each in strings], Counter[str]()
    for each in written:
        seen[each["name"]] += 1
        each["name"] += f" {seen[each['name']]}" * (seen[each["name"]] > 1)
        table.warnings += _unfinished(each)
    if table.layout.format == "witsml":
        table.warnings.append(
            critical(
                "design_left_out",
                "A wellbore geometry may list only the innermost pipe at each depth; add any outer "
                "strings.",
            )
        )
    tests = [test for _, test in sorted(reader.tests, key=lambda each: each[0])]
    fracture = drilling.fracture_table(table, tests) or None
    return {"strings": written, "tests": tests, "fracture_pressure": fracture, **of_a_well(table)}
