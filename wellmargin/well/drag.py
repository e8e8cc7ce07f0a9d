"""Drag on a soft string that slides along its hole (Johancsik, Friesen and Dawson, SPE 11380)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from wellmargin.arrays import Array, is_sampled, rows
from wellmargin.quantities.table import between_marks
from wellmargin.quantities.units import GRAVITY
from wellmargin.replay import one_step
from wellmargin.strength.buckling import helix_share
from wellmargin.strength.geometry import second_moment
from wellmargin.well.conditions import Conditions
from wellmargin.well.course import Course, course_of
from wellmargin.well.profiles import Point, gradient_at
from wellmargin.well.string_state import StringState

# The shoe stops at this many depths on its way down. The final drag is kept at twice as many.
_STOPS = 32
# An uncertain shoe may lie this much deeper than its nominal depth.
_DEEPER = 1.25
# The numbers in one array of a march, which bounds its memory.
_NUMBERS_AT_ONCE = 1_000_000
# Once a helix drags more than the pipe weighs, its force grows without limit. Holding the drag to
# this many times the weight keeps the numbers finite, and the string is locked up all the same.
_LOCKED = 4.0


def side_force(force: Array, weight: Array, lean: float, turn: float, dive: float) -> Array:
    """What presses a length of pipe against its hole, in N.

    N = √((Fe·β)² + 2·Fe·w·Δs·sin θ·(−Δθ) + (w·Δs·sin θ)²), where the hole turns by β and its
    inclination grows by Δθ. Checked against the closed forms for a straight hole and for an arc.
    The pipe has no stiffness here; `helix_force` adds what buckling does.

    Args:
        force: Fe, in N; tension is positive.
        weight: w·Δs·sin θ is this, in N/m, times `lean`.
        lean: Δs·sin θ, in m.
        turn: β, in radians.
        dive: −Δs·Δθ·sin θ, in m.

    By hand: in a level turn √((40,000 × 0.1)² + (300 × 10)²) = 5,000. In a build the tension lifts
    the pipe against its weight: 4,000 − 3,000.

    >>> [round(float(side_force(40_000, 300, 10, 0.1, dive))) for dive in (0.0, -1.0)]
    [5000, 1000]
    """
    squared = force * (force * turn**2 + weight * (2 * dive)) + (weight * lean) ** 2
    return np.sqrt(np.maximum(squared, 0))


def helix_force(compression: Array, side: Array, stiffness: Array, clearance: Array) -> Array:
    """What a helix adds to the side force on a metre of pipe, in N/m.

    r·F²/(4·EI) (Mitchell 1986; second-hand), phased in from the sinusoidal onset as its bending is.
    That onset is 2·√(EI·N/r), for the side force N that the unbuckled pipe has, so that a bend
    holds pipe as its weight does (He and Kyllingstad; recalled).

    Args:
        compression: F, the effective force with compression positive, in N.
        side: N, in N/m.
        stiffness: EI, in N·m².
        clearance: r, the radial gap to the hole, in m.

    By hand, in a vertical hole: 0.04 × 200,000²/4e6 = 400. Lying on 1,000 N/m it buckles only
    from 316 kN.

    >>> [round(float(helix_force(200_000, side, 1e6, 0.04))) for side in (0, 1_000)]
    [400, 0]
    """
    onset = 2 * np.sqrt(stiffness * side / clearance)
    return helix_share(compression, onset) * clearance * compression**2 / (4 * stiffness)


def _march(course: Course, raised: Array, kept: Array, *given: Array) -> Array:
    """Fe at the `kept` edges, by how far the shoe is `raised`, and by sample; and Fe's drag.

    `given` are the friction (negative going down), the pull at the shoe, the gradients inside and
    outside and the hole's diameter by cell, and by section its bottom, weight, inner and outer
    area, diameter and EI. A third table holds the part of the drag that is a helix's.
    """
    friction, pull, inside, outside, holes, bottoms, *sections = given
    upper, lengths = course.edges[:-1, None, None] + raised[:, None], np.diff(course.edges)
    weights: Array = 0.0
    filled: Array = 0.0
    ods: Array = 0.0
    stiffnesses: Array = 0.0
    for bottom, weight, bore, whole, od, stiffness in zip(bottoms, *sections, strict=True):
        share = np.clip((bottom - upper) / lengths[:, None, None], 0, 1)
        weights = weights + (share - filled) * (weight + inside * bore - outside * whole)[:, None]
        ods, stiffnesses = ods + (share - filled) * od, stiffnesses + (share - filled) * stiffness
        filled = share
    samples = max(each.shape[-1] for each in given)
    force, drag, of_helix = now = np.zeros((3, len(raised), samples))
    force += pull
    found = np.empty((3, len(kept), *force.shape))
    found[:, :] = now[:, None]
    may_buckle = bool(np.any(friction < 0))
    row_of = {int(edge): row for row, edge in enumerate(kept)}
    reached = np.count_nonzero(np.any(filled > 0, axis=2), axis=1)
    for cell in np.flatnonzero(reached)[::-1].tolist():
        live = slice(reached[cell])
        weight, here = weights[cell, live], force[live]
        bend = course.lean[cell], course.turn[cell], course.dive[cell] * lengths[cell]
        gained, share = weight * course.drop[cell], filled[cell, live]
        # The force that presses on the hole is that in the middle of the cell.
        middle = here * share
        for _ in ("predict", "correct"):
            side, helix = side_force(middle, weight, *bend), 0.0
            if may_buckle and middle.min() < 0:
                part = np.maximum(share, 1e-9)
                clearance = np.maximum((holes[cell] - ods[cell, live] / part) / 2, 1e-4)
                pipe = np.maximum(stiffnesses[cell, live] / part, 1.0), clearance
                pressed = helix_force(np.maximum(-middle, 0), side / lengths[cell], *pipe)
                # In a hole of unknown size there is no helix, and a warning says so.
                helix = np.maximum(friction * np.nan_to_num(pressed), -_LOCKED * np.abs(weight))
            rubbed = friction * side + helix * lengths[cell]
            middle = (here + (gained + rubbed) / 2) * share
        of_helix[live] += helix * lengths[cell]
        here += gained + rubbed
        drag[live] += rubbed
        if cell in row_of:
            found[:, row_of[cell]] = now
    return found


def _by_sample(function: Callable[..., Array], given: tuple[Array, ...], width: int) -> Array:
    """Of tables with a column by sample: a few samples at a time, and those that are alike once.

    In a search most are alike, since they differ only in the steel's strength or in their depth.
    Each sample takes `width` numbers.
    """
    tables = [np.atleast_2d(each) for each in given]
    if not (varying := [each for each in tables if each.shape[1] > 1]):
        return function(*tables)
    samples = np.ascontiguousarray(np.vstack(varying).T)
    whole = samples.view(np.dtype((np.void, samples.strides[0]))).ravel()
    _, first, alike = np.unique(whole, return_index=True, return_inverse=True)
    at_once = _NUMBERS_AT_ONCE // width
    blocks = np.split(first, range(at_once, len(first), at_once))
    found = [
        function(*(each if each.shape[1] == 1 else each.take(block, axis=1) for each in tables))
        for block in blocks
    ]
    return np.concatenate(found, axis=-1).take(alike, axis=-1)


@one_step
def _final_drag(course: Course, marks: Array, *given: Array) -> Array:
    march = partial(_march, course, np.zeros(1), course.edges.searchsorted(marks))
    return _by_sample(lambda *block: march(*block)[1, :, 0], given, len(course.drop))


@one_step
def _extremes(course: Course, marks: Array, *given: Array) -> Array:
    """Fe of the joint that ends up at each of some even marks: least, greatest, and on entering."""

    def of(*block: Array) -> Array:
        forces = _march(course, marks[:-1], course.edges.searchsorted(marks), *block)[0]
        least, greatest = forces[:, 0].copy(), forces[:, 0].copy()
        for steps in range(1, len(marks) - 1):
            np.minimum(least[steps:], forces[:-steps, steps], out=least[steps:])
            np.maximum(greatest[steps:], forces[:-steps, steps], out=greatest[steps:])
        return np.array([least, greatest, np.vstack([forces[0], forces[-1, :1]])])

    return _by_sample(of, given, len(marks) * len(course.drop))


@dataclass
class SlidingString:
    """Run in or pulled up, at any speed, without turning."""

    state: StringState
    conditions: Conditions

    def drag(self, md: Array) -> Array:
        """What friction below a depth adds to its force, with the shoe at its own depth; in N."""
        return between_marks(md, self._marks, self._final)

    def extremes(self, md: Array) -> tuple[Array, Array]:
        """The least and the greatest Fe that the joint at a depth meets on its way there, in N."""
        least, greatest = (between_marks(md, self._stops, self._on_the_way[k]) for k in (0, 1))
        return least, greatest

    @cached_property
    def locks_up(self) -> bool:
        """Whether a helix forms, and leaves no weight to go on with. For the nominal well."""
        raised = self._stops[:-1][
            self._stops[:-1] <= self.state.placed.bottom - self.state.placed.top
        ]
        tables = map(np.atleast_2d, self._given)
        force, _, of_helix = _march(self._course, raised, np.zeros(1), *tables)[:, 0]
        return bool(np.any((force < 0) & (of_helix < 0)))

    @property
    def least_on_entering(self) -> Array:
        """Of Fe at the datum, while the string's own pipe passes it. For the nominal well."""
        return self._on_the_way[2][self._stops >= self.state.placed.top].min()

    @cached_property
    def _even(self) -> Array:
        return np.linspace(0, self.state.placed.bottom, 2 * _STOPS + 1)

    @property
    def _stops(self) -> Array:
        return self._even[::2]

    @cached_property
    def _marks(self) -> Array:
        state = self.state
        ends = [state.placed.top, *(span.bottom for span in state.placed.spans)]
        if is_sampled(state.bottom.md):
            ends += [*np.linspace(1, _DEEPER, 9) * state.placed.bottom]
            too_deep = state.bottom.md > ends[-1]
            state.draw.reject(too_deep, state.string.pointer, "the shoe is far off its depth")
        return np.union1d(self._even, ends)

    @cached_property
    def _course(self) -> Course:
        return course_of(self.state.path, tuple(self._marks.tolist()))

    @cached_property
    def _given(self) -> tuple[Array, ...]:
        state, now, edges = self.state, self.conditions, self._course.edges
        assert now.friction is not None
        # Above a liner, where its profiles need not reach, the fluids are those at its top.
        md = np.clip(
            (edges[1:] + edges[:-1]) / 2, state.placed.top + 0.1, state.placed.bottom - 0.1
        )
        middle = Point(md[:, None], state.path.tvd(md)[:, None])
        pulls = now.stage == "pulling"
        return (
            now.friction if pulls else -now.friction,
            now.force if pulls else 0.0,
            *(gradient_at(each, middle) + 0 * middle.md for each in (now.inside, now.outside)),
            state.hole_at(middle.md) + 0 * middle.md,
            rows([end.md for end in state.ends[1:]]),
            rows([GRAVITY * tube.weight for tube in state.tubes]),
            rows([tube.inner_area for tube in state.tubes]),
            rows([tube.outer_area for tube in state.tubes]),
            rows([tube.od for tube in state.tubes]),
            rows([tube.youngs_modulus * second_moment(tube.od, tube.wall) for tube in state.tubes]),
        )

    @cached_property
    def _final(self) -> Array:
        self.state.draw.work += 2 * len(self._course.drop)
        return _final_drag(self._course, self._marks, *self._given)

    @cached_property
    def _on_the_way(self) -> Array:
        self.state.draw.work += _STOPS * len(self._course.drop)
        return _extremes(self._course, self._stops, *self._given)
