// The job list, and the page of one job.

import { useEffect, useState } from "preact/hooks";
import { Button, Failure, Progress, rich, Table } from "../controls/parts.js";
import { ask, cancel, followJob, useAnswer, useLatest } from "../core/api.js";
import { estimate, rounded, verdictWord, when } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf, pick } from "../core/paths.js";
import { applyFactors, editInputs } from "../model/job-inputs.js";
import { isOwnLabel } from "../model/requests.js";
import { axis, BLUE, figure, Plot } from "../plots/plot.js";
import { Served } from "./served.js";

const [RUNNING_MILLISECONDS, IDLE_MILLISECONDS] = [700, 3000];

/** @param {Json} summary */
export const verdictOf = (summary) =>
  summary?.passes != null || (summary?.target_pf != null && "pf" in summary) ? verdictWord(summary.passes) : null;

/** @param {number} count Of pages. @param {AbortSignal} signal */
async function newestJobs(count, signal) {
  const pages = [await ask("v1/jobs", { signal })];
  while (pages.length < count && pages.at(-1).next_cursor)
    pages.push(await ask(`v1/jobs?cursor=${encodeURIComponent(pages.at(-1).next_cursor)}`, { signal }));
  return { jobs: pages.flatMap((page) => page.items), hasOlder: Boolean(pages.at(-1).next_cursor) };
}

function JobList() {
  const [pages, setPages] = useState(1);
  const lifeOf = (/** @type {Json} */ { jobs }) =>
    listOf(jobs).every((job) => job.finished_at) ? IDLE_MILLISECONDS : RUNNING_MILLISECONDS;
  const { value, error, refresh } = useAnswer((signal) => newestJobs(pages, signal), pages, lifeOf);
  const { jobs, hasOlder } = useLatest(value) ?? {};
  if (!jobs?.length)
    return html`<h1>Jobs</h1><${Failure} text=${error?.message} />${jobs && html`<p class="empty">There are none yet. Start one from a well’s Risk and cost screen.</p>`}`;
  const stateOf = (/** @type {Json} */ { id, state, progress, finished_at: ended }) =>
    ended
      ? state
      : rich(
          html`<${Progress} label=${state} share=${progress} cancel=${() => cancel(`v1/jobs/${id}`).finally(refresh)} />`,
          state,
        );
  const rows = listOf(jobs).map((job) => [
    rich(html`<a href="#/jobs/${job.id}"><time>${when(job.created_at)}</time></a>`, job.created_at),
    ...[job.well_name ?? job.summary?.well_name, job.revision, job.kind, stateOf(job), verdictOf(job.summary)],
    job.summary?.pf == null ? null : rich(estimate(job.summary), job.summary.pf),
    job.summary?.pf_for,
    job.summary?.governing || job.error,
    Object.entries(pick(job.labels, (name) => !isOwnLabel(name)))
      .map((pair) => pair.join("="))
      .join(", ") || null,
  ]);
  return html`<h1>Jobs</h1><${Table} title="Newest first" columns=${["Submitted", "Well", "Revision", "Kind", "State", "Verdict", "Pf", "Pf is for", "Governing", "Labels"]} rows=${rows} />
    ${hasOlder && html`<${Button} action=${() => setPages(pages + 1)}>Older jobs<//>`}`;
}

/** @param {Json[]} estimates */
function convergence(estimates) {
  const column = (/** @type {(found: Json) => number} */ value) => estimates.map(value);
  const bars = {
    array: column((found) => found.interval[1] - found.pf),
    arrayminus: column((found) => found.pf - found.interval[0]),
  };
  const data = [
    {
      x: column((found) => found.evaluations),
      y: column((found) => found.pf),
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

/** @param {{job: Json, request: Json}} props */
function ApplyFactors({ job, request }) {
  const factors = useAnswer((signal) => ask(`v1/jobs/${job.id}/result`, { signal }), job.id).value?.design_factors;
  return (
    factors &&
    html`<${Button} class="primary" action=${() => applyFactors(job, request, factors)}>Apply to the well<//>`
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
  return html`<div class="title"><h1>${job.well_name ?? "Job"}: ${request.kind}</h1><span id="state" role="status" class=${job.state}>${job.state}</span>
      <span class="soft">Seed ${job.seed}, engine ${job.engine_version}. This page’s address reopens it.</span><span class="gap" />
      ${request.well && html`<${Button} action=${() => editInputs(job, request)}>Edit the inputs<//>`}</div>
    ${
      job.state === "succeeded"
        ? html`<${Served} base=${path} request=${request} stem=${`${job.well_name ?? "job"}-${job.kind}-${id.slice(-6)}`}>
            ${job.kind === "calibration" && html`<${ApplyFactors} ...${{ job, request }} />`}<//>`
        : job.finished_at
          ? html`<p class="verdict">${job.error ?? "The job was cancelled, so it has no result."}</p>`
          : html`<${Progress} label=${last ? `So far ${estimate(last)}, from ${rounded(last.evaluations)} evaluations` : "Running"} share=${job.progress}
              cancel=${() => cancel(path)} />
            ${last && html`<div class="gallery"><${Plot} label="Running estimate" figure=${convergence(estimates)} /></div>`}`
    }`;
}

/** @param {{parts: string[]}} props */
export const Jobs = ({ parts: [id] }) => (id ? html`<${Job} key=${id} id=${id} />` : html`<${JobList} />`);
