"""Strength models of the pipe body. Each is one record: what it gives, where, and how surely."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from wellmargin.arrays import Array, is_zero
from wellmargin.pipe.grades import GRADES, UNGRADED_COLLAPSE_YIELD_FACTOR
from wellmargin.pipe.joint import Joint
from wellmargin.strength import klever_stewart, tamano, triaxial
from wellmargin.strength.api_collapse import (
    GREATEST_CONFIRMED_YIELD,
    LEAST_VALID_YIELD,
    api_collapse,
    equivalent_yield,
)
from wellmargin.strength.barlow import barlow_burst
from wellmargin.strength.flaws import pit_factor

Mode = Literal["collapse", "burst", "axial", "triaxial"]
MODES: tuple[Mode, ...] = get_args(Mode)


class Range(NamedTuple):
    """Where a model is not to be trusted, and the warning for that."""

    exceeded: Callable[[Joint], Array]
    warning: str


@dataclass(frozen=True)
class StrengthModel:
    name: str
    mode: Mode
    strength: Callable[[Joint], Array]
    # One line for a result's notes, with how well the model is confirmed.
    note: str
    ranges: tuple[Range, ...] = ()
    # Whether it gives the load that parts the pipe, which depends on the tensile strength.
    ruptures: bool = False
    feels_pits: bool = False
    # Roughly what a sample costs, for sizing chunks.
    nanoseconds: float = 80.0

    def __call__(self, joint: Joint) -> Array:
        return self.strength(joint)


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


def _elastic_arguments(joint: Joint, yield_strength: Array) -> tuple[Array, Array, Array, Array]:
    poisson_ratio = joint.draw(joint.pipe.properties.poisson_ratio)
    return joint.ratio, yield_strength, joint.youngs_modulus, poisson_ratio


def _imperfections(joint: Joint) -> tuple[Array, Array, Array]:
    return joint.ovality, joint.eccentricity, joint.draw(joint.pipe.properties.residual_stress)


def _tamano(joint: Joint) -> Array:
    return tamano.tamano_collapse(
        *_elastic_arguments(joint, joint.collapse_yield), *_imperfections(joint)
    )


def _klever_tamano(joint: Joint) -> Array:
    knee = tamano.ROUNDED_KNEE if joint.pipe.knee == "rounded" else 0.0
    return tamano.klever_tamano_collapse(
        *_elastic_arguments(joint, joint.yield_strength),
        *_imperfections(joint),
        knee,
        joint.collapse_stress,
    )


def _klever_tamano_design(joint: Joint) -> Array:
    grade = joint.pipe.grade
    factor = GRADES[grade].collapse_yield_factor if grade else UNGRADED_COLLAPSE_YIELD_FACTOR
    return tamano.klever_tamano_design_collapse(
        *_elastic_arguments(joint, joint.yield_strength),
        factor,
        joint.pipe.straightening,
        joint.collapse_stress,
    )


def _circle_collapse(joint: Joint) -> Array:
    unloaded = api_collapse(joint.ratio, joint.yield_strength, api_yields(joint)[1])
    return triaxial.circle_collapse(joint.od, joint.wall, unloaded, joint.effective_force)


def _barlow(joint: Joint) -> Array:
    return barlow_burst(joint.od, joint.least_wall, joint.yield_strength)


def _klever_stewart(joint: Joint) -> Array:
    sound = _sound_rupture(joint)
    if is_zero(joint.pit_depth):
        return sound
    return sound * pit_factor(joint.od, joint.wall, joint.pit_depth, joint.pit_length)


def _sound_rupture(joint: Joint) -> Array:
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


_LOW, _HIGH = tamano.TAMANO_RATIO_RANGE
_CIRCLE = "The yield circle of Lohne and others, at the nominal wall."

STRENGTH_MODELS = (
    StrengthModel(
        "api",
        "collapse",
        _api,
        "Collapse: API TR 5C3 in four regimes, with the equivalent yield for axial stress and "
        "internal pressure (checked against published tables).",
        (
            Range(
                lambda joint: api_yields(joint)[0] < LEAST_VALID_YIELD,
                "the equivalent yield is under 24,000 psi, where API collapse does not hold; "
                "the strength is scaled linearly to zero",
            ),
            Range(
                lambda joint: joint.yield_strength > GREATEST_CONFIRMED_YIELD,
                "API collapse is extrapolated above a yield of 155,000 psi",
            ),
        ),
        nanoseconds=40.0,
    ),
    StrengthModel(
        "tamano",
        "collapse",
        _tamano,
        "Collapse: Tamano's ultimate strength (second-hand). It takes combined load through the "
        "API equivalent yield, an approximation.",
        (
            Range(
                lambda joint: (joint.ratio < _LOW) | (joint.ratio > _HIGH),
                f"Tamano was fitted for diameter over wall from {_LOW:g} to {_HIGH:g}",
            ),
        ),
    ),
    StrengthModel(
        "klever_tamano",
        "collapse",
        _klever_tamano,
        "Collapse: Klever-Tamano ultimate strength (second-hand).",
    ),
    StrengthModel(
        "klever_tamano_design",
        "collapse",
        _klever_tamano_design,
        "Collapse: Klever-Tamano design strength (second-hand; its decrement is unconfirmed). "
        "Under tension it lies below the API rating.",
    ),
    StrengthModel("yield_circle", "collapse", _circle_collapse, _CIRCLE),
    StrengthModel(
        "barlow",
        "burst",
        _barlow,
        "Burst: Barlow at the least wall (checked against published tables).",
        (
            Range(
                lambda joint: joint.ratio < 8,
                "Barlow is a thin-wall formula, and diameter over wall is under 8",
            ),
        ),
        nanoseconds=40.0,
    ),
    StrengthModel(
        "klever_stewart",
        "burst",
        _klever_stewart,
        "Burst: Klever-Stewart ductile rupture (from a paper; the axial form is second-hand). "
        "A leak through a thread is not a rupture, and does not count.",
        (
            Range(
                lambda joint: joint.effective_force < -joint.yield_strength * joint.area,
                "effective compression is past yield, where Klever-Stewart ignores wrinkling",
            ),
        ),
        ruptures=True,
        feels_pits=True,
    ),
    StrengthModel("yield_circle", "burst", _circle_burst, _CIRCLE),
    StrengthModel(
        "body_yield",
        "axial",
        lambda joint: joint.yield_strength * joint.area,
        "Axial: body yield, with dogleg bending in the load (checked against published tables).",
    ),
    StrengthModel(
        "body_tensile",
        "axial",
        lambda joint: joint.tensile_strength * joint.area,
        "Axial: the tensile strength of the body.",
        ruptures=True,
    ),
    StrengthModel(
        "von_mises",
        "triaxial",
        lambda joint: joint.yield_strength,
        "Triaxial: von Mises from Lamé's stresses at the least wall, "
        "with dogleg and buckling bending.",
    ),
    StrengthModel(
        "von_mises_tensile",
        "triaxial",
        lambda joint: joint.tensile_strength,
        "Triaxial: von Mises against the tensile strength.",
        ruptures=True,
    ),
)
GENERAL_NOTE = (
    "The weaker of body and connection governs. Yield is derated with temperature as each pipe "
    "states. The string has no friction against the hole. The standards themselves were not "
    "available when these equations were confirmed."
)


def notes_on(names: Iterable[str]) -> list[str]:
    by_name = {model.name: model.note for model in STRENGTH_MODELS}
    found = [by_name[name] for name in dict.fromkeys(names)]
    return found + [GENERAL_NOTE] * bool(found)
