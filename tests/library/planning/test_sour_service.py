"""The screen against H₂S, and the selection that keeps to it."""

import pytest

import wellmargin
from tests.builders import check, column, pipe, well
from tests.slanted import CASING, INTERMEDIATE, LINER, SLANT, TIEBACK, TUBING, UPPER, warns

PULL = {"load_cases": [{"name": "pull", "type": "overpull", "force": 1_000}]}
SITE = {"trajectory": SLANT, "temperature": {"surface": 60, "gradient": 0.02}}
# P110 needs 176 °F, which the rock has from 5,800 ft down: 11,600 ft along the hole.
WARM = 11_600


def reservoir(h2s=0.001, **more):
    return {"depth": 26_000, "pressure": 8_000, "gas": {"gravity": 0.7, "h2s": h2s}} | more


def graded(string, *sections):
    """Each section is a bottom and a grade."""
    size = string["sections"][0]["pipe"]
    return (
        string
        | PULL
        | {"sections": [{"bottom": b, "pipe": size | {"grade": g}} for b, g in sections]}
    )


def screened(string, *others, **site):
    result = check(string, *others, **SITE | {"reservoir": reservoir()} | site)
    return result, result["strings"][0].get("sour_service")


@pytest.mark.parametrize(("change", "passes"), [(WARM + 10, True), (WARM - 10, False)])
def test_strong_steel_passes_only_where_the_rock_keeps_it_warm(change, passes):
    result, sour = screened(graded(CASING, (change, "L80"), (20_000, "P110")), LINER, TUBING)
    assert (result["passes"], sour["passes"], warns(result, "may crack")) == (
        passes,
        passes,
        not passes,
    )
    assert sour["sections"][1]["coldest"] == pytest.approx(60 + 0.01 * change)
    assert sour["h2s_partial_pressure"] == pytest.approx(8.0147, rel=1e-4)


def test_cold_injection_makes_deep_steel_unfit():
    string = graded(CASING, (15_000, "L80"), (20_000, "P110"))
    cold = {"name": "flood", "type": "thermal", "temperature": 100, "outside": column(12)}
    result, sour = screened(string | {"load_cases": [cold]}, LINER, TUBING)
    assert (result["passes"], sour["sections"][1]["coldest"]) == (False, pytest.approx(100))


def test_a_tieback_takes_the_gas_from_the_casing_behind_it():
    outer = graded(INTERMEDIATE, (12_000, "P110"))
    assert not screened(outer, UPPER, LINER, TUBING)[0]["passes"]
    assert screened(outer, UPPER, TIEBACK, LINER, TUBING)[0]["passes"]
    tieback = graded(TIEBACK, (11_400, "P110"))
    assert not screened(tieback, INTERMEDIATE, UPPER, LINER, TUBING)[0]["passes"]


@pytest.mark.parametrize(
    ("h2s", "ph", "region"), [(5e-6, 3, 0), (1e-3, 6.3, 1), (1e-3, 5.3, 2), (1e-3, 5.2, 3)]
)
def test_the_region_follows_the_partial_pressure_and_the_water(h2s, ph, region):
    # 55.3 kPa has a logarithm of 1.74, and 5 ppm is 0.28 kPa.
    result, sour = screened(
        graded(CASING, (20_000, "Q125")), LINER, reservoir=reservoir(h2s, ph=ph)
    )
    assert (sour["region"], result["passes"]) == (region, region == 0)


@pytest.mark.parametrize(
    ("steel", "suits"),
    [
        ({"grade": "C110"}, False),
        ({"grade": "C110", "sour_qualified": True}, True),
        ({"grade": "L80", "yield_strength": 125_000, "tensile_strength": 135_000}, False),
        ({"grade": "L80 13Cr"}, None),
    ],
)
def test_steel_that_no_table_lists_does_not_pass_unremarked(steel, suits):
    string = CASING | PULL | {"sections": [{"bottom": 20_000, "pipe": pipe(**steel)}]}
    result, sour = screened(string, LINER)
    assert (sour["sections"][0]["suits"], warns(result, "sour service")) == (suits, not suits)


def test_a_sour_kick_warns_and_does_not_fail():
    kick = {"name": "kick", "type": "gas_kick", "reservoir_depth": 20_000, "outside": column(9)}
    kick |= {"reservoir_gradient": 10, "gas": {"gravity": 0.7, "h2s": 0.02}}
    result, sour = screened(
        graded(INTERMEDIATE, (12_000, "P110")) | {"load_cases": [kick]}, CASING, reservoir=None
    )
    assert (sour["exposure"], result["passes"], warns(result, "a sour kick")) == (
        "kick",
        True,
        True,
    )


def test_selection_puts_cheap_strong_steel_only_where_it_is_warm():
    described = well(CASING | PULL, LINER, TUBING, reservoir=reservoir(), **SITE)
    job = {"kind": "selection", "units": "field", "well": described, "string": "casing"}
    job |= {"criterion": {"design_factors": "norsok-d010"}, "max_sections": 2, "depth_step": 500}
    candidates = [pipe(cost=50), pipe(grade="P110", cost=40)]
    result = wellmargin.run_job(job | {"candidates": candidates})
    assert [(e["candidate"], e["bottom"]) for e in result["sections"]] == [(0, 12_000), (1, 20_000)]
    assert not wellmargin.run_job(job | {"candidates": candidates[1:]})["feasible"]


def test_gas_that_only_an_operation_calls_sour_is_screened_too():
    gas = {"gravity": 0.7, "h2s": 0.001, "heat_capacity": "3000 J/(kg K)"}
    flow = {"name": "flow", "type": "production", "rate": "9 MMscf/d", "duration": "1 yr"}
    flow["fluid"] = gas | {"wellhead_pressure": 3_000}
    string = graded(CASING, (20_000, "P110"))
    result, sour = screened(string, LINER, TUBING, reservoir=reservoir(None), operations=[flow])
    assert (result["passes"], sour["h2s_partial_pressure"]) == (
        False,
        pytest.approx(8.0147, rel=1e-4),
    )
    # With no reservoir it is the pressure under 13,000 ft of the gas, at about 0.082 psi/ft.
    result, sour = screened(string, LINER, TUBING, reservoir=None, operations=[flow])
    assert (result["passes"], sour["h2s_partial_pressure"]) == (
        False,
        pytest.approx(4.08, rel=0.02),
    )


def test_gas_that_one_string_calls_sour_reaches_the_others_at_the_greatest_pressure():
    shut_in = {"name": "a", "type": "shut_in", "reservoir_depth": 26_000, "outside": column(9)}
    sour = shut_in | {"reservoir_pressure": 2_000, "gas": {"gravity": 0.7, "h2s": 1e-5}}
    sweet = shut_in | {"name": "b", "reservoir_pressure": 8_000, "gas": {"gravity": 0.7}}
    tubing = TUBING | {"load_cases": [sour, sweet]}
    result, found = screened(graded(CASING, (20_000, "P110")), LINER, tubing, reservoir=None)
    assert (result["passes"], found["passes"]) == (False, False)
    assert found["h2s_partial_pressure"] == pytest.approx(0.080147, rel=1e-4)
