"""A request in the other system of units. Its schema says what each bare number measures."""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple, get_args

from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.analyses import KINDS
from wellmargin.arrays import Json
from wellmargin.documents.request import Request
from wellmargin.errors import Fault, InputError, child_pointer
from wellmargin.portfolio.documents import Portfolio
from wellmargin.portfolio.records import WellRecord
from wellmargin.quantities.specs import DIFFERENCES
from wellmargin.quantities.units import Kind, Units, UnitSystem, kind_of
from wellmargin.workbooks import field_units
from wellmargin.workbooks.field_units import Place

_SYSTEMS: tuple[UnitSystem, ...] = get_args(UnitSystem)
_MOST_FAULTS = 20
_TIDY_DIGITS = 12
_ROUNDING = 8 * sys.float_info.epsilon
_WORD = re.compile(r"\w+")


class Converted(TypedDict):
    document: dict[str, Any]
    """The same request, with its new `units`."""
    warnings: list[str]
    """Bare numbers that have no unit to convert, though their author may have meant one."""


class _Rule(NamedTuple):
    """A number becomes number × scale + shift."""

    scale: float = 1.0
    shift: float = 0.0
    # A temperature is rounded as its distance from absolute zero is.
    zero: float = 0.0

    @property
    def changes(self) -> bool:
        return self.scale != 1 or self.shift != 0

    def applied(self, number: float) -> float:
        """Short decimals are kept short, so that converting there and back changes nothing."""
        exact = number * self.scale + self.shift
        size = abs(exact) + self.zero
        if not 0 < size < math.inf:
            return exact
        tidy = round(exact, _TIDY_DIGITS - math.ceil(math.log10(size))) + 0.0
        return tidy if abs(tidy - exact) <= _ROUNDING * size else exact


def _family(model: type[Request]) -> Iterator[type[Request]]:
    yield model
    for each in model.__subclasses__():
        yield from _family(each)


@cache
def any_request() -> Place:
    """A draft need not say yet what it is for, so a field may be that of any request."""
    known = (*_family(Request), WellRecord, *(job.request_model for job in KINDS.values()))
    own = (each for each in known if each.__module__.startswith("wellmargin."))
    return field_units.root(*dict.fromkeys(own), Portfolio)


@cache
def _rule(kind: Kind, source: UnitSystem, target: UnitSystem) -> _Rule:
    old, new = Units(source)[kind], Units(target)[kind]
    return _Rule(
        old.scale / new.scale, (old.offset - new.offset) / new.scale, new.offset / new.scale
    )


@lru_cache(maxsize=5_000)
def _rules(place: Place, source: UnitSystem, target: UnitSystem) -> frozenset[_Rule]:
    """One for each thing that a bare number here could measure."""
    as_text = {kind for form, kind in place.forms if form.get("type") == "string"}
    found = set()
    for form, kind in place.forms:
        if form.get("type") not in ("number", "integer"):
            continue
        if "x-per" in form:
            found.add(_Rule(_rule(form["x-per"], target, source).scale))
        elif kind and (kind in as_text or "x-kind" in form):
            found.add(_rule(kind, source, target))
        else:
            found.add(_Rule())
    return frozenset(found)


