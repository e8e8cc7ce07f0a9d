"""Warnings for strength models used outside the range they were made for."""

from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.connection_limits import leak_resistance
from wellmargin.pipe.connections import RatedConnection
from wellmargin.pipe.derating import LINEAR_RULE_LIMIT
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import MODELS
from wellmargin.strength.triaxial import von_mises

RESIDUAL_TENSION = (
    "pipe that is held at both ends yields in compression, so once it cools it is in residual "
    "tension, which no other load case includes"
)


def range_warnings(joint: Joint, mode: Mode, model: str, loaded: Array = True) -> Iterator[str]:
    """What to doubt about this model's strength, where the mode is `loaded`."""

    def anywhere(condition: Array) -> bool:
        return bool(np.any(condition & loaded))

    pipe, loading = joint.pipe, joint.loading
    if pipe.derating == "linear" and anywhere(loading.temperature > LINEAR_RULE_LIMIT):
        yield "linear derating is used above 260 degC; give the steel's own table"
    yield from (
        each.warning for each in MODELS[mode][model].ranges if anywhere(each.exceeded(joint))
    )
    if (
        mode == "burst"
        and pipe.thread
        and anywhere(loading.inside - loading.outside > leak_resistance(joint))
        and (joint.options.thread_leak == "report" or MODELS[mode][model].ruptures)
    ):
        yield f"its {pipe.thread.name} threads would leak at this pressure, which is not counted"
    connection = pipe.connection
    if (
        mode == "axial"
        and isinstance(connection, RatedConnection)
        and connection.tension is not None
        and connection.compression is None
        and anywhere(joint.force < joint.bending_stress * joint.area)
    ):
        yield "the connection is in compression but has no compression rating; many are weaker"


def yields_in_compression(joint: Joint) -> Array:
    """Whether the whole section yields, mainly by being pushed. Bending is left out."""
    loading = joint.loading
    stress = von_mises(
        joint.od, joint.least_wall, joint.axial_stress, 0.0, loading.inside, loading.outside
    )
    pushed = joint.effective_force < -joint.yield_strength * joint.area / 2
    return pushed & (stress > joint.yield_strength)
