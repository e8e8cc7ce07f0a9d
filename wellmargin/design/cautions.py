"""What a colleague who looked over a design would point out."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.assessment import LEAST_LOAD, Assessment
from wellmargin.design.documents import StringResult
from wellmargin.diagnostics import Diagnostic, Value, critical, warning
from wellmargin.documents.well import Well
from wellmargin.loads.criteria import DESIGN_FACTORS
from wellmargin.pipe import modes
from wellmargin.pipe.validity import (
    RESIDUAL_TENSION,
    range_warnings,
    unused_ratings,
    yields_in_compression,
)
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import GRAVITY, Units
from wellmargin.volumes.model import Volumes
from wellmargin.volumes.sections import passes_drift
from wellmargin.well.buildable import unconnected_warnings
from wellmargin.well.conditions import Conditions
from wellmargin.well.loaded_string import LoadedString
from wellmargin.well.nesting import SAME_DEPTH, Nest
from wellmargin.well.pressures import fluid_column
from wellmargin.well.profiles import Profile
from wellmargin.well.string_state import StringState, pressure_profile

# In kg/m3 and Pa: no fluid is this dense, and a smaller step of pressure pulls on little.
_DENSEST, _SMALL_STEP = 5000.0, 1e6
# A mud this near to the edge of the window, as a share, is only rounded differently.
_ROUNDED = 1e-3
_WINDOW_DEPTHS = 51
_TRACE_OF_STRAIN = 1e-9
_EACH_CYCLE = "so each cycle yields it again; that wears it out by fatigue, which is not checked"


def string_warnings(assessment: Assessment) -> list[Diagnostic]:
    """What to doubt about one string's loads, and about the models at those loads."""
    name, survival = assessment.string.name, assessment.survival
    if not assessment.cases:
        return [
            critical("no_load_cases", "it has no load cases, so it is not checked.", string=name)
        ]
    found = list(assessment.warnings)
    for mode in assessment.modes:
        for rows, joint in zip(assessment.rows, assessment.joints, strict=True):
            loaded = assessment.load[mode][rows] > LEAST_LOAD
            for models, cases in (
                (modes.WORKING_STRESS_MODELS, ~survival),
                (modes.SURVIVAL_MODELS, survival),
            ):
                if cases.any():
                    doubts = chain(
                        range_warnings(joint, mode, models[mode], loaded & cases),
                        unused_ratings(joint.pipe, mode, models[mode]),
                    )
                    found += [doubt.at(string=name) for doubt in doubts]
    found += [doubt.at(string=name) for doubt in _unsuited_factors(assessment)]
    yields: Array = assessment.by_depth(map(yields_in_compression, assessment.joints)).any(axis=0)
    ramps = _has_ramp(assessment)
    for k, (case, loaded) in enumerate(zip(assessment.cases, assessment.loaded, strict=True)):
        remarks = _of_plastic_strain(assessment, k, yields=bool(yields[k]))
        found += [remark.at(string=name, load_case=case.name) for remark in remarks]
        if harm := assessment.harms[k]:
            found.append(harm.at(string=name, load_case=case.name))
        elif loaded.conditions.friction is not None and loaded.hanging.least_hook_load < 0:
            found.append(
                critical(
                    "pushed_in",
                    "drag outweighs the string, so it would have to be pushed in.",
                    string=name,
                    load_case=case.name,
                )
            )
        if ramps[k]:
            found.append(
                critical(
                    "plug_as_slope",
                    "the pressure inside changes faster with depth than any fluid's. If that is a "
                    "plug, write two rows at one depth, so that its pull counts.",
                    string=name,
                    load_case=case.name,
                )
            )
    return found


def _of_plastic_strain(assessment: Assessment, k: int, *, yields: bool) -> Iterator[Diagnostic]:
    """Of one load case, which `yields` if it pushes the whole section past yield."""
    cases, loaded, strains = assessment.cases, assessment.loaded[k], assessment.plastic_strain
    if not (yields or strains.any()):
        return
    earlier = next((n for n, each in enumerate(cases) if each.name == cases[k].after), None)
    before = 0.0 if earlier is None else strains[:, earlier]
    if np.any((strains[:, k] - before) * before < -(_TRACE_OF_STRAIN**2)):
        yield critical(
            "cyclic_yield", f"it yields the pipe back after {cases[k].after!r}, {_EACH_CYCLE}"
        )
    further = np.any(strains[:, k] - before < -_TRACE_OF_STRAIN)
    is_last = all(each.after != cases[k].name for each in cases)
    if (further or (yields and earlier is None)) and is_last and loaded.conditions.axial == "fixed":
        yield RESIDUAL_TENSION
        cooled = LoadedString(loaded.state, Conditions(*loaded.state.installed, "fixed"), loaded)
        back = cooled.plastic_strain(assessment.stations) - strains[:, k : k + 1]
        if np.any((back > _TRACE_OF_STRAIN) & (strains[:, k : k + 1] < 0)):
            yield critical(
                "cyclic_yield",
                f"it would yield back on cooling to its temperature as installed, {_EACH_CYCLE}",
            )


