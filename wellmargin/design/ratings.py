"""Ratings of single pipes."""

from dataclasses import replace

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.documents import Rating, RatingsRequest, RatingsResult
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.results import answer
from wellmargin.pipe import modes
from wellmargin.pipe.connection_limits import joint_strength
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.description import Pipe, describe
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import Loading
from wellmargin.pipe.models import Mode, StrengthModel, notes_on
from wellmargin.pipe.models.api import api_yields
from wellmargin.pipe.models.thread_leak import leak_resistance
from wellmargin.pipe.validity import range_warnings
from wellmargin.quantities.draw import Draw
from wellmargin.strength.api_collapse import collapse_regime

_RATED: tuple[Mode, ...] = ("collapse", "burst")


@np.errstate(all="ignore")
def rate_pipes(request: RatingsRequest) -> RatingsResult:
    """The working-stress ratings of each pipe, and its body's strength by every model."""
    warnings = list(request.binder.warnings)
    ratings = [_rate(pipe, request, warnings) for pipe in request.pipes]
    notes = notes_on(name for mode in _RATED for name in _body_models(mode))
    return {"ratings": ratings, **answer(request.output, warnings, notes)}


def _body_models(mode: Mode) -> dict[str, StrengthModel]:
    return {name: model for name, model in modes.MODELS[mode].items() if model.of_body}


def _rate(pipe: Pipe, request: RatingsRequest, warnings: list[Diagnostic]) -> Rating:
    draw, units = Draw(), request.output

    def joint_under(inside: Array, force: Array | None) -> Joint:
        temperature = draw.get(request.temperature, ROOM_TEMPERATURE)
        loading = Loading(inside=inside, outside=0.0, temperature=temperature, force=force)
        wear, pit = draw.get(request.wear, 0.0), request.pit
        worn = Joint.worn(pipe, draw, loading, request.api_options, wear, request.wear_shape)
        if pit is None:
            return worn
        length = None if pit.length is None else float(pit.length.nominal)
        return replace(worn, pit_depth=draw(pit.depth), pit_length=length)

    joint = joint_under(
        draw.get(request.internal_pressure, 0.0), draw.get(request.axial_force, 0.0)
    )
    bursting = joint_under(0.0, draw.get(request.axial_force, None))
    has_tensile = pipe.tensile_strength is not None
    by_model: dict[Mode, dict[str, float | None]] = {}
    for mode, rated in zip(_RATED, (joint, bursting), strict=True):
        by_model[mode] = dict.fromkeys(_body_models(mode))
        for name, model in _body_models(mode).items():
            if has_tensile or not model.ruptures:
                strength = modes.body_strength(rated, mode, name)
                by_model[mode][name] = units.optional("pressure", strength)
                warnings += [
                    doubt.at(pointer=pipe.pointer) for doubt in range_warnings(rated, mode, name)
                ]
    if abs(joint.axial_stress) >= joint.yield_strength:
        warnings.append(
            critical(
                "yields_axially", "the axial force alone yields the pipe.", pointer=pipe.pointer
            )
        )
    bursts = modes.limits_of(joint, "burst", "barlow")
    leak = leak_resistance(joint)
    strength, coefficients = api_yields(joint)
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
        "collapse_regime": collapse_regime(
            float(joint.ungrooved.ratio), float(strength), coefficients
        ),
        "burst": units.optional("pressure", modes.strength(joint, "burst", "barlow")),
        "burst_limit": str(modes.name_of(modes.demand(bursts), bursts)),
        "body_burst": by_model["burst"]["barlow"],
        "thread_leak": units.optional("pressure", leak),
        "body_yield": units.optional("force", modes.body_strength(joint, "axial", "body_yield")),
        "joint_strength": units.optional("force", joint_strength(joint)),
        "axial": units.optional("force", modes.strength(joint, "axial", "body_yield")),
        "tamano_collapse": by_model["collapse"]["tamano"],
        "klever_tamano_collapse": by_model["collapse"]["klever_tamano"],
        "klever_tamano_design_collapse": by_model["collapse"]["klever_tamano_design"],
        "klever_stewart_rupture": by_model["burst"]["klever_stewart"],
        "by_model": by_model,
    }
