"""A directional survey as a trajectory, checked against the file's own vertical depths."""

import math
from dataclasses import replace

import numpy as np
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import row_error
from wellmargin.importers.kinds import paths
from wellmargin.importers.kinds.angles import SEXAGESIMAL
from wellmargin.importers.kinds.paths import Point
from wellmargin.importers.kinds.stations import (
    TVD_TOLERANCE,
    Stations,
    from_angles,
    from_coordinates,
)
from wellmargin.importers.kinds.thinning import thin
from wellmargin.importers.options import SurveyOptions
from wellmargin.importers.questions import of_file, question
from wellmargin.importers.tables.choosing import Source
from wellmargin.importers.tables.depths import MD, TVD, of_a_well
from wellmargin.importers.tables.headings import Field, plain_name
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import given_quantity
from wellmargin.importers.tables.table import FileTable
from wellmargin.importers.tables.wells import WELL
from wellmargin.quantities.units import Units
from wellmargin.well.trajectory import ReversalError

_OFFSET = "offset local coord coordinate coordinates location displacement disp departure"
_MAP = "map utm grid"
WANTED = Wanted(
    (
        MD,
        Field(
            "inclination",
            "inclination inc incl devi dev deviation inclin holeangle inclangle drift angle sdev "
            "hdev dip",
            ("angle",),
            "hole borehole survey well corrected final measured meas fromvertical",
            others="azimuth azi direction dogleg build turn rate magnetic toolface",
            vague="angle dip drift dev",
        ),
        Field(
            "azimuth",
            "azimuth azi azim az azm azimuthgrid gridazimuth azigrid azimgn azimuthtrue "
            "trueazimuth azitrue azimtn hazi direction dir bearing",
            ("angle",),
            "hole borehole survey well corrected final measured meas drift angle grid true "
            "magnetic mag north from n t g tn gn",
            others="closure section toolface",
            vague="direction dir",
        ),
        Field("quadrant", "quadrant quad", harmless="bearing direction dir", doubt="check"),
        # These are told by their letters, since offsets have the same headings.
        Field("north_south", ""),
        Field("east_west", ""),
        *SEXAGESIMAL,
        replace(TVD, doubt="check"),
        Field("elevation", "elevation elev z", ("depth",), _OFFSET, reference="tvd", doubt="check"),
        Field(
            "north",
            "ns north northsouth dy northing y",
            ("depth",),
            f"{_OFFSET} {_MAP}",
            doubt="check",
        ),
        Field(
            "east", "ew east eastwest dx easting x", ("depth",), f"{_OFFSET} {_MAP}", doubt="check"
        ),
        WELL,
    ),
    needs=(("md", "tvd", "elevation"), ("inclination", "north")),
    by_depth=True,
    usual=("md", "inclination", "azimuth"),
)
# As a share of depth, beside TVD_TOLERANCE.
_TVD_SHARE = 2e-4
_SEVERE_DOGLEG = math.radians(20) / 30
_THINNED_TO = math.radians(0.01)
_ABOVE_THE_FIRST = "The first station is below the datum"


class TrajectoryStation(TypedDict):
    md: float
    inclination: float
    azimuth: float


class Station(TrajectoryStation):
    tvd: float
    north: float
    east: float
    dogleg: float


class TieIn(TypedDict):
    md: float
    tvd: float | None
    """As the file or `tie_in_tvd` gives it."""


class SurveyImport(OfAWell):
    trajectory: list[TrajectoryStation]
    """Ready for a well."""
    stations: list[Station]
    tie_in: TieIn | None
    """Where the file's stations start, if that is below the datum and no parent was joined."""


def import_survey(source: Source, options: SurveyOptions) -> SurveyImport:
    table = FileTable(source, WANTED, options)
    units, stations = table.units, _stations(table)
    points, tie_in = stations.points, None
    given_tvd = given_quantity(table, "tie_in_tvd", "depth", 0, limits.DEPTH_METRES)
    if given_tvd is not None and (options.parent or points[0].md == 0):
        raise InputError("/query/tie_in_tvd", "is only for a survey that starts below the datum")
    if options.parent:
        above = FileTable(source, WANTED, options.model_copy(update={"well": options.parent}))
        points = joined(_stations(above).points, points, "/query/parent")
        table.warnings += [of_file(options.parent, said) for said in above.diagnostics()]
    elif points[0].md > 0:
        stated = None if np.isnan(stations.tvd[0]) else float(stations.tvd[0])
        tvd = stated if given_tvd is None else given_tvd
        tie_in = TieIn(md=units.number("depth", points[0].md), tvd=units.optional("depth", tvd))
        points = _tied_in(table, points, tvd, is_given=given_tvd is not None)
    depths, doglegs = _depths_and_doglegs(points, stations)
    own = slice(-len(stations.points), None)
    _check(table, stations, depths[own], doglegs[own])
    if len(points) > limits.SURVEY_STATIONS:
        points = _thinned(table, points, depths)
    listed = stations_of(points, units)
    return {
        "trajectory": trajectory_of(listed),
        "stations": listed,
        "tie_in": tie_in,
        **of_a_well(table),
    }


def _stations(table: FileTable) -> Stations:
    by_angles = "inclination" in table.columns and (
        "md" in table.columns or "north" not in table.columns
    )
    return from_angles(table) if by_angles else from_coordinates(table)


def joined(parent: list[Point], sidetrack: list[Point], pointer: str) -> list[Point]:
    if not parent[0].md < sidetrack[0].md <= parent[-1].md + 100:
        raise InputError(pointer, "one survey must start on the other's path, below its top")
    return paths.spliced(parent, sidetrack)


