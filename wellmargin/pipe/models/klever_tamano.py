"""Collapse by Klever-Tamano: the mean of real pipe, and a design form for nominal pipe."""

from wellmargin.arrays import Array
from wellmargin.pipe.grades import GRADES, UNGRADED_COLLAPSE_YIELD_FACTOR
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.record import StrengthModel
from wellmargin.pipe.statistics import Scatter
from wellmargin.strength import tamano


def _ultimate(joint: Joint) -> Array:
    strength, poisson_ratio = joint.yield_strength, joint.poisson_ratio
    return tamano.klever_tamano_collapse(
        joint.ratio,
        strength,
        joint.youngs_modulus,
        poisson_ratio,
        joint.ovality,
        joint.eccentricity,
        joint.residual_stress,
        tamano.ROUNDED_KNEE if joint.pipe.knee == "rounded" else 0.0,
        joint.collapse_stress,
    )


def _design(joint: Joint) -> Array:
    strength, poisson_ratio, grade = joint.yield_strength, joint.poisson_ratio, joint.pipe.grade
    return tamano.klever_tamano_design_collapse(
        joint.ratio,
        strength,
        joint.youngs_modulus,
        poisson_ratio,
        GRADES[grade].collapse_yield_factor if grade else UNGRADED_COLLAPSE_YIELD_FACTOR,
        joint.pipe.straightening,
        joint.collapse_stress,
    )


KLEVER_TAMANO = StrengthModel(
    name="klever_tamano",
    mode="collapse",
    strength=_ultimate,
    formula="The ultimate form of ISO/TR 10400. Its yield term lies on the von Mises surface at "
    "S = max(σa + pi, 0), capped at its mean with Tresca's. Ratings take the ensemble's mean "
    "imperfections",
    mark="second-hand",
    note="Collapse: Klever-Tamano ultimate strength (second-hand).",
    scatter=Scatter(0.9991, 0.067),
)
KLEVER_TAMANO_DESIGN = StrengthModel(
    name="klever_tamano_design",
    mode="collapse",
    strength=_design,
    formula="As `klever_tamano`, with an elastic factor of 0.825, the grade's ky (0.85 without a "
    "grade), and a recalled decrement of 0.22, or 0.20 if straightened hot",
    mark="recalled",
    note="Collapse: Klever-Tamano design strength (second-hand; its decrement is unconfirmed). "
    "Under tension it lies below the API rating.",
)
