"""The design check: every safety factor of a well at every depth."""

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, finite, plain
from wellmargin.design.assessment import LEAST_LOADS, Assessment, passes
from wellmargin.design.cautions import leak_warnings, string_warnings, well_warnings
from wellmargin.design.documents import (
    AnnulusResult,
    CheckRequest,
    CheckResult,
    Governing,
    LoadCaseResult,
    SealResult,
    SectionResult,
    StringResult,
    VolumeResult,
)
from wellmargin.design.envelope import envelope
from wellmargin.design.open_hole import open_section_results
from wellmargin.design.sour_service import Screen, sour_warnings
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.results import answer
from wellmargin.loads.criteria import Factors, factors_by_mode
from wellmargin.pipe import modes
from wellmargin.pipe.description import describe
from wellmargin.pipe.models import BODY_MODES, Mode, notes_on
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.quantities.units import Kind, Units
from wellmargin.strength.triaxial import circle_position
from wellmargin.volumes.model import Volume, Volumes
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.seals import SealMovement

# The kind of quantity in each column of a load case's profile.
PROFILE_KINDS: dict[str, Kind] = {
    "md": "depth",
    "tvd": "depth",
    "dogleg": "dogleg",
    "temperature": "temperature",
    "internal_pressure": "pressure",
    "external_pressure": "pressure",
    "axial_force": "force",
    "effective_force": "force",
    "bending_stress": "stress",
    "von_mises": "stress",
    "allowable_burst": "pressure",
    "allowable_collapse": "pressure",
    "circle_force": "number",
    "circle_pressure": "number",
    **{f"{mode}_load": MODE_KINDS[mode] for mode in BODY_MODES if mode != "triaxial"},
    **{f"{mode}_strength": MODE_KINDS[mode] for mode in BODY_MODES},
    **{f"{mode}_safety_factor": "number" for mode in BODY_MODES},
    "utilisation": "number",
    "plastic_strain": "number",
    # Only where the string has them.
    "connection_safety_factor": "number",
    "bending_magnification": "number",
    "sliding_force": "force",
}


@np.errstate(all="ignore")
def check_design(request: CheckRequest) -> CheckResult:
    """Every string under each of its load cases, at nominal values."""
    well, units = request.well, request.output
    if not any(string.load_cases for string in well.strings):
        raise well.strings[0].error("load_cases", "the well has no load case to check")
    stated = factors_by_mode(request.design_factors)
    factors: Factors = {**dict.fromkeys(BODY_MODES, 1.0), **stated}
    warnings = list(request.binder.warnings)
    warnings += unstated_factors(stated)
    step = None if request.depth_step is None else float(request.depth_step.nominal)
    strings, points, notes = [], 0, []
    for string in well.strings:
        assessment = Assessment(well, string, factors, request.api_options, step)
        points += assessment.loads.inside.size
        if points > limits.CHECK_POINTS:
            raise string.error(
                None, f"the well has more than {limits.CHECK_POINTS:,} depths times load cases"
            )
        result = string_result(assessment, factors, units)
        if request.allowable_wear and string.load_cases:
            depths = units.column("depth", assessment.grid.md)
            result["allowable_wear"] = {"md": depths, "wear": assessment.allowable_wear()}
        if screen := Screen.of(well, string):
            result["sour_service"] = sour = screen.result(units)
            result["passes"] = sour["passes"] and result["passes"]
            warnings += sour_warnings(string.name, sour, units)
        strings.append(result)
        warnings += string_warnings(assessment) + leak_warnings(result, units)
        notes += [note for case in string.load_cases for note in case.notes]
    warnings += well_warnings(well, units)
    sections, doubts = open_section_results(well, units)
    warnings += doubts
    models = (
        p["model"] for s in strings for c in s["load_cases"] for p in c["governing"].values() if p
    )
    site = assessment.state
    offshore = site.ground_level > site.sea_level
    return {
        "passes": all(string["passes"] is not False for string in strings),
        "design_factors": factors,
        "sea_level": units.number("depth", well.path.md_at(site.sea_level)) if offshore else None,
        "ground_level": units.number("depth", well.path.md_at(site.ground_level)),
        "strings": strings,
        "volumes": [_volume_result(each, units) for each in Volumes(well.nest).all()],
        "open_sections": sections,
        "templates": well.templates,
        **answer(units, warnings, [*notes, *notes_on(models)]),
    }


