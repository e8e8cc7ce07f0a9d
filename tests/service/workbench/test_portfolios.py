"""Portfolios, their runs and their wells' logs."""

import re

import pytest
from playwright.sync_api import expect

from store.keys import Keys
from tests.service.test_integrity import ANALYSIS, START, record, stored
from tests.service.test_portfolios import created, finished_run, portfolio_of
from tests.service.workbench.wells import LOSSES, as_record, one_string
from wellmargin.portfolio.records import months_after

CHECK = {"name": "check", "request": {"kind": "check", "design_factors": "norsok-d010"}}


def test_a_caliper_log_moves_its_well_up_the_ranking(bench, service):
    bench.draw_plots()
    wells, page = [stored(service, record(name)) for name in ("North", "South")], bench.page
    portfolio = created(service, portfolio_of(wells, ANALYSIS, units="metric", target_pf=2e-5))
    best, last = (row["well_name"] for row in finished_run(service, portfolio)["ranking"])
    bench.go(f"portfolios/{portfolio}")
    names = page.locator("#ranking tbody a")
    expect(names).to_have_text([best, last])
    bench.activate(names.last)
    expect(page.locator(".ranked h2").first).to_have_text(last)
    bench.drop("log.csv", "MD (m),Wall (mm)\n50,11.5\n150,10.1\n", ".drop")
    bench.press("Use", bench.dialog)
    page.get_by_label("Logged on").fill(str(months_after(START, 11)))
    page.get_by_label("Tool’s error").fill("0.1")
    bench.press("Add and rank again")
    expect(names).to_have_text([last, best])
    expect(page.locator("#ranking tbody tr").first).to_contain_text(re.compile("FAIL.*newly over"))
    expect(page.get_by_role("group", name="History").locator("tbody tr")).to_have_count(2)
    curve = bench.figure("Probability of failure over time")
    assert curve["Pf"]["y"][-1] > curve["target"]["y"][0] == 2e-5
    assert bench.barriers() == []


def portfolios_of(stack):
    return stack.client.get("/v1/portfolios").json()["items"]


def test_a_new_portfolio_has_its_wells_corrosion_and_outlives_its_key_and_the_network(
    empty, service
):
    bench, page = empty, empty.page
    well = as_record(one_string(LOSSES | {"fluid_level": 1500}), in_service_since=str(START))
    rusting = {"string": "casing", "degradation": [{"type": "corrosion", "rate": 0.25}]}
    stored(service, well | {"name": "Rusting", "integrity": [rusting]})
    stored(service, well | {"name": "Sound"})
    key_id, key = Keys(service.database).create(service.team, "")
    page.evaluate("key => { sessionStorage.setItem('key', key) }", key)
    bench.go("portfolios/new")
    life = page.get_by_role("group", name="life of casing", exact=True)
    expect(life).to_contain_text("For 1 of 2 wells")
    bench.activate(life.get_by_label("String", exact=True))
    expect(page.get_by_role("option")).to_have_text(["casing"])
    page.keyboard.press("Escape")
    bench.open_menu("Checks", 1, "Load case")
    expect(page.get_by_role("option")).to_have_text(["losses"])
    page.keyboard.press("Escape")
    bench.press("Remove life of casing")
    expect(
        page.get_by_text("No analysis has the corrosion of “casing” in Rusting.")
    ).to_be_visible()
    bench.press("Add the missing lives")
    bench.fill("Name", "North field")
    bench.choose("Schedule", "every Monday")
    bench.choose("Hour", "07:00")
    assert bench.barriers() == []

    Keys(service.database).revoke(key_id)
    bench.press("Create and evaluate")
    expect(bench.notice).to_contain_text("Not saved")
    bench.enter_key(service.key)
    expect(page.locator("#notice.failed")).to_have_count(0)
    expect(bench.field("Name")).to_have_value("North field")

    bench.lose_answer("**/v1/portfolios")
    bench.press("Create and evaluate")
    expect(bench.notice).to_contain_text("cannot be reached")
    bench.fill("Target Pf", "1e-3")
    bench.press("Create and evaluate")
    first = page.locator("#ranking tbody tr").first
    expect(first).to_contain_text(re.compile("Rustinglife of casingFAIL.*one joint"))
    [made] = portfolios_of(service)
    document = service.client.get(f"/v1/portfolios/{made['id']}").json()["document"]
    assert (document["schedule"]["cron"], document["target_pf"]) == ("0 7 * * 1", 1e-3)
    history = page.get_by_role("group", name="History")
    expect(history).to_contain_text(re.compile("Analysis.*life of casing"))
    expect(page.locator("#ranking td.PASS")).to_have_count(2)
    for width in (1366, 1100):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.locator("#ranking .scroll").evaluate("e => e.scrollWidth <= e.clientWidth")

    bench.press("Delete…")
    bench.press("Delete", bench.dialog)
    expect(page.get_by_text("There is none yet.")).to_be_visible()


