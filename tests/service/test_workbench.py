"""The workbench in real Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import Stack
from tests.service.requests import HUGE

MARKUP = "<img src=x onerror=document.title='ran'><b>A-1</b>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def service(chromium, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("workbench")) as stack, sync_playwright() as playwright:
        stack.key = stack.command("keys", "create", "team").stdout.strip()
        stack.client.headers["Authorization"] = f"Bearer {stack.key}"
        stack.browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield stack


@pytest.fixture
def page(service):
    """A page given the key by keyboard. It must raise nothing and stay on the service."""
    page, faults = service.browser.new_page(viewport={"width": 1500, "height": 950}), []
    page.on("pageerror", faults.append)
    page.on(
        "request",
        lambda r: (
            r.url.startswith((service.url, "data:", "blob:", "file:")) or faults.append(r.url)
        ),
    )
    page.goto(service.url)
    expect(page.get_by_role("alert")).to_contain_text("API key")
    page.get_by_label("API key").fill(service.key)
    page.keyboard.press("Enter")
    expect(page.locator("#results .verdict")).to_contain_text("governs")
    yield page
    assert faults == []
    assert page.title() != "ran"
    page.close()


def choose_tubing(page):
    page.get_by_label("Example").select_option("hpht-tubing-reliability")
    expect(page.locator("#results .verdict")).to_contain_text("triaxial of tubing")


def test_from_an_example_to_a_finished_job_its_report_and_a_portfolio(page, tmp_path):
    choose_tubing(page)
    page.locator('[id="check/well/name"]').fill(MARKUP)
    page.locator('[id="check/well/strings/0/load_cases"]').press("Enter")
    page.get_by_label("grade", exact=True).fill("L8O")
    expect(page.locator('[data-pointer$="/pipe/grade"] .error')).to_contain_text("is not one of")
    page.get_by_label("grade", exact=True).fill("L80")
    expect(page.locator("#results .verdict")).to_contain_text("0.853")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    page.get_by_role("button", name="Store well").press("Enter")
    expect(page.get_by_text("Stored as revision 1")).to_be_visible()

    page.get_by_role("button", name="Start job").press("Enter")
    expect(page.locator("#results .verdict")).to_contain_text(
        "FAIL: the probability of failure is 3.9"
    )
    page.reload()
    expect(
        page.get_by_role("figure", name="Load and strength").locator("svg").first
    ).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    with page.expect_download() as download:
        page.get_by_role("button", name="Report").click()
    download.value.save_as(tmp_path / "report.html")

    page.get_by_role("link", name="Portfolios").click()
    page.get_by_label("Name").fill("North")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row").filter(has_text=MARKUP)).to_contain_text("FAIL")
    page.get_by_role("button", name="History").click()
    expect(page.get_by_role("figure").locator(".point").first).to_be_visible()
    assert page.locator("main img, main b").count() == 0

    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator(".figure .main-svg").first).to_be_visible()


def test_a_running_job_converges_and_can_be_cancelled(page, service):
    page.goto(f"{service.url}/#/jobs/{service.submit(HUGE)}")
    expect(page.locator("#convergence .point").first).to_be_visible()
    page.get_by_role("button", name="Cancel job").click()
    expect(page.locator("#state")).to_have_text("cancelled")
    page.get_by_role("link", name="Jobs").click()
    expect(page.get_by_role("row").nth(1)).to_contain_text("cancelled")


def test_a_survey_without_a_unit_is_asked_about_and_then_used(page):
    choose_tubing(page)
    survey = {
        "name": "survey.csv",
        "mimeType": "text/csv",
        "buffer": b"MD,Inc,Azi\n0,0,0\n1000,0,0\n2000,60,0\n5000,60,0\n",
    }
    page.get_by_label("Upload survey file").set_input_files(survey)
    page.get_by_label("depth unit").fill("m")
    page.get_by_role("button", name="Read again").click()
    expect(page.locator("#import")).to_contain_text("Read 4 rows")
    expect(page.locator("#results .verdict")).to_contain_text("PASS")


def test_a_number_becomes_a_distribution_and_json_is_the_fallback(page):
    choose_tubing(page)
    page.get_by_label("Form of bottom").select_option(label="normal")
    expect(page.locator('[data-pointer$="/bottom/std"] .error')).to_be_visible()
    page.locator('[id$="/bottom/std"]').fill("10 m")
    expect(page.locator(".error")).to_have_count(0)
    page.get_by_role("button", name="JSON").click()
    raw = page.get_by_label("The well as JSON")
    assert '"std": "10 m"' in raw.input_value()
    raw.fill(raw.input_value().replace("P110", "Q125"))
    expect(page.locator("#results .verdict")).to_contain_text("PASS")
    raw.fill("{")
    expect(page.get_by_text("The JSON cannot be read")).to_be_visible()
