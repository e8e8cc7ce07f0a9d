"""What every job request has, and the limit states that jobs are about."""

from functools import cached_property
from typing import Annotated, Literal, NotRequired

from pydantic import Field

from wellmargin import limits
from wellmargin.documents.request import PipeRequest
from wellmargin.documents.results import Answer
from wellmargin.errors import child_pointer
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import WearShape
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import MODELS
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.quantity import (
    NO_FLOOR,
    Depth,
    Force,
    Measure,
    ModelFactor,
    Pressure,
    Quantity,
    Temperature,
    Wear,
)
from wellmargin.quantities.roles import Role
from wellmargin.quantities.schema import Name
from wellmargin.reliability.expression import Expression, ExpressionError
from wellmargin.templates.documents import TemplateResult

Scope = Literal["point", "string"]
Level = Literal[4, 5]
LABEL_KEY = r"^[A-Za-z0-9][A-Za-z0-9_.\-/]{0,62}$"
Labels = Annotated[
    dict[Annotated[str, Field(pattern=LABEL_KEY)], Name], Field(max_length=limits.LABELS)
]
Seed = Annotated[int, Field(ge=0, lt=2**53)]
_MODEL_NAMES = list(dict.fromkeys(name for models in MODELS.values() for name in models))


class JobRequest(PipeRequest):
    seed: Seed | None = None
    """Without it one is drawn, and stored with the job."""
    labels: Labels = {}
    """The caller's own tags, to filter the job list by."""


class JobAnswer(Answer):
    kind: str
    seed: int
    templates: NotRequired[list[TemplateResult]]
    """Every load case that a template gave or left out."""


class StrengthChoice(Document):
    model: (
        Annotated[str, Field(max_length=40, json_schema_extra={"enum": [*_MODEL_NAMES]})] | None
    ) = None
    """By default `klever_tamano`, `klever_stewart`, `body_yield` or `von_mises`, by mode."""
    model_factor: Annotated[ModelFactor | None, Role.AS_BUILT] = None
    """Multiplies the body's strength. By default it comes from the pipe's statistics."""

    def check_model(self, mode: Mode | None) -> None:
        if mode is None:
            if self.model is not None:
                raise self.error("model", "a model belongs to one mode; give mode")
        elif self.model is not None and self.model not in MODELS[mode]:
            raise self.error("model", f"for {mode} use one of {', '.join(MODELS[mode])}")


class WellLimitStates(StrengthChoice):
    """Limit states of a well. Leave out `string`, `load_case` or `mode` to take every one."""

    type: Literal["well"]
    string: Name | None = None
    load_case: Name | None = None
    mode: Mode | None = None
    depth: Depth | None = None
    """Without it, the depth where failure is likeliest."""
    scope: Scope | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.check_model(self.mode)
        if self.depth is not None and self.depth.variable:
            raise self.error("depth", "says which joint to look at, so cannot be a distribution")


class WellLimitState(WellLimitStates):
    """One mode of one string under one of its load cases."""

    string: Name
    load_case: Name
    mode: Mode


class PipeLimitState(StrengthChoice):
    """One pipe under given loads."""

    type: Literal["pipe"]
    pipe: Annotated[Pipe, Role.AS_BUILT]
    mode: Mode
    internal_pressure: Pressure | None = None
    external_pressure: Pressure | None = None
    axial_force: Force | None = None
    """Without it the ends are capped, and the effective force is zero."""
    temperature: Temperature | None = None
    wear: Annotated[Wear | None, Role.AS_BUILT] = None
    wear_shape: WearShape = "even"

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        self.check_model(self.mode)


class ExpressionLimitState(Document):
    """Arithmetic over `variables`, in the request's units. Failure is below zero."""

    type: Literal["expression"]
    expression: Annotated[str, Field(min_length=1, max_length=limits.EXPRESSION_LENGTH)]

    def bind(self, binder: Binder) -> None:
        try:
            parsed = Expression(self.expression, binder.declared)
        except ExpressionError as error:
            raise self.error("expression", str(error)) from None
        quantities = {n: binder.named(n, child_pointer("/variables", n)) for n in parsed.names}
        if {"depth", "diameter"} <= {each.measure.kind for each in quantities.values()}:
            raise self.error(
                "expression",
                "mixes lengths in a depth unit and in a diameter unit; use one of them",
            )
        self.program = parsed, quantities

    @cached_property
    def program(self) -> tuple[Expression, dict[str, Quantity]]:
        raise RuntimeError("the request is not bound")


_Margin = Annotated[Quantity, Measure("density", 0, 500, floor=NO_FLOOR)]


class WindowLimitState(Document):
    """That the pressure window of an open section closes."""

    type: Literal["window"]
    shoe: Name
    """The string that the section is drilled below."""
    mud: Literal["any", "planned"] = "any"
    """Whether it fails when no mud at all fits the window, or when the section's own does not."""
    trip_margin: _Margin | None = None
    """Over the pore gradient; by default none."""
    fracture_margin: _Margin | None = None


LimitState = Annotated[
    WellLimitState | PipeLimitState | ExpressionLimitState | WindowLimitState,
    Field(discriminator="type"),
]
