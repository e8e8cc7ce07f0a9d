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
    """Means over one batch. `centre` is near the mean margin, and only lowers the noise."""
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
    """Each group's index and the half-width of its 95 % interval, from the batches' scatter."""
    parts = np.array([batch[order] for batch in batches])
    variances = np.array([batch["variance"] for batch in batches])[:, None]
    index = parts.mean(axis=0) / variances.mean()
    error = (parts - index * variances).std(axis=0, ddof=1) / variances.mean()
    return index, student(len(batches)) * error / np.sqrt(len(batches))
