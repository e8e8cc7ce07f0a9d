"""Works a graph out in NumPy, to the same bits as its machine code.

It stands in where the compiler cannot run, and referees the compiler everywhere else.
"""

from collections.abc import Callable, Sequence

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel.graph import LANES, NEUTRAL, Graph, Node, Output

_OPERATIONS: dict[str, Callable[..., Array]] = {
    "lesser": lambda a, b: np.where(a < b, a, b),
    "greater": lambda a, b: np.where(a > b, a, b),
    "choose": np.where,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
    "shift_left": np.left_shift,
    "shift_right": np.right_shift,
    "is_odd": lambda word: (word & np.uint64(1)).astype(bool),
    "bits": lambda number: number.view(np.uint64),
    "from_bits": lambda word: word.view(np.float64),
}
_COMBINED = {"lesser": np.fmin, "greater": np.fmax}


def interpreted(
    graph: Graph, arrays: Sequence[Array], scalars: Array, samples: int, state: Array
) -> list[Array]:
    """The graph's outputs. Those over `all` have a value for each lane. It advances `state`."""
    shape, nodes = (len(scalars), samples), graph.live()
    words = _random_words(state, *shape, graph.words) if graph.words else ()
    last_use = {each: node for node in nodes for each in node.operands}
    kept, values = {each.node for each in graph.outputs}, dict[Node, Array]()
    with np.errstate(all="ignore"):
        for node in nodes:
            operands = [values[each] for each in node.operands]
            match node.op:
                case "literal":
                    value = np.array([node.detail], bool if node.type == "bool" else np.uint64)
                    values[node] = value.view(np.float64) if node.type == "float" else value
                case "scalar":
                    values[node] = scalars[:, node.detail, None]
                case "array":
                    values[node] = arrays[node.detail]
                case "look_up":
                    values[node] = arrays[node.detail][operands[0]]
                case "random":
                    values[node] = words[node.detail]
                case op:
                    values[node] = (_OPERATIONS.get(op) or getattr(np, op))(*operands)
            for spent in {each for each in node.operands if last_use[each] is node} - kept:
                del values[spent]
        return [_kept(each, np.broadcast_to(values[each.node], shape)) for each in graph.outputs]


def _random_words(state: Array, rows: int, samples: int, each: int) -> Array:
    """By word, row and sample, from NumPy's own generator."""
    words, generator = (
        np.empty((rows * samples // LANES, each, LANES), np.uint64),
        np.random.SFC64(0),
    )
    for lane in range(LANES):
        generator.state = {**generator.state, "state": {"state": state[:, lane].copy()}}
        words[..., lane] = generator.random_raw(words.shape[:2])
        state[:, lane] = generator.state["state"]["state"]
    return words.transpose(1, 0, 2).reshape(each, rows, samples)


def _kept(output: Output, values: Array) -> Array:
    if output.over == "each":
        return values.copy()
    if output.over == "all":
        values = values.reshape(-1, LANES)
    combine = _COMBINED.get(output.combine) or getattr(np, output.combine)
    # Unlike `reduce`, this promises to go in order.
    running = combine.accumulate(np.insert(values, 0, NEUTRAL[output.combine], axis=0), axis=0)
    return running[1:] if output.over == "running" else running[-1]
