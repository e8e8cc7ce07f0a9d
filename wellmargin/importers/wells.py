"""Imports that describe a well: its survey, and its pore and fracture pressures."""

import math
from typing import Any, Literal

import numpy as np
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.results import Answer, answer
from wellmargin.errors import InputError
from wellmargin.importers.headers import Field, plain_name
from wellmargin.importers.measures import Measured
from wellmargin.importers.table import FileTable, HowRead, Options, row_error
from wellmargin.quantities.units import Units
from wellmargin.well.trajectory import ReversalError, Trajectory

_MD = (
    "md",
    "measureddepth",
    "measdepth",
    "mdepth",
    "depthmd",
    "mdrkb",
    "mdkb",
    "ahd",
    "surveydepth",
    "measured",
)
_DEPTH = ("depth", "dept")
_TVD = ("tvd", "trueverticaldepth", "verticaldepth", "tvdrkb", "tvdkb", "depthtvd", "vertdepth")
_SURVEY = (
    Field("md", _MD + _DEPTH, required=True),
    Field(
        "inclination",
        (
            "inclination",
            "inc",
            "incl",
            "devi",
            "dev",
            "deviation",
            "inclin",
            "holeangle",
            "inclangle",
            "drift",
            "angle",
        ),
        required=True,
    ),
    Field(
        "azimuth",
        (
            *(
                "azimuth",
                "azi",
                "azim",
                "az",
                "azm",
                "azimuthgrid",
                "gridazimuth",
                "azigrid",
                "azimgn",
            ),
            *("azimuthtrue", "trueazimuth", "azitrue", "azimtn", "hazi", "direction"),
        ),
        required=True,
    ),
    Field("tvd", _TVD),
)
_PRESSURES = (
    Field("tvd", _TVD),
    Field("md", _MD + _DEPTH),
    Field(
        "pore_pressure",
        (
            "porepressure",
            "pore",
            "pp",
            "poregradient",
            "porepressuregradient",
            "formationpressure",
            "ppg",
        ),
    ),
    Field(
        "fracture_pressure",
        (
            "fracturepressure",
            "fracture",
            "fracturegradient",
            "fracgradient",
            "fracpressure",
            "frac",
            "fg",
            "fp",
        ),
    ),
)
# In metres, and as a share of depth: more than rounding explains.
_TVD_TOLERANCE, _TVD_SHARE = 0.5, 2e-4
_SEVERE_DOGLEG = math.radians(20) / 30


class Imported(Answer):
    read: HowRead


class TrajectoryStation(TypedDict):
    md: float
    inclination: float
    azimuth: float


class Station(TrajectoryStation):
    tvd: float
    north: float
    east: float
    dogleg: float


class SurveyImport(Imported):
    trajectory: list[TrajectoryStation]
    """Ready for a well."""
    stations: list[Station]


class PressuresImport(Imported):
    """Each table is ready for a well."""

    pore_pressure: list[dict[str, Any]] | None
    fracture_pressure: list[dict[str, Any]] | None


def imported(table: FileTable, units: Units, most_rows: int) -> Imported:
    """What every import answers besides its data. It refuses a table of over `most_rows`."""
    if len(table.rows) > most_rows:
        raise InputError("", f"the table may have {most_rows:,} rows")
    return {"read": table.how_read(), **answer(units.names(), table.warnings)}


def import_survey(
    data: bytes, options: Options, units: Units, depth_unit: str | None, angle_unit: str | None
) -> SurveyImport:
    """A directional survey as a trajectory, checked against the file's own vertical depths."""
    table = FileTable(data, _SURVEY, options)
    imported(table, units, limits.SURVEY_STATIONS)
    tvd_unit = table.columns["tvd"].unit if "tvd" in table.columns else ""
    depth = Measured(table, "md", ["depth"], "depth_unit", depth_unit, tvd_unit)
    lean, turn = (
        Measured(table, name, ["angle"], "angle_unit", angle_unit, "deg")
        for name in ("inclination", "azimuth")
    )
    points: dict[int, tuple[float, float, float]] = {}
    above = None
    for row in table.rows:
        inclination = lean.within(row, 0, math.pi) or 0.0
        # A vertical hole has no direction, and files often leave it out.
        blank = inclination == 0 and not table.text(row, "azimuth")
        azimuth = 0.0 if blank else turn.within(row, -2 * math.pi, 2 * math.pi) or 0.0
        point = depth.within(row, 0, limits.DEPTH_METRES) or 0.0, inclination, azimuth
        if point == above:
            table.warnings.append(
                f"Row {row.number} repeats the station before it, and counts once."
            )
            continue
        if above and point[0] <= above[0] + 1e-6:
            raise row_error(row.number, "the measured depth is not deeper than the row before")
        points[row.number] = above = point
    md, inclinations, azimuths = zip(*points.values(), strict=True)
    try:
        path = Trajectory(md, inclinations, azimuths)
    except ReversalError as error:
        raise row_error(list(points)[max(error.station, 0)], str(error)) from None
    depths = np.array(md)
    north, east, tvd = (path.coordinate(axis, depths) for axis in range(3))
    dogleg = np.broadcast_to(path.curvature(depths - 1e-7), depths.shape)
    if md[0] > 0:
        table.warnings.append(
            "The first station is below the datum, and is tied in to a vertical one there."
        )
    if dogleg.max() > _SEVERE_DOGLEG:
        row_number = list(points)[int(dogleg.argmax())]
        table.warnings.append(
            f"Row {row_number} makes a dogleg of {units.text('dogleg', dogleg.max())}; check it."
        )
    if "tvd" in table.columns:
        _compare_tvd(table, depth.unit.name, dict(zip(points, tvd.tolist(), strict=True)), units)
    trajectory: list[TrajectoryStation] = [
        {
            "md": units.number("depth", d),
            "inclination": units.number("angle", i),
            "azimuth": units.number("angle", a),
        }
        for d, i, a in points.values()
    ]
    stations: list[Station] = [
        {
            **station,
            "tvd": round(units.number("depth", tvd[k]), 4),
            "north": round(units.number("depth", north[k]), 4),
            "east": round(units.number("depth", east[k]), 4),
            "dogleg": round(units.number("dogleg", dogleg[k]), 4),
        }
        for k, station in enumerate(trajectory)
    ]
    return {
        "trajectory": trajectory,
        "stations": stations,
        **imported(table, units, limits.SURVEY_STATIONS),
    }


