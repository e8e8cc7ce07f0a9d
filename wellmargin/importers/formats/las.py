"""Log ASCII Standard files, versions 1.2, 2.0 and 3.0: one table for each section of data."""

import csv
import math
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Cell, Facts, Layout, Row, lazily, row_error
from wellmargin.importers.options import Datum
from wellmargin.quantities.units import find_unit

_MOST_SECTIONS = 1_000
_ITEM = re.compile(r"\s*([^.]*)\.([^\s:]*)(.*)")
# Before version 3, only the first letter of a section's title counts.
_LOG_DATA = re.compile(r"a(?!\S*_(definition|parameter))\S*|log|log_data")
_CURVES = r"c|cur\S*|log_definition"
_DELIMITERS = {"comma": ",", "tab": "\t"}
_DATUMS: dict[str, Datum] = {
    **dict.fromkeys(("msl", "sl", "mean sea level", "sea level", "ss"), "sea_level"),
    **dict.fromkeys(("gl", "ground", "ground level"), "ground"),
    **dict.fromkeys(("ml", "mudline", "sf", "sea floor", "seabed"), "mudline"),
}


class _Item(NamedTuple):
    mnemonic: str
    unit: str
    value: str
    description: str


@dataclass
class _Section:
    name: str
    # In version 3, the section that defines its columns.
    definition: str = ""
    lines: list[tuple[int, str]] = field(default_factory=list)

    def items(self) -> list[_Item]:
        found = []
        for _, line in self.lines[: 10 * limits.FILE_COLUMNS]:
            if ":" in line and (match := _ITEM.fullmatch(line[:1_000])):
                rest = re.sub(r"\{[^{}]*\}|\|.*", "", match[3][:500])
                value, _, description = rest.rpartition(":") if ":" in rest else (rest, "", "")
                found.append(_Item(match[1].strip(), match[2], value.strip(), description.strip()))
        return found


def is_las(lines: list[str]) -> bool:
    said = (line.strip() for line in lines[:200])
    first = next((line for line in said if line and not line.startswith("#")), "")
    return bool(re.match(r"~(v|w|c)", first, re.IGNORECASE))


def las_layouts(lines: list[str], encoding: str) -> list[Layout]:
    sections = _sections(lines)
    about = {
        item.mnemonic.upper(): item
        for section in reversed(sections)
        if re.fullmatch(r"[vw]\S*|p|par\S*|log_parameter", section.name)
        for item in reversed(section.items())
    }

    def setting(mnemonic: str) -> str:
        return about[mnemonic].value.lower() if mnemonic in about else ""

    null, facts, layouts = _number(setting("NULL")), _facts(about), []
    for section in sections:
        is_log = bool(_LOG_DATA.fullmatch(section.name))
        if not (is_log or section.definition):
            continue
        curves = _curves(section, sections)
        split = lazily(partial(_split, _DELIMITERS.get(setting("DLM")), null))
        rows = partial(_rows, section, len(curves), split, setting("WRAP") == "yes")
        layout = Layout("las", rows, section.name, encoding, facts=facts)
        layout.headings = [_heading(each, each.mnemonic, about) for each in curves]
        layout.descriptions = [_heading(each, each.description, about) for each in curves]
        if is_log:
            layout.warnings = _doubts(layout, curves[0], about)
        layouts.append(layout)
    if not layouts:
        raise InputError("", "the LAS file has no section of data, such as ~A")
    return layouts


def _sections(lines: list[str]) -> list[_Section]:
    sections = [_Section("")]
    for number, line in enumerate(lines, 1):
        if (text := line.strip()).startswith("~"):
            title, _, definition = text[1:].lower().partition("|")
            sections.append(_Section((title.split() or [""])[0], definition.strip()))
            if len(sections) > _MOST_SECTIONS:
                raise InputError("", f"a LAS file may have {_MOST_SECTIONS:,} sections")
        elif text and not text.startswith("#"):
            sections[-1].lines.append((number, line))
    return sections


def _curves(data: _Section, sections: list[_Section]) -> list[_Item]:
    """By the last definition above the data, as a file may hold one for each run."""
    wanted = re.escape(data.definition) if data.definition else _CURVES
    above = sections[: next(k for k, each in enumerate(sections) if each is data)]
    named = [each for each in above if re.fullmatch(wanted, each.name)]
    if not named or not (curves := named[-1].items()):
        raise InputError("", f"no section defines the curves of ~{data.name[:40]}")
    return curves


