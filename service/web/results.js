// Shows a check or a finished job: its verdict, warnings, tables and figures.

import { ask, send } from "./api.js";
import { button, el, fill, save, table } from "./dom.js";

export function plot(element, { data, layout }) {
  return Plotly.react(element, data, layout, { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] });
}

export class Results {
  constructor() {
    this.element = el("div", { id: "results" });
    this.gallery = el("div", { class: "figures" });
    this.tabs = el("div", { class: "bar", role: "group", "aria-label": "Figures by string" });
    this.warningsOpen = true;
  }

  /** `json` is the request of a design check; a job has none. */
  async load(base, json, signal) {
    const [view, figures] = await Promise.all(["tables", "figures"].map((part) => ask(`${base}/${part}`, { json, signal })));
    const download = (text, path, name) => button(text, async () => save(await (await send(`${base}/${path}`, { json })).blob(), name));
    const [first, ...rest] = view.items.filter((each) => each.rows.length).map((each) => table(each.title, each.columns, each.rows));
    const toggled = (event) => (this.warningsOpen = event.target.open);
    fill(this.element,
      el("p", { class: `verdict ${view.passes}`, role: "status" }, view.headline),
      view.warnings.length > 0 && el("details", { class: "warnings", open: this.warningsOpen, ontoggle: toggled },
        el("summary", {}, `Warnings (${view.warnings.length})`), el("ul", {}, view.warnings.map((text) => el("li", {}, text)))),
      el("div", { class: "bar" }, download("Report", "report", "report.html"), download("Workbook", "workbook", "result.xlsx"),
        view.items.filter((each) => each.download_only).map((each) => download(`${each.title} (CSV)`, `tables/${each.name}.csv`, `${each.name}.csv`))),
      this.tabs, this.gallery, first, rest);
    this.figures = figures.items;
    const groups = [...new Set(this.figures.map((each) => each.group).filter(Boolean))];
    const pick = (group) => {
      this.group = group;
      [...this.tabs.children].forEach((tab, k) => tab.setAttribute("aria-pressed", groups[k] === group));
      this.draw();
    };
    fill(this.tabs, groups.length > 1 && groups.map((group) => button(group, () => pick(group))));
    pick(groups.includes(this.group) ? this.group : groups[0]);
  }

  draw() {
    const chosen = this.figures.filter((each) => !each.group || each.group === this.group);
    for (const old of this.gallery.children) Plotly.purge(old);
    fill(this.gallery, chosen.map((each) => el("div", { class: "figure", role: "figure", "aria-label": each.title })));
    chosen.forEach((each, k) => plot(this.gallery.children[k], structuredClone(each.figure)));
  }
}
