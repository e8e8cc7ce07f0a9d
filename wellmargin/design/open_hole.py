"""Each open section's pressure window and kick tolerance, for a check."""

import numpy as np

from wellmargin.design.documents import OpenSectionResult
from wellmargin.diagnostics import Diagnostic, Value, critical, warning
from wellmargin.documents.well import Well
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import Units
from wellmargin.volumes.sections import OpenSection, open_sections
from wellmargin.well.pressures import fluid_column
from wellmargin.well.window import (
    Ground,
    drill_pipe_in,
    kick_tolerance,
    overread_fracture,
    window_of,
)


def open_section_results(
    well: Well, units: Units
) -> tuple[list[OpenSectionResult], list[Diagnostic]]:
    """With warnings. A well without both pressures has none."""
    if well.pore_pressure is None or well.fracture_pressure is None:
        unused = warning(
            "no_kick_tolerance",
            "No kick tolerance is worked out without pore_pressure and fracture_pressure.",
        )
        return [], [unused] * (well.kick is not None)
    results, warnings = [], []
    is_asked = well.kick or any(string.template for string in well.strings)
    for section in open_sections(well.nest):
        result, doubts = _result(well, section, units)
        results.append(result)
        overread = overread_fracture(well, section.top, units) if is_asked else None
        doubts += [critical("fracture_overstated", overread, md=section.top)] if overread else []
        shoe = section.above.name
        warnings += [doubt.at(string=shoe, where=f"Below {shoe}") for doubt in doubts]
    if well.kick and not results:
        warnings.append(
            warning(
                "no_kick_tolerance",
                "No section is drilled below a shoe, so there is no kick tolerance.",
            )
        )
    return results, warnings


def _result(
    well: Well, section: OpenSection, units: Units
) -> tuple[OpenSectionResult, list[Diagnostic]]:
    window, kick = window_of(well, section.top, section.bottom), well.kick
    result: OpenSectionResult = {
        "shoe": section.above.name,
        "drilled_for": section.below.name if section.below else None,
        "top": units.number("depth", section.top),
        "bottom": units.number("depth", section.bottom),
        "hole_diameter": units.number("diameter", section.hole),
        "drill_pipe_od": units.number("diameter", drill_pipe_in(section.hole, kick)),
        "mud": None,
        "greatest_pore": units.optional("density", window.gradient(window.pore).max()),
        "least_fracture": units.optional("density", window.gradient(window.fracture).min()),
        "kick_tolerance": None,
        "weak_point": None,
        "source": None,
        "holds_full_column": None,
    }
    wanted = kick and kick.volume
    if section.mud is None or np.isnan(window.pore + window.fracture).any():
        lacks = "its mud is not given" if section.mud is None else "a table does not cover it"
        return result, [
            warning("no_kick_tolerance", f"{lacks}, so it has no kick tolerance")
        ] if kick else []
    ground = Ground(well, Draw({}))
    mud = fluid_column(ground, section.mud).at(ground.point_at(window.md))
    found = kick_tolerance(window, mud, section.hole, kick)
    result |= {
        "mud": units.number("density", window.gradient(mud)[-1]),
        "kick_tolerance": units.number("volume", found.volume),
        "weak_point": units.number("depth", found.weak_point),
        "source": units.number("depth", found.source),
        "holds_full_column": found.is_unlimited,
    }
    doubts = []
    if section.below is None and np.any(mud < window.pore * (1 - 1e-3)):
        doubts.append(
            critical(
                "mud_under_pore_pressure", "the open hole's mud does not hold the pore pressure"
            )
        )
    if section.below is None and np.any(mud > window.fracture * (1 + 1e-3)):
        doubts.append(
            critical(
                "fluid_over_fracture_pressure", "the open hole's mud exceeds the fracture pressure"
            )
        )
    is_short = wanted and not found.is_unlimited and found.volume < wanted.nominal * (1 - 1e-6)
    if wanted and is_short and not is_top_hole(well, section):
        has, needs = (units.text("volume", each) for each in (found.volume, wanted.nominal))
        doubts.append(
            critical(
                "low_kick_tolerance",
                f"the kick tolerance is {has}, under the {needs} that is asked for",
                values=(
                    Value("tolerance", "volume", float(found.volume)),
                    Value("required", "volume", float(wanted.nominal)),
                ),
            )
        )
    return result, doubts


def is_top_hole(well: Well, section: OpenSection) -> bool:
    """Whether a template says that it is below a conductor, where no kick is shut in."""
    template = well.string(section.above.name, "").template
    return template is not None and template.name == "conductor"
