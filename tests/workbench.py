"""Works the workbench in Chromium as a person would, for the tests and the benchmark."""

import base64
import json
from pathlib import Path

from playwright.sync_api import expect

SCREEN = {"width": 1366, "height": 768}
_QUIET = ("background-networking", "component-update", "sync", "quic", "gpu")
_AXE = Path(__file__).parents[1] / "node_modules/axe-core/axe.min.js"
_MOST_TABS = 120
_PASTE = """text => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
_DROP = """(zone, [name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), c => c.charCodeAt(0))], name));
  for (const type of ["dragover", "drop"])
    zone.dispatchEvent(new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true}));
}"""
_COLUMN = """(grid, title) => [...grid.querySelectorAll("[role=columnheader]")].findIndex(
  heading => heading.textContent.toLowerCase().includes(title.toLowerCase())) - 1"""
_FACTORS = """cells => Object.fromEntries(cells.map(
  cell => [cell.firstChild.textContent.replace(/, \\w+: $/, ""), Number(cell.dataset.factor)]))"""
# Plotly takes most of a page's time, so it is loaded and called only where a test looks at plots.
_WITHOUT_PLOTS = """if (location.protocol === "http:") window.Plotly = new Proxy({}, {
  get: (_, name) => name === "then" ? undefined
    : (...values) => window.drawsPlots ? window.realPlotly[name](...values) : undefined})"""
_WITH_PLOTS = """async () => {
  const standIn = window.Plotly;
  if (!window.realPlotly) {
    await new Promise(onload => document.head.append(
      Object.assign(document.createElement("script"), {src: "web/plotly.min.js", onload})));
    [window.realPlotly, window.Plotly] = [window.Plotly, standIn];
  }
  window.drawsPlots = true;
}"""


def new_context(browser):
    """Its pages draw no plots until `Workbench.draw_plots`."""
    context = browser.new_context(viewport=SCREEN)
    context.add_init_script(_WITHOUT_PLOTS)
    return context


def launch(playwright, chromium):
    return playwright.chromium.launch(
        executable_path=chromium, args=[f"--disable-{each}" for each in _QUIET]
    )


class Workbench:
    """One tab. It counts clicks and typed cells, and `by_keyboard` it never uses the mouse."""

    def __init__(self, page, url, *, by_keyboard=False):
        self.page, self.url, self.by_keyboard = page, url, by_keyboard
        self.clicks = self.typed = 0
        self.verdict = page.locator("#verdict strong")
        self.revision, self.notice = page.locator("#revision"), page.locator("#notice")
        self.dialog = page.get_by_role("dialog")

    @classmethod
    def signed_in(cls, context, url, key):
        """A new tab, which asks for its key."""
        bench = cls(context.new_page(), url)
        bench.page.goto(url)
        expect(bench.page.get_by_role("alert")).to_contain_text("API key")
        bench.enter_key(key)
        expect(bench.page.get_by_role("navigation", name="Steps")).to_be_visible()
        return bench

    def enter_key(self, key):
        self.page.get_by_label("API key", exact=True).fill(key)
        self.page.keyboard.press("Enter")

    def draw_plots(self):
        self.page.evaluate(_WITH_PLOTS)

    def reload(self):
        self.page.reload()
        expect(self.page.locator("#team")).to_be_visible()

    def save(self, revision):
        self.press("Save")
        expect(self.revision).to_have_text(f"revision {revision}")

    def lose_answer(self, pattern, method="POST"):
        """The next such request reaches the service, but its answer does not come back."""

        def lose(route):
            if route.request.method != method or lost:
                return route.fallback()
            lost.append(route.fetch())
            return route.abort()

        lost = []
        self.page.route(pattern, lose)

    def go(self, place):
        self.page.goto(f"{self.url}/#/{place}")
        self.page.evaluate("new Promise(requestAnimationFrame)")

    def reach(self, target):
        """By Tab alone."""
        element = target.element_handle()
        for _ in range(_MOST_TABS):
            position = element.evaluate("e => document.activeElement.compareDocumentPosition(e)")
            if position == 0:
                return
            # Bit 2 says that it comes earlier in the page.
            self.page.keyboard.press("Shift+Tab" if position & 2 else "Tab")
        raise AssertionError(f"Tab does not reach {target}")

    def activate(self, target):
        self.clicks += 1
        if self.by_keyboard:
            expect(target).to_be_enabled()
            self.reach(target)
            self.page.keyboard.press("Enter")
        else:
            target.click()

    def press(self, name, within=None):
        self.activate((within or self.page).get_by_role("button", name=name, exact=True))

    def step(self, name, tab=None):
        self.activate(self.page.locator(f"a.step[href='#/{name}']"))
        expect(self.page.locator(".step[aria-current]")).to_have_attribute("href", f"#/{name}")
        if tab:
            self.tab(tab)

    def tab(self, name):
        link = self.page.locator(".tabs").get_by_role("link", name=name)
        self.activate(link)
        expect(link).to_have_attribute("aria-current", "page")

    def pick(self, option):
        """From the menu that is open."""
        self.clicks += 1
        wanted = self.page.locator(f'[role=option]:has(> span:text-is("{option}"))')
        if not self.by_keyboard:
            wanted.click()
            return
        steps = wanted.evaluate(
            """e => {
              const all = [...e.parentNode.children];
              return all.indexOf(e) - all.findIndex(each => each.ariaSelected === "true");
            }"""
        )
        for key in ["ArrowDown" if steps > 0 else "ArrowUp"] * abs(steps) + ["Enter"]:
            self.page.keyboard.press(key)

    def choose(self, menu, option):
        self.activate(self.page.get_by_role("combobox", name=menu, exact=True))
        self.pick(option)

    def field(self, label):
        return self.page.locator(f'input[aria-label^="{label}"]').first

    def fill(self, label, text):
        (self.reach if self.by_keyboard else self.activate)(self.field(label))
        self.page.keyboard.press("Control+a")
        self.type(text)

    def type(self, *texts):
        """Along a row, from the cell or the field in hand."""
        for k, text in enumerate(texts, 1):
            self.typed += bool(text)
            self.page.keyboard.type(text)
            self.page.keyboard.press("Enter" if k == len(texts) else "Tab")

    def grid(self, label):
        return self.page.locator(f'[role=grid][aria-label^="{label}"]')

    def cell(self, label, row, title):
        """Rows count from 1, as they are shown."""
        grid = self.grid(label)
        grid.get_by_role("columnheader").filter(has_text=title).first.wait_for()
        column = grid.evaluate(_COLUMN, title)
        return grid.locator(f'[data-row="{row - 1}"][data-column="{column}"]')

    def select(self, label, row, title):
        cell = self.cell(label, row, title)
        if not self.by_keyboard:
            self.clicks += 1
            cell.click(position={"x": 10, "y": 12})
            return
        across = ["ArrowRight"] * int(cell.get_attribute("data-column"))
        self.reach(self.grid(label))
        for key in ["Control+Home", *["ArrowDown"] * (row - 1), *across]:
            self.page.keyboard.press(key)

    def open_menu(self, label, row, title):
        if self.by_keyboard:
            self.select(label, row, title)
            self.page.keyboard.press("Alt+ArrowDown")
        else:
            self.activate(self.cell(label, row, title).locator(".opener"))

    def choose_in(self, label, row, title, option):
        self.open_menu(label, row, title)
        self.pick(option)

    def paste(self, text):
        self.page.evaluate(_PASTE, text)

    def drop(self, name, content, zone=".screen"):
        data = content.encode() if isinstance(content, str) else content
        self.page.locator(zone).first.evaluate(_DROP, [name, base64.b64encode(data).decode()])

    def upload(self, button, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content.encode()})

    def example(self, name):
        self.go("wells")
        self.activate(self.page.locator(f'[data-example="{name}"]'))
        expect(self.page.get_by_role("heading", level=1)).to_have_text("Strings")

    def open(self, document, name="well.json"):
        """A request, or its text, dropped as a file."""
        self.go("wells")
        expect(self.page.get_by_role("heading", level=1)).to_have_text("Wells")
        self.drop(name, document if isinstance(document, str) else json.dumps(document))
        expect(self.page.get_by_role("heading", level=1)).to_have_text("Strings")

    def download(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value

    def report(self):
        return self.download("Report").path().read_text(encoding="utf-8")

    def draft(self):
        """As the browser keeps it."""
        return self.page.evaluate("import('./web/core/store.js').then(m => m.recall('draft').doc)")

    def factors(self):
        """The matrix, by `string, mode`, once it is of the present inputs."""
        cells = self.page.locator(".answer[aria-busy=false] [data-factor]")
        cells.first.wait_for()
        return cells.evaluate_all(_FACTORS)

    def figure(self, label):
        """Its traces by name, once they are drawn."""
        canvas = self.page.get_by_role("figure", name=label).locator(".js-plotly-plot")
        return {each.get("name"): each for each in canvas.evaluate("e => e.data")}

    def barriers(self):
        """What axe-core finds serious or critical on this screen."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(f"() => {{ {_AXE.read_text(encoding='utf-8')} }}")
        found = self.page.evaluate("axe.run({resultTypes: ['violations']}).then(r => r.violations)")
        return [
            f"{each['id']}: {node['html'][:200]} {node['failureSummary']}"
            for each in found
            if each["impact"] in ("serious", "critical")
            for node in each["nodes"][:3]
        ]
