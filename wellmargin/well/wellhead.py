"""A wellhead that floats on its strings, which are springs in parallel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wellmargin.arrays import Array, greatest
from wellmargin.quantities.draw import Draw
from wellmargin.well.held_span import WITHIN, HeldSpan
from wellmargin.well.seals import SealedSpan
from wellmargin.well.stations import Stations

_SWEEPS, _SETTLED = 200, 1e-9
# No wellhead moves this far, in metres.
_FARTHEST, _BISECTIONS = 32.0, 36


def shared_growth(unbalanced: Array, compliances: list[Array]) -> Array:
    """How far springs in parallel must rise to take up a force, in m: −ΔF/Σ(1/C).

    Checked against two design guides' parallel springs. The strings stay elastic.

    Args:
        unbalanced: ΔF, the sum of the strings' changes of Fe at the top if none rose, in N.
        compliances: C = ∫ds/(E·As) of each free length, in m/N.

    By hand: 3 MN of compression in springs of 20 and 10 MN/m lifts them by 0.1 m.

    >>> round(shared_growth(-3e6, [1 / 20e6, 1 / 10e6]), 6)
    0.1
    """
    return -unbalanced / sum(1 / each for each in compliances)


@dataclass
class Wellhead:
    draw: Draw
    # The top free span of each anchored string.
    spans: list[HeldSpan]
    # The change of Fe at the top of the strings that hang free, in N.
    hanging: Array

    @cached_property
    def _without_spans(self) -> Array:
        """All the change of Fe at the top, but for each span's own `change`."""
        total = self.hanging
        for span in self.spans:
            state = span.free.state
            top = Stations(state, state.point_at(state.top.md + WITHIN))
            rises = top.rises(span.free.now.pressures(top.point))
            pull = span.free.shoulder_change(top.point.md) - top.tube.end_load(*rises)
            total = total + pull - span.landed_change
        return total

    def _unbalanced(self, change: Callable[[HeldSpan], Array]) -> Array:
        return sum(map(change, self.spans), self._without_spans)

    @cached_property
    def growth(self) -> Array:
        """In m, upward positive. Seals that slide or buckle are softer than they are counted."""
        compliances = [span.free.compliance for span in self.spans]
        linear = not any(isinstance(span, SealedSpan) for span in self.spans)
        growth: Array = 0.0
        for _ in range(_SWEEPS):
            changes = [span.change(growth) for span in self.spans]
            step = shared_growth(sum(changes, self._without_spans), compliances)
            growth = growth + step
            if linear or not greatest(np.abs(step)) > _SETTLED:
                return growth
        return np.where(np.abs(step) > 1e3 * _SETTLED, np.nan, growth)

    @cached_property
    def growth_past_yield(self) -> Array:
        """With no string carrying more than yields it. The balance rises with the growth."""

        def unbalanced(growth: Array) -> Array:
            return self._unbalanced(lambda span: span.change_past_yield(growth))

        elastic, yields = self.growth, False
        for span in self.spans:
            yields = yields | (span.change_past_yield(elastic) != span.change(elastic))
        if not self.draw.anywhere(yields):
            return elastic
        low, width = elastic - _FARTHEST / 2, _FARTHEST
        for _ in range(_BISECTIONS):
            width /= 2
            low = low + width * (unbalanced(low + width) < 0)
        below, above = unbalanced(low), unbalanced(low + width)
        share = np.clip(-below / np.maximum(above - below, 1e-300), 0, 1)
        return np.where(yields, low + share * width, elastic)
