"""A function of many samples, recorded once and then run mostly as machine code."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel.graph import LANES
from wellmargin.kernel.plan import plan_of
from wellmargin.kernel.region import OutOfRangeError
from wellmargin.kernel.streams import ByLaw, Law, Streams, drawing
from wellmargin.kernel.trace import Trace
from wellmargin.replay.tape import recorded

# A kernel must save this share of the time.
_LEAST_SAVING = 0.3
# A block that is left to NumPy holds a few times this many numbers, so they bound its memory.
_BLOCK_NUMBERS, _LARGEST_BLOCK = 1_200_000, 128_000
# A `one_step` function is taken to hold a number for each so many of its nanoseconds.
_HIDDEN_PER_NUMBER = 8


class Compiled:
    """`function(source, samples, *arrays)` may draw from the source, and has no side effects.

    Its arrays, draws and results have a column for each sample, and no column depends on another.
    It may also give totals over all the samples, if those always come in whole groups of lanes.
    Making one needs no compiler, and calling it gives the same bits with a compiler or without.
    """

    def __init__(
        self,
        function: Callable[..., Sequence[Array]],
        width: Array,
        *witnesses: Array,
        hidden_cost: float = 0.0,
    ) -> None:
        """It is recorded on `witnesses`, and on draws that are widened by `width`, by sample.

        `hidden_cost` is the most nanoseconds that a sample may spend in `one_step` functions.
        """
        self.function, trace = function, Trace(witnesses, width)
        with np.errstate(all="ignore"):
            found = recorded(partial(function, trace, len(width)), witnesses, trace)
            self.plan = found and plan_of(trace)
        self._hidden = hidden_cost if self.plan and self.plan.is_opaque else 0.0
        # The calls that were left to NumPy.
        self.misses = 0

    @property
    def cost(self) -> float | None:
        """Roughly a sample's nanoseconds, or None if it would be little quicker than NumPy."""
        if self.plan is None:
            return None
        cost, plain = self.plan.cost + self._hidden, self.plan.plain_cost + self._hidden
        return cost if cost < (1 - _LEAST_SAVING) * plain else None

    @property
    def block(self) -> int:
        """The samples for one call, in whole groups of lanes."""
        assert self.plan
        width = self.plan.width + self._hidden / _HIDDEN_PER_NUMBER
        return max(int(min(_BLOCK_NUMBERS / width, _LARGEST_BLOCK)) // LANES, 1) * LANES

    def __call__(self, streams: Streams, samples: int, *arrays: Array) -> Sequence[Array]:
        if self.plan is None or not samples:
            self.misses += 1
            return self.function(streams, samples, *arrays)
        if spare := -samples % LANES:
            filled = (np.concatenate([x, x[..., -1:].repeat(spare, -1)], axis=-1) for x in arrays)
            found = self(streams, samples + spare, *filled)
            return [each[..., :samples] if _has(each, samples + spare) else each for each in found]
        before = streams.state.copy()
        # A fault of the function's own is raised again below.
        with suppress(OutOfRangeError, ValueError, IndexError):
            result, _ = self.plan.recording.replay([*arrays, samples, streams.state])
            if result is not None:
                return result
        # Fresh draws would leave out the very blocks that have something rare in them.
        streams.state[:] = before
        self.misses += 1
        return self.in_numpy(streams, samples, *arrays)

    def in_numpy(self, streams: Streams, samples: int, *arrays: Array) -> Sequence[Array]:
        """The function itself, on the draws that its loops would have made."""
        assert self.plan
        known: dict[int, Array] = {}
        for region in self.plan.drawing:
            laws = tuple(each.law for each in region.draws)
            made = drawing(laws, region.rows)([], samples, streams.state)
            known |= {each.number: values for each, values in zip(region.draws, made, strict=True)}
        return self.function(_Dealt(known, streams), samples, *arrays)


def _has(result: Array, samples: int) -> bool:
    return np.shape(result)[-1:] == (samples,)


class _Dealt(ByLaw):
    """Gives draws that are already made. Any that the loops had no use for are made now."""

    def __init__(self, known: dict[int, Array], others: Streams) -> None:
        self._known, self._others, self._number = known, others, -1

    def draw(self, law: Law, shape: tuple[int, ...]) -> Array:
        self._number += 1
        if self._number not in self._known:
            return self._others.draw(law, shape)
        return self._known[self._number].reshape(shape)
