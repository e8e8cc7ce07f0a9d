"""ResInsight's well paths: a name, then X, Y, TVD below sea level and MD, with no headings."""

import re

from wellmargin.importers.formats.layout import Facts, Layout, Row

_HEADINGS = ("East", "North", "TVD MSL", "MD")
_NAME = re.compile(r"(?:well)?name\b:?\s*(.*)", re.IGNORECASE)
_POINT = re.compile(r"(?:[-+]?[0-9][0-9.eE+-]{0,30}\s+){3}[-+]?[0-9][0-9.eE+-]{0,30}")
_HEIGHT = re.compile(r"rkb\b.*", re.IGNORECASE)


def _said(lines: list[str]) -> list[tuple[int, str]]:
    numbered = ((number, line.strip()) for number, line in enumerate(lines, 1))
    return [each for each in numbered if each[1] and not each[1].startswith(("#", "--"))]


def is_resinsight(lines: list[str]) -> bool:
    """A name with points straight below it. Any other text there might be headings."""
    first, *others = [text for _, text in _said(lines[:50]) if not _HEIGHT.match(text)] or [""]
    return bool(others and _NAME.fullmatch(first) and _POINT.fullmatch(others[0])) and (
        len(first.split()) != len(_HEADINGS) or not re.search(r"\b(md|tvd)", first, re.IGNORECASE)
    )


def resinsight_layouts(lines: list[str], encoding: str) -> list[Layout]:
    """One for each well. A line of -999 ends a well."""
    layouts: list[Layout] = []
    rows: list[Row] = []
    for number, text in _said(lines):
        if named := _NAME.fullmatch(text):
            rows, facts = [], Facts(well=named[1].strip("'\"`´’‘ ") or None)
            layout = Layout("resinsight", rows.copy, None, encoding, facts=facts)
            layout.headings = _HEADINGS
            layouts.append(layout)
        elif layouts and _HEIGHT.match(text):
            layouts[-1].left_out[number] = "a height without a unit; give it as datum_elevation"
        elif not re.fullmatch(r"-999(\.0*)?", text):
            rows.append(Row(number, [*text.split()]))
    return layouts
