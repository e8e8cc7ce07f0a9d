"""What every degradation has."""

from abc import abstractmethod
from typing import ClassVar

from wellmargin.lifetime.damage import Process
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.quantities.records import Record
from wellmargin.well.grid import Grid
from wellmargin.well.string_state import StringState


class Degradation(Record):
    # Whether it may be worst at any depth, so that a check can leave none out.
    peaks_anywhere: ClassVar[bool] = False
    # Roughly what it costs to set up for one life at one depth, for sizing chunks.
    nanoseconds: ClassVar[float] = 0.0

    @abstractmethod
    def process(self, months: int, state: StringState, grid: Grid) -> Process:
        """Over a phase of this length, for the lives that `state` has drawn."""

    @property
    def ends(self) -> list[Quantity]:
        """The depths at which it starts or stops."""
        return []

    @property
    def redrawn(self) -> Variable | None:
        """The variable that it draws afresh each month, if any."""
        return None

    @property
    def pit_length(self) -> float | None:
        """In m, or infinite for a pit of any length. None if it makes no pit."""
        return None

    def warnings(self) -> list[str]:
        return []
