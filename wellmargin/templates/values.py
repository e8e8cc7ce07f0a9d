"""What a template proposes for a load case, before it is written as JSON."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wellmargin.diagnostics import Diagnostic
from wellmargin.errors import child_pointer
from wellmargin.quantities.quantity import Fixed, Quantity, Ref
from wellmargin.quantities.schema import Schema
from wellmargin.quantities.units import Kind, Units


class Number(NamedTuple):
    kind: Kind
    # In SI.
    value: float
    # Names the one thing that it stands for, if several of a string's cases have it.
    identity: str = ""


class Proposed(NamedTuple):
    # JSON, in which a `Number` or any part of the well may stand.
    value: Any
    basis: str


class Lacking(NamedTuple):
    """An input that the well does not give."""

    pointer: str
    what: str


Value = Proposed | Lacking
# A function is for a value that depends on the cases before it.
Proposal = Value | Callable[[], Value]


@dataclass
class Recipe:
    name: str
    type: str
    fields: Mapping[str, Proposal] = field(default_factory=dict)
    # Why this well has no such case.
    left_out: str | None = None
    # For a case "during" an operation: that operation, and the same case at rest.
    operation: str | None = None
    twin_of: str | None = None
    # What to say if the case is checked.
    doubts: tuple[Diagnostic, ...] = ()
    # What to say if it is switched off.
    if_off: Diagnostic | None = None
    # Requests were written before the template had this case, and must go on working. So it takes
    # another name if theirs has its own, and is left out with a warning if an input is lacking.
    gives_way: bool = False
    # A change to a field of the first name is one to that of the second.
    renamed: dict[str, str] = field(default_factory=dict)
    # By field, others whose change takes its place too.
    tied: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


class Writer:
    """Writes proposed values as JSON, and notes which of its numbers follow the well's."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self.follows: dict[str, Quantity] = {}
        self.identities: dict[str, str] = {}

    def json(self, value: Any, pointer: str) -> Any:
        if isinstance(value, Number):
            number, unit = self.units.number(value.kind, value.value), self.units[value.kind].name
            self.identities[pointer] = value.identity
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
