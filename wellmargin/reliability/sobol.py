"""Variance-based sensitivity indices, by the estimators of Saltelli and Jansen."""

from typing import Literal, TypedDict

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.intervals import student
from wellmargin.reliability.problem import Problem
from wellmargin.reliability.space import Space


class SobolBatch(TypedDict):
    """The margin's variance, and by group the part that is its alone and that involves it."""

    variance: float
    first: list[float]
    total: list[float]
    invalid: int


def independent_groups(space: Space) -> list[list[int]]:
    """Variables joined by correlations. Only whole groups have a share of the variance."""
    label = np.arange(space.dimension)
    if space.factor is not None:
        for row, column in zip(*np.nonzero(space.factor), strict=True):
            label[label == label[row]] = label[column]
    return [np.flatnonzero(label == each).tolist() for each in dict.fromkeys(label.tolist())]


def sobol_batch(
    problem: Problem, rng: np.random.Generator, samples: int, groups: list[list[int]], centre: float
) -> SobolBatch:
    """One batch's estimates of the variances behind Sobol's indices, in the margin's unit squared.

    For independent samples A and B, and C which is A with one group from B, they are the means of
    (g(A) − g(B))²/2 for the variance, g(B)·(g(C) − g(A)) for the first order (Saltelli), and
    (g(C) − g(A))²/2 for the total (Jansen). Second-hand, and checked on the Ishigami function.
    Samples outside physics are left out.

    Args:
        problem: The limit state g.
        rng: The random stream.
        samples: The pairs A and B.
        groups: Indices of coordinates, each group independent of the others.
        centre: Near the mean margin. It is taken off g, which only lowers the noise.

    By hand, u₁ + 2·u₂ + u₁·u₂ has the variance 1 + 4 + 1, and the last part counts in both totals.

    >>> from wellmargin.reliability.problem import Outcome
    >>> class Product(Problem):
    ...     dimension, cost = 2, 1.0
    ...     def evaluate(self, u): return Outcome(u[0] + 2 * u[1] + u[0] * u[1])
    >>> batch = sobol_batch(Product(), np.random.default_rng(0), 50_000, [[0], [1]], 0.0)
    >>> [np.round(batch[key]).tolist() for key in ("variance", "first", "total")]
    [6.0, [1.0, 4.0], [2.0, 5.0]]
    """
    first, total = np.zeros(len(groups)), np.zeros(len(groups))
    counts = np.zeros(len(groups))
    variance, pairs, invalid = 0.0, 0, 0
    for count in problem.blocks(samples):
        a, b = rng.standard_normal((2, problem.dimension, count))
        at_a, at_b = (problem.evaluate(u).margin - centre for u in (a, b))
        sound = np.isfinite(at_a - at_b)
        variance += float(np.sum((at_a - at_b)[sound] ** 2)) / 2
        pairs, invalid = pairs + int(sound.sum()), invalid + int((~sound).sum())
        for k, group in enumerate(groups):
            kept, a[group] = a[group], b[group]
            change = problem.evaluate(a).margin - centre - at_a
            a[group] = kept
            usable = sound & np.isfinite(change)
            first[k] += at_b[usable] @ change[usable]
            total[k] += change[usable] @ change[usable] / 2
            counts[k] += usable.sum()
    counts = np.maximum(counts, 1)
    return {
        "variance": variance / max(pairs, 1),
        "first": (first / counts).tolist(),
        "total": (total / counts).tolist(),
        "invalid": invalid,
    }


def indices(batches: list[SobolBatch], order: Literal["first", "total"]) -> tuple[Array, Array]:
    """Each group's share of the variance, and the half-width of its 95 % interval.

    S = mean(P)/mean(V) over n batches, and the half-width is t·std(P − S·V)/(mean(V)·√n), as for
    any ratio of means (derived). Noise can put S outside 0 to 1.

    Args:
        batches: At least two, of one size. Each has a variance V, and a part P for each group.
        order: `first` is a group's effect alone, and `total` includes its interactions.

    By hand, for V = 2 and P = 0.9 and 1.1: S = 0.5, and 12.706 × 0.1414/(2 × √2) = 0.635.

    >>> batches = [{"variance": 2.0, "first": [part]} for part in (0.9, 1.1)]
    >>> [each.round(3).tolist() for each in indices(batches, "first")]
    [[0.5], [0.635]]
    """
    parts = np.array([batch[order] for batch in batches])
    variances = np.array([batch["variance"] for batch in batches])[:, None]
    index = parts.mean(axis=0) / variances.mean()
    error = (parts - index * variances).std(axis=0, ddof=1) / variances.mean()
    return index, student(len(batches)) * error / np.sqrt(len(batches))
