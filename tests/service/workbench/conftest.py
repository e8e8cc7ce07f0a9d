import secrets

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import Stack
from tests.workbench import SCREEN, Workbench, launch, new_context

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright:
        yield launch(playwright, chromium)


def join_new_team(stack):
    """Its client then calls as a team that has stored nothing."""
    stack.team = f"team-{secrets.token_hex(3)}"
    stack.client.headers.update(header := stack.new_key(stack.team))
    stack.key = header["Authorization"].split()[1]


@pytest.fixture(scope="package")
def service(browser, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("workbench"), workers=1) as stack:
        join_new_team(stack)
        stack.context = new_context(browser)
        stack.faults, own = [], (stack.url, "data:", "blob:", "file:")
        stack.context.on("weberror", lambda error: stack.faults.append(error.error))
        stack.context.on("request", lambda r: r.url.startswith(own) or stack.faults.append(r.url))
        stack.context.on(
            "console", lambda m: "Content Security" in m.text and stack.faults.append(m.text)
        )
        stack.first = Workbench.signed_in(stack.context, stack.url, stack.key).page
        yield stack


@pytest.fixture
def bench(service, request):
    """The page must raise nothing, keep to its policy, and ask nothing of any other host."""
    page = service.first
    page.unroute_all()
    page.set_viewport_size(SCREEN)
    page.evaluate("localStorage.clear(); window.drawsPlots = false; location.hash = '#/wells'")
    if request.session.testsfailed:
        service.context.set_offline(False)
        page.evaluate("key => sessionStorage.setItem('key', key)", service.key)
        page.reload()
    service.faults.clear()
    yield Workbench(page, service.url)
    assert service.faults == []
    assert page.title() != "ran"


@pytest.fixture
def empty(bench, service):
    """The same page, newly loaded for a team that has stored nothing."""
    join_new_team(service)
    bench.page.evaluate("key => sessionStorage.setItem('key', key)", service.key)
    bench.reload()
    return bench
