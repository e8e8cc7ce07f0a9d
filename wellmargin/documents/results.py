"""Parts that many results share. Results are plain dictionaries, typed for the API's schema."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, NotRequired, cast

import orjson
from pydantic import GetPydanticSchema
from typing_extensions import TypedDict

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, Severity, Value, grouped, text_of
from wellmargin.quantities.units import Kind, Units
from wellmargin.version import __version__

# A NumPy array in memory, and in JSON a list in which NaN has become null.
Column = Annotated[Array, GetPydanticSchema(lambda _, handler: handler(list[float | None]))]
Interval = list[float]


class Figure(TypedDict):
    value: float | None
    unit: str


class Place(TypedDict, total=False):
    """Where a diagnostic applies. It has only the fields that are known."""

    string: str
    load_case: str
    mode: str
    md: float
    pointer: str
    values: dict[str, Figure]


class DiagnosticResult(TypedDict):
    """One remark, with every place that it applies to."""

    code: str
    """It keeps its meaning in every release, though the words may change."""
    severity: Severity
    """`critical` could change the verdict, `warning` is worth a look, and `note` is for the
    record."""
    message: str
    text: str
    """The message after its places, as `warnings` or `notes` has it."""
    places: list[Place]


class Remarks(TypedDict):
    warnings: list[str]
    """What concerns this request. Those that could change the verdict come first."""
    diagnostics: NotRequired[list[DiagnosticResult]]
    """The warnings, and any notes on this request, as data. Results before 1.2.0 have none."""


class Answer(Remarks):
    units: dict[str, str]
    notes: NotRequired[list[str]]
    """What holds wherever these models are used. Results stored by 1.0.0 have none."""
    engine_version: str


Extent = Literal["joint", "string", "well", "section", "expression"]
Period = Literal["load", "year", "life"]
_EXTENTS: dict[Extent, str] = {
    "joint": "one joint",
    "string": "the whole string",
    "well": "the whole well",
    "section": "one open section",
    "expression": "the expression",
}


class ProbabilityBasis(TypedDict):
    """What a probability of failure is for."""

    extent: Extent
    period: Period
    """`load` is one load that does come. `year` is a year, in which each load comes with its
    `probability`. `life` is the months of a lifetime job."""
    text: str


def probability_basis(extent: Extent, period: Period, when: str | None = None) -> ProbabilityBasis:
    """Say what a probability is for. `when` replaces the usual words for its period."""
    when = when or ("in one year" if period == "year" else "under one load that does come")
    return {"extent": extent, "period": period, "text": f"{_EXTENTS[extent]}, {when}"}


class Histogram(TypedDict):
    edges: Column
    density: Column


class Spread(TypedDict):
    """A distribution, from plain sampling."""

    mean: float | None
    std: float | None
    samples: int
    percentiles: dict[str, float | None]
    histogram: Histogram | None


class VariableUsed(TypedDict):
    name: str
    origin: str
    """`request`, or the name of a statistics data set."""
    distribution: str
    unit: str
    nominal: float
    mean: float | None
    std: float | None
    varies: NotRequired[str]


def answer(
    units: Units,
    diagnostics: Iterable[Diagnostic],
    notes: Iterable[str] = (),
    unit_names: dict[str, str] | None = None,
) -> Answer:
    """Return the fields that every answer has."""
    found = remarks(diagnostics, units)
    own = [item["text"] for item in found["diagnostics"] if item["severity"] == "note"]
    return {
        "units": unit_names or units.names(),
        **found,
        "notes": list(dict.fromkeys([*own, *notes])),
        "engine_version": __version__,
    }


def remarks(diagnostics: Iterable[Diagnostic], units: Units) -> Remarks:
    """Group diagnostics, and write them both as data and as text."""
    found: list[DiagnosticResult] = [
        {
            "code": group[0].code,
            "severity": group[0].severity,
            "message": group[0].message,
            "text": text_of(group),
            "places": [place for item in group if (place := _place(item, units))],
        }
        for group in grouped(diagnostics)
    ]
    texts = [item["text"] for item in found if item["severity"] != "note"]
    return {"warnings": texts, "diagnostics": found}


def _place(item: Diagnostic, units: Units) -> Place:
    place: dict[str, Any] = {
        "string": item.string,
        "load_case": item.load_case,
        "mode": item.mode,
        "md": None if item.md is None else units.number("depth", item.md),
        "pointer": item.pointer,
        "values": {value.name: _figure(value, units) for value in item.values} or None,
    }
    return cast(Place, {key: known for key, known in place.items() if known is not None})


def _figure(value: Value, units: Units) -> Figure:
    kind = cast(Kind, value.kind)
    return {"value": units.optional(kind, value.number), "unit": units[kind].name}


def _as_list(value: Any) -> Any:
    return value.tolist()


def to_json(result: Any) -> bytes:
    """JSON in which NaN and infinity are null."""
    return orjson.dumps(result, default=_as_list, option=orjson.OPT_SERIALIZE_NUMPY)
