"""Depths as the well has them: below its datum, and in order."""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TypeVar

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Facts, Row, row_error
from wellmargin.importers.options import Datum, DepthOptions, Reference
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.measures import Measured, quantity_of
from wellmargin.importers.tables.table import FileTable
from wellmargin.importers.tables.wells import squeezed
from wellmargin.quantities.units import Units

T = TypeVar("T")
_ALONG = "true survey hole well corrected driller drillers logger loggers index station borehole"
MD = Field(
    "md",
    "md measureddepth measdepth mdepth depthmd ahd surveydepth measured alonghole depth dept",
    ("depth",),
    _ALONG,
    others="water course delta error diff difference",
    vague="measured",
    reference="md",
)
TVD = Field(
    "tvd",
    "tvd trueverticaldepth verticaldepth depthtvd vertdepth truevertical subsea ss",
    ("depth",),
    _ALONG,
    others="section water delta error diff difference",
    reference="tvd",
)
_LEVELS = {"sea_level": "sea level", "mudline": "the mudline", "ground": "the ground"}


@dataclass(frozen=True)
class Site:
    """The heights that are known, in metres. The first two mean what they do in a well."""

    datum_elevation: float | None
    water_depth: float | None
    datum_above_sea: float | None

    @classmethod
    def of(cls, options: DepthOptions, facts: Facts) -> "Site":
        """A file's height above sea level is the well's `datum_elevation` only offshore."""
        units = Units(options.units)
        elevation, water, ground = (
            quantity_of(getattr(options, name), units, name, "depth", low, high)
            for name, low, high in (
                ("datum_elevation", 0, 5_000),
                ("water_depth", 0, 11_000),
                ("ground_elevation", -500, 5_000),
            )
        )
        water = facts.water_depth if water is None else water
        if ground is None and not water:
            ground = facts.ground_above_sea
        above_sea = facts.datum_above_sea if elevation is None else elevation + (ground or 0)
        if elevation is None and above_sea is not None and (water or ground is not None):
            elevation = max(above_sea - (ground or 0), 0)
        return cls(elevation, water if water is None else max(water, 0), above_sea)

    def depth_of(self, datum: Datum, heading: str) -> float:
        """How far a level is below the well's datum. Asks for the height that is lacking."""
        if datum == "datum":
            return 0.0
        height = self.datum_above_sea if datum == "sea_level" else self.datum_elevation
        lacking = ["datum_elevation"] * (height is None)
        lacking += ["water_depth"] * (datum == "mudline" and self.water_depth is None)
        if height is None or lacking:
            cause = f"{heading!r} is counted from {_LEVELS[datum]}, not from the well's datum"
            raise question(lacking[0], cause, f"set {' and '.join(lacking)}")
        return height + (self.water_depth or 0.0) * (datum == "mudline")


def depth_options(table: FileTable) -> DepthOptions:
    assert isinstance(table.options, DepthOptions)
    return table.options


def site_of(table: FileTable) -> Site:
    return Site.of(depth_options(table), table.facts)


class Depths(Measured):
    """A column of depths down the well, from whichever level."""

    def __init__(
        self,
        table: FileTable,
        name: str,
        reference: Reference,
        stated: str | None = None,
        *,
        shift: float | None = None,
    ) -> None:
        """`shift` is how far the column's level is below the datum, if the caller knows."""
        super().__init__(table, name, "depth_unit", table.facts.depth_unit or stated)
        heading, own = self.column.heading, self.column.meaning.datum
        asked = depth_options(table).depth_datum
        if own and asked and own != asked:
            cause = f"{heading!r} is not counted from the {title_of(asked)}"
            table.contradictions["depth_datum"] = cause
        elif asked and not own:
            table.parameters_needed.add("depth_datum")
        stated_unit = self._unit(table.facts.depth_unit)
        if stated_unit and not self.column.meaning.unit and stated_unit[1] != self.unit:
            table.warnings.append(
                critical(
                    "unit_disagrees",
                    f"The file says that depths are in {stated_unit[1].name}, "
                    f"but {heading!r} was read in {self.unit.name}.",
                )
            )
        if (hint := table.facts.datum_hint) and not (own or asked or table.facts.datums):
            detail = f"the file says {hint!r}, so {heading!r} may not be below the well's datum"
            raise question("depth_datum", detail)
        self.reference = reference
        self.datum: Datum = own or asked or table.facts.datums.get(reference, "datum")
        self.sign = -1 if name == "elevation" else 1
        if name == "elevation":
            self.datum = own or "sea_level"
        elif self.datum == "sea_level" and self._counts_upward():
            self.sign = -1
            table.warnings.append(
                critical(
                    "datum_assumed", f"{heading!r} is negative, so it was read as an elevation."
                )
            )
        self.shift = site_of(table).depth_of(self.datum, heading) if shift is None else shift
        table.read[name] |= {"reference": reference, "datum": self.datum}
        if self.shift and shift is None:
            table.warnings.append(
                warning(
                    "datum_shifted",
                    f"{heading!r} is counted from {_LEVELS[self.datum]}, which was taken to be "
                    f"{table.units.text('depth', self.shift)} below the datum.",
                )
            )

    def _counts_upward(self) -> bool:
        """Onshore a well may start above sea level, so only its greatest depth tells."""
        cells = (self.table.cell_of(row, self.column) for row in self.table.rows)
        read = filter(None, (numbers.read_number(cell, self.table.decimal) for cell in cells))
        values = [each.value for each in read if not numbers.is_null_number(each.value)]
        return bool(values) and -min(values) > max(values) and values[-1] < values[0]

    def _agrees(self, reference: str | None, datum: str | None) -> bool:
        return reference in (None, self.reference) and datum in (None, self.datum)

    def below_datum(self, row: Row) -> float | None:
        """None for an empty cell."""
        if (value := self.si(row)) is None:
            return None
        if not -0.01 <= (depth := self.sign * value + self.shift) <= limits.DEPTH_METRES:
            deepest = self.table.units.text("depth", limits.DEPTH_METRES)
            raise self.table.fault(row, self.name, f"not from the datum down to {deepest}")
        return max(depth, 0.0)

    def at(self, row: Row) -> float:
        if (depth := self.below_datum(row)) is None:
            raise self.table.fault(row, self.name, "not a number")
        return depth

    def written(self, depth: float) -> float | dict[str, float]:
        """As a well has it."""
        number = self.table.units.number("depth", depth)
        return {"tvd": number} if self.reference == "tvd" else number


