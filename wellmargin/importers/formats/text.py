"""Text as rows of cells, in each way that it might be laid out."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Cell, Layout, Row, lazily, require_few_rows
from wellmargin.importers.questions import question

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
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")
_PIECE_BYTES = 2**20
_NOT_TEXT = "the file is not a workbook, or text in a known encoding without NUL bytes"


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zeros of UTF-16 give away."""
    named = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if named is None and 8 * (start := start[:2000].rstrip(b"\0")).count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return named


def _encodings(start: bytes, given: str | None) -> list[str]:
    """Those to try: the one given, a byte-order mark's, or else each of the usual ones."""
    marked = marked_encoding(start)
    if given and not (marked and marked.startswith(given)):
        return [given]
    # Numbers read alike in every legacy code page, so a wrong guess can only garble names.
    return [marked] if marked else ["utf-8", "cp1252", "latin-1"]


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text of a document, such as a request, and its encoding."""
    for tried in _encodings(data, encoding):
        with suppress(ValueError, LookupError):
            if "\0" not in (text := data.decode(tried).rstrip("\0")):
                return text, tried
    raise question("encoding", _NOT_TEXT)


def read_lines(content: IO[bytes], encoding: str | None) -> tuple[list[str], str]:
    """Return the lines of a table, and their encoding."""
    content.seek(0)
    for tried in _encodings(content.read(2_000), encoding):
        with suppress(UnicodeError, LookupError):
            lines = _lines(content, codecs.getincrementaldecoder(tried)())
            if not any("\0" in line for line in lines):
                return lines, tried
    raise question("encoding", _NOT_TEXT)


def _lines(content: IO[bytes], decoder: codecs.IncrementalDecoder) -> list[str]:
    """Decode a piece at a time, so that the whole text is never held twice."""
    content.seek(0)
    lines, rest = list[str](), ""
    while piece := content.read(_PIECE_BYTES):
        text = rest + decoder.decode(piece)
        # The line feed after a carriage return may be in the next piece.
        end = max(len(text.rstrip("\r")), len(text) - 2)
        *whole, rest = _LINE_END.split(text[:end])
        rest += text[end:]
        lines += map(cleaned, whole)
        require_few_rows(len(lines) - 1)
        if len(rest.rstrip("\0")) > _PIECE_BYTES:
            raise InputError("", f"a line of a table may have {_PIECE_BYTES:,} characters")
    return lines + _LINE_END.split(cleaned(rest + decoder.decode(b"", True)).rstrip("\0"))


def cleaned(text: str) -> str:
    """Without invisible marks, and with one spelling of each accented letter."""
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def text_layouts(lines: list[str], encoding: str) -> list[Layout]:
    """By each delimiter that the text holds, and then by its spaces."""

    def whole() -> Iterator[Row]:
        spaced = lazily(lambda line: [line.expandtabs().rstrip()])
        return (Row(number, spaced(line)) for number, line in enumerate(lines, 1))

    layouts = [
        Layout("delimited", partial(_delimited, lines, mark), encoding=encoding, delimiter=name)
        for name, mark in _DELIMITERS.items()
        if any(mark in line for line in lines)
    ]
    return [*layouts, Layout("fixed_width", whole, encoding=encoding)]


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    """A quoted cell may span lines. One whose quote never closes must not swallow the rest."""

    def split(text: str) -> list[Cell]:
        return [cell.strip() for cell in _record(text.split("\n"), delimiter)[0]]

    start, cells_of = 0, lazily(split)
    while start < len(lines):
        used = 1
        if '"' in lines[start]:
            used = _record(lines[start : start + _LINES_IN_A_CELL], delimiter)[1]
        yield Row(start + 1, cells_of("\n".join(lines[start : start + used])))
        start += used


def _record(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the row that starts these lines, and how many lines it takes."""
    cells = lines[0].split(delimiter, 4 * limits.FILE_COLUMNS)
    if '"' not in lines[0]:
        return cells, 1
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [cell.strip(' "') for cell in cells], 1