class _Conversion:
    """Walks one document."""

    def __init__(self, source: UnitSystem, target: UnitSystem) -> None:
        self.systems = source, target
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self.uses: defaultdict[str, set[Kind]] = defaultdict(set)
        self.expressions: dict[str, str] = {}

    def refuse(self, pointer: str, detail: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append({"pointer": pointer, "detail": detail})

    def walk(self, node: Any, place: Place, pointer: str, *, difference: bool = False) -> Any:
        if isinstance(node, int | float) and not isinstance(node, bool):
            return self._number(node, place, pointer, difference)
        if isinstance(node, dict | list) and pointer.count("/") >= limits.NESTING:
            raise InputError(pointer, f"nested more than {limits.NESTING} levels deep")
        if isinstance(node, list):
            return [self.walk(each, place.item(), f"{pointer}/{k}") for k, each in enumerate(node)]
        if isinstance(node, dict):
            return self._object(node, place, pointer)
        if not (node is None or isinstance(node, str | bool)):
            self.refuse(pointer, "expected a value of JSON")
        return node

    def _object(self, node: Json, place: Place, pointer: str) -> Json:
        kinds = {kind for _, kind in place.forms if kind}
        if isinstance(name := node.get("ref"), str):
            self.uses[name] |= kinds
        if isinstance(text := node.get("expression"), str):
            self.expressions[f"{pointer}/expression"] = text
        found = {}
        for key, each in node.items():
            below = child_pointer(pointer, key)
            # A portfolio's analysis is a job's request, which the schema leaves open.
            is_job = key == "request" and pointer.startswith("/analyses/")
            inner = any_request() if is_job else place.field(node, key)
            # So is each of a stored well's settings.
            if pointer == "/settings":
                inner = any_request().field({}, key) if key == "seats" else any_request()
            found[key] = self.walk(
                each, inner, below, difference=bool(kinds) and key in DIFFERENCES
            )
        return found

    def _number(self, number: float, place: Place, pointer: str, difference: bool) -> float:
        rules = _rules(place, *self.systems)
        if len(rules) != 1:
            self.refuse(
                pointer,
                "what this number measures depends on a type that is not given"
                if rules
                else "no request has a number here, so its unit is not known",
            )
            return number
        [rule] = rules
        if not rule.changes:
            return number
        if abs(number) < 1e100:
            return (_Rule(rule.scale) if difference else rule).applied(number)
        self.refuse(pointer, "this number is too large")
        return number

    def variables(self, declared: Json, place: Place) -> Json:
        """After all their uses have been seen."""
        in_arithmetic = {
            word: pointer
            for pointer, text in self.expressions.items()
            for word in _WORD.findall(text)
        }
        found, unitless = {}, []
        for name, written in declared.items():
            own, pointer = place.field({}, name), child_pointer("/variables", name)
            kinds = self.uses[name]
            if name in in_arithmetic:
                kinds = kinds | {_written_kind(written)}
                if any(_rule(kind, *self.systems).changes for kind in kinds):
                    self.refuse(
                        in_arithmetic[name],
                        f"reads {name!r} in the request's units; arithmetic cannot be converted",
                    )
                    continue
                unitless.append(name)
            # Where nothing says what it measures, any kind shows whether that matters.
            tried: list[Kind] = sorted(kinds) or ["depth", "number"]
            first, *others = (self.walk(written, own.measuring(kind), pointer) for kind in tried)
            if any(each != first for each in others):
                cause = f"is used as {' and as '.join(tried)}" if kinds else "is used by no field"
                self.refuse(
                    pointer,
                    f"{cause}, so the unit of its bare numbers is not known; "
                    "write them with their unit, or remove the variable",
                )
            found[name] = first
        if unitless:
            self.warnings.append(
                f"The expression and its variables ({', '.join(unitless)}) are plain numbers, "
                "and stay as they are."
            )
        return found


def _written_kind(written: Any) -> Kind:
    values = written.values() if isinstance(written, dict) else [written]
    kinds = (kind_of(each) for each in values if isinstance(each, str))
    return next((kind for kind in kinds if kind != "number"), "number")


def convert_units(document: Any, target: Any) -> Converted:
    """Raises InputError rather than leave a bare number in the old units."""
    if not isinstance(document, dict):
        raise InputError("", "expected an object")
    for pointer, system in (("/units", document.get("units")), ("/query/units", target)):
        if system not in _SYSTEMS:
            raise InputError(pointer, f"must be one of {', '.join(_SYSTEMS)}")
    conversion, top = _Conversion(document["units"], target), any_request()
    declared = document.get("variables")
    later: Json = {"variables": {}} if isinstance(declared, dict) else {}
    converted = conversion.walk(document | later, top, "") | {"units": target}
    if isinstance(declared, dict):
        converted["variables"] = conversion.variables(declared, top.field({}, "variables"))
    if conversion.faults:
        first, *more = conversion.faults
        raise InputError(first["pointer"], first["detail"], *more)
    situations = document.get("situations")
    if isinstance(situations, list) and any(
        isinstance(s, dict) and "load" in s for s in situations
    ):
        conversion.warnings.append(
            "A situation's load and resistance are in any one unit, and stay as they are."
        )
    changes = target != document["units"]
    return {"document": converted, "warnings": conversion.warnings if changes else []}
