// Jobs whose answers are shown beside the draft. The service keeps them, with labels that say what each is
// for and which inputs it is of. So the browser needs no list of its own, and cannot lose one.

import { ask, cancel, followJob, isTransient, onRenewal, patiently } from "../core/api.js";
import { deliver, redeliver, unanswered } from "../core/delivery.js";
import { digestOf, omit } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { onRemembered, remember, Store } from "../core/store.js";
import { draft, storedAs } from "./draft.js";
import { JOB_KINDS, STUDY_LABELS } from "./requests.js";

/**
 * @typedef {object} Study
 * @property {Json} [job] The finished job of these inputs, or else the last that finished.
 * @property {Json} [result] That job's, once it has been fetched.
 * @property {boolean} stale Whether that job is of other inputs, or of another version of the engine.
 * @property {Json} [running] A job that has not ended; an empty object while it is being sent.
 * @property {Json} [error] Why the last try on these inputs gave nothing.
 */
/** @typedef {{basis: string, error?: Json, cancelled?: boolean}} Attempt A job that is being sent, or that was refused. */

const JOBS_LISTED = 100;
/** Pf takes two jobs, and any other study one. */
const NAMES = ["joint", "string", ...JOB_KINDS];

/** All of the open well. `jobs` and `results` are by id, and `attempts` by the study's name. */
const nothing = () => ({
  serial: draft.state.now?.serial ?? "",
  jobs: /** @type {Record<string, Json>} */ ({}),
  results: /** @type {Record<string, {result?: Json, error?: Json}>} */ ({}),
  attempts: /** @type {Record<string, Attempt | undefined>} */ ({}),
  /** The addresses of the jobs that the service has with the draft's revision. */
  attached: /** @type {string[]} */ ([]),
});
export const studies = new Store(nothing());

/** Ends when another well is opened. */
let opened = new AbortController();

/** A digest of all that decides a job's numbers. @param {Json} request */
export const basisOf = (request) => digestOf(omit(request, ["output_units", "labels"]));

/** @param {Json} job @param {keyof typeof STUDY_LABELS} label */
export const labelOf = (job, label) => job?.labels?.[STUDY_LABELS[label]];

/** The address of a job among a revision's. @param {import("./draft.js").Stored} stored @param {Json} job */
export const attachmentOf = ({ id, revision }, job) => `v1/wells/${id}/revisions/${revision}/jobs/${job.id}`;

/** @param {Json} job @param {string} basis */
const isOf = (job, basis) => labelOf(job, "basis") === basis && job.engine_version === reference.version;

/** @param {string} name @param {Attempt | undefined} attempt */
const noteAttempt = (name, attempt) => studies.set({ attempts: { ...studies.state.attempts, [name]: attempt } });

/** @param {Json} job */
function noteJob(job) {
  const known = studies.state.jobs[job.id];
  if (known?.finished_at) return;
  studies.set({ jobs: { ...studies.state.jobs, [job.id]: job } });
  if (known || job.finished_at) return;
  const { signal } = opened;
  followJob(job.id, (now) => signal.aborted || noteJob(now), signal).catch(
    () => signal.aborted || studies.set({ jobs: omit(studies.state.jobs, [job.id]) }),
  );
}

/** A result is fetched when it is first wanted, since a well may have many jobs. @param {Json} job */
function outcomeOf({ id }) {
  const { signal } = opened;
  const { results } = studies.state;
  if (results[id]) return results[id];
  results[id] = {};
  const keep = (/** @type {object} */ outcome) =>
    signal.aborted || studies.set({ results: { ...studies.state.results, [id]: outcome } });
  patiently(() => ask(`v1/jobs/${id}/result`, { signal })).then(
    (result) => keep({ result }),
    (error) => (error.status === 404 ? studies.set({ jobs: omit(studies.state.jobs, [id]) }) : keep({ error })),
  );
  return results[id];
}

/** Newest first. @param {string} name */
export const jobsOf = (name) =>
  Object.values(studies.state.jobs)
    .filter((job) => labelOf(job, "study") === name)
    .sort((first, second) => Date.parse(second.created_at) - Date.parse(first.created_at));

/** The job of these inputs that has an answer or will have one. @param {string} name @param {string} basis */
export function jobFor(name, basis) {
  const own = jobsOf(name).filter((job) => isOf(job, basis));
  return own.find((job) => job.state === "succeeded") ?? own.find((job) => !job.finished_at);
}

/** A colleague's job on other inputs is not this draft's to show or to stop. @param {string} name @param {string} basis */
const runningJobs = (name, basis) =>
  jobsOf(name).filter(
    (job) => !job.finished_at && (isOf(job, basis) || labelOf(job, "draft") === studies.state.serial),
  );

/**
 * @param {string} name @param {string} basis
 * @param {(job: Json) => boolean} [mayStandIn] Whether a job of other inputs is worth showing as out of date.
 * @returns {Study}
 */
