"""Records from drilling a well: leak-off tests, mud weights, and the well's own header."""

import re
from dataclasses import replace
from itertools import groupby
from typing import Any, Literal

import numpy as np
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Facts, Layout, Row
from wellmargin.importers.kinds.profiles import AS_DENSITY, DEPTHS, report_thinning
from wellmargin.importers.kinds.thinning import thin
from wellmargin.importers.options import DensityOptions, Reference, TemperatureOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables.choosing import NoTableError, Source
from wellmargin.importers.tables.depths import Depths, of_a_well, profile_depths, site_of
from wellmargin.importers.tables.headings import Field, plain_name
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import Measured, optional
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.importers.tables.wells import WELL
from wellmargin.quantities.units import GRAVITY

SHOE = Field(
    "shoe",
    "shoe casingdepth settingdepth setdepth setat depthset linerdepth bottom btm base to",
    ("depth",),
    "casing csg section string set setting",
    others="hole test",
    vague="base bottom btm",
    reference="either",
)
LEAK_OFF = Field(
    "leak_off",
    "lot leakoff lotfit fitlot xlot elot fit formationintegrity formationstrength",
    ("density", "pressure"),
    f"{AS_DENSITY} test result gradient pressure shoe downhole",
    others="surface applied depth no number",
    vague="lot fit",
)
TEST_TYPE = Field("test_type", "formationtesttype testtype test lotfit fitlot", doubt="check")
MUD = Field(
    "mud",
    "mudweight muddensity mw mudwt mudd mud fluiddensity",
    ("density",),
    "weight density drilling static",
    others="eqv equivalent emw out type",
    vague="mud",
)
LEAK_OFFS = Wanted(
    (
        SHOE,
        *(replace(each, harmless=f"{each.harmless} test", others="hole") for each in DEPTHS),
        replace(LEAK_OFF, names=f"{LEAK_OFF.names} emw"),
        replace(TEST_TYPE, names=f"{TEST_TYPE.names} type"),
        WELL,
    ),
    needs=(("md", "tvd", "shoe"), ("leak_off",)),
)
MUD_WEIGHTS = Wanted(
    (*DEPTHS, replace(MUD, names=f"{MUD.names} density weight", vague="mud density weight"), WELL),
    needs=(("md", "tvd"), ("mud",)),
)
HEADER = Wanted(
    (
        Field(
            "datum_above_sea",
            "kellybushingelevation kellybushing kb rkb rt datumelevation rotarytable drillfloor",
            ("depth",),
            "elevation elev msl above amsl",
        ),
        Field("water_depth", "waterdepth", ("depth",)),
        Field("ground_above_sea", "groundelevation groundlevel gl", ("depth",), "elevation elev"),
        Field("temperature", "bottomholetemperature bottomholetemp bht bhst", ("temperature",)),
        Field(
            "tvd",
            "finalverticaldepth totalverticaldepth tvd",
            ("depth",),
            "final total td",
            reference="tvd",
        ),
        WELL,
    ),
    needs=(("datum_above_sea", "water_depth"),),
)
# In kg/m3: from a foam to beyond the heaviest mud.
MUD_RANGE = (100.0, 3_500.0)


class LeakOffTest(TypedDict):
    depth: float | dict[str, float]
    density: float | None
    """The equivalent density from the datum, or else the `pressure` at that depth."""
    pressure: float | None
    type: Literal["leak_off", "integrity"] | None
    """An `integrity` test stops before the rock leaks, so it is only a lower bound."""


class LeakOffImport(OfAWell):
    tests: list[LeakOffTest]
    fracture_pressure: list[dict[str, Any]]
    """Ready for a well, between the first test and the last."""


class MudWeightsImport(OfAWell):
    mud_weights: list[dict[str, Any]]
    """The `density` in use when the hole had each `depth`, from the top down."""


class HeaderImport(OfAWell):
    temperature: list[dict[str, Any]] | None
    """The bottom hole temperature, as one row of a table."""


class LeakOffs:
    """The column of tests, in a table of its own or beside a casing programme."""

    def __init__(self, table: FileTable, column: Measured, depth: Depths) -> None:
        self._table, self._column, self._depth = table, column, depth
        if column.dimension == "density" and {depth.datum, column.column.meaning.datum} - {
            "datum",
            None,
        }:
            table.warnings.append(
                critical(
                    "datum_assumed",
                    f"{column.column.heading!r} was taken as a density from the well's datum.",
                )
            )
        if column.dimension == "pressure":
            table.warnings.append(
                critical(
                    "pressure_assumed",
                    f"{column.column.heading!r} was taken as the whole pressure at that depth, "
                    "not as the pressure applied at the surface.",
                )
            )

    def test(self, row: Row, depth: float) -> LeakOffTest | None:
        """None for an empty cell or 0, which stands for no test."""
        table, is_density = self._table, self._column.dimension == "density"
        if not (value := self._column.sample(row, 0, MUD_RANGE[1] if is_density else 2e9)):
            return None
        if (value if is_density else value / (GRAVITY * max(depth, 1))) < 800:
            raise table.fault(row, "leak_off", "too low for rock; is it a surface pressure?")
        said = plain_name(table.text(row, "test_type") or self._column.column.heading)
        leaks, holds = bool(re.search("lot|leak|xlo", said)), bool(re.search("fit|integ", said))
        if holds:
            table.remark(
                row,
                critical(
                    "integrity_test",
                    "an integrity test is only a lower bound on fracture pressure. A kick that is "
                    "limited by the shoe may load the casing more than it allows.",
                ),
            )
        return {
            "depth": self._depth.written(depth),
            "density": table.units.number("density", value) if is_density else None,
            "pressure": None if is_density else table.units.number("pressure", value),
            "type": None if leaks == holds else "leak_off" if leaks else "integrity",
        }


