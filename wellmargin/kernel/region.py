"""Steps of a tape that have the same rows, as one loop."""

import operator
from collections.abc import Collection, Sequence
from functools import cached_property, partial, reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel.elementary import MANTISSA, ROUNDER
from wellmargin.kernel.graph import Combine, Graph, Node, Output
from wellmargin.kernel.loop import Loop, Rows
from wellmargin.kernel.rules import REDUCTIONS, RULES, RUNNING, UnfitError
from wellmargin.kernel.streams import drawn
from wellmargin.kernel.trace import Drawn, Form, Trace
from wellmargin.replay.tape import Step

_DTYPES = np.dtype(float), np.dtype(bool), np.dtype(np.int64)
_OF_LANES = {"add": np.add, "lesser": np.fmin, "greater": np.fmax}


class OutOfRangeError(Exception):
    """A block has a value that a rule does not cover."""


class Fit(NamedTuple):
    """How a step goes into a loop. One that combines values ends it, for those who need them."""

    rows: int
    over: Literal["each", "down", "running", "all"] = "each"
    combine: Combine = "add"


def rows_of(trace: Trace, slot: int) -> int:
    """Of an array with a column for each sample. Any other raises UnfitError."""
    shape, dtype = trace.forms.get(slot, ((), None))
    if dtype not in _DTYPES or not 0 < len(shape) <= 2 or shape[-1] != trace.samples or 0 in shape:
        raise UnfitError
    return shape[0] if len(shape) == 2 else 1


def is_picking(trace: Trace, step: Step) -> bool:
    """Whether it takes whole rows of an array, in an order that is known."""
    if step.function is not operator.getitem:
        return False
    chosen = trace.slots[step.arguments[1]]
    known = isinstance(chosen, np.ndarray) and chosen.ndim == 1 and chosen.dtype.kind == "i"
    return known and len(trace.forms[step.result].shape) == 2 and bool((chosen >= 0).all())


def _called(step: Step) -> tuple[Any, dict[str, Any]]:
    if isinstance(step.function, partial):
        return step.function.func, step.function.keywords
    return step.function, {}


def fit_of(trace: Trace, step: Step) -> Fit:
    """Raises UnfitError for a step that has to stay with NumPy."""
    function, options = _called(step)
    if function not in REDUCTIONS and function not in RUNNING:
        return Fit(rows_of(trace, step.result))
    rows, (_, *others) = rows_of(trace, step.arguments[0]), step.arguments
    axis = [*(trace.slots[each] for each in others), *options.values()]
    if len(axis) > 1 or set(options) - {"axis"} or step.result not in trace.forms:
        raise UnfitError
    if not trace.forms[step.result].shape and (combine := REDUCTIONS[function].over_all):
        return Fit(rows, "all", combine)
    if axis == [0] and len(trace.forms[step.arguments[0]].shape) == 2:
        if function in RUNNING:
            return Fit(rows, "running", RUNNING[function])
        if combine := REDUCTIONS[function].down:
            return Fit(rows, "down" if rows > 1 else "each", combine)
    raise UnfitError


