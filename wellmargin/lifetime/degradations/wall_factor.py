"""A wall that keeps a share of itself each month."""

from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Damage
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity


class WallFactor(Steady):
    """Each month the wall is multiplied by a factor."""

    type: Literal["wall_factor"]
    per_month: Annotated[Quantity, Measure("number", 0.01, 1, floor=NO_FLOOR)]
    draw: Literal["monthly", "once"] = "monthly"

    assumes = "After n months at a factor f the wall is t·fⁿ, evenly all round."

    @property
    def amount(self) -> Quantity:
        return self.per_month

    def damage(self, amount: Array, months: int) -> Damage:
        factor = np.clip(amount, 0, 1)
        return Damage(factor=factor if months == 1 else factor**months)

    def worst_amount(self, least: float, greatest: float) -> float:
        return least

    def regrows(self, least: float, greatest: float) -> bool:
        return greatest > 1
