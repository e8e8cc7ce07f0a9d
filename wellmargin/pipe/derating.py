"""Loss of strength with temperature."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from wellmargin.arrays import Array
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Measure, Quantity, Temperature
from wellmargin.quantities.schema import by_shape, shape_of
from wellmargin.quantities.table import interpolate

ROOM_TEMPERATURE = (70 + 459.67) / 1.8
_LOSS_PER_KELVIN = 0.0003 * 1.8
# The linear rule is a custom of oil and gas wells; hotter wells need the steel's own table.
LINEAR_RULE_LIMIT = 273.15 + 260


class DeratingTable(Document):
    """Strength factors by temperature. A temperature past the hot end is refused."""

    temperature: Annotated[list[Temperature], Field(min_length=2, max_length=50)]
    factor: Annotated[
        list[Annotated[Quantity, Measure("number", 0.01, 1.2, floor=0)]],
        Field(min_length=2, max_length=50),
    ]

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if len(self.factor) != len(self.temperature):
            raise self.error("factor", "needs one factor for each temperature")
        if np.any(np.diff([each.nominal for each in self.temperature]) <= 0):
            raise self.error("temperature", "must rise from row to row")


Derating = Annotated[
    Annotated[Literal["linear", "none"], Tag("<text>")] | Annotated[DeratingTable, Tag("<object>")],
    by_shape(shape_of, 'expected "linear", "none" or a table of temperature and factor'),
]


def derating_factor(derating: Derating, temperature: Array, draw: Draw) -> Array:
    """The share of a steel's strength that is left when it is hot.

    The linear rule is 1 − 0.0003·(T − 70 °F), and 1 below that (checked against Bjørndal's
    figures). It holds to 260 °C. A table is read linearly, and refuses what is past its hot end.

    Args:
        derating: "linear", "none" or a table.
        temperature: T, in K.
        draw: Gives a table's values.

    By hand, at 170 °F: 1 − 0.03.

    >>> round(float(derating_factor("linear", (170 + 459.67) / 1.8, Draw())), 6)
    0.97
    """
    if derating == "none":
        return 1.0
    if not isinstance(derating, DeratingTable):
        return 1 - _LOSS_PER_KELVIN * np.maximum(temperature - ROOM_TEMPERATURE, 0)
    knots = [draw(each) for each in derating.temperature]
    draw.reject(
        temperature > knots[-1] + 1e-6,
        f"{derating.pointer}/temperature",
        "the pipe gets hotter than this table's last row; extend the table",
    )
    return interpolate(temperature, knots, [draw(each) for each in derating.factor])
