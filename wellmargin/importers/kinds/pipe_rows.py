"""A row of an inventory or a casing programme as a pipe."""

import math
import re

from wellmargin.arrays import Json, plain
from wellmargin.diagnostics import critical, warning
from wellmargin.importers.formats.layout import Row, RowError
from wellmargin.importers.kinds.pipe_columns import PIPE_FIELDS
from wellmargin.importers.kinds.pipe_ratings import EFFICIENCIES, LISTED, Rater, threads_within
from wellmargin.importers.options import PipeOptions
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.headings import Field, plain_name, understand
from wellmargin.importers.tables.measures import Measured, optional
from wellmargin.importers.tables.table import FileTable
from wellmargin.pipe import catalogue, grades
from wellmargin.pipe.properties import MEASURES
from wellmargin.quantities.units import PSI

_PARAMETERS: dict[str, str] = {
    "diameter": "diameter_unit",
    "wall": "wall_unit",
    "weight": "weight_unit",
    "stress": "stress_unit",
    "pressure": "stress_unit",
    "force": "force_unit",
    "percent": "share_unit",
}
_RANGES = {name: (each.low, each.high) for name, each in MEASURES.items()} | {
    "inner_diameter": (0.005, 1.6),
    "drift": (0.005, 1.6),
    "coupling_od": (0.01, 2),
    **dict.fromkeys(EFFICIENCIES, (10, 150)),
    "wear": (0, 99),
    "remaining_wall": (1, 125),
    **dict.fromkeys(("wear_depth", "remaining_thickness"), (0, 0.2)),
    "wall_tolerance": (-30, 100),
    **dict.fromkeys(("tension", "compression"), (1e4, 1e9)),
    **dict.fromkeys(("connection_burst", "connection_collapse"), (1e5, 2e9)),
}
_ANY_FORCE = Field("force", "", ("force",))
# In metres: an inner diameter is often rounded to a hundredth of an inch.
_SAME_WALL = 1.3e-4
# The yield strengths in ksi that grades are named for.
_NAMED_YIELDS = {40, 55, 65, 75, 80, 85, 90, 95, 100, 105, 110, 120, 125, 130, 135, 140, 150, 155}


def wall_of(values: dict[str, float]) -> float | None:
    """Return the wall in m that a row gives, or else the one that its weight implies."""
    od, weight = values["od"], values.get("weight", 0)
    size = catalogue.find_size(od, weight)
    return values.get("wall", size.wall if size else catalogue.wall_from_weight(od, weight))


