"""A template as a request writes it, and as an answer spells it out."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, NotRequired, Self

from pydantic import (
    AfterValidator,
    Field,
    ModelWrapValidatorHandler,
    Tag,
    create_model,
    model_validator,
)
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.loads import LOAD_CASES
from wellmargin.loads.criteria import HELD_BY_SERVICE
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.schema import Name, Schema, by_shape, shape_of

TemplateName = Literal[
    "conductor", "surface", "intermediate", "production", "liner", "tieback", "tubing"
]


class _Changes(Schema):
    like: Name | None = None
    """For a case of your own: the template's case that it starts from. Or else give `type`."""
    type: Annotated[str, Field(json_schema_extra={"enum": [*LOAD_CASES]})] | None = None
    off: bool = False
    """Switches the case off, and keeps its changes."""

    @cached_property
    def written(self) -> Json:
        """They are bound only as part of a whole load case, so they are kept as JSON."""
        return {}

    @model_validator(mode="wrap")
    @classmethod
    def _keep_written(cls, raw: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        changes = handler(raw)
        changes.written = raw if isinstance(raw, dict) else changes.written
        return changes


def _any_field() -> dict[str, Any]:
    """Every field of every load case, so that the schema gives each its unit."""
    found: dict[str, Any] = {}
    for kind in LOAD_CASES.values():
        for name, field in kind.model_fields.items():
            written: Any = (field.annotation, *field.metadata)
            whole: Any = Annotated[written] if field.metadata else field.annotation
            found.setdefault(name, (whole | None, None))
    return {name: each for name, each in found.items() if name not in ("name", "type")}


if TYPE_CHECKING:
    CaseChanges = _Changes
else:
    CaseChanges = create_model(
        "CaseChanges",
        __base__=_Changes,
        __doc__="Fields of a load case, in place of the template's. Null leaves one out.",
        **_any_field(),
    )

_Change = Annotated[
    Annotated[bool, Tag("<number>")] | Annotated[CaseChanges, Tag("<object>")],
    by_shape(shape_of, "expected false, or an object of the fields to change"),
]


class Template(Document):
    name: TemplateName | None = None
    team: Name | None = None
    """In place of `name`: one that your team has stored. The service writes it into the request."""
    cases: Annotated[dict[Name, _Change], Field(max_length=limits.LOAD_CASES)] = {}
    """By name: false switches a case off, and an object changes it or adds one."""

    def bind(self, binder: Binder) -> None:
        if self.team is not None:
            raise self.error("team", HELD_BY_SERVICE)
        self.exactly_one("name", "team")


def _in_full(written: TemplateName | Template) -> Template:
    return Template(name=written) if isinstance(written, str) else written


_Written = Annotated[
    Annotated[TemplateName, Tag("<text>")] | Annotated[Template, Tag("<object>")],
    by_shape(shape_of, "expected a template's name, or an object of name and cases"),
]


class _AsTemplate:
    def __get_pydantic_core_schema__(self, _source: Any, handler: Any) -> Any:
        return handler.generate_schema(Annotated[_Written, AfterValidator(_in_full)])


AnyTemplate = Annotated[Template, _AsTemplate()]


class Assumption(TypedDict):
    field: str
    basis: str
    """Where its value comes from: the well, an assumption, or `given`."""


class _KnownCase(TypedDict):
    name: str
    operation: NotRequired[str | None]
    """That it is "during"."""
    twin_of: NotRequired[str | None]
    """The same case at rest. Switching that off, or changing it, leaves this one as it is."""


class TemplateCase(_KnownCase):
    load_case: dict[str, Any]
    """As `load_cases` takes it. A value that follows a distribution shows its nominal value, and a
    job gives both the same draw."""
    assumed: list[Assumption]


class LeftOut(_KnownCase):
    reason: str
    switched_off: NotRequired[bool]


class TemplateResult(TypedDict):
    string: str
    name: str
    cases: list[TemplateCase]
    left_out: list[LeftOut]