def _compare_tvd(table: FileTable, depth_unit: str, ours: dict[int, float], units: Units) -> None:
    """The file's own TVD is only a check, so a fault in it is a warning."""
    try:
        column = Measured(table, "tvd", ["depth"], "depth_unit", None, depth_unit)
        theirs = {
            row.number: tvd
            for row in table.rows
            if row.number in ours and (tvd := column.si(row)) is not None
        }
    except InputError as error:
        table.warnings.append(f"The file's TVD could not be checked: {error.faults[0]['detail']}.")
        return
    gaps = {row: abs(tvd - ours[row]) for row, tvd in theirs.items()}
    if any(gap > _TVD_TOLERANCE + _TVD_SHARE * abs(ours[row]) for row, gap in gaps.items()):
        row = max(gaps, key=gaps.__getitem__)
        table.warnings.append(
            f"The file's TVD differs from minimum curvature by {units.text('depth', gaps[row])} "
            f"at row {row}. "
            "It may have another datum, unit or tie-in."
        )


def import_pressures(
    data: bytes,
    options: Options,
    units: Units,
    depth_unit: str | None,
    pressure_unit: str | None,
    depth_reference: Literal["md", "tvd"] | None,
) -> PressuresImport:
    """Pore and fracture columns as a well's profiles, by vertical depth if the file has it."""
    table = FileTable(data, _PRESSURES, options)
    name = (
        depth_reference
        if depth_reference in table.columns
        else "tvd"
        if "tvd" in table.columns
        else "md"
    )
    profiles = [each for each in ("pore_pressure", "fracture_pressure") if each in table.columns]
    if name not in table.columns or not profiles:
        raise InputError(
            "/query/column",
            "a depth and a pore or fracture column are needed; set column=NAME:HEADING",
        )
    assert name is not None
    column = table.columns[name]
    said = plain_name(column.heading + column.unit)
    reference = (
        "tvd"
        if name == "tvd" or "tvd" in said
        else "md"
        if "md" in said or "meas" in said
        else None
    )
    if not (reference or depth_reference):
        raise InputError(
            "/query/depth_reference",
            f"{column.heading!r} may be measured or vertical; set depth_reference to md or tvd",
        )
    if reference and depth_reference not in (None, reference):
        raise InputError("/query/depth_reference", f"the file has only {reference}")
    depth = Measured(table, name, ["depth"], "depth_unit", depth_unit)
    found: dict[str, list[dict[str, Any]]] = {}
    for profile in profiles:
        values, above = (
            Measured(table, profile, ["pressure", "density"], "pressure_unit", pressure_unit),
            0.0,
        )
        for row in table.rows:
            at = depth.within(row, 0, limits.DEPTH_METRES)
            if at is None or at < above:
                raise row_error(row.number, "the depth is missing, or is above the row before")
            above, written = at, units.number("depth", at)
            value = values.within(row, 0, 2e9 if values.kind == "pressure" else 5000)
            if value is not None:
                place = {"tvd": written} if (reference or depth_reference) == "tvd" else written
                found.setdefault(profile, []).append(
                    {"depth": place, values.kind: units.number(values.kind, value)}
                )
            elif not any(table.text(row, each) for each in profiles):
                raise row_error(row.number, "it has a depth but no pressure")
    return {
        "pore_pressure": found.get("pore_pressure"),
        "fracture_pressure": found.get("fracture_pressure"),
        **imported(table, units, limits.TABLE_ROWS),
    }
