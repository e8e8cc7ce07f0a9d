"""Ratings of single pipes."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.documents import Rating, RatingsRequest, RatingsResult
from wellmargin.documents.results import answer
from wellmargin.pipe import modes
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.description import Pipe, describe
from wellmargin.pipe.joint import Joint, Loading
from wellmargin.pipe.validity import range_warnings
from wellmargin.quantities.draw import Draw
from wellmargin.strength.api_collapse import collapse_regime

_RATED: tuple[tuple[modes.Mode, str], ...] = (
    ("collapse", "api"),
    ("collapse", "tamano"),
    ("collapse", "klever_tamano"),
    ("burst", "barlow"),
)


@np.errstate(all="ignore")
def rate_pipes(request: RatingsRequest) -> RatingsResult:
    warnings = list(request.binder.warnings)
    ratings = [_rate(pipe, request, warnings) for pipe in request.pipes]
    return {"ratings": ratings, **answer(request.output.names(), warnings)}


def _rate(pipe: Pipe, request: RatingsRequest, warnings: list[str]) -> Rating:
    draw, units = Draw(), request.output

    def joint_under(inside: Array, force: Array | None) -> Joint:
        loading = Loading(
            inside,
            0.0,
            lambda: draw.get(request.temperature, ROOM_TEMPERATURE),
            None if force is None else lambda: force,
        )
        return Joint(pipe, draw, loading, request.api_options, 1 - draw.get(request.wear, 0.0))

    def pressure(rated: Joint, mode: modes.Mode, model: str) -> float | None:
        return units.optional("pressure", modes.MODELS[mode][model](rated))

    joint = joint_under(
        draw.get(request.internal_pressure, 0.0), draw.get(request.axial_force, 0.0)
    )
    bursting = joint_under(0.0, draw.get(request.axial_force, None))
    has_tensile = pipe.tensile_strength is not None
    for mode, model in _RATED:
        warnings += [f"{pipe.pointer}: {text}." for text in range_warnings(joint, mode, model)]
    if abs(joint.axial_stress) >= joint.yield_strength:
        warnings.append(f"{pipe.pointer}: the axial force alone yields the pipe.")
    strength, coefficients = modes.api_yields(joint)
    return {
        "pipe": describe(pipe, units),
        "od": units.number("diameter", joint.od),
        "wall": units.number("wall", joint.wall),
        "inner_diameter": units.number("diameter", joint.od - 2 * joint.wall),
        "drift": units.number("diameter", pipe.drift_diameter),
        "weight": units.number("weight", pipe.properties.weight.nominal),
        "yield_strength": units.number("stress", joint.yield_strength),
        "tensile_strength": units.number("stress", joint.tensile_strength) if has_tensile else None,
        "collapse": units.optional("pressure", modes.strength(joint, "collapse", "api")),
        "collapse_regime": collapse_regime(float(joint.ratio), float(strength), coefficients),
        "burst": units.optional("pressure", modes.strength(joint, "burst", "barlow")),
        "body_burst": pressure(joint, "burst", "barlow"),
        "body_yield": units.optional("force", joint.yield_strength * joint.area),
        "joint_strength": units.optional("force", modes.joint_strength(joint)),
        "axial": units.optional("force", modes.strength(joint, "axial", "body_yield")),
        "tamano_collapse": pressure(joint, "collapse", "tamano"),
        "klever_tamano_collapse": pressure(joint, "collapse", "klever_tamano"),
        "klever_tamano_design_collapse": pressure(joint, "collapse", "klever_tamano_design"),
        "klever_stewart_rupture": pressure(bursting, "burst", "klever_stewart")
        if has_tensile
        else None,
    }
