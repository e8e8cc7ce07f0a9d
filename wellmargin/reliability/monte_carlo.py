"""Plain Monte Carlo, in constant memory."""

from collections.abc import Iterable

import numpy as np

from wellmargin.reliability.problem import Outcome, Problem
from wellmargin.reliability.summary import Accumulator, Frame, Sums, frame_of
from wellmargin.reliability.tally import Sampled, Tally


class PlainSample(Sampled):
    # Of the margin, and of the load and strength if it has them. Stored, each is a plain list.
    spreads: dict[str, Sums]


class Pilot(PlainSample):
    frames: dict[str, Frame]


def pilot(problem: Problem, rng: np.random.Generator, samples: int) -> Pilot:
    """A small run, which also sets the histogram bins of the load, strength and margin."""
    outcomes = [problem.sample(rng, count) for count in problem.blocks(samples)]
    frames = {
        name: frame_of(np.concatenate([getattr(each, name) for each in outcomes]))
        for name in Outcome._fields
        if getattr(outcomes[0], name) is not None
    }
    return {"frames": frames, **_counted(outcomes, samples, frames)}


def monte_carlo(
    problem: Problem, rng: np.random.Generator, samples: int, frames: dict[str, Frame]
) -> PlainSample:
    """Counts failures, and bins each quantity in the frame that the pilot set for it."""
    outcomes = (problem.sample(rng, count) for count in problem.blocks(samples))
    return _counted(outcomes, samples, frames)


def _counted(outcomes: Iterable[Outcome], samples: int, frames: dict[str, Frame]) -> PlainSample:
    accumulators = {name: Accumulator(frame) for name, frame in frames.items()}
    failures = invalid = 0
    for outcome in outcomes:
        if failed := len(outcome.margin) - int(np.count_nonzero(outcome.margin >= 0)):
            failures += failed
            invalid += int(np.count_nonzero(np.isnan(outcome.margin)))
        for name, accumulator in accumulators.items():
            accumulator.add(getattr(outcome, name))
    tally = Tally(
        samples, samples, failures, failures, failures, min(failures, 1), invalid, invalid
    )
    return {
        "tally": tally.state(),
        "spreads": {name: accumulator.state() for name, accumulator in accumulators.items()},
    }
