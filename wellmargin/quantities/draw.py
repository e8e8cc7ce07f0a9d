"""The values that quantities take: nominal in a design check, sampled in a job."""

import math
from collections.abc import Mapping

from wellmargin.arrays import Array, anywhere, greatest, least
from wellmargin.diagnostics import Diagnostic
from wellmargin.errors import InputError
from wellmargin.quantities.quantity import Quantity, Variable
from wellmargin.quantities.roles import Role
from wellmargin.replay import is_unguarded


class Draw:
    """Looks up quantities, noting which variables were read and which samples break physics.

    A variable without a value here stays at nominal. With no values at all the draw is the
    nominal well, where anything outside physics is an input error.
    """

    def __init__(self, values: Mapping[str, Array] | None = None, *, tracing: bool = False) -> None:
        self.tracing = tracing
        self.is_nominal = values is None
        self.values = values or {}
        self.read: dict[str, Variable] = {}
        # Rows of depths integrated over, as a measure of how costly a sample is.
        self.work = 0
        self.invalid: Array = False
        self.warnings: dict[Diagnostic, None] = {}
        self.switches: list[Array] = []
        # Of a trace: each quantity that it met, and by pointer each table's role and whether it
        # varied.
        self.met: dict[Quantity, None] = {}
        self.tables: dict[str, tuple[Role, bool]] = {}
        self._checked: set[Quantity] = set()

    def __call__(self, quantity: Quantity) -> Array:
        variable = quantity.variable
        if self.tracing:
            self.met[quantity] = None
        if variable is None or variable.name not in self.values:
            return quantity.nominal
        self.read[variable.name] = variable
        value = self.values[variable.name]
        if quantity.scale != 1 or quantity.offset:
            value = value * quantity.scale + quantity.offset
        if quantity not in self._checked:
            self._checked.add(quantity)
            measure = quantity.measure
            floor = measure.low if measure.floor is None else measure.floor
            ceiling = measure.ceiling
            if floor > -math.inf and (is_unguarded(value) or least(value) < floor):
                self._note(value < floor)
            if ceiling < math.inf and (is_unguarded(value) or greatest(value) > ceiling):
                self._note(value > ceiling)
        return value

    def get(self, quantity: Quantity | None, default: Array) -> Array:
        return default if quantity is None else self(quantity)

    def factor_on(self, pointer: str) -> float | None:
        """Return any factor on all the values of the table at this pointer."""
        return None

    def anywhere(self, condition: Array) -> bool:
        """Whether work under this condition is needed. A trace skips none, so misses nothing."""
        return self.tracing or anywhere(condition)

    def switch(self, difference: Array) -> None:
        """Declares that a load jumps, or changes its law, where this changes sign."""
        self.switches.append(difference)

    def samples(self, quantity: Quantity) -> bool:
        return quantity.variable is not None and quantity.variable.name in self.values

    def reject(self, outside_physics: Array, pointer: str, detail: str) -> None:
        """Marks samples invalid. For the nominal well, raises instead."""
        if self.is_nominal and anywhere(outside_physics):
            raise InputError(pointer, detail)
        self._note(outside_physics)

    def warn(self, diagnostic: Diagnostic) -> None:
        self.warnings[diagnostic] = None

    def _note(self, outside_physics: Array) -> None:
        if is_unguarded(outside_physics) or anywhere(outside_physics):
            self.invalid = self.invalid | outside_physics


class NudgedDraw(Draw):
    """A draw in which one input is multiplied by a factor, to see how much it matters."""

    def __init__(self, values: Mapping[str, Array], pointer: str, factor: float) -> None:
        super().__init__(values)
        self._pointer, self._factor = pointer, factor

    def __call__(self, quantity: Quantity) -> Array:
        value = super().__call__(quantity)
        return value * self._factor if quantity.pointer == self._pointer else value

    def factor_on(self, pointer: str) -> float | None:
        return self._factor if pointer == self._pointer else None
