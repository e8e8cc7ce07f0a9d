"""Calls a NumPy function many times without redoing the work that its arguments do not affect.

A limit state spends most of its time on what is the same for every sample. So one call is
recorded as the array operations that depend on the arguments, and later calls repeat only those,
which gives the same bits. Each decision that the function took on those arrays is tested again,
and a call that would decide otherwise gets a recording of its own. A function that takes anything
else out of them, such as a float or a length, is not recorded, and is simply called.
"""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial, wraps
from inspect import signature
from typing import Any, NamedTuple, NoReturn, TypeVar, cast

import numpy as np

from wellmargin.arrays import Array

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])
_MOST_RECORDINGS = 16
_SEQUENCES = list, tuple
_GAP = object()


class Step(NamedTuple):
    function: Callable[..., Any]
    arguments: Sequence[int]
    result: int
    # For a decision, the way that it went.
    decided: int | None
    # Slots to empty afterwards, so that their memory is used again while it is still in cache.
    spent: list[int]


_new_step = partial(tuple.__new__, Step)


class Recording:
    # Whether an `open_step` is recorded by its parts.
    opens_steps = False
    # Whether work that only rare samples need is done without asking; see `is_unguarded`.
    unguarded = False

    def __init__(self, arguments: int) -> None:
        # Constants, and gaps for the arguments and for what each step works out.
        self.slots: list[Any] = [_GAP] * arguments
        self.steps: list[Step] = []
        self.decisions: list[int] = []
        self.escaped = False

    def new_slot(self, value: Any = _GAP) -> int:
        self.slots.append(value)
        return len(self.slots) - 1

    def is_constant(self, slot: int) -> bool:
        return self.slots[slot] is not _GAP

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        # A short job spends much of its time here, so this calls as little as it can.
        slots, values, taken = self.slots, [], []
        for each in arguments:
            if type(each) is not Watched:
                if not isinstance(each, _SEQUENCES) or _watched_in(each) is None:
                    values.append(each)
                    taken.append(len(slots))
                    slots.append(each)
                    continue
                each = self.call(as_list if isinstance(each, list) else as_tuple, *each)
            values.append(each.value)
            taken.append(each.slot)
        value, result = function(*values), len(slots)
        decided = value if function is bool or function is np.ndim else None
        slots.append(_GAP)
        self.steps.append(_new_step((function, taken, result, decided, [])))
        return Watched(self, result, value)

    def finish(self, result: Sequence[Array]) -> list[Array]:
        found: list[Array] = self.call(as_list, *result).value
        self.prune()
        return found

    def prune(self) -> None:
        """Drops the steps that lead to no result or decision, and notes where slots are spent."""
        needed, kept = {self.steps[-1].result}, []
        for step in reversed(self.steps):
            _, taken, result, decided, spent = step
            if result in needed or decided is not None:
                for each in taken:
                    if each not in needed:
                        needed.add(each)
                        if self.slots[each] is _GAP:
                            spent.append(each)
                kept.append(step)
        self.steps = kept[::-1]
        self.decisions = [step.decided for step in self.steps if step.decided is not None]

    def replay(self, arguments: Sequence[Array]) -> tuple[list[Array] | None, list[int]]:
        """The result, or else the decisions up to the first that went the other way."""
        slots, passed = [*arguments, *self.slots[len(arguments) :]], 0
        for function, taken, result, decided, spent in self.steps:
            if len(taken) == 2:
                value = function(slots[taken[0]], slots[taken[1]])
            elif len(taken) == 1:
                value = function(slots[taken[0]])
            else:
                value = function(*[slots[each] for each in taken])
            slots[result] = value
            if decided is not None:
                if value != decided:
                    return None, [*self.decisions[:passed], value]
                passed += 1
            for each in spent:
                slots[each] = None
        return value, self.decisions


def as_list(*items: Any) -> list[Any]:
    return list(items)


def as_tuple(*items: Any) -> tuple[Any, ...]:
    return items


def _watched_in(values: Sequence[Any]) -> "Watched | None":
    for each in values:
        if type(each) is Watched:
            return each
        if isinstance(each, _SEQUENCES) and (found := _watched_in(each)) is not None:
            return found
    return None


