"""The loads of an EDM export's design. Only those stored by depth can be brought across."""

from collections import defaultdict

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.importers.formats import edm
from wellmargin.importers.formats.edm_export import Design, Record
from wellmargin.importers.formats.layout import listed
from wellmargin.quantities.units import FOOT, PSI, Units

_SIDES = {"inside": "internal_pressure", "outside": "external_pressure"}
_LEFT_OUT = {
    "TU_LOAD_HEADER": "WELLCAT's loads",
    "TU_DLS_OVERRIDE": "dogleg overrides",
    "CD_WEQP_PACKER": "packers",
}


def add_loads(design: Design, strings: list[Json], units: Units) -> list[Diagnostic]:
    """Gives the strings their custom load cases, and returns warnings of all that is left out."""
    by_name, warnings = {each["name"]: each for each in strings}, []
    for assembly in edm.assemblies(design):
        if (string := by_name.get(assembly["assembly_name"])) is None:
            continue
        own = {
            c.get("case_id")
            for c in edm.cases(design)
            if c.get("assembly_id") == assembly.get("assembly_id")
        }
        profiles = defaultdict(list)
        for row in design.tables["TU_CUSTOM_LOAD_PROFILE"]:
            if row.get("case_id") in own:
                profiles[" ".join(row.get("profile_name", "").split()) or "custom"].append(row)
        for name, rows in profiles.items():
            case = _custom(design, assembly, name, rows, units)
            if case and len(string.setdefault("load_cases", [])) < limits.LOAD_CASES:
                string["load_cases"].append(case)
            else:
                warnings.append(
                    critical(
                        "design_left_out",
                        f"{string['name']}: the load {name!r} does not span it, and was left out.",
                    )
                )
        if string.get("load_cases"):
            warnings.append(
                critical(
                    "design_left_out",
                    f"{string['name']}: its custom loads have pressures only, at the installed "
                    "temperature.",
                )
            )
        settings = [row for row in design.tables["TU_LOAD_PROFILE"] if row.get("case_id") in own]
        if names := [row["profile_name"] for row in settings if row.get("profile_name")]:
            warnings.append(
                critical(
                    "design_left_out",
                    f"{string['name']}: enter again StressCheck's {listed(names)}.",
                )
            )
        if factors := [
            f"{row['parameter_name']} {row['parameter_value_num']}"
            for row in settings
            if row.get("parameter_name", "").endswith("Factor") and row.get("parameter_value_num")
        ]:
            warnings.append(
                critical(
                    "design_left_out",
                    f"{string['name']}: enter again its factors, {listed(factors)}.",
                )
            )
    if found := [what for table, what in _LEFT_OUT.items() if design.tables[table]]:
        warnings.append(
            critical("design_left_out", f"The wellbore's {' and '.join(found)} were left out.")
        )
    return warnings


def _custom(
    design: Design, assembly: Record, name: str, rows: list[Record], units: Units
) -> Json | None:
    """None unless both sides run from the string's top to its shoe, which also checks the datum."""
    top, shoe = (
        edm.depth(design, assembly, f"md_assembly_{end}") or 0.0 for end in ("top", "base")
    )
    case: Json = {"name": name, "type": "custom"}
    ordered = sorted(
        rows,
        key=lambda r: (edm.number(r, "measured_depth") or 0, edm.number(r, "sequence_no") or 0),
    )
    for side, column in _SIDES.items():
        read = (
            (edm.depth(design, row, "measured_depth"), edm.number(row, column)) for row in ordered
        )
        points = [(md, psi) for md, psi in read if md is not None and psi is not None]
        if len(points) < 2 or not (0 <= points[0][0] <= top + 1.5 and points[-1][0] >= shoe - 1.5):
            return None
        case[side] = [
            {
                "depth": units.number("depth", md * FOOT),
                "pressure": units.number("pressure", psi * PSI),
            }
            for md, psi in points
        ]
    return case
