"""The unit of a bare number anywhere in a request, from the request's schema."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from wellmargin.arrays import Json
from wellmargin.design.documents import CheckRequest
from wellmargin.quantities.units import Kind

# What tells apart the members of a union of objects.
_TAGS = ("type", "distribution", "kind")
Tags = tuple[tuple[str, str], ...]
Form = tuple[Json, Kind | None]


def _members(schema: Json, kind: Kind | None, definitions: Json) -> Iterator[Form]:
    """Each form that a schema allows, with the kind of the nearest quantity around it."""
    kind = schema.get("x-kind", kind)
    if "$ref" in schema:
        yield from _members(definitions[schema["$ref"].rpartition("/")[2]], kind, definitions)
    elif forms := schema.get("anyOf") or schema.get("oneOf"):
        for form in forms:
            yield from _members(form, kind, definitions)
    else:
        yield schema, kind


def _has_tags(form: Json, tags: Tags) -> bool:
    allowed = ((form.get("properties", {}).get(key, {}), value) for key, value in tags)
    return all(value in own.get("enum", [own.get("const", value)]) for own, value in allowed)


@dataclass(frozen=True, eq=False)
class Place:
    """What may stand at one place of a document. Outside the schema, nothing may."""

    forms: tuple[Form, ...]
    definitions: Json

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

    def measuring(self, kind: Kind) -> "Place":
        """A named variable's place, once a field that uses it has given it a kind."""
        return replace(self, forms=tuple((form, kind) for form, _ in self.forms))


def _child(form: Json, key: str | None) -> Any:
    if key is None:
        return form.get("items")
    if key in form.get("x-kinds", ()):
        return {"type": "number", "x-kind": form["x-kinds"][key]}
    return form.get("properties", {}).get(key) or form.get("additionalProperties")


@lru_cache(maxsize=5_000)
def _below(place: Place, tags: Tags, key: str | None) -> Place:
    found: dict[tuple[int, Kind | None], Form] = {}
    for form, kind in place.forms:
        if isinstance(child := _child(form, key), dict) and _has_tags(form, tags):
            members = _members(child, kind, place.definitions)
            found |= {(id(each), measures): (each, measures) for each, measures in members}
    return Place(tuple(found.values()), place.definitions)


@cache
def root(*models: type[BaseModel]) -> Place:
    """The top of a document that may be any of these; by default, of a design check."""
    tops, schema = models_json_schema([(each, "validation") for each in models or [CheckRequest]])
    either = {"anyOf": list(tops.values())}
    return Place(tuple(_members(either, None, schema["$defs"])), schema["$defs"])
