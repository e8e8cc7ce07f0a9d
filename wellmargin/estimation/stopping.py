"""Rounds of sampling until a precision is met, for any estimator."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from wellmargin.estimation.rounds import CHUNK_WORK, Flow, Round, shares
from wellmargin.estimation.tasks import SamplingTask
from wellmargin.reliability.tally import Estimate, Sampled, Tally

DEFAULT_COV = 0.05
# A run of fixed length that is less precise than this is flagged.
_USEFUL_COV = 0.1
# Closer to a target than this, more samples would settle nothing that matters.
_FINEST_COV = 0.004
# Each look at a target is another chance to stop by luck, so it takes this many standard errors.
_CLEAR = 3.3
_LARGEST_ROUND = 256
_LEAST_FAILURES = 10
_REPAID = 3


@dataclass(frozen=True)
class Goal:
    samples: int | None = None
    target_cov: float | None = None
    target_pf: float | None = None
    # A probability under this needs only a bound.
    negligible: float = 0.0
    # The chunks to spend when `samples` sets no limit.
    budget: int = 150
    # Whether the distributions are shown, and so worth more plain samples than P_f needs.
    spreads_wanted: bool = True

    @property
    def fixed(self) -> bool:
        return self.samples is not None and self.target_cov is None

    @property
    def cov(self) -> float:
        return self.target_cov or (_USEFUL_COV if self.fixed else DEFAULT_COV)


@dataclass
class Sampler:
    estimator: str
    task: SamplingTask
    # Of one trial: its work, and its expected variance relative to P_f squared.
    cost: float
    relative_variance: float
    least: int
    # Takes each chunk's result, for what it holds besides the tally.
    collect: Callable[[Any], None] | None = None
    # The work of compiling, and what gives a trial's work after that: None if it cannot be done.
    compile_cost: float = math.inf
    compiled_cost: Callable[[], float | None] = lambda: None

    @property
    def chunk(self) -> int:
        return max(int(CHUNK_WORK / self.cost), 1)

    def for_trials(self, trials: int) -> "Sampler":
        """The way to take so many more: compiled, once that repays its cost."""
        if not repays(trials * self.cost, self.compile_cost):
            return self
        if (cost := self.compiled_cost()) is None:
            return replace(self, compile_cost=math.inf)
        task = self.task.copy()
        task["compiled"] = True
        return replace(self, task=task, cost=cost, compile_cost=math.inf)


def repays(work: float, compile_cost: float) -> bool:
    """Whether to compile for this work, given that two or three workers may each have to."""
    return work > _REPAID * compile_cost


def sample(sampler: Sampler, goal: Goal, patience: int = 24) -> Flow[tuple[Estimate, Tally]]:
    """Decides only between rounds, from all results so far, so timing cannot change the answer.

    Without `samples`, it gives up if `patience` chunks have shown no failure.
    """
    tally, fruitless = Tally(), patience * sampler.chunk
    most = goal.samples or max(goal.budget * sampler.chunk, sampler.least)
    needed = most if goal.fixed else _trials_for(sampler.relative_variance, goal.cov)
    running = None
    while True:
        needed = min(max(needed, sampler.least), most)
        sampler = sampler.for_trials(needed - tally.trials)
        chunk = sampler.chunk
        # Rounds grow, so that a watcher sees the estimate converge but workers seldom wait.
        room = int(min(max(3 * tally.trials, 4 * chunk), _LARGEST_ROUND * chunk))
        count = min(needed - tally.trials, room)
        # Work that is worth a second worker is split in pairs, so that neither is left idle.
        size = chunk if count < chunk / 4 else math.ceil(count / 2 / math.ceil(count / 2 / chunk))
        tasks = [{**sampler.task, "trials": part} for part in shares(count, size)]
        progress = (0.05 + 0.95 * done / needed for done in (tally.trials, tally.trials + count))
        results: list[Sampled] = yield Round(tasks, (next(progress), next(progress)), running)
        for result in results:
            tally.merge(result["tally"])
            if sampler.collect:
                sampler.collect(result)
        estimate = tally.estimate(sampler.estimator)
        running = {
            "pf": estimate.pf,
            "interval": estimate.interval,
            "cov": estimate.cov,
            "evaluations": tally.evaluations,
        }
        if not goal.fixed and tally.trials >= min(sampler.least, most):
            needed = _still_needed(tally, estimate, goal, fruitless)
        if tally.trials >= min(max(needed, sampler.least), most):
            break
    if estimate.status == "converged" and tally.cov > goal.cov:
        estimate.status = "precision_not_met"
    return estimate, tally


def _trials_for(relative_variance: float, cov: float) -> int:
    """The trials that reach a precision: 1.08·v/δ², rounded up (derived; the 8 % is to spare).

    Args:
        relative_variance: v, of one trial, over P_f². While it is unknown, the answer is 0.
        cov: δ, the relative standard error wanted.

    By hand: 1.08 × 10/0.0049 = 2,204.1.

    >>> _trials_for(10.0, 0.07)
    2205
    """
    return int(1.08 * relative_variance / cov**2) + 1 if math.isfinite(relative_variance) else 0


def _still_needed(tally: Tally, estimate: Estimate, goal: Goal, patience: int) -> int:
    """The trials to have in all."""
    own_precision = goal.target_cov is None
    verdict = estimate.meets(goal.target_pf)
    if not math.isfinite(tally.cov):
        fruitless = goal.samples is None and tally.trials >= patience
        return 0 if fruitless or (verdict and own_precision) else 4 * tally.trials
    if tally.cov > goal.cov or tally.failures < min(_LEAST_FAILURES, tally.trials):
        wanted = _trials_for(tally.relative_variance, goal.cov)
        return max(min(wanted, 16 * tally.trials), int(1.1 * tally.trials) + 1)
    in_doubt = goal.target_pf is not None and (
        abs(math.log(tally.mean / goal.target_pf)) < _CLEAR * tally.cov
    )
    return 3 * tally.trials if in_doubt and own_precision and tally.cov > _FINEST_COV else 0
