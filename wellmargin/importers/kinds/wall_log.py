"""A caliper or wall-thickness log, reduced to the mean and least wall of each joint."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from statistics import fmean, median
from typing import NamedTuple

from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Layout, Row, row_error
from wellmargin.importers.options import WallLogOptions
from wellmargin.importers.tables.depths import MD, WELL, Depths, of_a_well
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import Measured, given_quantity, optional
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.quantities.units import FOOT

_MEAN, _LEAST, _GREATEST = "mean average avg ave", "min minimum least", "max maximum greatest"
_MOST_FINGERS = 80


def _names(statistics: str, quantities: str) -> str:
    pairs = [(a, b) for a in statistics.split() for b in quantities.split()]
    return " ".join(name for a, b in pairs for name in (a + b, b + a))


_WALL, _BORE = (
    "wall thickness wallthickness wt thk",
    "id diameter dia innerdiameter internaldiameter",
)
_RADIUS = "radius rad innerradius internalradius"
_SAID = "remaining measured casing pipe value thickness"
_FIELDS = (
    Field("least_wall", f"thmn {_names(_LEAST, _WALL)}", ("wall",), _SAID),
    Field(
        "wall",
        f"thav {_names(_MEAN, _WALL)} {_WALL}",
        ("wall",),
        _SAID,
        others=f"{_GREATEST} nominal loss",
    ),
    Field("greatest_radius", f"irmx mxrd {_names(_GREATEST, _RADIUS)}", ("diameter",), _SAID),
    Field(
        "radius",
        f"irav avrd {_names(_MEAN, _RADIUS)} {_RADIUS}",
        ("diameter",),
        _SAID,
        others=f"{_LEAST} external outer nominal",
    ),
    Field("greatest_bore", f"idmx mxid {_names(_GREATEST, _BORE)}", ("diameter",), _SAID),
    Field(
        "bore",
        f"idav avid {_names(_MEAN, _BORE)} id innerdiameter internaldiameter",
        ("diameter",),
        _SAID,
        others=f"{_LEAST} nominal",
    ),
    Field(
        "greatest_loss",
        f"{_names(_GREATEST, 'penetration pen wallloss loss')} penetration",
        ("percent",),
        "wall body",
    ),
    Field(
        "loss",
        f"{_names(_MEAN, 'metalloss wallloss loss')} metalloss wallloss",
        ("percent",),
        "body",
    ),
)
# Each arm of a multi-finger caliper, such as FING07 or R07.
_FINGERS = [
    Field(
        f"finger_{n}",
        " ".join(
            f"{stem}{n:0{width}}"
            for stem in ("finger", "fing", "arm", "rad", "r", "f")
            for width in (1, 2, 3)
        ),
        ("diameter",),
        doubt="check",
    )
    for n in range(_MOST_FINGERS + 1)
]
_WANTED = Wanted(
    (
        replace(MD, names=f"{MD.names} top"),
        *_FIELDS,
        *_FINGERS,
        Field("joint", "joint jt jnt", harmless="no number # id", doubt="check"),
        WELL,
    ),
    needs=(("md",), [each.name for each in (*_FIELDS, *_FINGERS[:2])]),
    by_depth=True,
)
_MEANS = ("wall", "radius", "bore", "loss")
_COLLARS = (
    "A collar or a gap between pin ends can read as a thin wall. "
    "Take those depths out of the log first, or expect the least walls to be too low."
)
_CALIPER = "A caliper sees only the bore, so wall that is lost from the outside is not counted."


class Reading(TypedDict):
    depth: float
    """Of the least wall."""
    wall: float
    least_wall: float


class LoggedJoint(Reading):
    top: float
    bottom: float
    """The depths of its first and last samples."""
    samples: int
    wear: float | None
    """The share of `nominal_wall` that is lost at the least wall."""


class WallLogImport(OfAWell):
    readings: list[Reading]
    """One for each joint, from the top down."""
    joints: list[LoggedJoint]


class _Sample(NamedTuple):
    md: float
    wall: float
    least: float
    joint: str


class _Walls:
    """Turns a row's thicknesses, radii, bores or losses into walls, in metres."""

    def __init__(self, table: FileTable, nominal: float | None, options: WallLogOptions) -> None:
        self._table, self._nominal = table, nominal
        self._od = given_quantity(table, "od", "diameter", 0.012, 1.6)
        fingers = [name for name in table.columns if name.startswith("finger_")]
        # A thickness that is measured also sees the outside, so it comes first.
        groups = [
            ["wall", "least_wall"],
            ["radius", "greatest_radius", "bore", "greatest_bore", *fingers],
            ["loss", "greatest_loss"],
        ]
        used = next(group for group in groups if not table.columns.keys().isdisjoint(group))
        for name in [each for group in groups for each in group if each in table.columns]:
            if name not in used:
                table.drop_column(name, "other columns give the wall more directly")
        self.is_caliper = used is groups[1]
        if (
            lacking := "od"
            if self.is_caliper and not self._od
            else "nominal_wall"
            if used is groups[2] and not nominal
            else None
        ):
            raise InputError(
                f"/query/{lacking}", f"the log does not give the wall itself; set {lacking}"
            )
        parameter = (
            "wall_unit" if used is groups[0] else "diameter_unit" if self.is_caliper else "column"
        )
        stated = options.diameter_unit if used is groups[0] else None
        found = (optional(table, name, parameter, stated) for name in used)
        self._columns = [(each, self._as_wall(each)) for each in found if each]
        if all(each.name in _MEANS for each, _ in self._columns):
            table.warnings.append(
                "The log has one wall at each depth. If that is a mean around the pipe, pits and "
                "grooves are deeper than least_wall."
            )

    def _as_wall(self, column: Measured) -> Callable[[float], float]:
        name, od, nominal = column.name, self._od or 0.0, self._nominal or 0.0
        if name.endswith("wall"):
            return lambda wall: wall
        if name.endswith("loss"):
            return lambda percent: nominal * (1 - percent / 100)
        is_radius = name.endswith("radius")
        if name.startswith("finger_"):
            # Tools differ in whether they double an arm's reading.
            held = (
                column.sample(row, -2, 2)
                for row in self._table.rows[:: len(self._table.rows) // 50 + 1]
            )
            is_radius = median([*filter(None, held)] or [0]) < 0.55 * od
        return lambda size: od / 2 - (size if is_radius else size / 2)

    def of(self, row: Row) -> tuple[float, float]:
        """The mean wall and the least."""
        walls = {}
        for column, as_wall in self._columns:
            if (value := column.sample(row, -100 * column.name.endswith("loss"), 100)) is not None:
                if not -0.002 <= (wall := as_wall(value)) <= min(0.1, (self._od or 1) / 4):
                    raise self._table.fault(
                        row, column.name, f"a wall of {self._table.units.text('wall', wall)}"
                    )
                walls[column.name] = max(wall, 0.0)
        if not walls:
            raise LeaveOut("no reading")
        means = [w for name, w in walls.items() if name in _MEANS]
        means = means or [w for name, w in walls.items() if name.startswith("finger")]
        if means and walls.get("least_wall", 0) > 1.02 * fmean(means):
            raise row_error(row.number, "the least wall is more than the mean")
        if not means:
            self._table.remark(row, "with no mean wall, the least was taken for it.")
        return fmean(means or walls.values()), min(walls.values())


def import_wall_log(layouts: list[Layout], options: WallLogOptions) -> WallLogImport:
    table = FileTable(layouts, _WANTED, options)
    units, depth = table.units, Depths(table, "md", "md")
    nominal = given_quantity(table, "nominal_wall", "wall", 5e-4, 0.2)
    length = given_quantity(table, "joint_length", "depth", 1, 100)
    walls = _Walls(table, nominal, options)

    def read(row: Row) -> _Sample:
        wall, least = walls.of(row)
        return _Sample(depth.at(row), wall, least, table.text(row, "joint"))

    samples = sorted(each for _, each in table.each(read))
    numbered = "joint" in table.columns and not length and all(each.joint for each in samples)
    step, top = length or 40 * FOOT, samples[0].md
    if not numbered:
        table.warnings.append(
            f"The log was cut into lengths of {units.text('depth', step)} from its top, which "
            "need not end at the real joints' collars."
        )
        if "joint" in table.columns:
            table.drop_column("joint", "the log is cut by joint_length")
    groups = groupby(samples, lambda s: s.joint if numbered else (s.md - top + 1e-6) // step)
    joints: list[LoggedJoint] = []
    for own in (list(group) for _, group in groups):
        worst = min(own, key=lambda each: each.least)
        joints.append(
            {
                "depth": units.number("depth", worst.md),
                "wall": units.number("wall", fmean(each.wall for each in own)),
                "least_wall": units.number("wall", worst.least),
                "top": units.number("depth", own[0].md),
                "bottom": units.number("depth", own[-1].md),
                "samples": len(own),
                "wear": units.number("number", max(1 - worst.least / nominal, 0))
                if nominal
                else None,
            }
        )
    if len(joints) > limits.JOINTS:
        raise InputError("/query/joint_length", f"a log may have {limits.JOINTS:,} joints")
    if nominal and not 0.7 < (share := median(each.wall for each in samples) / nominal) < 1.2:
        table.warnings.append(f"The usual wall is {share:.0%} of nominal_wall; check it, and od.")
    readings = [
        Reading(depth=j["depth"], wall=j["wall"], least_wall=j["least_wall"]) for j in joints
    ]
    notes = [_COLLARS, *[_CALIPER] * walls.is_caliper]
    return {"readings": readings, "joints": joints, **of_a_well(table, notes)}
