"""Replays a function of samples that each lie at one of some places, such as depths.

What depends on the place alone is worked out once, and neither recorded nor repeated.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.replay.tape import FunctionT, Recording, Replayed, Step, as_list, as_tuple, recorded

_MOST_RECORDINGS = 8
_BY_COLUMN = np.where, np.clip, np.broadcast_arrays, as_list, as_tuple
_LOOK_UPS: set[Callable[..., Array]] = set()


class _OfFew(Recording):
    unguarded = True


class _Placed(NamedTuple):
    recording: Recording
    # Each constant that has a column for each place, with the slots that hold it.
    tables: list[tuple[Array, list[int]]]


class ReplayedByPlace:
    """For `function(*columns, *arguments)`, where `columns` describe each sample's place.

    A decision on the places alone is taken for all of them, which is right for any few. Which
    recordings there are depends on the calls so far, so one of these serves a single search.
    """

    def __init__(self, replayed: Replayed, places: Sequence[Array]) -> None:
        self._replayed, self._places = replayed, places
        # The one used last comes first.
        self._recordings: list[_Placed] = []
        self._recordable = True

    def __call__(self, chosen: Array, *arguments: Array) -> Sequence[Array]:
        """`chosen` has the index of each sample's place."""
        known: list[int] = []
        for position, (recording, tables) in enumerate(self._recordings):
            if recording.decisions[: len(known)] == known:
                for table, slots in tables:
                    picked = table.take(chosen, axis=-1)
                    for slot in slots:
                        recording.slots[slot] = picked
                result, known = recording.replay(arguments)
                if result is not None:
                    self._recordings.insert(0, self._recordings.pop(position))
                    return result
        if self._recordable and len(self._recordings) < _MOST_RECORDINGS:
            if (result := self._record(chosen, arguments)) is not None:
                return result
            self._recordable = False
        return self._replayed(*(each[chosen] for each in self._places), *arguments)

    def _record(self, chosen: Array, arguments: Sequence[Array]) -> list[Array] | None:
        """On these samples, and then on the first of them again at each place."""
        count, places = len(chosen), len(self._places[0])
        every = np.concatenate([chosen, np.arange(places)])
        columns = [each[every] for each in self._places]
        padded = [np.concatenate([each, each[:1].repeat(places)]) for each in arguments]
        found = recorded(partial(self._replayed.function, *columns), padded, _OfFew(len(padded)))
        if found is None:
            return None
        recording, result = found
        tables: dict[int, tuple[Array, list[int]]] = {}
        for step in recording.steps:
            for position, slot in enumerate(step.arguments):
                value = recording.slots[slot]
                if type(value) is np.ndarray and value.shape[-1:] == every.shape:
                    if not _takes_columns(step, position):
                        # It may be a table that happens to be so long.
                        return None
                    tables.setdefault(id(value), (value[..., count:], []))[1].append(slot)
        self._recordings.insert(0, _Placed(recording, list(tables.values())))
        return [each[..., :count] if np.ndim(each) else each for each in result]


def _takes_columns(step: Step, position: int) -> bool:
    """Whether this argument must have a column for each sample, unless it has only one."""
    function: Callable[..., Array] = step.function
    if isinstance(function, np.ufunc):
        return function.signature is None
    if getattr(function, "__module__", "") == "_operator":
        return function is not operator.getitem
    return function in _BY_COLUMN or (position == 0 and function in _LOOK_UPS)


def looks_up(function: FunctionT) -> FunctionT:
    """Says of a function that is recorded whole that its first argument goes by sample."""
    _LOOK_UPS.add(function)
    return function
