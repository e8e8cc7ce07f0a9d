"""The catalogue's routes, and a portfolio that ranks whole wells."""

import pytest

from tests.service.test_portfolios import created, finished_run, portfolio_of, stored_well


def listed(stack, name, key):
    return {each[key]: each for each in stack.client.get(f"/v1/catalog/{name}").json()["items"]}


def test_the_catalogue_lists_what_a_request_can_name(embedded):
    assert listed(embedded, "grades", "name")["L80-13Cr"]["tensile_strength"] == 95_000
    pipes = listed(embedded, "pipes", "weight")
    assert (pipes[6.5]["connections"], pipes[53.5]["connections"]) == (
        ["EUE", "NUE"],
        ["STC", "LTC", "BTC"],
    )
    holliday = listed(embedded, "design-factors", "name")["holliday-k55"]
    assert (holliday["compression"], holliday["axial"]) == (0.625, 1)
    assert "recalled" in holliday["source"]
    assert listed(embedded, "degradation-types", "type")["pitting"]["assumes"]
    assert "after" in listed(embedded, "load-case-types", "type")["thermal"]["optional"]


def test_a_portfolio_ranks_wells_by_their_whole_probability(embedded):
    request = {"kind": "reliability", "scope": "well", "limit_states": [{"type": "well"}]}
    wells = [stored_well(embedded, grade, grade) for grade in ("P110", "T95")]
    portfolio = portfolio_of(wells, {"name": "whole", "request": request})
    ranking = finished_run(embedded, created(embedded, portfolio))["ranking"]
    assert [row["well_name"] for row in ranking] == ["T95", "P110"]
    for row in ranking:
        assert row["pf"] == pytest.approx(embedded.result(row["job_id"])["whole_well"]["pf"])


def test_each_spelling_of_a_unit_comes_with_its_scale_and_offset(embedded):
    items = embedded.client.get("/v1/catalog/units").json()["items"]
    spellings = {each["kind"]: each["spellings"] for each in items}
    assert spellings["depth"]["ft"]["scale"] == pytest.approx(0.3048, rel=1e-15)
    fahrenheit = spellings["temperature"]["degf"]
    assert (212 - 32) * fahrenheit["scale"] == pytest.approx(100)
    assert 32 * fahrenheit["scale"] + fahrenheit["offset"] == pytest.approx(
        spellings["temperature"]["degc"]["offset"]
    )
