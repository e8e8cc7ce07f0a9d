"""Failure modes: the load of each, and the strength models that can resist it."""

from collections.abc import Callable
from typing import Literal, get_args

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.connections import RatedConnection
from wellmargin.pipe.grades import GRADES, UNGRADED_COLLAPSE_YIELD_FACTOR
from wellmargin.pipe.joint import Joint
from wellmargin.quantities.units import Kind
from wellmargin.strength import joints, klever_stewart, tamano, triaxial
from wellmargin.strength.api_collapse import api_collapse, equivalent_yield
from wellmargin.strength.barlow import barlow_burst

Mode = Literal["collapse", "burst", "axial", "triaxial"]
MODES: tuple[Mode, ...] = get_args(Mode)
MODE_KINDS: dict[Mode, Kind] = {
    "collapse": "pressure",
    "burst": "pressure",
    "axial": "force",
    "triaxial": "stress",
}


def api_yields(joint: Joint) -> tuple[Array, float | None]:
    """The yield that loads the API collapse equations, and the one for their coefficients."""
    at_grade = joint.options.coefficients == "nominal_grade"
    if joint.options.internal_pressure == "additive":
        strength = equivalent_yield(joint.yield_strength, joint.axial_stress)
    else:
        strength = joint.collapse_yield
    return strength, joint.pipe.grade_yield if at_grade else None


def _api(joint: Joint) -> Array:
    pressure = api_collapse(joint.ratio, *api_yields(joint))
    if joint.options.internal_pressure == "equivalent_yield":
        return pressure
    # The older form allows an outside pressure of pc + (1 - 2t/D)·pi; this is that less pi.
    return np.maximum(pressure - 2 / joint.ratio * joint.loading.inside, 0)


def _elastic_arguments(joint: Joint) -> tuple[Array, Array, Array, Array]:
    poisson_ratio = joint.draw(joint.pipe.properties.poisson_ratio)
    return joint.ratio, joint.collapse_yield, joint.youngs_modulus, poisson_ratio


def _imperfections(joint: Joint) -> tuple[Array, Array, Array]:
    return joint.ovality, joint.eccentricity, joint.draw(joint.pipe.properties.residual_stress)


def _tamano(joint: Joint) -> Array:
    return tamano.tamano_collapse(*_elastic_arguments(joint), *_imperfections(joint))


def _klever_tamano(joint: Joint) -> Array:
    knee = tamano.ROUNDED_KNEE if joint.pipe.knee == "rounded" else 0.0
    return tamano.klever_tamano_collapse(*_elastic_arguments(joint), *_imperfections(joint), knee)


def _klever_tamano_design(joint: Joint) -> Array:
    grade = joint.pipe.grade
    factor = GRADES[grade].collapse_yield_factor if grade else UNGRADED_COLLAPSE_YIELD_FACTOR
    return tamano.klever_tamano_design_collapse(
        *_elastic_arguments(joint), factor, joint.pipe.straightening
    )


def _circle_collapse(joint: Joint) -> Array:
    unloaded = api_collapse(joint.ratio, joint.yield_strength, api_yields(joint)[1])
    return triaxial.circle_collapse(joint.od, joint.wall, unloaded, joint.effective_force)


def _barlow(joint: Joint) -> Array:
    return barlow_burst(joint.od, joint.least_wall, joint.yield_strength)


def _klever_stewart(joint: Joint) -> Array:
    steel = joint.yield_strength, joint.tensile_strength
    if joint.loading.force is None:
        return klever_stewart.capped_rupture(joint.od, joint.sound_wall, *steel)
    pressure = klever_stewart.rupture_under_force(
        joint.od, joint.wall, joint.sound_wall, *steel, joint.force, joint.loading.outside
    )
    # Pipe that the present force has already parted cannot be pressured up to that limit.
    return pressure * (joint.effective_force < joint.tensile_strength * joint.area)


def _circle_burst(joint: Joint) -> Array:
    return triaxial.circle_differential(
        joint.od, joint.wall, joint.yield_strength, joint.effective_force
    )


MODELS: dict[Mode, dict[str, Callable[[Joint], Array]]] = {
    "collapse": {
        "api": _api,
        "tamano": _tamano,
        "klever_tamano": _klever_tamano,
        "klever_tamano_design": _klever_tamano_design,
        "yield_circle": _circle_collapse,
    },
    "burst": {
        "barlow": _barlow,
        "klever_stewart": _klever_stewart,
        "yield_circle": _circle_burst,
    },
    "axial": {
        "body_yield": lambda joint: joint.yield_strength * joint.area,
        "body_tensile": lambda joint: joint.tensile_strength * joint.area,
    },
    "triaxial": {
        "von_mises": lambda joint: joint.yield_strength,
        "von_mises_tensile": lambda joint: joint.tensile_strength,
    },
}
WORKING_STRESS_MODELS: dict[Mode, str] = {
    "collapse": "api",
    "burst": "barlow",
    "axial": "body_yield",
    "triaxial": "von_mises",
}
SURVIVAL_MODELS: dict[Mode, str] = {
    "collapse": "klever_tamano_design",
    "burst": "klever_stewart",
    "axial": "body_tensile",
    "triaxial": "von_mises_tensile",
}
RELIABILITY_MODELS: dict[Mode, str] = {
    **WORKING_STRESS_MODELS,
    "collapse": "klever_tamano",
    "burst": "klever_stewart",
}


def load(joint: Joint, mode: Mode) -> Array:
    """What acts against the mode's strength; zero or less where the mode is not loaded."""
    loading = joint.loading
    if mode == "collapse":
        return loading.outside - loading.inside
    if mode == "burst":
        return loading.inside - loading.outside
    if mode == "axial":
        return np.abs(joint.force) + joint.dogleg_stress * joint.area
    bending = joint.dogleg_stress + loading.buckling_stress
    return triaxial.von_mises(
        joint.od, joint.least_wall, joint.axial_stress, bending, loading.inside, loading.outside
    )


def strength(joint: Joint, mode: Mode, model: str, model_factor: Array | None = None) -> Array:
    """The weaker of the pipe body, by this model, and its connection."""
    body = MODELS[mode][model](joint)
    if model_factor is not None:
        body = body * model_factor
    connection = connection_strength(joint, mode)
    return body if connection is None else np.minimum(body, connection)


def connection_strength(joint: Joint, mode: Mode) -> Array | None:
    """The connection's own limit, or None where it sets none."""
    connection, thread = joint.pipe.connection, joint.pipe.thread
    if mode == "axial":
        tension, compression = joint_strength(joint), compression_strength(joint)
        if compression is None:
            return tension
        return np.where(joint.force < 0, compression, np.inf if tension is None else tension)
    if thread and mode == "burst":
        return joints.coupling_burst(thread.coupling_od, thread.root_diameter, joint.yield_strength)
    if isinstance(connection, RatedConnection) and (rating := getattr(connection, mode, None)):
        return joint.draw(rating) * _rating_factor(joint)
    return None


def _rating_factor(joint: Joint) -> Array:
    """A maker's rating is for new, cool pipe; it falls with the yield and the wall."""
    return joint.derating * np.clip(joint.remaining, 0, 1)


def compression_strength(joint: Joint) -> Array | None:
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
