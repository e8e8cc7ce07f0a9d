"""Simulates a batch of lives.

Damage only grows and strength only falls with it. So a check need only be made at the end of a
stretch of months, and a life whose worst possible damage is safe need not be stepped at all.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.damage import Damage, of_lives
from wellmargin.lifetime.documents import PhaseCheck, WallMeasurement
from wellmargin.lifetime.model import Guard, LifeModel, at_rows
from wellmargin.quantities.draw import Draw
from wellmargin.reliability.problem import fails

_STRETCH = 30


class Lives:
    """Results: each life's failure month (one past the end if none), its cause, and its weight."""

    def __init__(self, model: LifeModel, rng: np.random.Generator, count: int) -> None:
        self.model, self.request, self.rng, self.count = model, model.request, rng, count
        self.values = model.draw(rng, count)
        shared = next(iter(self.values.values()))
        draw = Draw({each.name: shared[each.name] for each in model.shared})
        state = self.request.well.state(model.string, draw)
        self.degradation = model.degradation(state)
        self.impossible = np.broadcast_to(draw.invalid, count)
        self.ends = list(accumulate(phase.months for phase in self.request.phases))
        self.occurs = {
            case.name: rng.random(count) < case.probability
            for case in model.string.load_cases
            if case.probability < 1
        }
        self.month = np.full(count, self.ends[-1] + 1)
        self.cause = np.zeros(count, dtype=int)
        self.invalid = np.zeros(count, dtype=bool)
        self.weight = np.ones(count)
        self.active, self.damage = np.arange(count), Damage()
        self._run()

    def _run(self) -> None:
        now = max((seen.month for seen in self.request.evidence), default=0)
        self._observe(0)
        for phase, start, end in self._stretches():
            if start >= now and self.active.size:
                self._keep(self._could_fail(start))
            if not self.active.size:
                break
            first = self.ends[phase] - self.request.phases[phase].months
            path = []
            for month in range(start, end):
                step = self.degradation[phase].after_month
                self.damage = step(self.damage, month - first, self.active, self.rng)
                path.append(self.damage)
            self._check(phase, start, path)
            self._keep(self.month[self.active] > end)
            self._observe(end)
        self.weight[self.month <= now] = 0

    def _stretches(self) -> Iterator[tuple[int, int, int]]:
        start = 0
        for end in sorted({*self.ends, *(seen.month for seen in self.request.evidence)} - {0}):
            phase = int(np.searchsorted(self.ends, end))
            for first in range(start, end, _STRETCH):
                yield phase, first, min(first + _STRETCH, end)
            start = end

    def _keep(self, kept: Array) -> None:
        if not kept.all():
            chosen = np.flatnonzero(kept)
            self.active = self.active[chosen]
            self.damage = self.damage.map(lambda part: of_lives(part, chosen))

    def _margins(self, guard: Guard, damage: Damage) -> Array:
        everyone = len(self.active) == self.count
        return self.model.margins_of(guard, self.values, self.active, everyone)(damage)

    def _could_fail(self, start: int) -> Array:
        worst = self.damage
        last_use: dict[int, tuple[Guard, Damage]] = {}
        for phase, end in enumerate(self.ends):
            if end > start:
                months = self.request.phases[phase].months
                done = max(start - (end - months), 0)
                worst = self.degradation[phase].at_worst(worst, done, months, self.active)
                last_use |= {id(guard): (guard, worst) for guard in self.model.guards[phase]}
        at_risk = self.impossible[self.active]
        for guard, damage in last_use.values():
            at_risk = at_risk | fails(self._margins(guard, damage))
        return at_risk

    def _check(self, phase: int, start: int, path: list[Damage]) -> None:
        first_cause = sum(len(guards) for guards in self.model.guards[:phase])
        checks = zip(self.request.phases[phase].checks, self.model.guards[phase], strict=True)
        waits: dict[tuple[str, float | None], Array] = {}
        for cause, (check, guard) in enumerate(checks, first_cause):
            margins = np.where(self.impossible[self.active], np.nan, self._margins(guard, path[-1]))
            unsafe = fails(margins)
            if check.load_case in self.occurs:
                unsafe &= self.occurs[check.load_case][self.active]
            if not (chosen := np.flatnonzero(unsafe)).size:
                continue
            lives, invalid = self.active[chosen], np.isnan(margins[chosen])
            offset = np.where(invalid, 0, self._first_unsafe(guard, path, chosen))
            if check.events_per_year is not None:
                offset = self._next_event(check, offset, chosen, len(path), waits)
            month = np.where(offset < len(path), start + 1 + offset, self.ends[-1] + 1)
            sooner = month < self.month[lives]
            self.month[lives[sooner]], self.cause[lives[sooner]] = month[sooner], cause
            self.invalid[lives[sooner]] = invalid[sooner]

    def _first_unsafe(self, guard: Guard, path: list[Damage], chosen: Array) -> Array:
        """By bisection, the first month of the stretch in which each of these lives is unsafe."""
        margins = self.model.margins_of(guard, self.values, self.active[chosen])
        columns = np.arange(len(chosen))
        history = []
        for months in zip(*path, strict=True):
            parts = np.array(np.broadcast_arrays(*(of_lives(each, chosen) for each in months)))
            parts = parts[:, None] if parts.ndim == 1 else parts
            history.append(np.broadcast_to(parts, (*parts.shape[:-1], len(chosen))))
        low, high = np.zeros_like(columns), np.full_like(columns, len(path) - 1)
        while np.any(low < high):
            middle = (low + high) // 2
            unsafe = fails(margins(Damage(*(each[middle, ..., columns].T for each in history))))
            low, high = (
                np.where(unsafe, low, np.minimum(middle + 1, high)),
                np.where(unsafe, middle, high),
            )
        return high

    def _next_event(
        self,
        check: PhaseCheck,
        offset: Array,
        chosen: Array,
        months: int,
        events: dict[tuple[str, float | None], Array],
    ) -> Array:
        """The first month from `offset` with the load. Checks of one load see the same events."""
        key = check.load_case, check.events_per_year
        if key not in events:
            chance = -np.expm1(-(check.events_per_year or 0) / 12)
            events[key] = self.rng.random((months, len(self.active))) < chance
        struck = events[key][:, chosen] & (np.arange(months)[:, None] >= offset)
        return np.where(struck.any(axis=0), struck.argmax(axis=0), months)

    def _observe(self, month: int) -> None:
        for index, place in self.model.observed.items():
            seen = self.request.evidence[index]
            if seen.month != month or not self.active.size:
                continue
            if isinstance(place, Guard):
                self.weight[self.active] *= ~fails(self._margins(place, self.damage))
                continue
            assert isinstance(seen, WallMeasurement)
            section = self.model.string.sections[int(place.grid.section[0])]
            draw = Draw(self.model.values_at(self.values, place.grid, self.active))
            damage = at_rows(self.damage, place.rows[:, None])
            new = draw(section.pipe.properties.wall) * (1 - draw.get(section.wear, 0.0))
            wall = np.ravel(np.maximum(new * damage.factor - damage.loss - damage.groove, 0))
            misfit = (wall - seen.wall.nominal) / seen.std.nominal
            self.weight[self.active] *= np.exp(-misfit * misfit / 2)
