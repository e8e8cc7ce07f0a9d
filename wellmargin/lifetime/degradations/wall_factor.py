"""A wall that keeps a share of itself each month."""

from typing import Annotated, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Pace
from wellmargin.lifetime.degradations.steady import Steady
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity


class WallFactor(Steady):
    """Each month the wall is multiplied by a factor."""

    type: Literal["wall_factor"]
    per_month: Annotated[Quantity, Measure("number", 0.01, 1, floor=NO_FLOOR)]
    draw: Literal["monthly", "once"] = "monthly"

    amount_field = "per_month"
    # So a logarithm is taken only for the months that are asked about.
    compounds = True
    assumes = "After n months at a factor f the wall is t·fⁿ, evenly all round."

    def dose(self, amount: Array) -> Array:
        return self.dose_of_steps(self.step(amount))

    def step(self, amount: Array) -> Array:
        return np.clip(amount, 0, 1)

    def dose_of_steps(self, running: Array) -> Array:
        return -np.log(np.maximum(running, 1e-300))

    def pace_of(self, dose: Array) -> Pace:
        return Pace(thinning=dose)

    def regrows(self, least: float, greatest: float) -> bool:
        return greatest > 1