def _unsuited_factors(assessment: Assessment) -> Iterator[Diagnostic]:
    pipes = [section.pipe for section in assessment.string.sections]
    if assessment.factors.covers_ratings.any() and all(p.connection is None for p in pipes):
        yield warning(
            "input_unused", "it has no connection for the design factor `connection` to apply to"
        )
    meant = {pair for preset in DESIGN_FACTORS.values() for pair in preset.factors.items()}
    stated = (pair for factors in assessment.factors.by_case for pair in factors.items())
    for mode, factor in dict.fromkeys(stated):
        if factor < 1 and (mode, factor) not in meant:
            message = (
                f"the design factor for {mode} is {factor:.4g}, so pipe passes under a load that "
                "is greater than its strength"
            )
            values = (Value("design_factor", "number", factor),)
            yield critical("factor_under_one", message, values=values)
    for name, preset in DESIGN_FACTORS.items():
        if preset.grade is None:
            continue
        used = any(preset.factors.items() <= each.items() for each in assessment.factors.by_case)
        if used and any(pipe.grade != preset.grade for pipe in pipes):
            yield critical(
                "factors_for_other_grade",
                f"the factors {name} are for {preset.grade} alone, and allow it to yield",
            )


def _has_ramp(assessment: Assessment) -> Array:
    """By load case: whether a plug may have been drawn as a steep slope."""
    length = np.diff(assessment.grid.md)[:, None]
    change = np.abs(np.diff(assessment.loads.inside, axis=0))
    return np.any((length > 0) & (change > _SMALL_STEP + GRAVITY * _DENSEST * length), axis=0)


def leak_warnings(result: StringResult, units: Units) -> list[Diagnostic]:
    """Says so where burst is governed by a thread's leak, which not every publisher counts."""
    point = result["governing"]["burst"]
    if point is None or point["limit"] != "thread_leak":
        return []
    return [
        warning(
            "thread_leak_governs",
            f"thread leak governs burst, at {point['strength']:,.5g} "
            f"{units['pressure'].name}; the pipe and its coupling hold more.",
            string=result["name"],
            md=float(units["depth"].to_si(point["md"])),
        )
    ]


def well_warnings(well: Well, units: Units) -> list[Diagnostic]:
    """What a colleague would point out about the well as a whole."""
    found = list(_bits(well.nest, units))
    for string in (s for s in well.strings if well.nest.has_shoe(well.nest.placed[s.name])):
        state = well.state(string, Draw({}))
        found += [doubt.at(string=string.name) for doubt in _mud(state, units)]
    return found + unconnected_warnings(string for string in well.strings if string.load_cases)


def _bits(nest: Nest, units: Units) -> Iterator[Diagnostic]:
    """A bit passes all the pipe that was set before its hole is drilled."""
    set_before = [placed for placed in nest.placed.values() if nest.has_shoe(placed)]
    holes = [(placed.string.hole_diameter, placed.name, placed.bottom) for placed in set_before]
    if nest.well.open_hole:
        holes.append((nest.well.open_hole.hole_diameter, "", np.inf))
    for hole, drilled_for, bottom in holes:
        earlier = (other for other in set_before if other.bottom < bottom - SAME_DEPTH)
        drifts = [
            (span.pipe.drift_diameter, other.name) for other in earlier for span in other.spans
        ]
        drift, name = min(drifts, default=(np.inf, ""))
        if hole and not passes_drift(bit := float(hole.nominal), drift):
            yield critical(
                "bit_over_drift",
                f"a bit of {units.text('diameter', bit)} cannot pass the drift of {name!r}, "
                f"{units.text('diameter', drift)}; it needs an under-reamer, or pipe with a "
                "special drift",
                string=drilled_for or None,
                pointer=hole.pointer,
                values=(Value("bit", "diameter", bit), Value("drift", "diameter", drift)),
            )


def _mud(state: StringState, units: Units) -> Iterator[Diagnostic]:
    """The fluids as the string is run, against the open hole that it is run into."""
    well, own, given = state.well, state.placed, state.string.installation
    if given is None:
        return
    last = Volumes(state.nest).shoe_outside(own)
    top = last.bottom if last else max(own.top, well.nominal_ground)
    mud = fluid_column(state, given.mud)
    if well.pore_pressure is not None:
        pore = pressure_profile(well.pore_pressure, state)
        if (md := _worst_excess(state, pore, mud, top)) is not None:
            yield critical(
                "mud_under_pore_pressure",
                f"at {units.text('depth', md)} its mud does not hold the pore pressure",
                md=md,
            )
    if (reservoir := well.reservoir) and reservoir.pressure:
        at = state.point(reservoir.depth)
        if top < at.md <= own.bottom and reservoir.pressure.nominal > mud.at(at) * (1 + _ROUNDED):
            message = "its mud does not hold the reservoir's pressure"
            yield critical("mud_under_pore_pressure", message, md=float(at.md))
    if well.fracture_pressure is not None:
        fracture = pressure_profile(well.fracture_pressure, state)
        # Where no earlier string is described, the weak rock above may well be behind one.
        top = top if last else own.bottom
        wet = state.first_stage_outside, state.installed_outside
        for fluid, name in ((mud, "mud"), *((each, "wet cement") for each in wet)):
            if (md := _worst_excess(state, fluid, fracture, top)) is not None:
                yield critical(
                    "fluid_over_fracture_pressure",
                    f"at {units.text('depth', md)} its {name} exceeds the fracture pressure",
                    md=md,
                )
                break


def _worst_excess(state: StringState, high: Profile, low: Profile, top: float) -> float | None:
    """Where one pressure most exceeds another, down to the shoe, as far as their tables reach."""
    bottom, both = state.placed.bottom, high.joined(low, high.at)
    breaks = [*both.bends, *both.jumps, *state.depths_at(both.levels)]
    md = np.clip(np.append(np.linspace(top, bottom, _WINDOW_DEPTHS), breaks), top, bottom)
    state.draw.invalid = False
    point = state.point_at(md)
    excess = high.at(point) - low.at(point) * (1 + _ROUNDED)
    excess = np.where(state.draw.invalid, 0.0, excess)
    return float(md[np.argmax(excess)]) if excess.max() > LEAST_LOAD else None
