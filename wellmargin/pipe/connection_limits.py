"""What a connection carries, and the load that meets each of its limits."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.connections import RatedConnection
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import StrengthModel
from wellmargin.strength import joints

LimitName = Literal["body", "rating", "tension", "compression", "coupling_yield", "thread_leak"]


class Limit(NamedTuple):
    name: LimitName
    load: Array
    strength: Array


def pressure_limits(joint: Joint, model: StrengthModel, load: Array) -> Iterator[Limit]:
    """In the model's mode. A leak is no rupture, so it does not limit a model of rupture."""
    connection, thread = joint.pipe.connection, joint.pipe.thread
    if thread and model.mode == "burst":
        coupling = thread.coupling_od, thread.root_diameter, joint.yield_strength
        yield Limit("coupling_yield", load, joints.coupling_burst(*coupling))
        if joint.options.thread_leak == "limit" and not model.ruptures:
            yield Limit("thread_leak", load, leak_resistance(joint))
    if isinstance(connection, RatedConnection) and (given := getattr(connection, model.mode, None)):
        yield Limit("rating", load, joint.draw(given) * _rating_factor(joint))


def has_axial_limits(pipe: Pipe) -> bool:
    """Whether `axial_limits` has any."""
    if isinstance(rated := pipe.connection, RatedConnection):
        return rated.tension is not None or rated.compression is not None
    return pipe.thread is not None


def axial_limits(joint: Joint) -> Iterator[Limit]:
    """A bend pulls on one side of a connection and pushes on the other, so it meets both ratings.

    Without a rating of its own, compression takes that of tension.
    """
    tension, compression = joint_strength(joint), _compression_strength(joint)
    if compression is None:
        compression = tension
    if compression is None:
        return
    bending = joint.bending_stress * joint.area
    pull, push = joint.force + bending, bending - joint.force
    if tension is not None:
        yield Limit("tension", pull, np.where(pull >= 0, tension, np.inf))
    yield Limit("compression", push, np.where(push > 0, compression, np.inf))


def leak_resistance(joint: Joint) -> Array | None:
    """Of an API thread, in Pa; None for any other connection."""
    if (thread := joint.pipe.thread) is None:
        return None
    return joints.thread_leak(
        joint.youngs_modulus, thread.coupling_od, thread.pitch_diameter, thread.interference
    )


def _rating_factor(joint: Joint) -> Array:
    """A maker's rating is for new, cool pipe; it falls with the yield and the wall."""
    return joint.derating * np.clip(joint.remaining, 0, 1)


def _compression_strength(joint: Joint) -> Array | None:
    connection = joint.pipe.connection
    if isinstance(connection, RatedConnection) and connection.compression is not None:
        return joint.draw(connection.compression) * _rating_factor(joint)
    return None


def joint_strength(joint: Joint) -> Array | None:
    """The tension that the connection carries."""
    connection, thread = joint.pipe.connection, joint.pipe.thread
    if isinstance(connection, RatedConnection) and connection.tension is not None:
        return joint.draw(connection.tension) * _rating_factor(joint)
    if thread is None:
        return None
    pipe = joint.od, joint.wall, joint.yield_strength, joint.tensile_strength
    if thread.name == "BTC":
        pin = joints.buttress_thread_strength(*pipe)
    else:
        pin = joints.round_thread_strength(*pipe, thread.engaged_length)
    coupling = joints.coupling_strength(thread.coupling_od, thread.root_diameter, pipe[3])
    return np.minimum(pin, coupling)
