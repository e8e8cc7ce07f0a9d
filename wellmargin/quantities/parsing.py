"""Validates JSON against a model, and turns what is wrong into JSON pointers."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, SchemaValidator

from wellmargin import limits
from wellmargin.errors import Fault, InputError, child_pointer

ModelT = TypeVar("ModelT", bound=BaseModel)

MOST_MEMBERS = 2 * limits.VARIABLES
_MOST_FAULTS = 20
_VALUES_CHECKED_IN_FULL = 10_000
_TAG_FIELDS = ("type", "kind", "distribution")
REQUIRED = "this field is required"
_MESSAGES = {
    "missing": REQUIRED,
    "extra_forbidden": "unknown field",
    "model_type": "expected an object",
    "model_attributes_type": "expected an object",
}


def validate(model: type[ModelT], raw: Any) -> ModelT:
    """Each fault costs far more than its JSON, so in a large request only the first are sought."""
    try:
        if _count_values(raw) <= _VALUES_CHECKED_IN_FULL:
            return model.model_validate(raw)
        valid: ModelT = _failing_fast(model).validate_python(raw)
        return valid
    except ValidationError as error:
        found = error.errors(include_url=False, include_input=False)
        raise InputError.of(_fault(raw, each) for each in found[:_MOST_FAULTS]) from None


def _count_values(raw: Any) -> int:
    """Refuses deep nesting, and an object with too many members, each of which would be a fault."""
    count, level = 0, [raw] if isinstance(raw, dict | list) else []
    for _ in range(limits.NESTING):
        below = []
        for node in level:
            count += len(node)
            if type(node) is dict and len(node) > MOST_MEMBERS:
                place = _place_of(node, raw) or ""
                raise InputError(place, f"an object may have {MOST_MEMBERS:,} fields at most")
            children = node.values() if isinstance(node, dict) else node
            below += [child for child in children if type(child) in (dict, list)]
        if not (level := below):
            return count
    raise _too_deep()


def _place_of(wanted: object, node: Any) -> str | None:
    if node is wanted:
        return ""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if (below := _place_of(wanted, child)) is not None:
                return child_pointer("", key) + below
    return None


@cache
def _failing_fast(model: type[BaseModel]) -> SchemaValidator:
    """The model's validator, except that each list and map stops at its first bad item."""

    def changed(node: Any) -> Any:
        if type(node) in (list, tuple):
            return type(node)(map(changed, node))
        if type(node) is not dict:
            return node
        copy = {key: each if key == "default" else changed(each) for key, each in node.items()}
        return copy | {"fail_fast": True} if node.get("type") in ("list", "dict") else copy

    model.model_rebuild()
    # Otherwise each model within would use the validator that it already has.
    return SchemaValidator(changed(model.__pydantic_core_schema__), _use_prebuilt=False)


def _fault(raw: Any, error: ErrorDetails) -> Fault:
    pointer = _pointer(raw, error["loc"], error["type"] == "missing")
    detail = _MESSAGES.get(error["type"], error["msg"].removeprefix("Value error, "))
    if error["type"].startswith("union_tag"):
        context = error["ctx"]
        pointer = child_pointer(pointer, context["discriminator"].strip("'"))
        known = context.get("expected_tags")
        detail = f"must be one of {known}" if known else _MESSAGES["missing"]
    if detail == REQUIRED or _is_null(raw, pointer):
        return {"pointer": pointer, "detail": detail, "code": "required"}
    return {"pointer": pointer, "detail": detail}


def _is_null(node: Any, pointer: str) -> bool:
    for step in pointer.split("/")[1:]:
        key = step.replace("~1", "/").replace("~0", "~")
        node = node[int(key)] if isinstance(node, list) else node.get(key, False)
        if not isinstance(node, dict | list):
            break
    return node is None


def _pointer(node: Any, path: Sequence[str | int], missing: bool) -> str:
    """Follows an error's path through the JSON, dropping the names of union members."""
    pointer, tag_passed = "", False
    for position, step in enumerate(path, 1):
        last = position == len(path)
        if isinstance(node, dict):
            is_tag = not tag_passed and any(node.get(field) == step for field in _TAG_FIELDS)
            if is_tag and not last:
                tag_passed = True
            elif step in node or (missing and last):
                pointer, node, tag_passed = child_pointer(pointer, step), node.get(step), False
        elif isinstance(node, list) and isinstance(step, int):
            pointer, node, tag_passed = child_pointer(pointer, step), node[step], False
    return pointer


def load_json(text: bytes | str) -> Any:
    """Strict JSON: no repeated keys, NaN or broken Unicode, and limited nesting and objects."""
    try:
        value = json.loads(text, object_pairs_hook=_unique_keys, parse_constant=_refuse_constant)
        _count_values(value)
        if ("\\u" if isinstance(text, str) else b"\\u") in text:  # type: ignore[operator]
            json.dumps(value, ensure_ascii=False).encode()
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError("", f"not valid JSON: {error}") from None
    return value


def _too_deep() -> InputError:
    return InputError("", f"nested more than {limits.NESTING} levels deep")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # The rest would only cost memory, since one too many is enough to be refused.
    del pairs[MOST_MEMBERS + 1 :]
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError("", f"the key {key[:80]!r} appears twice in one object")
            seen.add(key)
    return members


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a JSON number")
