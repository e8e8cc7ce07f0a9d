"""What pulls on a string along its axis: its weight, and pressure on its shoulders and plugs."""

from collections.abc import Iterator

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, is_sampled
from wellmargin.quantities.units import GRAVITY
from wellmargin.well.profiles import Point, Profile
from wellmargin.well.string_state import StringState

# How far to one side of a step, in metres, its pressure is read.
_BESIDE = 5e-7


def _weight_below(state: StringState, point: Point) -> Array:
    """The pull of the steel below a point, in N: g·Σ m·Δtvd. There is no friction."""
    total: Array = 0.0
    for tube, top, bottom in zip(state.tubes, state.ends, state.ends[1:], strict=False):
        start = np.where(point.md > top.md, point.tvd, top.tvd)
        total = total + tube.weight * np.where(point.md < bottom.md, bottom.tvd - start, 0.0)
    return GRAVITY * total


def shoulder_loads(
    state: StringState, md: Array, inside: Profile, outside: Profile, down_to: Array
) -> Array:
    """The pull of pressure on each change of section, and on each plug, between two depths."""
    total: Array = 0.0
    for upper, lower, joint in zip(state.tubes, state.tubes[1:], state.ends[1:], strict=False):
        above = Point(joint.md - _BESIDE, joint.tvd)
        pressures = inside.at(above), outside.at(above)
        step = upper.end_load(*pressures) - lower.end_load(*pressures)
        total = total + np.where((md <= joint.md) & (joint.md < down_to), step, 0.0)
    end = np.minimum(down_to, state.bottom.md) - _BESIDE
    for depth, pull in _plugs(state, inside):
        total = total + np.where((md <= depth) & (depth < end), pull, 0.0)
    return total


def _plugs(state: StringState, inside: Profile) -> Iterator[tuple[Array, Array]]:
    """Wherever the pressure inside steps, something closes the bore, and pulls with Δp·Ai."""
    # A profile that is put together from others may list one jump twice.
    fixed = {round(float(md), 6): md for md in inside.jumps if not is_sampled(md)}
    depths = [*fixed.values(), *{id(md): md for md in inside.jumps if is_sampled(md)}.values()]
    if len(depths) > limits.PLUGS:
        raise state.string.error(
            None, f"the pressure inside may have {limits.PLUGS} steps, each of which is a plug"
        )
    for depth in depths:
        # A table need only cover the string, and a plug off the string pulls on nothing.
        at = state.point_at(np.clip(depth, state.top.md, state.bottom.md))
        above, below = (inside.at(Point(at.md + side, at.tvd)) for side in (-_BESIDE, _BESIDE))
        yield depth, (above - below) * state.tube_at(at.md + _BESIDE).inner_area


def hanging_effective_force(
    state: StringState,
    point: Point,
    inside: Profile,
    outside: Profile,
    pressures: tuple[Array, Array],
) -> Array:
    """In the string hanging free, in N. `pressures` are those inside and outside at the point.

    The real force is the weight below, and the pull of pressure on each shoulder and plug below
    and on the shoe, which is closed. Checked against Bjørndal's table 12.
    """
    shoe = Point(state.bottom.md - _BESIDE, state.bottom.tvd)
    real = _weight_below(state, point) + shoulder_loads(state, point.md, inside, outside, np.inf)
    real = real + state.tubes[-1].end_load(inside.at(shoe), outside.at(shoe))
    return real - state.tube_at(point.md).end_load(*pressures)
