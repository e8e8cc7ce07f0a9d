"""Sheets as an xlsx file in which text is never a formula, a link or a number."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import xlsxwriter

from wellmargin import limits
from wellmargin.errors import InputError

Value = str | float | bool | None
_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31


@dataclass
class Sheet:
    name: str
    # Stands alone in the first row.
    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Value]]


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to come back the same."""

    def __format__(self, _specification: str) -> str:
        return float.__repr__(self)


def _unique(name: str, taken: set[str]) -> str:
    base = re.sub(r"[^\w ()-]+", " ", name).strip()[: _LONGEST_NAME - 5] or "Sheet"
    names = (base if k == 1 else f"{base} {k}" for k in range(1, len(taken) + 3))
    taken.add((found := next(each for each in names if each.lower() not in taken)).lower())
    return found


def workbook_of(sheets: Iterable[Sheet]) -> bytes:
    """Made in memory, so that a process that is stopped leaves no files. Raises InputError."""
    content, taken, cells = io.BytesIO(), {"history"}, 0
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        # A spreadsheet would otherwise take such a cell for a formula once it is edited.
        as_text = book.add_format({"quote_prefix": True})
        for sheet in sheets:
            page = book.add_worksheet(_unique(sheet.name, taken))
            page.freeze_panes(2, 0)
            for place, heading in enumerate(sheet.headings):
                page.set_column(place, place, min(max(len(heading) + 2, 14), 50))
            lines: Iterable[Sequence[Value]] = (
                r for part in ([[sheet.title], sheet.headings], sheet.rows) for r in part
            )
            for number, row in enumerate(lines):
                if (cells := cells + len(row)) > limits.WRITTEN_CELLS:
                    raise InputError(
                        "",
                        f"a workbook may have {limits.WRITTEN_CELLS:,} cells; a table's CSV has "
                        "no such limit",
                    )
                for place, value in enumerate(row):
                    if isinstance(value, str):
                        if len(value) > _LONGEST_TEXT:
                            raise InputError("", f"a cell may have {_LONGEST_TEXT:,} characters")
                        page.write_string(number, place, value, bold if number < 2 else as_text)
                    elif isinstance(value, bool):
                        page.write_boolean(number, place, value)
                    elif value is not None and math.isfinite(value):
                        page.write_number(number, place, _Exact(value))
    return content.getvalue()
