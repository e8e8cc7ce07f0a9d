"""What every request has: units, named variables and their correlations."""

from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from wellmargin import limits
from wellmargin.errors import InputError, child_pointer
from wellmargin.pipe.joint import ApiCoefficients, ApiInternalPressure, ApiOptions, ApiThreadLeak
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.parsing import validate
from wellmargin.quantities.quantity import Declared
from wellmargin.quantities.schema import Name
from wellmargin.quantities.units import Kind, Units, UnitSystem, unit_of
from wellmargin.reliability.space import CorrelationError, Space


class Correlation(Document):
    """The Pearson coefficient of two variables, each named as in `variables` or by its pointer."""

    a: Annotated[str, Field(max_length=500)]
    b: Annotated[str, Field(max_length=500)]
    rho: Annotated[float, Field(ge=-1, le=1)]


class Parsed(Document):
    """The root of a request."""

    @classmethod
    def parse(cls, raw: Any) -> Self:
        """The request, checked and converted to SI. Raises InputError."""
        request = validate(cls, raw)
        with np.errstate(all="ignore"):
            request.bind(request.binder)
        return request

    @cached_property
    def binder(self) -> Binder:
        return Binder(Units("metric"))


class Request(Parsed):
    units: UnitSystem
    """The system of bare numbers and of the answer."""
    output_units: dict[Kind, Annotated[str, Field(max_length=30)]] = {}
    """Other units for single kinds in the answer, such as `{"pressure": "bar"}`."""
    variables: Annotated[dict[Name, Declared], Field(max_length=limits.VARIABLES)] = {}
    correlations: Annotated[list[Correlation], Field(max_length=limits.CORRELATIONS)] = []

    @cached_property
    def binder(self) -> Binder:
        return Binder(Units(self.units), self.variables, self.output)

    @cached_property
    def output(self) -> Units:
        overrides = {}
        for kind, name in self.output_units.items():
            try:
                overrides[kind] = unit_of(kind, name)
            except ValueError as error:
                raise InputError(child_pointer("/output_units", kind), str(error)) from None
        return Units(self.units, overrides)

    def bind(self, binder: Binder) -> None:
        self.output.names()
        binder.bind_fields(self, skip=("variables",))
        self.bind_rest(binder)
        for check in binder.last:
            check()
        binder.bind_unused()
        self._correlate(binder)

    def bind_rest(self, binder: Binder) -> None:
        """Checks across fields, once each field is bound."""

    def _correlate(self, binder: Binder) -> None:
        for pair in self.correlations:
            for end in ("a", "b"):
                name = getattr(pair, end)
                if name not in binder.variables and name not in binder.constants:
                    raise pair.error(end, f"{name!r} is not a variable of this request")
            if pair.a == pair.b:
                raise pair.error("b", "a variable cannot be correlated with itself")
            if not {pair.a, pair.b} & binder.constants:
                binder.correlate(pair.a, pair.b, pair.rho, pair.pointer)
        names = dict.fromkeys(name for pair in binder.correlations for name in pair)
        try:
            Space.of({n: binder.variables[n].distribution for n in names}, binder.correlations)
        except CorrelationError as error:
            raise self.error("correlations", str(error)) from None


class PipeRequest(Request):
    """A request that uses the strength equations."""

    api_coefficients: ApiCoefficients = "derated_yield"
    """`nominal_grade` takes the API collapse coefficients at the grade's nominal yield."""
    api_internal_pressure: ApiInternalPressure = "equivalent_yield"
    """`additive` is the older API treatment of internal pressure in collapse."""
    api_thread_leak: ApiThreadLeak = "limit"
    """Whether an API thread's leak resistance limits working-stress burst, or is only reported."""

    @property
    def api_options(self) -> ApiOptions:
        return ApiOptions(self.api_coefficients, self.api_internal_pressure, self.api_thread_leak)
