"""Draws weighted lives, and finds the month in which each check would first fail them."""

from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.lifetime.coordinates import Clocks, Normals
from wellmargin.lifetime.sites import Lives, first_unsafe
from wellmargin.lifetime.study import Study
from wellmargin.reliability.problem import fails
from wellmargin.reliability.series import Proposal


class Fates(NamedTuple):
    """By life, in the last axis."""

    weights: Array
    # By guard: the first month in which it is unsafe, or one past the end of the life.
    unsafe_from: Array
    # Whether that is for being outside physics.
    invalid: Array
    # By test: whether it passed.
    passed: Array
    # The shared variables, as standard normals.
    shared: Array


def _draw(study: Study, proposal: Proposal | None, rng: np.random.Generator, count: int) -> Normals:
    coordinates, members = study.coordinates, len(study.model.member_tops)
    shared = rng.standard_normal((coordinates.shared_count, count))
    own = rng.standard_normal((coordinates.own_count, members, count))
    if proposal is not None:
        chosen = rng.choice(len(proposal.shares), count, p=proposal.shares / proposal.shares.sum())
        centres, widths = proposal.centres[:, chosen], proposal.widths[chosen]
        moved = slice(None), proposal.members[chosen], np.arange(count)
        shared = centres[: len(shared)] + widths * shared
        own[moved] = centres[len(shared) :] + widths * own[moved]
    return Normals(shared, own)


def simulate(
    study: Study, proposal: Proposal | None, rng: np.random.Generator, count: int, *, careful: bool
) -> Fates:
    """A batch from the proposal, or without one as lives really are."""
    model, coordinates = study.model, study.coordinates
    normals = _draw(study, proposal, rng, count)
    log_weights = np.zeros(count) if proposal is None else -proposal.log_ratio(*normals)
    judged: Array = slice(None)
    if study.gauges:
        normals, clocks, log_fits = study.conditioned(normals, rng, careful=careful)
        log_weights += np.nan_to_num(log_fits, nan=-np.inf)
        lives = Lives(model, normals, clocks)
    else:
        if coordinates.redrawn and not study.proofs:
            # Monthly draws are most of the work, and are needed only where the worst would fail.
            judged = np.flatnonzero(_at_risk(study, normals, coordinates.worst_clocks()))
        chosen = Normals(*(part[..., judged] for part in normals))
        clocks = coordinates.drawn_clocks(chosen.shared, rng, freely=proposal is None)
        lives = Lives(model, chosen, clocks)
    unsafe_from = np.full((len(model.guards), count), model.request.months + 1)
    invalid, passed = np.zeros(count, bool), np.ones((len(study.proofs), count), bool)
    if lives.count:
        unsafe_from[:, judged], invalid[judged], passed[:, judged] = _judge(study, lives)
    shared = normals.shared[: len(coordinates.shared)]
    return Fates(np.exp(np.minimum(log_weights, 300)), unsafe_from, invalid, passed, shared)


def _at_risk(study: Study, normals: Normals, clocks: Clocks) -> Array:
    lives, months = Lives(study.model, normals, clocks), study.model.request.months
    found = np.zeros(lives.count, bool)
    for guard in (each for each in study.model.guards if each.uses):
        for site in lives.sites(guard):
            found |= fails(lives.margins(site, guard.last_use(months))).any(axis=0)
    return found


def _judge(study: Study, lives: Lives) -> tuple[Array, Array, Array]:
    guards, months = study.model.guards, study.model.request.months
    unsafe_from = np.full((len(guards), lives.count), months + 1)
    invalid, passed = np.zeros(lives.count, bool), np.ones((len(study.proofs), lives.count), bool)
    for index, guard in enumerate(guards):
        tests = [(k, each.month) for k, each in enumerate(study.proofs) if each.guard == index]
        for site in lives.sites(guard) if tests or guard.uses else ():
            for test, month in tests:
                passed[test] &= ~fails(lives.margins(site, month)).any(axis=0)
            if last := guard.last_use(months):
                margins = lives.margins(site, last)
                if fails(margins).any():
                    invalid |= np.isnan(margins).any(axis=0)
                    first_unsafe(site, margins, last, unsafe_from[index])
    return unsafe_from, invalid, passed
