"""Casing seats, against closed forms and a plain search."""

import numpy as np
import pytest
import yaml

import wellmargin
from tests.builders import PPG, column, refusal
from tests.planned_wells import Site
from tests.slanted import SLANT, warns

PLAN = """\
units: metric
well:
  trajectory:
    - {md: 0, inclination: 0, azimuth: 0}
    - {md: 900, inclination: 0, azimuth: 0}
    - {md: 1500, inclination: 30, azimuth: 70}
    - {md: 2700, inclination: 30, azimuth: 70}
  temperature: {surface: 12, gradient: 0.032}
  pore_pressure:
    - {depth: {tvd: 0}, density: 1.02 sg}
    - {depth: {tvd: 1800}, density: 1.03 sg}
    - {depth: {tvd: 2600}, density: 1.2 sg}
  fracture_pressure:
    - {depth: {tvd: 0}, density: 1.3 sg}
    - {depth: {tvd: 300}, density: 1.4 sg}
    - {depth: {tvd: 900}, density: 1.6 sg}
    - {depth: {tvd: 2600}, density: 1.85 sg}
  reservoir: {depth: 2600, gas: {gravity: 0.65}}
  operations:
    - name: flow
      type: production
      rate: 600 m3/d
      duration: 1 yr
      fluid: {density: 830, heat_capacity: 2100}
seats: {}
"""


@pytest.mark.long
def test_under_forty_lines_lead_to_a_sized_well_with_a_probability():
    assert len(PLAN.splitlines()) < 40
    programme = wellmargin.propose_seats(yaml.safe_load(PLAN))["bottom_up"]
    design = programme["design"]
    job = {"units": "metric", "well": design["well"], "seed": 1}
    for string in design["well"]["strings"]:
        catalog = programme["catalogs"][string["name"]] | {"grades": ["K55"]}
        selection = {"kind": "selection", "string": string["name"], "catalog": catalog}
        chosen = wellmargin.run_job(
            job | selection | {"criterion": {"design_factors": "norsok-d010"}}
        )
        assert chosen["feasible"]
        string["sections"] = [
            {key: e[key] for key in ("bottom", "pipe")} for e in chosen["sections"]
        ]
    result = wellmargin.check_design(design)
    assert result["passes"]
    assert (
        max(p["utilisation"] for s in result["strings"] for p in s["governing"].values() if p) > 0.8
    )
    risk = job | {"kind": "reliability", "scope": "well", "target_cov": 0.2}
    result = wellmargin.run_job(risk | {"limit_states": [{"type": "well"}]})
    whole, each = result["whole_well"], [state["pf"] for state in result["limit_states"]]
    assert whole["status"] == "converged"
    assert 0 < 0.8 * max(each) < whole["pf"] < 1.2 * sum(each) < 0.01
    assert warns(result, "certain")


def stepped(**seats):
    """At 60°: normal pressure to 16,000 ft along the hole, then 13 ppg. Fracture is a ramp."""
    pore = [(0, 8.6), (16_000, 8.6), (16_000, 13), (24_000, 13)]
    fracture = [(md, 11 + md / 3_000) for md in range(0, 24_001, 100)]
    pore, fracture = ([{"depth": a, "density": b} for a, b in each] for each in (pore, fracture))
    site = {"trajectory": SLANT, "temperature": 100, "kick": {"volume": 0.1}}
    site |= {"pore_pressure": pore, "fracture_pressure": fracture}
    return {"units": "field", "well": site, "seats": {"total_depth": 24_000} | seats}


def test_bottom_up_sets_the_shoe_where_the_fracture_gradient_first_holds_the_mud():
    # 13 + 0.3 of mud, and 0.7 of margin, need 14 ppg, which the ramp reaches at 9,000 ft.
    found = wellmargin.propose_seats(stepped(trip_margin=0.3, fracture_margin=0.7))["bottom_up"]
    *_, above, last = found["sections"]
    assert (above["bottom"], above["limited_by"]) == (pytest.approx(9_000, abs=10), "fracture")
    assert (above["mud"], last["mud"]) == pytest.approx((8.9, 13.3))
    assert (above["od"], last["hole_diameter"], last["od"]) == (9.625, 8.5, None)


def test_top_down_stops_at_the_step_in_pore_pressure():
    *_, above, last = wellmargin.propose_seats(stepped(fracture_margin=1.5))["top_down"]["sections"]
    assert 15_980 <= above["bottom"] <= 16_000
    assert (above["mud"], last["mud"]) == pytest.approx((9.1, 13.5))


