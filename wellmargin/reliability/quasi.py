"""Scrambled Sobol points, which cover a distribution more evenly than random ones."""

import numpy as np
import scipy
from scipy.special import ndtri

from wellmargin.arrays import Array
from wellmargin.reliability.problem import Outcome, Problem

_BITS = 40


def even_uniforms(rng: np.random.Generator, dimension: int, count: int) -> Array:
    """One scrambling of `count` points, a power of two, in columns. Each point is uniform."""
    sequence = scipy.stats.qmc.Sobol(dimension, bits=_BITS, rng=int(rng.integers(2**63)))
    return sequence.random(count).T + 0.5**_BITS / 2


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
