"""Profiles down a well: pore and fracture pressures, and temperatures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, Json
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Row
from wellmargin.importers.kinds.thinning import thin
from wellmargin.importers.options import PressureOptions, TemperatureOptions, WellOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.choosing import NoTableError, Source
from wellmargin.importers.tables.depths import (
    MD,
    TVD,
    Depths,
    as_table,
    in_order,
    of_a_well,
    packed,
    profile_depths,
    site_of,
)
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import Measured, optional
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.importers.tables.wells import WELL
from wellmargin.quantities.units import GRAVITY, Kind

DEPTHS = (replace(TVD, doubt="check"), replace(MD, doubt="check"))
AS_DENSITY = "emw emd eqv eq equiv equivalent mudweight mw mud density"
_PRESSURE = (
    f"{AS_DENSITY} pressure pressures press pres gradient grad formation predicted estimated est "
    "expected prognosed mostlikely basecase base p50"
)
PRESSURES = Wanted(
    (
        *DEPTHS,
        Field(
            "fracture_pressure",
            "fracturepressure fracture fracturegradient fracgradient fracpressure frac fg fp "
            "fracturing pfrac",
            ("pressure", "density"),
            _PRESSURE,
        ),
        Field(
            "pore_pressure",
            "porepressure pore pp poregradient porepressuregradient formationpressure ppg ppore "
            "ppres",
            ("pressure", "density"),
            _PRESSURE,
            vague="ppg",
        ),
        WELL,
    ),
    needs=(("md", "tvd"), ("pore_pressure", "fracture_pressure")),
    by_depth=True,
)
# For a table of one profile, whose heading need not say which that is.
_ONE_PROFILE = {
    field.name.removesuffix("_pressure"): replace(
        PRESSURES,
        fields=(*DEPTHS, replace(field, names="pressure density gradient emw"), WELL),
        needs=(("md", "tvd"), (field.name,)),
    )
    for field in PRESSURES.fields
    if field.name.endswith("_pressure")
}
TEMPERATURES = Wanted(
    (
        *DEPTHS,
        Field(
            "temperature",
            "temperature temp bhst ftemp gtem t",
            ("temperature",),
            "formation static undisturbed geothermal geostatic earth rock corrected virgin",
            others="gradient",
        ),
        WELL,
    ),
    needs=(("md", "tvd"), ("temperature",)),
    by_depth=True,
)
_RANGES: dict[str, tuple[float, float]] = {
    "pressure": (0, 2e9),
    "density": (0, 5_000),
    "temperature": (173.15, 1073.15),
}
# A thinned log stays within this share of its span.
_THINNED_TO = 1e-3
# From this depth in metres, the height of the datum no longer distorts an equivalent density.
_DEEP = 300.0


class PressuresImport(OfAWell):
    """Each table is ready for a well."""

    pore_pressure: list[dict[str, Any]] | None
    fracture_pressure: list[dict[str, Any]] | None


class TemperaturesImport(OfAWell):
    temperature: list[dict[str, Any]]
    """Ready for a well or a load case."""


class _Curve(NamedTuple):
    """In SI."""

    kind: Kind
    depths: Array
    values: Array

    @property
    def pressures(self) -> Array:
        return self.values * GRAVITY * self.depths if self.kind == "density" else self.values


def _curves(table: FileTable, depth: Depths, columns: list[Measured]) -> dict[str, _Curve]:
    """Each column without its gaps."""

    def read(row: Row) -> Sequence[float]:
        values = [each.sample(row, *_RANGES[each.dimension]) for each in columns]
        at = table.number(row, depth.name)
        if 0 in values and depth.at(row) > _DEEP and columns[0].dimension != "temperature":
            # So deep, it can only stand for no value.
            values = [each or None for each in values]
        if values.count(None) == len(values) or (at and numbers.is_null_number(at.value)):
            raise LeaveOut("no reading")
        return packed((depth.at(row), *values))

    count = len(table.rows)
    found = as_table(in_order(table, table.each(read), lambda values: values[0], 0.0))
    curves = {}
    for k, column in enumerate(columns, 1):
        pairs = found[~np.isnan(found[:, k])][:, [0, k]]
        if len(pairs):
            kind: Any = column.dimension
            curves[column.name] = _Curve(kind, *pairs.T)
        if len(pairs) < count and table.layout.format != "edm":
            table.warnings.append(
                critical(
                    "gap_bridged",
                    f"{column.column.heading!r} has no value in {count - len(pairs):,} of "
                    f"{count:,} rows. A gap between two values is bridged by a straight line.",
                )
            )
        if len(pairs) == 1:
            table.warnings.append(
                warning(
                    "too_few_values", f"{column.column.heading!r} has one value; a table needs two."
                )
            )
    return curves


def report_thinning(
    table: FileTable, name: str, kind: Kind, samples: int, kept: int, error: float
) -> None:
    """`error` is in SI."""
    unit = table.units[kind]
    error /= unit.scale
    table.thinned[name] = {
        "samples": samples,
        "kept": kept,
        "greatest_error": error,
        "unit": unit.name,
    }
    table.warnings.append(
        warning(
            "thinned",
            f"{samples:,} samples of {name} were thinned to {kept:,}, keeping the least and the "
            f"greatest. None is further than {error:.3g} {unit.name} from the result.",
        )
    )


def _rows(table: FileTable, depth: Depths, name: str, curve: _Curve) -> list[Json]:
    kept = list(range(len(curve.depths)))
    if len(kept) > limits.TABLE_ROWS:
        # Between two rows of density a well interpolates the pressure.
        weights = 1 / (GRAVITY * np.maximum(curve.depths, 1e-9)) if curve.kind == "density" else 1
        tolerance = _THINNED_TO * max(np.ptp(curve.values), 1e-3 * curve.values.max())
        kept, error = thin(curve.depths, curve.pressures, tolerance, limits.THINNED_ROWS, weights)
        report_thinning(table, name, curve.kind, len(curve.depths), len(kept), error)
    return [
        {
            "depth": depth.written(curve.depths[k]),
            curve.kind: table.units.number(curve.kind, curve.values[k]),
        }
        for k in kept
    ]


def _pressure_table(source: Source, options: PressureOptions) -> FileTable:
    try:
        return FileTable(source, PRESSURES, options)
    except NoTableError as error:
        # Among a whole well's files, a bare density is the mud's.
        if isinstance(options, WellOptions) or any("pressure:" in c for c in options.column):
            raise
        try:
            table = FileTable(source, _ONE_PROFILE[options.profile or "pore"], options)
        except NoTableError:
            raise error from None
    if options.profile is None:
        cause = (
            f"{table.columns['pore_pressure'].heading!r} may be the pore or the fracture pressure"
        )
        raise question("profile", cause, "set profile to pore or fracture")
    return table


def import_pressures(source: Source, options: PressureOptions) -> PressuresImport:
    """Pore and fracture columns as a well's profiles, by vertical depth if the file has it."""
    table = _pressure_table(source, options)
    depth = profile_depths(table, options.depth_reference)
    names = ("pore_pressure", "fracture_pressure")
    columns = list(filter(None, (optional(table, name, "pressure_unit") for name in names)))
    tops = {each.name: _column_top(table, depth, each, options) for each in columns}
    curves = _curves(table, depth, columns)
    for name, curve in curves.items():
        if top := tops[name]:
            below = np.maximum(curve.depths - top, 0)
            curves[name] = _Curve("pressure", curve.depths, curve.values * GRAVITY * below)
    _check_pressures(table, curves)
    pore, fracture = (_rows(table, depth, n, curves[n]) if n in curves else None for n in names)
    return {"pore_pressure": pore, "fracture_pressure": fracture, **of_a_well(table)}


