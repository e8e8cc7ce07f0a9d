"""A design from an EDM export as tables: survey, pressures, temperatures and casing.

The export names no units. It is in feet, inches, psi, ppg and °F, and its depths are below sea
level. All of that is second-hand, so it is checked against the file where that can be done.
"""

import math

from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.errors import InputError
from wellmargin.importers.formats.edm_export import Design, Record
from wellmargin.importers.formats.layout import Cell, Facts, Layout, Row, listed
from wellmargin.quantities.units import FOOT, GRAVITY, PSI, unit_of

SECOND_HAND = critical(
    "edm_second_hand",
    "EDM exports are known here only second-hand, and were not tried against StressCheck. "
    "Compare depths, pipe and pressures with the design before use.",
)
_STRING_TYPES = ("casing", "conductor", "liner", "tieback", "tubing")
_PIPE_CODES = ("CAS", "TBG", "LIN", "")
_CASING = (
    *("Name", "Type", "Top MD (ft)", "Bottom MD (ft)", "Hole size (in)", "TOC MD (ft)"),
    *("Mud weight (ppg)", "OD (in)", "Inner diameter (in)", "Weight (lb/ft)", "Grade"),
    *("Yield strength (psi)", "Tensile strength (psi)", "Connection", "Burst (psi)"),
    *("Collapse (psi)", "Body yield (klbf)"),
)


def number(record: Record, column: str) -> float | None:
    if not (text := record.get(column)):
        return None
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError("", f"in the EDM export, {column} is {text[:40]!r}, not a number")


def depth(design: Design, record: Record, column: str) -> float | None:
    """In feet below the design's datum."""
    elevation, below_sea = number(design.datum, "datum_elevation"), number(record, column)
    if elevation is None:
        raise InputError("", "in the EDM export, the datum has no datum_elevation")
    if below_sea is None:
        return None
    # The datum itself may be rounded differently in two tables.
    return 0.0 if abs(below_sea + elevation) < 0.1 else round(below_sea + elevation, 6)


def edm_layouts(design: Design) -> list[Layout]:
    facts, warnings = Facts(well=design.name), [SECOND_HAND]
    facts.datum_above_sea = (depth(design, {"sea": "0"}, "sea") or 0.0) * FOOT
    if design.well.get("is_offshore") != "N":
        facts.water_depth = (number(design.well, "water_depth") or 0.0) * FOOT or None

    def layout(
        name: str, headings: tuple[str, ...], rows: list[list[float | str | None]]
    ) -> Layout:
        cells: list[list[Cell]] = [["" if c is None else c for c in row] for row in rows]
        numbered = [Row(n, row) for n, row in enumerate(cells, 1)]
        used = [h if any(row[k] != "" for row in cells) else "" for k, h in enumerate(headings)]
        return Layout("edm", numbered.copy, name, headings=used, facts=facts, warnings=warnings)

    def by_depth(table: str, column: str) -> list[Record]:
        return sorted(design.rows(table), key=lambda row: number(row, column) or 0.0)

    stations: list[list[float | str | None]] = [
        [
            depth(design, r, "md"),
            number(r, "inclination"),
            number(r, "azimuth"),
            depth(design, r, "tvd"),
        ]
        for r in by_depth("CD_DEFINITIVE_SURVEY_STATION", "md")
    ]
    pressures: list[list[float | str | None]] = [
        [
            depth(design, row, "tvd"),
            *(number(row, each) for each in ("pore_pressure", "frac_gradient_pressure")),
        ]
        for row in sorted(
            design.rows("CD_PORE_PRESSURE") + design.rows("CD_FRAC_GRADIENT"),
            key=lambda row: number(row, "tvd") or 0.0,
        )
    ]
    temperatures: list[list[float | str | None]] = [
        [depth(design, row, "tvd"), number(row, "temperature")]
        for row in by_depth("CD_TEMP_GRADIENT", "tvd")
    ]
    warnings += _datum_doubts(design)
    casing = [row for each in assemblies(design) for row in _sections(design, each, warnings)]
    return [
        layout("survey", ("MD (ft)", "Inclination (deg)", "Azimuth (deg)", "TVD (ft)"), stations),
        layout("pressures", ("TVD (ft)", "Pore pressure (psi)", "Fracture (psi)"), pressures),
        layout("temperatures", ("TVD (ft)", "Temperature (degF)"), temperatures),
        layout("casing", _CASING, casing),
    ]


