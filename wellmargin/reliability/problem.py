"""A limit state as the estimators see it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.kernel import Compiled, Source

# Samples evaluated at once: few enough to stay in cache, enough to hide Python's overhead.
BLOCK = 24_000
_BLOCK_NUMBERS = 1_000_000
# Roughly the nanoseconds of recording and compiling the least of limit states.
COMPILING = 1e8

# Freeing one large array makes glibc keep freed memory for reuse. Otherwise it hands every
# block's temporaries back to the kernel, and page faults take more time than the equations.
np.empty(3_000_000)


class Outcome(NamedTuple):
    """A negative margin is failure. NaN marks a sample outside physics, which also fails."""

    margin: Array
    load: Array | None = None
    strength: Array | None = None


class Problem(ABC):
    dimension: int
    # Roughly the nanoseconds that one sample takes. It sizes chunks, so it must not be measured:
    # the random streams, and so the answer, would then depend on the machine.
    cost: float
    # The same for a call, however few its samples.
    call_cost: float = 0.0
    # The same for compiling it. Work of several times this is given to a kernel.
    compile_cost: float = math.inf
    # The part of `cost` that may be spent in functions which a kernel cannot see into.
    hidden_cost: float = 0.0

    @abstractmethod
    def evaluate(self, u: Array) -> Outcome:
        """The outcome at independent standard normals, one column for each sample."""

    def sample(self, rng: np.random.Generator, count: int) -> Outcome:
        return self.evaluate(rng.standard_normal((self.dimension, count)))

    def drawn(self, source: Source, count: int) -> Outcome:
        """As `sample`, in a form that can be recorded. A part that does not vary is one number."""
        return self.evaluate(source.standard_normal((self.dimension, count)))

    @cached_property
    def kernels(self) -> dict[Hashable, Compiled]:
        """Those recorded from it so far, so that a worker makes each once."""
        return {}

    @property
    def block(self) -> int:
        width = max(self.dimension, self.cost / 12)
        return int(np.clip(_BLOCK_NUMBERS / width, 16, BLOCK))

    def blocks(self, count: int) -> Iterator[int]:
        whole, rest = divmod(count, self.block)
        yield from [self.block] * whole
        if rest:
            yield rest

    def distance_to(self, regions: Any) -> Callable[[Array], Array]:
        """A function that gives how far each point is from the nearest of some failure regions.

        Here they are a list of their likeliest points. The distance is to the plane through each.
        """
        points = np.array(regions)
        reach = np.linalg.norm(points, axis=1, keepdims=True)
        return lambda u: np.min(reach - points @ u / np.maximum(reach, 1e-9), axis=0)

    def margins(self, u: Array) -> Array:
        """Margins for searching, in which a sample outside physics is minus infinity."""
        parts = [
            self.evaluate(u[:, start : start + self.block]).margin
            for start in range(0, u.shape[1], self.block)
        ]
        margins = np.concatenate(parts)
        return np.where(np.isnan(margins), -np.inf, margins)


def fails(margin: Array) -> Array:
    """True for a negative margin, and for NaN, which marks a sample outside physics."""
    return ~(margin >= 0)
