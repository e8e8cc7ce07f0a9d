// One well of a portfolio: its curve, its history, and a place to drop a caliper log.

import { useState } from "preact/hooks";
import { Button, Failure, Remarks, rich, Table } from "../controls/parts.js";
import { ask, useAnswer, useLatest } from "../core/api.js";
import { estimate, interval, when, words } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { inWords } from "../core/places.js";
import { openStored, revisionOf } from "../model/storing.js";
import { axis, BLUE, figure, GREY, line, Plot, RED } from "../plots/plot.js";
import { CaliperDrop } from "./caliper.js";
import { verdictOf } from "./jobs.js";

const RUNS_LISTED = 24;

/** @param {string} change One of a row's `changed`. */
export const changeInWords = (change) => ({ new: "first run", age: "older" })[change] ?? `new ${words(change)}`;

/** The chance of having failed since the last evidence, by date if the string has one. @param {Json} result @param {Json} row */
function curveFigure({ curve, target_pf: target, from_month: from }, row) {
  const start = row.in_service_since && new Date(row.in_service_since);
  const timeOf = (/** @type {number} */ month) =>
    start
      ? new Date(Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + month, Math.min(start.getUTCDate(), 28)))
          .toISOString()
          .slice(0, 10)
      : month;
  const rows = listOf(curve.month).flatMap((month, k) => (month > from ? [k] : []));
  const times = rows.map((k) => timeOf(curve.month[k]));
  const [pf, low, high] = ["failure", "failure_low", "failure_high"].map((name) =>
    rows.map((k) => curve[name][k] || null),
  );
  const data = [
    line("95 % band", times, high, GREY, { width: 1 }),
    line("95 % band", times, low, GREY, { width: 1 }, { showlegend: false }),
    line("Pf", times, pf, BLUE),
    ...(target ? [line("target", [times[0], times.at(-1)], [target, target], RED, { dash: "dash", width: 1.5 })] : []),
  ];
  return figure(
    data,
    axis(start ? "" : "Month"),
    axis("Chance of having failed", "", { type: "log", exponentformat: "power", minorloglabels: "complete" }),
  );
}

/** @param {{row: Json, doc?: Json}} props */
function Finding({ row, doc }) {
  const isLife = row.job_id && !row.error && row.to_month !== null;
  const { value: result, error } = useAnswer(
    async (signal) => isLife && ask(`v1/jobs/${row.job_id}/result`, { signal }),
    row.job_id,
  );
  return html`<p><b>${row.analysis}</b>, of revision ${row.revision}. ${row.pf_for && `Pf is for ${row.pf_for}. `}${row.governing && `Governing: ${row.governing}. `}
      ${row.job_id && html`<a href="#/jobs/${row.job_id}">Its job</a>`}</p>
    <${Failure} text=${row.error ? inWords(doc, row.error) : error?.message} />
    <${Remarks} texts=${row.warnings.map((/** @type {string} */ text) => inWords(doc, text))} />
    ${result?.curve && html`<${Plot} label="Probability of failure over time" figure=${curveFigure(result, row)} />`}`;
}

/** @param {{portfolio: Json, wellId: string, run: Json, evaluate(): Promise<void>}} props */
export function RankedWell({ portfolio, wellId, run, evaluate }) {
  const [logs, setLogs] = useState(0);
  const base = `v1/portfolios/${portfolio.id}/wells/${wellId}/history`;
  const { value: latest, error } = useAnswer(() => revisionOf(wellId), `${run.id} ${logs}`);
  const well = useLatest(latest);
  const { value: [history, figures] = [] } = useAnswer(
    (signal) => Promise.all([`${base}?limit=${RUNS_LISTED}`, `${base}/figures`].map((path) => ask(path, { signal }))),
    run.id,
  );
  const rows = listOf(run.ranking).filter((row) => row.well_id === wellId);
  const isPinned = portfolio.document.wells.find((/** @type {Json} */ member) => member.id === wellId)?.revision;
  const isBehind = well && rows.some((row) => row.revision !== well.revision);
  const added = () => {
    setLogs(logs + 1);
    return evaluate();
  };
  const past = listOf(history?.items).map((entry) => [
    rich(html`<time>${when(entry.created_at)}</time>`, entry.created_at),
    entry.analysis,
    entry.revision,
    entry.error ? "ERROR" : verdictOf(entry),
    rich(
      html`<span title=${[interval(entry.interval), entry.pf_for].filter(Boolean).join(", for ")}>${estimate(entry)}</span>`,
      entry.pf,
      true,
    ),
    entry.changed.map(changeInWords).join(", ") || null,
  ]);
  return html`<section class="ranked" aria-label="The chosen well"><div class="heading"><h2>${rows[0]?.well_name ?? well?.name}</h2><span class="gap" />
      <${Button} class="quiet" action=${() => openStored(wellId)}>Open its design<//></div>
    <${Failure} text=${error?.message} />
    ${isBehind && html`<p class="outdated">The well is now at revision ${well.revision}, ${isPinned ? `but this portfolio keeps to revision ${isPinned}` : "which is not yet ranked"}.</p>`}
    ${well?.document.well.strings.length > 0 && html`<${CaliperDrop} well=${well} portfolio=${portfolio} added=${added} />`}
    ${rows.map((row) => html`<${Finding} key=${row.analysis} row=${row} doc=${well?.document} />`)}
    ${past.length > 0 && html`<${Table} title="History" columns=${["Run", "Analysis", "Revision", "Verdict", "Pf", "What changed"]} rows=${past} />`}
    ${past.length > 1 && listOf(figures?.items).map((drawn) => html`<${Plot} key=${drawn.name} label="History of ${drawn.title}" figure=${drawn.figure} />`)}
  </section>`;
}
