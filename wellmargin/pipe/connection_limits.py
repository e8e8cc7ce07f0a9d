"""What a connection carries, and the load that meets each of its limits."""

from collections.abc import Iterator
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import StrengthModel
from wellmargin.pipe.models.thread_leak import leak_resistance
from wellmargin.quantities.quantity import Quantity
from wellmargin.strength import joints
from wellmargin.strength.envelope import Load, envelope_used

LimitName = Literal["body", "rating", "tension", "compression", "coupling_yield", "thread_leak"]


class Limit(NamedTuple):
    name: LimitName
    load: Array
    strength: Array


def pressure_limits(joint: Joint, model: StrengthModel, load: Array) -> Iterator[Limit]:
    """In the model's mode. A leak is no rupture, so it does not limit a model of rupture."""
    rated, thread = joint.pipe.rated_connection, joint.pipe.thread
    if thread and model.mode == "burst":
        coupling = thread.coupling_od, thread.root_diameter, joint.yield_strength
        yield Limit("coupling_yield", load, _own(joint, joints.coupling_burst(*coupling)))
        if joint.options.thread_leak == "limit" and not model.ruptures:
            yield Limit("thread_leak", load, leak_resistance(joint))
    if rated and (given := getattr(rated, model.mode, None)):
        yield Limit("rating", load, as_rated(joint, joint.draw(given)))


def has_axial_limits(pipe: Pipe) -> bool:
    """Whether `axial_limits` has any."""
    if rated := pipe.rated_connection:
        return rated.rates_tension or rated.rates_compression
    return pipe.connection is not None


def axial_limits(joint: Joint) -> Iterator[Limit]:
    """A bend pulls on one side of a connection and pushes on the other, so it meets both ratings.

    Without a rating of its own, compression takes that of tension.
    """
    tension, compression = joint_strength(joint), _compression_strength(joint)
    if compression is None:
        compression = tension
    if compression is None:
        return
    for each in joint.extremes:
        bending = each.bending_stress * each.area
        pull, push = each.force + bending, bending - each.force
        if tension is not None:
            yield Limit("tension", pull, np.where(pull >= 0, tension, np.inf))
        yield Limit("compression", push, np.where(push > 0, compression, np.inf))


def envelope_loads(joint: Joint) -> list[Load]:
    """Return each load that an envelope must hold: with bending of either sign, and any channel."""
    loading, forces = joint.loading, []
    pressures = [loading.inside - loading.outside]
    if not is_zero(loading.channelled):
        pressures.append(pressures[0] - loading.channelled)
    for each in joint.extremes:
        bending = each.bending_stress * each.area
        bends = not is_zero(each.bending_stress)
        forces += [each.force + bending, each.force - bending] if bends else [each.force]
    return [Load(force, pressure) for force in forces for pressure in pressures]


def share_of_envelope(joint: Joint, loads: list[Load] | None = None) -> Array:
    """The worst `envelope_used` of these or its own loads, over what derating and wear leave."""
    assert joint.pipe.rated_connection
    corners = joint.pipe.rated_connection.corners(joint.draw)
    used = (envelope_used(corners, load) for load in loads or envelope_loads(joint))
    return reduce(np.maximum, used) / np.maximum(as_rated(joint, 1.0), 1e-9)


def _own(joint: Joint, strength: Array) -> Array:
    factor = joint.pipe.connection_factor
    return strength if factor is None else strength * joint.draw(factor)


def as_rated(joint: Joint, rating: Array) -> Array:
    """A maker's rating is for new, cool pipe; it falls with the yield and the wall."""
    return _own(joint, rating * (joint.derating * np.clip(joint.remaining, 0, 1)))


def _axial_rating(
    joint: Joint, force: Quantity | None, efficiency: Quantity | None
) -> Array | None:
    if force is not None:
        return as_rated(joint, joint.draw(force))
    if efficiency is None:
        return None
    return _own(joint, joint.draw(efficiency) * joint.yield_strength * joint.area)


def _compression_strength(joint: Joint) -> Array | None:
    if (rated := joint.pipe.rated_connection) is None:
        return None
    return _axial_rating(joint, rated.compression, rated.compression_efficiency)


def joint_strength(joint: Joint) -> Array | None:
    """The tension that the connection carries."""
    if rated := joint.pipe.rated_connection:
        return _axial_rating(joint, rated.tension, rated.tension_efficiency)
    if tubing := joint.pipe.tubing_joint:
        body = joint.od, joint.wall, joint.yield_strength
        return _own(joint, joints.tubing_joint_strength(*body, tubing.thread_depth))
    if (thread := joint.pipe.thread) is None:
        return None
    pipe = joint.od, joint.wall, joint.yield_strength, joint.tensile_strength
    if thread.name == "BTC":
        pin = joints.buttress_thread_strength(*pipe)
    else:
        pin = joints.round_thread_strength(*pipe, thread.engaged_length)
    coupling = joints.coupling_strength(thread.coupling_od, thread.root_diameter, pipe[3])
    return _own(joint, np.minimum(pin, coupling))
