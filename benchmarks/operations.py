"""What temperatures from an operation add to a check."""

import time

import wellmargin
from benchmarks.timing import race, report

# Name, size in inches and lb/ft, shoe and top of cement in m.
STRINGS = (
    ("surface", 20, 133, 900, 0),
    ("intermediate", 13.375, 72, 2_600, 700),
    ("production", 9.625, 53.5, 5_000, 3_000),
)
FLUIDS = {
    "oil": ("1500 m3/d", {"density": 830, "heat_capacity": 2_100}),
    "gas": ("30 MMscf/d", {"gravity": 0.65, "heat_capacity": 3_000, "wellhead_pressure": 25}),
}


def heated(temperature, operations):
    """A 5 km well at 40°, each of whose four strings has one thermal case."""
    case = {"name": "hot", "type": "thermal", "temperature": temperature}
    case["outside"] = {"type": "fluid_column", "density": 1_400}

    def string(name, od, weight, shoe, **installation):
        pipe = {"od": f"{od} in", "weight": f"{weight} ppf", "grade": "L80"}
        found = {"name": name, "type": "casing", "sections": [{"bottom": shoe, "pipe": pipe}]}
        return found | {"installation": {"mud": 1_400} | installation, "load_cases": [case]}

    strings = [string(*each[:4], cement=1_900, top_of_cement=each[4]) for each in STRINGS]
    strings.append(string("tubing", 4.5, 12.6, 4_900) | {"type": "tubing", "packer": 4_900})
    stations = (0, 0), (1_000, 0), (2_000, 40), (5_000, 40)
    survey = [{"md": md, "inclination": lean, "azimuth": 0} for md, lean in stations]
    well = {"trajectory": survey, "temperature": {"surface": 10, "gradient": 0.03}}
    well |= {"strings": strings, "operations": operations}
    return {"units": "metric", "design_factors": "norsok-d010", "well": well}


def _least(request):
    return race(lambda: wellmargin.check_design(request), rounds=20, clock=time.process_time)[0]


def operation():
    plain = _least(heated({"surface": 80, "gradient": 0.012}, []))
    report("the check with a temperature gradient", plain * 1e3, "ms")
    for name, (rate, fluid) in FLUIDS.items():
        flow = {"name": "flow", "type": "production", "duration": "1 yr"}
        taken = _least(heated({"operation": "flow"}, [flow | {"rate": rate, "fluid": fluid}]))
        report(f"what producing {name} adds to it", (taken - plain) * 1e3, "ms")
        report("  over the plain check", taken / plain, "times")
