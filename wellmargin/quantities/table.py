"""Look-ups in a table whose entries may be uncertain."""

from collections.abc import Sequence

import numpy as np

from wellmargin.arrays import Array, is_sampled
from wellmargin.replay import looks_up, one_step, open_step, taken


def interpolate(x: Array, knots: Sequence[Array], values: Sequence[Array]) -> Array:
    """Holds the end values outside the table. Two rows at one knot make a step."""
    if not any(map(is_sampled, (*knots, *values))):
        return np.interp(x, knots, values)
    total = values[0]
    for row in range(1, len(knots)):
        width = np.maximum(knots[row] - knots[row - 1], 1e-12)
        total = total + (values[row] - values[row - 1]) * np.clip(
            (x - knots[row - 1]) / width, 0, 1
        )
    return total


@open_step
def from_rows(table: Array, chosen: Array) -> Array:
    """Rows of a table of depths by samples. `chosen` is a column, or has one for each sample."""
    if chosen.shape[1] == 1:
        return table[chosen[:, 0]]
    return table[chosen, np.arange(chosen.shape[1]) % table.shape[1]]


@open_step
@looks_up
def by_interval(x: Array, edges: Array, values: Array) -> Array:
    """`values` has a row for each interval between the edges, and perhaps a column by sample."""
    interval = np.searchsorted(edges[1:-1], x)
    if values.ndim == 1:
        return taken(values, interval)
    return values[interval, 0 if values.shape[1] == 1 else np.arange(values.shape[1])]


@one_step
@looks_up
def between_marks(x: Array, marks: Array, table: Array) -> Array:
    """Reads a table of marks by samples linearly, and holds its end values beyond them."""
    row = np.clip(marks.searchsorted(x) - 1, 0, len(marks) - 2)
    column = 0 if table.shape[1] == 1 else np.arange(table.shape[1])
    share = np.clip((x - marks[row]) / (marks[row + 1] - marks[row]), 0, 1)
    return table[row, column] * (1 - share) + table[row + 1, column] * share
