"""Gives each quantity of a request its SI value, and collects the random variables."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.errors import InputError, child_pointer
from wellmargin.quantities.quantity import Fixed, Measure, Quantity, Ref, Variable
from wellmargin.quantities.roles import Role, role_of
from wellmargin.quantities.schema import Name, Schema
from wellmargin.quantities.specs import Reading, Spec
from wellmargin.quantities.units import Units, kind_of, same_dimension
from wellmargin.reliability.distributions import Distribution, Normal, Truncated
from wellmargin.reliability.space import CorrelationError, normal_correlation

_LIKELY_SPECIFIC_GRAVITY = (0.5, 3.0)


class Document(Schema):
    """A part of a request that holds quantities."""

    def bind(self, binder: "Binder") -> None:
        """Converts the quantities below to SI. Subclasses then check how their fields agree."""
        binder.bind_fields(self)


class Named(Document):
    name: Name


def require_unique_names(items: Iterable[Named]) -> None:
    """Refuses the second of two items with one name."""
    seen: set[str] = set()
    for item in items:
        if item.name in seen:
            raise item.error("name", f"{item.name!r} is used twice")
        seen.add(item.name)


def quantities_in(node: object) -> Iterator[Quantity]:
    """Every one that is written in a document, or in a list of them."""
    if isinstance(node, Quantity):
        yield node
    elif isinstance(node, list):
        for item in node:
            yield from quantities_in(item)
    elif isinstance(node, Schema):
        for field in type(node).__pydantic_fields__:
            yield from quantities_in(getattr(node, field))


class Binder:
    """Walks one request."""

    def __init__(
        self, units: Units, declared: Mapping[str, Any] | None = None, output: Units | None = None
    ) -> None:
        self.units = units
        # Messages are in the units that the caller reads, which may not be those of bare numbers.
        self.output = output or units
        self.declared = declared or {}
        self.variables: dict[str, Variable] = {}
        # Names that were declared or written as distributions but have no spread.
        self.constants: set[str] = set()
        # Between the normals that underlie two variables.
        self.correlations: dict[tuple[str, str], float] = {}
        self.warnings: dict[Diagnostic, None] = {}
        # Those that any temperature of the request names.
        self.operations: set[str] = set()
        # Checks that must wait until the whole request is bound.
        self.last: list[Callable[[], None]] = []
        # Those of the fields around what is being bound, outermost first.
        self._roles: tuple[Role, ...] = ()

    def bind(self, node: object, pointer: str) -> None:
        if isinstance(node, Quantity):
            self.quantity(node, pointer)
        elif isinstance(node, Schema):
            node.pointer = pointer
            if isinstance(node, Document):
                node.bind(self)
        elif isinstance(node, list):
            for index, item in enumerate(node):
                self.bind(item, f"{pointer}/{index}")
        elif isinstance(node, dict):
            for key, item in node.items():
                self.bind(item, child_pointer(pointer, key))

    def bind_fields(self, document: Document, skip: tuple[str, ...] = ()) -> None:
        around = self._roles
        try:
            for field, roles in _roles_by_field(type(document)).items():
                value = getattr(document, field)
                if value is not None and field not in skip:
                    self._roles = around + roles
                    self.bind(value, f"{document.pointer}/{field}")
        finally:
            self._roles = around

    def quantity(
        self,
        quantity: Quantity,
        pointer: str,
        catalogue_value: float | None = None,
        *,
        per_joint: bool | None = None,
    ) -> None:
        """Binds one quantity. `per_joint` is None for a load, and a default for a pipe property."""
        quantity.pointer = f"{pointer}/tvd" if quantity.vertical else pointer
        quantity.role = role_of(quantity.measure.kind, self._roles)
        reading = Reading(self.units, quantity.measure.kind, catalogue_value)
        name, written, place = self._resolve(quantity)
        if isinstance(written, Spec):
            written.pointer = place
            self._bind_variable(quantity, name, written, reading, per_joint)
        else:
            number = written.fixed if isinstance(written, Fixed) else written
            quantity.nominal = np.float64(reading.si(number, place))
            if name in self.declared:
                self.constants.add(name)
        self._check_range(quantity)

    def stated_nominal(self, quantity: Quantity, pointer: str) -> float:
        """The nominal value that the request itself gives, for finding a pipe in the catalogue."""
        quantity.pointer = pointer
        _, written, place = self._resolve(quantity)
        reading = Reading(self.units, quantity.measure.kind)
        if isinstance(written, Spec):
            written.pointer = place
            nominal = written.stated_nominal(reading)
            return _central_value(written.build(reading)) if nominal is None else nominal
        return reading.si(written.fixed if isinstance(written, Fixed) else written, place)

    def named(self, name: str, pointer: str) -> Quantity:
        """A declared variable on its own, measured in whatever unit it is written in."""
        written = self.declared[name]
        numbers = (
            written.written_numbers()
            if isinstance(written, Spec)
            else [written.fixed if isinstance(written, Fixed) else written]
        )
        text = next((number for number in numbers if isinstance(number, str)), "")
        quantity = Quantity(Measure(kind_of(text)), Ref(ref=name))
        self.quantity(quantity, pointer, per_joint=False)
        return quantity

    def bind_unused(self) -> None:
        """Checks the declared variables that no field refers to."""
        for name in self.declared:
            if name not in self.variables and name not in self.constants:
                self.warn(
                    warning(
                        "variable_unused",
                        f"The variable {name!r} is not used.",
                        pointer=child_pointer("/variables", name),
                        where="",
                    )
                )
                written = self.declared[name]
                lacks_nominal = isinstance(written, Spec) and not written.written_numbers()
                if (
                    lacks_nominal
                    or not self.named(name, child_pointer("/variables", name)).variable
                ):
                    self.constants.add(name)

    def definition(self, quantity: Quantity) -> object:
        """What the request wrote for a quantity, following a reference."""
        return self._resolve(quantity)[1]

    def correlate(self, first: str, second: str, pearson: float, pointer: str) -> None:
        if (first, second) in self.correlations or (second, first) in self.correlations:
            raise InputError(pointer, f"{first} and {second} are correlated twice")
        one, other = self.variables[first].distribution, self.variables[second].distribution
        try:
            self.correlations[first, second] = normal_correlation(one, other, pearson)
        except CorrelationError as error:
            raise InputError(pointer, str(error)) from None

    def add(self, variable: Variable) -> Variable:
        return self.variables.setdefault(variable.name, variable)

    def warn(self, diagnostic: Diagnostic) -> None:
        self.warnings[diagnostic] = None

    def _resolve(self, quantity: Quantity) -> tuple[str, Any, str]:
        """The name of the quantity's variable, what defines it, and where that is written."""
        written = quantity.written
        if not isinstance(written, Ref):
            return quantity.pointer, written, quantity.pointer
        if written.ref not in self.declared:
            raise InputError(f"{quantity.pointer}/ref", f"{written.ref!r} is not in variables")
        return written.ref, self.declared[written.ref], child_pointer("/variables", written.ref)

    def _bind_variable(
        self, quantity: Quantity, name: str, spec: Spec, reading: Reading, per_joint: bool | None
    ) -> None:
        built = spec.build(reading)
        nominal = spec.stated_nominal(reading)
        quantity.nominal = np.float64(_central_value(built) if nominal is None else nominal)
        if not isinstance(built, Distribution):
            self.constants.add(name)
            if built == quantity.nominal:
                return
            # A job must still see the mean where a check sees the nominal value.
            built = Normal(built, 0.0)
        if per_joint is not None and spec.varies:
            per_joint = spec.varies == "per_joint"
        known = self.variables.get(name)
        if spec.varies == "per_joint" and (not per_joint or (known and not known.per_joint)):
            self.warn(
                warning(
                    "input_unused",
                    f"{spec.pointer}/varies does not apply: only a pipe's properties and its rates "
                    "of loss vary by joint, and this variable is drawn once for the well.",
                    pointer=f"{spec.pointer}/varies",
                )
            )
        if (variable := self.variables.get(name)) is None:
            if (
                sum(known.origin == "request" for known in self.variables.values())
                >= limits.VARIABLES
            ):
                raise InputError(quantity.pointer, f"more than {limits.VARIABLES} variables")
            variable = Variable(
                name, built, spec.distribution, reading.kind, float(quantity.nominal), "request"
            )
            variable.per_joint = bool(per_joint)
            self.add(variable)
        else:
            variable.per_joint &= bool(per_joint)
            self._share(quantity, variable, spec, reading, built)
        quantity.variable = variable

    def _share(
        self, quantity: Quantity, variable: Variable, spec: Spec, reading: Reading, built: object
    ) -> None:
        """A further use of a variable, perhaps in a field with another unit."""
        if built == variable.distribution:
            return
        first, this = self.units[variable.kind], self.units[reading.kind]
        all_bare = not any(isinstance(number, str) for number in spec.written_numbers())
        as_first = replace(reading, kind=variable.kind)
        if all_bare and first != this and spec.build(as_first) == variable.distribution:
            quantity.scale = this.scale / first.scale
            quantity.offset = this.offset - first.offset * quantity.scale
            return
        cause = "nominal values" if same_dimension(variable.kind, reading.kind) else "units"
        raise InputError(
            quantity.pointer,
            f"{variable.name!r} is also used in a field with other {cause}; state its nominal "
            "value and units, or declare a second variable",
        )

    def _check_range(self, quantity: Quantity) -> None:
        measure, value = quantity.measure, quantity.nominal
        slack = 1e-12 * abs(value)
        if not measure.low - slack <= value <= measure.high + slack:
            low, high = (self.output.text(measure.kind, end) for end in (measure.low, measure.high))
            found = self.output.text(measure.kind, value)
            raise InputError(quantity.pointer, f"must be from {low} to {high}, but is {found}")
        least, most = _LIKELY_SPECIFIC_GRAVITY
        if measure.kind == "density" and least <= value <= most:
            self.warn(
                critical(
                    "density_unit",
                    f"{quantity.pointer} is {value:g} kg/m3, about as light as air. Is it sg?",
                    pointer=quantity.pointer,
                )
            )


@cache
def _roles_by_field(model: type[Document]) -> dict[str, tuple[Role, ...]]:
    return {
        name: tuple(mark for mark in field.metadata if isinstance(mark, Role))
        for name, field in model.__pydantic_fields__.items()
    }


def _central_value(built: Distribution | float) -> float:
    if isinstance(built, Truncated) and built.low <= built.parent.mean <= built.high:
        return built.parent.mean
    return built.moments()[0] if isinstance(built, Distribution) else built