def _depths_and_doglegs(points: list[Point], stations: Stations) -> tuple[Array, Array]:
    try:
        return paths.depths_and_doglegs(points)
    except ReversalError as error:
        own = max(error.station - len(points) + len(stations.points), 0)
        raise row_error(stations.rows[own].number, str(error)) from None


def _differs(theirs: Array, ours: Array) -> Array:
    return abs(theirs - ours) > TVD_TOLERANCE + _TVD_SHARE * abs(ours)


def _tied_in(
    table: FileTable, points: list[Point], tvd: float | None, *, is_given: bool
) -> list[Point]:
    """Under a vertical first station, a vertical depth that is less is likelier another datum."""
    first, text = points[0], table.units.text
    arc = first.md * float(np.sinc(first.inclination / math.pi))
    is_sidetrack = is_given or first.inclination > math.radians(2)
    if tvd is not None and is_sidetrack and _differs(tvd, arc):
        if above := paths.points_above(first, tvd):
            table.warnings.append(
                critical(
                    "tied_in",
                    f"{_ABOVE_THE_FIRST}. The path above {text('depth', first.md)} is made up, to "
                    "arrive at its vertical depth; join the parent's survey for loads up there.",
                )
            )
            return above + points
        if is_given:
            raise InputError("/query/tie_in_tvd", "no path from the datum arrives at that depth")
    doubt = first.md * (1 - math.cos(first.inclination))
    risk = (
        f" If this is a sidetrack, vertical depths may be wrong by {text('depth', round(doubt))} "
        "or more; set tie_in_tvd, or join the parent's survey."
    )
    table.warnings.append(
        critical(
            "tied_in",
            f"{_ABOVE_THE_FIRST}, and is tied in to a vertical one there."
            + risk * (tvd is None and doubt > 1),
        )
    )
    return points


def _check(table: FileTable, stations: Stations, ours: Array, dogleg: Array) -> None:
    units, rows = table.units, stations.rows
    _, inclination, azimuth = paths.columns_of(stations.points)
    stated = np.count_nonzero(~np.isnan(stations.tvd))
    gaps, disagrees = np.abs(stations.tvd - ours), np.count_nonzero(_differs(stations.tvd, ours))
    if disagrees or not stated:
        _refuse_doubtful_angles(table, stations, np.degrees(inclination), np.degrees(azimuth))
    if disagrees:
        worst = int(np.nanargmax(gaps))
        table.warnings.append(
            critical(
                "tvd_disagrees",
                "The file's TVD differs from minimum curvature by "
                f"{units.text('depth', gaps[worst])} at row {rows[worst].number}, and in "
                f"{disagrees:,} of {stated:,} rows in all. It may have another datum, unit or "
                "tie-in.",
            )
        )
    if dogleg.max() > _SEVERE_DOGLEG:
        table.warnings.append(
            critical(
                "implausible_value",
                f"Row {rows[int(dogleg.argmax())].number} makes a dogleg of "
                f"{units.text('dogleg', dogleg.max())}; check it.",
            )
        )
    if inclination.max() > math.radians(120):
        table.warnings.append(
            critical(
                "implausible_value", "The well climbs steeply. Are inclination and azimuth swapped?"
            )
        )


def _refuse_doubtful_angles(
    table: FileTable, stations: Stations, inclination: np.ndarray, azimuth: np.ndarray
) -> None:
    """For angles, in degrees, that no vertical depth bears out."""
    if (column := table.columns.get("inclination")) is None:
        return
    small = inclination.max() <= 2.1 and np.abs(azimuth).max() <= 6.3
    if stations.degrees_assumed and small and np.any(np.abs(azimuth - azimuth.round()) > 1e-6):
        raise question("angle_unit", "the angles are all small enough to be radians")
    vouched = table.is_chosen("inclination")
    if plain_name(column.heading).startswith("dip") and inclination[0] > 30 and not vouched:
        raise question(
            "column",
            f"{column.heading!r} seems to be counted from the horizontal",
            f"if it is from the vertical, set column=inclination:{column.heading}",
            field="inclination",
        )


def _thinned(table: FileTable, points: list[Point], tvd: Array) -> list[Point]:
    md = np.array([each.md for each in points])
    kept, error = thin(md, paths.tangents_of(points), _THINNED_TO, limits.THINNED_ROWS)
    fewer = [points[k] for k in kept]
    moved = float(np.abs(paths.path_through(fewer).tvd(md) - tvd).max())
    degrees = math.degrees(error)
    table.thinned["trajectory"] = {
        "samples": len(md),
        "kept": len(kept),
        "greatest_error": degrees,
        "unit": "deg",
    }
    table.warnings.append(
        warning(
            "thinned",
            f"{len(md):,} stations were thinned to {len(kept):,}. That changes no direction by "
            f"over {degrees:.2g}°, and no vertical depth by over "
            f"{table.units.text('depth', round(moved, 3) + 1e-3)}.",
        )
    )
    return fewer


def stations_of(points: list[Point], units: Units) -> list[Station]:
    path, md = paths.path_through(points), np.array([each.md for each in points])
    north, east, tvd = (path.coordinate(axis, md) for axis in range(3))
    dogleg = np.broadcast_to(path.curvature(md - 1e-7), md.shape)
    return [
        {
            "md": units.number("depth", point.md),
            "inclination": units.number("angle", point.inclination),
            "azimuth": units.number("angle", point.azimuth),
            "tvd": round(units.number("depth", tvd[k]), 4),
            "north": round(units.number("depth", north[k]), 4),
            "east": round(units.number("depth", east[k]), 4),
            "dogleg": round(units.number("dogleg", dogleg[k]), 4),
        }
        for k, point in enumerate(points)
    ]


def trajectory_of(stations: list[Station]) -> list[TrajectoryStation]:
    return [
        {"md": s["md"], "inclination": s["inclination"], "azimuth": s["azimuth"]} for s in stations
    ]
