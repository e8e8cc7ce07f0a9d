"""Sulphide stress cracking: how sour a fluid is, and how warm each steel must be in it.

This is a screen after ISO 15156-2, and qualifies nothing.
"""

import math
from typing import NamedTuple

from scipy.constants import zero_Celsius

from wellmargin.pipe.description import Pipe
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.units import PSI

# In Pa of H₂S.
SOUR_FROM = 300.0
_ANY_TEMPERATURE = ("H40", "J55", "K55", "M65", "L80", "C90", "T95")
# In °C, recalled. N80 may be of type 1, so it does not get the 65 of N80Q.
_WARM = {"C95": 65.0, "R95": 65.0, "N80": 80.0, "P110": 80.0, "Q125": 107.0}
# Above this yield strength, steel that no table lists is taken to crack.
_HARD = 95e3 * PSI


def region(partial_pressure: float, ph: float | None) -> int:
    """The region of severity, from 0 to 3. ISO 15156-2 (second-hand).

    With x = log₁₀ of the kPa of H₂S: 0 under 0.3 kPa; 1 if pH ≥ 4.5 + min(x, 2); 2 if
    pH ≥ 3.5 + x, with x held from 0 to 2; and otherwise 3.

    Args:
        partial_pressure: Of H₂S, in Pa.
        ph: Of the water. Without it, the worst is taken.

    By hand, at 10 kPa the bounds are 5.5 and 4.5.

    >>> [region(1e4, ph) for ph in (5.6, 5.4, 4.4, None)], region(290.0, 3.0)
    ([1, 2, 3, 3], 0)
    """
    if partial_pressure < SOUR_FROM:
        return 0
    x = min(math.log10(partial_pressure / 1e3), 2)
    if ph is None:
        return 3
    return 1 if ph >= 4.5 + x else 2 if ph >= 3.5 + max(x, 0) else 3


class Resistance(NamedTuple):
    # In K: zero if it serves at any, and infinite if at none. None if the screen cannot say.
    least_temperature: float | None
    rule: str


def resistance_of(pipe: Pipe) -> Resistance:
    """The same rule serves regions 1 to 3, though the standard allows more in the milder ones."""
    if pipe.sour_qualified:
        return Resistance(0.0, "it is stated to be qualified")
    grade = GRADES.get(pipe.grade or "")
    strength = float(pipe.properties.yield_strength.nominal)
    if grade and grade.family in ("13Cr", "duplex"):
        return Resistance(
            None, "an alloy's limits depend on pH and chlorides, and are not screened"
        )
    # Pipe that is stronger than its grade allows is another steel.
    if grade and strength <= grade.maximum_yield_strength:
        if grade.name in _ANY_TEMPERATURE:
            return Resistance(0.0, f"{grade.name} serves at any temperature")
        if celsius := _WARM.get(grade.name):
            return Resistance(zero_Celsius + celsius, f"{grade.name} serves from {celsius:g} degC")
    if strength > _HARD * (1 + 1e-9):
        return Resistance(math.inf, "steel this strong must be qualified by test")
    return Resistance(None, "this steel is not listed, and depends on its hardness and welds")
