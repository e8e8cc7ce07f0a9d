"""A governing point, worked line by line so that a checker can redo it.

A formula is printed only if it gives the check's own figure. Otherwise that figure is quoted.
"""

import math
from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.design.assessment import Assessment
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import COLUMNS, Loading
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import MODE_KINDS, MODELS
from wellmargin.quantities.units import Units, UnitSystem
from wellmargin.views.report import worked_strengths as parts
from wellmargin.views.report.formulas import Line, Sheet


@np.errstate(all="ignore")
def worked(assessment: Assessment, mode: Mode, point: Json, units: Units) -> list[Line] | None:
    """None if this engine does not give the result's figures, as for one that an older one made."""
    if mode not in assessment.modes:
        return None
    case = [each.name for each in assessment.cases].index(point["load_case"])
    row, kind = int(np.argmax(assessment.utilisation[mode][:, case])), MODE_KINDS[mode]
    load, strength = assessment.load[mode][row, case], assessment.strength[mode][row, case]
    pairs = ((point["load"], load), (point["strength"], strength))
    if not all(math.isclose(a, units.number(kind, b), rel_tol=1e-9) for a, b in pairs):
        return None
    joint, limit = _joint(assessment, row, case), point.get("limit") or point["limited_by"]
    # The system of the report's depths, which need not be that of the request's bare numbers.
    system: UnitSystem = "field" if units["depth"].name == "ft" else "metric"
    sheet = _load(Sheet(system), joint, mode, limit, load)
    sheet = _strength(sheet, joint, mode, point["model"], limit, strength)
    sheet.derive("Safety factor", "SF", "number", "R/L")
    return list(sheet.lines.values())


def _joint(assessment: Assessment, row: int, case: int) -> Joint:
    section = assessment.string.sections[assessment.grid.section[row]]
    loading = Loading(**{key: float(getattr(assessment.loads, key)[row, case]) for key in COLUMNS})
    wear = section.worn_share(assessment.draw)
    return Joint.worn(
        section.pipe, assessment.draw, loading, assessment.options, wear, section.wear_shape
    )


def _load(empty: Sheet, joint: Joint, mode: Mode, limit: str, load: Array) -> Sheet:
    """Pipe that slides meets a range of forces, and either end of it may govern."""
    for each in joint.extremes:
        sheet = empty.copy()
        for meaning, formula in _loads(sheet, each, mode, limit):
            tried = sheet.copy()
            tried.derive(meaning, "L", MODE_KINDS[mode], formula)
            if tried.agrees("L", MODE_KINDS[mode], load):
                return tried
    _pressures(empty, joint)
    parts.force(empty, joint)
    parts.area(empty, joint)
    empty.given("Bending stress", "σ_b", "stress", joint.bending_stress)
    empty.given("Temperature", "T", "temperature", joint.loading.temperature)
    meaning = "Load: the share of the connection that is used" if mode == "connection" else "Load"
    empty.given(meaning, "L", MODE_KINDS[mode], load)
    return empty


def _pressures(sheet: Sheet, joint: Joint) -> None:
    sheet.given("Pressure inside", "p_i", "pressure", joint.loading.inside)
    sheet.given("Pressure outside", "p_o", "pressure", joint.loading.outside)


def _loads(sheet: Sheet, joint: Joint, mode: Mode, limit: str) -> Iterator[tuple[str, str]]:
    """Adds what the load needs to the sheet, and gives each formula that it could have."""
    if mode in ("burst", "collapse"):
        _pressures(sheet, joint)
        if mode == "collapse" and (more := joint.loading.channelled) > 0:
            meaning = "More outside, through a channel in the cement or before a disc bursts"
            sheet.given(meaning, "p_ch", "pressure", more)
            yield "Load", "p_o + p_ch - p_i"
        if mode == "burst" and (less := -joint.loading.channelled) > 0:
            sheet.given("Less outside, once a disc has burst", "p_d", "pressure", less)
            yield "Load", "p_i - p_o + p_d"
        yield "Load", "p_i - p_o" if mode == "burst" else "p_o - p_i"
    elif mode == "axial":
        parts.force(sheet, joint)
        parts.area(sheet, joint)
        bending = _bending(sheet, joint, with_helix=limit != "body")
        yield "Load, in tension", "F" + f" + {bending}*A_s" * bool(bending)
        yield "Load, in compression", (push := f"{bending}*A_s - F" if bending else "-F")
        # A factor under 1 lets the body yield, and its connection must then carry that much.
        yield "Load, up to the body's yield", f"min({push}, {parts.hot_yield(sheet, joint)}*A_s)"
    elif mode == "triaxial":
        _pressures(sheet, joint)
        parts.force(sheet, joint)
        parts.area(sheet, joint)
        parts.least_wall(sheet, joint)
        bending = _bending(sheet, joint, with_helix=True)
        sheet.derive("Shear at the bore", "τ", "stress", "(p_i - p_o)*D**2/(4*k*t*(D - k*t))")
        deviation = "abs(F/A_s - τ + p_i)" + f" + {bending}" * bool(bending)
        sheet.derive("Axial term", "σ", "stress", deviation)
        yield "Load: von Mises stress", "sqrt(3*τ**2 + σ**2)"
        if (less := -joint.loading.channelled) > 0:
            sheet.given("Less outside, once a disc has burst", "p_d", "pressure", less)
            shear = "(p_i - p_o + p_d)*D**2/(4*k*t*(D - k*t))"
            sheet.derive("Shear at the bore, after that", "τ_d", "stress", shear)
            sheet.derive("Axial term, after that", "σ_a", "stress", deviation.replace("τ", "τ_d"))
            yield "Load: von Mises stress", "sqrt(3*τ_d**2 + σ_a**2)"


def _bending(sheet: Sheet, joint: Joint, *, with_helix: bool) -> str:
    """The symbol of the bending stress, or nothing if there is none."""
    loading, found = joint.loading, []
    if loading.curvature > 1e-12:
        parts.modulus(sheet, joint)
        sheet.given("Dogleg", "κ", "dogleg", loading.curvature)
        formula = f"E*D/2*κ*pi/(180*{1_200 if sheet.is_field else 30_000})"
        if loading.magnification != 1:
            sheet.given("Magnification between couplings", "m", "number", loading.magnification)
            formula += "*m"
        sheet.derive("Bending stress of the dogleg", "σ_d", "stress", formula)
        found.append("σ_d")
    if with_helix and loading.buckling_stress:
        sheet.given("Bending stress of buckling", "σ_h", "stress", loading.buckling_stress)
        found.append("σ_h")
    return "(σ_d + σ_h)" if len(found) > 1 else "".join(found)


def _strength(
    sheet: Sheet, joint: Joint, mode: Mode, model: str, limit: str, strength: Array
) -> Sheet:
    kind, tried = MODE_KINDS[mode], sheet.copy()
    if limit == "body" or mode == "connection":
        meaning, formula = "Strength of the body", parts.of_body(tried, joint, mode, model)
    else:
        meaning = f"Strength of the connection: {limit.replace('_', ' ')}"
        formula = parts.of_connection(tried, joint, mode, limit)
    if formula:
        tried.derive(meaning, "R", kind, formula)
        if tried.agrees("R", kind, strength):
            return tried
    told = f"{meaning}. {MODELS[mode][model].formula}" if limit == "body" else "Strength"
    sheet.given(told, "R", kind, strength)
    return sheet
