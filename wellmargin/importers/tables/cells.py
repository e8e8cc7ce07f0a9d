"""Tells numbers from text, and splits a line that is laid out with spaces into cells."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from wellmargin.importers.formats.layout import Cell, Row
from wellmargin.importers.tables.headings import only_modifies, plain_name
from wellmargin.importers.tables.numbers import split_number
from wellmargin.workbooks.cells import Percentage

_WORD = re.compile(r"[(\[][^)\]]{0,40}[)\]]|\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
# Ways to take several words as one: `9 5/8`, `12.5 N`, and the bearing `N 55 E`.
_SUFFIXED = re.compile(r"[0-9]{1,2} [0-9]{1,2}/[0-9]\S*|[0-9.,]{1,20} [NSEW]\b|\S+")
_BEARING = re.compile(r"\b[NS] ?[0-9.°']{1,12} ?[EW]\b|\S+")
_DIRECTION = re.compile("dir|az|bear", re.IGNORECASE)
# A last column under such a heading is mostly empty.
_REMARKS = re.compile("comment|remark|note|annotation|description", re.IGNORECASE)
_AFTER_NUMBER = re.compile(r"(?:-?\s*[0-9]{0,2}/[0-9]{1,2})?\s*(.*)", re.DOTALL)
_PLAIN = re.compile(r"[-+]?[0-9][0-9.,]*")
_ABOUT_A_NUMBER = re.compile(
    r"(?:[<>≤≥=~≈±*?$(\[+/ -]|(?:ca?|approx|approximately|about|around|est|circa|over|under|above"
    r"|below|before|after|up to|at (?:least|most)|(?:less|more) than|min|max)\b[. ]*){0,6}"
    r"[.,]?[0-9]",
    re.IGNORECASE,
)


class Span(NamedTuple):
    """A heading, and where in its line it stands."""

    start: int
    end: int
    text: str


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, with nothing after it but a unit."""
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):
        return True
    if (parts := split_number(cell)) is None or re.match(r"[,;|]|.*[,;|][-0-9]", parts[1]):
        return False
    rest = _AFTER_NUMBER.sub(r"\1", parts[1], 1)
    return (
        not rest or bool(only_modifies(rest)) or bool(re.fullmatch(r"°[0-9.,'\"′″ ]*|[NSEW]", rest))
    )


def is_about_a_number(cell: Cell) -> bool:
    """Whether a cell gives a number that is bounded, rough or annotated, as `<12` or `12 est.`."""
    return isinstance(cell, str) and bool(_ABOUT_A_NUMBER.match(cell))


def is_blank(row: Row) -> bool:
    """Empty, or only a ruled line."""
    return all(isinstance(cell, str) and not cell.strip("-=_+*#|: \u00a0") for cell in row.cells)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    # A well's number may have 14 digits.
    digits = 15 if cell.is_integer() else 12
    return f"{cell:.{digits}g}{'%' * isinstance(cell, Percentage)}"


def line_of(row: Row) -> str:
    return "  ".join(as_text(cell) for cell in row.cells if cell != "").strip()


def heading_spans(line: str, known: Container[str]) -> list[list[Span]]:
    """The ways to split a header that is laid out with spaces: at wide gaps, or word by word."""
    line = re.sub(r"^\s*(?:[#~!%]|--|//)", lambda mark: " " * len(mark[0]), line)
    merged: list[Span] = []
    for word in _WORD.finditer(line):
        modifies = only_modifies(word[0]) and plain_name(word[0]) not in known
        for back in (2, 1):
            if len(merged) >= back and word.start() - merged[-1].end <= 1:
                start = merged[-back].start
                phrase = line[start : word.end()]
                belongs = back == 1 and (word[0][0] in "([" or modifies)
                if belongs or (plain_name(phrase) in known and "  " not in phrase):
                    merged[-back:] = [Span(start, word.end(), phrase)]
                    break
        else:
            merged.append(Span(word.start(), word.end(), word[0]))
    ways = [[Span(m.start(), m.end(), m[0]) for m in _PHRASE.finditer(line)], merged]
    return [way for k, way in enumerate(ways) if way and way not in ways[:k]]


def cells_in_order(line: str, header: Sequence[Span]) -> list[Cell] | None:
    """A line's words, if they can be counted off against the headings."""
    for pattern in (_PHRASE, _WORD, _BEARING, _SUFFIXED):
        if len(words := pattern.findall(line)) == len(header):
            # `1.0 N 2.0 E` is two offsets, unless that N stands under a direction.
            joined = (span for span, word in zip(header, words, strict=True) if " " in word)
            if pattern is not _BEARING or all(_DIRECTION.search(span.text) for span in joined):
                return words
    words, count = line.split(), len(header) - bool(_REMARKS.search(header[-1].text))
    if len(words) >= count > 0 and all(map(_PLAIN.fullmatch, words[:count])):
        return [*words[:count], " ".join(words[count:])]
    return None


def cells_under(line: str, header: Sequence[Span]) -> list[Cell]:
    """A line's words in the header's columns: in order if they are as many, else by position."""
    if counted := cells_in_order(line := line[:2_000], header):
        return counted
    cells = [""] * len(header)
    for word in _WORD.finditer(line):
        gaps = [max(start - word.end(), word.start() - end) for start, end, _ in header]
        nearest = gaps.index(min(gaps))
        # Two numbers in one column must not pass for one with grouped thousands.
        gap = "  " if _PLAIN.fullmatch(word[0]) else " "
        cells[nearest] = f"{cells[nearest]}{gap}{word[0]}".strip()
    return list(cells)
