"""Results whose long lists of numbers stay in arrays, at a quarter of the memory of lists."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson

from wellmargin.arrays import Array, Json

_BLOCK = 1_000
# Strings are matched only so that nothing inside one is taken for a list.
_STRING_OR_LONG_LIST = re.compile(rb'"(?:[^"\\]++|\\.)*+"|(\[[-+\d.,eEnul]{400,}+\])')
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


def load_compact(text: bytes | bytearray) -> Json:
    """A stored result in the same form, without ever holding all its numbers as objects."""
    columns: list[Numbers] = []

    def set_aside(match: re.Match[bytes]) -> bytes:
        if not match[1] or b"." not in match[1]:
            return match[0]
        columns.append(Numbers(np.array(orjson.loads(match[1]), dtype=float)))
        return orjson.dumps({_PLACE: len(columns) - 1})

    result: Json = json.loads(
        _STRING_OR_LONG_LIST.sub(set_aside, text),
        object_hook=lambda node: columns[node[_PLACE]] if _PLACE in node else node,
    )
    return result