def test_two_edits_of_a_portfolio_are_merged_and_its_page_follows_every_run(empty, service):
    bench, page = empty, empty.page
    state = {"type": "well", "string": "casing", "load_case": "test", "mode": "burst"}
    endless = {"kind": "reliability", "limit_state": state, "method": "monte_carlo"}
    slow = {"name": "slow", "request": endless | {"samples": 10**10}}
    well = stored(service, as_record(one_string()))
    theirs = portfolio_of([well], CHECK, slow, units="metric")
    address = f"/v1/portfolios/{created(service, theirs)}"
    bench.go(address.removeprefix("/v1/"))
    expect(page.get_by_text("It has not been evaluated yet.")).to_be_visible()
    service.client.post(f"{address}/runs").raise_for_status()
    expect(page.get_by_label("Evaluating")).to_be_visible()

    service.context.set_offline(True)
    expect(page.locator("#offline")).to_be_visible()
    service.context.set_offline(False)
    expect(page.locator("#offline")).to_have_count(0)
    expect(page.get_by_label("Evaluating")).to_be_visible()

    bench.activate(page.get_by_role("link", name="Edit"))
    bench.press("Remove slow")
    bench.fill("Name", "mine")
    service.client.put(address, json=theirs | {"name": "theirs", "target_pf": 0.01})
    bench.press("Save and evaluate")
    bench.dialog.get_by_label("Yours: mine").check()
    bench.press("Merge and save")
    expect(page.locator("#ranking tbody tr")).to_have_count(1)
    merged = service.client.get(address).json()["document"]
    assert merged == theirs | {"name": "mine", "target_pf": 0.01, "analyses": [CHECK]}
    runs = service.client.get(f"{address}/runs").json()["items"]
    assert [run["state"] for run in runs] == ["succeeded", "cancelled"]

    service.client.put(address, json=merged | {"target_pf": 1e-9})
    expect(page.get_by_text("from before the portfolio was last changed")).to_be_visible()


@pytest.mark.parametrize(
    ("top", "bottom"), [(0, 2500), pytest.param(1850.5, 3000, marks=pytest.mark.long)]
)
def test_a_log_of_a_whole_string_is_added_and_its_well_stays_in_view(empty, service, top, bottom):
    bench, page, request = empty, empty.page, one_string(bottom=bottom)
    request["well"]["strings"][0]["top"] = top
    well = as_record(request)
    ids = [stored(service, well | {"name": name}) for name in ("East", "West")]
    portfolio = created(service, portfolio_of(ids, CHECK, units="metric"))
    finished_run(service, portfolio)
    bench.go(f"portfolios/{portfolio}")
    shown = page.locator(".ranked h2").first.inner_text()
    rows = "".join(f"{md},{13.5 - md % 7 / 10}\n" for md in range(int(top), bottom + 1))
    bench.drop("log.csv", f"MD (m),Wall (mm)\n{rows}", ".drop")
    bench.press("Use", bench.dialog)
    page.get_by_label("In service since").fill(str(START))
    page.get_by_label("Logged on").fill(str(months_after(START, 11)))
    page.get_by_label("Tool’s error").fill("0,1")
    # Meanwhile the other well comes to rank first.
    well["well"]["strings"][0]["sections"][0]["pipe"]["grade"] = "K55"
    other = 1 - ["East", "West"].index(shown)
    service.client.post(f"/v1/wells/{ids[other]}/revisions", json=well | {"name": "Weak"})
    bench.press("Add and rank again")
    expect(page.locator("#ranking tbody a")).to_have_text(["Weak", shown])
    expect(page.locator(".ranked h2").first).to_have_text(shown)
    assert service.client.get(f"/v1/wells/{ids[1 - other]}").json()["revision"] == 2
    service.client.post(f"/v1/wells/{ids[other]}/revisions", json=well | {"name": "Weaker"})
    bench.reload()
    expect(page.locator("#ranking tbody tr").first).to_contain_text("revised since")
