"""The cheapest ways to divide a string among candidates, given where each is allowed."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array


class Choice(NamedTuple):
    """One section: its candidate, and the index of the edge at its bottom."""

    candidate: int
    end: int


class Span(NamedTuple):
    candidate: int
    start: int
    end: int


# From the top down.
Plan = tuple[Choice, ...]


def spans(plan: Plan) -> Iterator[Span]:
    """Each section's candidate, first cell and end."""
    start = 0
    for candidate, end in plan:
        yield Span(candidate, start, end)
        start = end


@dataclass(frozen=True)
class Layout:
    """Depths at which sections may change, each candidate's price per metre, and the rules."""

    edges: Array
    prices: Array
    max_sections: int
    min_length: float

    @property
    def cells(self) -> int:
        return len(self.edges) - 1

    def cost(self, plan: Plan) -> float:
        return float(
            sum(self.prices[c] * (self.edges[b] - self.edges[a]) for c, a, b in spans(plan))
        )

    def is_valid(self, plan: Plan) -> bool:
        least = max(self.min_length - 1e-6, 1e-6)
        return all(self.edges[b] - self.edges[a] >= least for _, a, b in spans(plan))

    def by_cost(self, allowed: Array) -> Iterator[Plan]:
        """Every plan within `allowed` (candidates by cells), cheapest first.

        A best-first search, guided by the exact cheapest way to finish from each edge.
        """
        cells, paid = self.cells, self.prices[:, None] * self.edges
        blocked = np.where(allowed, cells, np.arange(cells))
        reach = np.minimum.accumulate(blocked[:, ::-1], axis=1)[:, ::-1]
        first_end = np.searchsorted(self.edges, self.edges[:-1] + max(self.min_length - 1e-6, 1e-6))
        to_finish = self._cheapest_finishes(paid, reach, first_end)

        def options(plan: Plan, spent: float) -> Iterator[tuple[float, Plan, float]]:
            start, ends = plan[-1].end if plan else 0, np.arange(cells + 1)
            spending = spent + paid - paid[:, start : start + 1]
            totals = spending + to_finish[self.max_sections - len(plan) - 1]
            totals[(ends < first_end[start]) | (ends > reach[:, start : start + 1])] = np.inf
            if plan:
                totals[plan[-1].candidate] = np.inf
            open_ = np.flatnonzero(np.isfinite(totals))
            open_ = open_[np.argsort(totals.flat[open_], kind="stable")]
            for index, total, paid_so_far in zip(
                open_, totals.flat[open_], spending.flat[open_], strict=True
            ):
                yield (
                    float(total),
                    (*plan, Choice(*divmod(int(index), cells + 1))),
                    float(paid_so_far),
                )

        heap: list[tuple[float, int, Plan, float, Iterator[tuple[float, Plan, float]]]] = []
        order = count()

        def offer(siblings: Iterator[tuple[float, Plan, float]]) -> None:
            for total, plan, spent in siblings:
                # Among equal costs the newest comes first, which finishes a plan soonest.
                heapq.heappush(heap, (total, -next(order), plan, spent, siblings))
                return

        offer(options((), 0.0))
        while heap:
            _, _, plan, spent, siblings = heapq.heappop(heap)
            offer(siblings)
            if plan[-1].end == cells:
                yield plan
            else:
                offer(options(plan, spent))

    def _cheapest_finishes(self, paid: Array, reach: Array, first_end: Array) -> list[Array]:
        """By the number of sections still allowed, the least cost from each edge down."""
        cells = self.cells
        finishes = [np.append(np.full(cells, np.inf), 0.0)]
        for _ in range(self.max_sections - 1):
            onward, finish = paid + finishes[-1], finishes[-1].copy()
            best, seen = np.full(len(paid), np.inf), cells + 1
            for start in range(cells - 1, -1, -1):
                best[reach[:, start] == start] = np.inf
                for end in range(first_end[start], seen):
                    best = np.where(end <= reach[:, start], np.minimum(best, onward[:, end]), best)
                seen = min(seen, first_end[start])
                finish[start] = np.min(best - paid[:, start])
            finishes.append(finish)
        return finishes

    def cheaper_neighbours(self, plan: Plan) -> Iterator[Plan]:
        """The plan with one change of section moved a step towards the dearer pipe."""
        for k, ((upper, end), (lower, _)) in enumerate(pairwise(plan)):
            moved = (
                *plan[:k],
                Choice(upper, end + (1 if self.prices[upper] < self.prices[lower] else -1)),
                *plan[k + 1 :],
            )
            if self.is_valid(moved) and self.cost(moved) < self.cost(plan):
                yield moved
