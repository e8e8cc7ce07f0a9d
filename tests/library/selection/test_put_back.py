"""What a selection returns passes when it is put back into the well."""

import copy

import pytest
from hypothesis import given, settings
from scipy.stats import norm

import wellmargin
from tests.builders import casing, check, column, normal, pipe, rating, well
from tests.wells import rewritten, wells

PULL = {"type": "overpull", "force": 150_000}


def selected(*strings, **request):
    body = {"kind": "selection", "units": "field", "string": "casing", "seed": 1}
    body |= {"well": well(*strings), "criterion": {"design_factors": "norsok-d010"}}
    return wellmargin.run_job(body | request)


def threaded(connection):
    return casing(PULL, sections=[{"bottom": 10_000, "pipe": pipe(connection=connection)}])


@pytest.mark.parametrize(
    ("request_", "connection"),
    [
        ({"catalog": {"od": 9.625}}, "LTC"),
        ({"catalog": {"od": 9.625, "connection": "BTC"}}, "BTC"),
        ({"catalog": {"od": 9.625, "connection": "none"}}, None),
        ({"candidates": [pipe(weight=36), pipe(weight=53.5, grade="P110")]}, "LTC"),
        ({"candidates": [pipe(connection={})]}, {}),
    ],
)
def test_the_strings_connection_is_kept_unless_the_request_says_otherwise(request_, connection):
    (section,) = selected(threaded("LTC"), **request_)["sections"]
    assert section["pipe"].get("connection") == connection
    assert ("LTC" in section["description"]) == (connection == "LTC")
    assert check(casing(PULL, sections=[{"bottom": 10_000, "pipe": section["pipe"]}]))["passes"]


def test_a_makers_rating_falls_with_a_weaker_body_and_never_rises():
    weak, strong = pipe(weight=43.5), pipe(weight=53.5)
    found = [
        selected(threaded({"tension": 1e6}), candidates=[each])["sections"][0]["pipe"]["connection"]
        for each in (weak, strong)
    ]
    share = rating(weak)["body_yield"] / rating(pipe())["body_yield"]
    assert [each["tension"] for each in found] == pytest.approx([share * 1e6, 1e6])


def test_a_candidate_without_such_a_thread_is_rejected_with_the_reason():
    result = selected(threaded("LTC"), candidates=[pipe(od=10.75, weight=55.5)])
    assert (result["feasible"], result["candidates"][0]["rejected_by"]) == (
        False,
        "API has no LTC thread in this size",
    )


def test_a_pipe_that_would_make_another_string_fail_is_passed_over():
    """Thinner casing leaves the tubing more room to buckle."""
    push = {"type": "custom", "axial": {"force": -60_000}, "outside": column(12)}
    slim = [{"bottom": 9_000, "pipe": pipe(od=4.5, weight=12.6)}]
    tubing = casing(push, name="tubing", type="tubing", sections=slim, installation={"mud": 12})
    least = check(casing(PULL), tubing)["strings"][1]["governing"]["triaxial"]["safety_factor"]
    tubing["load_cases"][0]["design_factors"] = {"triaxial": least * 0.999}
    result = selected(casing(PULL), tubing, candidates=[pipe(weight=43.5), pipe()])
    assert result["sections"][0]["pipe"]["weight"] == 47
    assert result["candidates"][0]["rejected_by"] == "'tubing' would then fail its check"


@settings(max_examples=6)
@given(wells(cases=2, production="full", scab=False))
def test_no_string_of_a_whole_well_fails_for_the_choice(description):
    description, common = rewritten(description), {"units": "metric"}
    factors = {"design_factors": {"burst": 0.7, "collapse": 0.7, "axial": 0.7, "triaxial": 0.7}}
    catalog = {"od": "9.625 in", "grades": ["L80", "Q125"]}
    request = {"kind": "selection", "string": "production", "criterion": factors, "max_sections": 2}
    result = wellmargin.run_job(common | request | {"well": description, "catalog": catalog})
    changed = copy.deepcopy(description)
    if result["feasible"]:
        changed["strings"][2]["sections"] = [
            {"bottom": each["bottom"], "pipe": each["pipe"]} for each in result["sections"]
        ]
    before, after = (
        [s["passes"] for s in wellmargin.check_design(common | factors | {"well": w})["strings"]]
        for w in (description, changed)
    )
    assert after[2] == result["feasible"]
    assert all(now for was, now in zip(before, after, strict=True) if was)


def test_the_same_product_keeps_the_strings_own_scatter_and_others_are_said_not_to():
    """By Barlow, 47 lb/ft fails 6,000 psi at a yield of 6,000 × 9.625/(2 × 0.875 × 0.472)."""
    own = {"yield_strength": normal(80_000, 5_000), "wall_tolerance": 0.875, "statistics": "none"}
    test = {
        "type": "pressure_test",
        "surface_pressure": 6_000,
        "density": 10,
        "outside": column(10),
    }
    string = casing(test, sections=[{"bottom": 10_000, "pipe": pipe(**own, derating="none")}])
    state = {"type": "well", "string": "casing", "mode": "burst", "model": "barlow"}
    state["load_case"] = string["load_cases"][0]["name"]
    criterion = {"target_pf": 0.1, "limit_states": [state]}
    candidates = [pipe(derating="none"), pipe(weight=53.5)]
    result = selected(string, criterion=criterion, candidates=candidates)
    needed = 6_000 * 9.625 / (2 * 0.875 * 0.472)
    assert result["risk"]["pf"] == pytest.approx(norm.cdf(needed, 80_000, 5_000), rel=0.03)
    severities = {item["code"]: item["severity"] for item in result["diagnostics"]}
    assert severities["property_not_taken"] == "critical"
