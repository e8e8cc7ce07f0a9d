"""Calls a NumPy function many times without redoing the work that its arguments do not affect.

A limit state spends most of its time on what is the same for every sample. So one call is
recorded as the array operations that depend on the arguments, and later calls repeat only those,
which gives the same bits. Each decision that the function took on those arrays is tested again,
and a call that would decide otherwise gets a recording of its own. A function that takes anything
else out of them, such as a float or a length, is not recorded, and is simply called.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Any, NamedTuple, NoReturn, TypeVar, cast

import numpy as np

from wellmargin.arrays import Array

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])
_MOST_RECORDINGS = 16


class _Step(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[int, ...]
    result: int
    # For a decision, the way that it went.
    decided: int | None
    # Slots to empty afterwards, so that their memory is used again while it is still in cache.
    spent: list[int]


class _Recording:
    def __init__(self, arguments: int) -> None:
        # Constants, and gaps for the arguments and for what each step works out.
        self.slots: list[Any] = [None] * arguments
        self.steps: list[_Step] = []
        self.decisions: list[int] = []
        self.escaped = False

    def slot_of(self, value: Any) -> int:
        if isinstance(value, _Watched):
            return value.slot
        if isinstance(value, list | tuple) and _watched_in(value) is not None:
            return self.call(_as_list if isinstance(value, list) else _as_tuple, *value).slot
        self.slots.append(value)
        return len(self.slots) - 1

    def call(self, function: Callable[..., Any], *arguments: Any) -> "_Watched":
        value = function(*map(_value_of, arguments))
        slots = tuple(map(self.slot_of, arguments))
        decided = value if function is bool or function is np.ndim else None
        self.steps.append(_Step(function, slots, self.slot_of(None), decided, []))
        return _Watched(self, self.steps[-1].result, value)

    def finish(self, result: Sequence[Array]) -> list[Array]:
        """Drops the steps that lead to no result or decision, and notes where slots are spent."""
        found: list[Array] = self.call(_as_list, *result).value
        needed, kept = {self.steps[-1].result}, []
        for step in reversed(self.steps):
            if step.result in needed or step.decided is not None:
                step.spent.extend(set(step.arguments) - needed)
                needed.update(step.arguments)
                kept.append(step)
        self.steps = kept[::-1]
        self.decisions = [step.decided for step in self.steps if step.decided is not None]
        return found

    def replay(self, arguments: Sequence[Array]) -> tuple[list[Array] | None, list[int]]:
        """The result, or else the decisions up to the first that went the other way."""
        slots, passed = [*arguments, *self.slots[len(arguments) :]], 0
        for function, taken, result, decided, spent in self.steps:
            slots[result] = value = function(*[slots[each] for each in taken])
            if decided is not None:
                if value != decided:
                    return None, [*self.decisions[:passed], value]
                passed += 1
            for each in spent:
                slots[each] = None
        return value, self.decisions


def _as_list(*items: Any) -> list[Any]:
    return list(items)


def _as_tuple(*items: Any) -> tuple[Any, ...]:
    return items


def _watched_in(value: Any) -> "_Watched | None":
    if isinstance(value, list | tuple):
        return next((found for each in value if (found := _watched_in(each)) is not None), None)
    return value if isinstance(value, _Watched) else None


def _value_of(value: Any) -> Any:
    if isinstance(value, list | tuple) and _watched_in(value) is not None:
        return (list if isinstance(value, list) else tuple)(map(_value_of, value))
    return value.value if isinstance(value, _Watched) else value


class _Watched:
    """Stands in for an array that depends on the arguments, and records what is done with it."""

    __slots__ = ("recording", "slot", "value")

    def __init__(self, recording: _Recording, slot: int, value: Any) -> None:
        self.recording, self.slot, self.value = recording, slot, value

    def __bool__(self) -> bool:
        return bool(self.recording.call(bool, self).value)

    def __array_ufunc__(self, ufunc: Any, method: str, *arguments: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return self.__array_function__(function, (), arguments, options)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function is np.ndim:
            return np.ndim(self.value)
        if "out" in options or _watched_in(list(options.values())) is not None:
            self._escape()
        found = self.recording.call(
            partial(function, **options) if options else function, *arguments
        )
        if function is np.broadcast_arrays:
            return [found[index] for index in range(len(arguments))]
        return found

    def __getitem__(self, index: Any) -> "_Watched":
        return self.recording.call(operator.getitem, self, index)

    def _escape(self, *_: Any, **__: Any) -> NoReturn:
        # Noted as well as raised, since NumPy swallows some errors.
        self.recording.escaped = True
        raise TypeError("this use of an array cannot be recorded")

    __array__ = __float__ = __index__ = __iter__ = __len__ = __getattr__ = _escape


def _recorded_operator(function: Callable[..., Any], order: int) -> Callable[..., _Watched]:
    return lambda *operands: operands[0].recording.call(function, *operands[::order])


for _name in ("add", "sub", "mul", "truediv", "pow", "and", "or"):
    setattr(_Watched, f"__{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), 1))
    setattr(_Watched, f"__r{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), -1))
for _name in ("lt", "le", "gt", "ge", "eq", "ne", "neg", "invert", "abs"):
    setattr(_Watched, f"__{_name}__", _recorded_operator(getattr(operator, f"__{_name}__"), 1))


def one_step(function: FunctionT) -> FunctionT:
    """Has a function that returns one array recorded whole, so that it may do anything inside."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        for each in arguments:
            if isinstance(each, _Watched):
                found = each.recording.call(function, *arguments)
                # Callers may decide by the number of dimensions, which here can depend on sizes.
                each.recording.call(np.ndim, found)
                return found
        return function(*arguments)

    return cast(FunctionT, call)


class Replayed:
    """A function without side effects, whose arguments keep their number of dimensions."""

    def __init__(self, function: Callable[..., Sequence[Array]]) -> None:
        self.function, self.recordable = function, True
        # The one used last comes first.
        self._recordings: list[_Recording] = []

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
        recording = _Recording(len(arguments))
        watched = [_Watched(recording, slot, each) for slot, each in enumerate(arguments)]
        try:
            result = recording.finish(self.function(*watched))
        except Exception:
            # The plain call that follows raises it again, if recording was not the cause.
            return None
        if recording.escaped:
            return None
        self._recordings.insert(0, recording)
        return result
