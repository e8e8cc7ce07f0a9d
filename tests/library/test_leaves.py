"""Each value of a full request changes the answer: a number when moved, the rest when left out."""

import copy
import json
from functools import reduce
from operator import getitem

import pytest

import wellmargin
from tests.builders import casing, column, normal, pipe, well
from tests.slanted import SLANT
from tests.wells import rewritten, seeded

COMMON = {"units": "field", "output_units": {"pressure": "bar", "depth": "m"}}
OPTIONS = {"api_coefficients": "nominal_grade", "api_internal_pressure": "additive"}
LOADS = {"internal_pressure": 900, "axial_force": 200_000, "temperature": 300}
LOADS |= {"wear": 0.1, "wear_shape": "groove"}
STEEL = {"od": 9.625, "weight": 47, "grade": "L80"}
ON_PIPE = {"type": "pipe", "pipe": STEEL, "mode": "collapse", "model": "api", **LOADS}
ON_PIPE |= {"model_factor": normal(1.1, 0.1), "external_pressure": {"ref": "load"}}
BURSTING = {"type": "pipe", "pipe": STEEL, "mode": "burst", "model": "barlow", "wear": 0.1}
BURSTING |= {"internal_pressure": normal(5_000, 400), "external_pressure": 500}
JOB = COMMON | OPTIONS | {"seed": 5, "variables": {"load": normal(3_800, 300)}}
EMPTY = {
    "type": "evacuation",
    "fluid_level": 4_000,
    "density": 9,
    "outside": column({"ref": "mud"}),
}
WELL = well(casing(EMPTY, joint_length=300), trajectory=SLANT)
ON_WELL = {"type": "well", "string": "casing", "load_case": "evacuation", "mode": "collapse"}
IN_WELL = COMMON | {"seed": 5, "variables": {"mud": normal(14, 1)}, "well": WELL}


def rows(*pairs):
    return [{"depth": depth, "density": density} for depth, density in pairs]


SITE = {"trajectory": SLANT, "temperature": 100, "water_depth": 300}
SITE |= {"pore_pressure": rows((0, 8.5), (13_000, 8.5), (24_000, 13))}
SITE |= {"fracture_pressure": rows((0, 10), (4_000, 12), (24_000, 18))}
SEATS = {"total_depth": 22_000, "trip_margin": 1.5, "fracture_margin": 0.6, "shoes": [9_000]}
SEATS |= {"conductor_depth": 1_000, "surface_casing_depth": 3_000, "subsea": True}
REQUESTS = {
    "ratings": (
        wellmargin.rate_pipes,
        COMMON | OPTIONS | LOADS | {"pipes": [STEEL], "pit": {"depth": 0.05, "length": 2}},
    ),
    "check": (
        wellmargin.check_design,
        {key: IN_WELL[key] for key in ("units", "output_units", "well")}
        | {"variables": {"mud": 14}, "depth_step": 700, "allowable_wear": True}
        | {"design_factors": {"collapse": {"load": 1.2, "resistance": 0.9}, "triaxial": 1.3}},
    ),
    "seats": (wellmargin.propose_seats, COMMON | {"well": SITE, "seats": SEATS}),
    "statistics": (
        wellmargin.fit_statistics,
        {"units": "field", "name": "mill", "pipe": {"od": 9.625, "wall": 0.472, "grade": "L80"}}
        | {"measurements": [{"wall": 0.47 + k / 500, "od": 9.6 + k / 99} for k in range(8)]},
    ),
    "reliability": (
        wellmargin.run_job,
        JOB | {"kind": "reliability", "limit_state": ON_PIPE, "method": "monte_carlo"}
        | {"samples": 2_000, "target_pf": 0.01},
    ),
    "reliability of a string": (
        wellmargin.run_job,
        IN_WELL | {"kind": "reliability", "scope": "string", "samples": 2_000}
        | {"limit_state": ON_WELL | {"model": "api"}},
    ),
    "sensitivity": (
        wellmargin.run_job,
        JOB | {"kind": "sensitivity", "limit_state": ON_PIPE, "samples": 1_024},
    ),
    "calibration": (
        wellmargin.run_job,
        COMMON | {"seed": 5, "kind": "calibration", "target_pf": 1e-3, "format": "design_factor"}
        | {"situations": [{"name": "one", "limit_state": BURSTING}]},
    ),
    "selection": (
        wellmargin.run_job,
        COMMON | {"kind": "selection", "string": "casing", "well": WELL, "variables": {"mud": 24}}
        | {"criterion": {"design_factors": {"collapse": 1.1}}, "max_sections": 2}
        | {"depth_step": 500, "min_section_length": 3_990}
        | {"candidates": [pipe(cost=50), pipe(weight=53.5, grade="P110", cost=60)]},
    ),
}  # fmt: skip


def leaves(node, path=()):
    if not isinstance(node, dict | list):
        return [path]
    items = node.items() if isinstance(node, dict) else enumerate(node)
    return [leaf for key, each in items for leaf in leaves(each, (*path, key))]


def altered(request, path):
    request = copy.deepcopy(request)
    parent = reduce(getitem, path[:-1], request)
    value = parent[path[-1]]
    if isinstance(value, bool | str) or path[-1] in ("level", "max_sections"):
        del parent[path[-1]]
    else:
        parent[path[-1]] = value * 2 if path[-1] in ("seed", "samples") else value * 1.07 or 0.5
    return request


def idle(function, request, paths):
    def answer(each):
        # A drawn seed would differ every time, and a design repeats its request.
        result = dict(function(each)) | {"seed": None}
        for way in ("bottom_up", "top_down"):
            result[way] = way in result and result[way]["sections"]
        return json.dumps(result)

    before, found = answer(request), []
    for path in paths:
        try:
            found += ["/".join(map(str, path))] * (answer(altered(request, path)) == before)
        except wellmargin.InputError:
            continue
    return found


@pytest.mark.parametrize("name", REQUESTS)
def test_no_value_of_a_request_is_idle(name):
    function, request = REQUESTS[name]
    assert idle(function, request, [path for path in leaves(request) if path[0] != "well"]) == []


def test_every_field_of_a_load_case_matters_in_some_well():
    """In any one well a value may be idle, as friction is in a vertical hole."""
    tried, felt = set(), set()
    for seed in range(14):
        builder = seeded(seed, equipped=True, operated=seed % 2 == 1)
        described = builder.well(2)
        # Trapped annuli load only the strings that bound them.
        third = described["strings"][2]
        third["load_cases"] = [builder.case("annular_pressure_buildup", third)]
        if "operations" in described:
            # Relief hides an annulus's fluid, and too high a setting hides the relief.
            mud = {"type": "mud", "density": 1_200, "oil_share": 0.5}
            relief = {"condition": "relief", "relief_pressure": 1} if seed % 4 == 1 else {}
            third["load_cases"][0]["annuli"][0] = {"fluid": mud} | relief
        described = rewritten(described)
        for string in described["strings"]:
            others = [e | {"load_cases": []} for e in described["strings"] if e is not string]
            own = described | {"strings": [string, *others]}
            request = {"units": "metric", "design_factors": "norsok-d010", "well": own}
            named = {}
            for path in leaves(string["load_cases"]):
                field = ".".join(step for step in path if isinstance(step, str))
                named["well", "strings", 0, "load_cases", *path] = field
            fresh = [path for path, field in named.items() if field not in felt]
            unfelt = idle(wellmargin.check_design, request, fresh) if fresh else []
            tried |= set(named.values())
            felt |= {named[path] for path in fresh if "/".join(map(str, path)) not in unfelt}
    assert len(tried) > 40
    assert tried - felt == set()