class Region:
    """Called with the number of samples, the random state and its `inputs`; gives its `results`."""

    def __init__(self, trace: Trace, steps: Sequence[Step], needed: Collection[int]) -> None:
        """It works out the steps, and keeps those results that are `needed`."""
        self._trace, self.graph = trace, Graph()
        self.rows = fit_of(trace, steps[0]).rows
        self.inputs: list[int] = []
        self.results: list[int] = []
        self._forms: list[Form] = []
        # Tables, and for each input its position and perhaps the rows to take.
        self._arrays: list[Array | tuple[int, Array | None]] = []
        self._scalars: dict[bytes, Node] = {}
        self._columns: list[Array] = []
        self._required: list[Node] = []
        draws = [step for step in steps if isinstance(step.function, Drawn)]
        self.draws: list[Any] = [step.function for step in draws]
        made = drawn(self.graph, [each.law for each in self.draws])
        self._nodes = {step.result: node for step, node in zip(draws, made, strict=True)}
        for step in steps:
            self._add(step, step.result in needed)
        if self._required:
            everywhere = self.number(reduce(operator.and_, self._required))
            self.graph.outputs.append(Output(everywhere, "all", "lesser"))

    @cached_property
    def _loop(self) -> Loop:
        scalars = np.empty((self.rows, len(self._columns)))
        for k, column in enumerate(self._columns):
            scalars[:, k] = column.ravel()
        return Loop(self.graph, scalars)

    def _add(self, step: Step, is_needed: bool) -> None:
        (function, options), fit = _called(step), fit_of(self._trace, step)
        if isinstance(function, Drawn):
            node = self._nodes[step.result]
        elif is_picking(self._trace, step):
            node = self._input(step.arguments[0], self._trace.slots[step.arguments[1]])
        elif function in REDUCTIONS or function in RUNNING:
            node = self._value(step.arguments[0])
            of_truths = function in REDUCTIONS and REDUCTIONS[function].of_truths
            node = self.number(self.truth(node) if of_truths else node)
        elif function in RULES and set(options) <= {"side"}:
            try:
                node = RULES[function](self, *map(self._value, step.arguments), **options)
            except TypeError as error:
                raise UnfitError from error
        else:
            raise UnfitError
        form = self._trace.forms[step.result]
        if fit.over == "each":
            if node.type == "bool" and form.dtype != bool:
                raise UnfitError
            node = self._nodes[step.result] = self.truth(node) if form.dtype == bool else node
        if is_needed:
            kept = node if form.dtype == bool else self.number(node)
            self.graph.outputs.append(Output(kept, fit.over, fit.combine))
            self.results.append(step.result)
            self._forms.append(form)

    def _value(self, slot: int) -> Any:
        if self._trace.is_constant(slot):
            return self._trace.slots[slot]
        if slot not in self._nodes:
            self._nodes[slot] = self._input(slot, None)
        return self._nodes[slot]

    def _input(self, slot: int, chosen: Array | None) -> Node:
        if rows_of(self._trace, slot) not in (1, self.rows) and chosen is None:
            raise UnfitError
        self.inputs.append(slot)
        self._arrays.append((len(self.inputs) - 1, chosen))
        is_truth = self._trace.forms[slot].dtype == bool
        return self.graph.array(len(self._arrays) - 1, "bool" if is_truth else "float")

    def number(self, value: Any) -> Node:
        if isinstance(value, Node):
            return value.choose(1.0, 0.0) if value.type == "bool" else value
        value = np.asarray(value)
        if value.dtype.kind not in "fib" or value.shape not in ((), (1,), (1, 1), (self.rows, 1)):
            raise UnfitError
        if (key := value.astype(float).tobytes()) not in self._scalars:
            self._scalars[key] = self.graph.scalar(len(self._columns))
            self._columns.append(value)
        return self._scalars[key]

    def truth(self, value: Any) -> Node:
        is_truth = isinstance(value, Node) and value.type == "bool"
        return value if is_truth else self.number(value).apply("not_equal", 0.0)

    def look_up(self, table: Array, index: Node) -> Node:
        if len(table) == 1:
            return self.number(table[0])
        # In this order of operands, NaN too ends up within the table.
        within = index.apply("greater", 0.0).apply("lesser", self.number(len(table) - 1))
        self._arrays.append(table)
        word = (within + ROUNDER).apply("bits") & (MANTISSA >> 1)
        return self.graph.look_up(len(self._arrays) - 1, word)

    def require(self, condition: Node) -> None:
        self._required.append(condition)

    def __call__(self, samples: int, state: Array, *inputs: Array) -> list[Array]:
        arrays = [
            Rows(inputs[each[0]], each[1]) if isinstance(each, tuple) else each
            for each in self._arrays
        ]
        found = self._loop(arrays, samples, state)
        if self._required and not found.pop().all():
            raise OutOfRangeError
        return list(map(_as_recorded, found, self.graph.outputs, self._forms))


def _as_recorded(found: Array, output: Output, form: Form) -> Array:
    if output.over == "all":
        join = _OF_LANES.get(output.combine) or getattr(np, output.combine)
        return form.dtype.type(join.accumulate(found)[-1])
    return found.reshape(*form.shape[:-1], -1).astype(form.dtype, copy=False)
