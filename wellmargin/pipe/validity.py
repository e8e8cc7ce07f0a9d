"""Warnings for strength models used outside the range they were made for."""

from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.pipe.derating import LINEAR_RULE_LIMIT
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.grades import GRADES
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import Mode
from wellmargin.pipe.models.thread_leak import leak_resistance
from wellmargin.pipe.modes import MODELS, WORKING_STRESS_MODELS, leaves_out_leak, load
from wellmargin.strength.triaxial import von_mises

RESIDUAL_TENSION = critical(
    "residual_tension",
    "pipe that is held at both ends yields in compression, so once it cools it is in residual "
    "tension; give a cold load case that comes `after` this one",
)


def range_warnings(
    joint: Joint, mode: Mode, model: str, loaded: Array = True
) -> Iterator[Diagnostic]:
    """What to doubt about this model's strength, where the mode is `loaded`."""

    def anywhere(condition: Array) -> bool:
        return bool(np.any(condition & loaded))

    pipe, loading = joint.pipe, joint.loading
    if pipe.yield_law == "linear" and anywhere(loading.temperature > LINEAR_RULE_LIMIT):
        yield critical(
            "derating_out_of_range",
            "linear derating is used above 260 degC; give the steel's own table",
        )
    yield from (
        critical("model_out_of_range", limit.warning)
        for limit in MODELS[mode][model].ranges
        if anywhere(limit.exceeded(joint))
    )
    if (
        pipe.thread
        and leaves_out_leak(pipe, mode, model, joint.options)
        and anywhere(load(joint, mode) > leak_resistance(joint))
    ):
        yield critical(
            "thread_leak_not_counted",
            f"its {pipe.thread.name} threads would leak at this pressure, which is not counted",
        )
    if mode == "burst" and pipe.tubing_joint and anywhere(True):
        yield critical(
            "thread_leak_unknown",
            f"the leak resistance of {pipe.connection} threads is not known, and is not counted",
        )
    rated, pushed = pipe.rated_connection, joint.extremes[-1]
    if (
        mode == "axial"
        and rated
        and rated.rates_tension
        and not (rated.rates_compression or rated.envelope)
        and anywhere(pushed.force < pushed.bending_stress * pushed.area)
    ):
        yield critical(
            "no_compression_rating",
            "the connection is in compression but has no compression rating; many are weaker",
        )
    if pipe.derating == "grade" and pipe.grade and GRADES[pipe.grade].family == "duplex":
        yield (
            critical(
                "duplex_properties",
                "cold-worked duplex is weaker in some directions, expands more than carbon steel, "
                "and can lose more when hot than this table takes off; ask for the maker's figures",
            )
        )


def unused_ratings(pipe: Pipe, mode: Mode, model: str) -> Iterator[Diagnostic]:
    rated = WORKING_STRESS_MODELS[mode]
    if model != rated and getattr(pipe.ratings, mode, None):
        yield (
            warning(
                "rating_unused",
                f"the maker's {mode} rating scales only the model {rated}; it is not used by "
                f"{model}, which works from the pipe's size and steel",
            )
        )


def yields_in_compression(joint: Joint) -> Array:
    """Whether the whole section yields, mainly by being pushed. Bending is left out."""
    loading = joint.loading
    stress = von_mises(
        joint.od, joint.least_wall, joint.axial_stress, 0.0, loading.inside, loading.outside
    )
    pushed = joint.effective_force < -joint.yield_strength * joint.area / 2
    return pushed & (stress > joint.yield_strength)
