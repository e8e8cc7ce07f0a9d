// Jobs whose answers are shown beside the draft. Each knows its request, and so whether it still applies.

import { ask, followJob } from "../core/api.js";
import { canonical, omit } from "../core/paths.js";
import { recall, remember, Store } from "../core/store.js";
import { draft } from "./draft.js";

/**
 * @typedef {object} Study
 * @property {string} serial Of the draft that it was started on.
 * @property {string} basis
 * @property {string} [applied] The basis that the draft had once this study's answer was put into it.
 * @property {Json} request
 * @property {AbortController} following
 * @property {Json} [job]
 * @property {Json} [result]
 * @property {Json} [error]
 */

/** @type {Store<Record<string, Study | undefined>>} */
export const studies = new Store({});

/** All that decides a job's numbers. @param {Json} request */
export const basisOf = (request) => canonical(omit(request, ["output_units", "labels"]));

/** Of the well that is open. @param {string} name */
export function studyOf(name) {
  const study = studies.state[name];
  return study?.serial === draft.state.now?.serial ? study : undefined;
}

/** @param {Study | undefined} study */
export const isRunning = (study) => Boolean(study && !study.result && !study.error);

/** @param {string} name @param {Partial<Study>} changes */
export const amendStudy = (name, changes) =>
  studies.set({ [name]: { .../** @type {Study} */ (studies.state[name]), ...changes } });

/** @param {string} name @param {Json} request @param {string} serial @param {string} [id] Of a job that exists. */
async function follow(name, request, serial, id) {
  const following = new AbortController();
  const { signal } = following;
  studies.set({ [name]: { serial, request, basis: basisOf(request), following } });
  const update = (/** @type {Partial<Study>} */ changes) => signal.aborted || amendStudy(name, changes);
  try {
    const job = id ? { id } : await ask("v1/jobs", { json: request });
    if (signal.aborted) return await ask(`v1/jobs/${job.id}/cancel`, { method: "POST" });
    remember("studies", { ...recall("studies"), [name]: { id: job.id, serial } });
    update({ job });
    const ended = await followJob(job.id, (now) => update({ job: now }), signal);
    if (ended.state !== "succeeded") throw new Error(ended.error ?? "It was cancelled.");
    update({ result: await ask(`v1/jobs/${job.id}/result`, { signal }) });
  } catch (error) {
    update({ error });
  }
}

/** Forgets a study, and stops its job if that still runs. @param {string} name */
export async function cancelStudy(name) {
  const study = studies.state[name];
  if (!study) return;
  study.following.abort();
  studies.set({ [name]: undefined });
  remember("studies", omit(recall("studies"), [name]));
  // It may have ended meanwhile, which comes to the same.
  if (isRunning(study) && study.job) await ask(`v1/jobs/${study.job.id}/cancel`, { method: "POST" }).catch(() => {});
}

/** @param {string} name @param {Json} request */
export function startStudy(name, request) {
  cancelStudy(name);
  return follow(name, request, draft.state.now?.serial ?? "");
}

/** After a reload. A job that has since been deleted is simply not shown. */
export function restoreStudies() {
  for (const [name, { id, serial }] of Object.entries(recall("studies") ?? {})) {
    if (serial !== draft.state.now?.serial) continue;
    ask(`v1/jobs/${id}/request`).then(
      (request) => studies.state[name] || follow(name, request, serial, id),
      () => {},
    );
  }
}
