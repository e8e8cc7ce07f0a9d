"""Numbers as people write them: decimal points or commas, grouped thousands, and fractions."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Cell
from wellmargin.importers.options import Decimal
from wellmargin.importers.questions import question
from wellmargin.workbooks.cells import Percentage

# The minus sign, the full-width forms of East Asian keyboards, and fraction signs.
AS_ASCII: dict[int, int | str] = {
    ord("−"): ord("-"),
    ord("⁄"): ord("/"),
    **{code + 0xFEE0: code for code in range(0x21, 0x7F)},
    **{
        ord(each): " " + unicodedata.normalize("NFKC", each).replace("⁄", "/") for each in "½¼¾⅛⅜⅝⅞"
    },
}
_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"(?P<number>[-+]?[.,]?[0-9](?:[0-9.,]|[{_SPACES}](?=[0-9]{{3}}(?![0-9/])))*(?:[eE][-+]?[0-9]+)?)\s*(?P<rest>.*)",
    re.DOTALL,
)
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")
_FRACTION = re.compile(r"-?\s*([0-9]{0,2})/([1-9][0-9]?)(?![0-9/])\s*(.*)")
CURRENCY_SIGNS = "$€£¥"
# What loggers and spreadsheets write where there is no value.
_NULL_NUMBERS = (-999.25, -999.0, -999.99, -9999.0, -9999.25, -99999.0)
_NULL_WORDS = re.compile(r"#?n/?a|n\.a\.?|nan|null|none|nil|[-–—]{1,3}", re.IGNORECASE)
_LONGEST = 200
_INTERVAL = re.compile(
    r"(surf(?:ace)?|[0-9][0-9.,' ]*(?:m|ft)?) ?(?:[-–—]|to|\.\.) ?([0-9][^/–—-]*)", re.IGNORECASE
)
# A log repeats a few thousand values millions of times.
_REMEMBERED = 2**14


class Number(NamedTuple):
    value: float
    # As written after it; empty if there is none.
    unit: str


def _form(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+"
    return re.compile(rf"[-+]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?")


_FORMS: dict[Decimal, re.Pattern[str]] = {"point": _form(".", ","), "comma": _form(",", ".")}


def split_number(text: str) -> tuple[str, str] | None:
    """The digits at the start of a cell, after any currency sign, and whatever follows them."""
    if _PLAIN.fullmatch(text):
        return text, ""
    bare = text[:_LONGEST].translate(AS_ASCII).lstrip(f"'{CURRENCY_SIGNS}").strip()
    match = _NUMBER.fullmatch(bare)
    return (match["number"], match["rest"]) if match else None


def to_float(digits: str, decimal: Decimal) -> float | None:
    """None if the digits are not grouped and marked as this decimal convention allows."""
    if not _FORMS[decimal].fullmatch(digits):
        return None
    group = "," if decimal == "point" else "."
    return float(re.sub(f"[{group}{_SPACES}]", "", digits).replace(",", "."))


@lru_cache(_REMEMBERED, typed=True)
def read_number(cell: Cell, decimal: Decimal) -> Number | None:
    """None unless the cell starts with a number.

    >>> read_number('9⅝"', "point"), read_number("1.500,5 m", "comma")
    (Number(value=9.625, unit='"'), Number(value=1500.5, unit='m'))
    """
    if isinstance(cell, float):
        return Number(float(cell), "%" if isinstance(cell, Percentage) else "")
    if decimal == "point" and _PLAIN.fullmatch(cell):
        return Number(float(cell), "")
    parts = split_number(cell)
    if parts is None or (value := to_float(parts[0], decimal)) is None or not abs(value) < 1e30:
        return None
    if parts[0].isdigit() and (fraction := _FRACTION.fullmatch(parts[1])):
        whole, above = (value, int(fraction[1])) if fraction[1] else (0, int(value))
        # Only halves, quarters and so on: 3/5 is likelier a date, and 95/8 a slip.
        if above < (below := int(fraction[2])) and below.bit_count() == 1:
            return Number(whole + above / below, fraction[3])
    return Number(value, parts[1])


def interval_ends(cell: Cell) -> tuple[str, str] | None:
    """Split a cell that runs from one number to another.

    >>> interval_ends("0 - 1,300 ft"), interval_ends("9-5/8")
    (('0', '1,300 ft'), None)
    """
    found = isinstance(cell, str) and _INTERVAL.fullmatch(cell[:_LONGEST])
    return (found[1].strip(), found[2]) if found else None


def is_null_word(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NULL_WORDS.fullmatch(cell))


def is_null_number(value: float) -> bool:
    return value in _NULL_NUMBERS


@lru_cache(_REMEMBERED)
def _marks_that_fit(text: str) -> tuple[Decimal, ...]:
    """Return the decimal marks by which a cell is a number, or none if it has no mark at all."""
    if _PLAIN.fullmatch(text) and text[-4:-3] != ".":
        return ("point",) if "." in text else ()
    digits = [part[0] for end in interval_ends(text) or [text] if (part := split_number(end))]
    if not re.search("[.,]", "".join(digits)):
        return ()
    return tuple(name for name, form in _FORMS.items() if all(map(form.fullmatch, digits)))


def find_decimal(cells: Iterable[tuple[int, str]], commas_separate: bool) -> Decimal:
    """The mark that the cells prove. `1.234` alone proves nothing, and is not guessed."""
    counts = Counter[tuple[Decimal, ...]]()
    firsts: dict[tuple[Decimal, ...], tuple[int, str]] = {}
    for cell in cells:
        counts[marks := _marks_that_fit(cell[1])] += 1
        firsts.setdefault(marks, cell)
    proven = [marks for marks, _ in counts.most_common() if len(marks) == 1]
    # A stray one is only a bad row.
    if len(proven) == 2 and 10 * counts[proven[1]] > counts[proven[0]]:
        row, text = firsts[proven[1]]
        detail = f"row {row}: {text[:40]!r} has another decimal mark than the rest"
        raise InputError(f"/rows/{row}", detail)
    if proven:
        return proven[0][0]
    if (doubtful := firsts.get(tuple(_FORMS))) and not commas_separate:
        cause = f"row {doubtful[0]}: {doubtful[1][:40]!r} may be a decimal or thousands"
        raise question("decimal", cause, "set decimal to point or comma")
    return "point"
