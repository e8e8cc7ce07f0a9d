"""Loss of strength with temperature."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from wellmargin.arrays import Array
from wellmargin.pipe.grades import HotYield
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import Measure, Quantity, Temperature
from wellmargin.quantities.schema import by_shape, shape_of
from wellmargin.quantities.table import interpolate

ROOM_TEMPERATURE = (70 + 459.67) / 1.8
_LOSS_PER_KELVIN = 0.0003 * 1.8
# The linear rule is a custom of oil and gas wells; hotter wells need the steel's own table.
LINEAR_RULE_LIMIT = 273.15 + 260
_FACTOR = Measure("number", 0.01, 1.2, floor=0)


class DeratingTable(Document):
    """Strength factors by temperature. A temperature past the hot end is refused."""

    temperature: Annotated[list[Temperature], Field(min_length=2, max_length=50)]
    factor: Annotated[list[Annotated[Quantity, _FACTOR]], Field(min_length=2, max_length=50)]

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if len(self.factor) != len(self.temperature):
            raise self.error("factor", "needs one factor for each temperature")
        if np.any(np.diff([each.nominal for each in self.temperature]) <= 0):
            raise self.error("temperature", "must rise from row to row")

    @property
    def too_hot(self) -> tuple[str, str]:
        """The pointer and the detail of that refusal."""
        detail = "the pipe gets hotter than this table's last row; extend the table"
        return f"{self.pointer}/temperature", detail


class _PublishedTable(DeratingTable):
    """A grade's own table. It stands in a request only by name."""

    @property
    def too_hot(self) -> tuple[str, str]:
        hottest = float(self.temperature[-1].nominal) - 273.15
        return self.pointer, f"this steel's table ends at {hottest:.0f} degC; give one of your own"


def published_table(rows: HotYield, pointer: str) -> DeratingTable:
    """A grade's table, from full strength at room temperature, for the field at `pointer`."""
    kelvins = ROOM_TEMPERATURE, *(celsius + 273.15 for celsius, _ in rows)
    table = _PublishedTable.model_construct(
        temperature=[Quantity.of(Measure("temperature"), each) for each in kelvins],
        factor=[Quantity.of(_FACTOR, each) for each in (1.0, *(factor for _, factor in rows))],
    )
    table.pointer = pointer
    return table


DeratingLaw = Literal["linear", "none"] | DeratingTable
Derating = Annotated[
    Annotated[Literal["linear", "none", "grade", "nzs-2403"], Tag("<text>")]
    | Annotated[DeratingTable, Tag("<object>")],
    by_shape(shape_of, 'expected a name such as "linear", or a table of temperature and factor'),
]


def derating_factor(
    derating: DeratingLaw, temperature: Array, draw: Draw, *, whole: bool = False
) -> Array:
    """The share of a steel's strength that is left when it is hot.

    The linear rule is 1 − 0.0003·(T − 70 °F), and 1 below that (checked against Bjørndal's
    figures). It holds to 260 °C. A table is read linearly, and refuses what is past its hot end.

    Args:
        derating: "linear", "none" or a table.
        temperature: T, in K.
        draw: Gives a table's values.
        whole: Whether one depth that is too hot rejects its sample at every depth.

    By hand, at 170 °F: 1 − 0.03.

    >>> round(float(derating_factor("linear", (170 + 459.67) / 1.8, Draw())), 6)
    0.97
    """
    if derating == "none":
        return 1.0
    if not isinstance(derating, DeratingTable):
        return 1 - _LOSS_PER_KELVIN * np.maximum(temperature - ROOM_TEMPERATURE, 0)
    knots = [draw(each) for each in derating.temperature]
    past = temperature > knots[-1] + 1e-6
    draw.reject(np.any(past, axis=0) if whole and np.ndim(past) == 2 else past, *derating.too_hot)
    return interpolate(temperature, knots, [draw(each) for each in derating.factor])
