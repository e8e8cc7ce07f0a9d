"""WITSML 1.3, 1.4.1 and 2.x trajectories and wellbore geometry, each object as a table."""

import math
from typing import IO

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Cell, Facts, Layout, Row
from wellmargin.importers.formats.markup import Element, elements_named
from wellmargin.importers.formats.remarks import facts_in, full_name

# For each heading, where in a station or a section the versions keep its value.
_Columns = dict[str, tuple[str, ...]]
_STATION: _Columns = {"MD": ("md",), "Inclination": ("incl",), "Azimuth": ("azi",), "TVD": ("tvd",)}
# A section's vertical depths are not read, as some writers only copy the measured ones into them.
_SECTION: _Columns = {
    "Top MD": ("mdtop", "sectionmdinterval/mdtop", "mdinterval/mdmin"),
    "Bottom MD": ("mdbottom", "sectionmdinterval/mdbase", "mdinterval/mdmax"),
    "Type": ("typeholecasing",),
    "OD": ("odsection",),
    "Inner diameter": ("idsection",),
    "Weight": ("wtperlen",),
    "Grade": ("grade",),
    "Drift": ("diadrift",),
}
_OBJECTS = {
    "trajectory": ("trajectorystation", _STATION),
    "wbgeometry": ("wbgeometrysection", _SECTION),
    "wellboregeometry": ("wellboregeometrysection", _SECTION),
}
_READ = {
    *("name", "namewell", "namewellbore", "citation", "wellbore", "title"),
    *("gapair", "depthwatermean", "statustrajstation"),
    *(part for part, _ in _OBJECTS.values()),
    *(
        step
        for paths in (_STATION | _SECTION).values()
        for path in paths
        for step in path.split("/")
    ),
}
_DATUMS = {"sl": "MSL", "msl": "MSL", "mean sea level": "MSL", "gl": "GL", "ground level": "GL"}
_DATUMS |= {"sf": "BML", "sea floor": "BML", "ml": "BML", "lat": "MSL"}


def witsml_layouts(file: IO[bytes], encoding: str | None, root: str) -> list[Layout]:
    objects = elements_named(file, encoding, set(_OBJECTS), _READ)
    if not objects:
        raise InputError(
            "",
            f"the XML is <{root[:40]}>, and holds neither an EDM export nor a WITSML trajectory "
            "or wellbore geometry",
        )
    return [_layout(each) for each in objects]


def _layout(whole: Element) -> Layout:
    """Rows are numbered in the file's order, and given in order of depth."""
    part, columns = _OBJECTS[whole.name]
    parts = [each for each in whole.children if each.name == part]
    values = [[_value(each, paths) for paths in columns.values()] for each in parts]
    units = [next((_unit(row[k]) for row in values if row[k]), "") for k in range(len(columns))]
    rows = [Row(n, list(map(_cell, row, units))) for n, row in enumerate(values, 1)]
    rejected = {
        n: "a rejected station"
        for n, each in enumerate(parts, 1)
        if each.text_of("statustrajstation") == "rejected"
    }
    rows = [row for row in rows if row.number not in rejected]
    if all(isinstance(row.cells[0], float) for row in rows):
        rows.sort(key=lambda row: row.cells[0])
    name = whole.text_of("name") or whole.text_of("citation", "title") or None
    layout = Layout("witsml", rows.copy, name, left_out=rejected, facts=_facts(whole))
    layout.headings = [
        "" if not any(row[k] for row in values) else f"{heading} ({unit})" if unit else heading
        for k, (heading, unit) in enumerate(zip(columns, units, strict=True))
    ]
    return layout


def _value(part: Element, paths: tuple[str, ...]) -> Element | None:
    for path in paths:
        steps = path.split("/")
        if (found := part.find(*steps)) and found.text.strip():
            # Version 2.1 gives one unit for both ends of an interval.
            if (outer := part.find(steps[0])) and "uom" in outer.attributes:
                found.attributes.setdefault("uom", outer.attributes["uom"])
            return found
    return None


def _unit(value: Element | None) -> str:
    """With the datum, if that is not the rig."""
    said = value.attributes if value else {}
    return f"{said.get('uom', '')} {_DATUMS.get(said.get('datum', '').lower(), '')}".strip()


def _cell(value: Element | None, usual_unit: str) -> Cell:
    text = " ".join(value.text.split()) if value else ""
    if value and _unit(value) != usual_unit:
        return f"{text} {_unit(value) or 'without a unit'}"
    try:
        return number if math.isfinite(number := float(text)) else text
    except ValueError:
        return text


def _facts(whole: Element) -> Facts:
    """An air gap of zero stands for an unknown one."""
    said = [
        f"{label}: {each.text.strip()} {each.attributes.get('uom', '')}"
        for label, name in (("KB-MSL", "gapair"), ("Water depth", "depthwatermean"))
        if (each := whole.find(name))
    ]
    facts = facts_in(said)
    facts.datum_above_sea = facts.datum_above_sea or None
    wellbore = whole.text_of("namewellbore") or whole.text_of("wellbore", "title")
    facts.well = full_name(whole.text_of("namewell"), wellbore) or None
    return facts
