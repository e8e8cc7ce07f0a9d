"""Runs a graph over rows and samples: as machine code, or without a compiler in NumPy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import compiler
from wellmargin.kernel.assembly import assembly_of
from wellmargin.kernel.graph import LANES, NEUTRAL, Graph
from wellmargin.kernel.interpreter import interpreted
from wellmargin.kernel.passes import TILE, passes_of

_DTYPES = {"float": np.dtype(float), "word": np.dtype(np.uint64), "bool": np.dtype(bool)}
_CACHE_LINE = 64
_NO_STATE = np.zeros((4, LANES), np.uint64)


class Rows(NamedTuple):
    """An array whose rows are read in another order: for each row of the loop, its index."""

    array: Array
    chosen: Array


class Loop:
    def __init__(self, graph: Graph, scalars: Array) -> None:
        """`scalars` has a row for each row of the loop."""
        self.graph, self.scalars = graph, np.ascontiguousarray(scalars, float)
        self.rows = len(scalars)
        self._types = {n.detail: _DTYPES[n.type] for n in graph.nodes if n.op == "array"}
        self._neutral = np.repeat([NEUTRAL[each.combine] for each in graph.outputs], LANES)
        self._passes = passes_of(graph)
        self._places = 1 + max((k for each in self._passes for _, k in each.leaves), default=0)
        self._code: dict[compiler.Target, compiler.MachineCode | None] = {}

    def __call__(
        self, arrays: Sequence[Array | Rows], samples: int, state: Array = _NO_STATE
    ) -> list[Array]:
        """The outputs, for a whole number of groups of lanes. It advances the random `state`.

        An array has a column for each sample, and one row or all. A table has any length.
        """
        if samples <= 0 or samples % LANES or state.shape != _NO_STATE.shape:
            raise ValueError("a kernel takes whole groups of lanes")
        given = [self._checked(k, each, samples) for k, each in enumerate(arrays)]
        if (target := compiler.host()) and target not in self._code:
            assembly = assembly_of(self._passes, len(arrays), target.width)
            self._code[target] = compiler.machine_code(assembly, target)
        if target and (code := self._code[target]):
            return self._natively(code, given, samples, state)
        plain = [array if chosen is None else array[chosen] for array, chosen in given]
        return interpreted(self.graph, plain, self.scalars, samples, state)

    def _checked(self, position: int, given: Array | Rows, samples: int) -> Rows:
        """Machine code checks nothing, so all that it will read is shown here to be there."""
        array, chosen = given if isinstance(given, Rows) else (given, None)
        if position not in self._types:
            return Rows(np.ascontiguousarray(array, float), None)
        array = np.asarray(array, self._types[position])
        if chosen is None:
            fits = array.shape in ((samples,), (1, samples), (self.rows, samples))
        else:
            fits = array.shape[1:] == (samples,) and chosen.shape == (self.rows,)
            fits = fits and 0 <= chosen.min() <= chosen.max() < len(array)
        if not fits:
            raise ValueError(f"an array of shape {array.shape} does not fit this kernel")
        return Rows(array if array.strides[-1] == array.itemsize else array.copy(), chosen)

    def _natively(
        self, code: compiler.MachineCode, given: list[Rows], samples: int, state: Array
    ) -> list[Array]:
        rows, totals = self.rows, self._neutral.copy()
        starts = [array.ctypes.data for array, _ in given]
        strides = [a.strides[0] if a.ndim == 2 and len(a) > 1 else 0 for a, _ in given]
        found = []
        for k, (node, over, combine) in enumerate(self.graph.outputs):
            start = stride = lag = 0
            if over == "all":
                found.append(totals[LANES * k : LANES * (k + 1)])
            elif over == "down":
                found.append(np.full(samples, NEUTRAL[combine]))
                start = found[-1].ctypes.data
            else:
                # A running value starts from a neutral row above its first.
                above = int(over == "running")
                whole = np.empty((above + rows, samples), _DTYPES[node.type])
                whole[:above] = NEUTRAL[combine] if above else 0
                found.append(whole[above:])
                start, stride = found[-1].ctypes.data, whole.strides[0]
                lag = above * stride
            starts += [start, start - lag]
            strides += [stride, stride]
        addresses = np.arange(rows)[:, None] * np.array(strides) + starts
        for k, (_, chosen) in enumerate(given):
            if chosen is not None:
                addresses[:, k] = starts[k] + chosen * strides[k]
        scalars = self.scalars.ctypes.data, self.scalars.shape[1]
        kept = np.empty(TILE * self._places + _CACHE_LINE)
        sums = (
            state.ctypes.data,
            totals.ctypes.data,
            -(-kept.ctypes.data // _CACHE_LINE) * _CACHE_LINE,
        )
        code.call(addresses.ctypes.data, len(starts), *scalars, rows, samples, *sums)
        return found
