// Integrity: portfolios of stored wells, each ranked by risk.

import { useEffect, useRef, useState } from "preact/hooks";
import { Button, Failure, Progress, rich, Table } from "../controls/parts.js";
import { ask, everything, fetchFile, pause, useAnswer } from "../core/api.js";
import { estimate, interval, probability, rounded, when } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { go } from "../model/view.js";
import { FailureFit } from "./failure-fit.js";
import { verdictOf } from "./jobs.js";
import { PortfolioForm } from "./portfolio-form.js";
import { changeInWords, RankedWell } from "./ranked-well.js";

const POLL_MILLISECONDS = 300;
const DECADES = 12;

/** A row's interval and its target, on a logarithmic scale from 1e-12 to 1. @param {{row: Json}} props */
function Band({ row: { pf, interval: ends, target_pf: target, passes } }) {
  const x = (/** @type {number} */ value) => 3 + 94 * Math.max(0, 1 + Math.log10(value || 1e-300) / DECADES);
  if (!ends) return null;
  return html`<svg class="band ${passes === false ? "over" : ""}" viewBox="0 0 100 12" aria-hidden="true"><path class="scale" d="M3 6H97" />
    ${target && html`<path class="target" d="M${x(target)} 0v12" />`}<path class="ends" d="M${x(ends[0])} 6H${x(ends[1])}" />
    ${pf > 0 && html`<circle cx=${x(pf)} cy="6" r="2.4" />`}</svg>`;
}

/** @param {Json} row */
function newsOf(row) {
  if (row.changed.includes("new")) return "first run";
  const flags = [
    row.newly_over_target && "newly over target",
    row.lost_verdict && "lost its verdict",
    row.worse && "worse",
  ];
  return [...flags, ...row.changed.map(changeInWords)].filter(Boolean).join(", ") || "no change";
}

/** The latest finished run, and any that is in progress. @param {string} path */
function useRuns(path) {
  const [runs, setRuns] = useState(
    /** @type {{finished?: Json, running?: Json, error?: Error, loaded?: boolean}} */ ({}),
  );
  const life = useRef(new AbortController()).current;
  const { signal } = life;

  /** @param {string} id */
  async function follow(id) {
    for (; ; await pause(POLL_MILLISECONDS, signal)) {
      const run = await ask(`${path}/runs/${id}`, { signal });
      const isDone = run.state !== "running";
      setRuns((before) => ({
        loaded: true,
        finished: isDone ? run : before.finished,
        running: isDone ? undefined : run,
      }));
      if (isDone) return;
    }
  }

  const latest = async () => listOf((await ask(`${path}/runs?limit=2`, { signal })).items);
  /** A run that is in progress may not have the newest revisions, so this one follows it. */
  async function evaluate() {
    const [last] = await latest();
    if (last?.state === "running") await follow(last.id);
    await follow((await ask(`${path}/runs`, { method: "POST" })).id);
  }

  useEffect(() => {
    (async () => {
      const [last, before] = await latest();
      if (last?.state === "running" && before) await follow(before.id);
      await (last ? follow(last.id) : setRuns({ loaded: true }));
    })().catch((error) => signal.aborted || setRuns({ error }));
    return () => life.abort();
  }, []);
  return { ...runs, evaluate };
}

/** A run has no cancel of its own: without its jobs it ends, and their wells have no figure. @param {string} id */
async function cancelRun(id) {
  for (let more = true; more; ) {
    const { items, next_cursor: cursor } = await ask(`v1/jobs?run_id=${id}&state=queued&state=running&limit=100`);
    const outcomes = await Promise.allSettled(
      items.map((/** @type {Json} */ job) => ask(`v1/jobs/${job.id}/cancel`, { method: "POST" })),
    );
    more = Boolean(cursor) && outcomes.some((each) => each.status === "fulfilled");
  }
}

