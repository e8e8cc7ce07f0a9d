"""No field that a request accepts is dropped in silence."""

import ast
import copy
import json
from functools import cache, reduce
from operator import getitem
from pathlib import Path
from typing import get_args

import pytest

import wellmargin
from service.routes.webhooks import WebhookRequest
from tests.builders import normal
from tests.corroding_wells import CorrodingWell
from wellmargin.analyses import lifetime
from wellmargin.barriers.documents import BarriersRequest
from wellmargin.documents.request import Parsed
from wellmargin.documents.well import Well
from wellmargin.lifetime.documents import FitRequest, LifetimeRequest, WearRequest
from wellmargin.portfolio.documents import Portfolio
from wellmargin.portfolio.records import WellRecord
from wellmargin.quantities.schema import Schema

ROOT = Path(wellmargin.__file__).parent.parent


def family(kind):
    return {kind}.union(*map(family, kind.__subclasses__()))


def test_every_field_of_every_request_is_read_by_some_code():
    """By name, as an attribute or as text. The tests below go further for some requests."""
    assert {WebhookRequest, Portfolio, WellRecord} < family(Parsed)
    read = set()
    for path in [
        *ROOT.glob("wellmargin/**/*.py"),
        *ROOT.glob("service/**/*.py"),
        *ROOT.glob("store/*.py"),
    ]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
                read.add(node.attr)
            elif isinstance(node, ast.Constant):
                read.add(node.value)
    own = [kind for kind in family(Schema) if kind.__module__.startswith(("wellmargin", "service"))]
    assert [
        (kind.__name__, name) for kind in own for name in kind.model_fields if name not in read
    ] == []


def fields_within(annotation):
    """Of a request and its parts, apart from the well and what a quantity may be."""
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        if annotation is Well or annotation.__module__.endswith((".specs", ".quantity")):
            return set()
        annotation.model_rebuild()
        fields = annotation.model_fields
        return set(fields).union(*(fields_within(each.annotation) for each in fields.values()))
    return set().union(*map(fields_within, get_args(annotation)))


DRILLING = {"from_depth": 200, "to_depth": 380, "rate_of_penetration": "1 m/h", "rotary_speed": 120}
DRILLING |= {"tool_joint_diameter": 165, "drill_pipe_weight": 33, "mud_density": 1_400}
DRILLING |= {"tension_at_bit": 50, "wear_factor": "2e-9 1/psi"}
DRILLING_CHANGES = {
    "from_depth": 220,
    "to_depth": 390,
    "rate_of_penetration": "2 m/h",
    "rotary_speed": 90,
}
DRILLING_CHANGES |= {"tool_joint_diameter": 150, "drill_pipe_weight": 40, "mud_density": 1_100}
DRILLING_CHANGES |= {"tension_at_bit": 200, "wear_factor": "3e-9 1/psi"}


def life():
    request = CorrodingWell(
        pressure=30, rate=2, months=12, joints=2, scope="point", test=(2, 33)
    ).request(samples=300)
    well, (phase,) = request["well"], request["phases"]
    well["trajectory"] += [{"md": 400, "inclination": 60, "azimuth": 0}]
    well["trajectory"][1] |= {"md": 100}
    (string,) = well["strings"]
    string["sections"][0]["pipe"] |= {
        "tensile_strength": 700,
        "connection": "LTC",
        "coupling_od": 258,
        "grade": "L80",
    }
    string["load_cases"].append(
        {"name": "empty", "type": "custom", "axial": {"force": 900}}
        | {
            side: {"type": "fluid_column", "density": 1_000, "surface_pressure": p}
            for side, p in (("inside", 5), ("outside", 24))
        }
    )
    phase["degradation"] += [
        {"type": "pitting", "rate": 4, "length": 80},
        {"type": "wall_factor", "per_month": 0.998},
        DRILLING | {"type": "drilling_wear"},
    ]
    phase["checks"] += [
        {"load_case": "service", "mode": "burst"},
        {"load_case": "empty", "mode": "collapse", "model": "api"},
    ]
    return request


def inspected():
    log = {"type": "caliper_log", "month": 6, "std": 0.1, "readings": [{"depth": 50, "wall": 11.7}]}
    well = CorrodingWell(pressure=38, months=12, joints=2, readings=((150.0, 3, 11.9, 0.1),))
    request = well.request(samples=300)
    return request | {"evidence": [*request["evidence"], log]}


def sweet():
    request = CorrodingWell(pressure=38, months=12, joints=2).request(samples=300)
    column = {"type": "fluid_column", "density": 900, "surface_pressure": 8}
    own = {"type": "co2_corrosion", "co2": 0.02, "ph": 4.5, "factor": 0.05, "pressure": column}
    own["temperature"] = {"surface": 110, "gradient": 0.03}
    request["phases"][0]["degradation"] += [
        own | {"wall_shear": "19 Pa"},
        copy.deepcopy(own) | {"model": "de-waard-1995", "speed": 3},
    ]
    return request


