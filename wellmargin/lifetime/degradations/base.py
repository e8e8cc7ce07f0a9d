"""What every degradation has."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic
from wellmargin.lifetime.damage import Pace
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.records import Record
from wellmargin.quantities.units import Units
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState


class Degradation(Record):
    # Whether it may be worst at any depth, so that a check can leave none out.
    peaks_anywhere: ClassVar[bool] = False
    # Roughly what it costs for one life at one depth, for sizing chunks.
    nanoseconds: ClassVar[float] = 10.0

    @abstractmethod
    def pace(self, months: int, state: StringState, at: Grid) -> Pace:
        """Of each month of a phase so long, for the lives that `state` has drawn.

        The depths `at` are in one section, and broadcast against the lives.
        """

    @property
    def ends(self) -> list[Quantity]:
        """The depths at which it starts or stops."""
        return []

    def span(self, state: StringState) -> tuple[Array, Array]:
        """The measured depths between which it can act, in m."""
        return -np.inf, np.inf

    @property
    def pit_length(self) -> float | None:
        """In m, or infinite for a pit of any length. None if it makes no pit."""
        return None

    def warnings(self, state: StringState, units: Units) -> list[Diagnostic]:
        """For the nominal string."""
        return []
