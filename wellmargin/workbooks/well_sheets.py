"""A well document as a workbook that can be edited, and that loses nothing.

Each list of objects is a table, on a sheet whose title is the list's path. A column's heading is
the path from a row's object to a value, and its unit. What no cell could hold exactly is JSON.
"""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.quantities.units import Units, UnitSystem
from wellmargin.workbooks import field_units
from wellmargin.workbooks.field_units import Place
from wellmargin.workbooks.writer import Sheet, Value, workbook_of

TITLE = "wellmargin well document, layout 1"
KEY, PARENT, JSON = "#", "Part of #", "JSON"
MOST_SHEETS = 200
_PLAIN_KEY = re.compile(r"\w(?:[\w .-]{0,200}\w)?")
# Spreadsheets trim or unescape these.
_FRAGILE = re.compile(r"_x[0-9A-Fa-f]{4}_|^\s|\s$|^$")


@dataclass
class _Table:
    rows: list[dict[str, Value]] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)


def _is_object(value: Any) -> bool:
    """One whose keys can stand in a heading."""
    return (
        isinstance(value, dict)
        and bool(value)
        and all(
            isinstance(k, str) and _PLAIN_KEY.fullmatch(k) and not _FRAGILE.search(k) for k in value
        )
    )


def _fits_a_cell(value: Any, place: Place) -> bool:
    if isinstance(value, str):
        # As a quantity, text that is only a number would be read back as that number.
        return (
            value.isprintable()
            and not _FRAGILE.search(value)
            and not (place.kind and is_numeral(value))
        )
    return isinstance(value, int | float) and abs(value) < 2**53 and math.isfinite(value)


def is_numeral(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]{1,20})?([eE][-+]?[0-9]{1,2})?", text))


class _Flattener:
    def __init__(self, units: Units) -> None:
        self._units = units
        # By path; the document itself is the one row of "".
        self.tables: dict[str, _Table] = {}

    def add_row(self, path: str, item: Json, place: Place, parent: str) -> None:
        table = self.tables.setdefault(path, _Table())
        if len(self.tables) > MOST_SHEETS or path.count("/") > limits.NESTING:
            raise InputError("", f"a well's workbook may have {MOST_SHEETS} sheets")
        row: dict[str, Value] = {PARENT: parent} if parent else {}
        table.rows.append(row)
        key = ""
        for steps, value, own in self._leaves(item, place, ()):
            name = "/".join(steps)
            if isinstance(value, list) and value and all(map(_is_object, value)):
                if path and not key:
                    row[KEY] = key = self._key(table, item, parent)
                for each in value:
                    self.add_row(f"{path}/*/{name}" if path else name, each, own.item(), key)
            elif _fits_a_cell(value, own):
                unit = self._units[own.kind].name if own.kind else ""
                row[f"{name} ({unit})" if unit else name] = value
            else:
                row[f"{name} ({JSON})"] = _as_json(value)

    def _leaves(
        self, item: Json, place: Place, steps: tuple[str, ...]
    ) -> Iterator[tuple[tuple[str, ...], Any, Place]]:
        for key, value in item.items():
            if _is_object(value) and len(steps) < limits.NESTING:
                yield from self._leaves(value, place.field(item, key), (*steps, key))
            else:
                yield (*steps, key), value, place.field(item, key)

    @staticmethod
    def _key(table: _Table, item: Json, parent: str) -> str:
        """What other tables call this row: its name if it has one, so that a person can follow."""
        name = re.sub(r"[\W_]+", " ", str(item.get("name", ""))).strip()[:60] or "row"
        key = f"{parent}: {name}" if parent else name
        table.keys.add(key := f"{key} [{len(table.rows)}]" if key.lower() in table.keys else key)
        table.keys.add(key.lower())
        return key


def _as_json(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False).replace("_x", "\\u005fx")
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError("", f"the document is not JSON: {error}") from None


def units_of(document: Json) -> Units:
    if document.get("units") not in get_args(UnitSystem):
        raise InputError("/units", "must be field or metric")
    return Units(document["units"])


def well_workbook(document: Any) -> bytes:
    """The well need not be whole, so that what it lacks can be entered in the workbook."""
    if not (_is_object(document) and isinstance(document.get("well"), dict)):
        raise InputError("/well", "expected a request with units and a well")
    flat = _Flattener(units_of(document))
    flat.add_row("", document, field_units.root(), "")
    sheets = [Sheet("Well", TITLE, ["Field", "Value"], flat.tables.pop("").rows[0].items())]
    cells = 0
    for path, table in flat.tables.items():
        used = dict.fromkeys(heading for row in table.rows for heading in row)
        headings = sorted(used, key=lambda each: (each != PARENT, each != KEY))
        cells += len(headings) * len(table.rows)
        if len(headings) > limits.FILE_COLUMNS or cells > limits.WRITTEN_CELLS:
            detail = (
                f"a well's workbook may have {limits.WRITTEN_CELLS:,} cells, in "
                f"{limits.FILE_COLUMNS} columns"
            )
            raise InputError("", detail)
        rows = [[row.get(each) for each in headings] for row in table.rows]
        sheets.append(
            Sheet(path.rpartition("/")[2].replace("_", " ").capitalize(), path, headings, rows)
        )
    return workbook_of(sheets)
