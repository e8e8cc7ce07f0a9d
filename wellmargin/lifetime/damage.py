"""What a wall has lost, month by month. Arrays are depths (or one row for all) by lives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from wellmargin.arrays import Array, is_zero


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

    def only(self, where: Array) -> "Damage":
        """At some depths. A part that was left at its default stays one number."""
        parts = zip(self, Damage(), strict=True)
        return Damage(*(x if x is none else np.where(where, x, none) for x, none in parts))

    def map(self, change: Callable[[Array], Array]) -> "Damage":
        return Damage(*(change(part) if np.ndim(part) else part for part in self))


def of_lives(values: Array, lives: Array) -> Array:
    """The columns of some lives, from values that may be the same for all."""
    return values if np.shape(values)[-1:] in ((), (1,)) else values[..., lives]


def subset_of(values: Mapping[str, Array], lives: Array) -> dict[str, Array]:
    """`of_lives` for each variable."""
    return {name: of_lives(value, lives) for name, value in values.items()}


class Process(Protocol):
    """One degradation during one phase, for a batch of lives. Months count from its start."""

    def month(self, index: int, lives: Array, rng: np.random.Generator) -> Damage:
        """What one month does. It must never give wall back."""

    def worst(self, start: int, end: int, lives: Array) -> Damage:
        """No less than these months can do, whatever is drawn."""


@dataclass
class PhaseDegradation:
    parts: list[Process]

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
