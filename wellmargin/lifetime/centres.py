"""Where to sample a life: the likeliest failures of each check, at each depth, by several months.

It is the depth search of a reliability job, with a month added to each place. What it finds only
steers the sampling, and bounds a probability that is too small to sample.
"""

from functools import reduce
from typing import NamedTuple, TypedDict

import numpy as np

from wellmargin.arrays import Array, equal_pairs
from wellmargin.lifetime.model import Guard, Proof
from wellmargin.lifetime.sites import Site
from wellmargin.lifetime.study import Study
from wellmargin.reliability.fences import Fences
from wellmargin.reliability.regions import RegionFinder, Regions
from wellmargin.reliability.series import FLATTENING, Centres, Proposal, centre_shares
from wellmargin.risk.along_string import worst_of_each
from wellmargin.risk.steps import Steps
from wellmargin.well.grid import Grid

# Between the latest evidence and the end of the life, for few depths and for many.
_LADDERS, _MANY_DEPTHS = ((0.15, 0.35, 0.6), (0.4,)), 200
_STRETCHES = 8
_NUMBERS_AT_ONCE = 2_000_000
_SCAN_SAMPLES, _SCAN_SAMPLES_BY_DEPTH = 2_500, 10
# A search that stalled gives only a guess, which counts for this much.
_GUESS = 0.1
# Failure this rare gets only a bound.
_RAREST = 1e-17
# Failure this likely needs no centre, and nor does a month that is within this factor of another.
_COMMON, _ALIKE = 0.1, 3.0
_CENTRES_AT_ONCE = 600
# Of the lives, this share is drawn as they really are, to weigh the evidence.
_TRUE_SHARE = 0.3


class Found(TypedDict):
    centres: Centres | None
    # Pairs of a month and the first-order probability that anything is unsafe by then.
    rough: list[tuple[int, float]]


class _Failures(NamedTuple):
    """Likeliest points in columns, each with its member and first-order probability."""

    points: Array
    members: Array
    chances: Array


