"""The groove that drilling wears during a phase."""

from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Damage, Process, of_lives
from wellmargin.lifetime.degradations.base import Degradation
from wellmargin.lifetime.drilling import UNSEEN_DOGLEGS, Drilling, DrillingRun
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState


class DrillingWear(Drilling, Degradation):
    """The drilling is spread evenly over the phase."""

    type: Literal["drilling_wear"]

    assumes = (
        "A soft string rotates against one side of the bore, and wears a crescent whose area is "
        "the wear factor times the side force and the distance slid. Except in collapse, the "
        "groove counts as a loss of wall all round."
    )
    notes = (UNSEEN_DOGLEGS,)
    peaks_anywhere = True
    nanoseconds = 200.0

    def process(self, months: int, state: StringState, grid: Grid) -> Process:
        return _Groove(DrillingRun(self, state, grid), months)


class _Groove:
    def __init__(self, run: DrillingRun, months: int) -> None:
        self.run, self.months, self.area = run, months, run.area()

    def month(self, index: int, lives: Array, rng: np.random.Generator) -> Damage:
        return self.worst(index, index + 1, lives)

    def worst(self, start: int, end: int, lives: Array) -> Damage:
        area, depth = of_lives(self.area, lives) / self.months, self.run.depth
        return Damage(groove=depth(area * end) - depth(area * start))
