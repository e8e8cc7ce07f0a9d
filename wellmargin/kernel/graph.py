"""The body of a kernel's loop, as a graph of operations that every processor rounds alike.

There are only IEEE 754's basic operations, integer ones and look-ups: no fused multiply-add and no
library function. So a graph gives the same bits on any instruction set, and in NumPy.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

# Samples go through a kernel in groups of this many, whatever the processor's vectors hold.
LANES = 16

Type: TypeAlias = Literal["float", "word", "bool"]
Operand: TypeAlias = "Node | float"
# `minimum` and `maximum` pass a NaN on. `lesser` and `greater` then give their second operand.
Combine: TypeAlias = Literal["add", "multiply", "minimum", "maximum", "lesser", "greater"]

# The value that leaves any other as it is.
NEUTRAL: dict[Combine, float] = {
    "add": -0.0,
    "multiply": 1.0,
    "minimum": np.inf,
    "lesser": np.inf,
    "maximum": -np.inf,
    "greater": -np.inf,
}
_RESULT_TYPES: dict[str, Type] = {
    "less": "bool",
    "less_equal": "bool",
    "equal": "bool",
    "not_equal": "bool",
    "is_odd": "bool",
    "bits": "word",
    "from_bits": "float",
    "look_up": "float",
}


class Node:
    """One value for each row and sample. A word is an unsigned integer of 64 bits."""

    __slots__ = ("detail", "graph", "index", "op", "operands", "type")

    def __init__(
        self, graph: "Graph", op: str, operands: tuple["Node", ...], detail: int, type_: Type
    ) -> None:
        self.graph, self.op, self.operands, self.detail = graph, op, operands, detail
        self.type, self.index = type_, len(graph.nodes)

    def apply(self, op: str, *others: Operand) -> "Node":
        operands = self, *map(self.like, others)
        return self.graph.node(op, operands, 0, _RESULT_TYPES.get(op, self.type))

    def like(self, other: Operand) -> "Node":
        return other if isinstance(other, Node) else self.graph.literal(other, self.type)

    def choose(self, chosen: Operand, other: Operand) -> "Node":
        """Where this is true the first, and elsewhere the second."""
        a, b = (x if isinstance(x, Node) else self.graph.literal(x) for x in (chosen, other))
        return self.graph.node("choose", (self, a, b), 0, a.type)

    def __add__(self, other: Operand) -> "Node":
        return self.apply("add", other)

    def __sub__(self, other: Operand) -> "Node":
        return self.apply("subtract", other)

    def __rsub__(self, other: float) -> "Node":
        return self.like(other) - self

    def __mul__(self, other: Operand) -> "Node":
        return self.apply("multiply", other)

    def __truediv__(self, other: Operand) -> "Node":
        return self.apply("divide", other)

    def __rtruediv__(self, other: float) -> "Node":
        return self.like(other) / self

    def __neg__(self) -> "Node":
        return self.apply("negative")

    def __abs__(self) -> "Node":
        return self.apply("absolute")

    def __lt__(self, other: Operand) -> "Node":
        return self.apply("less", other)

    def __le__(self, other: Operand) -> "Node":
        return self.apply("less_equal", other)

    def __gt__(self, other: Operand) -> "Node":
        return self.like(other) < self

    def __ge__(self, other: Operand) -> "Node":
        return self.like(other) <= self

    def __and__(self, other: Operand) -> "Node":
        return self.apply("and", other)

    def __or__(self, other: Operand) -> "Node":
        return self.apply("or", other)

    def __xor__(self, other: Operand) -> "Node":
        return self.apply("xor", other)

    def __invert__(self) -> "Node":
        return self ^ True

    def __lshift__(self, places: int) -> "Node":
        return self.apply("shift_left", places)

    def __rshift__(self, places: int) -> "Node":
        return self.apply("shift_right", places)

    __radd__, __rmul__ = __add__, __mul__


class Output(NamedTuple):
    """`each` value is kept; or they are combined `down` the rows, `running` down them, or `all`."""

    node: Node
    over: Literal["each", "down", "running", "all"] = "each"
    combine: Combine = "add"


class Graph:
    """Nodes in an order in which they can be worked out. No node is made twice."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.outputs: list[Output] = []
        # How many words it takes from each lane's random stream.
        self.words = 0
        self._known: dict[tuple[object, ...], Node] = {}

    def node(self, op: str, operands: tuple[Node, ...], detail: int, type_: Type) -> Node:
        if (key := (op, operands, detail, type_)) not in self._known:
            self._known[key] = Node(self, op, operands, detail, type_)
            self.nodes.append(self._known[key])
        return self._known[key]

    def literal(self, value: float, type_: Type = "float") -> Node:
        """A number that is part of the code."""
        return self.node("literal", (), bits_of(value) if type_ == "float" else int(value), type_)

    def scalar(self, column: int) -> Node:
        """A number that is given for each row, so that one kernel serves many pipes."""
        return self.node("scalar", (), column, "float")

    def array(self, position: int, type_: Type = "float") -> Node:
        return self.node("array", (), position, type_)

    def look_up(self, position: int, index: Node) -> Node:
        """From the table at this position among the arrays. The index must be within it."""
        return self.node("look_up", (index,), position, "float")

    def random_word(self) -> Node:
        self.words += 1
        return self.node("random", (), self.words - 1, "word")

    def live(self) -> list[Node]:
        """The nodes that an output needs, and every random word."""
        needed = {each.node for each in self.outputs}
        for node in reversed(self.nodes):
            if node in needed or node.op == "random":
                needed.update((node, *node.operands))
        return [node for node in self.nodes if node in needed]


def bits_of(value: float) -> int:
    return int(np.float64(value).view(np.uint64))
