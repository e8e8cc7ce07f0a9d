"""The well document in a workbook that `well_sheets` wrote, and that may have been edited since."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.errors import InputError
from wellmargin.quantities.parsing import load_json
from wellmargin.quantities.units import Units, find_unit
from wellmargin.workbooks import field_units
from wellmargin.workbooks.cells import Percentage
from wellmargin.workbooks.field_units import Place
from wellmargin.workbooks.well_sheets import JSON, KEY, PARENT, TITLE, is_numeral, units_of

Rows = Sequence[Sequence[Any]]
_Numbered = list[tuple[int, Sequence[Any]]]
_PATH = re.compile(r"[a-z_]+(/(\*|[\w .-]+))*")
_HEADING = re.compile(r"([^()]+)(?:\((.*)\))?")


@dataclass(frozen=True)
class _Cell:
    """A value whose unit is settled once its place in the document is known."""

    value: str | float
    unit: str
    where: str


def _filled(rows: Rows) -> _Numbered:
    return [(n, row) for n, row in enumerate(rows, 1) if any(str(cell).strip() for cell in row)]


def _from_title(rows: Rows) -> tuple[str, _Numbered]:
    """The sheet's title and the rows below it. Whatever a person put above it is no data."""
    filled = _filled(rows)
    for place, (_, row) in enumerate(filled[:20]):
        title, *others = (str(cell).strip() for cell in row if str(cell).strip())
        if title == TITLE or (not others and _PATH.fullmatch(title)):
            return title, filled[place + 1 :]
    return "", filled


def is_well_workbook(sheets: Mapping[str, Rows]) -> bool:
    return any(TITLE in row for rows in sheets.values() for row in rows[:20])


def read_well_workbook(sheets: Mapping[str, Rows]) -> tuple[Json, list[Diagnostic]]:
    """The document, and a warning for each sheet that is no part of it. Raises InputError."""
    document: Json = {}
    # For each table's path, its rows by their keys.
    keyed: dict[str, dict[str, Json]] = {}
    warnings = []
    titled = [(name, *_from_title(rows)) for name, rows in sheets.items()]
    for name, title, rows in sorted(titled, key=lambda t: (t[1] != TITLE, t[1].count("*"))):
        if title == TITLE:
            warnings += _read_fields(name, rows, document)
        elif title in keyed:
            raise _fault(f"sheet {name!r}", f"another sheet already holds {title}")
        elif title and rows:
            keyed[title] = _read_table(name, title, rows, document, keyed)
        elif rows:
            warnings.append(
                critical(
                    "table_left_out",
                    f"The sheet {name!r} has no path as its title, and was left out.",
                )
            )
    system = document.get("units")
    units = units_of({"units": system.value if isinstance(system, _Cell) else system})
    settled: Json = _settled(document, field_units.root(), units)
    return settled, warnings


def _fault(where: str, detail: str) -> InputError:
    return InputError("", f"{where}: {detail}")


def _read_fields(name: str, rows: _Numbered, document: Json) -> list[Diagnostic]:
    """The values that are in no list. Returns a warning if there is anything beside them."""
    top = next((k for k, (_, row) in enumerate(rows) if "Field" in row and "Value" in row), None)
    if top is None:
        raise _fault(f"sheet {name!r}", "it needs the headings Field and Value")
    field, value = (rows[top][1].index(each) for each in ("Field", "Value"))
    for number, row in rows[top + 1 :]:
        _put(document, str(row[field]), row[value], f"sheet {name!r}, row {number}")
    beside = (c for _, row in rows[top:] for k, c in enumerate(row) if k not in (field, value))
    if any(cell != "" for cell in beside):
        return [
            critical(
                "column_left_out",
                f"On the sheet {name!r}, only the columns Field and Value were read.",
            )
        ]
    return []


def _read_table(
    name: str,
    path: str,
    rows: _Numbered,
    document: Json,
    keyed: dict[str, dict[str, Json]],
) -> dict[str, Json]:
    (_, written), *body = rows
    headings, own = [str(each).strip() for each in written], dict[str, Json]()
    above, _, below = path.rpartition("/*/")
    for number, row in body:
        where, item = f"sheet {name!r}, row {number}", dict[str, Any]()
        links = {PARENT: "", KEY: ""}
        for heading, value in zip(headings, row, strict=True):
            if heading in links:
                links[heading] = str(value).strip()
            else:
                _put(item, heading, value, where)
        if (parent := keyed.get(above, {}).get(links[PARENT]) if above else document) is None:
            raise _fault(where, f"{PARENT!r} is {links[PARENT]!r}, which is no {KEY} of {above}")
        if links[KEY] and own.setdefault(links[KEY], item) is not item:
            raise _fault(where, f"{KEY} {links[KEY]!r} is used twice")
        owner, key = _owner(parent, below, where)
        if not isinstance(siblings := owner.setdefault(key, []), list):
            raise _fault(where, f"{below} is also given in a cell")
        siblings.append(item)
    return own


def _owner(item: Json, path: str, where: str) -> tuple[Json, str]:
    *steps, last = (each.strip() for each in path.split("/"))
    if len(steps) > limits.NESTING:
        raise _fault(where, f"a path may have {limits.NESTING} steps")
    for step in steps:
        if not isinstance(item := item.setdefault(step, {}), dict):
            raise _fault(where, f"{step} has both a value and parts")
    return item, last


def _put(item: Json, heading: str, value: Any, where: str) -> None:
    if (value := value.strip() if isinstance(value, str) else value) == "":
        return
    if not (parts := _HEADING.fullmatch(heading.strip())):
        raise _fault(where, f"{str(value)[:40]!r} has no field as its heading")
    owner, key = _owner(item, parts[1], where)
    if key in owner:
        raise _fault(where, f"{parts[1].strip()} is given twice")
    owner[key] = _Cell(value, (parts[2] or "").strip(), where)


def _settled(node: Any, place: Place, units: Units, depth: int = 0) -> Any:
    if depth > 2 * limits.NESTING:
        raise InputError("", f"nested more than {limits.NESTING} levels deep")
    if isinstance(node, list):
        return [_settled(each, place.item(), units, depth + 1) for each in node]
    if isinstance(node, dict):
        tags = {key: each.value for key, each in node.items() if isinstance(each, _Cell)}
        return {
            k: _settled(each, place.field(tags, k), units, depth + 1) for k, each in node.items()
        }
    return _value(node, place, units)


def _value(cell: _Cell, place: Place, units: Units) -> Any:
    """A number is in the unit of its heading, whatever system the document now names."""
    value, kind = cell.value, place.kind
    if cell.unit == JSON and isinstance(value, str):
        try:
            return load_json(value)
        except InputError as error:
            raise _fault(cell.where, error.faults[0]["detail"]) from None
    if isinstance(value, str) and kind and is_numeral(value):
        value = float(value)
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Percentage):
        is_in_percent = kind == "percent" or cell.unit == "%"
        value = float(value) if is_in_percent else float(f"{value / 100:.15g}")
    value = int(value) if float(value).is_integer() else value
    if cell.unit in ("", JSON) or (kind and find_unit(kind, cell.unit) == units[kind]):
        return value
    return f"{value!r} {cell.unit}"
