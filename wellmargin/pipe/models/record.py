"""All that is known of one strength model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from wellmargin.arrays import Array
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import Part
from wellmargin.pipe.statistics import Scatter

Mode = Literal["collapse", "burst", "axial", "triaxial", "connection"]
MODES: tuple[Mode, ...] = get_args(Mode)
# Those that every pipe has.
BODY_MODES = MODES[:-1]
Mark = Literal["checked", "second-hand", "recalled", "derived"]


class Range(NamedTuple):
    """Where a model is not to be trusted, and the warning for that."""

    exceeded: Callable[[Joint], Array]
    warning: str


@dataclass(frozen=True, kw_only=True)
class StrengthModel:
    name: str
    mode: Mode
    # In Pa or N, to set against the mode's load.
    strength: Callable[[Joint], Array]
    # For the catalogue and the manual.
    formula: str
    mark: Mark
    # One line for a result's notes.
    note: str
    ranges: tuple[Range, ...] = ()
    # Tested over predicted strength, in the ISO/TR 10400 ensemble. Without it, a job says that the
    # model is taken as exact.
    scatter: Scatter | None = None
    # What it reads of a loading, besides the pressures and the temperature that derates it.
    reads: frozenset[Part] = frozenset({"force"})
    # Whether it gives the load that parts the pipe, which depends on the tensile strength.
    ruptures: bool = False
    feels_pits: bool = False
    # If not, it is one limit of the connection alone, and no other limit joins it.
    of_body: bool = True
    # Roughly what a sample costs, for sizing chunks.
    nanoseconds: float = 80.0

    def __call__(self, joint: Joint) -> Array:
        return self.strength(joint)
