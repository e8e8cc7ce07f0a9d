"""Imports of records: pipe inventories, mill measurements and failures."""

import re
from collections.abc import Mapping
from typing import Any

from wellmargin import limits
from wellmargin.arrays import Json, plain
from wellmargin.design.documents import RatingsRequest
from wellmargin.errors import InputError
from wellmargin.importers.headers import Field, plain_name
from wellmargin.importers.locating import bare_unit
from wellmargin.importers.measures import Measured, plain_number
from wellmargin.importers.table import FileTable, Options, row_error
from wellmargin.importers.wells import Imported, imported
from wellmargin.pipe.description import MEASURES
from wellmargin.quantities.units import Kind, Units, find_unit

_OD = ("od", "outerdiameter", "outsidediameter", "diameter", "size")
_WALL = Field("wall", ("wall", "wallthickness", "thickness", "t"))
_YIELD = Field("yield_strength", ("yieldstrength", "yield", "yieldstress", "ys", "fy", "smys"))
_TENSILE = Field(
    "tensile_strength",
    ("tensilestrength", "tensile", "ultimatetensilestrength", "uts", "ultimate", "fu"),
)
_INVENTORY = (
    Field("od", _OD, required=True),
    Field(
        "weight", ("weight", "nominalweight", "wt", "linearweight", "weightperfoot", "mass", "ppf")
    ),
    _WALL,
    _YIELD,
    _TENSILE,
    Field("drift", ("drift", "driftdiameter")),
    Field("cost", ("cost", "price", "unitprice", "unitcost")),
    Field("grade", ("grade", "steelgrade", "steel"), numeric=False),
    Field("connection", ("connection", "conn", "thread", "coupling"), numeric=False),
    Field("name", ("name", "description", "item"), numeric=False),
)
_MEASUREMENTS = (
    Field("od", _OD),
    Field("wall", (*_WALL.names, "wt")),
    _YIELD,
    _TENSILE,
    Field("ovality", ("ovality", "ov")),
    Field("eccentricity", ("eccentricity", "ecc", "ec")),
    Field("residual_stress", ("residualstress", "rs")),
)
_FAILURES = (
    Field(
        "time",
        (
            "time",
            "age",
            "timetofailure",
            "ttf",
            "life",
            "lifetime",
            "duration",
            "months",
            "years",
            "days",
        ),
        required=True,
    ),
    Field(
        "status",
        ("status", "failed", "failure", "event", "state", "outcome", "censored", "suspended"),
        numeric=False,
    ),
    Field("count", ("count", "quantity", "qty", "number", "n")),
)
# The query parameter that settles each kind's unit.
_PARAMETERS: dict[Kind, str] = {
    "diameter": "diameter_unit",
    "wall": "wall_unit",
    "weight": "weight_unit",
    "stress": "stress_unit",
}
_THREADS = {
    "stc": "STC",
    "sc": "STC",
    "ltc": "LTC",
    "lc": "LTC",
    "btc": "BTC",
    "bc": "BTC",
    "buttress": "BTC",
}
_MONTHS = {"mo": 1.0, "y": 12.0, "w": 7 * 12 / 365.25, "d": 12 / 365.25, "h": 12 / 365.25 / 24}
_TIME_UNIT = re.compile(
    r"\b(mo)(?:nths?)?\b|\b(y)(?:ea)?rs?\b|\b(w)eeks?\b|\b(d)(?:ays?)?\b|\b(h)(?:(?:ou)?rs?)?\b"
)
_FAILED = dict.fromkeys(("failed", "failure", "fail", "f"), True) | dict.fromkeys(
    ("censored", "suspended", "survived", "running", "working", "inservice", "ok", "c", "s"), False
)
_TRUTH = dict.fromkeys(("1", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "no", "n", "false"), False
)


class PipesImport(Imported):
    pipes: list[dict[str, Any]]
    """Ready for `pipes` or a selection's `candidates`."""


class MeasurementsImport(Imported):
    measurements: list[dict[str, float]]
    """Ready for fitting statistics."""


class FailuresImport(Imported):
    """Ready for a lifetime fit, in months."""

    failures: list[dict[str, float]]
    censored: list[dict[str, float]]


def _properties(table: FileTable, units: Units, given: Mapping[str, str | None]) -> list[Json]:
    """Each row's pipe properties, in the answer's units."""
    columns = {}
    for name in (each for each in table.columns if each in MEASURES or each == "drift"):
        kind = MEASURES[name].kind if name in MEASURES else "diameter"
        if kind == "percent":
            columns[name] = Measured(table, name, [kind], "column", None, "%")
        elif kind != "number":
            parameter, heading = _PARAMETERS[kind], plain_name(table.columns[name].heading)
            default = (
                given.get("diameter_unit")
                if kind == "wall"
                else "ppf"
                if heading == "ppf"
                else None
            )
            columns[name] = Measured(
                table, name, [kind], parameter, given.get(parameter), default or ""
            )
    found = []
    for row in table.rows:
        values = {
            n: units.number(c.kind, value)
            for n, c in columns.items()
            if (value := c.si(row)) is not None
        }
        if (
            "residual_stress" in table.columns
            and (ratio := plain_number(table, row, "residual_stress")) is not None
        ):
            if abs(ratio) > 1:
                raise row_error(row.number, "residual stress must be given as a share of yield")
            values["residual_stress"] = ratio
        if not values:
            raise row_error(row.number, "it holds no value")
        found.append(values)
    return found