export function studyOf(name, basis, mayStandIn = () => true) {
  const finished = jobsOf(name).filter((job) => job.state === "succeeded");
  const current = finished.find((job) => isOf(job, basis));
  const job = current ?? finished.find(mayStandIn);
  const outcome = job ? outcomeOf(job) : {};
  const attempt = studies.state.attempts[name];
  const [last] = jobsOf(name).filter((other) => isOf(other, basis));
  const refusal = attempt?.basis === basis ? attempt.error : undefined;
  const running = attempt && !attempt.error && !attempt.cancelled ? {} : runningJobs(name, basis)[0];
  const failed = !current && !running && last?.state === "failed" ? new Error(last.error) : undefined;
  return {
    job,
    result: outcome.result,
    stale: Boolean(job) && !current,
    running,
    error: refusal ?? failed ?? outcome.error,
  };
}

/** @param {string} name */
const deliveryOf = (name) => `job.${studies.state.serial}.${name}`;

/** @param {string} name @param {string} basis @param {() => Promise<Json>} submit Gives the job, if there is one. */
async function attempt(name, basis, submit) {
  const { signal } = opened;
  /** @type {Attempt} */
  const own = { basis };
  noteAttempt(name, own);
  const finish = (/** @type {Attempt | undefined} */ outcome) =>
    signal.aborted || studies.state.attempts[name] !== own || noteAttempt(name, outcome);
  try {
    const job = await submit();
    if (job && own.cancelled) await cancel(`v1/jobs/${job.id}`);
    else if (job && !signal.aborted) noteJob(job);
    // Other tabs hear of it by this.
    if (job) remember("last-job", job.id);
    finish(undefined);
    return job;
  } catch (error) {
    finish({ basis, error });
    return undefined;
  }
}

/** Stops a study's running jobs. What it had found before stays. @param {string} name @param {string} basis */
export async function cancelStudy(name, basis) {
  const sending = studies.state.attempts[name];
  if (sending) noteAttempt(name, Object.assign(sending, { cancelled: true }));
  const ended = await Promise.all(runningJobs(name, basis).map((job) => cancel(`v1/jobs/${job.id}`)));
  for (const job of ended) if (job && studies.state.jobs[job.id]) noteJob(job);
}

/**
 * Starts a job, unless one of these inputs has finished or is running. Gives the job, or nothing if it is refused.
 * @param {string} name @param {string} basis @param {() => Json} makeRequest @param {Record<string, string>} [labels]
 */
export async function startStudy(name, basis, makeRequest, labels) {
  const [known, stored, { serial }, delivery] = [jobFor(name, basis), storedAs(), studies.state, deliveryOf(name)];
  if (known) return known;
  const superseded = runningJobs(name, basis);
  return attempt(name, basis, async () => {
    const lost = unanswered(delivery) && (await redeliver(delivery))?.answer;
    if (lost && isOf(lost, basis)) return lost;
    const request = await makeRequest();
    const own = { [STUDY_LABELS.study]: name, [STUDY_LABELS.basis]: basis, [STUDY_LABELS.draft]: serial };
    const json = { ...request, labels: { ...request.labels, ...labels, ...own } };
    const job = await deliver(
      delivery,
      stored && !stored.gone ? `v1/jobs?well_id=${stored.id}` : "v1/jobs",
      json,
      basis,
    );
    await Promise.allSettled([...superseded, ...(lost ? [lost] : [])].map(({ id }) => cancel(`v1/jobs/${id}`)));
    return job;
  });
}

/** Fetches the jobs of this draft, of its well and of its revision, and sends again any that got no answer. */
export async function findJobs() {
  const [{ serial }, stored, { signal }] = [studies.state, storedAs(), opened];
  if (!serial) return;
  for (const name of NAMES) {
    const lost = unanswered(deliveryOf(name));
    const isBeingSent = studies.state.attempts[name] && !studies.state.attempts[name].error;
    if (!lost && isTransient(studies.state.attempts[name]?.error)) noteAttempt(name, undefined);
    if (lost && !isBeingSent) attempt(name, lost.note, async () => (await redeliver(deliveryOf(name)))?.answer);
  }
  const ofWell =
    stored && !stored.gone ? [`well_id=${stored.id}&revision=${stored.revision}`, `well_id=${stored.id}`] : [];
  const lists = await Promise.allSettled(
    [`label=${STUDY_LABELS.draft}=${serial}`, ...ofWell].map((query) =>
      ask(`v1/jobs?${query}&limit=${JOBS_LISTED}`, { signal }),
    ),
  );
  if (signal.aborted) return;
  const found = lists.map((list) => (list.status === "fulfilled" ? list.value.items : []));
  if (found[1]) studies.set({ attached: found[1].map((/** @type {Json} */ job) => attachmentOf(stored, job)) });
  for (const job of found.flat()) if (labelOf(job, "study")) noteJob(job);
}

export function watchStudies() {
  function followDraft() {
    if (studies.state.serial === (draft.state.now?.serial ?? "")) return;
    opened.abort();
    opened = new AbortController();
    studies.set(nothing());
    findJobs();
  }
  draft.subscribe(followDraft);
  addEventListener("focus", findJobs);
  onRemembered("last-job", findJobs);
  onRenewal(findJobs);
  followDraft();
}
