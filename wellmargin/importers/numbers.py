"""Numbers as people write them: decimal points or commas, and grouped thousands."""

import re
from collections.abc import Iterable
from typing import Literal

from wellmargin.errors import InputError

Decimal = Literal["point", "comma"]

# The minus sign, and the full-width forms of East Asian keyboards.
AS_ASCII = {ord("−"): ord("-")} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"(?P<number>[-+]?[.,]?[0-9](?:[0-9.,]|[{_SPACES}](?=[0-9]{{3}}(?![0-9/])))*(?:[eE][-+]?[0-9]+)?)\s*(?P<rest>.*)",
    re.DOTALL,
)


def _form(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+"
    return re.compile(rf"[-+]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?")


_FORMS: dict[Decimal, re.Pattern[str]] = {"point": _form(".", ","), "comma": _form(",", ".")}


def split_number(text: str) -> tuple[str, str] | None:
    """The digits at the start of a cell, and whatever follows them."""
    match = _NUMBER.fullmatch(text.translate(AS_ASCII).lstrip("'").strip())
    return (match["number"], match["rest"]) if match else None


def to_float(digits: str, decimal: Decimal) -> float | None:
    """None if the digits are not grouped and marked as this decimal convention allows."""
    if not _FORMS[decimal].fullmatch(digits):
        return None
    group = "," if decimal == "point" else "."
    return float(re.sub(f"[{group}{_SPACES}]", "", digits).replace(",", "."))


def find_decimal(cells: Iterable[tuple[int, str]], commas_separate: bool) -> Decimal:
    """The mark that the cells prove. `1.234` alone proves nothing, and is not guessed."""
    proof: dict[Decimal, list[tuple[int, str]]] = {}
    doubtful = None
    for row, text in cells:
        if (parts := split_number(text)) is None or parts[0].isdigit():
            continue
        fitting = [name for name, form in _FORMS.items() if form.fullmatch(parts[0])]
        if len(fitting) == 1:
            proof.setdefault(fitting[0], []).append((row, text))
        elif fitting and doubtful is None and re.search("[.,]", parts[0]):
            doubtful = row, text
    if len(proof) == 2:
        row, text = min(proof.values(), key=len)[0]
        raise InputError(
            f"/rows/{row}", f"row {row}: {text!r} has another decimal mark than the rest"
        )
    if proof:
        return next(iter(proof))
    if doubtful and not commas_separate:
        row, text = doubtful
        raise InputError(
            "/query/decimal",
            f"row {row}: {text!r} may be a decimal or thousands; set decimal to point or comma",
        )
    return "point"
