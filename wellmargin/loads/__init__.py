"""Load cases, one module for each family. Each class is the whole record of its type."""

from typing import TYPE_CHECKING

from wellmargin.loads.base import LoadCase
from wellmargin.quantities.records import by_type, defined_in, union_of

# Naming a module here registers every load case in it.
_MODULES = (
    "kick",
    "burst",
    "collapse",
    "buildup",
    "axial",
    "custom",
)
LOAD_CASES = by_type(LoadCase, defined_in(__name__, _MODULES))

if TYPE_CHECKING:
    AnyLoadCase = LoadCase
else:
    AnyLoadCase = union_of(LOAD_CASES.values())
