"""Linear interpolation in a table whose entries may be uncertain."""

from collections.abc import Sequence

import numpy as np

from wellmargin.arrays import Array


def interpolate(x: Array, knots: Sequence[Array], values: Sequence[Array]) -> Array:
    """Holds the end values outside the table. Two rows at one knot make a step."""
    if not any(isinstance(each, np.ndarray) and each.ndim for each in (*knots, *values)):
        return np.interp(x, knots, values)
    total = values[0]
    for row in range(1, len(knots)):
        width = np.maximum(knots[row] - knots[row - 1], 1e-12)
        total = total + (values[row] - values[row - 1]) * np.clip(
            (x - knots[row - 1]) / width, 0, 1
        )
    return total
