"""Casing seats: from a pressure window to two wells that are ready to check."""

import numpy as np

from wellmargin.arrays import Json
from wellmargin.diagnostics import critical, warning
from wellmargin.documents.results import answer
from wellmargin.planning import design
from wellmargin.planning.documents import Limit, Programme, Seat, SeatsRequest, SeatsResult
from wellmargin.planning.rules import Drilled, Rules
from wellmargin.planning.search import Seats, bottom_up, top_down
from wellmargin.well.window import overread_fracture

_NOTES = (
    "Seats follow from pressures alone. Shallow gas, fresh water, unstable or mobile rock and a "
    "sound formation for each shoe are for the engineer: give them as seats.shoes.",
    "The mud is at rest, and of one density; the margins stand for circulation, surge and swab.",
    "The hole above the surface casing's shoe has no preventer, so it has neither margins nor a "
    "kick tolerance. It is allowed only in normal pressure, to 1,500 m below the ground.",
)


@np.errstate(all="ignore")
def propose_seats(raw: Json) -> SeatsResult:
    """Raises InputError. A window that no programme fits is an answer, not an error."""
    request = SeatsRequest.parse(raw)
    rules, units = Rules(request), request.output
    upward = bottom_up(rules)
    surface, held_by = upward.sections[0] if upward.failure is None else (None, None)
    downward = top_down(
        rules, surface.bottom if surface else rules.surface, held_by or "surface_casing_depth"
    )
    warnings = list(request.binder.warnings)
    for name, seats in (("bottom up", upward), ("top down", downward)):
        warnings += (
            [critical("no_programme", f"No programme is found {name}: {seats.failure}.")]
            if seats.failure
            else []
        )
    for md in sorted({each.top for each, _ in (*upward.sections, *downward.sections)}):
        overread = overread_fracture(request.well, md, units)
        warnings += (
            [critical("fracture_overstated", f"At a shoe, {overread}.", md=md)] if overread else []
        )
    if np.isnan(rules.window.fracture).any():
        warnings.append(
            warning(
                "top_hole_unchecked",
                "The fracture pressure does not cover the top hole, so is not checked there.",
            )
        )
    if any(each.origin == "request" for each in request.binder.variables.values()):
        warnings.append(
            warning(
                "nominal_only",
                "Seats are for nominal values. A job on the limit state `window` gives the chance "
                "that a section's window closes.",
            )
        )
    window = rules.window
    pore, fracture = window.gradient(window.pore), window.gradient(window.fracture)
    densities = {
        "pore": pore,
        "fracture": fracture,
        "least_mud": pore + rules.trip,
        "greatest_mud": fracture - rules.margin,
    }
    return {
        "bottom_up": _programme(rules, request, raw, upward),
        "top_down": _programme(rules, request, raw, downward),
        "window": {
            "md": units.column("depth", window.md),
            "tvd": units.column("depth", window.tvd),
            **{name: units.column("density", each) for name, each in densities.items()},
        },
        "assumed": [*rules.assumed, *design.ASSUMED],
        **answer(units, warnings, _NOTES),
    }


def _programme(rules: Rules, request: SeatsRequest, raw: Json, seats: Seats) -> Programme:
    if seats.failure:
        found = [_seat(rules, f"section {k}", *each) for k, each in enumerate(seats.sections, 1)]
        return {
            "feasible": False,
            "reason": seats.failure,
            "sections": found,
            "design": None,
            "catalogs": {},
        }
    designer = design.Designer(rules, request.binder.units, seats)
    limits: list[Limit] = ["conductor_depth", *(limit for _, limit in seats.sections)]
    well = raw["well"] | designer.well()
    kept = {key: value for key, value in raw.items() if key != "seats"}
    if "correlations" in raw:
        pairs = raw["correlations"]
        kept["correlations"] = [
            p for p in pairs if not any(p[e].startswith("/seats/") for e in "ab")
        ]
    return {
        "feasible": True,
        "reason": None,
        "sections": [
            _seat(rules, *each)
            for each in zip(designer.names, designer.sections, limits, strict=True)
        ],
        "design": {"design_factors": request.design_factors} | kept | {"well": well},
        "catalogs": designer.catalogs,
    }


def _seat(rules: Rules, name: str, section: Drilled, limit: Limit) -> Seat:
    units, tolerance = rules.units, section.tolerance
    volume = tolerance.volume if tolerance and not tolerance.is_unlimited else None
    return {
        "name": name,
        "top": units.number("depth", section.top),
        "bottom": units.number("depth", section.bottom),
        "bottom_tvd": units.number("depth", rules.site.path.tvd(section.bottom)),
        "hole_diameter": units.number("diameter", section.size.hole),
        "od": None if name == "open hole" else units.number("diameter", section.size.od),
        "mud": units.number("density", section.mud),
        "kick_tolerance": units.optional("volume", volume),
        "limited_by": limit,
    }
