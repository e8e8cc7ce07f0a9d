"""A mill's file as the `measurements` of a statistics fit, one for each joint."""

from dataclasses import replace

import numpy as np

from wellmargin import limits
from wellmargin.diagnostics import critical
from wellmargin.errors import InputError
from wellmargin.importers.answers import Imported
from wellmargin.importers.formats.layout import Layout, Row, row_error
from wellmargin.importers.kinds.pipe_columns import OD, TENSILE_NAMES, WALL, YIELD_NAMES
from wellmargin.importers.options import SteelOptions
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import optional, plain_number
from wellmargin.importers.tables.table import FileTable
from wellmargin.pipe.properties import MEASURES

_SPECIFIED = (
    "specified spec nominal nom required req ordered target limit tolerance tol min minimum max "
    "maximum std sd stdev ratio smys smts"
)
_FIELDS = [
    replace(
        each,
        harmless=f"{each.harmless} pipe body mean average avg test tested result",
        others=f"{each.others} {_SPECIFIED}",
        preferred="actual measured meas act",
    )
    for each in (
        OD,
        WALL,
        Field(
            "yield_strength",
            f"{YIELD_NAMES} rt05 rp02 reh re rt rp smys",
            ("stress",),
            "strength stress 02% 05% offset eul proof",
        ),
        Field("tensile_strength", f"{TENSILE_NAMES} rm smts", ("stress",), "strength stress"),
        Field("ovality", "ovality ov", ("percent",)),
        Field("eccentricity", "eccentricity ecc ec", ("percent",), "wall"),
        Field("residual_stress", "residualstress rs", ("percent",), "yield ys fy"),
    )
]
_WANTED = Wanted(
    _FIELDS, needs=([field.name for field in _FIELDS],), has_statistics=True, describes_pipe=True
)
_PARAMETERS = {"diameter": "diameter_unit", "wall": "wall_unit", "stress": "stress_unit"}
# No joint of one order is this many times the median, or this many times less.
_STRAY = {"od": 1.1, "wall": 1.6, "yield_strength": 1.6, "tensile_strength": 1.6}


class MeasurementsImport(Imported):
    measurements: list[dict[str, float]]
    """Ready for fitting statistics."""


def import_measurements(layouts: list[Layout], options: SteelOptions) -> MeasurementsImport:
    table = FileTable(layouts, _WANTED, options)
    if len(table.rows) > limits.MEASUREMENTS:
        raise InputError("", f"the table may have {limits.MEASUREMENTS:,} rows")
    fallbacks = {"wall": options.diameter_unit, "percent": "%"}
    columns = {
        name: column
        for name in list(table.columns)
        if (kind := MEASURES[name].kind) != "number"
        and (
            column := optional(
                table, name, _PARAMETERS.get(kind, "share_unit"), fallbacks.get(kind)
            )
        )
    }
    share = table.columns.get("residual_stress")
    percent = (
        optional(table, "residual_stress", "share_unit") if share and share.meaning.unit else None
    )

    def residual_stress(row: Row) -> float | None:
        if percent is None:
            return plain_number(table, row, "residual_stress")
        return None if (value := percent.si(row)) is None else value / 100

    def read(row: Row) -> dict[str, float]:
        found = {n: c.within(row, MEASURES[n].low, MEASURES[n].high) for n, c in columns.items()}
        values = {name: value for name, value in found.items() if value is not None}
        if (ratio := residual_stress(row)) is not None:
            if abs(ratio) > 1:
                raise row_error(row.number, "residual stress must be given as a share of yield")
            values["residual_stress"] = ratio
        if not values:
            raise row_error(row.number, "it holds no value")
        if values.get("tensile_strength", np.inf) < values.get("yield_strength", 0):
            raise row_error(row.number, "the tensile strength is less than the yield strength")
        return values

    joints = _without_strays(table, table.each(read))
    _check(table, joints)
    written = [
        {name: table.units.number(MEASURES[name].kind, value) for name, value in each.items()}
        for each in joints
    ]
    return {"measurements": written, **table.imported()}


def _without_strays(
    table: FileTable, found: list[tuple[Row, dict[str, float]]]
) -> list[dict[str, float]]:
    """Such as a standard deviation with no label, or a joint of another size."""
    stray = set()
    for name, factor in _STRAY.items():
        held = [(row, each[name]) for row, each in found if name in each]
        median = float(np.median([value for _, value in held])) if len(held) > 2 else 0.0
        for row, value in held if median else ():
            if not median / factor < value < median * factor:
                table.reject(row, table.fault(row, name, "too far from the other joints"))
                stray.add(row.number)
    table.keep(row for row, _ in found if row.number not in stray)
    return [each for row, each in found if row.number not in stray]


def _check(table: FileTable, joints: list[dict[str, float]]) -> None:
    columns = {
        name: np.array([each.get(name, np.nan) for each in joints]) for name in table.columns
    }
    for name, values in columns.items():
        heading, held = table.columns[name].heading, values[~np.isnan(values)]
        if len(held) > 2 and np.ptp(held) == 0:
            table.warnings.append(
                critical(
                    "implausible_value", f"{heading!r} never varies. Is it specified, not measured?"
                )
            )
    varying = [each for each in columns.values() if not np.isnan(each).any() and np.ptp(each)]
    at_mean = (abs(each[-1] - each[:-1].mean()) < 0.02 * each[:-1].std() for each in varying)
    if len(joints) > 4 and len(varying) > 1 and all(at_mean):
        table.remark(
            table.rows[-1],
            critical("implausible_value", "it is the mean of the rows above. Is it a joint?"),
        )
