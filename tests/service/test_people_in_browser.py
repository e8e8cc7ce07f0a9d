"""One person signs in and designs, and another approves."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.workbench.wells import one_string
from tests.workbench import Workbench, launch, new_context

pytestmark = pytest.mark.parametrize("back_end", ["embedded"], indirect=True)
expect.set_options(timeout=30_000)


@pytest.fixture
def signed_in(keyed, chromium):
    """Opens a browser of an account's own. It must raise nothing, and ask no other host."""
    faults, hosts = [], (keyed.url, keyed.provider.issuer, "data:", "blob:")

    def of(account):
        context = new_context(browser)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", lambda asked: asked.url.startswith(hosts) or faults.append(asked.url))
        bench = Workbench(context.new_page(), keyed.url)
        bench.page.goto(f"{keyed.url}/?code=of-another&state=of-another")
        expect(bench.page.get_by_text("it was not begun in this tab")).to_be_visible()
        bench.press("Sign in")
        bench.page.get_by_label("Account").fill(account)
        bench.press("Continue")
        expect(bench.page.locator("#team")).to_have_text("Team north")
        assert "code" not in bench.page.url
        return bench

    with sync_playwright() as playwright:
        browser = launch(playwright, chromium)
        yield of
    assert faults == []


def test_one_person_signs_in_and_designs_and_another_approves(signed_in):
    design, designer = one_string(weight="40 ppf"), signed_in("designer")
    design["well"]["name"] = "For approval"
    designer.open(design)
    expect(designer.verdict).to_have_text("FAIL")
    designer.save(1)
    designer.press("Not approved")
    expect(designer.dialog).to_contain_text("someone else must check and approve it")
    expect(designer.dialog.get_by_role("button", name="Mark as checked")).to_have_count(0)
    designer.press("Close")

    approver = signed_in("approver")
    approver.press("For approval")
    approver.press("Not approved")
    expect(approver.page.locator("#findings")).to_contain_text("Not everything passes")
    approver.press("Mark as checked")
    approver.press("Approve")
    expect(approver.dialog.get_by_role("alert")).to_contain_text("A reason is required")
    approver.dialog.get_by_label("Reason").fill("The level is kept by a pump.")
    approver.press("Approve")
    approver.press("Approve for good")
    expect(approver.dialog.get_by_role("row", name="Approved")).to_contain_text(
        "The <b>approver</b>"
    )
    approver.press("Close")
    expect(approver.page.locator("#approval")).to_have_text("Approved")

    designer.reload()
    expect(designer.page.locator("#approval")).to_have_text("Approved")
    report = designer.report()
    signed = ("The designer", "The &lt;b&gt;approver&lt;/b&gt;", "The level is kept by a pump.")
    assert all(text in report for text in signed) and "Not approved" not in report
    designer.step("well")
    designer.fill("Name", "Changed since")
    expect(designer.page.locator("#approval")).to_have_count(0)
    designer.save(2)
    expect(designer.page.locator("#approval")).to_have_text("Not approved")
    assert "Not approved" in designer.report()

    approver.press("Team north")
    approver.page.get_by_role("link", name="Audit trail").click()
    entry = approver.page.get_by_role("row", name="Revision approved").first
    expect(entry).to_contain_text("The level is kept by a pump.")
    approver.press("Team north")
    approver.press("Work in south, as viewer")
    approver.press("Team south")
    key = approver.page.evaluate("sessionStorage.getItem('key')")
    approver.press("Sign out")
    expect(approver.page.get_by_role("button", name="Sign in")).to_be_visible()
    refused = approver.page.request.get(
        f"{approver.url}/v1/me", headers={"Authorization": f"Bearer {key}"}
    )
    assert refused.status == 401
