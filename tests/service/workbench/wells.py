"""The wells and files that the browser tests share."""

from copy import deepcopy

import pytest

import wellmargin
from tests.builders import column, survey

MARKUP = "<img src=x onerror=document.title='ran'><b>A-1</b>"
FIELD, METRIC, MIXED = "ft, psi, ppg", "m, MPa, kg/m³", "m, bar, sg"
# Laid out as the public survey of Volve's F-12 is: a byte-order mark, and no units.
SURVEY = "\ufeffmd,inc,azi\n" + "\n".join(
    f"{md},{min(max(md - 2200, 0) / 20, 53.4):.2f},104.3" for md in range(0, 3438, 28)
)
WINDOW = (
    "TVD (m)\tPore (sg)\tFracture (sg)\r\n"
    "140\t1.0\t1.2\r\n1200\t1.03\t1.6\r\n2400\t1.2\t1.8\r\n3300\t1.3\t1.9\r\n"
)
LOSSES = {"name": "losses", "type": "evacuation", "outside": column("1.4 sg")}


def one_string(*cases, bottom=3000, **pipe):
    """The walkthrough's well."""
    level = {"distribution": "triangular", "min": 1000, "mode": 1600, "max": 2800, "nominal": 2800}
    test = {"name": "test", "type": "pressure_test", "surface_pressure": "200 bar"}
    test["outside"] = {"type": "mud_over_mix_water", "mix_water": "1.0 sg"}
    pipe = {"od": "9 5/8 in", "weight": "53.5 ppf", "grade": "L80"} | pipe
    string = {
        "name": "casing",
        "type": "casing",
        "hole_diameter": "12.25 in",
        "sections": [{"bottom": bottom, "pipe": pipe}],
        "installation": {"mud": "1.4 sg", "cement": "1.9 sg", "top_of_cement": 2200},
        "load_cases": list(cases) or [LOSSES | {"fluid_level": level}, test],
    }
    well = {
        "name": "A-1",
        "trajectory": survey((0, 0, 0), (800, 0, 0), (1400, 35.5, 120), (3000, 35.5, 120)),
        "temperature": {"surface": 10, "gradient": 0.03},
        "strings": [string],
    }
    return deepcopy({"units": "metric", "design_factors": "norsok-d010", "well": well})


def same_as(request):
    """The matrix that the library gives, with no browser between."""
    return pytest.approx(
        {
            f"{string['name']}, {mode}": point["safety_factor"]
            for string in wellmargin.check_design(request)["strings"]
            for mode, point in string["governing"].items()
            if point
        },
        rel=1e-9,
    )


def as_record(request, **more):
    """A check as the workbench would store it."""
    record = {key: value for key, value in request.items() if key != "design_factors"}
    settings = {"check": {"design_factors": request["design_factors"]}} | more.pop("settings", {})
    return deepcopy(record | {"name": request["well"]["name"], "settings": settings} | more)


def casing(name, od, weight, shoe, hole, **more):
    pipe = {"od": f"{od} in", "weight": f"{weight} ppf", "grade": "L80"}
    fluids = {"mud": "1.4 sg", "cement": "1.9 sg", "top_of_cement": shoe - 50}
    layout = {"hole_diameter": f"{hole} in", "sections": [{"bottom": shoe, "pipe": pipe}]}
    return {"name": name, "type": "casing", **layout, "installation": fluids} | more
