"""Degradations that do the same each month, by an amount that may be uncertain."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, warning
from wellmargin.lifetime.damage import Pace
from wellmargin.lifetime.degradations.base import Degradation
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.quantity import Depth, Quantity, Variable
from wellmargin.quantities.units import Units
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState

# In m: more than a grid may move an end, to merge it with another depth.
_SLACK = 2e-4


class Steady(Degradation):
    top: Depth | None = None
    """With `bottom`, limits the degradation to part of the string."""
    bottom: Depth | None = None

    amount_field: ClassVar[str]
    # Whether the steps of months that are drawn afresh multiply. Otherwise they add.
    compounds: ClassVar[bool] = False

    if TYPE_CHECKING:
        # Each kind declares it, with its own default.
        draw: Literal["monthly", "once"]

    @property
    def amount(self) -> Quantity:
        amount: Quantity = getattr(self, self.amount_field)
        return amount

    @abstractmethod
    def dose(self, amount: Array) -> Array:
        """Of a month at this amount. Doses add up, and are never negative, whatever is drawn."""

    def step(self, amount: Array) -> Array:
        """What a month at this amount brings to a running sum, or product if it `compounds`."""
        return self.dose(amount)

    def dose_of_steps(self, running: Array) -> Array:
        return running

    @abstractmethod
    def pace_of(self, dose: Array) -> Pace: ...

    @abstractmethod
    def regrows(self, least: float, greatest: float) -> bool:
        """Whether an amount in this range would add wall, were that allowed."""

    def bind(self, binder: Binder) -> None:
        binder.bind_fields(self, skip=(self.amount_field,))
        binder.quantity(self.amount, f"{self.pointer}/{self.amount_field}", per_joint=False)
        if self.redrawn and self.redrawn.per_joint:
            raise self.error("draw", 'an amount that varies by joint must be drawn "once"')

    def pace(self, months: int, state: StringState, at: Grid) -> Pace:
        """For an amount that is redrawn, that of a dose of one."""
        dose = 1.0 if self.redrawn else self.dose(state.draw(self.amount))
        return self.pace_of(dose * self._covers(state, at) if self.ends else dose)

    def span(self, state: StringState) -> tuple[Array, Array]:
        top = -np.inf if self.top is None else state.md(self.top)
        return top, np.inf if self.bottom is None else state.md(self.bottom)

    def _covers(self, state: StringState, at: Grid) -> Array:
        """Where it acts. At an end, that is on the inner side alone."""
        top, bottom = self.span(state)
        state.draw.reject(bottom <= top, f"{self.pointer}/bottom", "must be below top")
        md = at.md + 2 * _SLACK * at.side
        return (md >= top - _SLACK) & (md <= bottom + _SLACK)

    @property
    def ends(self) -> list[Quantity]:
        return [each for each in (self.top, self.bottom) if each is not None]

    @property
    def redrawn(self) -> Variable | None:
        """The variable that it draws afresh each month, if any."""
        return self.amount.variable if self.draw == "monthly" else None

    def warnings(self, state: StringState, units: Units) -> list[Diagnostic]:
        variable = self.amount.variable
        if variable and self.regrows(*variable.distribution.support()):
            return [
                warning(
                    "no_regrowth",
                    "a draw that would regrow the wall leaves it as it is.",
                    pointer=self.pointer,
                )
            ]
        return []
