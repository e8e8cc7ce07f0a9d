"""API steel grades. The figures are second-hand, from material that cites API 5CT."""

import re
from dataclasses import dataclass

from wellmargin.quantities.units import PSI


@dataclass(frozen=True)
class Grade:
    name: str
    yield_strength: float
    maximum_yield_strength: float
    tensile_strength: float
    # ky of the Klever-Tamano design equation.
    collapse_yield_factor: float
    # ka of Klever-Stewart: 1 for quenched and tempered steel, otherwise 2.
    crack_factor: float


_KSI = 1e3 * PSI
GRADES = {
    name: Grade(name, least * _KSI, greatest * _KSI, tensile * _KSI, ky, ka)
    for name, least, greatest, tensile, ky, ka in (
        ("H40", 40, 80, 60, 0.91, 2),
        ("J55", 55, 80, 75, 0.89, 2),
        ("K55", 55, 80, 95, 0.89, 2),
        ("M65", 65, 85, 85, 0.88, 2),
        ("L80", 80, 95, 95, 0.855, 1),
        ("N80", 80, 110, 100, 0.87, 2),
        ("C90", 90, 105, 100, 0.85, 1),
        ("C95", 95, 110, 105, 0.855, 1),
        ("R95", 95, 110, 105, 0.855, 1),
        ("T95", 95, 110, 105, 0.855, 1),
        ("P110", 110, 140, 125, 0.855, 1),
        ("Q125", 125, 150, 135, 0.85, 1),
    )
}

# Pipe without a grade takes the least favourable factors of any grade.
UNGRADED_COLLAPSE_YIELD_FACTOR = min(grade.collapse_yield_factor for grade in GRADES.values())
UNGRADED_CRACK_FACTOR = max(grade.crack_factor for grade in GRADES.values())


def grade_name(text: str) -> str:
    """The catalogue's spelling of a grade such as `l-80`."""
    name = re.sub(r"[\s-]", "", text).upper()
    if name not in GRADES:
        raise ValueError(
            f"{text!r} is not one of {', '.join(GRADES)}; for another steel leave grade out "
            "and give yield_strength and tensile_strength"
        )
    return name
