"""A row of a casing programme as a section of pipe."""

import re
from dataclasses import dataclass, replace
from typing import Any

from wellmargin.arrays import Json
from wellmargin.diagnostics import critical, warning
from wellmargin.importers.formats.layout import Row
from wellmargin.importers.kinds import drilling
from wellmargin.importers.kinds.drilling import LeakOffs, LeakOffTest
from wellmargin.importers.kinds.pipe_columns import OD, PIPE_FIELDS
from wellmargin.importers.kinds.pipe_rows import PipeRows, wall_of
from wellmargin.importers.options import CasingOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables.depths import Depths
from wellmargin.importers.tables.headings import Field, plain_name
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import optional
from wellmargin.importers.tables.numbers import interval_ends
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.importers.tables.wells import WELL

WANTED = Wanted(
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
            names=f"{drilling.SHOE.names} md tvd depth interval range",
            vague="base bottom btm depth tvd interval range",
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
    describes_pipe=True,
)
_NOT_PIPE = re.compile(
    r"openhole|riser(?!less)|blowoutpreventer|^bop$|^oh$|^pilot|pilothole$|^rathole"
)
# Each type by its words, and by the code that may be a whole cell. A liner's tieback is a tieback.
_TYPES = {
    "tieback": re.compile(r"tie ?back|^t ?b$"),
    "liner": re.compile(r"liner|\b(lnr|lin)\b|^[dip]?l ?[0-9]?$"),
    "tubing": re.compile(r"tubing|\b(tbg|tub)\b"),
    "casing": re.compile(r"^(cs?g?|cas) ?[0-9]?$"),
}
_LONGEST_CODE = 3
_SURFACE = ("surface", "surf")


@dataclass
class SectionRow:
    """One row. Lengths are in metres."""

    row: Row
    label: str
    type: str
    top: float | None
    bottom: float
    od: float
    bore: float
    pipe: Json
    # The share of the wall that is lost.
    wear: float
    # The string's own fields that this row gives, by their path.
    fields: dict[tuple[str, ...], Any]


class SectionReader:
    def __init__(self, table: FileTable, options: CasingOptions) -> None:
        self.table, self._pipes = table, PipeRows(table, options)
        self.shoe = drilling.shoe_depths(table, "shoe", options.depth_reference)
        self.top, self._cement_top = self._beside_shoe("top"), self._beside_shoe("top_of_cement")
        self._is_interval = bool(re.search("interval|range", plain_name(self.shoe.column.heading)))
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
                cause = (
                    f"{heading!r} may be counted from the same level as the shoe, or from the datum"
                )
                raise question("depth_datum", cause)
        return Depths(
            self.table, name, meaning.reference or self.shoe.reference, self.shoe.unit.name
        )

    def _depth(self, column: Depths | None, row: Row) -> float | None:
        if column and plain_name(self.table.text(row, column.name)) in _SURFACE:
            return 0.0
        return column.below_datum(row) if column else None

    def _split_interval(self, row: Row) -> tuple[float | None, Row]:
        """Return the top that the shoe's cell gives, as `0-1300` does, and the row without it."""
        place = self.shoe.column.place
        if (ends := interval_ends(row.cells[place])) is None:
            if self._is_interval and not re.search(
                "depth|md|tvd", self.shoe.column.heading.lower()
            ):
                raise self.table.fault(row, "shoe", "not from one depth to another")
            return None, row
        upper, lower = (
            Row(row.number, [*row.cells[:place], end, *row.cells[place + 1 :]]) for end in ends
        )
        return self._depth(self.shoe, upper), lower

    def _type(self, row: Row, kind: str, name: str) -> str:
        # Beside a type, a name as short as a code is only a name.
        texts = (kind,) if kind and len(name) <= _LONGEST_CODE else (kind, name)
        said = [" ".join(re.findall(r"[^\W_]+", text.lower())) for text in texts]
        found = next((t for t, words in _TYPES.items() if any(map(words.search, said))), None)
        if found is None and 0 < len(said[0]) <= _LONGEST_CODE:
            self.table.remark(
                row,
                critical(
                    "type_assumed", f"the type {kind!r} is not known, and was taken as casing."
                ),
            )
        return found or "casing"

    def _leave_out_if_no_pipe(self, row: Row, kind: str, name: str) -> None:
        table = self.table
        has_test = "leak_off" in table.columns and re.search("[1-9]", table.text(row, "leak_off"))
        is_pilot = plain_name(name) in ("pilot", "pilothole")
        if is_pilot or _NOT_PIPE.search(plain_name(kind or name)):
            if "pilot" in plain_name(kind + name) and table.text(row, "od"):
                table.remark(
                    row,
                    warning(
                        "pilot_hole",
                        "it is a pilot hole, so its diameter was not taken for a string's.",
                    ),
                )
            if has_test:
                table.remark(
                    row, warning("test_left_out", "it is no casing, so its test was left out too.")
                )
            raise LeaveOut(f"{(name if is_pilot else kind or name).lower()[:40]}, not casing")
        if "leak_off" in table.columns and not (table.text(row, "od") or kind or name):
            self._note_test(row)
            table.remark(
                row, warning("test_without_casing", "it has no casing, so only its test was read.")
            )
            raise LeaveOut("no casing")

    def section(self, row: Row) -> SectionRow:
        table, units = self.table, self.table.units
        kind, name = (" ".join(table.text(row, key).split()) for key in ("type", "name"))
        self._leave_out_if_no_pipe(row, kind, name)
        start, row = self._split_interval(row)
        values, bottom = self._pipes.values(row), self.shoe.at(row)
        if (top := self._depth(self.top, row)) is None:
            top = start
        elif start not in (None, top):
            raise table.fault(row, "top", "not the top of the interval")
        if bottom <= (top or 0):
            raise table.fault(row, "shoe", "not below the top")
        fields: dict[tuple[str, ...], Any] = {}
        if self._hole and (hole := self._hole.within(row, 0, 2)):
            if hole > values["od"]:
                fields["hole_diameter",] = units.number("diameter", hole)
            else:
                table.remark(
                    row,
                    warning(
                        "hole_left_out", "the hole is no wider than the pipe, so it was left out."
                    ),
                )
        for column in filter(None, self._fluids):
            if (density := column.within(row, *drilling.MUD_RANGE)) is not None:
                fields["installation", column.name] = units.number("density", density)
        if self._cement_top and (cement_top := self._depth(self._cement_top, row)) is not None:
            fields["installation", "top_of_cement"] = self._cement_top.written(cement_top)
        pipe = self._pipes.pipe(row, values, whole=False)
        bore = values["od"] - 2 * (wall_of(values) or values["od"] / 25)
        wear, string_type = self._pipes.lost_share(row, values), self._type(row, kind, name)
        self._note_test(row)
        label = name or kind * (len(kind) > _LONGEST_CODE)
        return SectionRow(
            row, label, string_type, top, bottom, values["od"], bore, pipe, wear, fields
        )
