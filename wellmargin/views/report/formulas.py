"""A sheet of arithmetic that is worked out from the very formulas that it prints."""

import math
import re
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.units import INCH, PSI, Kind, Units, UnitSystem, unit_of
from wellmargin.reliability.expression import Expression

_SIGNS = (
    *(("**2", "²"), ("**3", "³"), ("**", "^"), ("*", "·")),
    *((" - ", " − "), ("-", "−"), ("sqrt", "√")),
)
# The constants in a formula are printed, and so used, with six digits.
_AGREES = 2e-5


class Line(NamedTuple):
    meaning: str
    # An underscore starts a subscript, in both.
    symbol: str
    # Empty for a value that is given.
    formula: str
    value: float
    unit: str


def coherent_units(system: UnitSystem) -> Units:
    """Those in which force is stress times area, so that no formula needs a factor."""
    return Units(system, {"force": unit_of("force", "N")} if system == "metric" else {})


class Sheet:
    def __init__(self, system: UnitSystem) -> None:
        self.units = coherent_units(system)
        self.is_field = system == "field"
        self.lines: dict[str, Line] = {}

    def copy(self) -> "Sheet":
        other = Sheet(self.units.system)
        other.lines = dict(self.lines)
        return other

    def given(self, meaning: str, symbol: str, kind: Kind, si: Array) -> None:
        if symbol not in self.lines:
            value = self.units.number(kind, np.float64(si))
            self.lines[symbol] = Line(meaning, symbol, "", value, self.units[kind].name)

    def derive(self, meaning: str, symbol: str, kind: Kind, formula: str, unit: str = "") -> None:
        """`unit` is for a value that is not in the sheet's own unit of its kind."""
        if symbol not in self.lines:
            values = {name: np.float64(line.value) for name, line in self.lines.items()}
            value = float(Expression(formula, values)(values))
            unit = unit or self.units[kind].name
            self.lines[symbol] = Line(meaning, symbol, _typeset(formula), value, unit)

    def agrees(self, symbol: str, kind: Kind, si: Array) -> bool:
        wanted = self.units.number(kind, np.float64(si))
        return math.isclose(self.lines[symbol].value, wanted, rel_tol=_AGREES)

    # For the empirical formulas, whose constants hold in inches and psi alone.

    def in_inches(self, symbol: str) -> str:
        return symbol if self.is_field else f"({symbol}/{INCH * 1e3:g})"

    def inches(self, length: float) -> str:
        return f"{length:g}" if self.is_field else f"{length * INCH * 1e3:.6g}"

    def in_psi(self, formula: str) -> str:
        factor = formula if formula.isidentifier() else f"({formula})"
        return formula if self.is_field else f"{factor}*{1e6 / PSI:.6g}"

    def from_psi(self, formula: str) -> str:
        return formula if self.is_field else f"({formula})/{1e6 / PSI:.6g}"


def _typeset(formula: str) -> str:
    for written, printed in _SIGNS:
        formula = formula.replace(written, printed)
    return re.sub(r"\bpi\b", "π", formula)
