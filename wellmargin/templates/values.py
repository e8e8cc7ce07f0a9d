"""What a template proposes for a load case, before it is written as JSON."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wellmargin.errors import child_pointer
from wellmargin.quantities.quantity import Fixed, Quantity, Ref
from wellmargin.quantities.schema import Schema
from wellmargin.quantities.units import Kind, Units


class Number(NamedTuple):
    kind: Kind
    # In SI.
    value: float


class Proposed(NamedTuple):
    # JSON, in which a `Number` or any part of the well may stand.
    value: Any
    basis: str


class Lacking(NamedTuple):
    """An input that the well does not give."""

    pointer: str
    what: str


Value = Proposed | Lacking


@dataclass
class Recipe:
    name: str
    type: str
    # A function is for a value that depends on the cases before it.
    fields: dict[str, Value | Callable[[], Value]] = field(default_factory=dict)
    # Why this well has no such case.
    left_out: str | None = None


class Writer:
    """Writes proposed values as JSON, and notes which of its numbers follow the well's."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self.follows: dict[str, Quantity] = {}

    def json(self, value: Any, pointer: str) -> Any:
        if isinstance(value, Number):
            number, unit = self.units.number(*value), self.units[value.kind].name
            return f"{number:.12g} {unit}" if unit else number
        if isinstance(value, Quantity):
            return self._following(value, pointer)
        if isinstance(value, Schema):
            parts = ((name, getattr(value, name)) for name in type(value).model_fields)
            value = {name: part for name, part in parts if part is not None}
        if isinstance(value, dict):
            return {
                key: self.json(each, child_pointer(pointer, key)) for key, each in value.items()
            }
        if isinstance(value, list):
            return [self.json(each, f"{pointer}/{k}") for k, each in enumerate(value)]
        return value

    def _following(self, source: Quantity, pointer: str) -> Any:
        self.follows[f"{pointer}/tvd" if source.vertical else pointer] = source
        if isinstance(source.written, Ref | Fixed):
            written = source.written.model_dump()
        else:
            written = self.json(Number(source.measure.kind, float(source.nominal)), pointer)
        return {"tvd": written} if source.vertical else written