def fracture_table(table: FileTable, tests: list[LeakOffTest]) -> list[Json]:
    """Return one row for each depth. A stronger shoe lets a kick load the casing more."""
    rows = []
    for _, group in groupby(tests, lambda test: test["depth"]):
        repeats = list(group)
        best = max(repeats, key=lambda test: test["density"] or test["pressure"] or 0)
        rows.append({k: v for k, v in best.items() if v is not None and k != "type"})
        if any(test != best for test in repeats):
            table.warnings.append(
                critical(
                    "tests_repeated",
                    "Where a depth was tested more than once, the fracture pressure is the highest "
                    "result. That errs against the pipe, but overstates the kick tolerance.",
                )
            )
    return rows


def shoe_depths(table: FileTable, name: str, asked: Reference | None) -> Depths:
    """Casing is tallied along the hole, so its depths are measured ones unless said otherwise."""
    return Depths(table, name, table.columns[name].meaning.reference or asked or "md")


def import_leak_offs(source: Source, options: DensityOptions) -> LeakOffImport:
    table = FileTable(source, LEAK_OFFS, options)
    if table.columns.keys().isdisjoint(("md", "tvd")):
        depth = shoe_depths(table, "shoe", options.depth_reference)
    else:
        depth = profile_depths(table, options.depth_reference)
        if "shoe" in table.columns:
            table.drop_column("shoe", f"{depth.column.heading!r} gives the depth")
    column = LeakOffs(table, Measured(table, "leak_off", "density_unit"), depth)

    def read(row: Row) -> tuple[float, LeakOffTest]:
        number = table.number(row, "leak_off")
        if not (number and number.value and (test := column.test(row, depth.at(row)))):
            raise LeaveOut("no test")
        if depth.at(row) == 0:
            raise table.fault(row, depth.name, "not the depth of a test")
        return depth.at(row), test

    tests = [test for _, test in sorted((each for _, each in table.each(read)), key=lambda t: t[0])]
    if len(tests) > limits.TABLE_ROWS:
        raise InputError("", f"a well may have {limits.TABLE_ROWS:,} tests")
    fracture = fracture_table(table, tests)
    return {"tests": tests, "fracture_pressure": fracture, **of_a_well(table)}


def import_mud_weights(source: Source, options: DensityOptions) -> MudWeightsImport:
    table = FileTable(source, MUD_WEIGHTS, options)
    depth = profile_depths(table, options.depth_reference)
    mud = Measured(table, "mud", "density_unit")

    def read(row: Row) -> tuple[float, float]:
        if not mud.sample(row, 0, MUD_RANGE[1]):
            raise LeaveOut("no reading")
        return depth.at(row), mud.needed(row, *MUD_RANGE)

    found = sorted((each for _, each in table.each(read)), key=lambda each: each[0])
    if len(found) > limits.TABLE_ROWS:
        depths, densities = np.array(found).T
        kept, error = thin(depths, densities, 1.0, limits.THINNED_ROWS)
        report_thinning(table, "mud_weights", "density", len(found), len(kept), error)
        found = [found[k] for k in kept]
    rows = [
        {"depth": depth.written(d), "density": table.units.number("density", m)} for d, m in found
    ]
    return {"mud_weights": rows, **of_a_well(table)}


def import_header(source: Source, options: TemperatureOptions) -> HeaderImport:
    """One row for each well. In these tables 0 stands for unknown."""
    table = FileTable(source, HEADER, options)
    if len(table.rows) > 1:
        raise question("well", "the table must have one row for the well")
    row, found = table.rows[0], None
    for name, low in (("datum_above_sea", -500), ("water_depth", 0), ("ground_above_sea", -500)):
        if column := optional(table, name, "depth_unit"):
            setattr(table.facts, name, column.sample(row, low, 11_000) or None)
    heat = optional(table, "temperature", "temperature_unit") if "tvd" in table.columns else None
    if heat and (written := table.number(row, "temperature")) and written.value:
        depth = Depths(table, "tvd", "tvd")
        if tvd := depth.below_datum(row):
            temperature = table.units.number("temperature", heat.needed(row, 173.15, 1073.15))
            found = [{"depth": depth.written(tvd), "temperature": temperature}]
    for name in {"tvd", "temperature"} & table.columns.keys() if found is None else ():
        table.drop_column(name, "a bottom hole temperature needs a vertical depth")
    if table.facts.datum_above_sea and site_of(table).datum_elevation is None:
        table.warnings.append(
            warning(
                "height_left_out",
                "The datum's height above sea level was not used, since without a water depth or a "
                "ground elevation its height above the ground is not known.",
            )
        )
    return {"temperature": found, **of_a_well(table)}


def import_any_header(layouts: list[Layout], options: TemperatureOptions) -> HeaderImport:
    """Read a table of headers, or else the heights that a log states above its curves."""
    try:
        return import_header(layouts, options)
    except NoTableError:
        facts = layouts[0].facts if layouts else Facts()
        heights = facts.datum_above_sea, facts.water_depth, facts.ground_above_sea
        if not any(heights[:2]):
            raise
    row = Row(1, [height or "" for height in heights])
    headings = "Datum elevation (m)", "Water depth (m)", "Ground elevation (m)"
    stated = replace(
        layouts[0], rows=lambda: [row], headings=headings, descriptions=(), warnings=[], left_out={}
    )
    return import_header([stated], options.model_copy(update={"depth_unit": None}))
