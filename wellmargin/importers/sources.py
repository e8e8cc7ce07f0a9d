"""A file's bytes as rows of cells, in each way that it might be laid out."""

import codecs
import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wellmargin.errors import InputError
from wellmargin.importers import workbook

Cell = str | float
MOST_UNPACKED_BYTES = 100 * 2**20
MOST_ROWS = 200_000
_WORKBOOK_SECONDS = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class Row(NamedTuple):
    # In the file, counted from one.
    number: int
    cells: list[Cell]


@dataclass
class Layout:
    """One reading of a file."""

    format: str
    rows: list[Row]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # For text laid out with spaces: the lines, which are split once the header is known.
    lines: dict[int, str] = field(default_factory=dict)


def layouts_of(data: bytes, encoding: str | None) -> Iterator[Layout]:
    """Each sheet of a workbook; or text by each delimiter that it holds, then by fixed widths."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _sheets(data)
        return
    text, encoding = decode(data, encoding)
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text.translate(_INVISIBLE))
    if len(lines) > MOST_ROWS:
        raise InputError("", f"the file may have {MOST_ROWS:,} rows")
    for name, delimiter in _DELIMITERS.items():
        if delimiter in text:
            yield Layout("delimited", list(_delimited(lines, delimiter)), None, encoding, name)
    by_number = {number: line.expandtabs() for number, line in enumerate(lines, 1)}
    yield Layout(
        "fixed_width",
        [Row(n, [line.strip()]) for n, line in by_number.items()],
        None,
        encoding,
        lines=by_number,
    )


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding: the one given, a byte-order mark's, or the first that fits."""
    named = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if named is None and b"\0" in (start := data[:2000].rstrip(b"\0")):
        named = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # Numbers read alike in every legacy code page, so a wrong guess can only garble names.
    for each in [named] if named else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(each).rstrip("\0")
        except (ValueError, LookupError):
            continue
        if "\0" not in text:
            return text, each
    raise InputError(
        "/query/encoding", "the file is not a workbook, or text in a known encoding; set encoding"
    )


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    """A quoted cell may span lines. One whose quote never closes must not swallow the rest."""
    start = 0
    while start < len(lines):
        following = (lines[k] + "\n" for k in range(start, min(start + 50, len(lines))))
        reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells, used = next(reader), reader.line_num
        except csv.Error:
            cells, used = [cell.strip(' "') for cell in lines[start].split(delimiter)], 1
        yield Row(start + 1, [cell.strip() for cell in cells])
        start += used


def _sheets(data: bytes) -> Iterator[Layout]:
    unreadable = InputError(
        "", f"the workbook is damaged or protected, or has over {workbook.MOST_CELLS:,} cells"
    )
    zipped = data.startswith(b"PK")
    try:
        if zipped:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MOST_UNPACKED_BYTES:
                raise InputError(
                    "", f"the workbook may unpack to {MOST_UNPACKED_BYTES // 2**20} MiB"
                )
        command = [sys.executable, "-P", workbook.__file__]
        read = subprocess.run(
            command, input=data, capture_output=True, timeout=_WORKBOOK_SECONDS, check=True
        )
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError, subprocess.SubprocessError):
        raise unreadable from None
    for name, rows in json.loads(read.stdout).items():
        numbered = [
            Row(number, [_cell(value) for value in row]) for number, row in enumerate(rows, 1)
        ]
        yield Layout("xlsx" if zipped else "xls", numbered, sheet=name)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).translate(_INVISIBLE).strip()