def test_a_required_shoe_and_a_limit_on_overbalance_are_kept():
    # The last mud meets normal pressure just above the step.
    overbalance = PPG * (13.5 - 8.6) * 16_000 / 2
    found = wellmargin.propose_seats(stepped(max_overbalance=overbalance + 5, shoes=[5_005]))
    for way in ("bottom_up", "top_down"):
        assert 5_005 in [each["bottom"] for each in found[way]["sections"]]
    found = wellmargin.propose_seats(stepped(max_overbalance=overbalance - 20))
    assert "too far over the pore pressure" in found["bottom_up"]["reason"]


def test_a_window_that_is_closed_gives_a_reason_and_no_design():
    request = stepped()
    request["well"]["fracture_pressure"] = column(13.7)
    found = wellmargin.propose_seats(request)
    assert [found[way]["design"] for way in ("bottom_up", "top_down")] == [None, None]
    assert warns(found, "no mud fits")


@pytest.mark.parametrize(
    ("seats", "pointer"),
    [
        ({"total_depth": 40_000}, "/seats/total_depth"),
        ({"total_depth": 25_000}, "/well/pore_pressure"),
        ({"shoes": [100]}, "/seats/shoes/0"),
        ({"subsea": True}, "/seats/subsea"),
        ({"conductor_depth": 2_000}, "/seats/surface_casing_depth"),
    ],
)
def test_rules_that_cannot_be_are_refused_by_name(seats, pointer):
    assert refusal(wellmargin.propose_seats, stepped(**seats))["pointer"] == pointer


def plain_tolerance(site, section):
    """In m³: gas is raised from the bottom, or from any depth, until some depth above breaks."""
    md = np.linspace(section["top"], section["bottom"], 300)
    (tvd, pore, fracture), mud = site.pressures(md), section["mud"]
    entering = np.maximum(pore, mud * tvd)
    height = ((fracture - mud * tvd)[:, None] - (entering - mud * tvd)) / (mud - 230.67)
    area = np.pi / 4 * (section["hole_diameter"] ** 2 - 127**2) * 1e-6
    breaks = height < tvd - tvd[:, None]
    # The gas stands beneath the weak point, along the hole as it really bends.
    length = np.interp(tvd[:, None] + height, tvd, md) - md[:, None]
    volumes = area * length * np.minimum(fracture[:, None] / entering, 1)
    return volumes[breaks].min(initial=np.inf)


@pytest.mark.parametrize("seed", range(10))
def test_each_proposal_keeps_its_rules_and_can_be_checked(seed):
    site = Site(seed)
    found = wellmargin.propose_seats(site.request(trip_margin=40, fracture_margin=50))
    assert found["bottom_up"]["feasible"], found["warnings"]
    for programme in filter(lambda each: each["feasible"], (found["bottom_up"], found["top_down"])):
        sections = programme["sections"]
        assert [each["top"] for each in sections[1:]] == [each["bottom"] for each in sections[:-1]]
        assert sections[-1]["bottom"] == site.end
        for section in sections[2:]:
            tvd, pore, fracture = site.pressures(
                np.linspace(section["top"], section["bottom"], 999)
            )
            assert np.max(pore / tvd) + 40 - 0.01 <= section["mud"] < np.max(pore / tvd) + 50.5
            assert section["mud"] <= np.min(fracture / tvd) - 50 + 0.01
            if section["hole_diameter"] > 200:
                assert plain_tolerance(site, section) >= 25 * 0.158987 * 0.999
    result = wellmargin.check_design(found["bottom_up"]["design"])
    assert not warns(result, "drift")
    proposed = [each["kick_tolerance"] for each in found["bottom_up"]["sections"][2:]]
    reported = [
        None if each["holds_full_column"] else each["kick_tolerance"]
        for each in result["open_sections"][1:]
    ]
    assert reported == pytest.approx(proposed, rel=0.01)


def test_cement_goes_as_high_as_the_rock_bears_in_a_slant():
    site = {"trajectory": SLANT, "pore_pressure": column(9), "fracture_pressure": column(12.5)}
    site |= {"temperature": 100, "reservoir": {"depth": 24_000, "fluid_density": 7}}
    request = {"units": "field", "well": site, "seats": {"surface_casing_depth": 6_000}}
    strings = wellmargin.propose_seats(request)["bottom_up"]["design"]["well"]["strings"]
    last = [each for each in strings if each["type"] == "casing"][-1]
    given, shoe = last["installation"], last["sections"][-1]["bottom"]
    # Wet cement just fractures the shoe if it fills this share of the hole, whatever the slant.
    share = (12.5 - given["mud"]) / (given["cement"] - given["mud"])
    assert 0 <= given["top_of_cement"] - shoe * (1 - share) < 150
    assert given["top_of_cement"] > 7_000
