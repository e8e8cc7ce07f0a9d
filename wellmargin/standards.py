"""A team's own load templates and design factors, and how they are written into a request."""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal, get_args

from wellmargin.arrays import Json
from wellmargin.conversion import convert_units
from wellmargin.documents.request import Parsed
from wellmargin.errors import InputError, child_pointer
from wellmargin.loads.criteria import ModeFactors
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.units import UnitSystem
from wellmargin.templates.documents import Template
from wellmargin.templates.expansion import is_replaced
from wellmargin.templates.recipes import type_of_case

# Each is also the field that it stands in.
StandardKind = Literal["template", "design_factors"]
# Gives what is stored under a kind and a name, or None.
Lookup = Callable[[StandardKind, str], Json | None]


class TeamTemplate(Parsed):
    units: UnitSystem
    """Of its bare numbers. It serves requests in either system."""
    template: Template
    """A template's `name`, and your changes to its cases. They are checked in full when used."""

    def bind(self, binder: Binder) -> None:
        if self.template.team is not None:
            raise InputError("/template/team", "one stored template cannot build on another")
        super().bind(binder)


class TeamFactors(Parsed):
    design_factors: ModeFactors


def check_standard(kind: StandardKind, raw: Any) -> None:
    """Raises InputError."""
    if kind == "design_factors":
        TeamFactors.parse(raw)
        return
    TeamTemplate.parse(raw)
    try:
        _template_in(raw, "field" if raw["units"] == "metric" else "metric")
    except InputError as error:
        pointer, detail = error.faults[0]["pointer"], error.faults[0]["detail"]
        raise InputError(pointer.removeprefix("/well/strings/0"), detail) from None


def _template_in(stored: Json, units: Any) -> Json:
    request = {"units": stored["units"], "well": {"strings": [{"template": stored["template"]}]}}
    template: Json = convert_units(request, units)["document"]["well"]["strings"][0]["template"]
    return template


def with_standards(request: Any, lookup: Lookup) -> Any:
    """With each `{"team": NAME}` written out. What is malformed is left for the parser."""
    stored = cache(lookup)

    def walk(node: Any, pointer: str, around: Json) -> Any:
        if isinstance(node, list):
            return [walk(each, f"{pointer}/{k}", around) for k, each in enumerate(node)]
        if not isinstance(node, dict):
            return node
        found, around = {}, around | {k: node[k] for k in ("units", "operations") if k in node}
        for key, each in node.items():
            found[key] = each
            if key in get_args(StandardKind) and (name := _team_of(each)) is not None:
                found[key] = _written_out(key, each, stored(key, name), f"{pointer}/{key}", around)
            if isinstance(each, dict | list):
                found[key] = walk(found[key], child_pointer(pointer, key), around)
        return found

    return walk(request, "", {})


def _team_of(value: Any) -> str | None:
    name = value.get("team") if isinstance(value, dict) else None
    return name if isinstance(name, str) else None


def _written_out(kind: str, given: Any, stored: Json | None, pointer: str, around: Json) -> Json:
    if stored is None:
        what = kind.replace("_", " ")
        raise InputError(f"{pointer}/team", f"your team has stored no {what} of this name")
    own = {key: value for key, value in given.items() if key != "team" and value is not None}
    if kind == "design_factors":
        return dict(stored["design_factors"]) | own
    if "name" in own:
        raise InputError(f"{pointer}/name", "give exactly one of name and team")
    if (units := around.get("units")) not in ("field", "metric"):
        raise InputError("/units", "must be one of field, metric")
    template = _template_in(stored, units)
    if isinstance(changes := own.get("cases", {}), dict):
        own["cases"] = _merged(template.get("cases", {}), changes, _injections(around))
    return template | own


def _injections(around: Json) -> list[str]:
    """The names of the well's operations that inject."""
    given = around.get("operations")
    operations = (e for e in given if isinstance(e, dict)) if isinstance(given, list) else ()
    return [str(each.get("name")) for each in operations if each.get("type") == "injection"]


def _merged(stored: Json, changes: Json, injections: list[str]) -> Json:
    """A request's changes to a case go on top of the team's, unless they make it another case.

    Whether a case that the request names is on is for the request alone to say.
    """
    found = stored | changes
    for name in stored.keys() & changes.keys():
        under, over = stored[name], changes[name]
        if isinstance(over, bool):
            over = {} if over else {"off": True}
        if not (isinstance(under, dict) and isinstance(over, dict)):
            continue
        over = {k: v for k, v in over.items() if v is not None or k not in ("like", "type")}
        like = under.get("like")
        kind = under.get("type") or type_of_case(like or name, injections)
        if over.get("like", like) == like and over.get("type", kind) == kind:
            kept = {k: v for k, v in under.items() if k != "off" and not is_replaced(k, over)}
            found[name] = kept | over
    return found
