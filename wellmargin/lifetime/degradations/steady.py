"""Degradations that do the same each month, by an amount that may be uncertain."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Damage, Process, of_lives
from wellmargin.lifetime.degradations.base import Degradation
from wellmargin.quantities.quantity import Depth, Quantity, Variable
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState


class Steady(Degradation):
    top: Depth | None = None
    """With `bottom`, limits the degradation to part of the string."""
    bottom: Depth | None = None

    if TYPE_CHECKING:
        # Each kind declares it, with its own default.
        draw: Literal["monthly", "once"]

    @property
    @abstractmethod
    def amount(self) -> Quantity: ...

    @abstractmethod
    def damage(self, amount: Array, months: int) -> Damage:
        """Of so many months at this amount. A wall never grows back, whatever is drawn."""

    @abstractmethod
    def worst_amount(self, least: float, greatest: float) -> float:
        """Of those that can be drawn."""

    @abstractmethod
    def regrows(self, least: float, greatest: float) -> bool:
        """Whether an amount in this range would add wall, were that allowed."""

    def process(self, months: int, state: StringState, grid: Grid) -> Process:
        return _SteadyProcess(self, state, grid)

    @property
    def ends(self) -> list[Quantity]:
        return [each for each in (self.top, self.bottom) if each is not None]

    @property
    def redrawn(self) -> Variable | None:
        return self.amount.variable if self.draw == "monthly" else None

    def warnings(self) -> list[str]:
        variable = self.amount.variable
        if variable and self.regrows(*variable.distribution.support()):
            return [f"{self.pointer}: a draw that would regrow the wall leaves it as it is."]
        return []


class _SteadyProcess:
    def __init__(self, entry: Steady, state: StringState, grid: Grid) -> None:
        self.entry, self.redrawn, self.scale = entry, entry.redrawn, entry.amount.scale
        self.drawn: Array = None if self.redrawn else state.draw(entry.amount)
        self.acts: Array | None = None
        if entry.ends:
            top = -np.inf if entry.top is None else state.md(entry.top)
            bottom = np.inf if entry.bottom is None else state.md(entry.bottom)
            state.draw.reject(bottom <= top, f"{entry.pointer}/bottom", "must be below top")
            self.acts = (grid.md[:, None] >= top - 1e-6) & (grid.md[:, None] <= bottom + 1e-6)

    def _damage(self, amount: Array, months: int, lives: Array) -> Damage:
        damage = self.entry.damage(amount, months)
        return damage if self.acts is None else damage.only(of_lives(self.acts, lives))

    def month(self, index: int, lives: Array, rng: np.random.Generator) -> Damage:
        if self.redrawn is None:
            return self._damage(of_lives(self.drawn, lives), 1, lives)
        amount = self.redrawn.distribution.sample(rng, len(lives))
        return self._damage(amount * self.scale if self.scale != 1 else amount, 1, lives)

    def worst(self, start: int, end: int, lives: Array) -> Damage:
        if self.redrawn is None:
            return self._damage(of_lives(self.drawn, lives), end - start, lives)
        amount = self.entry.worst_amount(*self.redrawn.distribution.support())
        return self._damage(amount * self.scale, end - start, lives)