def import_measurements(
    data: bytes, options: Options, units: Units, given: Mapping[str, str | None]
) -> MeasurementsImport:
    """A mill's file as the `measurements` of a statistics fit, one for each row."""
    table = FileTable(data, _MEASUREMENTS, options)
    return {
        "measurements": _properties(table, units, given),
        **imported(table, units, limits.MEASUREMENTS),
    }


def _per_length(table: FileTable, units: Units, cost_per: str | None) -> float:
    """What turns the file's prices into prices for each unit of depth in the answer."""
    column = table.columns["cost"]
    own = find_unit("depth", re.split(r"/|per ", column.unit)[-1])
    asked = find_unit("depth", cost_per or "")
    if own and asked and own != asked:
        raise InputError(
            "/query/cost_per", f"is {cost_per}, but the file's prices are per {own.name}"
        )
    if (length := own or asked) is None:
        raise InputError(
            "/query/cost_per",
            f"{column.heading!r} does not say per what length; set cost_per to m or ft",
        )
    table.units["cost"] = f"per {length.name}"
    return units["depth"].scale / length.scale


def import_pipes(
    data: bytes, options: Options, units: Units, given: Mapping[str, str | None]
) -> PipesImport:
    """An inventory as pipes for ratings or selection, with prices per unit of depth."""
    table = FileTable(data, _INVENTORY, options)
    imported(table, units, limits.RATED_PIPES)
    pipes = _properties(table, units, given)
    per_length = (
        _per_length(table, units, given.get("cost_per")) if "cost" in table.columns else 1.0
    )
    for row, pipe in zip(table.rows, pipes, strict=True):
        pipe |= {
            name: text
            for name in ("name", "grade")
            if (text := " ".join(table.text(row, name).split()))
        }
        if (cost := plain_number(table, row, "cost")) is not None:
            pipe["cost"] = plain(cost * per_length)
        if connection := table.text(row, "connection"):
            pipe["connection"] = _THREADS.get(plain_name(connection), {"name": connection})
            if not isinstance(pipe["connection"], str):
                table.warnings.append(
                    f"{connection} has no ratings here, so counts as strong as the pipe; add them."
                )
        try:
            RatingsRequest.parse({"units": units.system, "pipes": [pipe]})
        except InputError as error:
            fault = error.faults[0]
            raise row_error(
                row.number, f"{fault['pointer'].removeprefix('/pipes/0/')}: {fault['detail']}"
            ) from None
    if table.how_read()["encoding"] in ("cp1252", "latin-1") and not all(
        str(p).isascii() for p in pipes
    ):
        table.warnings.append(
            "The names were read as Western European text; if they look wrong, set encoding."
        )
    return {"pipes": pipes, **imported(table, units, limits.RATED_PIPES)}


def _time_unit(text: str) -> str | None:
    match = _TIME_UNIT.search(bare_unit(text).lower().replace("_", " "))
    return next(filter(None, match.groups())) if match else None


def import_failures(data: bytes, options: Options, time_unit: str | None) -> FailuresImport:
    """Field records as the failures and censored ages of a lifetime fit, in months."""
    table = FileTable(data, _FAILURES, options)
    column = table.columns["time"]
    own, asked = _time_unit(column.unit or column.heading), _time_unit(time_unit or "")
    if own and asked and own != asked:
        raise InputError(
            "/query/time_unit", f"is {time_unit}, but the file says {column.unit or column.heading}"
        )
    if (unit := own or asked) is None:
        raise InputError(
            "/query/time_unit", f"the column {column.heading!r} has no unit; set time_unit"
        )
    table.units["time"] = time_unit or column.unit or column.heading
    if "status" not in table.columns:
        table.warnings.append(
            "There is no status column, so every row is a failure. "
            "Leaving out survivors overstates the risk."
        )
    means_censored = "status" in table.columns and plain_name(
        table.columns["status"].heading
    ).startswith(("censored", "suspended"))
    meanings = _FAILED | {word: truth != means_censored for word, truth in _TRUTH.items()}
    found: dict[bool, list[dict[str, float]]] = {True: [], False: []}
    for row in table.rows:
        time, count = plain_number(table, row, "time") or 0.0, plain_number(table, row, "count")
        if time <= 0 or (count is not None and (count < 1 or not count.is_integer())):
            raise row_error(
                row.number, "the time must be positive, and the count a positive whole number"
            )
        failed = (
            meanings.get(plain_name(table.text(row, "status")))
            if "status" in table.columns
            else True
        )
        if failed is None:
            raise row_error(
                row.number,
                f"the status {table.text(row, 'status')[:40]!r} is neither failed nor censored",
            )
        found[failed].append({"time": plain(time * _MONTHS[unit]), "count": int(count or 1)})
    about = imported(table, Units("metric"), limits.FAILURE_RECORDS)
    return {"failures": found[True], "censored": found[False], **about, "units": {"time": "months"}}
