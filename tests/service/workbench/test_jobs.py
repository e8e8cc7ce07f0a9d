"""Jobs beside the draft: that they show, and that none is lost."""

import re

import pytest
from playwright.sync_api import expect

from service import examples
from tests.harness import eventually
from tests.reports import tables_of
from tests.service.requests import HUGE
from tests.service.workbench.wells import FIELD, LOSSES, one_string, same_as
from tests.workbench import Workbench, new_context


def test_design_factors_and_their_fail_outlive_a_job_storing_and_a_selection(bench, service):
    page = bench.page

    def still_fails():
        expect(bench.verdict).to_have_text("FAIL")
        expect(page.locator(".matrix thead")).to_contain_text("Axial1.80")
        assert bench.factors() == same_as(examples.load("geothermal-check"))

    bench.example("geothermal-check")
    still_fails()
    bench.step("risk", "Other jobs")
    bench.press("Reliability")
    bench.press("Set it up")
    bench.press("Start job")
    expect(page.locator("#headline")).to_contain_text("probability of failure")
    job = page.url
    bench.example("hpht-tubing-check")
    page.goto(job)
    bench.press("Edit the inputs")
    still_fails()

    bench.step("risk", "Find cheaper")
    bench.fill("Max sections", "2")
    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 1")
    bench.step("wells")
    bench.press("New land well")
    bench.step("wells")
    bench.press("Geothermal producer")
    still_fails()
    bench.step("risk", "Find cheaper")
    with page.expect_request(re.compile(r"/v1/jobs\?well_id=\w+$")) as sent:
        bench.press("Find cheaper")
    asked = sent.value.post_data_json
    assert (asked["criterion"]["design_factors"], asked["max_sections"]) == ("nzs-2403", 2)
    assert asked["api_coefficients"] == "nominal_grade"
    service.client.post(f"/v1/jobs/{sent.value.response().json()['id']}/cancel")


def test_pf_takes_one_click_and_goes_stale_with_an_edit(bench, service):
    request, page = one_string(weight="47 ppf"), bench.page
    bench.open(request)
    bench.press("Add Pf")
    expect(page.locator(".whole-well")).to_contain_text("taken as certain")
    assert page.url.endswith("#/strings")
    jobs = service.client.get("/v1/jobs", params={"limit": 2}).json()["items"]
    results = sorted((service.result(j["id"]) for j in jobs), key=lambda r: bool(r["whole_well"]))
    worst = [
        max(s["pf"] for s in each["limit_states"] if s["limit_state"]["mode"] == "collapse")
        for each in results
    ]
    shown = page.locator(".matrix [aria-pressed=true] .chance").all_inner_texts()
    assert list(map(float, shown)) == pytest.approx(worst, rel=0.05)
    assert 0 < worst[0] < worst[1]
    expect(page.locator("aside")).to_contain_text("Each Pf is for one load that does come.")
    bench.step("risk")
    expect(page.get_by_role("group", name="By load case")).to_contain_text("casing, losses")
    expect(page.get_by_role("group", name="taken as certain")).to_contain_text("surface pressure")
    assert bench.barriers() == []

    bench.choose("Units", FIELD)
    expect(page.locator("#whole-well")).to_be_visible()
    report = bench.report()
    assert all(job["id"] in report for job in jobs)
    assert "for the whole well, in one year" in report
    bench.step("strings")
    bench.select("Strings", 1, "Mud")
    bench.type("12")
    expect(page.locator("aside")).to_contain_text("Pf is out of date")
    expect(page.locator(".matrix td .chance:not(.stale)")).to_have_count(0)
    assert jobs[0]["id"] not in bench.report()
    expect(page.locator("#notice")).to_contain_text("It has no Pf")
    bench.press("Undo")
    expect(page.locator(".whole-well")).to_be_visible()


def test_a_link_to_a_running_job_shows_it_converge_and_cancels_it(bench, service):
    bench.draw_plots()
    page = bench.page
    bench.go(f"jobs/{service.submit(HUGE)}")
    expect(page.get_by_role("figure", name="estimate").locator(".point").first).to_be_visible()
    bench.press("Cancel")
    expect(page.locator("#state")).to_have_text("cancelled")
    bench.activate(page.get_by_role("link", name="Jobs"))
    newest = page.get_by_role("row").nth(1)
    expect(newest).to_contain_text("cancelled")
    service.submit(HUGE)
    expect(newest.get_by_role("progressbar")).to_be_visible()
    expect(newest).to_contain_text(HUGE["well"]["name"])
    bench.press("Cancel", newest)
    expect(newest).to_contain_text("cancelled")


SUBMISSIONS = re.compile(r"/v1/jobs(\?well_id=\w+)?$")


def quick_well():
    """One uncertain collapse, whose probability takes a moment."""
    return one_string(LOSSES | {"fluid_level": 2400}, weight="47 ppf")


def states_of(stack):
    return [job["state"] for job in stack.client.get("/v1/jobs").json()["items"]]