class _Search:
    """Of one guard. A place is one of its distinct depths in one of some months."""

    def __init__(self, study: Study, guard: Guard, months: list[int]) -> None:
        self.study, self.state, self.months = study, guard.state, np.array(months)
        coordinates = study.coordinates
        self.shared = coordinates.shared_count
        self.width = self.shared + coordinates.own_count
        self._look_at(guard.grid)
        if not self.state.steps.steps and self.rows > _STRETCHES:
            self._look_at(guard.grid.pick(self._worst_rows()))
        at_once = int(300_000 / (1 + self.state.string_cost / 100))
        self.finder = RegionFinder(self._margins, self.width, at_once)

    def _look_at(self, grid: Grid) -> None:
        self.grid, self.rows, self.members = grid, len(grid.md), self.study.model.members_at(grid)

    def _worst_rows(self) -> Array:
        """Ends and jumps, and the worst depth of each joint or stretch, for the median life."""
        rows, chosen = np.arange(self.rows), self.state.peaks(self.grid)
        groups = self.members * _STRETCHES
        if self.study.model.scope == "point":
            groups = groups + rows * _STRETCHES // self.rows
            chosen |= self.grid.side != 0
        for month in {0, len(self.months) - 1}:
            margins = self._margins(np.zeros((self.width, self.rows)), month * self.rows + rows)
            chosen[worst_of_each(groups, -np.nan_to_num(margins, nan=-np.inf))] = True
        return chosen

    def _margins(self, u: Array, places: Array) -> Array:
        study, margins = self.study, np.empty(len(places))
        month, row = np.divmod(places, self.rows)
        for section in self.state.sections:
            if not (chosen := np.flatnonzero(self.grid.section[row] == section)).size:
                continue
            at, split = self.grid.pick(row[chosen]), np.split(u[:, chosen], [self.shared])
            shared, own = study.at_members(split[0], split[1], self.members[row[chosen]])
            values = study.coordinates.values(section, shared, own)
            clocks, lives = study.coordinates.expected_clocks(shared), np.arange(len(chosen))
            loaded = self.state.loaded(values)
            site = Site.of(study.model, self.state, loaded, values, at, clocks, lives)
            margins[chosen] = site.margin(self.months[month[chosen]])
        return margins

    def _sides(self) -> tuple[Array, Fences]:
        if not self.state.steps.steps:
            return np.arange(self.rows), Fences.none(self.width, self.rows)
        study, own = self.study, self.study.coordinates.own_count

        def values(u: Array) -> dict[str, Array]:
            count = u.shape[1]
            shared = study.at_members(u, np.zeros((own, count)), np.zeros(count, int)).shared
            return study.coordinates.shared_space.values(shared)

        steps = Steps(lambda u: self.state.with_switches(values(u)), self.shared)
        return steps.sides(self.grid, self.state.shares_of_sections(self.grid), self.width)

    def regions(self, rng: np.random.Generator | None) -> Regions:
        """On each side of each uncertain step. With `rng`, a scan looks for what that missed."""
        rows, fences = self._sides()
        month, side = np.divmod(np.arange(len(self.months) * len(rows)), len(rows))
        places, fences = month * self.rows + rows[side], fences.pick(side)
        at_once = max(_NUMBERS_AT_ONCE // self.width**2, 1)
        parts = (slice(first, first + at_once) for first in range(0, len(places), at_once))
        found = reduce(
            Regions.plus,
            (
                self.finder.searched(fences.pick(p).nearest(), places[p], fences.pick(p))
                for p in parts
            ),
        )
        if rng is None:
            return found
        peaks = self.state.peaks(self.grid)
        emphasis = np.tile(1 / self.rows + peaks / max(peaks.sum(), 1), len(self.months))
        samples = _SCAN_SAMPLES + _SCAN_SAMPLES_BY_DEPTH * self.rows
        return self.finder.completed(found, emphasis, samples, rng)

    def planes(self, members: Array) -> tuple[Array, Array]:
        """For each of these members, the normal and distance of its nearest plane of failure."""
        found = self.regions(None)
        found = found.pick(np.isfinite(found.betas) & (np.abs(found.betas) > 1e-6))
        if not found.places.size:
            return np.zeros((self.width, len(members))), np.full(len(members), np.inf)
        found = found.pick(np.argsort(-found.betas))
        nearest = np.full(len(members), -1)
        wanted, region = equal_pairs(members, self.members[found.places % self.rows])
        nearest[wanted] = region
        normals = found.points[:, nearest] / found.betas[nearest]
        # A member that was not tested shares only the rest with the one that was most at risk.
        normals[self.shared :, nearest < 0] = 0
        length = np.maximum(np.linalg.norm(normals, axis=0), 1e-9)
        return normals / length, found.betas[nearest] / length


def _months(study: Study) -> list[int]:
    request, now = study.model.request, study.now
    many = max(len(guard.grid.md) for guard in study.model.guards) > _MANY_DEPTHS
    ladder = {now + round(share * (request.months - now)) for share in _LADDERS[many]}
    before = {1, now // 2} if study.gives_prior and now else set()
    return sorted(({now + 1, request.end, request.months} | ladder | before) - {0})


def _chance_of_load(study: Study, guard: Guard, start: int, end: int) -> float:
    """That it acts at all in these months."""
    events = sum(
        (use.check.events_per_year or 1e9) / 12 * max(min(use.end, end) - max(use.start, start), 0)
        for use in guard.uses
    )
    return guard.state.case.probability * float(-np.expm1(-events))


def _withstood(study: Study, index: int) -> list[Proof]:
    """What the string is known to have held, apart from the earlier months of this guard."""
    guards = study.model.guards
    steady = {
        use.guard: Proof("", use.guard, min(use.end, study.now))
        for use in study.model.uses
        if use.start < study.now and use.guard != index and use.check.events_per_year is None
        if guards[use.guard].state.case.probability == 1
    }
    return [*study.proofs, *steady.values()]


class _Finder:
    def __init__(self, study: Study, rng: np.random.Generator) -> None:
        self.study, self.rng, self.months = study, rng, _months(study)
        self._planes: dict[tuple[int, int], tuple[Array, Array]] = {}
        # By month: with what the string has withstood, and without.
        self.updated: dict[int, list[_Failures]] = {month: [] for month in self.months}
        self.prior: dict[int, list[_Failures]] = {month: [] for month in self.months}
        for index, guard in enumerate(study.model.guards):
            self._search(index, guard)

    def _search(self, index: int, guard: Guard) -> None:
        study = self.study
        if not (months := sorted({guard.last_use(each) for each in self.months} - {0})):
            return
        search = _Search(study, guard, months)
        free = search.regions(self.rng)
        fenced = self._fenced(search, free, index)
        for month in (each for each in self.months if guard.last_use(each)):
            position = months.index(guard.last_use(month))
            for kept, found, start in ((self.prior, free, 0), (self.updated, fenced, study.now)):
                here = found.pick(found.places // search.rows == position)
                chances = here.probabilities * np.where(here.settled, 1, _GUESS)
                points = np.where(here.probabilities < 0.5, np.nan_to_num(here.points), 0)
                chances = chances * _chance_of_load(study, guard, start, month)
                members = search.members[here.places % search.rows]
                kept[month].append(_Failures(points, members, chances))

    def _fenced(self, search: _Search, free: Regions, index: int) -> Regions:
        """Searches again where the likeliest failure is one that a test has ruled out."""
        members = search.members[free.places % search.rows]
        normals, excess = np.zeros_like(free.points), np.zeros(len(members))
        for proof in _withstood(self.study, index):
            normal, distance = (each[..., members] for each in self._plane(proof))
            beyond = np.nan_to_num(np.sum(normal * free.points, axis=0) - distance)
            normals = np.where(beyond > excess, normal, normals)
            excess = np.maximum(beyond, excess)
        if not (ruled_out := (excess > 0) & (free.probabilities > _RAREST)).any():
            return free
        normals = normals[:, ruled_out]
        starts = free.points[:, ruled_out] - normals * excess[ruled_out]
        fences = Fences(-normals.T[:, None], -np.sum(normals * starts, axis=0)[:, None])
        again = search.finder.searched(starts, free.places[ruled_out], fences)
        return free.pick(~ruled_out).plus(again)

    def _plane(self, proof: Proof) -> tuple[Array, Array]:
        model = self.study.model
        if (key := (proof.guard, proof.month)) not in self._planes:
            search = _Search(self.study, model.guards[proof.guard], [proof.month])
            self._planes[key] = search.planes(np.arange(len(model.member_tops)))
        return self._planes[key]


def _gathered(found: list[_Failures], shared: int) -> _Failures:
    """The points that are worth a centre, each with its part of the probability."""
    if not any(each.chances.any() for each in found):
        return _Failures(np.zeros((0, 0)), np.zeros(0, int), np.zeros(0))
    points, members, chances = (np.concatenate(x, axis=-1) for x in zip(*found, strict=True))
    order = np.argsort(-chances)
    order = order[chances[order] > 1e-8 * chances.max()]
    # Depths of one member that fail in nearly the same way count as the likeliest of them.
    cells = np.vstack([members[order], np.round(2 * points[:, order])])
    order = order[np.sort(np.unique(cells, axis=1, return_index=True)[1])]
    groups = -(-len(order) // _CENTRES_AT_ONCE)
    kept, parts = [], []
    for group in (order[first::groups] for first in range(groups)):
        chosen, part = centre_shares(points[:, group], members[group], chances[group], shared)
        kept.append(group[chosen])
        parts.append(part)
    order = np.concatenate(kept)
    return _Failures(points[:, order], members[order], np.concatenate(parts))


def find_centres(study: Study, rng: np.random.Generator) -> Found:
    """Half of the centres' weight is for the month of `pf`, and half for the rest of the curve."""
    finder, end, shared = (
        _Finder(study, rng),
        study.model.request.end,
        study.coordinates.shared_count,
    )
    prior = {month: _gathered(found, shared) for month, found in finder.prior.items()}
    rough = [(month, min(float(found.chances.sum()), 1.0)) for month, found in prior.items()]
    updated = prior
    if study.conditional:
        updated = {month: _gathered(found, shared) for month, found in finder.updated.items()}
    chosen: list[_Failures] = []
    for by_month in (updated, prior) if study.gives_prior else (updated,):
        for month in sorted(by_month, key=lambda month: (month != end, -month)):
            found = by_month[month]
            is_new = _RAREST < found.chances.sum() < _COMMON
            if is_new and not any(_alike(found, other) for other in chosen):
                chosen.append(found)
    return {"centres": _centres(chosen) if chosen else None, "rough": rough}


def _alike(one: _Failures, other: _Failures) -> bool:
    first, second = (each.points[:, np.argmax(each.chances)] for each in (one, other))
    ratio = one.chances.sum() / other.chances.sum()
    return bool(1 / _ALIKE < ratio < _ALIKE and np.linalg.norm(first - second) < 1)


def _centres(chosen: list[_Failures]) -> Centres:
    shares = [each.chances**FLATTENING / np.sum(each.chances**FLATTENING) for each in chosen]
    shares[0] = shares[0] * max(len(chosen) - 1, 1)
    parts = np.concatenate(shares) ** (1 / FLATTENING)
    return {
        "centres": np.hstack([each.points for each in chosen]).T.round(2).tolist(),
        "joints": np.concatenate([each.members for each in chosen]).tolist(),
        "parts": [float(f"{part:.3g}") for part in parts / parts.sum()],
    }


def proposal_of(centres: Centres) -> Proposal:
    """The mixture to sample from."""
    points, parts = np.array(centres["centres"]).T, np.array(centres["parts"])
    return Proposal.around(points, np.array(centres["joints"]), parts * _TRUE_SHARE / 3)
