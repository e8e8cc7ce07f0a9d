"""What the page and its report show, and how they are served."""

import io
import random
import re

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.service.workbench.wells import FIELD, LOSSES, METRIC, MIXED, casing, one_string
from tests.workbench import SCREEN, Workbench
from wellmargin.views.numbers import safety_factor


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


def test_no_screen_has_a_serious_barrier(bench):
    bench.draw_plots()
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


def test_a_page_loads_plotly_and_draws_the_governing_plot(browser, service):
    context = browser.new_context(viewport=SCREEN)
    bench = Workbench.signed_in(context, service.url, service.key)
    bench.open(one_string())
    assert bench.figure("casing: collapse by depth")["load"]["y"][-1] == 3000
    context.close()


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


def test_a_safety_factor_has_the_same_digits_on_the_screen_and_in_the_report(bench):
    rng = random.Random(1)
    pairs = [(1.367, 1.1), (1.125, 1.1), (1.005, 1.0), (1.0996, 1.1), (1.1 - 1e-9, 1.1)]
    needs = [rng.choice([1.0, 1.1, 1.125, 1.25, 4 / 3, 5 / 3]) for _ in range(300)]
    pairs += [(need + rng.uniform(-1, 1) * 10 ** -rng.randint(1, 7), need) for need in needs]
    script = """pairs => import("./web/core/format.js").then(m => pairs.map(([found, need]) =>
      m.safetyFactor({safety_factor: found, design_factor: need, passes: found >= need})))"""
    shown = bench.page.evaluate(script, [list(pair) for pair in pairs])
    assert shown[:5] == ["1.37", "1.13", "1.00", "1.0996", "<1.10"]
    assert shown == [safety_factor(*pair) for pair in pairs]
    for text, (found, need) in zip(shown, pairs, strict=True):
        assert text[0] in "<≥" or (float(text) >= need) == (found >= need)


def test_a_programme_gets_its_templates_and_nothing_in_it_is_cut_short(empty):
    bench, page, request = empty, empty.page, one_string()
    request["well"]["strings"] = [
        casing("Conductor", 20, 94, 200, 26),
        casing("surface", 16, 84, 600, 18.5),
        casing("intermediate 1", 13.375, 68, 1500, 14.75),
        casing("intermediate 2", 9.625, 47, 2400.5, 12.25),
        casing("production", 7, 29, 3000, 8.5),
    ]
    pull = [{"name": "pull", "type": "overpull", "force": 400}]
    bench.open(request)
    bench.step("loads")
    bench.press("Apply templates to all")
    expect(bench.notice).to_contain_text("conductor for Conductor; surface for surface;")
    for string in request["well"]["strings"]:
        string["load_cases"] = pull
    request["well"]["name"] = "A well whose name is longer than the top bar has room for"
    bench.open(request)
    bench.save(1)
    cut = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.textContent)"
    for width, units in ((1366, MIXED), (1100, METRIC), (1100, FIELD)):
        page.set_viewport_size({"width": width, "height": 768})
        bench.choose("Units", units)
        bench.factors()
        texts = page.locator(
            ".tabulator-cell:is(.input, .number) .value, .matrix th b, html, header"
        )
        assert texts.evaluate_all(cut) == [], width
    bench.step("results", "Tables")
    assert page.locator("main").evaluate_all(cut) == []
    bench.choose("Units", MIXED)
