"""Ultimate collapse by Tamano and others."""

from wellmargin.arrays import Array
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.record import Range, StrengthModel
from wellmargin.pipe.statistics import Scatter
from wellmargin.strength.tamano import tamano_collapse

_LEAST_RATIO, _GREATEST_RATIO = 10, 26


def _collapse(joint: Joint) -> Array:
    strength, poisson_ratio = joint.collapse_yield, joint.poisson_ratio
    return tamano_collapse(
        joint.ratio,
        strength,
        joint.youngs_modulus,
        poisson_ratio,
        joint.ovality,
        joint.eccentricity,
        joint.residual_stress,
    )


TAMANO = StrengthModel(
    name="tamano",
    mode="collapse",
    strength=_collapse,
    formula="Elastic and yield collapse interacting, with ovality, eccentricity and residual "
    "stress. Combined load puts the y of `api` for fy, an approximation",
    mark="second-hand",
    note="Collapse: Tamano's ultimate strength (second-hand). It takes combined load through the "
    "API equivalent yield, an approximation.",
    ranges=(
        Range(
            lambda joint: (joint.ratio < _LEAST_RATIO) | (joint.ratio > _GREATEST_RATIO),
            f"Tamano was fitted for diameter over wall from {_LEAST_RATIO} to {_GREATEST_RATIO}",
        ),
    ),
    scatter=Scatter(1.010, 0.077),
)
