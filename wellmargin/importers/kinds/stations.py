"""A survey table as stations, from its angles or else from its coordinates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Row, RowError, row_error
from wellmargin.importers.kinds.angles import Angles, refuse_loose_quadrants
from wellmargin.importers.kinds.paths import Point, points_from_positions
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.depths import Depths, as_table, in_order, packed, site_of
from wellmargin.importers.tables.measures import Measured
from wellmargin.importers.tables.table import FileTable, LeaveOut

# In metres: more than rounding explains.
TVD_TOLERANCE = 0.5
# Over a shorter course, the rounding of coordinates would pass for doglegs.
_SHORTEST_COURSE = 9.0


@dataclass
class Stations:
    rows: list[Row]
    points: list[Point]
    # The file's own at each row, or NaN.
    tvd: Array
    # Whether the angles were taken as degrees for want of any word on that.
    degrees_assumed: bool = False


def _unit_of(table: FileTable, name: str) -> str | None:
    return table.columns[name].meaning.unit or None if name in table.columns else None


def from_angles(table: FileTable) -> Stations:
    table.require("md")
    if "azimuth:" in table.options.column:
        table.warnings.append(
            critical(
                "path_assumed",
                "Without azimuths the well lies in one plane, so turns are not seen.",
            )
        )
    else:
        table.require("azimuth", ", or column=azimuth: if there is none")
    for name in {"north", "east", "elevation"} & table.columns.keys():
        table.drop_column(name, "positions are worked out from the angles")
    depth, lean = Depths(table, "md", "md", _unit_of(table, "tvd")), Angles(table, "inclination")
    turn = Angles(table, "azimuth") if "azimuth" in table.columns else None

    def read(row: Row) -> Point:
        if table.layout.is_log and not table.text(row, "inclination"):
            raise LeaveOut("no reading")
        inclination = lean.whole(row, 0, math.pi)
        # A vertical hole has no direction, and files often leave it out.
        if turn is None or (inclination == 0 and table.text(row, "azimuth") in ("", "-")):
            return Point(depth.at(row), inclination, 0.0)
        if table.layout.is_log and not table.text(row, "azimuth"):
            raise LeaveOut("no reading")
        return Point(depth.at(row), inclination, turn.direction(row))

    found: list[tuple[Row, Point]] = []
    for pair in table.each(read):
        if found and pair[1] == found[-1][1]:
            table.leave_out(pair[0], "the station before it again")
            table.remark(
                pair[0], warning("row_repeated", "the station before is repeated, and counts once.")
            )
        else:
            found.append(pair)
    found = in_order(table, found, lambda point: point.md, 1e-6)
    points = [point for _, point in found]
    refuse_loose_quadrants(table, [each.azimuth for each in points])
    return Stations(table.rows, points, _own_tvd(table, depth.unit.name), lean.is_assumed)


def _own_tvd(table: FileTable, depth_unit: str) -> Array:
    """It is only a check, so a fault in it is a warning."""
    unknown = np.full(len(table.rows), np.nan)
    if "tvd" not in table.columns:
        return unknown
    try:
        column = Depths(table, "tvd", "tvd", depth_unit)
        depths = map(column.below_datum, table.rows)
        return np.fromiter((np.nan if tvd is None else tvd for tvd in depths), float)
    except InputError as error:
        table.warnings.append(
            warning(
                "tvd_not_checked",
                f"The file's TVD could not be checked: {error.faults[0]['detail']}.",
            )
        )
        table.drop_column("tvd", "it could not be read")
        return unknown


class _Offsets(Measured):
    """North or east, which may be written as `12.5 S`."""

    def convert(self, row: Row, number: numbers.Number) -> float:
        forward, backward = "NS" if self.name == "north" else "EW"
        if number.unit.upper() in (forward, backward):
            sign = 1 if number.unit.upper() == forward else -1
            number = numbers.Number(sign * abs(number.value), "")
        return super().convert(row, number)


def _refuse_hanging(table: FileTable, vertical: str) -> None:
    """Before any question about units, which could not mend it."""
    try:
        md, tvd = (table.number(table.rows[0], name) for name in ("md", vertical))
    except RowError:
        return
    if md and tvd and md.value == 0 and vertical == "tvd" and tvd.value > 100:
        raise InputError(
            f"/rows/{table.rows[0].number}",
            f"row {table.rows[0].number}: the path starts at measured depth 0 but vertical depth "
            f"{tvd.value:g}, so it cannot be tied to the surface; export it with measured depths "
            "from the rig",
        )


def from_coordinates(table: FileTable) -> Stations:
    vertical = "tvd" if "tvd" in table.columns or "elevation" not in table.columns else "elevation"
    for name in (vertical, "north", "east"):
        table.require(name)
    for name in {"tvd", "elevation", "azimuth"} & table.columns.keys() - {vertical}:
        table.drop_column(name, "the angles are worked out from the positions")
    _refuse_hanging(table, vertical)
    down = Depths(table, vertical, "tvd", _unit_of(table, "md"), shift=0.0)
    along = Depths(table, "md", "md", down.unit.name) if "md" in table.columns else None
    offsets = [_Offsets(table, name, "depth_unit", down.unit.name) for name in ("north", "east")]
    far = limits.DEPTH_METRES

    def read(row: Row) -> Sequence[float]:
        position = [each.needed(row, -1e8, 1e8) for each in offsets]
        md, tvd = along.at(row) if along else 0.0, down.sign * down.needed(row, -far, far)
        return packed((md, *position, tvd))

    found = table.each(read)
    if along:
        found = in_order(table, found, lambda values: values[0], 1e-6)
    values = as_table(found)
    found.clear()
    md, positions = values[:, 0], values[:, 1:]
    if len(md) < 2:
        raise InputError("", "a survey by coordinates needs two rows")
    # Where the path starts at the datum, the file itself says how high that is.
    if along and md[0] == 0 and down.datum != "datum":
        height = site_of(table).datum_above_sea if down.datum == "sea_level" else None
        if abs(positions[0, 2]) < TVD_TOLERANCE and height and along.datum == "datum":
            md += height
            table.warnings.append(
                warning(
                    "datum_shifted",
                    "Measured depths start at sea level, and were put below the datum.",
                )
            )
        elif abs(positions[0, 2]) < TVD_TOLERANCE:
            table.warnings.append(
                critical(
                    "datum_assumed",
                    f"Measured depth is 0 where {down.column.heading!r} is, so that level is "
                    "taken as the datum. If the rig floor is higher, set datum_elevation.",
                )
            )
        positions[:, 2] += md[0] - positions[0, 2]
    else:
        positions[:, 2] += site_of(table).depth_of(down.datum, down.column.heading)
    if not along:
        courses = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        md = positions[0, 2] + np.append(0, np.cumsum(courses))
        if md[0] < 0 or md[-1] > far:
            raise InputError("", f"the path must lie from the datum down to {far:,.0f} m")
        table.warnings.append(
            critical(
                "path_assumed",
                "The file has no measured depths. They were summed along straight lines from a "
                "vertical top, and are a little short in bends.",
            )
        )
    kept = _apart(table, md, positions)
    points = points_from_positions(md[kept], positions[kept], TVD_TOLERANCE)
    table.warnings.append(
        critical(
            "path_assumed",
            "The angles were worked out from coordinates, so doglegs are smoothed. "
            "Use the survey's own angles if you have them.",
        )
    )
    rows = table.rows = [table.rows[k] for k in kept]
    return Stations(rows, points, positions[kept, 2])


def _apart(table: FileTable, md: np.ndarray, positions: np.ndarray) -> list[int]:
    """The rows that are far enough apart to give a direction, which must fit their lengths."""
    kept = [0]
    for k in range(1, len(md) - 1):
        if min(md[k] - md[kept[-1]], md[-1] - md[k]) >= _SHORTEST_COURSE:
            kept.append(k)
        else:
            table.leave_out(table.rows[k], "too near the last point to give a direction")
    kept.append(len(md) - 1)
    lengths, chords = np.diff(md[kept]), np.linalg.norm(np.diff(positions[kept], axis=0), axis=1)
    # The chord of a quarter circle is 0.9 of its length.
    wrong = (chords > 1.01 * lengths + 0.2) | (chords < 0.89 * lengths - 0.2) | (chords == 0)
    for k in np.flatnonzero(wrong)[:1]:
        apart, length = (table.units.text("depth", each[k]) for each in (chords, lengths))
        raise row_error(
            table.rows[kept[k + 1]].number,
            f"it lies {apart} from the point before, but {length} along the hole; "
            "are the coordinates in another unit?",
        )
    return kept
