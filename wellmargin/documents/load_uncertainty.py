"""Scatter to start from, for loads that a request writes as plain numbers."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple

from wellmargin import limits
from wellmargin.loads.base import LoadCase
from wellmargin.quantities.binding import Binder, quantities_in
from wellmargin.quantities.quantity import MODEL_FACTOR, Quantity, Variable
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Schema
from wellmargin.reliability.distributions import Normal, Triangular, Truncated
from wellmargin.well.description import Site
from wellmargin.well.pressures import FluidColumn, PorePressure
from wellmargin.well.tables import ScaledPart, Table

_ASSUMED = "assumed"
_BURST_STUDY = "the lifetime burst thesis, table 11"
_BUILDUP_STUDY = "Bjørndal 2018, table 15"
_WELLHEAD_KELVINS = 10.0
_BEHIND_PIPE = "pore pressure behind pipe"


class LoadScatter(NamedTuple):
    # The usual fields that have the role, for the catalogue and the manual.
    fields: tuple[str, ...]
    development: float
    exploration: float
    # Of the COV for exploration. The others are all assumed.
    source: str = _ASSUMED
    # Whether one factor serves the whole well. If not, each number has its own.
    is_one: bool = True


_FORMATION = ("pore_pressure", "reservoir_pressure", "reservoir_gradient")
_LIQUIDS = ("mud", "displacement", "density", "packer_fluid_density", "annulus_density")
# By role, the COV of a normal factor.
LOAD_SCATTER: dict[Role, LoadScatter] = {
    Role.PORE_PRESSURE: LoadScatter(
        (*_FORMATION, "loss_pressure", "loss_gradient"), 0.05, 0.15, _BURST_STUDY
    ),
    Role.FRACTURE_PRESSURE: LoadScatter(("fracture_pressure", "fracture_gradient"), 0.03, 0.05),
    Role.OVERBURDEN: LoadScatter(("overburden_gradient",), 0.03, 0.05),
    Role.PRODUCED_FLUID: LoadScatter(("fluid_density", "produced_fluid"), 0.05, 0.15, _BURST_STUDY),
    Role.GAS_GRAVITY: LoadScatter(("gravity",), 0.03, 0.08),
    Role.GEOTHERMAL_GRADIENT: LoadScatter(("gradient",), 0.03, 0.08),
    Role.GIVEN_GRADIENT: LoadScatter(("gradient",), 0.03, 0.08, is_one=False),
    Role.RATE: LoadScatter(("rate",), 0.1, 0.2, is_one=False),
    Role.APPLIED_PRESSURE: LoadScatter(
        ("surface_pressure", "wellhead_pressure", "initial_pressure"), 0.02, 0.02, is_one=False
    ),
    Role.RUNNING_SPEED: LoadScatter(("speed",), 0.2, 0.2, is_one=False),
    Role.FRICTION: LoadScatter(("friction_factor",), 0.2, 0.2, is_one=False),
    Role.CEMENT: LoadScatter(("cement",), 0.02, 0.02, is_one=False),
    Role.LIQUID: LoadScatter(_LIQUIDS, 0.01, 0.01, is_one=False),
}
# The COV that each role might well have. It only decides which certain load is worth a warning.
USUAL_COV = {role: scatter.development for role, scatter in LOAD_SCATTER.items()} | {
    Role.APPLIED_FORCE: 0.1,
    Role.GIVEN_PRESSURE: 0.05,
    Role.TEMPERATURE: 0.02,
    Role.WELLHEAD_TEMPERATURE: 0.02,
}


class LoadUncertainty:
    """Gives each plain number a variable by its role.

    Two numbers share a variable only if they are one thing in the well. Equal values do not make
    them so: a test and a later load to the same pressure err apart.
    """

    def __init__(self, site: Site, binder: Binder) -> None:
        self.site, self.binder = site, binder
        self._own: dict[tuple[Role, str], Variable] = {}
        for role, written in (
            (Role.PORE_PRESSURE, site.pore_pressure),
            (Role.FRACTURE_PRESSURE, site.fracture_pressure),
        ):
            values = [value for value in quantities_in(written) if value.role is role]
            others = [value for value in values if not self._is_plain(value)]
            if isinstance(written, Table | FluidColumn) and len(others) < len(values):
                plain_part = _with_zeros(written, others) if others else None
                written.scaled = ScaledPart(self._factor(role, role), plain_part)

    def give_to(self, *parts: object) -> None:
        """Scatter each plain number in these parts of the well that has no variable yet."""
        for quantity, identity in _identified(list(parts)):
            if not self._is_plain(quantity):
                continue
            if quantity.role is Role.WELLHEAD_TEMPERATURE:
                self._shift(quantity, identity)
            elif quantity.role in LOAD_SCATTER and quantity.nominal > 0:
                self._scale(quantity, identity)

    def give_to_cases(self, cases: Iterable[LoadCase]) -> None:
        """The rock behind the pipe need not be charged because the reservoir is.

        With one factor for both, a high reservoir pressure would bring its own backup.
        """
        pore = self.site.pore_pressure
        for case in cases:
            self.give_to(case)
            if isinstance(case.outside, PorePressure) and getattr(pore, "scaled", None):
                case.outside.factor = self._factor(Role.PORE_PRESSURE, _BEHIND_PIPE)

    def _is_plain(self, quantity: Quantity) -> bool:
        is_free = quantity.variable is None and not quantity.measure.certain
        return is_free and isinstance(self.binder.definition(quantity), float | int | str)

    def _factor(self, role: Role, name: str) -> Quantity:
        factor = Quantity.of(MODEL_FACTOR, 1.0)
        factor.role, factor.variable = role, self._variable(role, f"load factor: {name}")
        return factor

    def _variable(self, role: Role, name: str) -> Variable:
        scatter, is_new_ground = LOAD_SCATTER[role], self.site.load_uncertainty == "exploration"
        cov = scatter.exploration if is_new_ground else scatter.development
        # Far out, a wide normal would reach values that no equation takes.
        factor = Normal(1.0, cov) if cov < 0.06 else Truncated(Normal(1.0, cov), 0.25, 3.0)
        origin = scatter.source if is_new_ground else _ASSUMED
        return self.binder.add(Variable(name, factor, "normal", "number", 1.0, origin))

    def _scale(self, quantity: Quantity, identity: str) -> None:
        role, quantity.scale = quantity.role, float(quantity.nominal)
        if LOAD_SCATTER[role].is_one:
            quantity.variable = self._variable(role, f"load factor: {role}")
            return
        if (role, identity) not in self._own:
            name = self._unused_name(f"load factor: {role}", quantity, identity)
            self._own[role, identity] = self._variable(role, name)
        quantity.variable = self._own[role, identity]

    def _shift(self, quantity: Quantity, identity: str) -> None:
        middle = float(quantity.nominal)
        spread = Triangular(middle - _WELLHEAD_KELVINS, middle, middle + _WELLHEAD_KELVINS)
        name = self._unused_name(quantity.role, quantity, identity)
        variable = Variable(name, spread, "triangular", "temperature", middle, _BUILDUP_STUDY)
        quantity.variable = self.binder.add(variable)

    def _unused_name(self, start: str, quantity: Quantity, identity: str) -> str:
        name = f"{start} of {self.binder.units.text(quantity.measure.kind, quantity.nominal)}"
        return f"{name} at {identity}" if name in self.binder.variables else name


def _identified(node: object) -> Iterator[tuple[Quantity, str]]:
    """Yield each quantity with the thing that it stands for. A table's rows are all one thing."""
    if isinstance(node, Quantity):
        yield node, node.identity or node.pointer
    elif isinstance(node, Table):
        if len(node) <= limits.UNCERTAIN_TABLE_ROWS:
            yield from ((quantity, node.pointer) for quantity in quantities_in(node))
    elif isinstance(node, list | Schema):
        for part in node if isinstance(node, list) else node.fields().values():
            yield from _identified(part)


def _with_zeros(node: Any, zeroed: list[Quantity]) -> Any:
    """Copy a table or a column, with zero in place of some of its values."""
    if isinstance(node, Quantity):
        return Quantity.of(node.measure, 0.0) if node in zeroed else node
    if isinstance(node, list):
        items = copy(node)
        items[:] = (_with_zeros(item, zeroed) for item in node)
        return items
    if isinstance(node, Schema):
        return node.model_copy(
            update={name: _with_zeros(value, zeroed) for name, value in node.fields().items()}
        )
    return node