class Watched:
    """Stands in for an array that depends on the arguments, and records what is done with it."""

    __slots__ = ("recording", "slot", "value")

    def __init__(self, recording: Recording, slot: int, value: Any) -> None:
        self.recording, self.slot, self.value = recording, slot, value

    def __bool__(self) -> bool:
        return bool(self.recording.call(bool, self).value)

    def __array_ufunc__(self, ufunc: Any, method: str, *arguments: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return self.__array_function__(function, (), arguments, options)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function is np.ndim:
            return np.ndim(self.value)
        if options and ("out" in options or _watched_in([*options.values()]) is not None):
            self._escape()
        found = self.recording.call(
            partial(function, **options) if options else function, *arguments
        )
        if function is np.broadcast_arrays:
            return [found[index] for index in range(len(arguments))]
        return found

    def __getitem__(self, index: Any) -> Any:
        return self.recording.call(operator.getitem, self, index)

    def _escape(self, *_: Any, **__: Any) -> NoReturn:
        # Noted as well as raised, since NumPy swallows some errors.
        self.recording.escaped = True
        raise TypeError("this use of an array cannot be recorded")

    __array__ = __float__ = __index__ = __iter__ = __len__ = __getattr__ = _escape


def _recorded_operator(function: Callable[..., Any], order: int) -> Callable[..., Any]:
    return lambda *operands: operands[0].recording.call(function, *operands[::order])


for _name in ("add", "sub", "mul", "truediv", "floordiv", "pow", "and", "or"):
    setattr(Watched, f"__{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), 1))
    setattr(Watched, f"__r{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), -1))
for _name in ("lt", "le", "gt", "ge", "eq", "ne", "neg", "invert", "abs"):
    setattr(Watched, f"__{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), 1))


def one_step(function: FunctionT, *, opens: bool = False) -> FunctionT:
    """Has a function that returns one array recorded whole, so that it may do anything inside."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if named:
            # A tape holds arguments by position alone.
            bound = signature(function).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        for each in arguments:
            if type(each) is Watched:
                return _recorded(each.recording, function, arguments, opens)
        return function(*arguments)

    return cast(FunctionT, call)


def open_step(function: FunctionT) -> FunctionT:
    """As `one_step`, which replays quickest, but a kernel takes its parts if it can record them."""
    return one_step(function, opens=True)


def _recorded(
    recording: Recording, function: Callable[..., Any], arguments: Sequence[Any], opens: bool
) -> Any:
    if opens and recording.opens_steps and not recording.escaped:
        before = len(recording.steps)
        with suppress(TypeError, IndexError):
            found = function(*arguments)
            if not recording.escaped:
                return found
        recording.escaped = False
        del recording.steps[before:]
    found = recording.call(function, *arguments)
    # Callers may decide by the number of dimensions, which here can depend on sizes.
    recording.call(np.ndim, found)
    return found


def is_unguarded(values: Array) -> bool:
    """Whether to do the work that only rare samples need, without asking if there are any.

    For the few samples of a search, asking takes as long as the work, and each new answer would
    take a recording of its own. The work must leave other samples as they were.
    """
    return type(values) is Watched and values.recording.unguarded


def taken(table: Array, index: Array) -> Array:
    """`table[..., index]`, which NumPy itself does not let a recording see."""
    if type(index) is Watched:
        return index.recording.call(taken, table, index)
    return table[index] if table.ndim == 1 else table[..., index]


class Replayed:
    """A function without side effects, whose arguments keep their number of dimensions."""

    def __init__(self, function: Callable[..., Sequence[Array]]) -> None:
        self.function, self.recordable = function, True
        # The one used last comes first.
        self._recordings: list[Recording] = []

    def __call__(self, *arguments: Array) -> Sequence[Array]:
        known: list[int] = []
        for position, recording in enumerate(self._recordings):
            if recording.decisions[: len(known)] == known:
                result, known = recording.replay(arguments)
                if result is not None:
                    self._recordings.insert(0, self._recordings.pop(position))
                    return result
        if self.recordable and len(self._recordings) < _MOST_RECORDINGS:
            if (result := self._record(arguments)) is not None:
                return result
            self.recordable = False
        return self.function(*arguments)

    def _record(self, arguments: Sequence[Array]) -> list[Array] | None:
        if (found := recorded(self.function, arguments)) is None:
            return None
        self._recordings.insert(0, found[0])
        return found[1]


def recorded(
    function: Callable[..., Sequence[Array]],
    arguments: Sequence[Array],
    recording: Recording | None = None,
) -> tuple[Recording, list[Array]] | None:
    """The recording of one call and its result, or None if it cannot be recorded."""
    recording = recording or Recording(len(arguments))
    watched = [Watched(recording, slot, each) for slot, each in enumerate(arguments)]
    try:
        result = recording.finish(function(*watched))
    except Exception:
        # The plain call that follows raises it again, if recording was not the cause.
        return None
    return None if recording.escaped else (recording, result)
