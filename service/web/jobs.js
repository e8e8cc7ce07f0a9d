// The job list, and the page of one job.

import { ask, events, pause, Problem } from "./api.js";
import { openInDesign } from "./design.js";
import { button, el, fill, shown, table, verdictOf, when } from "./dom.js";
import { plot, Results } from "./results.js";

export async function jobsPage(main, id, signal) {
  if (id) return jobPage(main, id, signal);
  const page = fill(main, el("div", { class: "page" })).firstChild;
  const rows = [];
  async function more(cursor) {
    const { items, next_cursor } = await ask(`v1/jobs${cursor ? `?cursor=${cursor}` : ""}`, { signal });
    rows.push(...items.map((job) => [
      el("a", { href: `#/jobs/${job.id}` }, when(job.created_at)), job.summary?.well_name, job.kind, job.state, verdictOf(job.summary), job.summary?.pf,
      job.summary?.governing || job.error, Object.entries(job.labels).map((pair) => pair.join("=")).join(", ") || null,
    ]));
    fill(page, el("h1", {}, "Jobs"),
      rows.length ? table("Newest first", ["Submitted", "Well", "Kind", "State", "Verdict", "Pf", "Governing", "Labels"], rows)
        : el("p", {}, "There are none yet. Start one from the Design page."),
      next_cursor && el("div", { class: "bar" }, button("Older jobs", () => more(next_cursor))));
  }
  await more();
}

function convergence(estimates) {
  const error_y = {
    array: estimates.map((each) => each.interval[1] - each.pf),
    arrayminus: estimates.map((each) => each.pf - each.interval[0]),
  };
  return {
    data: [{ x: estimates.map((each) => each.evaluations), y: estimates.map((each) => each.pf), error_y, mode: "lines+markers", line: { color: "#0072b2" } }],
    layout: {
      title: { text: "Running estimate, with its 95 % interval", x: 0.02, font: { size: 15 } },
      font: { family: "system-ui, sans-serif" },
      margin: { t: 44, r: 16 },
      xaxis: { title: { text: "Evaluations" }, rangemode: "tozero" },
      yaxis: { title: { text: "Probability of failure" }, exponentformat: "power", automargin: true },
    },
  };
}

async function jobPage(main, id, signal) {
  const path = `v1/jobs/${id}`;
  const request = await ask(`${path}/request`, { signal });
  const state = el("span", { role: "status", id: "state" });
  const progress = el("progress", { max: 1, "aria-label": "Progress" });
  const running = el("span", { class: "soft" });
  const chart = el("div", { class: "figure", id: "convergence" });
  const watching = el("div", { class: "figures", hidden: true }, chart);
  const cancel = button("Cancel job", () => ask(`${path}/cancel`, { method: "POST" }));
  const results = new Results();
  fill(main, el("div", { class: "page" },
    el("h1", {}, `${request.well?.name ?? "Job"}: ${request.kind}`),
    el("div", { class: "bar" }, state, progress, running, cancel, request.well && button("Edit the inputs", () => openInDesign(request))),
    watching, results.element));

  const estimates = [];
  let job;
  while (!job?.finished_at) {
    try {
      for await (job of events(`${path}/events`, signal)) {
        state.textContent = state.className = job.state;
        progress.value = job.progress;
        if (job.estimate?.interval && job.estimate.evaluations !== estimates.at(-1)?.evaluations) {
          estimates.push(job.estimate);
          running.textContent = `So far ${shown(job.estimate.pf)}, from ${shown(job.estimate.evaluations)} evaluations.`;
          watching.hidden = false;
          plot(chart, convergence(estimates));
        }
      }
    } catch (error) {
      // The job outlives a restart of the service, so a broken stream is opened again.
      if (error instanceof Problem || signal.aborted) throw error;
      await pause(1000, signal);
    }
  }
  cancel.hidden = progress.hidden = true;
  running.textContent = `Seed ${job.seed}, engine ${job.engine_version}. This page's address reopens it.`;
  if (job.state !== "succeeded") return fill(results.element, el("p", { class: "verdict" }, job.error ?? "The job was cancelled, so it has no result."));
  watching.hidden = true;
  await results.load(path, undefined, signal);
}
