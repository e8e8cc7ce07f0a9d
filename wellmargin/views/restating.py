"""A job's result in other output units, so that one report has one unit for each quantity."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from wellmargin.arrays import Json
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.quantities.units import Kind, Unit, unit_of
from wellmargin.views.base import View

# Wherever a result has one of these fields, it is in the unit of this kind.
_FIELD_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("md", "tvd", "top", "bottom"), "depth"),
    "mass": "mass",
    "minimum_wall": "wall",
    "minimum_yield_strength": "stress",
}
_SPREADS = ("load", "strength", "margin")
_TEXTS = ("warnings", "steps", "rejected_by", "message", "text")
# Pipe goes by its inch names in every system, so diameters and weights stay as they are written.
_KINDS_IN_TEXT: tuple[Kind, ...] = ("depth", "pressure", "force", "temperature", "density")
# These hold what the request wrote, or have names for keys.
_UNCHANGED = ("pipe", "templates", "importance", "units")


def in_units(view: View, units: dict[str, str]) -> View:
    """Return the view that the same job would have given with these as its `output_units`."""
    if all(view.units.get(kind, name) == name for kind, name in units.items()):
        return view
    result = _Restating(view, units).part(view.result, None) | {"units": units}
    if result.get("objective") == "mass" and (both := result["comparison"]):
        both["saving"] = _converted(both["saving"], *_pair("mass", view.units, units))
    return replace(view, request=view.request | {"output_units": units}, result=result)


def _pair(kind: Kind, old: dict[str, str], new: dict[str, str]) -> tuple[Unit, Unit]:
    return unit_of(kind, old[kind]), unit_of(kind, new[kind])


def _converted(value: Any, old: Unit, new: Unit, *, difference: bool = False) -> Any:
    """Convert a number, or every number in a list or a dictionary."""
    if isinstance(value, dict):
        return {k: _converted(v, old, new, difference=difference) for k, v in value.items()}
    if isinstance(value, list):
        return [_converted(number, old, new, difference=difference) for number in value]
    if value is None or old == new:
        return value
    return value * old.scale / new.scale if difference else float(new.from_si(old.to_si(value)))


def _names_in(node: Any) -> Iterator[str]:
    if isinstance(node, dict) and isinstance(node.get("name"), str):
        yield node["name"]
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _names_in(child)


class _Restating:
    def __init__(self, view: View, units: dict[str, str]) -> None:
        self.old, self.new = view.units, units
        self._kinds_in_text = {self.old[kind]: kind for kind in _KINDS_IN_TEXT}
        # A name such as "test to 5000 psi" is matched first, and so is left as it is.
        named = {name for name in _names_in(view.request) if re.search(r"\d ", name)}
        names = [re.escape(name) for name in sorted(named, key=len, reverse=True)]
        spellings = "|".join(map(re.escape, self._kinds_in_text))
        amount = rf"(?<![\w.])(?P<number>-?\d[\d,]*\.?\d*(?:e[-+]\d+)?) (?P<unit>{spellings})"
        self._amounts = re.compile("|".join([*names, amount + r"(?![\w/])"]))

    def _units(self, name: str, preferred: Kind | None) -> tuple[Unit, Unit] | None:
        """Kinds that share a unit convert alike, so `preferred` only decides the style."""
        kinds = [cast(Kind, kind) for kind, unit in self.old.items() if unit == name]
        if not kinds:
            return None
        return _pair(preferred if preferred in kinds else kinds[0], self.old, self.new)

    def _of_variable(self, variable: Json) -> tuple[Unit, Unit] | None:
        field = variable["name"].rpartition("/")[2]
        is_stress = field.endswith(("strength", "modulus"))
        is_wall = field in ("wall", "crack_depth")
        return self._units(variable["unit"], "stress" if is_stress else "wall" if is_wall else None)

    def part(self, node: Any, margin: tuple[Unit, Unit] | None) -> Any:
        """`margin` has the old and the new unit of the limit state that this part is in."""
        if isinstance(node, list):
            return [self.part(item, margin) for item in node]
        if not isinstance(node, dict):
            return node
        changes: Json = {}
        if "unit" in node and "limit_state" in node:
            margin = self._units(node["unit"], MODE_KINDS.get(node["limit_state"].get("mode")))
            changes = self._limit_state(node, margin)
        elif node.keys() == {"value", "unit"} and (units := self._units(node["unit"], None)):
            changes = {"value": _converted(node["value"], *units), "unit": units[1].name}
        elif "unit" in node and "distribution" in node:
            changes = self._variable(node, margin)
        return {
            key: changes[key] if key in changes else self._field(key, value, margin)
            for key, value in node.items()
        }

    def _field(self, key: str, value: Any, margin: tuple[Unit, Unit] | None) -> Any:
        if key in _FIELD_KINDS:
            return _converted(value, *_pair(_FIELD_KINDS[key], self.old, self.new))
        if key in _TEXTS and value:
            return list(map(self._text, value)) if isinstance(value, list) else self._text(value)
        return value if key in _UNCHANGED else self.part(value, margin)

    def _text(self, text: str) -> str:
        def restated(found: re.Match[str]) -> str:
            if not found["unit"]:
                return found[0]
            old, new = _pair(self._kinds_in_text[found["unit"]], self.old, self.new)
            number = _converted(float(found["number"].replace(",", "")), old, new)
            return found[0] if old == new else f"{number:.6g} {new.name}"

        return self._amounts.sub(restated, text)

    def _variable(self, variable: Json, margin: tuple[Unit, Unit] | None) -> Json:
        effects = [key for key in variable if key.partition("_")[0] in _SPREADS]
        changes = {key: _converted(variable[key], *margin) for key in effects} if margin else {}
        if units := self._of_variable(variable):
            changes["unit"] = units[1].name
            for key in ("nominal", "mean", "std"):
                changes[key] = _converted(variable[key], *units, difference=key == "std")
        return changes

    def _limit_state(self, state: Json, margin: tuple[Unit, Unit] | None) -> Json:
        by_name = {variable["name"]: self._of_variable(variable) for variable in state["variables"]}

        def design_point(point: Json) -> Json:
            values = {
                name: _converted(value, *units) if (units := by_name.get(name)) else value
                for name, value in point["values"].items()
            }
            return point | {"values": values}

        changes: Json = {
            "design_point": state.get("design_point") and design_point(state["design_point"]),
            "other_design_points": list(map(design_point, state.get("other_design_points", ()))),
        }
        if allowable := state.get("allowable"):
            changes["allowable"] = self._allowable(allowable)
        if margin:
            changes |= {key: state[key] and _spread(state[key], *margin) for key in _SPREADS}
            changes |= {
                "unit": margin[1].name,
                "at_means": _converted(state.get("at_means"), *margin),
            }
        return changes

    def _allowable(self, allowable: Json) -> Json:
        units = _pair("pressure", self.old, self.new)

        def pressures(columns: Json) -> Json:
            own = [key for key in columns if key.endswith(("burst", "collapse"))]
            return columns | {key: _converted(columns[key], *units) for key in own}

        percentiles = list(map(pressures, allowable["percentiles"]))
        return pressures(self.part(allowable, None)) | {"percentiles": percentiles}


def _spread(spread: Json, old: Unit, new: Unit) -> Json:
    changes = {key: _converted(spread[key], old, new) for key in ("mean", "std", "percentiles")}
    if bins := spread["histogram"]:
        # A density is per unit, so it converts the other way.
        edges, density = _converted(bins["edges"], old, new), _converted(bins["density"], new, old)
        changes["histogram"] = {"edges": edges, "density": density}
    return spread | changes
