"""A directional survey as a request writes it. It is read by column, since it can be long."""

from typing import Annotated

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.errors import InputError
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import Measure, Quantity
from wellmargin.quantities.specs import Written
from wellmargin.well.trajectory import ReversalError, Trajectory

_HALF_TURN = 3.1415926535898
_COLUMNS = {
    "md": Measure("depth", 0, limits.DEPTH_METRES),
    "inclination": Measure("angle", 0, _HALF_TURN),
    "azimuth": Measure("angle", -2 * _HALF_TURN, 4 * _HALF_TURN),
}


class SurveyStation(Document):
    md: Annotated[Written, Field(json_schema_extra={"x-kind": "depth"})]
    inclination: Annotated[Written, Field(json_schema_extra={"x-kind": "angle"})]
    azimuth: Annotated[Written, Field(json_schema_extra={"x-kind": "angle"})]


Survey = Annotated[list[SurveyStation], Field(min_length=1, max_length=limits.SURVEY_STATIONS)]


def trajectory_of(survey: Survey, binder: Binder, pointer: str) -> Trajectory:
    """The path through the stations. Raises InputError, pointing at the one at fault."""
    md, inclination, azimuth = (_column(survey, name, binder, pointer) for name in _COLUMNS)
    if (backward := np.flatnonzero(np.diff(md) <= 1e-6)).size:
        place = f"{pointer}/{backward[0] + 1}/md"
        raise InputError(place, "must be deeper than the station before it")
    try:
        return Trajectory(md, inclination, azimuth)
    except ReversalError as error:
        raise InputError(f"{pointer}/{max(error.station, 0)}", str(error)) from None


def _column(survey: Survey, name: str, binder: Binder, pointer: str) -> Array:
    measure, written = _COLUMNS[name], [getattr(station, name) for station in survey]
    bare = np.array([np.nan if isinstance(each, str) else each for each in written])
    values = binder.units[measure.kind].to_si(bare)
    # Text, and numbers that are to be refused, take the way of any other quantity.
    for row in np.flatnonzero(~((values >= measure.low) & (values <= measure.high))):
        quantity = Quantity(measure, written[row])
        binder.quantity(quantity, f"{pointer}/{row}/{name}")
        values[row] = quantity.nominal
    return values
