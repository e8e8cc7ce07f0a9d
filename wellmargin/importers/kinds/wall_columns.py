"""The columns of a caliper or thickness log, and the wall that each row of them gives."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean, median

from wellmargin.diagnostics import critical, warning
from wellmargin.importers.formats.layout import Row, row_error
from wellmargin.importers.kinds.pipe_columns import either_order
from wellmargin.importers.options import WallLogOptions
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables.depths import MD
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import Measured, given_quantity, optional
from wellmargin.importers.tables.table import FileTable, LeaveOut
from wellmargin.importers.tables.wells import WELL

_MEAN, _LEAST, _GREATEST = "mean average avg ave", "min minimum least", "max maximum greatest"
_MOST_FINGERS = 80
_WALL, _BORE = (
    "wall thickness wallthickness wt thk",
    "id diameter dia innerdiameter internaldiameter",
)
_RADIUS = "radius radii rad innerradius internalradius"
_SAID = "remaining measured casing pipe value thickness"
_LOSS = "metalloss wallloss loss wear"
_PITS = f"{either_order(_GREATEST, f'penetration pen pit {_LOSS}')} deepestpit penetration pit"
_FIELDS = (
    Field("least_wall", f"thmn {either_order(_LEAST, _WALL)}", ("wall",), _SAID),
    Field(
        "wall",
        f"thav {either_order(_MEAN, _WALL)} {_WALL}",
        ("wall",),
        _SAID,
        others=f"{_GREATEST} nominal loss",
    ),
    Field("greatest_radius", f"irmx mxrd {either_order(_GREATEST, _RADIUS)}", ("diameter",), _SAID),
    Field(
        "radius",
        f"irav avrd {either_order(_MEAN, _RADIUS)} {_RADIUS}",
        ("diameter",),
        _SAID,
        others=f"{_LEAST} external outer nominal",
    ),
    Field("greatest_bore", f"idmx mxid {either_order(_GREATEST, _BORE)}", ("diameter",), _SAID),
    Field(
        "bore",
        f"idav avid {either_order(_MEAN, _BORE)} id innerdiameter internaldiameter",
        ("diameter",),
        _SAID,
        others=f"{_LEAST} nominal",
    ),
    Field("greatest_loss", _PITS, ("percent",), "wall body depth"),
    Field("pit_depth", _PITS, ("wall",), "wall body depth"),
    Field(
        "loss",
        f"{either_order(_MEAN, _LOSS)} metalloss wallloss wear",
        ("percent",),
        "body",
    ),
    Field(
        "least_remaining", either_order(_LEAST, f"{_WALL} remaining"), ("percent",), f"{_SAID} wall"
    ),
    Field("remaining", f"remaining {_WALL}", ("percent",), f"{_SAID} {_MEAN} body"),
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
WANTED = Wanted(
    (
        replace(MD, names=f"{MD.names} top"),
        *_FIELDS,
        *_FINGERS,
        Field("joint", "joint jt jnt", harmless="no number # id", doubt="check"),
        WELL,
    ),
    needs=(("md",), [field.name for field in (*_FIELDS, *_FINGERS[:2])]),
    by_depth=True,
    describes_pipe=True,
)
_NAMES = {field.name for field in (*_FIELDS, *_FINGERS)}
_MEANS = ("wall", "radius", "bore", "loss", "remaining")
_PARAMETERS = {"wall": "wall_unit", "diameter": "diameter_unit", "percent": "share_unit"}


class Walls:
    """Turns a row's thicknesses, radii, bores and losses into walls, in metres.

    Every column counts, and where they disagree the thinnest wall is taken.
    """

    def __init__(self, table: FileTable, nominal: float | None, options: WallLogOptions) -> None:
        self._table, self._nominal = table, nominal
        self._od = given_quantity(table, "od", "diameter", 0.012, 1.6)
        self._drop_unusable([name for name in table.columns if name in _NAMES])
        self._columns = []
        for name in [name for name in table.columns if name in _NAMES]:
            dimension = table.fields[name].dimensions[0]
            stated = options.diameter_unit if dimension == "wall" else None
            if column := optional(table, name, _PARAMETERS[dimension], stated):
                lowest = -100 if dimension == "percent" else 0
                self._columns.append((column, lowest, self._as_wall(column)))
        names = [column.name for column, _, _ in self._columns]
        self._fingers = [name for name in names if name.startswith("finger_")]
        self.is_caliper = all(self._needs(name) == "od" for name in names)
        self._pits = {name for name in names if name not in _MEANS}
        if not self._pits:
            table.warnings.append(
                critical(
                    "no_pit_reading",
                    "The log has one wall at each depth. If that is a mean around the pipe, pits "
                    "and grooves are deeper than least_wall.",
                )
            )

    def _needs(self, name: str) -> str | None:
        """Return the option without which this column gives no wall."""
        if name in ("wall", "least_wall"):
            return None
        return "od" if self._table.fields[name].dimensions == ("diameter",) else "nominal_wall"

    def _drop_unusable(self, names: list[str]) -> None:
        """Ask for the pipe's size, unless other columns give the mean or the pit without it."""
        table, given = self._table, {None: True, "od": self._od, "nominal_wall": self._nominal}
        usable = [name for name in names if given[self._needs(name)]]
        has_pits = any(name not in _MEANS for name in usable)
        for name in (name for name in names if name not in usable):
            option, heading = self._needs(name) or "", table.columns[name].heading
            if not usable or not (has_pits or name in _MEANS):
                cause = f"{heading!r} gives a wall only with the pipe's {title_of(option)}"
                raise question(option, cause)
            table.drop_column(name, f"it gives a wall only with the {title_of(option)}")

    def _as_wall(self, column: Measured) -> Callable[[float], float]:
        name, od, nominal = column.name, self._od or 0.0, self._nominal or 0.0
        if name.endswith("wall"):
            return lambda wall: wall
        if name.endswith("loss"):
            return lambda percent: nominal * (1 - percent / 100)
        if name.endswith("remaining"):
            return lambda percent: nominal * percent / 100
        if name == "pit_depth":
            return lambda depth: nominal - depth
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
        table, walls, thickest = self._table, {}, min(0.1, (self._od or 1) / 4)
        for column, lowest, as_wall in self._columns:
            if (value := column.sample(row, lowest, 150)) is not None:
                if not -0.002 <= (wall := as_wall(value)) <= thickest:
                    raise table.fault(
                        row, column.name, f"a wall of {table.units.text('wall', wall)}"
                    )
                walls[column.name] = max(wall, 0.0)
        if not walls:
            raise LeaveOut("no reading")
        if walls.get("least_wall", 0) > 1.02 * walls.get("wall", thickest):
            raise row_error(row.number, "the least wall is more than the mean")
        means = [walls[name] for name in _MEANS if name in walls]
        if around := [walls[name] for name in self._fingers if name in walls]:
            means.append(fmean(around))
        if self._pits and self._pits.isdisjoint(walls):
            table.remark(
                row,
                critical(
                    "no_pit_reading", "it has only a mean wall, so any pit there is not counted."
                ),
            )
        if not means:
            table.remark(
                row, warning("no_mean_reading", "with no mean wall, the least was taken for it.")
            )
        return min(means or walls.values()), min(walls.values())
