"""Markov chains that walk into a failure region: subset simulation, and annealing from a scan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wellmargin.arrays import Array
from wellmargin.reliability.problem import Outcome, Problem
from wellmargin.reliability.scan import Scan
from wellmargin.reliability.tally import Tally

_LEVEL_PROBABILITY = 0.1
_ACCEPTANCE = 0.44
_DEEPEST_LEVEL = 1e-25
_LONGEST_CHAIN = 50


@dataclass
class Population:
    """Failures distributed as the real ones are, and the estimate of P_f that came with them."""

    pf: float
    points: Array
    invalid: Array
    evaluations: int
    levels: int
    # The probability of the last region known to hold whatever the walk was heading for.
    reached: float = 1.0
    # Of the seeds of each level, by coordinate.
    spreads: Sequence[Array] = ()


class Guided(Problem):
    """The same failures, with a margin that also leads to regions that are known already.

    A margin may be flat before a step, or be the least of several on different scales. Chains that
    followed it alone would never come near some regions.
    """

    def __init__(self, problem: Problem, regions: Any) -> None:
        self.problem, self.dimension, self.cost = problem, problem.dimension, problem.cost
        self.distance = problem.distance_to(regions)
        origin = np.zeros((self.dimension, 1))
        margin, distance = problem.margins(origin)[0], self.distance(origin)[0]
        self.scale = distance / margin if 0 < margin < np.inf and distance > 0 else None

    @property
    def block(self) -> int:
        return self.problem.block

    def evaluate(self, u: Array) -> Outcome:
        margin = self.problem.evaluate(u).margin
        if self.scale is None:
            return Outcome(margin)
        margin = margin * self.scale
        # Past a plane, a point that still holds keeps a little of its margin.
        led = np.maximum(np.minimum(self.distance(u), margin), margin / 100)
        return Outcome(np.where(margin > 0, led, margin))


class _Walk:
    """Conditional sampling (Papaioannou and others, 2015), which works in any dimension."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.scale, self.evaluations = 0.6, 0

    def move(
        self, u: Array, margins: Array, spread: Array, below: float, width: float = 1.0
    ) -> tuple[Array, Array]:
        """One step that keeps a normal distribution of this width, restricted to margins below.

        It proposes √(1 − s²)·u + width·s·ε for a standard normal ε, and tunes s so that 44 % pass.
        """
        size = np.minimum(self.scale * spread / width, 1.0)
        proposed = np.sqrt(1 - size**2) * u + width * size * self.rng.standard_normal(u.shape)
        reached = self.problem.margins(proposed)
        accepted = reached < below
        self.evaluations += len(reached)
        self.scale = min(self.scale * math.exp(accepted.mean() - _ACCEPTANCE), 10.0)
        return np.where(accepted, proposed, u), np.where(accepted, reached, margins)


def _spread(u: Array) -> Array:
    deviation = u.std(axis=1, keepdims=True)
    return np.where(deviation > 1e-12, deviation, 1.0)


def subset_run(
    problem: Problem, rng: np.random.Generator, size: int, guide: Sequence[Array] = ()
) -> Population:
    """One subset simulation: P_f = ∏ P(g < bₖ | g < bₖ₋₁), down to a last level b of zero.

    Each level keeps the lowest tenth of the margins, and Markov chains refill it (Au and Beck;
    recalled). It stops at 1e-25, and can lose a region to which the margin does not lead.

    Args:
        problem: The limit state g.
        rng: The random stream.
        size: About how many samples each level has.
        guide: The spreads of an earlier run. Steps sized by a run's own seeds bias it, by as much
            as 40 % with 500 samples.

    By hand, 3 − u fails with the probability 0.00135 = 0.1 × 0.1 × 0.135, so in three levels.

    >>> class Plane(Problem):
    ...     dimension, cost = 1, 1.0
    ...     def evaluate(self, u): return Outcome(3 - u[0])
    >>> run = subset_run(Plane(), np.random.default_rng(0), 20_000)
    >>> run.levels, abs(run.pf / 0.00135 - 1) < 0.25
    (3, True)
    """
    spreads: list[Array] = []
    u = rng.standard_normal((problem.dimension, size))
    margins, walk = problem.margins(u), _Walk(problem, rng)
    probability, levels = 1.0, 1
    while probability > _DEEPEST_LEVEL:
        rank = int(_LEVEL_PROBABILITY * len(margins))
        threshold = float(np.partition(margins, rank)[rank])
        if not np.any(margins < threshold):
            threshold = math.nextafter(threshold, math.inf)
        kept = margins < threshold
        if threshold <= 0 or kept.all() or not kept.any():
            break
        probability, levels = probability * float(kept.mean()), levels + 1
        states = [(u[:, kept], margins[kept])]
        spreads.append(_spread(states[0][0]))
        spread = guide[min(len(spreads), len(guide)) - 1] if guide else spreads[-1]
        for _ in range(int(np.clip(round(size / kept.sum()), 2, _LONGEST_CHAIN)) - 1):
            states.append(walk.move(*states[-1], spread, threshold))
        u, margins = np.hstack([s[0] for s in states]), np.concatenate([s[1] for s in states])
    failed = margins < 0
    return Population(
        probability * float(failed.mean()),
        u[:, failed],
        np.isinf(margins[failed]),
        size + walk.evaluations,
        levels,
        probability,
        spreads,
    )


