"""Text as rows of cells, in each way that it might be laid out."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator
from functools import partial

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Layout, Row, require_few_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\x0c"))
_LINES_IN_A_CELL = 50


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zeros of UTF-16 give away."""
    named = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if named is None and 8 * (start := start[:2000].rstrip(b"\0")).count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return named


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding: the one given, a byte-order mark's, or the first that fits."""
    named = encoding or marked_encoding(data)
    # Numbers read alike in every legacy code page, so a wrong guess can only garble names.
    for each in [named] if named else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(each).rstrip("\0")
        except (ValueError, LookupError):
            continue
        if "\0" not in text:
            return text, each
    raise InputError(
        "/query/encoding",
        "the file is not a workbook, or text in a known encoding without NUL bytes; set encoding",
    )


def cleaned(text: str) -> str:
    """Without invisible marks, and with one spelling of each accented letter."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def lines_of(text: str) -> list[str]:
    lines = re.split(r"\r\r\n|\r\n|\r|\n", cleaned(text), maxsplit=limits.FILE_ROWS + 1)
    require_few_rows(len(lines) - 1)
    return lines


def text_layouts(lines: list[str], encoding: str) -> list[Layout]:
    """By each delimiter that the text holds, and then by its spaces."""

    def whole() -> Iterator[Row]:
        return (Row(n, [line.expandtabs().rstrip()]) for n, line in enumerate(lines, 1))

    layouts = [
        Layout("delimited", partial(_delimited, lines, mark), encoding=encoding, delimiter=name)
        for name, mark in _DELIMITERS.items()
        if any(mark in line for line in lines)
    ]
    return [*layouts, Layout("fixed_width", whole, encoding=encoding)]


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    """A quoted cell may span lines. One whose quote never closes must not swallow the rest."""
    start = 0
    while start < len(lines):
        cells, used = lines[start].split(delimiter, 4 * limits.FILE_COLUMNS), 1
        if '"' in lines[start]:
            following = (line + "\n" for line in lines[start : start + _LINES_IN_A_CELL])
            reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                cells, used = next(reader), reader.line_num
            except csv.Error:
                cells = [cell.strip(' "') for cell in cells]
        yield Row(start + 1, [cell.strip() for cell in cells])
        start += used
