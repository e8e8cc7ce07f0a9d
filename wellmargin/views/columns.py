"""Results whose long lists of numbers stay in arrays, at a quarter of the memory of lists."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import orjson

from wellmargin.arrays import Array, Json

_BLOCK = 1_000
# Strings are matched only so that nothing inside one is taken for a list.
_STRING_OR_LONG_LIST = re.compile(
    rb'"(?:[^"\\]++|\\.)*+"|(?P<long>\[[-+\d.,eEnul]{400,}+\])'
    rb'|(?P<unfinished>"(?:[^"\\]++|\\.)*+\\?\Z|\[[-+\d.,eEnul]*+\Z)'
)
_PLACE = "\0column"


class Numbers(Sequence[Any]):
    """Reads like the list that JSON has for an array, with None for what is not finite."""

    def __init__(self, values: Array) -> None:
        self._values = values

    def tolist(self) -> list[float | None]:
        listed: list[float | None] = _listed(self._values)
        return listed

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.where(np.isfinite(self._values), self._values, np.nan)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        return _listed(self._values[index])

    def __iter__(self) -> Iterator[float | None]:
        for start in range(0, len(self), _BLOCK):
            yield from self[start : start + _BLOCK]


def _listed(values: Array) -> Any:
    finite = np.isfinite(values)
    return (values if finite.all() else np.where(finite, values, np.array(None))).tolist()


def compact(result: Any) -> Any:
    """A result as the engine made it, in the form that views read."""
    if isinstance(result, dict):
        return {key: compact(value) for key, value in result.items()}
    if isinstance(result, list | tuple):
        return [compact(item) for item in result]
    if isinstance(result, np.ndarray) and result.ndim == 1 and result.dtype == float:
        return Numbers(result)
    if isinstance(result, np.ndarray | np.generic):
        return compact(result.tolist())
    return None if isinstance(result, float) and not math.isfinite(result) else result


def load_compact(pieces: Iterable[bytes]) -> Json:
    """A stored result in the same form, without ever holding all its text or all its numbers."""
    columns: list[Numbers] = []
    # What a piece ends within, which the next one continues.
    unfinished: list[bytes] = []

    def set_aside(match: re.Match[bytes]) -> bytes:
        if match["unfinished"]:
            unfinished.append(match[0])
            return b""
        if not match["long"] or b"." not in match[0]:
            return match[0]
        columns.append(Numbers(np.array(orjson.loads(match[0]), dtype=float)))
        return orjson.dumps({_PLACE: len(columns) - 1})

    rest = b"".join(
        _STRING_OR_LONG_LIST.sub(set_aside, (unfinished.pop() if unfinished else b"") + piece)
        for piece in pieces
    )
    result: Json = json.loads(
        rest,
        object_hook=lambda node: columns[node[_PLACE]] if _PLACE in node else node,
    )
    return result
