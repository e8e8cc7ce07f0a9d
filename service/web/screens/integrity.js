// Integrity: portfolios of stored wells, each ranked by risk.

import { useRef } from "preact/hooks";
import { Button, Failure, Progress, rich, Table } from "../controls/parts.js";
import { confirmed } from "../controls/questions.js";
import { cancel, everything, fetchFile, isTransient, send, useAnswer, useLatest } from "../core/api.js";
import { estimate, fileName, interval, probability, rounded, when } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { evaluate, standingOf } from "../model/portfolios.js";
import { go } from "../model/view.js";
import { FailureFit } from "./failure-fit.js";
import { verdictOf } from "./jobs.js";
import { PortfolioForm } from "./portfolio-form.js";
import { changeInWords, RankedWell } from "./ranked-well.js";

// A schedule or a colleague may start a run at any time.
const [RUNNING_MILLISECONDS, IDLE_MILLISECONDS] = [400, 3000];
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

/** @param {{portfolio: Json, run: Json, chosen?: string}} props */
function Ranking({ portfolio: { id, name, document }, run, chosen }) {
  const ranking = listOf(run.ranking);
  const { value: wells } = useAnswer((signal) => everything("v1/wells", signal), run.id);
  const latest = new Map(listOf(wells).map((well) => [well.id, well.revision]));
  for (const member of listOf(document.wells)) if (member.revision) latest.delete(member.id);
  const isBehind = (/** @type {Json} */ row) => latest.get(row.well_id) > row.revision;
  const rows = ranking.map((row) => [
    row.rank,
    rich(
      html`<a href="#/portfolios/${id}/${row.well_id}" aria-current=${row.well_id === chosen || undefined}>${row.well_name}</a>`,
      row.well_name,
    ),
    row.analysis,
    isBehind(row) ? "revised since" : row.error ? "ERROR" : verdictOf(row),
    row.utilisation === null
      ? rich(html`${estimate(row)}<small class="for">${row.pf_for}</small>`, row.pf)
      : rich(`${rounded(100 * row.utilisation)} % used`, row.utilisation),
    rich(
      html`<span class="ranged"><${Band} row=${row} /><span>${interval(row.interval)}</span></span>`,
      interval(row.interval),
    ),
    rich(probability(row.target_pf), row.target_pf, true),
    row.target_crossed_on && rich(html`<time>${row.target_crossed_on}</time>`, row.target_crossed_on),
    row.warnings.length || null,
    newsOf(row),
  ]);
  const columns = [
    "Rank",
    "Well",
    "Analysis",
    "Verdict",
    "Pf",
    "95 % interval",
    "Target",
    "Crosses it",
    "Warnings",
    "Since the last run",
  ];
  return html`<${Table} title="Wells by risk, ${when(run.finished_at)}" columns=${columns} rows=${rows}>
    <${Button} class="quiet" action=${() => fetchFile(`v1/portfolios/${id}/runs/${run.id}/ranking.csv`, fileName(name, `-ranking-${run.finished_at.slice(0, 10)}.csv`))}>CSV<//><//>`;
}

/** @param {{id: string, wellId?: string}} props */
function Portfolio({ id, wellId }) {
  const path = `v1/portfolios/${id}`;
  const { value, error, refresh } = useAnswer(
    (signal) => standingOf(id, signal),
    id,
    (now) => (now.running ? RUNNING_MILLISECONDS : IDLE_MILLISECONDS),
  );
  const { portfolio, running, ranked, failed } = value ?? {};
  const rows = useAnswer(
    async (signal) => ranked && { ...ranked, ranking: await everything(`${path}/runs/${ranked.id}/ranking`, signal) },
    ranked?.id,
  );
  const run = useLatest(rows.value);
  const ranking = listOf(run?.ranking);
  // The first well that is shown stays, however the ranking then changes.
  const first = useRef(/** @type {string | undefined} */ (undefined));
  if (!ranking.some((row) => row.well_id === first.current)) first.current = ranking[0]?.well_id;
  if (!portfolio) return html`<h1>Integrity</h1><${Failure} text=${error?.message} />`;
  const chosen = wellId ?? first.current;
  const isEarlier = run?.portfolio_revision && run.portfolio_revision < portfolio.revision;
  const again = () => evaluate(id).finally(refresh);
  async function remove() {
    if (
      !(await confirmed(
        "Delete this portfolio?",
        "Its runs and their history go, and that cannot be undone. Its wells stay.",
        "Delete",
      ))
    )
      return;
    await send(path, { method: "DELETE" });
    go("portfolios");
  }
  return html`<div class="title"><h1>${portfolio.name}</h1><span class="soft">${portfolio.next_run_at ? `Next run ${when(portfolio.next_run_at)}` : "No schedule"}</span><span class="gap" />
      ${running && !isTransient(error) && html`<${Progress} label="Evaluating" share=${running.progress} cancel=${() => cancel(`${path}/runs/${running.id}`).finally(refresh)} />`}
      <a href="#/portfolios">All portfolios</a><a href="#/portfolios/${id}/edit">Edit</a><${Button} class="quiet" action=${remove}>Delete…<//>
      <${Button} class="primary" action=${again} disabled=${Boolean(running)}>Evaluate now<//></div>
    <${Failure} text=${rows.error?.message ?? (failed && `The run of ${when(failed.created_at)} failed: ${failed.error}`)} />
    ${isEarlier && html`<p class="outdated">This ranking is from before the portfolio was last changed.</p>`}
    ${!ranked && !running && html`<p class="empty">It has not been evaluated yet.</p>`}
    ${
      ranking.length > 0 &&
      html`<div class="portfolio"><div id="ranking" aria-busy=${Boolean(running) || run.id !== ranked?.id}><${Ranking} ...${{ portfolio, run, chosen }} /></div>
        <${RankedWell} key=${chosen} ...${{ portfolio, run }} wellId=${chosen} evaluate=${again} /></div>`
    }`;
}

function Portfolios() {
  const { value: portfolios, error } = useAnswer((signal) => everything("v1/portfolios", signal), "");
  const rows = listOf(portfolios).map((portfolio) => [
    rich(html`<a href="#/portfolios/${portfolio.id}">${portfolio.name}</a>`, portfolio.name),
    when(portfolio.created_at),
    when(portfolio.next_run_at),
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
