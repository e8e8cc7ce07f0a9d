"""Divides a tape between compiled loops and NumPy, by the tape alone."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from wellmargin.kernel.region import Fit, Region, fit_of, is_picking
from wellmargin.kernel.rules import UnfitError
from wellmargin.kernel.trace import Drawn, Trace
from wellmargin.replay.tape import Recording, Step, as_list, as_tuple, taken

# In nodes of a graph. They bound the time and memory of compiling one loop, and a whole tape.
_LARGEST_LOOP, _LARGEST_TAPE = 2_500, 150_000
# A loop with fewer nodes, or a smaller share of the most rows, saves less than it costs to compile.
_SMALLEST_LOOP, _FEWEST_ROWS = 8, 1 / 24
# Roughly the nanoseconds for one value: of a node, and in NumPy of a step, a draw and a function.
_NODE, _NUMPY_STEP, _DRAW, _ONE_STEP = 0.08, 1.0, 10.0, 20.0
_PLAIN = as_list, as_tuple, taken


class _Fused(NamedTuple):
    fit: Fit
    nodes: int


class Plan(NamedTuple):
    # Its arguments are the function's, and then the number of samples and the random state.
    recording: Recording
    # Those that draw, in the order in which they do.
    drawing: list[Region]
    # Roughly the nanoseconds of one sample, and those of the same tape without loops.
    cost: float
    plain_cost: float
    # The most numbers that the tape holds at once for each sample.
    width: int
    # Whether it calls a `one_step` function, whose time and memory it can only guess.
    is_opaque: bool


def _fused(trace: Trace) -> dict[int, _Fused]:
    """By its result, each step that can be in a loop and is worth it."""
    found = {}
    for step in trace.steps:
        try:
            alone = Region(trace, [step], ()).graph.nodes
        except UnfitError:
            continue
        nodes = sum(bool(each.operands) for each in alone)
        found[step.result] = _Fused(fit_of(trace, step), max(nodes, 1))
    fewest = _FEWEST_ROWS * max((each.fit.rows for each in found.values()), default=0)
    draws = {step.result for step in trace.steps if isinstance(step.function, Drawn)}
    return {k: each for k, each in found.items() if each.fit.rows >= fewest or k in draws}


def _stages(trace: Trace, fused: dict[int, _Fused]) -> Iterator[tuple[list[Step], int]]:
    """Runs of steps in an order that works, each with its rows, or with zero for NumPy.

    Small work goes first, as it mostly leads to large work, which then needs few loops.
    """
    waiting, pending = trace.steps, {step.result for step in trace.steps}

    def rows(step: Step) -> int:
        return fused[step.result].fit.rows if step.result in fused else 0

    while waiting:
        fewest = min(rows(step) for step in waiting if pending.isdisjoint(step.arguments))
        stage, within = [], set[int]()
        for step in (each for each in waiting if rows(each) == fewest):
            missing = pending.intersection(step.arguments)
            if not missing or (missing <= within and not (fewest and is_picking(trace, step))):
                stage.append(step)
                if not fewest or fused[step.result].fit.over == "each":
                    within.add(step.result)
        pending -= {step.result for step in stage}
        waiting = [step for step in waiting if step.result in pending]
        yield stage, fewest


def _connected(stage: list[Step]) -> list[list[Step]]:
    """Its unrelated parts. Load cases and sections often give the same one, to be compiled once."""
    leaders = {step.result: step.result for step in stage}

    def leader(slot: int) -> int:
        while leaders[slot] != slot:
            leaders[slot] = slot = leaders[leaders[slot]]
        return slot

    for step in stage:
        for slot in (each for each in step.arguments if each in leaders):
            leaders[leader(slot)] = leader(step.result)
    parts = defaultdict(list)
    for step in stage:
        parts[leader(step.result)].append(step)
    return list(parts.values())


def _loops(trace: Trace, fused: dict[int, _Fused]) -> Iterator[tuple[list[Step], bool]]:
    """Runs of steps, and whether each is to be one loop."""
    for stage, rows in _stages(trace, fused):
        if not rows:
            yield stage, False
            continue
        for part in _connected(stage) if rows > 1 else [stage]:
            pieces, nodes = [list[Step]()], [0]
            for step in part:
                if nodes[-1] > _LARGEST_LOOP:
                    pieces, nodes = [*pieces, []], [*nodes, 0]
                pieces[-1].append(step)
                nodes[-1] += fused[step.result].nodes
            for piece, size in zip(pieces, nodes, strict=True):
                draws = any(isinstance(step.function, Drawn) for step in piece)
                yield piece, draws or size >= _SMALLEST_LOOP


def _numbers(trace: Trace, slot: int) -> int:
    """For each sample."""
    shape = trace.forms[slot].shape if slot in trace.forms else ()
    return math.prod(shape[:-1]) if shape[-1:] == (trace.samples,) else 0


def _is_opaque(step: Step) -> bool:
    is_ours = getattr(step.function, "__module__", "").startswith("wellmargin")
    return is_ours and not isinstance(step.function, Drawn) and step.function not in _PLAIN


def _numpy_cost(trace: Trace, step: Step) -> float:
    if step.function is operator.getitem:
        return 0.0
    if isinstance(step.function, Drawn):
        return _DRAW * _numbers(trace, step.result)
    numbers = max(_numbers(trace, each) for each in (step.result, *step.arguments))
    return numbers * (_ONE_STEP if _is_opaque(step) else _NUMPY_STEP)


def _width(trace: Trace) -> int:
    changes = (
        change
        for step in trace.steps
        for change in (_numbers(trace, step.result), *(-_numbers(trace, k) for k in step.spent))
    )
    given = sum(_numbers(trace, slot) for slot in range(trace.arguments))
    return max(*accumulate(changes, initial=given), 1)


def plan_of(trace: Trace) -> Plan | None:
    """None if it is too long to compile, or draws in a shape that no loop has."""
    fused, arguments = _fused(trace), trace.arguments
    if sum(each.nodes for each in fused.values()) > _LARGEST_TAPE:
        return None
    if any(isinstance(each.function, Drawn) and each.result not in fused for each in trace.steps):
        return None
    readers = defaultdict(set)
    for step in trace.steps:
        for slot in step.arguments:
            readers[slot].add(step.result)
    recording, drawing, in_loops, in_numpy = Recording(0), [], 0.0, 0.0
    recording.slots = list(trace.slots)
    for steps, is_loop in _loops(trace, fused):
        if not is_loop:
            recording.steps += [step._replace(spent=[]) for step in steps]
            in_numpy += sum(_numpy_cost(trace, step) for step in steps)
            continue
        own = {step.result for step in steps}
        region = Region(trace, steps, {each for each in own if readers[each] - own})
        drawing += [region] * bool(region.draws)
        in_loops += _NODE * region.rows * len(region.graph.live())
        given, made = (arguments, arguments + 1, *region.inputs), recording.new_slot()
        recording.steps.append(Step(region, given, made, None, []))
        for k, slot in enumerate(region.results):
            recording.steps.append(Step(operator.itemgetter(k), (made,), slot, None, []))
    # The step that gathers the results has to come last.
    recording.steps.sort(key=lambda step: step.result == trace.steps[-1].result)
    recording.prune()
    costs = max(in_loops + in_numpy, 1.0), sum(_numpy_cost(trace, each) for each in trace.steps)
    return Plan(recording, drawing, *costs, _width(trace), any(map(_is_opaque, trace.steps)))