def _volume_result(volume: Volume, units: Units) -> VolumeResult:
    def depth(md: float) -> float:
        return units.number("depth", md)

    return {
        "name": volume.name,
        "inner_string": volume.inner.name if volume.inner else None,
        "top": depth(volume.top),
        "bottom": depth(volume.bottom),
        "above": volume.above,
        "below": volume.below,
        "walls": [
            {"top": depth(top), "bottom": depth(bottom), "string": wall.name if wall else None}
            for top, bottom, wall in volume.walls
        ],
        "shoe": volume.shoe.name if volume.shoe else None,
    }


def unstated_factors(stated: Factors) -> list[Diagnostic]:
    """A warning of the modes whose design factor is left at 1."""
    unstated = ", ".join(mode for mode in BODY_MODES if mode not in stated)
    return (
        [critical("factor_not_given", f"No design factor is given for {unstated}, so 1.0 is used.")]
        if unstated
        else []
    )


def string_result(assessment: Assessment, factors: Factors, units: Units) -> StringResult:
    """One string's part of a check's answer, in the answer's units."""
    string, state = assessment.string, assessment.state
    cases = _load_case_results(assessment, units) if assessment.cases else []
    sections: list[SectionResult] = [
        {
            "pipe": describe(section.pipe, units),
            "top": units.number("depth", state.ends[index].md),
            "bottom": units.number("depth", state.ends[index + 1].md),
            "od": units.number("diameter", section.pipe.od.nominal),
            "wall": units.number("wall", section.pipe.properties.wall.nominal),
            "envelope": envelope(assessment, index, factors, units),
        }
        for index, section in enumerate(string.sections)
    ]
    return {
        "name": string.name,
        "type": string.type,
        "hung_in": host.name if (host := state.nest.hosts.get(state.placed)) else None,
        "lands_on": below.name if (below := state.nest.landings.get(state.placed)) else None,
        "top_of_cement": units.optional("depth", state.cement_top),
        "cement_gap": state.gap and [units.number("depth", md) for md in state.gap],
        "packer": None if string.packer is None else units.number("depth", state.anchor),
        "passes": all(case["passes"] for case in cases) if cases else None,
        "governing": {
            m: _worst([case["governing"][m] for case in cases]) for m in assessment.modes
        },
        "sections": sections,
        "load_cases": cases,
    }


def _worst(points: list[Governing | None]) -> Governing | None:
    return min(
        filter(None, points),
        key=lambda point: point["safety_factor"] / point["design_factor"],
        default=None,
    )


def _load_case_results(assessment: Assessment, units: Units) -> list[LoadCaseResult]:
    grid = assessment.grid
    depths = {"md": units.column("depth", grid.md), "tvd": units.column("depth", grid.tvd)}
    # Each is let go once it is converted, since the largest check cannot hold them all twice.
    in_si = _profile(assessment)
    columns = {
        name: np.ascontiguousarray(units[PROFILE_KINDS[name]].from_si(in_si.pop(name)).T)
        for name in list(in_si)
    }
    governing = {mode: _governing(assessment, mode, depths, units) for mode in assessment.modes}
    holds: Array = passes(assessment.worst_utilisation).all(axis=0)
    return [
        {
            "name": case.name,
            "type": case.type,
            "survival": case.survival,
            "shoe": loaded.conditions.shoe,
            "seal": _seal_result(loaded.seal, units),
            "hook_load": None if loaded.locks_up else units.optional("force", loaded.hook_load),
            "annuli": _annulus_results(loaded, units),
            "locks_up": loaded.locks_up,
            "opens_disc": bool(assessment.harms[k]) and not loaded.locks_up,
            "wellhead_growth": units.optional("depth", assessment.loader.growth(loaded, case)),
            "passes": bool(holds[k]) and not assessment.harms[k],
            "governing": {mode: points[k] for mode, points in governing.items()},
            "profile": depths | {name: values[k] for name, values in columns.items()},
        }
        for k, (case, loaded) in enumerate(zip(assessment.cases, assessment.loaded, strict=True))
    ]


def _annulus_results(loaded: LoadedString, units: Units) -> list[AnnulusResult]:
    return [
        {
            "name": name,
            "inner_string": string,
            "state": state,
            "pressure": units.number("pressure", pressure),
        }
        for name, string, state, pressure in loaded.conditions.annuli
    ]