def _datum_doubts(design: Design) -> list[Diagnostic]:
    """An equivalent density is counted from the rig floor, so it shows where that is."""
    for row in design.rows("CD_PORE_PRESSURE"):
        tvd, pressure = depth(design, row, "tvd"), number(row, "pore_pressure")
        if tvd and pressure and (ppg := number(row, "pore_pressure_emw")):
            implied = pressure * PSI / (unit_of("density", "ppg").to_si(ppg) * GRAVITY) / FOOT
            if abs(implied - tvd) > 3 + 0.003 * tvd:
                return [
                    critical(
                        "datum_assumed",
                        f"A pore pressure at {tvd:.0f} ft below the datum has the equivalent "
                        f"density of one at {implied:.0f} ft. The pressure was taken; check the "
                        "datum.",
                    )
                ]
    return []


def cases(design: Design) -> list[Record]:
    """Those of this design. StressCheck's are its strings; other programs add what-ifs."""
    own = design.scenario.get("scenario_id")
    found = [c for c in design.tables["CD_CASE"] if own is None or c.get("scenario_id") == own]
    loaded = {
        row.get("case_id")
        for row in design.tables["TU_LOAD_PROFILE"]
        if row.get("application_name", "").lower() == "stresscheck"
    }
    by_stresscheck = [
        each
        for each in found
        if each.get("case_id") in loaded or "stresscheck" in each.get("create_app_id", "").lower()
    ]
    return by_stresscheck or found


def assemblies(design: Design) -> list[Record]:
    """The design's strings from the top down, each with a name of its own."""
    linked = {each.get("assembly_id") for each in cases(design)}
    found = [
        dict(each)
        for each in design.tables["CD_ASSEMBLY"]
        if each.get("string_type", "").lower() in _STRING_TYPES
        and (each.get("assembly_id") in linked or not design.scenario)
    ]
    found.sort(key=lambda each: number(each, "md_assembly_base") or 0.0)
    taken: set[str] = set()
    for each in found:
        name = " ".join((each.get("assembly_name") or each["string_type"]).split())[:150]
        each["assembly_name"] = f"{name} ({each.get('assembly_id')})" if name in taken else name
        taken.add(name)
    return found


def _sections(
    design: Design, assembly: Record, warnings: list[Diagnostic]
) -> list[list[float | str | None]]:
    parts = [
        each
        for each in design.tables["CD_ASSEMBLY_COMP"]
        if each.get("assembly_id") == assembly.get("assembly_id")
    ]
    pipes = [each for each in parts if each.get("sect_type_code", "") in _PIPE_CODES]
    name, shoe = assembly["assembly_name"], depth(design, assembly, "md_assembly_base")
    if others := [each["sect_type_code"] for each in parts if each not in pipes]:
        warnings.append(
            critical(
                "design_left_out",
                f"{name}: its parts of type {listed(others)} are not pipe, and left out.",
            )
        )
    bases = [depth(design, each, "md_base") for each in pipes[:-1]]
    if len(pipes) > 1 and all(each.get("md_base") for each in pipes):
        pipes.sort(key=lambda each: number(each, "md_base") or 0.0)
        bases = [depth(design, each, "md_base") for each in pipes[:-1]]
    elif len(pipes) > 1:
        warnings.append(
            critical(
                "design_left_out",
                f"{name}: its sections have no depths, so its pipe is left to enter.",
            )
        )
        pipes, bases = [], []
    tops = [depth(design, assembly, "md_assembly_top"), *bases]
    whole = [number(assembly, "hole_size") or None, depth(design, assembly, "md_toc")]
    whole.append(number(assembly, "mud_density_shoe") or None)
    return [
        [name, assembly["string_type"], top, bottom, *whole, *_pipe(design, assembly, pipe)]
        for top, bottom, pipe in zip(tops, [*bases, shoe], pipes or [{}], strict=True)
    ]


def _pipe(design: Design, assembly: Record, part: Record) -> list[float | str | None]:
    strength, tensile = number(part, "min_yield_stress"), None
    for grade in design.tables["CD_GRADE"]:
        listed_yield = number(grade, "min_yield_stress")
        if strength and listed_yield and grade.get("grade") == part.get("grade"):
            # As a ratio, because this table alone has been seen in lbf/ft².
            ultimate = number(grade, "ultimate_tensile_strength")
            if any(math.isclose(listed_yield / strength, k, rel_tol=0.01) for k in (1, 144)):
                tensile = ultimate and round(ultimate * strength / listed_yield)
    sizes = [number(part, each) or None for each in ("id_body", "approximate_weight")]
    ratings = ("pipe_pressure_burst", "pressure_collapse", "axial_rating")
    return [
        number(part, "od_body") or number(assembly, "assembly_size"),
        *sizes,
        part.get("grade"),
        strength or None,
        float(tensile) if tensile else None,
        part.get("connection_name"),
        *(number(part, each) or None for each in ratings),
    ]
