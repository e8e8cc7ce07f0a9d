"""A request means the same in either system of units."""

import copy
import json

import numpy as np
import pytest

import wellmargin
from service import examples
from tests.builders import casing, column, expression, normal, pipe, refusal, well
from tests.uncertain_wells import UncertainWell
from tests.wells import rewritten, seeded
from wellmargin import conversion
from wellmargin.analyses import job_class
from wellmargin.design.documents import CheckRequest, RatingsRequest
from wellmargin.lifetime.documents import WearRequest
from wellmargin.portfolio.records import WellRecord
from wellmargin.quantities.quantity import Quantity
from wellmargin.quantities.schema import Schema

OTHER = {"field": "metric", "metric": "field"}
EXAMPLES = {name: r for name in examples.names() if "units" in (r := examples.load(name))}
PSI, FOOT = 0.006894757293168361, 0.3048


def switched(request):
    return wellmargin.convert_units(request, OTHER[request["units"]])["document"]


def safety_factors(request):
    cases = (c for s in wellmargin.check_design(request)["strings"] for c in s["load_cases"])
    return [p["safety_factor"] if p else 0 for case in cases for p in case["governing"].values()]


def in_si(node):
    """Every quantity of a parsed request: its nominal value, and its moments if it has any."""
    if isinstance(node, Quantity):
        yield float(node.nominal)
        yield from node.variable.distribution.moments() if node.variable else ()
    elif isinstance(node, Schema | list):
        for child in node if isinstance(node, list) else (value for _, value in node):
            yield from in_si(child)


