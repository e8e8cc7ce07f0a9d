"""What acts on a joint. It is plain numbers: loads are worked out first, and strengths after."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

from wellmargin.arrays import Array

# The costlier parts of a loading, which a job works out only for a limit state that reads them.
Part = Literal["temperature", "force", "curvature", "buckling_stress"]
ALL_PARTS: frozenset[Part] = frozenset(get_args(Part))


@dataclass(frozen=True, kw_only=True)
class Loading:
    """In SI. A part that was not worked out is NaN, so that it cannot pass for no load."""

    inside: Array
    outside: Array
    temperature: Array
    # Real, with tension positive. None is capped ends: no effective force at any pressure.
    force: Array | None
    curvature: Array = 0.0
    buckling_stress: Array = 0.0
    # Further pressure outside, which counts only towards collapse.
    channelled: Array = 0.0
    # The pipe's sharpest bend between two couplings, over that of its hole.
    magnification: Array = 1.0
    # Pipe that slides against drag meets a range of forces. `force` is then the greatest, and this
    # is how much lower the least is, which alone can buckle it.
    relief: Array = 0.0

    def rows(self, chosen: slice) -> "Loading":
        """Of a loading whose parts are all tables by depth."""
        return Loading(**{name: getattr(self, name)[chosen] for name in COLUMNS})


COLUMNS = tuple(field.name for field in fields(Loading))
