"""A recording made for compiling: once, on samples that are far wider than any block's.

Code decides what work it needs by asking a question of all its samples, such as whether any is
outside physics. A block is worked out as if these witness samples were in it too, which is as right
as any other company for it. So every path that they took is kept, few questions are left to ask,
and one recording serves all but the rarest of blocks.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from wellmargin.arrays import Array
from wellmargin.kernel.streams import ByLaw, Law
from wellmargin.replay.tape import Recording, Step, Watched

# Each question of all the samples, and what joins two answers to it.
_QUESTIONS: dict[Any, np.ufunc] = {
    np.any: np.logical_or,
    np.all: np.logical_and,
    np.count_nonzero: np.add,
    np.fmin.reduce: np.fmin,
    np.fmax.reduce: np.fmax,
    np.min: np.minimum,
    np.max: np.maximum,
}
# A count that is not zero. Any use but as a truth raises, and so leaves the function to NumPy.
_SOME = object()
_FROM_NORMAL: dict[Law, Callable[[Array], Array]] = {
    "normal": np.positive,
    "uniform": ndtr,
    "exponential": lambda z: -log_ndtr(z),
}


class Form(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


@dataclass(frozen=True)
class Drawn:
    """The function of a step that draws: its law, and which draw of the call it is."""

    law: Law
    number: int

    def __call__(self) -> Array:
        raise TypeError("only a loop can draw")


class Trace(Recording, ByLaw):
    opens_steps = True

    def __init__(self, witnesses: Sequence[Array], width: Array) -> None:
        """Draws are `width` times as far out as they should be. It has a value for each sample."""
        # Two slots after the arguments are left for what a plan's loops take.
        super().__init__(len(witnesses) + 2)
        self.arguments = len(witnesses)
        self.samples, self._width, self._rng = len(width), width, np.random.default_rng(0)
        self.forms = {k: Form(each.shape, each.dtype) for k, each in enumerate(witnesses)}
        self.draws: list[Drawn] = []

    def draw(self, law: Law, shape: tuple[int, ...]) -> Watched:
        self.draws.append(Drawn(law, len(self.draws)))
        value = _FROM_NORMAL[law](self._width * self._rng.standard_normal(shape))
        self.steps.append(Step(self.draws[-1], (), self.new_slot(), None, []))
        return self._noted(Watched(self, self.steps[-1].result, value))

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        found = self._noted(super().call(function, *arguments))
        join = _QUESTIONS.get(function.func if isinstance(function, partial) else function)
        if join is None or np.ndim(found.value):
            return found
        # No block can change these answers.
        if join is np.add and found.value:
            return _SOME
        if join is (np.logical_or if found.value else np.logical_and):
            return found.value
        return self._noted(super().call(join, found, found.value))

    def _noted(self, found: Watched) -> Watched:
        if isinstance(found.value, np.ndarray | np.generic | int):
            self.forms[found.slot] = Form(np.shape(found.value), np.result_type(found.value))
        return found
