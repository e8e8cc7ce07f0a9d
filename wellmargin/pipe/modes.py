"""Failure modes: the load of each, and the strength models that can resist it."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.pipe.connection_limits import (
    Limit,
    axial_limits,
    has_axial_limits,
    pressure_limits,
    share_of_envelope,
)
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import ApiOptions, Joint
from wellmargin.pipe.loading import Part
from wellmargin.pipe.models import BODY_MODES, MODES, STRENGTH_MODELS, Mode, StrengthModel
from wellmargin.quantities.units import Kind
from wellmargin.strength import triaxial
from wellmargin.strength.flaws import groove_factor

_TRACE = 1e-6
MODE_KINDS: dict[Mode, Kind] = {
    "collapse": "pressure",
    "burst": "pressure",
    "axial": "force",
    "triaxial": "stress",
    "connection": "number",
}


MODELS: dict[Mode, dict[str, StrengthModel]] = {
    mode: {each.name: each for each in STRENGTH_MODELS if each.mode == mode} for mode in MODES
}
WORKING_STRESS_MODELS: dict[Mode, str] = {
    "collapse": "api",
    "burst": "barlow",
    "axial": "body_yield",
    "triaxial": "von_mises",
    "connection": "connection",
}
SURVIVAL_MODELS: dict[Mode, str] = {
    "collapse": "klever_tamano_design",
    "burst": "klever_stewart",
    "axial": "body_tensile",
    "triaxial": "von_mises_tensile",
    "connection": "connection",
}
RELIABILITY_MODELS: dict[Mode, str] = {
    **WORKING_STRESS_MODELS,
    "collapse": "klever_tamano",
    "burst": "klever_stewart",
}


def modes_of(pipes: Iterable[Pipe]) -> tuple[Mode, ...]:
    """Those that cover every way in which these pipes can fail, none of them twice."""
    return MODES if any(pipe.has_envelope for pipe in pipes) else BODY_MODES


def leaves_out_leak(pipe: Pipe, mode: Mode, model: str, options: ApiOptions) -> bool:
    """Whether the pipe has a thread whose leak this limit state does not count."""
    record = MODELS[mode][model]
    uncounted = record.ruptures or options.thread_leak == "report"
    return mode == "burst" and pipe.thread is not None and record.of_body and uncounted


def parts_read(pipe: Pipe, mode: Mode, model: str) -> frozenset[Part]:
    """What `limits_of` reads of a loading, besides its pressures."""
    parts = set(MODELS[mode][model].reads)
    if pipe.derating != "none" or pipe.tensile_derating not in (None, "none"):
        parts.add("temperature")
    if mode not in ("collapse", "burst"):
        parts |= {"force", "curvature"}
    if mode in ("triaxial", "connection") or (mode == "axial" and has_axial_limits(pipe)):
        parts.add("buckling_stress")
    return frozenset(parts)


def load(joint: Joint, mode: Mode) -> Array:
    """What acts against the body's strength; zero or less where the mode is not loaded.

    Collapse is po − pi and burst pi − po, in Pa. Axial is |F| + σb·As with the dogleg's bending, in
    N. Triaxial is `von_mises`, in Pa. A connection's is the share of it that is used.
    """
    loading = joint.loading
    if mode in ("collapse", "burst"):
        outside = loading.outside
        if not is_zero(loading.channelled):
            worse = np.maximum if mode == "collapse" else np.minimum
            outside = outside + worse(loading.channelled, 0)
        return outside - loading.inside if mode == "collapse" else loading.inside - outside
    if mode == "connection":
        return share_of_envelope(joint) if joint.pipe.has_envelope else _share_of_ratings(joint)
    return reduce(np.maximum, map(_axial_load if mode == "axial" else _von_mises, joint.extremes))


def _axial_load(joint: Joint) -> Array:
    return np.abs(joint.force) + joint.dogleg_stress * joint.area


def _von_mises(joint: Joint) -> Array:
    loading = joint.loading
    pipe = joint.od, joint.least_wall, joint.axial_stress, joint.bending_stress
    stress = triaxial.von_mises(*pipe, loading.inside, loading.outside)
    if is_zero(loading.channelled):
        return stress
    # Only a disc's burst leaves less outside. The pipe then has that pressure for good.
    after_burst = loading.outside + np.minimum(loading.channelled, 0)
    return np.maximum(stress, triaxial.von_mises(*pipe, loading.inside, after_burst))


def _share_of_ratings(joint: Joint) -> Array:
    found = list(axial_limits(joint))
    for mode in ("collapse", "burst"):
        model = MODELS[mode][WORKING_STRESS_MODELS[mode]]
        found += pressure_limits(joint, model, load(joint, mode))
    shares: list[Array] = [each.load / np.maximum(each.strength, 1e-9) for each in found]
    return reduce(np.maximum, [0.0, *shares])


def body_strength(joint: Joint, mode: Mode, model: str) -> Array:
    """By one model, in Pa or N.

    In collapse a wear groove is not even thinning, and costs less. A maker's rating scales the
    working-stress model, so that the new, cool, unloaded pipe of nominal size has just that.
    """
    strength, pipe = MODELS[mode][model], joint.pipe
    if mode != "collapse" or is_zero(joint.groove):
        found = strength(joint)
    else:
        whole = joint.ungrooved
        found = strength(whole) * groove_factor(whole.od, whole.wall, whole.wall - joint.wall)
    rating = getattr(pipe.ratings, mode, None)
    if rating is None or model != WORKING_STRESS_MODELS[mode]:
        return found
    return found * (joint.draw(rating) / unrated_strength(pipe, mode, joint.options))


def unrated_strength(pipe: Pipe, mode: Mode, options: ApiOptions) -> float:
    """The working-stress value that a maker's rating replaces. It is worked out once."""
    if (key := (mode, options)) not in pipe.unrated_strengths:
        model = MODELS[mode][WORKING_STRESS_MODELS[mode]]
        pipe.unrated_strengths[key] = float(model(Joint.unloaded(pipe, options)))
    return pipe.unrated_strengths[key]


def limits_of(
    joint: Joint, mode: Mode, model: str, model_factor: Array | None = None
) -> list[Limit]:
    """The body's limit by this model, and then those of its connection."""
    strength = body_strength(joint, mode, model)
    if model_factor is not None:
        strength = strength * model_factor
    body = Limit("body", load(joint, mode), strength)
    if mode == "axial":
        return [body, *axial_limits(joint)]
    if mode == "connection" or not MODELS[mode][model].of_body:
        return [body]
    return [body, *pressure_limits(joint, MODELS[mode][model], body.load)]


class Demand(NamedTuple):
    """The load and the strength of whichever limit is most used."""

    load: Array
    strength: Array


def demand(among: list[Limit]) -> Demand:
    """Where the limits share one load, that is simply the least strength."""
    _, most, least = among[0]
    for _, load, strength in among[1:]:
        if load is most:
            least = np.minimum(least, strength)
        else:
            # With no load at all, the lesser strength governs.
            worse = (load + _TRACE) * least > (most + _TRACE) * strength
            most, least = np.where(worse, load, most), np.where(worse, strength, least)
    return Demand(most, least)


def name_of(found: Demand, among: list[Limit]) -> Array:
    """Which of the limits a demand is that of. In a tie it is the first."""
    name: Array = "body"
    for each in reversed(among):
        name = np.where(
            (each.load == found.load) & (each.strength == found.strength), each.name, name
        )
    return name


def strength(joint: Joint, mode: Mode, model: str) -> Array:
    """That of the pipe body by this model, or of its connection if that governs."""
    return demand(limits_of(joint, mode, model)).strength
