"""What a request states, in words and with units."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from wellmargin.arrays import Json
from wellmargin.conversion import any_request
from wellmargin.errors import child_pointer
from wellmargin.quantities.binding import quantities_in
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.schema import Schema
from wellmargin.quantities.specs import DIFFERENCES
from wellmargin.quantities.units import Kind, Units, split_quantity, unit_of
from wellmargin.views.numbers import figures, printed_unit
from wellmargin.well.trajectory import Trajectory
from wellmargin.workbooks.field_units import Place

MOST_ROWS = 400
_ROWS_IN_A_PHRASE, _LONGEST_PHRASE = 3, 420
_ROWS_LOOKED_AT = 50
_LEAF_KEYS = ("distribution", "ref", "fixed", "tvd")
_CAPITALS = {"od": "OD", "md": "MD", "cov": "COV", "target_cov": "target COV"}
_CAPITALS |= {"target_pf": "target Pf", "youngs_modulus": "Young's modulus"}
_CAPITALS |= {"h2s": "H₂S", "co2": "CO₂", "ph": "pH", "drill_pipe_od": "drill pipe OD"}


def words(key: str) -> str:
    return _CAPITALS.get(key) or key.replace("_", " ").replace("api ", "API ")


def fields_in_words(text: str) -> str:
    """A record's text names fields in backticks."""
    return re.sub(r"`(\w+)`", lambda field: words(field[1]), text)


def sentence(text: str) -> str:
    return text if text == "pH" else text[:1].upper() + text[1:]


def evenly(rows: list[Any]) -> tuple[list[int], str]:
    """The rows that a table has room for, and a note if that is not all."""
    if (count := len(rows)) <= MOST_ROWS:
        return list(range(count)), ""
    chosen = [round(k * (count - 1) / (MOST_ROWS - 1)) for k in range(MOST_ROWS)]
    return chosen, f"{MOST_ROWS} of its {count:,} rows, evenly spaced. The calculation uses all."


def _by_place(node: object, pointer: str) -> Iterator[tuple[str, Quantity]]:
    if isinstance(node, Quantity):
        yield pointer, node
    elif isinstance(node, Schema | list):
        for key, child in enumerate(node) if isinstance(node, list) else node:
            yield from _by_place(child, child_pointer(pointer, key))


class Listing(NamedTuple):
    """A table of inputs, as text."""

    title: str
    columns: list[str]
    rows: list[list[str | None]]
    note: str


class Part:
    """One place of a request."""

    def __init__(self, value: Any, place: Place, pointer: str = "") -> None:
        self.value, self.place, self.pointer = value, place, pointer

    def __getitem__(self, key: str | int) -> "Part":
        below = child_pointer(self.pointer, key)
        if isinstance(key, int):
            return Part(self.value[key], self.place.item(), below)
        return Part(self.value.get(key), self.place.field(self.value, key), below)

    def fields(self, *without: str) -> list[tuple[str, "Part"]]:
        given = (key for key, each in self.value.items() if each not in (None, [], {}))
        return [(key, self[key]) for key in given if key not in without]

    def items(self) -> list["Part"]:
        return [self[k] for k in range(len(self.value))]

    @property
    def is_leaf(self) -> bool:
        if isinstance(self.value, dict):
            return any(
                isinstance(self.value.get(key), str | float | int | dict) for key in _LEAF_KEYS
            )
        return not isinstance(self.value, list)

    @property
    def is_list_of_nested(self) -> bool:
        """Whether it lists objects that hold more than a row of a table could."""
        if not (isinstance(self.value, list) and self.value and isinstance(self.value[0], dict)):
            return False
        rows = (
            self[k]
            for k in range(min(len(self.value), _ROWS_LOOKED_AT))
            if isinstance(self.value[k], dict)
        )
        return any(not each.is_leaf for row in rows for _, each in row.fields())


