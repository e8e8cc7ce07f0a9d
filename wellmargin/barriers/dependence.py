"""Strings of one well, which tend to fail together since they bear the same loads.

A string has failed by a month when a standard normal index is over its β for that month. Its job
gives the index's correlation with each shared variable, and two indices are correlated through the
variables that they have in common. That is exact for a flat failure surface, and otherwise a
first-order figure.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from wellmargin.arrays import Array
from wellmargin.reliability.quasi import even_uniforms

_POINTS = 256
# By variable, and then by month.
Influences = dict[str, Array]


def influences(result: Mapping[str, Any], months: Array) -> Influences:
    """By variable, at these months. One without a name must also have the same distribution."""
    used = {each["name"]: each for each in result.get("variables", [])}
    found = {}
    for each in result.get("shared_variables", []):
        name, column = each["name"], each["influence"]
        unnamed = name.startswith("/")
        key = f"{name} {used[name]['mean']} {used[name]['std']}" if unnamed else name
        if not (unnamed and "/pipe/" in name):
            found[key] = np.interp(months, np.arange(1, len(column) + 1), column)
    return found


def correlations(strings: Sequence[Influences], months: Array) -> Array:
    """Months by strings by strings."""
    matrix = np.tile(np.eye(len(strings)), (len(months), 1, 1))
    for (i, one), (j, other) in product(enumerate(strings), repeat=2):
        if i != j:
            # Influences are rounded, and the matrix must stay positive definite.
            matrix[:, i, j] = 0.998 * sum(one[key] * other[key] for key in one if key in other)
    return matrix


def state_chance(failures: Array, matrix: Array, failed: Array) -> Array:
    """By month, that just the strings which are `failed` have failed.

    The mean, over Sobol points, of the product of each string's chance given those before it
    (Genz's sequential conditioning; recalled, and tested against SciPy). Failures come first, so a
    rare one keeps its digits.

    Args:
        failures: Strings by months, each one's own probability.
        matrix: Their indices' correlations.
        failed: By string.

    By hand, two even chances with a correlation of 1/2 both fail with 1/4 + asin(1/2)/2π = 1/3.

    >>> matrix = np.array([[[1.0, 0.5], [0.5, 1.0]]])
    >>> state_chance(np.full((2, 1), 0.5), matrix, np.ones(2, bool)).round(3).tolist()
    [0.333]
    """
    order = np.lexsort((failures.sum(axis=1), ~failed))
    signs = np.where(failed, 1.0, -1.0)[order]
    values, vectors = np.linalg.eigh(matrix[:, order][:, :, order] * np.outer(signs, signs))
    factor = np.linalg.cholesky(
        (vectors * np.maximum(values, 1e-6)[:, None]) @ vectors.swapaxes(1, 2)
    )
    limits = signs[:, None] * np.clip(ndtri(failures[order]), -38, 38)
    points = even_uniforms(np.random.default_rng(0), len(order), _POINTS)
    drawn, chance = np.zeros((len(matrix), len(order), _POINTS)), np.ones(1)
    for k, limit in enumerate(limits):
        so_far = np.einsum("mf,mfq->mq", factor[:, k], drawn)
        tail = ndtr((limit[:, None] - so_far) / factor[:, k, k, None])
        drawn[:, k], chance = ndtri(np.maximum(tail * points[k], 1e-300)), chance * tail
    return chance.mean(axis=1)


def lockstep_chance(failures: Array, failed: Array) -> Array:
    """The same for strings that depend on each other wholly, so that the weaker always fails first.

    By hand, with 0.1 and 0.3, the second alone has failed with 0.2.

    >>> lockstep_chance(np.array([[0.1], [0.3]]), np.array([False, True])).round(6).tolist()
    [0.2]
    """
    least, most = failures[failed].min(axis=0, initial=1), failures[~failed].max(axis=0, initial=0)
    return np.maximum(least - most, 0)
