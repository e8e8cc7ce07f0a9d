"""What a layout suggests, against hand calculations."""

from datetime import date

import pytest

import wellmargin
from tests.builders import refusal
from wellmargin.planning.suggestions import suggest
from wellmargin.portfolio.documents import Portfolio
from wellmargin.portfolio.suggestions import suggest_portfolio
from wellmargin.portfolio.templates import templates_of

WATER = {"type": "fluid_column", "density": "1000 kg/m3"}


def pipe(od, weight, grade="L80", **more):
    return {"od": f"{od} in", "weight": f"{weight} ppf", "grade": grade, **more}


def casing(name, od, weight, shoe, hole, mud=1200):
    return {
        "name": name,
        "type": "casing",
        "hole_diameter": f"{hole} in",
        "sections": [{"bottom": shoe, "pipe": pipe(od, weight)}],
        "installation": {"mud": mud, "cement": 1900, "top_of_cement": shoe - 50},
    }


def programme(first="Conductor", shoe=250):
    strings = [
        casing(first, 20, 94, shoe, 26),
        casing("b", 13.375, 68, 900, 17.5),
        casing("c", 9.625, 47, 2000, 12.25, mud=1400),
        casing("d", 7, 29, 3000, 8.5, mud=1500),
    ]
    return {"units": "metric", "well": {"strings": strings}}


@pytest.mark.parametrize(
    ("name", "shoe", "wanted"),
    [
        ("Conductor", 250, ["conductor", "surface"]),
        ("a", 80, ["conductor", "surface"]),
        ("a", 250, ["surface", "intermediate"]),
        ("Surface", 80, ["surface", "intermediate"]),
    ],
)
def test_a_20_in_string_is_a_conductor_by_its_name_or_its_shallow_shoe(name, shoe, wanted):
    found = [string["template"] for string in suggest(programme(name, shoe))["strings"]]
    assert found == [*wanted, "intermediate", "production"]


def test_an_inventory_is_cut_to_the_size_and_the_bit_and_prices_the_present_string():
    stock = [pipe(7, 29, cost=50), pipe(9.625, 53.5, cost=140), pipe(9.625, 47, cost=120)]
    stock += [pipe(9.625, 47, "P110", cost=100), pipe(9.625, 53.5, drift="8.5 in", cost=150)]
    found = suggest(programme() | {"inventory": stock})["strings"]
    # API drifts: 8.379 in at 53.5 lb/ft, and 8.525 in at 47.
    assert [reason and reason[:12] for reason in found[2]["unsuited"]] == [
        *("another size", "the next bit"),
        *(None, None, None),
    ]
    assert (found[2]["catalog"]["od"], found[2]["next_bit"]) == pytest.approx((244.475, 215.9))
    reamed = suggest(programme() | {"inventory": stock, "allow_under_reaming": True})
    assert reamed["strings"][2]["unsuited"][:2] == ["another size", None]
    assert [string["cost"] for string in found] == [None, None, 240_000, 150_000]
    assert found[2]["mass"] == pytest.approx(47 * 0.45359237 / 0.3048 * 2000)


def test_prices_are_per_foot_in_a_well_of_field_units():
    request = wellmargin.convert_units(programme(), "field")["document"]
    found = suggest(request | {"inventory": [pipe(7, 29, cost=10)]})
    assert found["strings"][3]["cost"] == pytest.approx(10 * 3000 / 0.3048)


def test_a_new_case_takes_the_next_section_and_the_backup_whatever_the_loads_lack():
    request = programme()
    request["well"]["strings"][2] |= {"template": "production", "load_cases": [{"type": "gas"}]}
    cases = suggest(request)["strings"][2]["load_cases"]
    assert cases["gas_kick"]["reservoir_depth"] == "3000 m"
    assert cases["lost_returns"]["density"] == "1500 kg/m3"
    assert cases["evacuation"] == {"outside": WATER | {"density": "1400 kg/m3"}}
    assert (cases["shut_in"], cases["overpull"]) == ({"outside": WATER}, {})


def test_each_casing_takes_the_last_mud_above_its_shoe():
    records = [(2500, 1600), (300, 1100), (900, 1250)]
    muds = [{"depth": depth, "density": density} for depth, density in records]
    found = suggest(programme() | {"mud_weights": muds})["strings"]
    assert [string["mud"] for string in found] == [None, 1250, 1250, 1600]


@pytest.mark.parametrize("well", [None, {"strings": [1]}, {"strings": "a"}])
def test_a_well_of_the_wrong_shape_is_refused_by_its_field(well):
    assert "/well" in str(refusal(suggest, {"units": "metric", "well": well}))


def test_a_portfolio_gets_a_life_for_each_string_that_degrades_and_says_what_did_not_fit():
    def record(name, string):
        test = {"name": "test", "type": "pressure_test", "surface_pressure": 20, "outside": WATER}
        pull = {"name": "pull", "type": "overpull", "force": 400}
        well = {"strings": [casing(string, 7, 29, 3000, 8.5) | {"load_cases": [pull, test]}]}
        rusting = {"string": string, "degradation": [{"type": "corrosion", "rate": 0.3}]}
        common = {"name": name, "units": "metric", "well": well, "in_service_since": "2000-01-01"}
        return name, common | {"integrity": [rusting] * (name != "sound")}

    records = [record("sound", "a"), record("twin", "0"), *(record(n, n) for n in "0123456789")]
    found = suggest_portfolio(records, date(2020, 1, 1))
    assert [member["analyses"] for member in found["wells"][:3]] == [
        ["as new"],
        *[["as new", "life of 0"]] * 2,
    ]
    checks = [{"load_case": "test", "mode": mode} for mode in ("burst", "collapse")]
    assert found["analyses"][1]["request"]["phases"] == [
        {"name": "service", "months": 360, "checks": checks}
    ]
    assert [text.partition(",")[0] for text in found["warnings"]] == ["9 is judged only as new"]
    parts = {key: found[key] for key in ("units", "wells", "analyses")}
    assert len(templates_of(Portfolio.parse(parts | {"name": "field"}))) == 10


def test_loads_that_a_life_has_no_room_for_are_named():
    test = {"type": "pressure_test", "surface_pressure": 20, "outside": WATER}
    cases = [test | {"name": f"test {k}"} for k in range(21)]
    record = {"name": "busy", "units": "metric", "in_service_since": "2000-01-01"}
    record["well"] = {"strings": [casing("a", 7, 29, 3000, 8.5) | {"load_cases": cases}]}
    record["integrity"] = [{"string": "a", "degradation": [{"type": "corrosion", "rate": 0.3}]}]
    found = suggest_portfolio([("busy", record)], date(2020, 1, 1))
    assert found["warnings"] == ["The life of 'a' in busy has no room for these loads: test 20."]
    assert len(found["analyses"][1]["request"]["phases"][0]["checks"]) == 40
