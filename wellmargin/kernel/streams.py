"""Random numbers in a kernel: each lane has its own SFC64 stream, word for word as NumPy's."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, Protocol, TypeAlias

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel.elementary import ONE, ordinary_log, small_sine
from wellmargin.kernel.graph import LANES, Graph, Node, Output
from wellmargin.kernel.loop import Loop

Law: TypeAlias = Literal["normal", "uniform", "exponential"]
Shape: TypeAlias = int | tuple[int, ...]


class Source(Protocol):
    """As much of NumPy's generator as a distribution may use."""

    def standard_normal(self, size: Shape, /) -> Array: ...

    def random(self, size: Shape, /) -> Array: ...

    def standard_exponential(self, size: Shape, /) -> Array: ...


class ByLaw:
    """A `Source` that has one way of drawing for all its laws."""

    def draw(self, law: Law, shape: tuple[int, ...]) -> Array:
        raise NotImplementedError

    def standard_normal(self, size: Shape, /) -> Array:
        return self.draw("normal", _as_shape(size))

    def random(self, size: Shape, /) -> Array:
        return self.draw("uniform", _as_shape(size))

    def standard_exponential(self, size: Shape, /) -> Array:
        return self.draw("exponential", _as_shape(size))


def _as_shape(size: Shape) -> tuple[int, ...]:
    return size if isinstance(size, tuple) else (size,)


def _from_one_to_two(word: Node) -> Node:
    return ((word >> 12) | ONE).apply("from_bits")


def exponential(word: Node) -> Node:
    """−ln u, for a u over zero and up to one in steps of 2⁻⁵². So it ends at 36."""
    return 0.0 - ordinary_log(2.0 - _from_one_to_two(word))


def normal_pair(first: Node, second: Node) -> tuple[Node, Node]:
    """Box and Muller's two independent normals, from two words. They end at 8.49 deviations.

    The radius is √(−2·ln u). The angle lies within π/4 of an axis, which two spare bits choose.
    """
    radius = (2.0 * exponential(first)).apply("sqrt")
    sine, cosine = small_sine((_from_one_to_two(second) - 1.5) * (math.pi / 2))
    cosine = (cosine.apply("bits") | (second << 63)).apply("from_bits")
    swapped = (second >> 1).apply("is_odd")
    return radius * swapped.choose(cosine, sine), radius * swapped.choose(sine, cosine)


def drawn(graph: Graph, laws: Sequence[Law]) -> list[Node]:
    """An independent draw for each of these."""
    found: list[Node] = []
    spare: list[Node] = []
    for law in laws:
        if law == "normal":
            spare = spare or [*normal_pair(graph.random_word(), graph.random_word())]
            found.append(spare.pop())
        elif law == "uniform":
            found.append(_from_one_to_two(graph.random_word()) - 1.0)
        else:
            found.append(exponential(graph.random_word()))
    return found


@lru_cache(maxsize=64)
def drawing(laws: tuple[Law, ...], rows: int) -> Loop:
    """The loop that gives these draws and does nothing else."""
    graph = Graph()
    graph.outputs = list(map(Output, drawn(graph, laws)))
    return Loop(graph, np.zeros((rows, 0)))


class Streams(ByLaw):
    def __init__(self, rng: np.random.Generator) -> None:
        """Seeded from a chunk's own stream."""
        seeds = np.random.SeedSequence(rng.integers(2**63, size=4).tolist()).spawn(LANES)
        lanes = [np.random.SFC64(seed).state["state"]["state"] for seed in seeds]
        self.state = np.column_stack(lanes)

    def draw(self, law: Law, shape: tuple[int, ...]) -> Array:
        size = math.prod(shape)
        # Normals come in pairs.
        groups = max(-(-size // (2 * LANES)), 1)
        halves = drawing((law, law), 1)([], groups * LANES, self.state)
        return np.concatenate(halves, axis=None)[:size].reshape(shape)
