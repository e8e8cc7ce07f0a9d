"""Kinds of thing that a request names by `type`, each described once, by its own class."""

import operator
from collections.abc import Iterable, Iterator
from functools import reduce
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import Field

from wellmargin.quantities.binding import Document


class Record(Document):
    """Its docstring's first line says what it is. The catalogue, reports and manual read it."""

    # What an engineer should know of how it is worked out, in a sentence or two.
    assumes: ClassVar[str] = ""
    # What it leaves out in every well, for a result's `notes`.
    notes: ClassVar[tuple[str, ...]] = ()

    if TYPE_CHECKING:
        # Each kind declares it, as a Literal.
        type: str

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0]


RecordT = TypeVar("RecordT", bound=type[Record])


def defined_in(package: str, modules: Iterable[str]) -> Iterator[object]:
    """All that these modules of a package hold, in order."""
    for name in modules:
        yield from vars(import_module(f"{package}.{name}")).values()


def by_type(base: RecordT, among: Iterable[Any]) -> dict[str, RecordT]:
    """The subclasses that have a `type`, under each of its names."""
    found: dict[str, RecordT] = {}
    for each in among:
        if isinstance(each, type) and base in each.__mro__:
            kind: Any = each
            field = kind.model_fields.get("type")
            for name in get_args(field.annotation) if field else ():
                if found.setdefault(name, kind) is not kind:
                    raise TypeError(f"two classes have the type {name!r}")
    return found


def union_of(kinds: Iterable[type[Record]]) -> Any:
    """The annotation of a field that takes any of them."""
    return Annotated[reduce(operator.or_, kinds), Field(discriminator="type")]