class PipeRows:
    """Reads the columns that describe pipe, and checks them against each other."""

    def __init__(self, table: FileTable, options: PipeOptions) -> None:
        self.table, self._units = table, table.units
        od = Measured(table, "od", "diameter_unit")
        self._drop_identifiers()
        if "wall_tolerance" in table.columns and not table.columns["wall_tolerance"].meaning.unit:
            table.drop_column("wall_tolerance", "it is not in percent")
        fallbacks = {"diameter": od.unit.name, "wall": options.diameter_unit, "percent": "%"}
        self._columns = {"od": od}
        for field in PIPE_FIELDS[1:]:
            for kind in field.dimensions:
                named_ppf = field.name in table.columns and plain_name(
                    table.columns[field.name].heading
                ) in ("ppf", "wpf")
                stated = "ppf" if named_ppf else fallbacks.get(kind)
                if field.name in ("wear", "remaining_wall"):
                    # A bare 3 is as likely to be millimetres.
                    stated = None
                if column := optional(table, field.name, _PARAMETERS[kind], stated):
                    self._columns[field.name] = column
        self._rater, table.expendable = Rater(table), set(LISTED)
        for place, heading in table.unused():
            is_force = _ANY_FORCE.measures(understand(heading, _ANY_FORCE).unit)
            if is_force or threads_within(heading):
                table.accounted.add(place)
                table.warnings.append(
                    critical(
                        "weakening_left_out",
                        f"{heading!r} was left out. If it is the strength of these pipes' joints, "
                        f"take it as their tension (column=tension:{heading}).",
                    )
                )

    def _drop_identifiers(self) -> None:
        """`ID` alone is the inner diameter only if it mostly lies just under the outer one."""
        table = self.table
        if (column := table.columns.get("inner_diameter")) is None or column.meaning.unit:
            return
        pairs = [
            [
                numbers.read_number(table.cell_of(row, each), table.decimal)
                for each in (column, table.columns["od"])
            ]
            for row in table.rows
        ]
        fitting = sum(bool(a and b and 0.6 * b.value < a.value < b.value) for a, b in pairs)
        whole = all(a is None or a.value.is_integer() for a, _ in pairs)
        if plain_name(column.heading) == "id" and (
            whole or 2 * fitting <= sum(bool(a) for a, _ in pairs)
        ):
            table.drop_column("inner_diameter", "it seems to be an identifier", is_harmless=True)

    def values(self, row: Row) -> dict[str, float]:
        """Return the row's numbers in SI."""
        found = {}
        for name, column in self._columns.items():
            is_listed = name in LISTED
            value = self._listed(row, column) if is_listed else column.within(row, *_RANGES[name])
            if value is not None:
                found[name] = float(value)
        if "od" not in found:
            raise self.table.fault(row, "od", "not a number")
        return found

    def _listed(self, row: Row, column: Measured) -> float | None:
        """A listed rating is only a check, so one that cannot be read does not cost the row."""
        try:
            return column.sample(row, 0, math.inf) or None
        except RowError:
            if re.search("[0-9]", self.table.text(row, column.name)):
                heading = column.column.heading
                self.table.remark(
                    row,
                    critical(
                        "rating_left_out", f"{heading!r} could not be read, and was left out."
                    ),
                )
            return None

    def lost_share(self, row: Row, values: dict[str, float]) -> float:
        """Return the share of the wall that is gone, by whichever column says that most is."""
        shares = [0, values.get("wear", 0) / 100, 1 - values.get("remaining_wall", 100) / 100]
        for name in (key for key in ("wear_depth", "remaining_thickness") if key in values):
            if (wall := wall_of(values)) is None:
                raise self.table.fault(row, name, "of a pipe with no weight or wall")
            shares.append(values[name] / wall if name == "wear_depth" else 1 - values[name] / wall)
            if shares[-1] > 0.99:
                raise self.table.fault(row, name, "the loss of the whole wall")
        return plain(round(max(shares), 9))

    def thin_worn_pipe(self, row: Row, pipe: Json, values: dict[str, float]) -> None:
        """Give a pipe in stock the wall that is left, since only a section has `wear`."""
        if (share := self.lost_share(row, values)) and (wall := wall_of(values)):
            self._rater.thin(row, pipe, wall * (1 - share))
            self.table.remark(
                row,
                warning(
                    "worn_wall_taken", "the pipe is worn, so its wall was taken as what remains."
                ),
            )

    def pipe(self, row: Row, values: dict[str, float], *, whole: bool) -> Json:
        """Unless it must be `whole`, it may lack its wall or its steel."""
        self._settle_wall(row, values)
        grade, unknown = self._grade(row, values)
        pipe: Json = {
            name: self._units.number(
                MEASURES[name].kind if name in MEASURES else "diameter", values[name]
            )
            for name in ("od", "weight", "wall", "yield_strength", "tensile_strength", "drift")
            if name in values
        }
        pipe |= {"grade": grade} if grade else {}
        if (percent := values.get("wall_tolerance")) is not None:
            # Both 87.5 and -12.5 are written.
            pipe["wall_tolerance"] = plain(
                percent / 100 if percent > 30 else 1 - abs(percent) / 100
            )
        if unknown:
            size = f"{self.table.text(row, 'od')} {self.table.text(row, 'weight')}"
            pipe["name"] = " ".join(
                f"{size} {unknown} {self.table.text(row, 'connection')}".split()
            )
        can_rate = whole or bool(wall_of(values) and (grade or "yield_strength" in values))
        self._rater.connect(row, pipe, values, can_rate=can_rate)
        if can_rate:
            self._rater.compare(row, pipe, values)
        return pipe

    def _settle_wall(self, row: Row, values: dict[str, float]) -> None:
        size = catalogue.find_size(values["od"], values.get("weight", 0))
        if "inner_diameter" in values:
            wall = (values["od"] - values["inner_diameter"]) / 2
            if wall <= 0 or abs(values.get("wall", wall) - wall) > 3 * _SAME_WALL:
                raise self.table.fault(row, "inner_diameter", "not the OD less two walls")
            if "wall" not in values and not (size and abs(size.wall - wall) < _SAME_WALL):
                # To a micron, as a size in inches that was stored in metres has stray digits.
                values["wall"] = round(min(wall, size.wall) if size else wall, 7)
            if size and abs(size.wall - wall) >= 2 * _SAME_WALL:
                self.table.remark(
                    row,
                    critical("pipe_inconsistent", "the inner diameter is not that of this weight."),
                )
        elif size and abs(values.get("wall", size.wall) - size.wall) > 2 * _SAME_WALL:
            self.table.remark(
                row,
                critical(
                    "pipe_inconsistent",
                    "the wall is not that of this weight, and was taken as written.",
                ),
            )
        elif not size and "wall" not in values and "weight" in values:
            # The wall is not written out, so that every check of this pipe warns of it too.
            if wall_of(values) is None:
                raise self.table.fault(row, "weight", "not that of any pipe of this diameter")
            self.table.remark(
                row,
                critical(
                    "wall_derived",
                    "this size and weight is not in the catalogue, so its wall was derived from "
                    "the weight, on the thin side. Its drift is then too wide; enter the real "
                    "wall.",
                ),
            )

    def _grade(self, row: Row, values: dict[str, float]) -> tuple[str | None, str | None]:
        """The grade if the catalogue has it, or else its name as written."""
        text = " ".join(self.table.text(row, "grade").translate(numbers.AS_ASCII).split())[:60]
        if not text or numbers.is_null_word(text):
            return None, None
        try:
            name = grades.grade_name(text)
        except ValueError:
            self._own_steel(row, text, values)
            return None, text
        usual = grades.GRADES[name].yield_strength
        if not 0.7 < values.get("yield_strength", usual) / usual < 1.6:
            raise self.table.fault(row, "yield_strength", f"far from that of {name}")
        if abs(values.get("yield_strength", usual) - usual) > 0.01 * usual:
            self.table.remark(
                row,
                critical(
                    "pipe_inconsistent",
                    f"the yield strength is not that of {name}, and was taken as written.",
                ),
            )
        return name, None

    def _own_steel(self, row: Row, text: str, values: dict[str, float]) -> None:
        if "yield_strength" not in values:
            named = {int(each) for each in re.findall("[0-9]+", text)} & _NAMED_YIELDS
            # Of two numbers, as in `X-80 H-90D`, the lesser is taken.
            if not named:
                raise self.table.fault(
                    row, "grade", "a grade that is not known; give its yield strength in a column"
                )
            values["yield_strength"] = 1e3 * PSI * min(named)
            self.table.remark(
                row,
                critical(
                    "grade_assumed",
                    f"{text} is not a known grade. Its yield strength was taken from its name, as "
                    f"{min(named)} ksi; check that.",
                ),
            )
        if "tensile_strength" not in values:
            values["tensile_strength"] = values["yield_strength"]
            self.table.remark(
                row,
                warning(
                    "tensile_assumed",
                    f"{text} has no tensile strength here, so that was taken as its yield "
                    "strength.",
                ),
            )
