"""A physical number of a request: fixed, or a random variable."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import GetCoreSchemaHandler, Tag
from pydantic_core import core_schema
from typing_extensions import TypeAliasType

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name, Schema, by_shape
from wellmargin.quantities.specs import AnySpec, Spec, Written
from wellmargin.quantities.units import Kind
from wellmargin.reliability.distributions import Distribution


class Ref(Schema):
    """One of the request's `variables`. Every use sees the same draw."""

    ref: Name


class Fixed(Schema):
    """A measured value, which a statistics data set leaves alone."""

    fixed: Written


def _form(value: Any) -> str | None:
    if not isinstance(value, dict):
        return "<value>"
    return next(
        (f"<{key}>" for key in ("distribution", "ref", "fixed", "tvd") if key in value), None
    )


_Value = Annotated[Written, Tag("<value>")]
_Spec = Annotated[AnySpec, Tag("<distribution>")]
_Ref = Annotated[Ref, Tag("<ref>")]
_Fixed = Annotated[Fixed, Tag("<fixed>")]
_EXPECTED = "expected a number, a string with a unit, or an object with distribution, ref or fixed"

Declared = TypeAliasType("Declared", Annotated[_Value | _Spec | _Fixed, by_shape(_form, _EXPECTED)])
Uncertain = TypeAliasType(
    "Uncertain", Annotated[_Value | _Spec | _Ref | _Fixed, by_shape(_form, _EXPECTED)]
)


class Vertical(Schema):
    """A true vertical depth below the datum."""

    tvd: Uncertain


UncertainDepth = TypeAliasType(
    "UncertainDepth",
    Annotated[
        _Value | _Spec | _Ref | _Fixed | Annotated[Vertical, Tag("<tvd>")],
        by_shape(_form, _EXPECTED + ", or with tvd"),
    ],
)


@dataclass(eq=False)
class Variable:
    """A random variable, in SI."""

    name: str
    distribution: Distribution
    family: str
    kind: Kind
    nominal: float
    origin: str
    per_joint: bool = False


@dataclass(frozen=True)
class Measure:
    """What a field measures, and the SI values that make sense for it.

    A nominal value must lie from `low` to `high`. A sample is outside physics under `floor`
    (which is `low` unless stated) or over `ceiling`.
    """

    kind: Kind
    low: float = -math.inf
    high: float = math.inf
    floor: float | None = None
    ceiling: float = math.inf
    certain: bool = False
    along_hole: bool = False

    def __get_pydantic_core_schema__(
        self, _source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        form: Any = Written if self.certain else UncertainDepth if self.along_hole else Uncertain
        return core_schema.no_info_after_validator_function(
            lambda written: Quantity(self, written), handler.generate_schema(form)
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {**handler(schema), "x-kind": self.kind}


class Quantity:
    """One use of a number. Binding gives it a nominal SI value and perhaps a variable."""

    __slots__ = (
        "identity",
        "measure",
        "nominal",
        "offset",
        "pointer",
        "role",
        "scale",
        "variable",
        "vertical",
        "written",
    )

    def __init__(
        self, measure: Measure, written: float | str | Spec | Ref | Fixed | Vertical
    ) -> None:
        self.measure = measure
        self.vertical = isinstance(written, Vertical)
        self.written = written.tvd if isinstance(written, Vertical) else written
        self.pointer = ""
        # Binding gives a written number its role. A default of the catalogue keeps this one.
        self.role = Role.AS_BUILT
        # Names the one thing in the well that several numbers stand for.
        self.identity = ""
        self.nominal: Array = np.float64("nan")
        self.variable: Variable | None = None
        # Maps the variable to this use, when one variable serves fields with different units.
        self.scale, self.offset = 1.0, 0.0

    @classmethod
    def of(cls, measure: Measure, value: float, pointer: str = "") -> "Quantity":
        """A default or derived value, already in SI."""
        quantity = cls(measure, value)
        quantity.nominal, quantity.pointer = np.float64(value), pointer
        return quantity

    def follow(self, source: "Quantity") -> None:
        """Makes this a further use of another, with its draw and its place in the request."""
        self.nominal, self.variable, self.pointer = source.nominal, source.variable, source.pointer
        self.scale, self.offset, self.role = source.scale, source.offset, source.role
        self.written = source.written


NO_FLOOR = -math.inf
_DEEPEST = limits.DEPTH_METRES
MODEL_FACTOR = Measure("number", 0.01, 100, floor=0)

Depth = Annotated[Quantity, Measure("depth", 0, _DEEPEST, floor=NO_FLOOR, along_hole=True)]
Height = Annotated[Quantity, Measure("depth", 0, _DEEPEST)]
Diameter = Annotated[Quantity, Measure("diameter", 0.01, 2, floor=0)]
# The equations hold for any pressure, so the low tail of a normal pressure is used as drawn.
Pressure = Annotated[Quantity, Measure("pressure", -101_325, 2e9, floor=NO_FLOOR)]
Force = Annotated[Quantity, Measure("force", -1e9, 1e9, floor=NO_FLOOR)]
Temperature = Annotated[Quantity, Measure("temperature", 173.15, 1073.15, floor=0)]
Density = Annotated[Quantity, Measure("density", 0, 5000)]
LiquidDensity = Annotated[Quantity, Measure("density", 10, 5000, floor=0)]
Wear = Annotated[Quantity, Measure("number", 0, 0.99, floor=NO_FLOOR)]
PitLength = Annotated[Quantity, Measure("diameter", 1e-4, 30, certain=True)]
ModelFactor = Annotated[Quantity, MODEL_FACTOR]