def _heading(curve: _Item, name: str, about: dict[str, _Item]) -> str:
    """The unit is also looked for where it is often misplaced: after a space, or under STRT."""
    unit = curve.unit or (curve.value if re.fullmatch(r"[^\s0-9]\S*", curve.value) else "")
    name = re.sub(r"^[0-9]+\s+", "", name)
    if curve.mnemonic.upper() in ("DEPT", "DEPTH"):
        unit = unit or (about["STRT"].unit if "STRT" in about else "")
        # The mnemonic is the same whichever depth it is.
        said = re.findall(
            r"\b(?:tvd\w*|vertical|measured|sub-?sea|sea level|msl|mudline)\b",
            curve.description.lower(),
        )
        name = " ".join([name, *said])
    return f"{name} ({unit})" if unit else name


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) else None
    except ValueError:
        return None


def _split(delimiter: str | None, null: float | None, line: str) -> list[Cell]:
    """A wrapped row is several lines."""
    if "\n" in line:
        return [cell for part in line.split("\n") for cell in _split(delimiter, null, part)]
    words = line.split(delimiter)
    if '"' in line:
        try:
            spaced = line if delimiter else " ".join(words)
            words = next(csv.reader([spaced], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error:
            pass
    values = map(_number, words)
    return [
        word.strip() if value is None else "" if value == null else value
        for word, value in zip(words, values, strict=True)
    ]


def _rows(
    section: _Section, width: int, split: Callable[[str], Sequence[Cell]], wraps: bool
) -> Iterator[Row]:
    if not wraps:
        yield from (Row(number, split(line)) for number, line in section.lines)
        return
    first, held, count = 0, list[str](), 0
    for number, line in section.lines:
        first, count = first or number, count + len(split(line))
        held.append(line)
        # In a wrapped file one lost value would shift every later one into the wrong curve.
        if count > width:
            break
        if count == width:
            yield Row(first, split("\n".join(held)))
            first, held, count = 0, [], 0
    if held:
        raise row_error(first, f"it has {count} values for {width} curves")


def _metres(item: _Item | None) -> float | None:
    if item is None or (value := _number(item.value)) is None or value <= -999:
        return None
    unit = find_unit("depth", "ft" if item.unit.upper() == "F" else item.unit)
    return value * unit.scale if unit else None


def facts_of_heights(stated: Mapping[str, Sequence[str]]) -> Facts:
    """Read a log's elevations, each a value and its unit under its usual mnemonic."""

    def height(*mnemonics: str) -> float | None:
        items = (_Item(m, stated[m][1], stated[m][0], "") for m in mnemonics if m in stated)
        return next(filter(None, map(_metres, items)), None)

    ground, water = height("EGL", "GL") or 0, height("WDEP", "WATD") or 0
    return Facts(
        datum_above_sea=height("EKB", "KB", "EDF", "DF"),
        ground_above_sea=ground if ground > 0 else None,
        water_depth=water if water > 0 else None,
    )


def _facts(about: dict[str, _Item]) -> Facts:
    facts = facts_of_heights({name: (item.value, item.unit) for name, item in about.items()})
    if well := about.get("WELL"):
        # Version 1.2 has the label before the colon, and the value after it.
        swapped = "VERS" in about and about["VERS"].value.startswith("1")
        facts.well = (well.description if swapped else well.value) or None
    for mnemonic in ("DREF", "LMF"):
        if mnemonic in about and (datum := _DATUMS.get(about[mnemonic].value.lower())):
            facts.datums = {"md": datum, "tvd": datum}
    return facts


def _doubts(layout: Layout, index: _Item, about: dict[str, _Item]) -> list[Diagnostic]:
    """Whether the data span the depths that the file announces."""
    ends = [_metres(about.get(each)) for each in ("STRT", "STOP")]
    rows = iter(layout.rows())
    written = [row.cells[0] for row in (*islice(rows, 1), *deque(rows, 1))]
    if not written or ends[0] is None or ends[1] is None:
        return []
    unit = index.unit or about["STRT"].unit
    found = [_metres(_Item("", unit, str(each), "")) for each in (written[0], written[-1])]
    if all(own is None or abs(own - (end or 0)) < 1 for own, end in zip(found, ends, strict=True)):
        return []
    said = " to ".join(f"{about[end].value} {about[end].unit}" for end in ("STRT", "STOP"))
    return [
        critical(
            "log_incomplete",
            f"STRT and STOP say {said}, but the data run from {written[0]} to {written[-1]} "
            f"{unit}. The file may be cut short, or one of the units wrong.",
        )
    ]
