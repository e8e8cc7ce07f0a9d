"""The unit of a bare number anywhere in a well document, from the document's schema."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from wellmargin.arrays import Json
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.units import Kind

# What tells apart the members of a union of objects.
_TAGS = ("type", "distribution")
Tags = tuple[tuple[str, str], ...]


@cache
def _schema() -> Json:
    return CheckRequest.model_json_schema()


def _members(schema: Json, kind: Kind | None) -> Iterator[tuple[Json, Kind | None]]:
    """Each form that a schema allows, with the kind of the nearest quantity around it."""
    kind = schema.get("x-kind", kind)
    if "$ref" in schema:
        yield from _members(_schema()["$defs"][schema["$ref"].rpartition("/")[2]], kind)
    elif forms := schema.get("anyOf") or schema.get("oneOf"):
        for form in forms:
            yield from _members(form, kind)
    else:
        yield schema, kind


def _has_tags(form: Json, tags: Tags) -> bool:
    allowed = ((form.get("properties", {}).get(key, {}), value) for key, value in tags)
    return all(value in own.get("enum", [own.get("const", value)]) for own, value in allowed)


@dataclass(frozen=True, eq=False)
class Place:
    """What may stand at one place of a document. Outside the schema, nothing may."""

    forms: tuple[tuple[Json, Kind | None], ...]

    @property
    def kind(self) -> Kind | None:
        """A number has a unit only where text with a unit could stand instead."""
        types = [(form.get("type"), kind) for form, kind in self.forms]
        return next((k for t, k in types if k and t == "number" and ("string", k) in types), None)

    def field(self, owner: Json, key: str) -> "Place":
        tags = tuple((tag, owner[tag]) for tag in _TAGS if isinstance(owner.get(tag), str))
        return _below(self, tags, key)

    def item(self) -> "Place":
        return _below(self, (), None)


@lru_cache(maxsize=5_000)
def _below(place: Place, tags: Tags, key: str | None) -> Place:
    found: list[tuple[Json, Kind | None]] = []
    for form, kind in place.forms:
        child: Any = form.get("items") if key is None else form.get("properties", {}).get(key)
        if child and _has_tags(form, tags):
            found += _members(child, kind)
    return Place(tuple(found))


@cache
def root() -> Place:
    return Place(tuple(_members(_schema(), None)))
