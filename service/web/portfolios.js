// Portfolios: stored wells ranked by risk.

import { ask, everything, pause, send } from "./api.js";
import { button, el, fill, guarded, save, table, verdictOf, when, words } from "./dom.js";
import { plot } from "./results.js";

export async function portfoliosPage(main, id, signal) {
  if (id) return portfolioPage(main, id, signal);
  const [portfolios, wells] = await Promise.all(["v1/portfolios", "v1/wells"].map((path) => everything(path, signal)));
  const rows = portfolios.map((each) => [el("a", { href: `#/portfolios/${each.id}` }, each.name), when(each.created_at), when(each.next_run_at)]);
  fill(main, el("div", { class: "page" },
    el("h1", {}, "Portfolios"),
    rows.length > 0 && table("Stored", ["Name", "Made", "Next scheduled run"], rows),
    el("h2", {}, "New portfolio"),
    wells.length ? newPortfolio(wells) : el("p", {}, "Store a well on the Design page first.")));
}

function newPortfolio(wells) {
  const input = (name, text, attributes) => el("label", {}, `${text} `, el("input", { name, ...attributes }));
  const create = guarded(async (event) => {
    event.preventDefault();
    const values = new FormData(event.target);
    const portfolio = await ask("v1/portfolios", { json: {
      name: values.get("name"),
      units: "metric",
      wells: values.getAll("well").map((id) => ({ id })),
      target_pf: Number(values.get("target")),
      analyses: [{ name: "every load case and mode", request: { kind: "reliability", limit_states: [{ type: "well" }] } }],
    } });
    await ask(`v1/portfolios/${portfolio.id}/runs`, { method: "POST" });
    location.hash = `#/portfolios/${portfolio.id}`;
  });
  return el("form", { onsubmit: create },
    el("div", { class: "bar" }, input("name", "Name", { required: true }), input("target", "Target Pf", { value: "1e-4", size: 8 })),
    el("div", { class: "bar" }, wells.map((well) => el("label", {}, el("input", { type: "checkbox", name: "well", value: well.id, checked: true }), ` ${well.name}`))),
    el("button", { class: "primary" }, "Create and evaluate"));
}

function rankingRow(entry, showHistory) {
  const isNew = entry.changed.includes("new");
  const flags = [entry.newly_over_target && "newly over target", entry.lost_verdict && "lost its verdict", entry.worse && "worse"];
  const changes = isNew ? ["first evaluation"] : [...flags, ...entry.changed.map(words)].filter(Boolean);
  const warnings = entry.warnings.length > 0 && el("details", {}, el("summary", {}, String(entry.warnings.length)), el("ul", {}, entry.warnings.map((text) => el("li", {}, text))));
  return [
    entry.rank, entry.job_id ? el("a", { href: `#/jobs/${entry.job_id}` }, entry.well_name) : entry.well_name, entry.revision, entry.analysis,
    entry.error ? "ERROR" : verdictOf(entry), entry.pf, entry.interval?.[1] ?? null, entry.target_pf, entry.target_crossed_on, entry.previous_pf,
    entry.error ?? entry.governing, changes.join(", ") || null, warnings || null, button("History", () => showHistory(entry.well_id)),
  ];
}

async function portfolioPage(main, id, signal) {
  const path = `v1/portfolios/${id}`;
  const portfolio = await ask(path, { signal });
  const [latest, history] = [el("div"), el("div", { class: "figures" })];
  async function showHistory(wellId) {
    const { items } = await ask(`${path}/wells/${wellId}/history/figures`, { signal });
    for (const old of history.children) Plotly.purge(old);
    fill(history, items.map((each) => el("div", { class: "figure", role: "figure", "aria-label": each.title })));
    items.forEach((each, k) => plot(history.children[k], each.figure));
    history.scrollIntoView({ block: "nearest" });
  }
  async function follow(run) {
    for (; run.state === "running" || !run.ranking; await pause(400, signal)) {
      run = await ask(`${path}/runs/${run.id}`, { signal });
      if (run.ranking) break;
      fill(latest, el("div", { class: "bar" }, "Evaluating", el("progress", { max: 1, value: run.progress, "aria-label": "Progress" })));
    }
    if (run.error) return fill(latest, el("p", { role: "alert" }, `The run of ${when(run.created_at)} failed: ${run.error}`));
    const columns = ["Rank", "Well", "Revision", "Analysis", "Verdict", "Pf", "At most", "Target", "Crossed on", "Previous Pf", "Governing", "Since the last run", "Warnings", ""];
    const download = async () => save(await (await send(`${path}/runs/${run.id}/ranking.csv`)).blob(), "ranking.csv");
    fill(latest, table(`Wells by risk, ${when(run.finished_at)}`, columns, run.ranking.map((entry) => rankingRow(entry, showHistory))), el("div", { class: "bar" }, button("Ranking (CSV)", download)));
  }
  fill(main, el("div", { class: "page" },
    el("h1", {}, portfolio.name),
    el("div", { class: "bar" },
      button("Evaluate now", async () => follow(await ask(`${path}/runs`, { method: "POST" })), { class: "primary" }),
      el("span", { class: "soft" }, portfolio.next_run_at ? `Next scheduled run: ${when(portfolio.next_run_at)}` : "No schedule.")),
    latest, history));
  const [run] = (await ask(`${path}/runs?limit=1`, { signal })).items;
  if (run) await follow(run);
}
