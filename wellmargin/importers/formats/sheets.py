"""The sheets of an Excel or OpenDocument workbook."""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats import workbook
from wellmargin.importers.formats.layout import Cell, Layout, Row
from wellmargin.importers.formats.text import cleaned
from wellmargin.workbooks.cells import Percentage

Sheets = dict[str, list[list[Any]]]
_SECONDS = 20


def read_sheets(data: bytes) -> Sheets:
    """Each sheet's rows, as they are stored. Raises InputError."""
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > (most := limits.UNPACKED_WORKBOOK_BYTES):
                raise InputError("", f"the workbook may unpack to {most // 2**20} MiB")
        command = [sys.executable, "-P", workbook.__file__]
        read = subprocess.run(
            command, input=data, capture_output=True, timeout=_SECONDS, check=True
        )
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError, subprocess.SubprocessError):
        raise InputError(
            "", f"the workbook is damaged or protected, or has over {workbook.MOST_CELLS:,} cells"
        ) from None
    return dict(json.loads(read.stdout, object_hook=lambda cell: Percentage(cell["percent"])))


def sheet_layouts(sheets: Sheets, format_name: str) -> list[Layout]:
    return [Layout(format_name, partial(_rows, rows), sheet=name) for name, rows in sheets.items()]


def _rows(rows: list[list[Any]]) -> Iterator[Row]:
    return (Row(number, [_cell(value) for value in row]) for number, row in enumerate(rows, 1))


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return cleaned(str(value)).strip()
