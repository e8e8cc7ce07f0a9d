"""The workbench in real Chromium, at 1366×768. One file, so that one service serves it all."""

import io
import math
import re
from copy import deepcopy

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

import wellmargin
from service import examples
from tests.builders import column, survey
from tests.harness import Stack, eventually
from tests.service.requests import HUGE
from tests.service.test_integrity import ANALYSIS, START, record, stored
from tests.service.test_portfolios import created, finished_run, portfolio_of
from tests.workbench import SCREEN, Workbench, launch
from wellmargin.importers import KINDS
from wellmargin.portfolio.records import months_after

expect.set_options(timeout=30_000)

MARKUP = "<img src=x onerror=document.title='ran'><b>A-1</b>"
FIELD, METRIC, MIXED = "ft, psi, ppg", "m, MPa, kg/m³", "m, bar, sg"
# Laid out as the public survey of Volve's F-12 is: a byte-order mark, and no units.
SURVEY = "\ufeffmd,inc,azi\n" + "\n".join(
    f"{md},{min(max(md - 2200, 0) / 20, 53.4):.2f},104.3" for md in range(0, 3438, 28)
)
WINDOW = (
    "TVD (m)\tPore (sg)\tFracture (sg)\r\n"
    "140\t1.0\t1.2\r\n1200\t1.03\t1.6\r\n2400\t1.2\t1.8\r\n3300\t1.3\t1.9\r\n"
)
LOSSES = {"name": "losses", "type": "evacuation", "outside": column("1.4 sg")}


def one_string(*cases, bottom=3000, **pipe):
    """The walkthrough's well."""
    level = {"distribution": "triangular", "min": 1000, "mode": 1600, "max": 2800, "nominal": 2800}
    test = {"name": "test", "type": "pressure_test", "surface_pressure": "200 bar"}
    test["outside"] = {"type": "mud_over_mix_water", "mix_water": "1.0 sg"}
    pipe = {"od": "9 5/8 in", "weight": "53.5 ppf", "grade": "L80"} | pipe
    string = {
        "name": "casing",
        "type": "casing",
        "hole_diameter": "12.25 in",
        "sections": [{"bottom": bottom, "pipe": pipe}],
        "installation": {"mud": "1.4 sg", "cement": "1.9 sg", "top_of_cement": 2200},
        "load_cases": list(cases) or [LOSSES | {"fluid_level": level}, test],
    }
    well = {
        "name": "A-1",
        "trajectory": survey((0, 0, 0), (800, 0, 0), (1400, 35.5, 120), (3000, 35.5, 120)),
        "temperature": {"surface": 10, "gradient": 0.03},
        "strings": [string],
    }
    return deepcopy({"units": "metric", "design_factors": "norsok-d010", "well": well})


def same_as(request):
    """The matrix that the library gives, with no browser between."""
    return pytest.approx(
        {
            f"{string['name']}, {mode}": point["safety_factor"]
            for string in wellmargin.check_design(request)["strings"]
            for mode, point in string["governing"].items()
            if point
        },
        rel=1e-9,
    )


