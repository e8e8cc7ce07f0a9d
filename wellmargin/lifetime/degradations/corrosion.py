"""Metal that is lost at a steady rate."""

from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Pace
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import NO_FLOOR, Measure, PitLength, Quantity
from wellmargin.quantities.units import YEAR

_MONTH = YEAR / 12


class Corrosion(Steady):
    """`corrosion` thins the whole wall; `pitting` deepens a pit, which lowers rupture."""

    type: Literal["corrosion", "pitting"]
    rate: Annotated[Quantity, Measure("corrosion_rate", 0, 0.1 / YEAR, floor=NO_FLOOR)]
    draw: Literal["monthly", "once"] = "once"
    length: PitLength | None = None
    """Of a pit, along the pipe. Without it, any length."""

    amount_field = "rate"
    assumes = (
        "The depth that is lost is the rate times the time. Pits add up as one, which has the "
        "greatest of their lengths and acts only on a model that feels pits."
    )

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        if self.length is not None and self.type != "pitting":
            raise self.error(
                "length", "only a pit has one; to place corrosion, give top and bottom"
            )

    @property
    def pit_length(self) -> float | None:
        if self.type != "pitting":
            return None
        return np.inf if self.length is None else float(self.length.nominal)

    def dose(self, amount: Array) -> Array:
        return np.maximum(amount, 0) * _MONTH

    def pace_of(self, dose: Array) -> Pace:
        return Pace(loss=dose) if self.type == "corrosion" else Pace(pit=dose)

    def regrows(self, least: float, greatest: float) -> bool:
        return least < 0
