"""A casing programme as a well's strings. What the file does not give is left out of them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Layout, Row
from wellmargin.importers.kinds import drilling
from wellmargin.importers.kinds.drilling import LeakOffs, LeakOffTest
from wellmargin.importers.kinds.pipe_columns import OD, PIPE_FIELDS
from wellmargin.importers.kinds.pipe_rows import PipeRows
from wellmargin.importers.options import CasingOptions
from wellmargin.importers.tables.depths import WELL, Depths, of_a_well
from wellmargin.importers.tables.headings import Field, plain_name
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import optional
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.pipe import catalogue
from wellmargin.quantities.units import INCH

_WANTED = Wanted(
    (
        Field(
            "top_of_cement",
            "toc topofcement cementtop topcement",
            ("depth",),
            "planned estimated",
            reference="either",
        ),
        Field(
            "top",
            "top hanger tol from",
            ("depth",),
            "casing csg liner section string",
            others="cement thread",
            vague="from",
            reference="either",
            doubt="ask",
        ),
        replace(
            drilling.SHOE,
            names=f"{drilling.SHOE.names} md tvd depth",
            vague="base bottom btm depth tvd",
        ),
        Field(
            "hole_diameter",
            "holesize holediameter holediam holedia bitsize bitdiameter hole bit",
            ("diameter",),
            "open od",
            others="depth section td",
        ),
        drilling.LEAK_OFF,
        drilling.TEST_TYPE,
        drilling.MUD,
        Field(
            "cement",
            "cementdensity cementweight slurrydensity slurryweight slurry cement",
            ("density",),
            vague="cement",
        ),
        replace(OD, names=f"{OD.names} casing csg", vague="size casing csg"),
        *PIPE_FIELDS[1:],
        Field("type", "type casingtype stringtype", harmless="casing string", doubt="check"),
        Field(
            "name",
            "name string casing section description",
            harmless="casing string",
            doubt="check",
        ),
        WELL,
    ),
    needs=(("shoe",), ("od",)),
)
# In metres: depths that are this close are one.
_SAME_DEPTH = 0.5
_NOT_PIPE = re.compile(r"openhole|riser|blowoutpreventer|^bop$|^oh$")


class CasingImport(OfAWell):
    strings: list[dict[str, Any]]
    """Ready for a well, once they have what the file lacks."""
    tests: list[LeakOffTest]
    fracture_pressure: list[dict[str, Any]] | None
    """From the leak-off tests, each at its shoe."""


@dataclass
class _Section:
    """One row. Lengths are in metres."""

    row: Row
    label: str
    type: str
    top: float | None
    bottom: float
    od: float
    bore: float
    pipe: Json
    # The string's own fields that this row gives, by their path.
    fields: dict[tuple[str, ...], Any]


class _Reader:
    def __init__(self, table: FileTable, options: CasingOptions) -> None:
        self.table, self._pipes = table, PipeRows(table, options)
        self.shoe = drilling.shoe_depths(table, "shoe", options.depth_reference)
        self.top, self._cement_top = self._beside_shoe("top"), self._beside_shoe("top_of_cement")
        self._hole = optional(table, "hole_diameter", "diameter_unit", table.read["od"]["unit"])
        self._fluids = [optional(table, name, "density_unit") for name in ("mud", "cement")]
        tests = optional(table, "leak_off", "density_unit")
        self._tests = LeakOffs(table, tests, self.shoe) if tests else None
        # With their depths in metres.
        self.tests: list[tuple[float, LeakOffTest]] = []

    def _note_test(self, row: Row) -> None:
        depth = self.shoe.below_datum(row) if self._tests else None
        if self._tests and depth and (test := self._tests.test(row, depth)):
            self.tests.append((depth, test))

    def _beside_shoe(self, name: str) -> Depths | None:
        if name not in self.table.columns:
            return None
        meaning = self.table.columns[name].meaning
        if meaning.datum is None and self.shoe.column.meaning.datum not in (None, "datum"):
            heading = self.table.columns[name].heading
            if getattr(self.table.options, "depth_datum", None) is None:
                detail = (
                    f"{heading!r} may be counted from the same level as the shoe, or from the "
                    "datum; set depth_datum"
                )
                raise InputError("/query/depth_datum", detail)
        return Depths(
            self.table, name, meaning.reference or self.shoe.reference, self.shoe.unit.name
        )

    def _depth(self, column: Depths | None, row: Row) -> float | None:
        if column and plain_name(self.table.text(row, column.name)) in ("surface", "surf"):
            return 0.0
        return column.below_datum(row) if column else None

    def section(self, row: Row) -> _Section:
        table, units = self.table, self.table.units
        kind, name = (" ".join(table.text(row, each).split()) for each in ("type", "name"))
        if _NOT_PIPE.search(plain_name(kind or name)):
            raise LeaveOut(f"{(kind or name).lower()[:40]}, not casing")
        if "leak_off" in table.columns and not (table.text(row, "od") or kind or name):
            self._note_test(row)
            table.remark(row, "it has no casing, so only its test was read.")
            raise LeaveOut("no casing")
        values, bottom = self._pipes.values(row), self.shoe.at(row)
        top = self._depth(self.top, row)
        if bottom <= (top or 0):
            raise table.fault(row, "shoe", "not below the top")
        fields: dict[tuple[str, ...], Any] = {}
        if self._hole and (hole := self._hole.within(row, 0, 2)):
            if hole > values["od"]:
                fields["hole_diameter",] = units.number("diameter", hole)
            else:
                table.remark(row, "the hole is no wider than the pipe, so it was left out.")
        for column in filter(None, self._fluids):
            if (density := column.within(row, *drilling.MUD_RANGE)) is not None:
                fields["installation", column.name] = units.number("density", density)
        if self._cement_top and (cement_top := self._depth(self._cement_top, row)) is not None:
            fields["installation", "top_of_cement"] = self._cement_top.written(cement_top)
        pipe = self._pipes.pipe(row, values, whole=False)
        size = catalogue.find_size(values["od"], values.get("weight", 0))
        bore = values["od"] - 2 * values.get("wall", size.wall if size else values["od"] / 25)
        self._note_test(row)
        said = plain_name(f"{kind} {name}")
        string_type = next((t for t in ("tieback", "liner", "tubing") if t in said), "casing")
        return _Section(
            row, name or kind, string_type, top, bottom, values["od"], bore, pipe, fields
        )


def _continues(upper: _Section, lower: _Section, *, is_named: bool) -> bool:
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


def _string(reader: _Reader, sections: list[_Section]) -> Json:
    first = sections[0]
    sizes = " x ".join(dict.fromkeys(_inches(each.od) for each in sections))
    is_own_name = "name" in reader.table.columns and first.label
    label = "".join(filter(str.isprintable, first.label))[:150]
    string: Json = {"name": label if is_own_name else f"{sizes} {label.lower() or first.type}"}
    string["type"] = first.type
    if reader.top and first.top is not None and (first.top or first.type == "liner"):
        string["top"] = reader.top.written(first.top)
    string["sections"] = [
        {"bottom": reader.shoe.written(s.bottom), "pipe": s.pipe} for s in sections
    ]
    taken: dict[tuple[str, ...], Any] = {}
    for section in reversed(sections):
        for path, value in section.fields.items():
            if taken.setdefault(path, value) != value:
                reader.table.remark(
                    section.row, f"a string has one {path[-1]}; its deepest section's was taken."
                )
    for (*parents, key), value in taken.items():
        (string.setdefault(parents[0], {}) if parents else string)[key] = value
    return string


def import_casing(layouts: list[Layout], options: CasingOptions) -> CasingImport:
    table = FileTable(layouts, _WANTED, options)
    if len(table.rows) > (most := limits.STRINGS * limits.SECTIONS):
        raise InputError("", f"a casing programme may have {most} rows")
    reader, strings = _Reader(table, options), list[list[_Section]]()
    sections = sorted(
        (each for _, each in table.each(reader.section)), key=lambda s: (s.bottom, -s.od)
    )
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
                    "it starts at the shoe above it, so this may be only the part that lies "
                    "bare; check its top.",
                )
        else:
            if section.top is None:
                table.remark(
                    section.row,
                    "it could not pass through the pipe above, so was taken as the next section "
                    "of that string.",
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
    if table.layout.format == "witsml":
        table.warnings.append(
            "A wellbore geometry may list only the innermost pipe at each depth; add any outer "
            "strings."
        )
    tests = [test for _, test in sorted(reader.tests, key=lambda each: each[0])]
    fracture = drilling.fracture_table(tests) or None
    return {"strings": written, "tests": tests, "fracture_pressure": fracture, **of_a_well(table)}
