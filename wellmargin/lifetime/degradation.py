"""How a wall degrades month by month. Arrays are depths (or one row for all) by lives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.lifetime.documents import Corrosion, DrillingWear, Phase, WallFactor
from wellmargin.lifetime.wear import DrillingRun
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.units import YEAR
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState

_MONTH = YEAR / 12


class Damage(NamedTuple):
    """The wall left is the new wall × `factor` − `loss`, less a groove, with a pit in it."""

    factor: Array = 1.0
    loss: Array = 0.0
    pit: Array = 0.0
    groove: Array = 0.0

    def then(self, step: "Damage") -> "Damage":
        return Damage(
            self.factor * step.factor,
            (0.0 if is_zero(self.loss) else self.loss * step.factor) + step.loss,
            self.pit + step.pit,
            (0.0 if is_zero(self.groove) else self.groove * step.factor) + step.groove,
        )

    def map(self, change: Callable[[Array], Array]) -> "Damage":
        return Damage(*(change(part) if np.ndim(part) else part for part in self))


def of_lives(values: Array, lives: Array) -> Array:
    """The columns of some lives, from values that may be the same for all."""
    return values if np.shape(values)[-1:] in ((), (1,)) else values[..., lives]


def amount_of(entry: WallFactor | Corrosion) -> Quantity:
    return entry.per_month if isinstance(entry, WallFactor) else entry.rate


def is_redrawn(entry: WallFactor | Corrosion | DrillingWear) -> bool:
    return (
        not isinstance(entry, DrillingWear)
        and entry.draw == "monthly"
        and amount_of(entry).variable is not None
    )


class Steady:
    """A wall factor, corrosion or pitting. A wall never grows back, whatever is drawn."""

    def __init__(self, entry: WallFactor | Corrosion, state: StringState, grid: Grid) -> None:
        self.entry, self.quantity = entry, amount_of(entry)
        self.drawn = None if is_redrawn(entry) else state.draw(self.quantity)
        self.acts: Array | None = None
        if entry.top is not None or entry.bottom is not None:
            top = -np.inf if entry.top is None else state.md(entry.top)
            bottom = np.inf if entry.bottom is None else state.md(entry.bottom)
            state.draw.reject(bottom <= top, f"{entry.pointer}/bottom", "must be below top")
            self.acts = (grid.md[:, None] >= top - 1e-6) & (grid.md[:, None] <= bottom + 1e-6)

    def _damage(self, amount: Array, months: int, lives: Array) -> Damage:
        acts = None if self.acts is None else of_lives(self.acts, lives)
        if isinstance(self.entry, WallFactor):
            factor = np.clip(amount, 0, 1)
            factor = factor if months == 1 else factor**months
            return Damage(factor=factor if acts is None else np.where(acts, factor, 1.0))
        depth = np.maximum(amount, 0) * (_MONTH * months)
        depth = depth if acts is None else np.where(acts, depth, 0.0)
        return Damage(loss=depth) if self.entry.type == "corrosion" else Damage(pit=depth)

    def month(self, _index: int, lives: Array, rng: np.random.Generator) -> Damage:
        if self.drawn is not None:
            return self._damage(of_lives(self.drawn, lives), 1, lives)
        assert self.quantity.variable is not None
        amount = self.quantity.variable.distribution.sample(rng, len(lives))
        return self._damage(
            amount * self.quantity.scale if self.quantity.scale != 1 else amount, 1, lives
        )

    def worst(self, start: int, end: int, lives: Array) -> Damage:
        if self.drawn is not None:
            return self._damage(of_lives(self.drawn, lives), end - start, lives)
        assert self.quantity.variable is not None
        least, greatest = self.quantity.variable.distribution.support()
        amount = least if isinstance(self.entry, WallFactor) else min(greatest, 1.0)
        return self._damage(amount * self.quantity.scale, end - start, lives)


class Groove:
    """Drilling wear. Except in collapse, the groove counts as a loss of the whole wall."""

    def __init__(self, entry: DrillingWear, months: int, state: StringState, grid: Grid) -> None:
        self.wearing, self.months = DrillingRun(entry, state, grid), months
        self.area = self.wearing.area()

    def month(self, index: int, lives: Array, _rng: np.random.Generator) -> Damage:
        return self.worst(index, index + 1, lives)

    def worst(self, start: int, end: int, lives: Array) -> Damage:
        area, depth = of_lives(self.area, lives) / self.months, self.wearing.depth
        return Damage(groove=depth(area * end) - depth(area * start))


@dataclass
class PhaseDegradation:
    parts: list[Steady | Groove]

    @classmethod
    def of(cls, phase: Phase, state: StringState, grid: Grid) -> "PhaseDegradation":
        return cls(
            [
                Groove(entry, phase.months, state, grid)
                if isinstance(entry, DrillingWear)
                else Steady(entry, state, grid)
                for entry in phase.degradation
            ]
        )

    def after_month(
        self, damage: Damage, index: int, lives: Array, rng: np.random.Generator
    ) -> Damage:
        for part in self.parts:
            damage = damage.then(part.month(index, lives, rng))
        return damage

    def at_worst(self, damage: Damage, start: int, end: int, lives: Array) -> Damage:
        """Damage that no draw can exceed: losses are not shrunk by later factors."""
        for step in (part.worst(start, end, lives) for part in self.parts):
            damage = Damage(
                damage.factor * step.factor,
                damage.loss + step.loss,
                damage.pit + step.pit,
                damage.groove + step.groove,
            )
        return damage


def subset_of(values: Mapping[str, Array], lives: Array) -> dict[str, Array]:
    return {name: of_lives(value, lives) for name, value in values.items()}
