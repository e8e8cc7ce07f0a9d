"""What a well document that was put together from files still lacks."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from wellmargin.arrays import Json
from wellmargin.design.documents import RatingsRequest
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.request import Request
from wellmargin.documents.well import Well
from wellmargin.errors import Fault, InputError
from wellmargin.quantities.units import Units
from wellmargin.well.tables import Table

# As a well's own tables may stop short, in metres.
_REACH = 0.5
_PROFILES = ("pore_pressure", "fracture_pressure", "temperature")


class _Draft(Request):
    well: Well


@dataclass
class Gaps:
    missing: list[Fault] = field(default_factory=list)
    assumed: list[Fault] = field(default_factory=list)
    for_a_check: list[Fault] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)


def _objects(owner: Json, key: str, pointer: str) -> Iterator[tuple[str, Json]]:
    """A workbook may have been edited into any shape, which validation then points out."""
    items = owner.get(key)
    for index, item in enumerate(items if isinstance(items, list) else ()):
        if isinstance(item, dict):
            yield f"{pointer}/{key}/{index}", item


def find_gaps(document: Json) -> Gaps:
    """Stand-ins fill what is missing in a copy, so that the rest can still be validated."""
    shared: Json = {key: document[key] for key in ("units", "variables") if key in document}
    gaps, well = Gaps(), copy.deepcopy(document.get("well"))
    if not isinstance(well, dict):
        gaps.missing.append(Fault(pointer="/well", detail="the well"))
        return gaps
    _of_the_well(well, gaps)
    for pointer, string in _objects(well, "strings", "/well"):
        _of_a_string(string, pointer, gaps)
        for place, section in _objects(string, "sections", pointer):
            if isinstance(section.get("pipe"), dict):
                _of_a_pipe(section["pipe"], f"{place}/pipe", shared, gaps)
    if "design_factors" not in document and "kind" not in document:
        gaps.for_a_check.append(Fault(pointer="/design_factors", detail="the design factors"))
    if well.get("strings"):
        try:
            draft = _Draft.parse(shared | {"well": well})
            gaps.warnings += [
                item for item in draft.binder.warnings if item.code != "variable_unused"
            ]
            _uncovered(draft.well, draft.output, gaps)
        except InputError as error:
            gaps.missing += error.faults
    return gaps


def _of_the_well(well: Json, gaps: Gaps) -> None:
    # Load cases that are already chosen may have no use for the rock's pressures.
    is_loaded = any(string.get("load_cases") for _, string in _objects(well, "strings", ""))
    of_rock = [] if is_loaded else gaps.missing
    if well.get("water_depth") and well.get("datum_elevation") is None:
        gaps.warnings.append(
            critical(
                "datum_assumed",
                "With no datum_elevation, the mudline is too shallow by the rig's height.",
            )
        )
    for found, key, detail in (
        (gaps.missing, "strings", "a casing programme"),
        (of_rock, "pore_pressure", "the pore pressure"),
        (of_rock, "fracture_pressure", "the fracture pressure"),
        (gaps.for_a_check, "temperature", "the undisturbed temperature"),
        (gaps.assumed, "trajectory", "with no survey, the well is vertical"),
        (gaps.assumed, "datum_elevation", "with none, the datum is at sea level or the ground"),
        (gaps.assumed, "water_depth", "with none, the well is onshore"),
    ):
        if well.get(key) is None:
            found.append(Fault(pointer=f"/well/{key}", detail=detail))
        elif key in _PROFILES and isinstance(well[key], list) and len(well[key]) < 2:
            gaps.missing.append(
                Fault(pointer=f"/well/{key}", detail="a second row, at another depth")
            )
            del well[key]


def _of_a_string(string: Json, pointer: str, gaps: Gaps) -> None:
    def lacks(found: list[Fault], path: str, what: str) -> None:
        found.append(Fault(pointer=f"{pointer}/{path}", detail=f"{string.get('name')}: {what}"))

    if not isinstance(fluids := string.get("installation"), dict):
        lacks(gaps.for_a_check, "installation", "the mud that it was run in, and its cement")
    else:
        cemented = "cement" in fluids or "top_of_cement" in fluids
        for key in ("mud", "cement", "top_of_cement") if cemented else ("mud",):
            if key not in fluids:
                lacks(gaps.missing, f"installation/{key}", f"its {key.replace('_', ' ')}")
                string.pop("installation", None)
        if not cemented and string.get("type") != "tubing":
            lacks(gaps.for_a_check, "installation/cement", "its cement and top_of_cement")
    if not string.get("load_cases"):
        lacks(gaps.for_a_check, "load_cases", "its load cases")
    if string.get("type") == "liner" and "top" not in string:
        lacks(gaps.missing, "top", "the depth of its hanger")
        string["type"] = "casing"


def _of_a_pipe(pipe: Json, pointer: str, shared: Json, gaps: Gaps) -> None:
    if "grade" not in pipe and "yield_strength" not in pipe:
        gaps.missing.append(Fault(pointer=f"{pointer}/grade", detail="a grade, or yield_strength"))
        pipe["grade"] = "L80"
    if "connection" not in pipe:
        detail = "with none, it is as strong as the pipe"
        gaps.assumed.append(Fault(pointer=f"{pointer}/connection", detail=detail))
    try:
        RatingsRequest.parse(shared | {"pipes": [pipe]})
    except InputError as error:
        key, detail = error.faults[0]["pointer"].rpartition("/")[2], error.faults[0]["detail"]
        if "wall" not in pipe and key in ("weight", "od") and "wall" in detail:
            said = detail if "weight" in pipe else "a nominal weight, or wall"
            gaps.missing.append(Fault(pointer=f"{pointer}/weight", detail=said))
            # So thin that whatever could pass through the real pipe passes through this.
            pipe["wall"] = "1 mm"
            pipe.pop("weight", None)


def _uncovered(well: Well, units: Units, gaps: Gaps) -> None:
    """A table is never extrapolated, so it must reach wherever a load case reads it."""
    shoe = float(well.path.tvd(max(well.nominal_md(s.sections[-1].bottom) for s in well.strings)))
    for key in _PROFILES:
        table: Any = getattr(well, key)
        if isinstance(table, Table):
            top, bottom = (
                float(row.depth.nominal if row.depth.vertical else well.path.tvd(row.depth.nominal))
                for row in (table[0], table[-1])
            )
            highest = min(float(well.path.tvd(well.nominal_md(s.top))) for s in well.strings)
            if key == "fracture_pressure":
                highest = min(
                    float(well.path.tvd(well.nominal_md(s.sections[-1].bottom)))
                    for s in well.strings
                )
            ends = [f"above {units.text('depth', top)}"] * (top > highest + _REACH)
            ends += [f"below {units.text('depth', bottom)}"] * (bottom < shoe - _REACH)
            if ends:
                detail = f"values {' and '.join(ends)} of vertical depth"
                (gaps.for_a_check if key == "temperature" else gaps.missing).append(
                    Fault(pointer=f"/well/{key}", detail=detail)
                )