def test_pf_belongs_to_its_revision_and_outlives_a_refusal_and_a_change_of_units(empty, service):
    bench, page = empty, empty.page
    bench.open(quick_well())
    assert "This report has no probability of failure" in bench.report()
    second = Workbench.signed_in(service.context, service.url, service.key).page
    bench.lose_answer(SUBMISSIONS)
    bench.press("Add Pf")
    expect(page.locator("#offline")).to_be_visible()
    figure = page.locator(".whole-well b").first
    found = figure.inner_text()
    assert states_of(service) == ["succeeded"] * 2
    expect(second.locator(".whole-well")).to_contain_text(found)
    second.close()
    bench.save(1)
    [well] = service.client.get("/v1/wells").json()["items"]
    attached = {"well_id": well["id"], "revision": 1}
    eventually(
        lambda: page.title() and service.client.get("/v1/jobs", params=attached).json()["items"][1:]
    )

    bench.step("risk")
    bench.fill("Target Pf", "7")
    bench.press("Work out Pf")
    expect(page.locator("aside")).to_contain_text("No new Pf")
    expect(page.locator(".matrix td .chance.stale").first).to_be_visible()

    # As on another computer.
    page.evaluate("localStorage.clear()")
    bench.reload()
    bench.press("A-1")
    expect(figure).to_have_text(found)
    download = bench.download("Report")
    assert download.suggested_filename == "A-1-revision-1-report.html"
    assert "Pf string" in download.path().read_text(encoding="utf-8")
    bench.choose("Units", FIELD)
    tables = tables_of(bench.report())
    assert "MD (ft)" in tables["casing: probabilities of failure"][0]
    assert [title for title, rows in tables.items() if "(m)" in str(rows)] == []

    job = service.client.get("/v1/jobs").json()["items"][0]["id"]
    bench.example("hpht-tubing-check")
    bench.go(f"jobs/{job}")
    assert bench.download("Report").suggested_filename == f"A-1-reliability-{job[-6:]}-report.html"
    bench.press("Edit the inputs")
    bench.fill("Target Pf", "1e-3")
    bench.save(2)
    assert len(service.client.get("/v1/wells").json()["items"]) == 1


def test_a_sensitivity_names_its_limit_state_and_a_calibration_is_applied(empty, service):
    bench, page, request = empty, empty.page, quick_well()
    state = {"type": "well", "string": "casing", "load_case": "losses", "mode": "collapse"}
    calibration = {"target_pf": 1e-3, "situations": [{"name": "first", "limit_state": state}]}
    sensitivity = {"limit_state": state, "samples": 1024}
    bench.open(request | {"settings": {"calibration": calibration, "sensitivity": sensitivity}})
    bench.go("risk/jobs/sensitivity")
    bench.press("Start job")
    expect(page.locator("#headline")).to_contain_text("The margin of casing, losses, collapse at")
    bench.go("risk/jobs/calibration")
    bench.press("Start job")
    headline = page.locator("#headline").inner_text()
    factor = service.result(page.url.rpartition("/")[2])["design_factors"]["collapse"]
    assert f"collapse design factor {factor['load'] / factor['resistance']:.4g}," in headline
    bench.press("Apply to the well")
    expect(bench.notice).to_contain_text("calibrated factor for collapse")
    norsok = {"burst": 1.1, "axial": 1.25, "triaxial": 1.25}
    assert bench.draft()["design_factors"] == norsok | {"collapse": factor}


@pytest.mark.long
def test_pf_outlives_a_reload_a_cancel_and_a_restart_on_postgresql_and_redis(browser, unstarted):
    stack, context = unstarted, new_context(browser)
    stack.start_api()
    bench = Workbench(page := context.new_page(), stack.url)
    bench.open(quick_well())
    bench.activate(page.locator("#team"))
    bench.enter_key("wm_any")
    expect(bench.dialog.get_by_role("alert")).to_contain_text("This service has no API keys")
    page.keyboard.press("Escape")

    # Neither request is let through, as if the page had been reloaded before they were sent.
    page.route(SUBMISSIONS, lambda route: None, times=2)
    bench.press("Add Pf")
    expect(page.get_by_label("Working out Pf")).to_be_visible()
    bench.reload()
    eventually(lambda: page.title() and states_of(stack) == ["queued"] * 2)
    bench.reload()
    bench.press("Cancel", page.locator("aside"))
    expect(page.get_by_role("button", name="Add Pf")).to_be_visible()
    assert states_of(stack) == ["cancelled"] * 2

    bench.press("Add Pf")
    eventually(lambda: page.title() and len(states_of(stack)) == 4)
    stack.api.kill()
    stack.api.wait()
    expect(page.locator("#offline")).to_be_visible()
    stack.start_worker()
    stack.start_api()
    expect(page.locator(".whole-well")).to_be_visible(timeout=90_000)
    assert states_of(stack) == ["succeeded"] * 2 + ["cancelled"] * 2
    context.close()
