// The job list, and the page of one job.

import { useEffect, useState } from "preact/hooks";
import { Button, Failure, Progress, rich, Table } from "../controls/parts.js";
import { ask, followJob, useAnswer } from "../core/api.js";
import { estimate, rounded, verdictWord, when } from "../core/format.js";
import { html } from "../core/html.js";
import { canonical, omit, pick } from "../core/paths.js";
import { draft, edit } from "../model/draft.js";
import { checkRequest, draftOf, isOwnLabel, JOB_KINDS } from "../model/requests.js";
import { begin } from "../model/storing.js";
import { chooseString, go } from "../model/view.js";
import { axis, BLUE, figure, Plot } from "../plots/plot.js";
import { Served } from "./served.js";

/** @param {Json} summary */
export const verdictOf = (summary) =>
  summary?.passes != null || (summary?.target_pf != null && "pf" in summary) ? verdictWord(summary.passes) : null;

function JobList() {
  const [older, setOlder] = useState(/** @type {Json[]} */ ([]));
  const { value: first, error } = useAnswer((signal) => ask("v1/jobs", { signal }), "");
  if (!first?.items.length)
    return html`<h1>Jobs</h1><${Failure} text=${error?.message} />${first && html`<p class="empty">There are none yet. Start one from a well’s Risk and cost screen.</p>`}`;
  const pages = [first, ...older];
  const cursor = pages.at(-1).next_cursor;
  const rows = pages
    .flatMap((page) => page.items)
    .map(({ id, summary, ...job }) => [
      rich(html`<a href="#/jobs/${id}">${when(job.created_at)}</a>`, job.created_at),
      ...[
        summary?.well_name,
        job.kind,
        job.state,
        verdictOf(summary),
        summary?.pf == null ? null : rich(estimate(summary), summary.pf),
      ],
      summary?.governing || job.error,
      Object.entries(pick(job.labels, (name) => !isOwnLabel(name)))
        .map((pair) => pair.join("="))
        .join(", ") || null,
    ]);
  const more = async () => setOlder([...older, await ask(`v1/jobs?cursor=${encodeURIComponent(cursor)}`)]);
  return html`<h1>Jobs</h1><${Table} title="Newest first" columns=${["Submitted", "Well", "Kind", "State", "Verdict", "Pf", "Governing", "Labels"]} rows=${rows} />
    ${cursor && html`<${Button} action=${more}>Older jobs<//>`}`;
}

/** @param {Json[]} estimates */
function convergence(estimates) {
  const column = (/** @type {(each: Json) => number} */ value) => estimates.map(value);
  const bars = {
    array: column((each) => each.interval[1] - each.pf),
    arrayminus: column((each) => each.pf - each.interval[0]),
  };
  const data = [
    {
      x: column((each) => each.evaluations),
      y: column((each) => each.pf),
      error_y: bars,
      mode: "lines+markers",
      line: { color: BLUE },
    },
  ];
  return figure(
    data,
    axis("Evaluations", "", { rangemode: "tozero" }),
    axis("Pf, with its 95 % interval", "", { exponentformat: "power" }),
  );
}

/** If the job is of the draft as it stands, the draft stays the same well, with its revision and records. @param {Json} request */
function editInputs(request) {
  const [doc, now] = [draftOf(request), draft.state.now?.doc];
  const inputs = (/** @type {Json} */ each) => canonical(omit(checkRequest(each), ["output_units"]));
  const ofJob = request.kind === "selection" ? "risk/cheaper" : `risk/jobs/${request.kind}`;
  const screen = JOB_KINDS.includes(request.kind) ? ofJob : "strings";
  if (now && inputs(now) === inputs(doc)) {
    edit((old) => (doc.settings ? { ...old, settings: { ...old.settings, ...doc.settings } } : old));
    go(screen);
  } else begin(doc, undefined, screen);
  chooseString(
    Math.max(
      doc.well.strings.findIndex((/** @type {Json} */ each) => each.name === request.string),
      0,
    ),
  );
}

/** @param {{id: string}} props */
function Job({ id }) {
  const path = `v1/jobs/${id}`;
  const { value: request, error } = useAnswer((signal) => ask(`${path}/request`, { signal }), id);
  const [{ job, estimates, failure }, setSeen] = useState(/** @type {Json} */ ({ estimates: [] }));
  useEffect(() => {
    const following = new AbortController();
    const changed = (/** @type {Json} */ now) =>
      setSeen((/** @type {Json} */ { estimates: before }) => {
        const isNew = now.estimate?.interval && now.estimate.evaluations !== before.at(-1)?.evaluations;
        return { job: now, estimates: isNew ? [...before, now.estimate] : before };
      });
    followJob(id, changed, following.signal).catch(
      (refusal) => following.signal.aborted || setSeen({ estimates: [], failure: refusal }),
    );
    return () => following.abort();
  }, []);
  if (!request || !job) return html`<h1>Job</h1><${Failure} text=${(error ?? failure)?.message} />`;
  const last = estimates.at(-1);
  return html`<div class="title"><h1>${request.well?.name ?? "Job"}: ${request.kind}</h1><span id="state" role="status" class=${job.state}>${job.state}</span>
      <span class="soft">Seed ${job.seed}, engine ${job.engine_version}. This page’s address reopens it.</span><span class="gap" />
      ${request.well && html`<${Button} action=${() => editInputs(request)}>Edit the inputs<//>`}</div>
    ${
      job.state === "succeeded"
        ? html`<${Served} base=${path} request=${request} />`
        : job.finished_at
          ? html`<p class="verdict">${job.error ?? "The job was cancelled, so it has no result."}</p>`
          : html`<${Progress} label=${last ? `So far ${estimate(last)}, from ${rounded(last.evaluations)} evaluations` : "Running"} share=${job.progress}
              cancel=${() => ask(`${path}/cancel`, { method: "POST" })} />
            ${last && html`<div class="gallery"><${Plot} label="Running estimate" figure=${convergence(estimates)} /></div>`}`
    }`;
}

/** @param {{parts: string[]}} props */
export const Jobs = ({ parts: [id] }) => (id ? html`<${Job} key=${id} id=${id} />` : html`<${JobList} />`);