class Inputs:
    """`tables` collects the lists that are too long for a phrase, unless all go in one phrase."""

    def __init__(
        self,
        request: Json,
        parsed: Schema | None = None,
        path: Trajectory | None = None,
        *,
        in_one_phrase: bool = False,
    ) -> None:
        self.root, self.path = Part(request, any_request()), path
        self.given = Units(request.get("units", "metric"))
        chosen = request.get("output_units") or {}
        self.units = Units(self.given.system, {k: unit_of(k, name) for k, name in chosen.items()})
        self.tables: list[Listing] = []
        self._most_in_a_phrase = MOST_ROWS if in_one_phrase else _ROWS_IN_A_PHRASE
        self._bound = {each.pointer: each for each in quantities_in(parsed)}
        self._kinds: dict[str, Kind] = {}
        if request.get("variables"):
            self._note_uses(self.root)

    def include(self, case: Schema, pointer: str) -> None:
        """A template's load case, whose quantities have the pointers of those that they follow."""
        self._bound.update(_by_place(case, pointer))

    def _note_uses(self, part: Part) -> None:
        if isinstance(part.value, dict):
            if isinstance(name := part.value.get("ref"), str) and part.place.kind:
                self._kinds.setdefault(name, part.place.kind)
            for _, each in part.fields("trajectory"):
                self._note_uses(each)
        elif isinstance(part.value, list):
            for each in part.items():
                self._note_uses(each)

    def amount(self, kind: Kind, si: float, *, difference: bool = False) -> str:
        unit = self.units[kind]
        value = si / unit.scale if difference else round(float(unit.from_si(si)), 15)
        return f"{figures(value)} {printed_unit(unit.name)}".strip().replace(" deg", "°")

    def depth(self, md: float) -> str:
        """A measured depth, with its vertical depth if that differs."""
        along = self.amount("depth", md)
        down = along if self.path is None else self.amount("depth", float(self.path.tvd(md)))
        return along if along == down else f"{along} MD ({down} TVD)"

    def _written(self, part: Part, kind: Kind) -> str:
        """In the report's unit, and as it was typed if that was in another."""
        difference = part.pointer.rpartition("/")[2] in DIFFERENCES
        si = self.given.read(kind, part.value, difference=difference)
        bound = self._bound.get(part.pointer)
        if bound and bound.measure.along_hole and not bound.vertical:
            return self.depth(si)
        text = self.amount(kind, si, difference=difference)
        if (
            isinstance(part.value, str)
            # A template writes out what it found, which nobody typed.
            and "/template/" not in part.pointer
            and unit_of(kind, split_quantity(part.value)[1]) != self.units[kind]
        ):
            return f"{text} ({printed_unit(part.value)})"
        return text

    def _leaf(self, part: Part) -> str:
        value, forms = part.value, [form for form, _ in part.place.forms]
        if isinstance(value, dict):
            return self._quantity(part)
        if value is None or isinstance(value, bool):
            return {None: "–", True: "yes", False: "no"}[value]
        if kind := part.place.kind or next((f["x-kind"] for f in forms if "x-kind" in f), None):
            return self._written(part, kind)
        if isinstance(value, str):
            is_choice = any(value in form.get("enum", [form.get("const")]) for form in forms)
            return words(value) if is_choice else value
        per = next((f" per {self.given[f['x-per']].name}" for f in forms if "x-per" in f), "")
        return (str(value) if part.pointer == "/seed" else figures(value)) + per

    def _quantity(self, part: Part) -> str:
        if "tvd" in part.value:
            return f"{self._leaf(part['tvd'])} TVD"
        if "fixed" in part.value:
            return f"{self._leaf(part['fixed'])}, without scatter"
        if "ref" in part.value:
            told = f"the variable “{part.value['ref']}”"
        else:
            known = part.pointer in self._bound
            rest = part.fields("distribution", *["nominal"] * known)
            told = ", ".join(f"{words(key)} {self._leaf(each)}" for key, each in rest)
            told = f"{part.value['distribution']}: {told}"
        if (bound := self._bound.get(part.pointer)) is None:
            return told if "ref" in part.value else f"[{told}]"
        along = bound.measure.along_hole and not bound.vertical
        nominal = float(bound.nominal)
        return (
            f"{self.depth(nominal) if along else self.amount(bound.measure.kind, nominal)} [{told}]"
        )

    def phrase(self, part: Part, title: str) -> str:
        """`title` says whose it is, for any table that it needs."""
        if part.is_leaf:
            return self._leaf(part)
        if part.value == {"type": "well"}:
            return "every load case and mode"
        if isinstance(part.value, dict):
            return ", ".join(self._member(key, each, title) for key, each in part.fields())
        if len(part.value) > self._most_in_a_phrase and isinstance(part.value[0], dict):
            if all(each.title != sentence(title) for each in self.tables):
                self.tables.append(self.table(part, title))
            return f"{len(part.value):,} rows: see “{sentence(title)}” among the inputs"
        chosen, note = evenly(part.value)
        return "; ".join(filter(None, [*(self.phrase(part[k], title) for k in chosen), note]))

    def _member(self, key: str, part: Part, title: str) -> str:
        text = self.phrase(part, f"{title}, {words(key)}")
        if key == "type":
            return text
        return f"{words(key)} {text}" if part.is_leaf else f"{words(key)} ({text})"

    def rows(self, part: Part, title: str, *without: str) -> list[tuple[str, str]]:
        """An object's fields, with a row of their own for the parts of any that is long."""
        found: list[tuple[str, str]] = []
        for key, each in part.fields(*without):
            found += self._rows(each, words(key), f"{title}: {words(key)}" if title else words(key))
        return [(sentence(label), text) for label, text in found]

    def _rows(self, part: Part, label: str, title: str) -> Iterator[tuple[str, str]]:
        if part.is_list_of_nested:
            for k, each in enumerate(part.items(), 1):
                name = each.value.get("name")
                own = f"“{name}”" if name else str(k)
                rest = Part(each.value | {"name": None}, each.place, each.pointer)
                one = label.removesuffix("s").replace("annuli", "annulus")
                yield from self._rows(rest, f"{one} {own}", f"{title} {own}")
        elif len(text := self.phrase(part, title)) > _LONGEST_PHRASE and not (
            part.is_leaf or isinstance(part.value, list)
        ):
            for key, each in part.fields():
                yield from self._rows(each, f"{label}, {words(key)}", f"{title}, {words(key)}")
        else:
            yield label, text

    def table(self, part: Part, title: str) -> Listing:
        """A list of objects, with a column for each of their fields."""
        chosen, note = evenly(part.value)
        rows = [part[k] for k in chosen]
        found = [dict(row.fields()) if isinstance(row.value, dict) else {"": row} for row in rows]
        keys = list(dict.fromkeys(key for row in found for key in row))

        cells = [
            [
                self.phrase(row[key], f"{title}, {words(key)}") if key in row else None
                for key in keys
            ]
            for row in found
        ]
        return Listing(sentence(title), [sentence(words(key)) for key in keys], cells, note)

    def variables(self) -> Iterator[tuple[str, str]]:
        """The named ones, each in the unit of the first field that uses it."""
        for name, part in self.root["variables"].fields() if self.root["variables"].value else ():
            if kind := self._kinds.get(name):
                part.place = part.place.measuring(kind)
            yield name, self._leaf(part).strip("[]")
