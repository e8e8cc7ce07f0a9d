"""Lowers a recorded tape to vector loops, for work that is large enough to repay compiling."""

from wellmargin.kernel.compiled import Compiled
from wellmargin.kernel.graph import LANES
from wellmargin.kernel.streams import Shape, Source, Streams

__all__ = ["LANES", "Compiled", "Shape", "Source", "Streams"]
