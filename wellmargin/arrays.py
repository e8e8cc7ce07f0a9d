"""The array type of the equations, and small helpers for it."""

import math
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A number or an array of them. Depths run down axis 0 and samples along the last axis.
# The union with Any lets a scalar stand wherever broadcasting allows one.
Array: TypeAlias = NDArray[Any] | Any

Json: TypeAlias = dict[str, Any]
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")
_TRUTHS = bool, np.bool_


def is_sampled(value: Array) -> bool:
    """Whether this is more than one number. For one, it is far quicker than `np.ndim`."""
    if type(value) is np.ndarray:
        return value.ndim > 0
    return not isinstance(value, float) and np.ndim(value) > 0


def is_zero(value: Array) -> bool:
    """Whether this is a plain zero, so that work on it can be left out."""
    if isinstance(value, float):
        return bool(value == 0)
    return not is_sampled(value) and bool(value == 0)


def anywhere(condition: Array) -> bool:
    """Whether it holds for any sample. For one number, it is far quicker than `np.any`."""
    return bool(condition if isinstance(condition, _TRUTHS) else np.count_nonzero(condition))


def either(condition: Array, this: Array, that: Array) -> Array:
    """As `np.where`, but a single condition picks one whole, which is not broadcast or copied."""
    if isinstance(condition, _TRUTHS):
        return this if condition else that
    return np.where(condition, this, that)


def rows(values: Sequence[Array]) -> Array:
    """Numbers and sample vectors as the rows of one matrix, with one column if none varies."""
    if not any(map(is_sampled, values)):
        return np.array(values, dtype=float)[:, None]
    return np.vstack(np.broadcast_arrays(*values))


def equal_pairs(left: Array, right: Array) -> tuple[Array, Array]:
    """The indices of every pair of equal values, without comparing each with each."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in _SIDES)
    of_left = np.repeat(np.arange(len(left)), last - first)
    within = np.arange(len(of_left)) - np.repeat(
        np.cumsum(last - first) - (last - first), last - first
    )
    return of_left, order[first[of_left] + within]


def lengths(vectors: Array) -> Array:
    """Of vectors that run down axis 0. For small ones it is quicker than `np.linalg.norm`."""
    return np.sqrt(np.add.reduce(vectors * vectors))


def polynomial(x: Array, *coefficients: Array) -> Array:
    """Lowest power first. Unlike NumPy's own, it makes no temporary arrays.

    There are two coefficients or more, all of one shape.
    """
    total = x * coefficients[-1]
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def least(values: Array) -> Array:
    """The least of all the values that are not NaN."""
    return values if type(values) is np.float64 else np.fmin.reduce(values, None)


def greatest(values: Array) -> Array:
    """The greatest of all the values that are not NaN."""
    return values if type(values) is np.float64 else np.fmax.reduce(values, None)


def plain(value: Array) -> float:
    """A float without the last-digit noise that unit conversion leaves."""
    return float(f"{value if isinstance(value, float) else np.asarray(value).item():.12g}")


def finite(value: Array) -> float | None:
    """A float for a result, where what has no value is None."""
    number = plain(value)
    return number if math.isfinite(number) else None
