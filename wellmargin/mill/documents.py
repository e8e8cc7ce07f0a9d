"""The request and result of fitting a data set to a mill's measurements."""

from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.request import Request
from wellmargin.documents.results import Answer, Interval
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.properties import MEASURES
from wellmargin.pipe.statistics import PROPERTIES, Property
from wellmargin.quantities.schema import Name

Measurement = Annotated[
    dict[Property, Annotated[float, Field(ge=-1e12, le=1e12)] | None],
    Field(json_schema_extra={"x-kinds": {name: MEASURES[name].kind for name in PROPERTIES}}),
]


class StatisticsRequest(Request):
    name: Name
    pipe: Pipe
    """What was ordered; biases are relative to it."""
    measurements: Annotated[list[Measurement], Field(min_length=5, max_length=limits.MEASUREMENTS)]
    """One object for each joint, in the request's units. Any property may be missing."""


class PropertyEstimate(TypedDict):
    """What the sample shows, with 95 % intervals that assume a normal population."""

    samples: int
    mean: float
    mean_interval: Interval
    cov: float
    cov_interval: Interval


class CorrelationEstimate(TypedDict):
    a: str
    b: str
    samples: int
    rho: float
    interval: Interval
    used: bool
    """Only a correlation whose interval leaves out zero goes into the data set."""


class StatisticsResult(Answer):
    data_set: dict[str, Any]
    """Ready for a pipe's `statistics`. Its COVs are widened for the size of the sample."""
    estimates: dict[Property, PropertyEstimate]
    correlations: list[CorrelationEstimate]
