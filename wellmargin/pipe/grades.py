"""Steel grades.

API casing grades are second-hand, from material that cites API 5CT. The others are from makers'
tables, and recalled where marked.
"""

import re
from dataclasses import dataclass
from typing import Literal

from wellmargin.quantities.units import PSI

Family = Literal["carbon", "13Cr", "duplex", "line pipe"]
# Rows of degrees Celsius, and the share of yield that is left.
HotYield = tuple[tuple[float, float], ...]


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
    family: Family = "carbon"
    # Without it, the linear rule.
    hot_yield: HotYield | None = None


def _from_100(*factors: float) -> HotYield:
    return tuple((100.0 + 50 * row, factor) for row, factor in enumerate(factors))


def _grade(
    name: str,
    ksi: tuple[float, float, float],
    ky: float,
    ka: float,
    family: Family = "carbon",
    hot_yield: HotYield | None = None,
) -> Grade:
    least, greatest, tensile = (each * (1e3 * PSI) for each in ksi)
    return Grade(name, least, greatest, tensile, ky, ka, family, hot_yield)


_13CR, _SUPER_13CR = _from_100(0.93, 0.91, 0.89, 0.86), _from_100(0.91, 0.88, 0.86, 0.84)
_DUPLEX = _from_100(0.94, 0.89, 0.86, 0.84)
# Recalled.
NZS_2403_HOT_YIELD = {
    "K55": _from_100(0.94, 0.90, 0.90, 0.85, 0.80, 0.70),
    "L80": _from_100(0.96, 0.92, 0.90, 0.88, 0.85, 0.81),
}
# That of L80-13Cr, the least that is published. A grade with none of its own takes it.
_LEAST_KY = 0.83

_USUAL = (
    _grade("H40", (40, 80, 60), 0.91, 2),
    _grade("J55", (55, 80, 75), 0.89, 2),
    _grade("K55", (55, 80, 95), 0.89, 2),
    _grade("M65", (65, 85, 85), 0.88, 2),
    _grade("L80", (80, 95, 95), 0.855, 1),
    _grade("N80", (80, 110, 100), 0.87, 2),
    _grade("C90", (90, 105, 100), 0.85, 1),
    _grade("C95", (95, 110, 105), 0.855, 1),
    _grade("R95", (95, 110, 105), 0.855, 1),
    _grade("T95", (95, 110, 105), 0.855, 1),
    _grade("P110", (110, 140, 125), 0.855, 1),
    _grade("Q125", (125, 150, 135), 0.85, 1),
)
# Recalled: the 22Cr grades, X42, X52 and X65, and the greatest yields from 13Cr-95 on.
_SPECIAL = (
    _grade("C110", (110, 120, 115), _LEAST_KY, 1),
    _grade("V150", (150, 180, 160), _LEAST_KY, 1),
    _grade("L80-13Cr", (80, 95, 95), _LEAST_KY, 1, "13Cr", _13CR),
    _grade("13Cr-95", (95, 110, 105), _LEAST_KY, 1, "13Cr", _SUPER_13CR),
    _grade("13Cr-110", (110, 140, 115), _LEAST_KY, 1, "13Cr", _SUPER_13CR),
    _grade("22Cr-110", (110, 140, 125), _LEAST_KY, 2, "duplex", _DUPLEX),
    _grade("22Cr-125", (125, 150, 130), _LEAST_KY, 2, "duplex", _DUPLEX),
    _grade("25Cr-125", (125, 150, 130), _LEAST_KY, 2, "duplex", _DUPLEX),
    _grade("B", (35, 65, 60), _LEAST_KY, 2, "line pipe"),
    _grade("X42", (42, 72, 60), _LEAST_KY, 2, "line pipe"),
    _grade("X52", (52, 77, 66), _LEAST_KY, 2, "line pipe"),
    _grade("X56", (56, 79, 71), _LEAST_KY, 2, "line pipe"),
    _grade("X60", (60, 82, 75), _LEAST_KY, 2, "line pipe"),
    _grade("X65", (65, 87, 77), _LEAST_KY, 2, "line pipe"),
    _grade("X70", (70, 92, 82), _LEAST_KY, 2, "line pipe"),
    _grade("X80", (80, 102, 90), _LEAST_KY, 2, "line pipe"),
)
GRADES = {grade.name: grade for grade in (*_USUAL, *_SPECIAL)}
# What a selection tries unless it names its grades. R95 is C95 by another name.
USUAL_GRADES = tuple(grade.name for grade in _USUAL if grade.name != "R95")

# Pipe without a grade takes the least favourable factors of the usual grades.
UNGRADED_COLLAPSE_YIELD_FACTOR = min(grade.collapse_yield_factor for grade in _USUAL)
UNGRADED_CRACK_FACTOR = max(grade.crack_factor for grade in _USUAL)


def letters_of(name: str) -> str:
    """What is left of a grade's or a thread's name when its punctuation and standard are gone."""
    bare = re.sub(r"[\s_./&,()\-‐-―]", "", name).upper()
    return re.sub(r"^API(5CT|5L|5B)?", "", bare)


_OTHER_NAMES = {
    "L80": "L80-1|L80 type 1",
    "N80": "N80-1|N80 type 1|N80Q|N80 type Q",
    "C90": "C90-1|C90 type 1",
    "T95": "T95-1|T95 type 1",
    "Q125": "Q125-1|Q125 type 1",
    "L80-13Cr": "13Cr|Cr13|13Cr-80|13Cr-L80|L80-Cr13|L80 type 13Cr",
    "13Cr-95": "S13Cr-95|super 13Cr-95",
    "13Cr-110": "S13Cr-110|super 13Cr-110",
    "22Cr-110": "duplex 110",
    "22Cr-125": "duplex 125",
    "25Cr-125": "super duplex|super duplex 125",
    "B": "grade B|Gr B",
}
_BY_LETTERS = {
    letters_of(spelling): name
    for name in GRADES
    for spelling in (name, *_OTHER_NAMES.get(name, name).split("|"))
}


def grade_name(text: str) -> str:
    """The catalogue's spelling of a grade such as `l-80` or `L80 13Cr`."""
    letters = letters_of(text)
    if letters in _BY_LETTERS:
        return _BY_LETTERS[letters]
    # Such as `super 13Cr`, which is made in more than one strength.
    strengths = {name for known, name in _BY_LETTERS.items() if known.rstrip("0125789") == letters}
    if len(letters) > 3 and strengths:
        raise ValueError(f"{text!r} needs its strength: {' or '.join(sorted(strengths))}")
    raise ValueError(
        f"{text!r} is not one of {', '.join(GRADES)}; for another steel leave grade out "
        "and give yield_strength and tensile_strength"
    )
