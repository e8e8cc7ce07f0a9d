"""Plain Monte Carlo, in constant memory."""

from collections.abc import Iterable

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import LANES, Compiled, Source, Streams
from wellmargin.reliability.problem import Outcome, Problem
from wellmargin.reliability.summary import Accumulator, Frame, Sums, frame_of
from wellmargin.reliability.tally import Sampled, Tally

# So many samples, this much too wide, reach about six deviations in every direction.
_WITNESSES, _WIDENING = 1_000, 2.0
_TOO_LARGE = 1e300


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
    return {"frames": frames, **_counted(outcomes, frames)}


def monte_carlo(
    problem: Problem, rng: np.random.Generator, samples: int, frames: dict[str, Frame]
) -> PlainSample:
    """Counts failures, and bins each quantity in the frame that the pilot set for it."""
    outcomes = (problem.sample(rng, count) for count in problem.blocks(samples))
    return _counted(outcomes, frames)


def plain_kernel(problem: Problem, frames: dict[str, Frame]) -> Compiled:
    """Draws, judges and sums. It gives the margin and the count of safe samples.

    Then for each frame it gives the values, and their sum and sum of squares about its centre.
    """
    centres = tuple((name, frame["centre"]) for name, frame in frames.items())

    def summed(source: Source, count: int) -> list[Array]:
        outcome = problem.drawn(source, count)
        found = [outcome.margin, np.sum(outcome.margin >= 0)]
        for name, centre in centres:
            shifted = getattr(outcome, name) - centre
            found += [getattr(outcome, name), np.sum(shifted), np.sum(shifted * shifted)]
        return found

    if centres not in problem.kernels:
        width = np.full(min(_WITNESSES, 2 * problem.block) + 1, _WIDENING)
        problem.kernels[centres] = Compiled(summed, width, hidden_cost=problem.hidden_cost)
    return problem.kernels[centres]


def compiled_monte_carlo(
    problem: Problem, rng: np.random.Generator, samples: int, frames: dict[str, Frame]
) -> PlainSample:
    """As `monte_carlo`, with other draws."""
    kernel, streams, counts = plain_kernel(problem, frames), Streams(rng), _Counts(frames)
    whole, rest = divmod(samples, LANES)
    groups = kernel.block // LANES
    for count in (LANES * min(groups, whole - done) for done in range(0, whole, groups)):
        margin, safe, *parts = kernel(streams, count)
        counts.add_margins(np.broadcast_to(margin, count), int(safe) * count // np.size(margin))
        for k, accumulator in enumerate(counts.accumulators.values()):
            values, total, squares = parts[3 * k : 3 * k + 3]
            if accumulator.is_binning or not squares < _TOO_LARGE:
                accumulator.add(np.broadcast_to(values, count))
            else:
                repeats = count // np.size(values)
                accumulator.add_sums(count, float(total) * repeats, float(squares) * repeats)
    if rest:
        counts.add(problem.sample(rng, rest))
    return counts.state()


def _counted(outcomes: Iterable[Outcome], frames: dict[str, Frame]) -> PlainSample:
    counts = _Counts(frames)
    for outcome in outcomes:
        counts.add(outcome)
    return counts.state()


class _Counts:
    def __init__(self, frames: dict[str, Frame]) -> None:
        self.accumulators = {name: Accumulator(frame) for name, frame in frames.items()}
        self.samples = self.failures = self.invalid = 0

    def add(self, outcome: Outcome) -> None:
        self.add_margins(outcome.margin, int(np.count_nonzero(outcome.margin >= 0)))
        for name, accumulator in self.accumulators.items():
            accumulator.add(getattr(outcome, name))

    def add_margins(self, margins: Array, safe: int) -> None:
        self.samples += len(margins)
        if failed := len(margins) - safe:
            self.failures += failed
            self.invalid += int(np.count_nonzero(np.isnan(margins)))

    def state(self) -> PlainSample:
        samples, failures, invalid = self.samples, self.failures, self.invalid
        tally = Tally(
            samples, samples, failures, failures, failures, min(failures, 1), invalid, invalid
        )
        return {
            "tally": tally.state(),
            "spreads": {name: each.state() for name, each in self.accumulators.items()},
        }
