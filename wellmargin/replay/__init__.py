"""Records a limit state as array operations, to repeat only those that samples affect."""

from wellmargin.replay.tape import Replayed, one_step

__all__ = ["Replayed", "one_step"]
