"""Ways in which a wall degrades. Each class is the whole record of its type."""

from typing import TYPE_CHECKING

from wellmargin.lifetime.degradations.base import Degradation
from wellmargin.quantities.records import by_type, defined_in, union_of

__all__ = ["DEGRADATIONS", "AnyDegradation", "Degradation"]

# Naming a module here registers every degradation in it.
_MODULES = (
    "wall_factor",
    "corrosion",
    "co2_corrosion",
    "drilling_wear",
)
DEGRADATIONS = by_type(Degradation, defined_in(__name__, _MODULES))

if TYPE_CHECKING:
    AnyDegradation = Degradation
else:
    AnyDegradation = union_of(DEGRADATIONS.values())