/** @param {{id: string, run: Json, chosen?: string}} props */
function Ranking({ id, run, chosen }) {
  const ranking = listOf(run.ranking);
  const hasSeveral = new Set(ranking.map((row) => row.analysis)).size > 1;
  const rows = ranking.map((row) => [
    row.rank,
    rich(
      html`<a href="#/portfolios/${id}/${row.well_id}" aria-current=${row.well_id === chosen || undefined}>${row.well_name}</a>`,
      row.well_name,
    ),
    ...(hasSeveral ? [row.analysis] : []),
    row.error ? "ERROR" : verdictOf(row),
    row.utilisation === null
      ? rich(estimate(row), row.pf, true)
      : rich(`${rounded(100 * row.utilisation)} % used`, row.utilisation),
    rich(html`<span class="ranged"><${Band} row=${row} />${interval(row.interval)}</span>`, interval(row.interval)),
    rich(probability(row.target_pf), row.target_pf, true),
    row.target_crossed_on,
    row.warnings.length || null,
    newsOf(row),
  ]);
  const columns = [
    "Rank",
    "Well",
    ...(hasSeveral ? ["Analysis"] : []),
    "Verdict",
    "Pf",
    "95 % interval",
    "Target",
    "Crosses it",
    "Warnings",
    "Since the last run",
  ];
  return html`<${Table} title="Wells by risk, ${when(run.finished_at)}" columns=${columns} rows=${rows}>
    <${Button} class="quiet" action=${() => fetchFile(`v1/portfolios/${id}/runs/${run.id}/ranking.csv`, "ranking.csv")}>CSV<//><//>`;
}

/** @param {{id: string, wellId?: string}} props */
function Portfolio({ id, wellId }) {
  const path = `v1/portfolios/${id}`;
  const { value: portfolio, error } = useAnswer((signal) => ask(path, { signal }), id);
  const { finished, running, loaded, evaluate, error: failure } = useRuns(path);
  if (!portfolio) return html`<h1>Integrity</h1><${Failure} text=${error?.message} />`;
  const ranking = listOf(finished?.ranking);
  const chosen = wellId ?? ranking[0]?.well_id;
  return html`<div class="title"><h1>${portfolio.name}</h1><span class="soft">${portfolio.next_run_at ? `Next run ${when(portfolio.next_run_at)}` : "No schedule"}</span><span class="gap" />
      ${running && html`<${Progress} label="Evaluating" share=${running.progress} cancel=${() => cancelRun(running.id)} />`}
      <a href="#/portfolios">All portfolios</a><a href="#/portfolios/${id}/edit">Edit</a>
      <${Button} class="primary" action=${evaluate} disabled=${Boolean(running)}>Evaluate now<//></div>
    <${Failure} text=${failure?.message ?? (finished?.error && `The run of ${when(finished.created_at)} failed: ${finished.error}`)} />
    ${loaded && !finished && !running && html`<p class="empty">It has not been evaluated yet.</p>`}
    ${
      ranking.length > 0 &&
      html`<div class="portfolio"><div id="ranking" aria-busy=${Boolean(running)}><${Ranking} id=${id} run=${finished} chosen=${chosen} /></div>
        <${RankedWell} key=${chosen} portfolio=${portfolio} wellId=${chosen} run=${finished} evaluate=${evaluate} /></div>`
    }`;
}

function Portfolios() {
  const { value: portfolios, error } = useAnswer((signal) => everything("v1/portfolios", signal), "");
  const rows = listOf(portfolios).map((each) => [
    rich(html`<a href="#/portfolios/${each.id}">${each.name}</a>`, each.name),
    when(each.created_at),
    when(each.next_run_at),
  ]);
  return html`<div class="title"><h1>Integrity</h1><span class="gap" /><${Button} class="primary" action=${() => go("portfolios/new")}>New portfolio<//></div>
    <${Failure} text=${error?.message} />
    ${rows.length > 0 ? html`<${Table} title="Portfolios" columns=${["Name", "Made", "Next run"]} rows=${rows} />` : portfolios && html`<p class="empty">A portfolio ranks stored wells by their risk, and takes their inspections into account. There is none yet.</p>`}
    <${FailureFit} />`;
}

/** @param {{parts: string[]}} props */
export function Integrity({ parts: [id, part] }) {
  if (id === "new" || part === "edit") return html`<${PortfolioForm} key=${id} id=${id === "new" ? undefined : id} />`;
  return id ? html`<${Portfolio} key=${id} id=${id} wellId=${part} />` : html`<${Portfolios} />`;
}
