// Portfolios: stored wells ranked by risk.

import { ask, everything, pause, send } from "./api.js";
import { button, el, fill, guarded, save, table, verdictOf, when, words } from "./dom.js";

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

function rankingRow(entry) {
  const isNew = entry.changed.includes("new");
  const changes = isNew ? ["first evaluation"] : [entry.newly_over_target && "newly over target", ...entry.changed.map(words)].filter(Boolean);
  return [
    entry.rank, entry.job_id ? el("a", { href: `#/jobs/${entry.job_id}` }, entry.well_name) : entry.well_name, entry.revision, entry.analysis,
    entry.error ? "ERROR" : verdictOf(entry), entry.pf, entry.target_pf, entry.previous_pf, entry.error ?? entry.governing, changes.join(", ") || null,
  ];
}

async function portfolioPage(main, id, signal) {
  const path = `v1/portfolios/${id}`;
  const portfolio = await ask(path, { signal });
  const latest = el("div");
  async function follow(run) {
    for (; run.state === "running" || !run.ranking; await pause(400, signal)) {
      run = await ask(`${path}/runs/${run.id}`, { signal });
      if (run.ranking) break;
      fill(latest, el("div", { class: "bar" }, "Evaluating", el("progress", { max: 1, value: run.progress, "aria-label": "Progress" })));
    }
    if (run.error) return fill(latest, el("p", { role: "alert" }, `The run of ${when(run.created_at)} failed: ${run.error}`));
    const columns = ["Rank", "Well", "Revision", "Analysis", "Verdict", "Pf", "Target", "Previous Pf", "Governing", "Since the last run"];
    const download = async () => save(await (await send(`${path}/runs/${run.id}/ranking.csv`)).blob(), "ranking.csv");
    fill(latest, table(`Wells by risk, ${when(run.finished_at)}`, columns, run.ranking.map(rankingRow)), el("div", { class: "bar" }, button("Ranking (CSV)", download)));
  }
  fill(main, el("div", { class: "page" },
    el("h1", {}, portfolio.name),
    el("div", { class: "bar" },
      button("Evaluate now", async () => follow(await ask(`${path}/runs`, { method: "POST" })), { class: "primary" }),
      el("span", { class: "soft" }, portfolio.next_run_at ? `Next scheduled run: ${when(portfolio.next_run_at)}` : "No schedule.")),
    latest));
  const [run] = (await ask(`${path}/runs?limit=1`, { signal })).items;
  if (run) await follow(run);
}
