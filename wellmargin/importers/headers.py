"""Recognises a table's columns by their usual names, and separates out their units."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from wellmargin.errors import InputError
from wellmargin.importers.numbers import AS_ASCII
from wellmargin.importers.sources import Cell

_BRACKETED = re.compile(r"[(\[{<]([^)\]}>]*)[)\]}>]")
_WORD = re.compile(r"[(\[][^)\]]*[)\]]|\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


class Span(NamedTuple):
    """A heading, and where in its line it stands."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Field:
    """A column that an import looks for. Names are in order of preference, without spaces."""

    name: str
    names: tuple[str, ...]
    required: bool = False
    numeric: bool = True


@dataclass
class Column:
    index: int
    heading: str
    unit: str


def plain_name(text: str) -> str:
    """Only its letters and digits, in lower case, so that spellings of a heading compare equal."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).casefold())


def _readings(heading: str) -> list[tuple[str, str]]:
    """Each way to take a heading as a name and a unit, such as `MD (m)`, `MD_m` or `MD, m`."""
    if bracketed := _BRACKETED.findall(heading):
        return [(plain_name(_BRACKETED.sub("", heading)), bracketed[-1].strip())]
    splits = [
        (plain_name(heading[: m.start()]), heading[m.end() :])
        for m in re.finditer(r"[\s_,./:]+", heading)
    ]
    return [(plain_name(heading), "°" if "°" in heading else ""), *reversed(splits)]


def match_columns(
    headings: Sequence[Cell],
    fields: Sequence[Field],
    chosen: Mapping[str, str],
    is_unit: Callable[[str], bool],
) -> dict[str, Column] | None:
    """The columns of a header row, or None if it lacks a required one."""
    texts = [" ".join(str(cell).translate(AS_ASCII).split()) for cell in headings]
    readings = [
        [(n, u) for n, u in _readings(text) if not u or is_unit(u) or _BRACKETED.search(text)]
        for text in texts
    ]
    candidates: dict[str, list[tuple[int, Column]]] = {}
    for field in fields:
        for index, text in enumerate(texts):
            if field.name in chosen:
                if text and plain_name(chosen[field.name]) in (
                    plain_name(text),
                    readings[index][0][0],
                ):
                    unit = next((unit for _, unit in readings[index] if unit), "")
                    candidates.setdefault(field.name, []).append((0, Column(index, text, unit)))
            elif hit := next(((n, u) for n, u in readings[index] if n in field.names), None):
                candidates.setdefault(field.name, []).append(
                    (field.names.index(hit[0]), Column(index, text, hit[1]))
                )
    needed = [field.name for field in fields if field.required or field.name in chosen]
    if not candidates or any(name not in candidates for name in needed):
        return None
    columns = {}
    for name, found in candidates.items():
        best = [column for rank, column in found if rank == min(rank for rank, _ in found)]
        if len(best) > 1:
            listed = " and ".join(repr(column.heading) for column in best)
            raise InputError(
                "/query/column", f"{listed} could each be {name}; set column={name}:HEADING"
            )
        columns[name] = best[0]
    return columns


def stacked(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[Cell]:
    """A header written over two rows."""
    return [f"{above} {below}".strip() for above, below in zip_longest(upper, lower, fillvalue="")]


def heading_spans(
    line: str, fields: Sequence[Field], is_unit: Callable[[str], bool]
) -> list[list[Span]]:
    """The ways to split a header that is laid out with spaces: at wide gaps, or word by word."""
    known = {name for field in fields for name in field.names}
    line = re.sub(r"^(\s*)[#~!]", r"\1 ", line)
    merged: list[Span] = []
    for word in _WORD.finditer(line):
        for back in (2, 1):
            if len(merged) >= back and word.start() - merged[-1].end <= 1:
                start = merged[-back].start
                phrase = line[start : word.end()]
                belongs = back == 1 and (
                    word[0][0] in "([" or (is_unit(word[0]) and plain_name(word[0]) not in known)
                )
                if belongs or (plain_name(phrase) in known and "  " not in phrase):
                    merged[-back:] = [Span(start, word.end(), phrase)]
                    break
        else:
            merged.append(Span(word.start(), word.end(), word[0]))
    return [[Span(m.start(), m.end(), m[0]) for m in _PHRASE.finditer(line)], merged]


def cells_under(line: str, header: list[Span]) -> list[Cell]:
    """A line's words in the header's columns: in order if they are as many, else by position."""
    for pattern in (_WORD, _PHRASE):
        words = list(pattern.finditer(line))
        if len(words) == len(header):
            return [word[0] for word in words]
    cells = [""] * len(header)
    for word in _WORD.finditer(line):
        gaps = [max(start - word.end(), word.start() - end) for start, end, _ in header]
        nearest = gaps.index(min(gaps))
        cells[nearest] = f"{cells[nearest]}  {word[0]}".strip()
    return list(cells)
