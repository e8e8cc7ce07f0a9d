"""Whether a job's result belongs in the report of a check."""

import math
from collections.abc import Iterator
from typing import Any

from wellmargin.arrays import Json
from wellmargin.conversion import convert_units
from wellmargin.design.documents import CheckRequest, RatingsRequest
from wellmargin.errors import InputError, child_pointer
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.schema import Schema
from wellmargin.quantities.units import unit_of
from wellmargin.views.base import View
from wellmargin.views.report.subject import API_OPTIONS

# Relative differences: what a conversion of units leaves, and what typing a pipe again may.
_AS_CONVERTED, _AS_TYPED = 1e-9, 1e-4
_DESIGNS = {"working_stress": "the working-stress design", "risk_based": "the risk-based design"}


def _differences(first: Any, second: Any, pointer: str, slack: float) -> Iterator[str]:
    if isinstance(first, dict) and isinstance(second, dict):
        for key in first | second:
            yield from _differences(
                first.get(key), second.get(key), child_pointer(pointer, key), slack
            )
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        for k, pair in enumerate(zip(first, second, strict=True)):
            yield from _differences(pair[0], pair[1], f"{pointer}/{k}", slack)
    elif isinstance(first, int | float) and isinstance(second, int | float):
        if not math.isclose(first, second, rel_tol=slack, abs_tol=1e-15):
            yield pointer
    elif first != second and not (first in (None, []) and second in (None, [])):
        yield pointer


def _essence(node: object) -> Any:
    """Of a parsed pipe: what it is, in whatever units and spelling it was written."""
    if isinstance(node, Quantity):
        spread = node.variable and [node.variable.family, *node.variable.distribution.moments()]
        return [float(node.nominal), spread]
    if isinstance(node, Schema):
        fields = (key for key in type(node).model_fields if key not in ("name", "cost"))
        return {key: _essence(getattr(node, key)) for key in fields}
    return list(map(_essence, node)) if isinstance(node, list) else node


def design_in_use(checked: CheckRequest, selection: View) -> str | None:
    """Which design of a selection the checked well has, in words."""
    request, result, well = selection.request, selection.result, checked.well
    sections = next((each.sections for each in well.strings if each.name == request["string"]), [])
    present = [[_essence(s.pipe), well.nominal_md(s.bottom)] for s in sections]
    shared = {key: request[key] for key in ("units", "variables") if key in request}
    depth = unit_of("depth", result["units"]["depth"])
    rivals = ((text, (result["comparison"] or {}).get(key)) for key, text in _DESIGNS.items())
    for text, design in (("the chosen string", result), *rivals):
        if design and len(chosen := design["sections"]) == len(sections) > 0:
            pipes = RatingsRequest.parse(
                shared | {"pipes": [each["pipe"] for each in chosen]}
            ).pipes
            ends = (depth.to_si(each["bottom"]) for each in chosen)
            proposed = [[_essence(pipe), end] for pipe, end in zip(pipes, ends, strict=True)]
            if not any(_differences(present, proposed, "", _AS_TYPED)):
                return text
    return None


def _with(string: Json, sections: list[Json]) -> Json:
    """The string with these sections, unless they have a wear that the selection did not know."""

    def wears(section: Json) -> list[Any]:
        return [section.get("wear"), *section.get("other_wear", ())]

    known = [wear for section in string["sections"] for wear in wears(section)]
    is_known = all(wear in known for section in sections for wear in wears(section))
    return string | {"sections": sections} if is_known else string


def require_same_inputs(check: Json, parsed: CheckRequest, job: View, pointer: str) -> None:
    """A selection still belongs once one of its designs has been put into the well."""
    if job.request.get("kind") in (None, "check") or not job.request.get("well"):
        raise InputError(pointer, "must be a job on the well, other than a check")
    request = job.request
    if request["units"] != check["units"]:
        try:
            request = convert_units(request, check["units"])["document"]
        except InputError as error:
            raise InputError(pointer, f"this job is in other units, and {error}") from None
    # It changes no check, and the job's chapter states its own.
    well = request["well"] | {"load_uncertainty": check["well"].get("load_uncertainty")}
    if request["kind"] == "selection" and design_in_use(parsed, job):
        present = {each["name"]: each["sections"] for each in check["well"]["strings"]}
        name = request["string"]
        strings = [_with(s, present[name]) if s["name"] == name else s for s in well["strings"]]
        well = well | {"strings": strings}
    # A job may declare more variables, and correlate more of them, than a check has use for.
    declared, pairs = request.get("variables") or {}, request.get("correlations") or []
    ours = {key: check.get(key) for key in ("well", "variables", "correlations")}
    theirs = {
        "well": well,
        "variables": {k: declared.get(k) for k in ours["variables"] or ()} or ours["variables"],
        "correlations": [each for each in ours["correlations"] or () if each in pairs],
    }
    for key in API_OPTIONS:
        ours[key] = getattr(parsed, key)
        theirs[key] = request.get(key, CheckRequest.model_fields[key].default)
    if place := next(_differences(ours, theirs, "", _AS_CONVERTED), None):
        raise InputError(pointer, f"this job ran on other inputs: {place} differs; run it again")
