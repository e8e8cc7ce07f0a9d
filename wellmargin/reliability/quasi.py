"""Scrambled Sobol points, which cover a distribution more evenly than random ones."""

from functools import lru_cache

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.reliability.problem import Outcome, Problem

_BITS = 40


def even_uniforms(rng: np.random.Generator, dimension: int, count: int, runs: int = 1) -> Array:
    """Runs of `count` points each, a power of two, side by side in columns.

    The runs share a linear scrambling (Matoušek's), and each has its own random digital
    shift. That alone makes every point uniform and the runs' means uncorrelated.
    """
    levels = count.bit_length() - 1
    # The scrambling keeps each of a point's leading digits, and adds it to later ones at random.
    leading = 1 << np.arange(_BITS - 1, _BITS - 1 - levels, -1)
    scrambling = leading | (rng.integers(2**_BITS, size=(dimension, 1, levels)) & (leading - 1))
    directions = np.bitwise_xor.reduce(scrambling * _direction_digits(dimension, levels), axis=2)
    shifted = np.empty((dimension, runs, count), np.int64)
    shifted[..., 0] = rng.integers(2**_BITS, size=(dimension, runs))
    for level in range(levels):
        done = 2**level
        shifted[..., done : 2 * done] = shifted[..., :done] ^ directions[:, level, None, None]
    return (shifted.reshape(dimension, -1) + 0.5) / 2.0**_BITS


@lru_cache(maxsize=64)
def _direction_digits(dimension: int, levels: int) -> Array:
    """By coordinate, the binary digits of Sobol's points 1, 2, 4 and so on, which span the rest."""
    points = scipy.stats.qmc.Sobol(dimension, scramble=False).random_base2(levels)
    chosen = points[1 << np.arange(levels)].T
    return np.floor(chosen[..., None] * 2.0 ** np.arange(1, levels + 1)) % 2 == 1


class Evenly(Problem):
    """A problem whose plain samples are spread evenly, so that few give its moments well."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.dimension, self.cost = problem, problem.dimension, problem.cost

    @property
    def block(self) -> int:
        return 1 << (self.problem.block.bit_length() - 1)

    def evaluate(self, u: Array) -> Outcome:
        return self.problem.evaluate(u)

    def sample(self, rng: np.random.Generator, count: int) -> Outcome:
        whole = 1 << (count - 1).bit_length()
        return self.evaluate(ndtri(even_uniforms(rng, self.dimension, whole)[:, :count]))
