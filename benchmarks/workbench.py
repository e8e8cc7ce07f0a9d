"""From an edit in the workbench to its verdict on the screen."""

import shutil
import statistics

from playwright.sync_api import sync_playwright

from benchmarks.timing import report, service
from tests.workbench import SCREEN, Workbench, launch

EDITS = 21
# On the page's own clock: from the key that commits a cell, to the frame after the new verdict.
_STOPWATCH = """() => {
  window.waited = new Promise(resolve => addEventListener("keydown", ({timeStamp}) => {
    const watcher = new MutationObserver(() => {
      if (!document.querySelector("#verdict:is(.PASS, .FAIL)")) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    });
    watcher.observe(document.querySelector("#verdict"), {attributeFilter: ["class"]});
  }, {once: true, capture: true}));
}"""


def edit_to_verdict():
    """The production casing's mud, in the subsea example of five strings."""
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        print("  needs Chromium on the PATH")
        return
    with service() as stack, sync_playwright() as playwright:
        page = launch(playwright, chromium).new_page(viewport=SCREEN)
        bench, times, seen = Workbench(page, stack.url), [], set()
        bench.example("subsea-well-check")
        for k in range(EDITS):
            bench.figure("by depth")
            bench.select("Strings", 3, "Mud")
            page.keyboard.type(str(1480 + 2 * k + 1))
            page.evaluate(_STOPWATCH)
            page.keyboard.press("Enter")
            times.append(page.evaluate("waited"))
            seen.add(tuple(bench.factors().values()))
    if len(seen) < EDITS:
        raise SystemExit("an edit did not change the safety factors")
    report(f"edit to verdict, median of {EDITS}", statistics.median(times), "ms", at_most=300)
    report("the slowest", max(times), "ms")
