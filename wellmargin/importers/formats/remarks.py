"""What titles, comments and footers say about a table: its well, units and datum.

Petrel and Compass give these nowhere else.
"""

import re
from collections.abc import Iterable

from wellmargin.importers.formats.layout import Facts
from wellmargin.importers.options import Datum, Reference
from wellmargin.quantities.units import find_unit

_LONGEST_LINE = 400
_UNIT = r"(metres|meters|metre|meter|feet|usft|ft|m)(?![a-z/])"
_NUMBER = r"([-+]?[0-9][0-9,]{0,9}(?:\.[0-9]{1,15})?)"
_RIG = r"(?:r?kb|rt|df|datum|rotary table|kelly bushing|(?:drill|rig) ?floor)"


def _patterns(*texts: str) -> list[re.Pattern[str]]:
    return [re.compile(text, re.IGNORECASE) for text in texts]


def _labelled(label: str) -> str:
    """A length after its label, with the unit before or after the number."""
    return rf"\b(?:{label})\s*(?:[(\[]{_UNIT}[)\]])?[\s:=]*{_NUMBER}\s*[(\[]?(?:{_UNIT})?"


_DEPTH_UNIT = _patterns(
    rf"\b(?:depths?|mds?|all data)\b(?: \([^)]*\))?(?: (?:are|is|given|values))* in {_UNIT}",
    rf"\b(?:depth|md|length)[ _]units?[\s:=]+{_UNIT}",
    rf"^\W*units?[\s:=]+{_UNIT}",
)
_ANGLE_UNIT = _patterns(r"\bangles?(?: (?:are|is|given|in|units?:?))+\s+(degrees|radians|gon)")
_HEIGHTS = {
    "datum_above_sea": _patterns(
        _labelled(rf"{_RIG}\s*(?:-|to|above)\s*msl|{_RIG} elev(?:ation|\.)?"),
        _labelled(r"well datum \([^)]*from msl\)"),
        _labelled(r"(?:md|tvd) reference:[^@]{0,60}@"),
    ),
    "ground_above_sea": _patterns(_labelled(r"ground (?:level|elevation)|gl elevation")),
    "water_depth": _patterns(_labelled(r"water depth")),
}
_LEVELS: dict[Datum, str] = {
    "sea_level": r"(?:mean )?sea[ -]?level|msl|sub-?sea|tvd ?ss",
    "mudline": r"mud[ -]?line|sea[ -]?(?:bed|floor)|bml",
    "ground": r"ground(?: level)?|gl",
}
_COUNTED_FROM = (
    r"(?<!water )\b(depths?|tvd|md)(?:'?s)?"
    r"(?: (?:and|&) (?:tvd|md)s?)?(?: in (?:m|ft|metres|meters|feet))?"
    r"(?:[\s:=,]+(?:are|is|all|given|measured|values|below|from|relative|to|at|in|the|datum"
    r"|referenced?|referred|ref\.?|\(=0\)))*[\s:=,]+"
)
_DATUMS = {
    datum: re.compile(
        rf"{_COUNTED_FROM}(?:{words})\b(?![\s:=@(]*(?:m\)|ft\))?[\s:=]*[-+0-9])", re.I
    )
    for datum, words in _LEVELS.items()
}
_HINT = re.compile(
    rf"^\W*(?:depth |tvd )?(?:datum|reference)[\s:=]+(?:{'|'.join(_LEVELS.values())})\W*$"
    r"|^(?!.*(?:[0-9]{3}|\s\s)).*(?:tvd ?ss|sub-?sea depth|below (?:mean )?sea|below (?:the )?mud)",
    re.IGNORECASE,
)
# Where a label has no value, the next thing on its line is another label.
_NO_LABEL = (
    r"(?![^\W\d](?:[\w./#()-]| (?! )){0,40}\s*[:=](?:\s|$))"
    r"(?!(?:field|operator|company|rig|date|site|slot|reference|datum|well ?bore)\s\s)"
)
_VALUE = rf"(?:\s*[:=]\s*|\s\s+){_NO_LABEL}([^\s:=]\S*(?: \S+)*)"
_LABEL = r"(?:^\W*|\s\s)"
_WELL = _patterns(
    rf"{_LABEL}well(?:[ _]?name)?{_VALUE}", r"^\W*well ((?=[^ ]*[0-9])\S+(?: \S{1,4})?|\w)$"
)
_WELLBORE = _patterns(rf"{_LABEL}well ?bore(?:[ _]?name)?{_VALUE}")
_WELL_NUMBER = _patterns(
    r"\b(?:api|uwi)(?: well)?(?: (?:number|no\.?|#))?[\s:=#]+([0-9][0-9-]{7,20})"
)


def facts_in(lines: Iterable[str]) -> Facts:
    """Cells of one row are to be joined by two spaces. Of two statements the later one holds."""
    facts, well, wellbore = Facts(), None, None
    for line in (each[:_LONGEST_LINE].strip() for each in lines):
        well, wellbore = _first(_WELL, line) or well, _first(_WELLBORE, line) or wellbore
        if number := _first(_WELL_NUMBER, line):
            facts.well_number = number.replace("-", "")
        facts.depth_unit = _first(_DEPTH_UNIT, line) or facts.depth_unit
        facts.angle_unit = _first(_ANGLE_UNIT, line) or facts.angle_unit
        for name, patterns in _HEIGHTS.items():
            for match in filter(None, (each.search(line) for each in patterns)):
                if (height := _metres(match[2], match[1] or match[3])) is not None:
                    setattr(facts, name, height)
        facts.datum_hint = line[:80] if _HINT.search(line) else facts.datum_hint
        for datum, pattern in _DATUMS.items():
            for match in pattern.finditer(line):
                facts.datums |= dict.fromkeys(_references(match[0]), datum)
    facts.well = full_name(well, wellbore)
    return facts


def full_name(well: str | None, wellbore: str | None) -> str | None:
    """A wellbore may be named only within its well, as `OH` or `ST1` are."""
    if well and wellbore and well not in wellbore:
        return f"{well} {wellbore}"
    return wellbore or well


def _first(patterns: list[re.Pattern[str]], line: str) -> str | None:
    return next((match[1] for each in patterns if (match := each.search(line))), None)


def _references(statement: str) -> list[Reference]:
    both: list[Reference] = ["md", "tvd"]
    return [each for each in both if re.search(rf"\b{each}", statement.lower())] or both


def _metres(digits: str, unit_name: str | None) -> float | None:
    """None without a unit, or where a comma may be either mark."""
    if re.fullmatch(r"[-+]?[0-9]+,[0-9]{1,2}", digits):
        digits = digits.replace(",", ".")
    elif "." in digits:
        digits = digits.replace(",", "")
    unit = find_unit("depth", unit_name or "")
    return float(digits) * unit.scale if unit and "," not in digits else None
