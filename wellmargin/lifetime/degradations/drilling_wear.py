"""The groove that drilling wears during a phase."""

from typing import Literal

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Pace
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
        "groove counts as a loss of wall all round. The areas of all runs add up in one groove."
    )
    notes = (UNSEEN_DOGLEGS,)
    peaks_anywhere = True
    nanoseconds = 200.0

    def pace(self, months: int, state: StringState, at: Grid) -> Pace:
        run = DrillingRun(self, state, at)
        return Pace(worn_area=run.area() / months, tool_joint=run.tool_joint)

    def span(self, state: StringState) -> tuple[Array, Array]:
        return -np.inf, state.md(self.to_depth)
