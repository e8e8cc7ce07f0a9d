"""Scrambled Sobol points, which cover a distribution more evenly than random ones."""

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.reliability.problem import Outcome, Problem

_BITS = 40


def even_uniforms(rng: np.random.Generator, dimension: int, count: int, runs: int = 1) -> Array:
    """Runs of `count` points each, a power of two, side by side in columns.

    The runs share a linear scrambling, which is the slow part, and each has its own random digital
    shift. That alone makes every point uniform and the runs' means uncorrelated.
    """
    sequence = scipy.stats.qmc.Sobol(dimension, bits=_BITS, rng=int(rng.integers(2**63)))
    digits = (sequence.random(count).T * 2.0**_BITS).astype(np.int64)
    shifted = digits[:, None, :] ^ rng.integers(2**_BITS, size=(dimension, runs, 1))
    return (shifted.reshape(dimension, -1) + 0.5) / 2.0**_BITS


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
