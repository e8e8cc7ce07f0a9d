"""A well from its first screen to its verdict."""

import re

import pytest
from playwright.sync_api import expect

import wellmargin
from service import examples
from tests.builders import survey
from tests.harness import eventually
from tests.service.workbench.wells import (
    FIELD,
    LOSSES,
    METRIC,
    MIXED,
    SURVEY,
    WINDOW,
    one_string,
    same_as,
)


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
    if not by_keyboard:
        bench.draw_plots()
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
    bench.draw_plots()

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
    expect(bench.verdict).to_have_text("PASS")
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
    bench.draw_plots()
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
    bench.draw_plots()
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