@pytest.fixture(scope="module")
def service(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbench")
    with Stack(folder, workers=1) as stack, sync_playwright() as playwright:
        stack.client.headers.update(header := stack.new_key("team"))
        stack.key = header["Authorization"].split()[1]
        stack.context = launch(playwright, chromium).new_context(viewport=SCREEN)
        stack.faults, own = [], (stack.url, "data:", "blob:", "file:")
        stack.context.on("weberror", lambda error: stack.faults.append(error.error))
        stack.context.on("request", lambda r: r.url.startswith(own) or stack.faults.append(r.url))
        stack.context.on(
            "console", lambda m: "Content Security" in m.text and stack.faults.append(m.text)
        )
        stack.first = new_tab(stack)
        yield stack


def new_tab(service):
    page = service.context.new_page()
    page.goto(service.url)
    expect(page.get_by_role("alert")).to_contain_text("API key")
    page.get_by_label("API key").fill(service.key)
    page.keyboard.press("Enter")
    expect(page.get_by_role("navigation", name="Steps")).to_be_visible()
    return page


@pytest.fixture
def bench(service, request):
    """The page must raise nothing, keep to its policy, and ask nothing of any other host."""
    page = service.first
    page.unroute_all()
    page.evaluate("localStorage.clear(); location.hash = '#/wells'")
    if request.session.testsfailed:
        page.reload()
    service.faults.clear()
    yield Workbench(page, service.url)
    assert service.faults == []
    assert page.title() != "ran"


@pytest.mark.parametrize("by_keyboard", [False, True], ids=["mouse", "keyboard"])
def test_a_new_well_of_three_strings_takes_30_clicks_and_25_cells(bench, by_keyboard):
    bench.by_keyboard = by_keyboard
    bench.press("New platform well")
    bench.tab("Survey")
    bench.upload("Import…", "F-12.csv", SURVEY)
    bench.choose("Depth unit", "m")
    bench.press("Use", bench.dialog)
    bench.tab("Pore and fracture")
    bench.select("Pore pressure", 1, "TVD")
    bench.paste(WINDOW)
    bench.press("Use", bench.dialog)
    bench.step("strings")
    bench.select("Strings", 1, "OD")
    bench.type('20"', "", "", "1000", "140", "1.1")
    bench.type('13 3/8"', "", "", "2400", "1500", "1.3")
    bench.type("9 5/8", "", "", "3400", "2300", "1.4")
    bench.step("loads")
    bench.press("Apply templates to all")
    bench.fill("Packer depth", "3250")
    bench.fill("Packer fluid density", "1.05")
    bench.press("Give the reservoir")
    bench.fill("Depth", "3350")
    bench.fill("Gravity", "0.7")

    found, draft = bench.factors(), bench.draft()
    assert bench.clicks <= 30
    assert bench.typed <= 25
    strings = draft["well"]["strings"]
    packer = {"packer_depth": 3250, "packer_fluid_density": "1.05 sg"}
    assert [(s["template"], s["sections"][0]["bottom"], "load_cases" in s) for s in strings] == [
        ("surface", 1000, False),
        ("intermediate", 2400, False),
        ({"name": "production", "cases": {"tubing leak": packer}}, 3400, False),
    ]
    assert len(draft["well"]["trajectory"]) == 123
    assert (len(found), found) == (12, same_as(draft))
    expect(bench.verdict).to_have_text(
        "PASS" if wellmargin.check_design(draft)["passes"] else "FAIL"
    )


def test_200_pasted_rows_are_plotted_and_a_bad_cell_is_marked_by_its_row(bench):
    rows = [[20 * k, k / 4, 45] for k in range(200)]
    bench.press("New land well")
    bench.tab("Survey")
    bench.select("Survey", 1, "MD")
    bench.paste("".join("\t".join(map(str, row)) + "\r\n" for row in rows))
    expect(bench.page.get_by_text("200 stations")).to_be_visible()
    assert bench.draft()["well"]["trajectory"] == survey(*rows)
    radius = 80 / math.radians(1)
    deepest = bench.figure("Vertical section")["path"]["y"][-1]
    assert deepest == pytest.approx(radius * math.sin(math.radians(49.75)))

    rows[149][1] = "3O"
    bench.paste("\r\n".join("\t".join(map(str, row)) for row in rows))
    bench.activate(bench.page.get_by_role("button", name="Row 150, Inclination: “3O” is not"))
    expect(bench.cell("Survey", 150, "Inclination")).to_have_attribute("aria-invalid", "true")


def test_units_change_no_safety_factor_and_no_input(bench):
    checks = {name: examples.load(name) for name in examples.names() if name.endswith("-check")}
    assert len(checks) >= 7
    for request in [*checks.values(), one_string()]:
        bench.open(request)
        wanted = same_as(request)
        for units in (MIXED, FIELD if request["units"] == "metric" else METRIC):
            bench.choose("Units", units)
            assert bench.factors() == wanted
        assert bench.draft()["well"] == request["well"]
    expect(bench.cell("Strings", 1, "Shoe (ft)")).to_have_text("9,843")

    bench.select("Strings", 1, "Shoe")
    bench.type("9,000")
    assert bench.factors() == same_as(one_string(bottom=2743.2))
    bench.go("json")
    bench.press("Convert to field")
    expect(bench.page.get_by_text("Bare numbers here are in field")).to_be_visible()
    assert bench.factors() == same_as(one_string(bottom=2743.2))


@pytest.mark.parametrize("by_keyboard", [False, True], ids=["mouse", "keyboard"])
def test_a_failing_string_is_in_view_and_two_menu_choices_mend_it(bench, by_keyboard):
    request = examples.load("subsea-well-check")
    weak = request["well"]["strings"][2]["sections"][-1]
    weak["pipe"] = {"name": "old stock", "od": "9 5/8 in", "weight": "47 lb/ft", "grade": "K-55"}
    bench.open(request)
    bench.by_keyboard, page = by_keyboard, bench.page
    expect(bench.verdict).to_have_text("FAIL")
    chosen = page.locator(".matrix [aria-pressed=true]")
    expect(chosen).to_contain_text("production, collapse, fails")
    for shown in (chosen, page.get_by_role("figure", name="production: collapse by depth")):
        expect(shown).to_be_in_viewport(ratio=1)
    bench.activate(page.locator("#point").get_by_role("button").last)
    expect(page.locator(".schematic text.failing")).to_contain_text("production")

    before = bench.draft()
    bench.open_menu("Sections of production", 2, "Grade")
    for key in ("ArrowDown", "ArrowDown", "Escape"):
        page.keyboard.press(key)
    bench.reach(page.get_by_role("combobox", name="Units"))
    for key in ("ArrowDown", "ArrowDown", "Tab"):
        page.keyboard.press(key)
    assert bench.draft() == before

    bench.choose_in("Sections of production", 2, "Weight", "79.62")
    bench.choose_in("Sections of production", 2, "Grade", "L80")
    expect(bench.verdict).to_have_text("PASS")
    weak["pipe"] = {"od": "9 5/8 in", "weight": "53.5 lb/ft", "grade": "L80"}
    assert bench.factors() == same_as(request)
    expect(page.locator("#point")).to_contain_text("53.5 lb/ft L80")
    expect(page.locator("#app")).not_to_contain_text(re.compile("old stock|K-?55"))
    expect(page.locator(".failing")).to_have_count(0)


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
    with page.expect_request("**/v1/jobs") as sent:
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
    bench.step("risk")
    expect(page.get_by_role("group", name="By load case")).to_contain_text("casing, losses")
    expect(page.get_by_role("group", name="taken as certain")).to_contain_text("surface pressure")
    assert bench.barriers() == []

    bench.choose("Units", FIELD)
    expect(page.locator("#whole-well")).to_be_visible()
    report = bench.report()
    assert all(job["id"] in report for job in jobs)
    bench.step("strings")
    bench.select("Strings", 1, "Mud")
    bench.type("12")
    expect(page.locator("aside")).to_contain_text("Pf is out of date")
    expect(page.locator(".matrix td .chance:not(.stale)")).to_have_count(0)
    assert jobs[0]["id"] not in bench.report()
    expect(page.locator("#notice")).to_contain_text("It has no Pf")
    bench.press("Undo")
    expect(page.locator(".whole-well")).to_be_visible()


def test_a_cheaper_string_keeps_its_connection_passes_and_can_be_undone(bench):
    request, page = one_string(grade="P110", connection="LTC"), bench.page
    request["well"]["strings"][0]["load_cases"][0]["fluid_level"] = 1500
    bench.open(request)
    bench.choose("Units", FIELD)
    bench.step("risk", "Find cheaper")
    bench.press("Find cheaper")
    expect(page.get_by_text("lighter than the present string")).to_be_visible()
    bench.press("Apply")
    expect(page.locator("#point")).to_contain_text("LTC")
    assert bench.factors() == same_as(bench.draft())
    expect(bench.verdict).to_have_text("PASS")
    (section,) = bench.draft()["well"]["strings"][0]["sections"]
    assert (section["bottom"], section["pipe"]["connection"]) == (3000, "LTC")
    assert section["pipe"]["od"] == pytest.approx(244.475)
    assert section["pipe"]["weight"] < 79
    assert "the chosen string" in bench.report()
    bench.press("Undo")
    assert bench.draft()["well"] == request["well"]


def test_a_design_by_risk_alone_can_be_applied_and_is_not_called_a_pass(bench):
    request, page = one_string(), bench.page
    del request["well"]["strings"][0]["load_cases"][1]
    steel = request["well"]["strings"][0]["sections"][0]["pipe"]
    request["settings"] = {"selection": {"candidates": [steel | {"weight": "47 ppf"}, steel]}}
    bench.open(request)
    bench.step("risk", "Find cheaper")
    bench.fill("Target Pf", "1e-4")
    bench.press("Find cheaper")
    expect(page.get_by_text("Meets the target, but not the factors")).to_be_visible()
    bench.press("Apply by risk alone")
    expect(bench.verdict).to_have_text("FAIL")
    assert bench.draft()["well"]["strings"][0]["sections"][0]["pipe"]["weight"] == "47 ppf"
    assert "the risk-based design" in bench.report()


def test_edits_can_be_undone_and_the_draft_outlives_its_tab(bench, service):
    page = bench.page
    bench.example("subsea-well-check")
    first, factors = bench.draft(), bench.factors()

    def undone():
        assert bench.draft() != first
        page.keyboard.press("Control+z")
        assert bench.draft() == first

    bench.select("Strings", 5, "Name")
    bench.press("Delete in Strings")
    undone()
    bench.step("well", "Pore and fracture")
    bench.choose("Form of Pore pressure", "one fluid column")
    undone()
    bench.example("geothermal-check")
    undone()

    bench.step("well")
    bench.fill("Name", MARKUP)
    page.go_back()
    page.reload()
    other = Workbench(new_tab(service), service.url)
    for each in (bench, other):
        expect(each.page.locator(".well-name")).to_have_text(MARKUP)
        assert each.factors() == factors
    other.page.close()

    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 1")
    bench.step("wells")
    bench.press("New land well")
    bench.step("wells")
    bench.press(MARKUP)
    bench.select("Strings", 3, "Mud")
    bench.type("1550")
    expect(page.locator("#revision")).to_have_text("revision 1, changed")
    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 2")
    bench.step("wells")
    bench.activate(page.get_by_role("link", name=f"Revisions of {MARKUP}"))
    bench.choose("Compare from", "revision 1")
    difference = page.get_by_role("group", name="Inputs that differ").locator("td")
    expect(difference).to_have_text(["Production, mud", "1500 kg/m³", "1550 kg/m³"])
    assert page.locator("#app img").count() == 0


def test_a_retyped_case_and_a_copied_string_keep_no_unseen_input(bench):
    hot = LOSSES | {"fluid_level": 2000, "temperature": 150, "design_factors": {"axial": 1}}
    request, page = one_string(hot, wall_tolerance=0.9), bench.page
    bench.open(request)
    bench.step("loads")
    bench.choose("Type of load case", "overpull")
    bench.fill("Force", "400")
    fresh = {"name": "losses", "type": "overpull", "force": 400}
    assert bench.draft()["well"]["strings"][0]["load_cases"] == [fresh]
    assert bench.factors() == same_as(one_string(fresh, wall_tolerance=0.9))

    bench.step("strings")
    bench.press("Duplicate in Strings")
    expect(bench.verdict).to_have_text("No verdict")
    bench.select("Strings", 2, "Name")
    expect(bench.cell("Sections of casing 2", 1, "Other inputs")).to_have_text("wall tolerance")
    expect(bench.field("Wall tolerance")).to_have_value("0.9")
    bench.step("loads")
    expect(page.get_by_role("button", name="casing 2", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    bench.fill("Force", "100")
    cases = [each["load_cases"] for each in bench.draft()["well"]["strings"]]
    assert cases == [[fresh], [fresh | {"force": 100}]]


def test_a_string_that_fails_by_bending_plots_outside_its_limits(bench):
    def reach_and_limit(dogleg_ends):
        request = one_string({"name": "pull", "type": "overpull", "force": 800})
        bend = (0, 0, 0), (300, 0, 0), (dogleg_ends, 20, 0), (3000, 20, 0)
        request["well"]["trajectory"] = survey(*bend)
        bench.open(request)
        bench.factors()
        bench.step("results", "Design limits")
        traces = bench.figure("Design limits")
        return [max(x for x in traces[name]["x"] if x) for name in ("pull", "triaxial limit")]

    reach, limit = reach_and_limit(900)
    assert (bench.verdict.inner_text(), reach < limit) == ("PASS", True)
    reach, limit = reach_and_limit(325)
    assert (bench.verdict.inner_text(), reach > limit) == ("FAIL", True)


def test_the_report_prints_with_signatures_and_page_numbers(bench, service, tmp_path):
    request = one_string()
    outer = {"bottom": 700, "pipe": {"od": "13 3/8 in", "weight": "68 ppf", "grade": "K55"}}
    surface = {"name": "surface", "type": "casing", "sections": [outer], "load_cases": [LOSSES]}
    request["well"]["strings"].insert(0, surface | {"installation": {"mud": "1.4 sg"}})
    bench.open(request)
    (tmp_path / "report.html").write_text(bench.report(), encoding="utf-8")
    paper = service.context.new_page()
    paper.goto((tmp_path / "report.html").as_uri())
    expect(paper.locator(".figure:not(:has(svg))")).to_have_count(0)
    printed = PdfReader(io.BytesIO(paper.pdf(prefer_css_page_size=True)))
    paper.close()
    pages = [" ".join(each.extract_text().split()) for each in printed.pages]
    for wanted in ("Prepared", "Checked", "Approved", "unsaved draft"):
        assert wanted in pages[0]
    for number, text in enumerate(pages, 1):
        assert f"page {number} of {len(pages)}" in text.lower()
        assert not re.search(r"load_cases:|type: |units: ", text)
    for name in ("surface", "casing"):
        # The margins' text comes first, and ends with the version.
        assert any(re.search(rf"wellmargin \S+ ?\d\. String: {name}", text) for text in pages)


def test_a_caliper_log_moves_its_well_up_the_ranking(bench, service):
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


def test_a_link_to_a_running_job_shows_it_converge_and_cancels_it(bench, service):
    page = bench.page
    bench.go(f"jobs/{service.submit(HUGE)}")
    expect(page.get_by_role("figure", name="estimate").locator(".point").first).to_be_visible()
    bench.press("Cancel")
    expect(page.locator("#state")).to_have_text("cancelled")
    bench.activate(page.get_by_role("link", name="Jobs"))
    expect(page.get_by_role("row").nth(1)).to_contain_text("cancelled")


def test_a_late_answer_to_earlier_inputs_is_never_shown(bench):
    page, held = bench.page, []
    bench.open(one_string())
    expect(bench.verdict).to_have_text("PASS")
    # Or else a slow machine would hang up on the first request, and never see its answer.
    page.evaluate("() => { AbortController.prototype.abort = () => {} }")
    page.route("**/v1/designs/check", lambda route, _: held.append(route))
    for grade in ("P110", "K55"):
        with page.expect_request("**/v1/designs/check"):
            bench.choose_in("Sections of casing", 1, "Grade", grade)
        expect(bench.verdict).to_have_text("Checking")
    eventually(lambda: page.title() and len(held) == 2)
    strong, weak = [(route, route.fetch()) for route in held]
    for route, response in (weak, strong):
        with page.expect_request_finished():
            route.fulfill(response=response)
        page.evaluate("new Promise(done => setTimeout(done, 100))")
        expect(bench.verdict).to_have_text("FAIL")
    assert bench.factors() == same_as(one_string(grade="K55"))

    page.unroute_all()
    page.route("**/v1/designs/check", lambda route: route.abort())
    bench.press("Undo")
    expect(page.locator("#verdict")).to_have_text("No verdictThe service cannot be reached.")
    expect(page.locator(".matrix")).to_have_count(0)
    page.unroute_all()
    page.reload()


def test_a_cell_takes_a_distribution_and_a_fault_is_put_in_words(bench):
    bench.open(one_string())
    bench.choose("Units", MIXED)
    bench.select("Strings", 1, "Mud")
    bench.type("1.35 +- 0.02")
    expect(bench.cell("Strings", 1, "Mud").locator(".shape")).to_be_visible()
    expect(bench.cell("Strings", 1, "Mud")).to_have_attribute(
        "title", "1.35 ± 0.02. The check reads 1.35"
    )
    mud = bench.draft()["well"]["strings"][0]["installation"]["mud"]
    assert mud == {"distribution": "normal", "mean": "1.35 sg", "std": "0.02 sg"}
    bench.select("Sections of casing", 1, "Grade")
    bench.type("L8O")
    expect(bench.cell("Sections", 1, "Grade")).to_have_attribute("aria-invalid", "true")
    expect(bench.page.locator(".faults")).to_contain_text("casing, grade: ")
    expect(bench.page.locator("#app")).not_to_contain_text("/well/")
    bench.press("Undo")
    expect(bench.cell("Sections", 1, "Grade")).to_have_text("L80")
    expect(bench.page.locator("[aria-invalid]")).to_have_count(0)


def test_a_section_break_is_dragged_on_the_plot(bench):
    request = one_string()
    sections = request["well"]["strings"][0]["sections"]
    sections.insert(0, {"bottom": 1000, "pipe": sections[0]["pipe"] | {"weight": "40 ppf"}})
    bench.open(request)
    expect(bench.verdict).to_have_text("PASS")
    bench.step("results")
    plot = bench.page.locator(".breaks").first
    depth = plot.bounding_box()["height"] * 2 / 3
    plot.get_by_role("slider").drag_to(plot, target_position={"x": 60, "y": depth}, force=True)
    expect(bench.verdict).to_have_text("FAIL")
    sections[0]["bottom"] = bench.draft()["well"]["strings"][0]["sections"][0]["bottom"]
    assert sections[0]["bottom"] == pytest.approx(2000, abs=15)
    assert bench.factors() == same_as(request)


def test_seats_become_strings_whose_templates_keep_only_their_changes(bench):
    request, page = examples.load("gas-well-seats"), bench.page
    bench.example("gas-well-seats")
    bench.fill("Trip margin", "40")
    proposed = wellmargin.propose_seats(request | {"seats": {"trip_margin": 40}})["bottom_up"]
    expect(page.get_by_role("group", name="Seats")).to_contain_text(
        f"{proposed['sections'][-1]['mud']:,.0f}"
    )
    bench.press("Use these seats")
    assert bench.draft()["well"] == proposed["design"]["well"]
    assert bench.factors() == same_as(proposed["design"])

    bench.step("loads")
    bench.press("production")
    page.get_by_role("checkbox", name="Check running").uncheck()
    bench.activate(page.locator(".cases").get_by_role("button", name="overpull"))
    expect(bench.field("Force")).to_have_value("444.8")
    bench.fill("Force", "900")
    cases = {"running": False, "overpull": {"force": 900}}
    string = proposed["design"]["well"]["strings"][-2]
    string["template"] = {"name": "production", "cases": cases}
    assert bench.draft()["well"]["strings"][-2] == string
    assert bench.factors() == same_as(proposed["design"])
    assert bench.barriers() == []
    bench.tab("Operations")
    warmed = bench.figure("Temperatures in flow")
    assert warmed["tubing"]["x"][0] > warmed["surface"]["x"][0] > 12
    bench.choose("Units", FIELD)
    expect(bench.field("Rate (MMscf/d)")).to_have_value("15")
    bench.fill("Rate", "20")
    assert bench.draft()["well"]["operations"][0]["rate"] == "20 MMscf/d"
    bench.press("Save")
    expect(page.locator("#revision")).to_have_text("revision 1")


def test_a_teams_template_and_factors_are_copied_into_a_well_in_its_own_units(bench, service):
    template = {"name": "production", "cases": {"overpull": {"force": 200_000}}}
    service.client.put("/v1/templates/ours", json={"units": "field", "template": template})
    request, page = one_string(), bench.page
    bench.open(request)
    bench.step("well")
    bench.fill("Burst", "1.35")
    bench.press("Store for the team…")
    bench.type("strict")
    bench.choose("Standard", "NZS 2403")
    bench.choose("Standard", "strict")
    expect(bench.field("Burst")).to_have_value("1.35")
    bench.step("loads")
    bench.choose("Template", "ours")
    bench.activate(page.get_by_role("button", name="Switch off").first)
    page.get_by_role("checkbox", name="Check overpull").uncheck()
    bench.factors()
    page.get_by_role("checkbox", name="Check overpull").check()
    cases = {"overpull": {"force": "200000 lbf"}, "tubing leak": False}
    request["well"]["strings"][0]["template"] = template | {"cases": cases}
    request["design_factors"] = {"burst": 1.35, "collapse": 1.1, "axial": 1.25, "triaxial": 1.25}
    assert bench.draft()["design_factors"] == request["design_factors"]
    assert bench.factors() == same_as(request)


MILL = "Wall (mm)\n13.8\n13.9\n14.1\n13.7\n14.0\n13.95\n"
# Where each importer's file is dropped, and a part of the draft that it must change.
DROPS = {
    "header": ("well", "Datum and water depth", "datum_elevation"),
    "temperatures": ("well", None, "temperature"),
    "survey": ("well/survey", None, "trajectory"),
    "pressures": ("well/pressures", None, "pore_pressure"),
    "leak-offs": ("well/pressures", "Leak-off tests", "fracture_pressure"),
    "mud-weights": ("strings", "Mud weights", "strings"),
    "measurements": ("strings", "Mill measurements", "strings"),
    "pipes": ("risk/cheaper", None, "settings"),
    "casing": ("strings", None, "strings"),
    "well": ("wells", None, "strings"),
}


def test_every_importer_takes_a_dropped_file(bench):
    page = bench.page
    assert {*DROPS, "failures", "wall-log"} == set(KINDS)
    bench.open(before := one_string())
    for kind, (place, holds, part) in DROPS.items():
        bench.go(place)
        bench.drop(f"{kind}.csv", MILL if kind == "measurements" else KINDS[kind].example)
        if holds:
            bench.choose("It holds", holds)
        bench.press("Use", bench.dialog)
        expect(bench.dialog).to_have_count(0)
        old, new = ((each | each["well"]).get(part) for each in (before, bench.draft()))
        assert new not in (None, old), kind
        bench.press("Undo")
        assert bench.draft() == before
    bench.go("portfolios")
    bench.drop("failures.csv", "Age (months),Status\n20,failed\n35,failed\n60,failed\n", ".drop")
    bench.press("Use", bench.dialog)
    expect(page.get_by_role("group", name="Fit of failures.csv")).to_contain_text("Shape")


def test_no_screen_has_a_serious_barrier(bench):
    page = bench.page
    bench.example("floating-seals-check")
    bench.factors()
    expect(page.locator(".schematic title").last).to_contain_text("annulus")
    for place in ("strings", "wells", "well", "well/survey", "loads", "results", "risk/cheaper"):
        bench.go(place)
        assert bench.barriers() == [], place
    bench.go("results/tables")
    bench.press("tubing")
    expect(page.get_by_role("group", name="Seal movement")).to_contain_text("Ballooning")
    assert bench.barriers() == []


def test_a_page_without_its_libraries_says_which(service):
    page = service.context.new_page()
    page.route("**/vendor/preact.js", lambda route: route.fulfill(status=404))
    page.goto(service.url)
    expect(page.get_by_role("alert")).to_contain_text("This installation lacks preact.")
    page.close()


def test_only_its_own_files_are_served_and_under_a_strict_policy(service):
    policy = service.client.get("/").headers["content-security-policy"]
    assert re.match(r"default-src 'self'; script-src 'self' 'sha256-[\w+/=]+'; ", policy)
    assert service.client.get("/web/core/api.js").status_code == 200
    for name in ("%2e%2e/app.py", "core/%2e%2e/%2e%2e/app.py", "core", "core/none.js"):
        assert service.client.get(f"/web/{name}").status_code == 404
