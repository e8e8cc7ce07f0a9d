"""A caliper or wall-thickness log, reduced to the mean and least wall of each joint."""

from itertools import groupby, pairwise
from statistics import fmean, median
from typing import NamedTuple

from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.diagnostics import critical, warning
from wellmargin.importers.answers import OfAWell
from wellmargin.importers.formats.layout import Layout, Row
from wellmargin.importers.kinds.wall_columns import WANTED, Walls
from wellmargin.importers.options import WallLogOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables.depths import Depths, of_a_well
from wellmargin.importers.tables.measures import given_quantity
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.quantities.units import FOOT

# In metres: just over the thinnest mean wall that evidence may have.
_THINNEST = 1.1e-4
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


def _cut(samples: list[_Sample], length: float) -> list[list[_Sample]]:
    """Cut a log into lengths from its top, and into no more than a string as long has joints."""
    top, span = samples[0].md, samples[-1].md - samples[0].md
    spacing = median([lower.md - upper.md for upper, lower in pairwise(samples)] or [0])
    # The last row of a sparse log stands for the pipe below it.
    last = max(round((span + spacing * (spacing > length / 4)) / length), 1) - 1
    pieces = groupby(samples, lambda sample: min((sample.md - top + 1e-6) // length, last))
    return [list(piece) for _, piece in pieces]


def _joint(table: FileTable, samples: list[_Sample], nominal: float | None) -> LoggedJoint:
    units, worst = table.units, min(samples, key=lambda sample: sample.least)
    mean = max(fmean(sample.wall for sample in samples), worst.least, _THINNEST)
    if worst.least < _THINNEST:
        table.warnings.append(
            critical(
                "pipe_holed", "Somewhere the log leaves no wall at all, so the pipe may be holed."
            )
        )
    return {
        "depth": units.number("depth", worst.md),
        "wall": units.number("wall", mean),
        "least_wall": units.number("wall", worst.least),
        "top": units.number("depth", samples[0].md),
        "bottom": units.number("depth", samples[-1].md),
        "samples": len(samples),
        "wear": units.number("number", max(1 - worst.least / nominal, 0)) if nominal else None,
    }


def import_wall_log(layouts: list[Layout], options: WallLogOptions) -> WallLogImport:
    table = FileTable(layouts, WANTED, options)
    units, depth = table.units, Depths(table, "md", "md")
    nominal = given_quantity(table, "nominal_wall", "wall", 5e-4, 0.2)
    length = given_quantity(table, "joint_length", "depth", 1, 100)
    top, bottom = (
        given_quantity(table, end, "depth", 0, limits.DEPTH_METRES)
        for end in ("string_top", "string_bottom")
    )
    walls = Walls(table, nominal, options)

    def read(row: Row) -> _Sample:
        # Another string's wall would not pass for this one's, so depth is looked at first.
        md = depth.below_datum(row) if top or bottom else None
        if md is not None and not (top or 0) - 1e-6 <= md <= (bottom or md) + 1e-6:
            table.remark(
                row,
                warning("samples_left_out", "it lies above or below the string, and was left out."),
            )
            raise LeaveOut("outside the string")
        wall, least = walls.of(row)
        return _Sample(depth.at(row), wall, least, table.text(row, "joint"))

    samples = sorted(sample for _, sample in table.each(read))
    numbered = "joint" in table.columns and not length and all(each.joint for each in samples)
    if numbered:
        pieces = [list(piece) for _, piece in groupby(samples, lambda sample: sample.joint)]
    else:
        pieces = _cut(samples, step := length or 40 * FOOT)
        table.warnings.append(
            warning(
                "joints_assumed",
                f"The log was cut into lengths of {units.text('depth', step)} from its top, which "
                "need not end at the real joints' collars.",
            )
        )
        if "joint" in table.columns:
            table.drop_column("joint", "the log is cut by joint_length", is_harmless=True)
    if len(pieces) > limits.JOINTS:
        raise question(
            "joint_length", f"a log may have {limits.JOINTS:,} joints", "set a longer joint_length"
        )
    joints = [_joint(table, piece, nominal) for piece in pieces]
    if nominal and not 0.7 < (share := median(each.wall for each in samples) / nominal) < 1.2:
        table.warnings.append(
            critical(
                "implausible_value",
                f"The usual wall is {share:.0%} of nominal_wall; check it, and od.",
            )
        )
    readings = [
        Reading(depth=j["depth"], wall=j["wall"], least_wall=j["least_wall"]) for j in joints
    ]
    notes = [_COLLARS, *[_CALIPER] * walls.is_caliper]
    return {"readings": readings, "joints": joints, **of_a_well(table, notes)}