def profile_depths(table: FileTable, asked: Reference | None) -> Depths:
    """The depths of a table that may have measured or vertical ones, or both."""
    name = asked if asked in table.columns else "tvd" if "tvd" in table.columns else "md"
    assert name is not None
    column = table.columns[name]
    reference = "tvd" if name == "tvd" else column.meaning.reference
    if (settled := reference or asked) is None:
        cause = f"{column.heading!r} may be measured or vertical"
        raise question("depth_reference", cause, "set depth_reference to md or tvd")
    if asked not in (None, settled):
        table.contradictions["depth_reference"] = f"the file has only the {title_of(settled)}"
    if (other := {"md": "tvd", "tvd": "md"}[name]) in table.columns:
        table.drop_column(other, f"{column.heading!r} gives the depth")
    return Depths(table, name, settled)


def packed(values: Iterable[float | None]) -> Sequence[float]:
    """Hold a row's numbers in a third of the memory of a list. None becomes NaN."""
    return array("d", [math.nan if value is None else value for value in values])


def as_table(rows: list[tuple[Row, Sequence[float]]]) -> Array:
    """Return the numbers of these rows as one array, with a row for each."""
    numbers_in_turn = chain.from_iterable(values for _, values in rows)
    return np.fromiter(numbers_in_turn, float).reshape(len(rows), -1)


def in_order(
    table: FileTable, rows: list[tuple[Row, T]], depth: Callable[[T], float], least_step: float
) -> list[tuple[Row, T]]:
    """From the top down. One row out of place is a bad row; more are another well or run."""
    steps = [depth(b[1]) - depth(a[1]) for a, b in pairwise(rows)]
    if sum(step < 0 for step in steps) > 2 * sum(step > 0 for step in steps) and len(rows) > 2:
        rows = rows[::-1]
        table.warnings.append(
            warning("rows_reversed", "The rows run up the well, and were turned over.")
        )
    kept: list[tuple[Row, T]] = []

    def follows(upper: int, lower: tuple[Row, T]) -> bool:
        return len(kept) < -upper or depth(lower[1]) >= depth(kept[upper][1]) + least_step

    for place, each in enumerate(rows):
        if follows(-1, each):
            kept.append(each)
        elif place + 1 == len(rows) or follows(-1, rows[place + 1]):
            fault = row_error(each[0].number, "the depth is not deeper than the row before")
            table.reject(each[0], fault)
        elif len(kept) > 1 and follows(-2, each):
            stray = kept.pop()[0]
            table.reject(stray, row_error(stray.number, "it is deeper than the rows after it"))
            kept.append(each)
        else:
            raise InputError(
                f"/rows/{each[0].number}",
                f"row {each[0].number}: the depths start again. If this is another well or run, "
                "give it a header of its own; if the well climbs, use measured depths",
            )
    table.keep(row for row, _ in kept)
    return kept


def of_a_well(table: FileTable, notes: Iterable[str] = ()) -> OfAWell:
    """What every import that runs down a well answers besides its data."""
    site, units, facts = site_of(table), table.units, table.facts
    for name, used, stated in (
        ("datum's height above sea level", site.datum_above_sea, facts.datum_above_sea),
        ("water depth", site.water_depth, facts.water_depth),
    ):
        if used is not None and stated is not None and abs(used - stated) > 0.1:
            table.warnings.append(
                critical(
                    "height_disagrees",
                    f"The {name} was taken as {units.text('depth', used)}, "
                    f"but the file says {units.text('depth', stated)}.",
                )
            )
    if (site.datum_elevation or 0) > 100 and not site.water_depth:
        table.warnings.append(
            critical(
                "implausible_value",
                "A datum_elevation this high is not a rig's. Onshore it is the height above the "
                "ground, and ground_elevation is the rest.",
            )
        )
    asked = depth_options(table).well
    named = f"{facts.well} {facts.well_number}"
    if (
        asked
        and facts.well
        and "well" not in table.columns
        and squeezed(asked) not in squeezed(named)
    ):
        table.warnings.append(
            critical("other_well", f"The file's well is {facts.well!r}, not {asked!r}.")
        )
    printable = (
        facts.well and "".join(c for c in facts.well if c.isprintable())[: limits.NAME_LENGTH]
    )
    return {
        "well_name": printable or None,
        "datum_elevation": units.optional("depth", site.datum_elevation),
        "water_depth": units.optional("depth", site.water_depth),
        **table.imported(notes),
    }
