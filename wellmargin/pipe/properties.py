"""The quantities of a pipe: their ranges, their defaults, and the variables that scatter them."""

from dataclasses import dataclass

from wellmargin.pipe import grades
from wellmargin.pipe.statistics import IMPERFECTIONS, Property, Scatter
from wellmargin.quantities.quantity import NO_FLOOR, Measure, Quantity, Variable
from wellmargin.quantities.units import PSI

MEASURES = {
    "od": Measure("diameter", 0.012, 1.6, floor=0),
    "weight": Measure("weight", 0.1, 5000, floor=0),
    "wall": Measure("wall", 5e-4, 0.2, floor=0),
    "yield_strength": Measure("stress", 7e7, 2.1e9, floor=0),
    "tensile_strength": Measure("stress", 7e7, 3e9, floor=0),
    "wall_tolerance": Measure("number", 0.3, 1, floor=0),
    "youngs_modulus": Measure("stress", 1e10, 1e12, floor=0),
    "poisson_ratio": Measure("number", 0, 0.5, ceiling=0.5),
    "thermal_expansion": Measure("expansion", 0, 1e-4),
    "ovality": Measure("percent", 0, 10, floor=NO_FLOOR),
    "eccentricity": Measure("percent", 0, 100, floor=NO_FLOOR),
    "residual_stress": Measure("number", -1, 1, floor=NO_FLOOR),
    "crack_depth": Measure("wall", 0, 0.2, floor=NO_FLOOR),
    "crack_factor": Measure("number", 0, 10),
}
# These load the whole string, where draws for each joint would average away to nothing.
SHARED_BY_SECTION = ("weight", "youngs_modulus", "poisson_ratio", "thermal_expansion")
_STEEL = {"youngs_modulus": 30e6 * PSI, "poisson_ratio": 0.3, "thermal_expansion": 6.9e-6 * 1.8}
DEFAULT_WALL_TOLERANCE = 0.875


@dataclass(frozen=True)
class Properties:
    """The quantities that every pipe has once its defaults are filled in."""

    od: Quantity
    weight: Quantity
    wall: Quantity
    yield_strength: Quantity
    youngs_modulus: Quantity
    poisson_ratio: Quantity
    thermal_expansion: Quantity
    ovality: Quantity
    eccentricity: Quantity
    residual_stress: Quantity
    crack_factor: Quantity


def steel_values(grade_name: str | None) -> dict[str, float]:
    """By field, in SI: what the grade gives, or any steel without one."""
    if grade_name is None:
        return {**_STEEL, "crack_factor": grades.UNGRADED_CRACK_FACTOR}
    grade = grades.GRADES[grade_name]
    return {
        **_STEEL,
        "yield_strength": grade.yield_strength,
        "tensile_strength": grade.tensile_strength,
        "crack_factor": grade.crack_factor,
    }


def scattered(name: Property, quantity: Quantity, scatter: Scatter, origin: str) -> Variable:
    """An imperfection scatters about its own value, and the rest about a multiple of theirs."""
    nominal = float(quantity.nominal)
    distribution = scatter.about(nominal * (1 if name in IMPERFECTIONS else scatter.mean))
    kind = quantity.measure.kind
    return Variable(
        quantity.pointer, distribution, scatter.family, kind, nominal, origin, per_joint=True
    )