def subset_runs(problem: Problem, rng: np.random.Generator, runs: int, size: int) -> Tally:
    """Runs that share only step sizes. Their scatter includes all correlation of the chains."""
    run = subset_run(problem, rng, size)
    tally = Tally(trials=runs, evaluations=run.evaluations)
    for _ in range(runs):
        run = subset_run(problem, rng, size, run.spreads)
        tally.add_failures(np.array([run.pf]), np.array([False]))
        tally.evaluations += run.evaluations
        tally.invalid += int(run.invalid.sum())
        tally.invalid_total += run.pf * float(run.invalid.mean()) if run.pf else 0.0
    return tally


def anneal(problem: Problem, rng: np.random.Generator, start: Scan, size: int) -> Population:
    """Narrows a widened scan back to the true distribution, by sequential Monte Carlo.

    P_f is the scan's share of failures times, for each narrowing from the width s to s′ in n
    dimensions, the mean of (s/s′)ⁿ·exp(−|u|²·(1/s′² − 1/s²)/2) over the failures (derived). It uses
    only whether a sample fails, so a misleading margin cannot lead it astray. It is rough.

    Args:
        problem: The limit state.
        rng: The random stream.
        start: A scan that saw some failures.
        size: The samples kept at each width.

    By hand, 3 − u fails with the probability Φ(−3) = 0.00135.

    >>> from wellmargin.reliability.scan import scan
    >>> class Plane(Problem):
    ...     dimension, cost = 1, 1.0
    ...     def evaluate(self, u): return Outcome(3 - u[0])
    >>> rng = np.random.default_rng(0)
    >>> run = anneal(Plane(), rng, scan(Plane(), rng, 20_000, 30), 2_000)
    >>> abs(run.pf / 0.00135 - 1) < 0.25
    True
    """
    u = start.points[:, rng.integers(start.points.shape[1], size=size)]
    margins, walk = problem.margins(u), _Walk(problem, rng)
    width, log_probability, levels = start.width, math.log(start.share), 0
    while True:
        # Small differences between the spreads are noise, and steps that followed it would bias.
        spread = _spread(u)
        typical = np.median(spread)
        spread = np.where(np.abs(np.log(spread / typical)) > 0.5, spread, typical)
        for _ in range(5):
            u, margins = walk.move(u, margins, spread, 0.0, width)
        if width == 1:
            break
        levels += 1
        squares = np.sum(u * u, axis=0)
        narrower = _next_width(squares, width) if levels < 60 else 1.0
        logs = len(u) * math.log(width / narrower) - squares / 2 * (narrower**-2 - width**-2)
        weights = np.exp(logs - logs.max())
        log_probability += logs.max() + math.log(weights.mean())
        marks = (rng.random() + np.arange(size)) / size * weights.sum()
        chosen = np.minimum(np.searchsorted(np.cumsum(weights), marks), size - 1)
        u, margins, width = u[:, chosen], margins[chosen], narrower
    pf = math.exp(min(log_probability, 0))
    return Population(pf, u, np.isinf(margins), size + walk.evaluations, levels)


def _next_width(squares: Array, width: float) -> float:
    """The narrowest width at which half of the samples still count."""
    widths = width ** (1 - 0.7 ** np.arange(20))
    weights = np.exp(np.outer(width**-2 - widths**-2, (squares - squares.min()) / 2))
    effective = weights.sum(axis=1) ** 2 / (weights**2).sum(axis=1)
    enough = effective >= len(squares) / 2
    return float(widths[np.argmax(enough) if enough.any() else -1])
