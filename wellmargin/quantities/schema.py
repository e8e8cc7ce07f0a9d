"""The base of every part of a request."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field

from wellmargin import limits
from wellmargin.errors import InputError, child_pointer

_SHAPES: dict[type, str] = {list: "<list>", dict: "<object>", str: "<text>"}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _printable(text: str) -> str:
    if _CONTROL.search(text):
        raise ValueError("must not contain control characters")
    return text


Name = Annotated[
    str, Field(min_length=1, max_length=limits.NAME_LENGTH), AfterValidator(_printable)
]
Probability = Annotated[float, Field(gt=0, lt=1)]


def by_shape(choose: Callable[[Any], str | None], expected: str) -> Discriminator:
    """Picks a union's member by the JSON's shape, so that errors speak of that member alone."""
    return Discriminator(choose, custom_error_type="shape", custom_error_message=expected)


def shape_of(value: Any) -> str:
    """A tag for `by_shape`. The brackets keep tags apart from field names in an error's path."""
    return _SHAPES.get(type(value), "<number>")


class Schema(BaseModel):
    """A JSON object that refuses unknown fields and knows where in its request it stands."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @cached_property
    def pointer(self) -> str:
        """Binding assigns it. As a cached property it is typed, yet no field of the JSON."""
        return ""

    def fields(self) -> dict[str, Any]:
        """Return its fields by name. Iterating over it would give its cached properties too."""
        return {name: getattr(self, name) for name in type(self).__pydantic_fields__}

    def error(self, field: str | None, detail: str) -> InputError:
        return InputError(child_pointer(self.pointer, field) if field else self.pointer, detail)

    def at_most_one(self, *fields: str) -> str | None:
        given = [field for field in fields if getattr(self, field) is not None]
        if len(given) > 1:
            raise self.error(given[1], f"give {given[0]} or {given[1]}, not both")
        return given[0] if given else None

    def exactly_one(self, *fields: str) -> None:
        if self.at_most_one(*fields) is None:
            raise self.error(fields[0], f"give one of {', '.join(fields)}")
