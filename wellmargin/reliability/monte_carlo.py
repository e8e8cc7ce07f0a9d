"""Plain Monte Carlo, in constant memory."""

import numpy as np

from wellmargin.arrays import Json
from wellmargin.reliability.problem import Outcome, Problem
from wellmargin.reliability.summary import Accumulator, frame_of
from wellmargin.reliability.tally import Tally

_FRAME_SAMPLES = 8_000


def frames_of(problem: Problem, rng: np.random.Generator) -> Json:
    """Histogram bins for the load, strength and margin, from a small pilot."""
    pilots = [problem.sample(rng, count) for count in problem.blocks(_FRAME_SAMPLES)]
    return {
        name: frame_of(np.concatenate([getattr(pilot, name) for pilot in pilots]))
        for name in Outcome._fields
        if getattr(pilots[0], name) is not None
    }


def monte_carlo(problem: Problem, rng: np.random.Generator, samples: int, frames: Json) -> Json:
    accumulators = {name: Accumulator(frame) for name, frame in frames.items()}
    failures = invalid = 0
    for count in problem.blocks(samples):
        outcome = problem.sample(rng, count)
        if failed := count - int(np.count_nonzero(outcome.margin >= 0)):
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
