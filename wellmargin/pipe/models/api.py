"""Collapse by API TR 5C3."""

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.record import Range, StrengthModel
from wellmargin.strength.api_collapse import (
    GREATEST_CONFIRMED_YIELD,
    LEAST_VALID_YIELD,
    api_collapse,
    equivalent_yield,
)


def api_yields(joint: Joint) -> tuple[Array, float | None]:
    """The yield that loads the API collapse equations, and the one for their coefficients."""
    at_grade = joint.options.coefficients == "nominal_grade"
    if joint.options.internal_pressure == "additive":
        strength = equivalent_yield(joint.yield_strength, joint.axial_stress)
    else:
        strength = joint.collapse_yield
    return strength, joint.pipe.grade_yield if at_grade else None


def _collapse(joint: Joint) -> Array:
    pressure = api_collapse(joint.ratio, *api_yields(joint))
    if joint.options.internal_pressure == "equivalent_yield":
        return pressure
    # The older form allows an outside pressure of pc + (1 - 2t/D)·pi; this is that less pi.
    return np.maximum(pressure - 2 / joint.ratio * joint.loading.inside, 0)


API = StrengthModel(
    name="api",
    mode="collapse",
    strength=_collapse,
    formula="The four regimes of API TR 5C3, at y = √(fy² − 0.75 S²) − S/2 with "
    "S = max(σa + pi, 0)",
    mark="checked",
    note="Collapse: API TR 5C3 in four regimes, with the equivalent yield for axial stress and "
    "internal pressure (checked against published tables).",
    ranges=(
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
)