def assert_same_in_si(model, request):
    before, after = (list(in_si(model.parse(each))) for each in (request, switched(request)))
    assert before
    np.testing.assert_allclose(after, before, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_keeps_its_quantities_and_safety_factors_and_comes_back_unchanged(name):
    request = EXAMPLES[name]
    kept = copy.deepcopy(request)
    assert (switched(switched(request)), request) == (kept, kept)
    if "kind" in request:
        assert_same_in_si(job_class(request).request_model, request)
    elif "pipes" in request or "drilling" in request:
        assert_same_in_si(RatingsRequest if "pipes" in request else WearRequest, request)
    if any(string.get("load_cases") for string in request.get("well", {}).get("strings", [])):
        shared = {key: request[key] for key in request.keys() & CheckRequest.model_fields}
        check = {"design_factors": {}} | shared | {"correlations": []}
        assert safety_factors(switched(check)) == pytest.approx(safety_factors(check), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_generated_well_keeps_its_safety_factors(seed):
    described = rewritten(seeded(seed, seed % 2 == 1, seed % 4 == 3).well(3))
    request = {"units": "metric", "well": described, "design_factors": {}}
    assert safety_factors(switched(request)) == pytest.approx(safety_factors(request), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_named_variables_take_their_kind_from_their_uses(seed):
    request = UncertainWell(seed, True, seed % 2 == 1).request() | {"design_factors": {}}
    assert request["variables"]
    assert_same_in_si(CheckRequest, request)


def test_form_keeps_its_beta():
    request = EXAMPLES["hpht-tubing-reliability"] | {"method": "form"}
    request = {key: each for key, each in request.items() if key != "target_cov"}
    before, after = (wellmargin.run_job(each)["beta"] for each in (request, switched(request)))
    assert after == pytest.approx(before, abs=1e-9)


@pytest.mark.parametrize(
    ("metric", "field"),
    [
        (-40, -40),
        (0, 32),
        ("100 degC", "100 degC"),
        ({"fixed": 100}, {"fixed": 212}),
        (
            normal(100, 5, min=90, max=120, nominal=110),
            normal(212, 9, min=194, max=248, nominal=230),
        ),
        (normal("100 degC", 5), normal("100 degC", 9)),
        (
            {"distribution": "weibull", "shape": 2, "scale": 10, "location": 50},
            {"distribution": "weibull", "shape": 2, "scale": 18, "location": 122},
        ),
    ],
)
def test_a_temperature_has_a_zero_and_its_scatter_has_none(metric, field):
    assert switched({"units": "metric", "temperature": metric})["temperature"] == field
    named = {"units": "field", "temperature": {"ref": "t"}, "variables": {"t": field}}
    assert switched(named)["variables"] == {"t": metric}


def test_ratios_stay_and_prices_depths_and_layers_change():
    strength = {"distribution": "lognormal", "nominal": 80_000, "bias": 1.1, "cov": 0.04}
    mud = [{"bottom": {"tvd": normal(1_000, 10)}, "density": "10 ppg"}]
    string = {"sections": [{"pipe": {"yield_strength": strength, "cost": 30.48}, "wear": 0.1}]}
    draft = {"units": "field", "well": {"strings": [string | {"installation": {"mud": mud}}]}}
    [found] = switched(draft)["well"]["strings"]
    converted = strength | {"nominal": pytest.approx(80_000 * PSI)}
    assert found["sections"] == [{"pipe": {"yield_strength": converted, "cost": 100}, "wear": 0.1}]
    layer = {"bottom": {"tvd": normal(304.8, 3.048)}, "density": "10 ppg"}
    assert found["installation"]["mud"] == [layer]


def test_a_mills_measurements_give_the_same_statistics():
    request = EXAMPLES["mill-statistics"]
    before, after = (
        wellmargin.fit_statistics(r)["estimates"] for r in (request, switched(request))
    )
    assert {name: each["mean"] for name, each in after.items()} == pytest.approx(
        {name: each["mean"] for name, each in before.items()}, rel=1e-12
    )


def test_a_stored_well_and_a_portfolio():
    seen = {"type": "wall_measurement", "month": 24, "depth": 3_000, "wall": 0.4, "std": 0.01}
    rust = {"type": "corrosion", "rate": 0.01}
    records = [{"string": "casing", "evidence": [seen], "degradation": [rust]}]
    test = {"type": "pressure_test", "surface_pressure": 1_000, "outside": column(9)}
    stored = {"units": "field", "name": "A-1", "well": well(casing(test)), "integrity": records}
    assert_same_in_si(WellRecord, stored)
    state = {"type": "well", "depth": 1_000}
    job = {"kind": "reliability", "limit_states": [state], "samples": 1_000}
    portfolio = {"units": "field", "wells": [{"id": "a", "revision": 2}]}
    found = switched(portfolio | {"analyses": [{"name": "all", "request": job}]})
    assert found["analyses"][0]["request"] == job | {"limit_states": [state | {"depth": 304.8}]}
    assert found["wells"] == portfolio["wells"]


def draft(**string):
    return {"units": "field", "well": {"strings": [string]}}


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        ({"well": {}}, "/units", "field, metric"),
        (draft(shoe=3_000), "/well/strings/0/shoe", "not known"),
        (draft(extra=[{"a": 1}]), "/well/strings/0/extra/0/a", "not known"),
        (
            draft(load_cases=[{"type": "overpul", "force": 5}]),
            "/well/strings/0/load_cases/0/force",
            "not known",
        ),
        (draft(top=10**400), "/well/strings/0/top", "too large"),
        (draft(top=float("nan")), "/well/strings/0/top", "too large"),
        (draft(top=(1, 2)), "/well/strings/0/top", "JSON"),
        (draft() | {"variables": {"p": normal(5, 1)}}, "/variables/p", "no field"),
        (
            draft(top={"ref": "x"}, hole_diameter={"ref": "x"}) | {"variables": {"x": 12}},
            "/variables/x",
            "depth and as diameter",
        ),
        (expression("p - 4000", {"p": normal("5 ksi", 1)}), "/limit_state/expression", "'p'"),
    ],
)
def test_a_number_that_cannot_be_converted_is_refused(document, pointer, words):
    fault = refusal(wellmargin.convert_units, document, "metric")
    assert (fault["pointer"], words in fault["detail"]) == (pointer, True)


def test_a_draft_may_have_gaps_and_variables_that_need_no_kind():
    variables = {"a": normal("5 ksi", "1 ksi"), "b": {"distribution": "normal", "cov": 0.1}}
    unfinished = draft(top=None, name="", sections=[{}, {"bottom": 10}], note="later")
    found = switched(unfinished | {"variables": variables})
    string = {"top": None, "name": "", "sections": [{}, {"bottom": 3.048}], "note": "later"}
    assert found == {"units": "metric", "well": {"strings": [string]}, "variables": variables}


def test_plain_arithmetic_stays_and_says_so():
    request = expression("r - s", {"r": normal(40, 4), "s": normal(25, 3)})
    found = wellmargin.convert_units(request, OTHER[request["units"]])
    assert found["document"]["variables"] == request["variables"]
    assert "(r, s)" in found["warnings"][0]


def test_a_plain_number_that_follows_the_system_is_marked_in_the_schema():
    """Any other is taken to have no unit."""
    for owner, schema in conversion.any_request().definitions.items():
        for name, field in schema.get("properties", {}).items():
            said, written = field.get("description", ""), json.dumps(field)
            if '"number"' in written and ("field units" in said or "request's units" in said):
                assert '"x-' in written, (owner, name)


def test_pipe_is_found_in_the_catalogue_after_conversion():
    request = {"units": "field", "pipes": [pipe(connection="BTC")]}
    before, after = (wellmargin.rate_pipes(r)["ratings"][0] for r in (request, switched(request)))
    assert after["burst"] == pytest.approx(before["burst"] * PSI, rel=1e-12)
    assert after["wall"] == pytest.approx(before["wall"] * FOOT / 12 * 1_000, rel=1e-12)


def test_a_stored_wells_settings_are_converted_as_their_requests_are():
    settings = {
        "check": {"design_factors": {"burst": 1.1}, "depth_step": 100},
        "selection": {"max_sections": 2, "catalog": {"min_drift": 8.5}},
        "seats": {"total_depth": 10_000},
    }
    converted = wellmargin.convert_units({"units": "field", "settings": settings}, "metric")
    assert converted["document"]["settings"] == {
        "check": {"design_factors": {"burst": 1.1}, "depth_step": 30.48},
        "selection": {"max_sections": 2, "catalog": {"min_drift": 215.9}},
        "seats": {"total_depth": 3048},
    }
