"""Cuts a graph into short passes over a tile of samples.

One sample's operations mostly wait for each other. In a short loop the processor works on several
rounds at once, and all its numbers fit in registers. What a pass leaves stays in the nearest cache.
"""

from typing import NamedTuple

from wellmargin.kernel.graph import Graph, Node, Output

TILE = 128
# The operations in a pass. Within these bounds it ends where it leaves the fewest values.
_SHORTEST, _LONGEST = 14, 28


class Pass(NamedTuple):
    # Values from earlier passes, and for later ones, each with the place where it is kept.
    takes: list[tuple[Node, int]]
    nodes: list[Node]
    leaves: list[tuple[Node, int]]
    # With their numbers in the graph.
    outputs: list[tuple[int, Output]]


def passes_of(graph: Graph) -> list[Pass]:
    """The first draws every random word, so that the order of a stream does not depend on cuts."""
    live = graph.live()
    words = [node for node in live if node.op == "random"]
    parts = [*filter(None, [words]), *_cut([node for node in live if node.operands])] or [[]]
    last_part = {each: k for k, part in enumerate(parts) for n in part for each in n.operands}
    home = {node: k for k, part in enumerate(parts) for node in part}
    places: dict[Node, int] = {}
    passes = []
    for k, part in enumerate(parts):
        outputs = [(j, each) for j, each in enumerate(graph.outputs) if home.get(each.node, 0) == k]
        read = [each for node in part for each in node.operands]
        read = list(dict.fromkeys([*read, *(each.node for _, each in outputs)]))
        takes = [(node, places[node]) for node in read if node in places]
        places = {node: place for node, place in places.items() if last_part[node] > k}
        leaving = [node for node in part if last_part.get(node, k) > k]
        free = sorted(set(range(len(places) + len(leaving))) - set(places.values()))
        places |= zip(leaving, free, strict=False)
        # Constants and arrays are read afresh by each pass that needs them.
        nodes = [*(node for node in read if node not in home), *part]
        passes.append(Pass(takes, nodes, [(node, places[node]) for node in leaving], outputs))
    return passes


def _cut(nodes: list[Node]) -> list[list[Node]]:
    last_use = {each: k for k, node in enumerate(nodes) for each in node.operands}
    parts, start = [], 0
    while len(nodes) - start > _LONGEST:
        _, length = min(
            (sum(last_use.get(n, 0) >= start + size for n in nodes[start : start + size]), -size)
            for size in range(_SHORTEST, _LONGEST + 1, 2)
        )
        parts.append(nodes[start : start - length])
        start -= length
    return [*parts, nodes[start:]] if nodes else []
