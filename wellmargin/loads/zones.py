"""Other formations that could take the place of a load's source, when their pressures vary."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.arrays import Array, either
from wellmargin.loads.base import formation_pressure, pore_pressure
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import Density, Depth, Pressure
from wellmargin.quantities.roles import Role
from wellmargin.well.profiles import Point
from wellmargin.well.string_state import StringState


class Zone(Document):
    """A formation. Its pressure defaults to the well's pore pressure."""

    depth: Depth
    pressure: Annotated[Pressure | None, Role.PORE_PRESSURE] = None
    gradient: Annotated[Density | None, Role.PORE_PRESSURE] = None
    """The density of a column from the datum that gives its pressure."""

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.at_most_one("pressure", "gradient")

    def source(self, state: StringState) -> "Source":
        at = state.point(self.depth)
        given = formation_pressure(state, at, self.pressure, self.gradient)
        return at, pore_pressure(self, "pressure", state, at) if given is None else given


Zones = Annotated[list[Zone], Field(max_length=limits.OTHER_ZONES)]
# A place, and its pressure in Pa.
Source = tuple[Point, Array]


def worst_source(
    state: StringState, sources: list[Source], harm: Callable[[Point, Array], Array]
) -> Source:
    """Return, for each sample, the one that does the most harm."""
    at, pressure = sources[0]
    first = most = harm(at, pressure) if sources[1:] else 0.0
    for there, other in sources[1:]:
        done = harm(there, other)
        state.draw.switch(done - first)
        is_worse, most = done > most, np.maximum(done, most)
        at = Point(*(either(is_worse, *pair) for pair in zip(there, at, strict=True)))
        pressure = either(is_worse, other, pressure)
    return at, pressure
