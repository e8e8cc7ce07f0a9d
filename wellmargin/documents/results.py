"""Parts that many results share. Results are plain dictionaries, typed for the API's schema."""

from collections.abc import Iterable
from typing import Annotated, Any, NotRequired

import orjson
from pydantic import GetPydanticSchema
from typing_extensions import TypedDict

from wellmargin.arrays import Array
from wellmargin.version import __version__

# A NumPy array in memory, and in JSON a list in which NaN has become null.
Column = Annotated[Array, GetPydanticSchema(lambda _, handler: handler(list[float | None]))]
Interval = list[float]


class Answer(TypedDict):
    units: dict[str, str]
    warnings: list[str]
    """What concerns this request."""
    notes: NotRequired[list[str]]
    """What holds wherever these models are used. Results stored by 1.0.0 have none."""
    engine_version: str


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


def answer(units: dict[str, str], warnings: list[str], notes: Iterable[str] = ()) -> Answer:
    """The fields that every answer has."""
    return {
        "units": units,
        "warnings": list(dict.fromkeys(warnings)),
        "notes": list(dict.fromkeys(notes)),
        "engine_version": __version__,
    }


def _as_list(value: Any) -> Any:
    return value.tolist()


def to_json(result: Any) -> bytes:
    """JSON in which NaN and infinity are null."""
    return orjson.dumps(result, default=_as_list, option=orjson.OPT_SERIALIZE_NUMPY)