def _column_top(
    table: FileTable, depth: Depths, column: Measured, options: PressureOptions
) -> float:
    """How far below the datum the fluid column of an equivalent density starts."""
    if column.dimension != "density":
        return 0.0
    heading = column.column.heading
    top = column.column.meaning.datum or options.density_from
    if top is None and depth.datum != "datum":
        raise question(
            "density_from",
            f"the depths are not below the datum, so {heading!r} may be counted from either level",
            "set density_from to datum, sea_level or ground",
        )
    if top in (None, "datum"):
        return 0.0
    if top == "mudline" or depth.reference != "tvd":
        raise InputError(
            "/query/column",
            f"{heading!r} is not counted from the datum. That can be converted only from sea "
            "level or the ground, and by vertical depth; give pressures instead",
        )
    assert top is not None
    table.read[column.name]["datum"] = top
    return site_of(table).depth_of(top, heading)


def _check_pressures(table: FileTable, curves: dict[str, _Curve]) -> None:
    text = table.units.text
    for name, curve in curves.items():
        deep = curve.depths > _DEEP
        densities = curve.pressures[deep] / (GRAVITY * curve.depths[deep])
        for k in np.flatnonzero((densities < 200) | (densities > 3_000))[:1]:
            table.warnings.append(
                critical(
                    "implausible_value",
                    f"At {text('depth', curve.depths[deep][k])} the {name.replace('_', ' ')} is "
                    f"that of {text('density', densities[k])}, which rock hardly has; check the "
                    "units.",
                )
            )
    if len(curves) == 2:
        pore, fracture = curves["pore_pressure"], curves["fracture_pressure"]
        depths = np.union1d(pore.depths, fracture.depths)
        held = (np.interp(depths, c.depths, c.pressures, np.nan, np.nan) for c in (pore, fracture))
        if (above := depths[np.subtract(*held) > 1e3]).size:
            table.warnings.append(
                critical(
                    "implausible_value",
                    f"Pore pressure is above fracture pressure from {text('depth', above[0])} to "
                    f"{text('depth', above[-1])}. Are the columns swapped, or in other units?",
                )
            )


def import_temperatures(source: Source, options: TemperatureOptions) -> TemperaturesImport:
    table = FileTable(source, TEMPERATURES, options)
    depth = profile_depths(table, options.depth_reference)
    curve = _curves(table, depth, [Measured(table, "temperature", "temperature_unit")])[
        "temperature"
    ]
    if (span := np.ptp(curve.depths)) > _DEEP:
        gradient = (curve.values[-1] - curve.values[0]) / span
        if not 0.005 < gradient < 0.1:
            table.warnings.append(
                critical(
                    "implausible_value",
                    f"The mean gradient is {table.units.text('temperature_gradient', gradient)}, "
                    "which is unusual for undisturbed rock; check the units.",
                )
            )
    return {"temperature": _rows(table, depth, "temperature", curve), **of_a_well(table)}