def wear():
    return {key: life()[key] for key in ("units", "well", "string")} | {"drilling": [DRILLING]}


def fit():
    return {"failures": [{"time": 30}, 50, 80, 90], "censored": [{"time": 100, "count": 9}]}


def barriers():
    element = {"name": "a", "lifetime": {"distribution": "weibull", "shape": 2, "scale": 90}}
    return {"months": [12], "barriers": [{"name": "first", "elements": [element]}]}


def under(place, changes):
    return {f"{place}/{field}": value for field, value in changes.items()}


WALL, YIELD = (f"/well/strings/0/sections/0/pipe/{name}" for name in ("wall", "yield_strength"))
COMMON = {
    "units": "field",
    "output_units": {"wall": "in"},
    "variables": {"spare": normal(1, 1)},
    "string": "other",
}
LIFE = COMMON | {"seed": 2, "samples": 301, "target_cov": 0.001, "scope": "string", "level": 4}
LIFE |= {"target_pf": 0.1, "horizon": 5, "correlations": [{"a": WALL, "b": YIELD, "rho": 0.5}]}
LIFE |= {
    "api_coefficients": "nominal_grade",
    "api_internal_pressure": "additive",
    "api_thread_leak": "report",
}
LIFE |= under("phases/0", {"name": "other", "months": 13})
LIFE |= under("phases/0/degradation/0", {"rate": 0.9, "draw": "monthly", "top": 199, "bottom": 20})
LIFE |= {"phases/0/degradation/1/length": 20, "phases/0/degradation/2/per_month": 0.99}
LIFE |= {"phases/0/degradation/3/wear_factor": "6e-8 1/psi"}
LIFE |= under(
    "phases/0/checks/0", {"load_case": "proof", "mode": "axial", "model": None, "model_factor": 0.9}
)
LIFE |= under("phases/0/checks/0", {"depth": 0, "events_per_year": 1})
LIFE |= under("evidence/0", {"month": 3, "model_factor": 0.7})
INSPECTED = under("evidence/0", {"month": 4, "depth": 50, "wall": 11.8, "std": 0.2})
INSPECTED |= under(
    "evidence/1", {"std": 0.2, "readings/0/wall": 11.6, "readings/0/least_wall": 11.5}
)
SWEET = {"co2": 0.03, "ph": 4, "factor": 0.06, "wall_shear": "40 Pa", "pressure/density": 500}
SWEET |= {"pressure/bled_to_sea": True, "pressure/gas_cap": 100}
SWEET |= {"pressure/surface_pressure": 9, "temperature/surface": 90, "temperature/gradient": 0.01}
SWEET = under("phases/0/degradation/1", SWEET | {"temperature/operation": "flow"})
SWEET |= under("phases/0/degradation/2", {"speed": 5, "scale": True})
CHANGES = {
    sweet: (wellmargin.run_job, SWEET),
    life: (wellmargin.run_job, LIFE),
    inspected: (wellmargin.run_job, INSPECTED),
    wear: (wellmargin.predict_wear, COMMON | under("drilling/0", DRILLING_CHANGES)),
    fit: (
        wellmargin.fit_lifetimes,
        under("failures/0", {"time": 31, "count": 2, "after": 9, "entry": 9})
        | {"censored/0/entry": 9},
    ),
    barriers: (
        wellmargin.barrier_reliability,
        {"months": [13], "barriers/0/name": "b"}
        | under(
            "barriers/0/elements/0",
            {
                "name": "b",
                "failed": True,
                "lifetime/job": "b",
                "lifetime/varies": "per_joint",
                "lifetime/nominal": 5,
            },
        ),
    ),
}


@cache
def answer(build, path=None):
    function, changes = CHANGES[build]
    request = copy.deepcopy(build())
    if path:
        *parents, last = (int(part) if part.isdigit() else part for part in path.split("/"))
        reduce(getitem, parents, request)[last] = changes[path]
    try:
        return json.dumps(function(request) | {"seed": None})
    except wellmargin.InputError:
        assert path
        return "refused"


@pytest.mark.parametrize("build", CHANGES, ids=lambda build: build.__name__)
def test_each_field_changes_the_answer_or_is_refused(build, monkeypatch):
    # The search only steers the sampling, and would take most of the time.
    monkeypatch.setattr(lifetime, "find_centres", lambda *_: {"centres": None, "rough": []})
    assert [path for path in CHANGES[build][1] if answer(build, path) == answer(build)] == []


def test_no_field_of_those_requests_is_left_untried():
    tried = {
        part for _, changes in CHANGES.values() for path in changes for part in path.split("/")
    }
    kinds = LifetimeRequest, WearRequest, FitRequest, BarriersRequest
    # Tags choose a class, labels go to the job's list, and a correlation is tried whole.
    assert set().union(*map(fields_within, kinds)) - tried == {
        "kind",
        "type",
        "labels",
        "well",
        "a",
        "b",
        "rho",
    }
