"""Records a limit state as array operations, to repeat only those that samples affect."""

from wellmargin.replay.by_place import ReplayedByPlace, looks_up
from wellmargin.replay.tape import Replayed, is_unguarded, one_step, open_step, taken

__all__ = [
    "Replayed",
    "ReplayedByPlace",
    "is_unguarded",
    "looks_up",
    "one_step",
    "open_step",
    "taken",
]