def _seal_result(seal: SealMovement | None, units: Units) -> SealResult | None:
    if seal is None:
        return None
    # Less than a nanometre is rounding.
    seal = SealMovement(*(np.round(each, 9) + 0.0 for each in seal))
    return {
        "piston": units.number("depth", seal.piston),
        "ballooning": units.number("depth", seal.ballooning),
        "thermal": units.number("depth", seal.thermal),
        "buckling": units.optional("depth", seal.buckling),
        "movement": units.number("depth", seal.movement),
        "packer_force": units.number("force", seal.packer_force),
    }


def _profile(assessment: Assessment) -> dict[str, Array]:
    loads, joints, by_depth = assessment.loads, assessment.joints, assessment.by_depth
    worst = assessment.worst_utilisation
    circle = [
        circle_position(
            j.od, j.wall, j.yield_strength, j.effective_force, j.loading.inside - j.loading.outside
        )
        for j in joints
    ]
    columns = {
        "dogleg": loads.curvature,
        "temperature": loads.temperature,
        "internal_pressure": loads.inside,
        "external_pressure": loads.outside,
        "axial_force": loads.force,
        "effective_force": by_depth(joint.effective_force for joint in joints),
        "bending_stress": by_depth(joint.bending_stress for joint in joints),
        "von_mises": assessment.load["triaxial"],
        "allowable_burst": by_depth(map(modes.MODELS["burst"]["yield_circle"], joints)),
        "allowable_collapse": by_depth(
            modes.body_strength(each, "collapse", "yield_circle") for each in joints
        ),
        "circle_force": by_depth(x for x, _ in circle),
        "circle_pressure": by_depth(y for _, y in circle),
        "utilisation": np.where(np.isinf(worst), np.nan, worst),
        "plastic_strain": assessment.plastic_strain,
    }
    for mode in assessment.modes:
        load, strength = assessment.load[mode], assessment.strength[mode]
        if mode not in ("triaxial", "connection"):
            columns[f"{mode}_load"] = np.maximum(load, 0)
        if mode != "connection":
            columns[f"{mode}_strength"] = strength
        loaded = load > LEAST_LOADS[mode]
        columns[f"{mode}_safety_factor"] = np.where(loaded, strength / load, np.nan)
    if assessment.string.bending_magnification:
        columns["bending_magnification"] = loads.magnification
    if any(each.friction is not None for each in assessment.conditions):
        columns["sliding_force"] = np.hstack([_sliding(assessment, e) for e in assessment.loaded])
    return columns


def _sliding(assessment: Assessment, loaded: LoadedString) -> Array:
    """The effective force with the shoe at its depth and still moving."""
    point = assessment.stations.point
    if loaded.conditions.friction is None:
        return np.full_like(point.md, np.nan)
    return loaded.hanging.effective_at_depth(point)


def _governing(
    assessment: Assessment, mode: Mode, depths: dict[str, Array], units: Units
) -> list[Governing | None]:
    """For each load case, the point with the least safety factor in this mode."""
    unit, used = units[MODE_KINDS[mode]], assessment.utilisation[mode]
    names = assessment.limit_names(mode)
    found: list[Governing | None] = []
    for k, row in enumerate(np.argmax(used, axis=0).tolist()):
        load, strength = (
            float(assessment.load[mode][row, k]),
            float(assessment.strength[mode][row, k]),
        )
        if load <= LEAST_LOADS[mode]:
            found.append(None)
            continue
        found.append(
            {
                "load_case": assessment.cases[k].name,
                "md": float(depths["md"][row]),
                "tvd": float(depths["tvd"][row]),
                "section": int(assessment.grid.section[row]),
                "load": plain(unit.from_si(load)),
                "strength": plain(unit.from_si(strength)),
                "safety_factor": plain(strength / load),
                "design_factor": float(assessment.factor[mode][row, k]),
                "utilisation": finite(used[row, k]),
                "model": assessment.model(mode, k),
                "limited_by": "body" if names[row, k] == "body" else "connection",
                "limit": str(names[row, k]),
                "annuli": _annulus_results(assessment.loaded[k], units),
                "passes": bool(passes(used[row, k])),
            }
        )
    return found
