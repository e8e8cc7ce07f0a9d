"""A job as rounds of independent chunks.

An analysis is a generator: it yields the tasks of a round and is sent their results in order.
It does no heavy or random work itself, so any process can replay it from the stored results to
learn what comes next. That makes the answer independent of workers, timing and retries.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

import numpy as np

from wellmargin.estimation.tasks import Tag

T = TypeVar("T")
# Plain JSON values. Each kind of task is a TypedDict beside the code that runs it.
Task = Mapping[str, object]
# The work that one chunk should hold, in the nanoseconds of `Problem.cost`.
CHUNK_WORK = 4e8


@dataclass(frozen=True)
class Round:
    tasks: Sequence[Task]
    # Roughly how much of the job is done before and after this round.
    progress: tuple[float, float] = (0.0, 0.05)
    # The answer so far, for callers who are watching.
    estimate: Mapping[str, Any] | None = None


# Results come back from JSON, so a flow names their type where it receives them.
Flow = Generator[Round, list[Any], T]


class Analysis(ABC):
    """Building one validates its request in full, and raises InputError."""

    seed: int

    @abstractmethod
    def flow(self) -> Flow[Mapping[str, Any]]: ...

    @abstractmethod
    def work(self, task: Any, rng: np.random.Generator) -> object:
        """Runs one of the tasks that `flow` yields, read from JSON, and gives plain JSON values.

        A dataclass among them, such as a diagnostic, comes back to `flow` as a dictionary.
        """

    def run_chunk(self, task: str, index: int) -> str:
        """Runs the job's `index`-th task, with the random stream that belongs to it."""
        stream = np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        with np.errstate(all="ignore"):
            result = self.work(json.loads(task), np.random.Generator(stream))
        return json.dumps(result, separators=(",", ":"), default=asdict)

    def replay(self, results: Iterable[str]) -> Round | Mapping[str, Any]:
        """The first round that these chunk results do not cover, or else the job's result."""
        stored, flow = iter(results), self.flow()
        with np.errstate(all="ignore"):
            try:
                current = next(flow)
                while True:
                    done = [
                        json.loads(text) for _, text in zip(current.tasks, stored, strict=False)
                    ]
                    if len(done) < len(current.tasks):
                        return current
                    current = flow.send(done)
            except StopIteration as finished:
                return dict(finished.value)

    def run_here(self, watch: Callable[[float], None] | None = None) -> Mapping[str, Any]:
        """The whole job in this process, with the same numbers as any back end gives."""
        index = 0

        def run(current: Round) -> list[Any]:
            nonlocal index
            before, after = current.progress
            results = []
            for task in current.tasks:
                results.append(json.loads(self.run_chunk(json.dumps(task), index)))
                index += 1
                if watch:
                    watch(before + (after - before) * len(results) / len(current.tasks))
            return results

        return drive(self.flow(), run)


def drive(flow: Flow[T], run: Callable[[Round], list[Any]]) -> T:
    """Takes a flow to its end, with `run` giving the results of each round."""
    with np.errstate(all="ignore"):
        try:
            current = next(flow)
            while True:
                current = flow.send(run(current))
        except StopIteration as finished:
            value: T = finished.value
            return value


def within_chunk(
    flow: Flow[T], work: Callable[[Any, np.random.Generator], object], rng: np.random.Generator
) -> T:
    """Runs a short flow inside one chunk of a larger job."""
    return drive(flow, lambda current: [work(task, rng) for task in current.tasks])


def one(task: Task) -> Flow[Any]:
    """A round of a single task, and that task's result."""
    results = yield Round([task])
    return results[0]


def finished(value: T) -> Flow[T]:
    """A flow with nothing left to do."""
    yield from ()
    return value


def mapped(flow: Flow[T], change: Callable[[Round], Round]) -> Flow[T]:
    """The same flow, with each round changed on its way out."""
    try:
        current = next(flow)
        while True:
            current = flow.send((yield change(current)))
    except StopIteration as finished:
        value: T = finished.value
        return value


def tagged(flow: Flow[T], tag: Tag) -> Flow[T]:
    """Adds to each task what it needs to find its problem."""
    return mapped(
        flow, lambda r: Round([{**task, **tag} for task in r.tasks], r.progress, r.estimate)
    )


def stage(flow: Flow[T], start: float, end: float) -> Flow[T]:
    """A flow as one part of a longer job."""

    def within(current: Round) -> Round:
        before, after = (start + (end - start) * share for share in current.progress)
        return Round(current.tasks, (before, after))

    return mapped(flow, within)


def together(flows: Sequence[Flow[T]]) -> Flow[list[T]]:
    """Runs flows side by side: each round holds the current round of all that are unfinished."""
    values: dict[int, T] = {}
    inputs: dict[int, Any] = dict.fromkeys(range(len(flows)))
    while True:
        rounds: dict[int, Round] = {}
        for k, results in inputs.items():
            try:
                rounds[k] = flows[k].send(results)
            except StopIteration as finished:
                values[k] = finished.value
        if not rounds:
            return [values[k] for k in range(len(flows))]
        before, after = (
            (len(values) + sum(r.progress[end] for r in rounds.values())) / len(flows)
            for end in (0, 1)
        )
        done = iter((yield Round([t for r in rounds.values() for t in r.tasks], (before, after))))
        inputs = {k: [next(done) for _ in r.tasks] for k, r in rounds.items()}


def shares(total: int, most: int) -> list[int]:
    """Splits work evenly into parts of at most `most`."""
    parts = -(-total // most)
    return [total // parts + (k < total % parts) for k in range(parts)]


def groups(items: Sequence[T], size: int) -> list[list[T]]:
    """Consecutive runs of `size` items, of which the last may be shorter."""
    return [list(items[start : start + size]) for start in range(0, len(items), size)]
