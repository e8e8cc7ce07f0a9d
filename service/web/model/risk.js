// Probabilities of failure beside the safety factors: of the worst joint, and of the string and the well.

import { listOf, pick } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { jobRequest } from "./requests.js";
import { basisOf, cancelStudy, startStudy, studyOf } from "./studies.js";

/** By study, the scope of its job. That of the well also gives each string's. */
const SCOPES = { joint: "point", string: "well" };
export const RISK_SETTINGS = ["target_pf", "level", "target_cov", "seed"];
const REMOTE = 1e-12;

/** @type {WeakMap<object, {name: string, request: Json, basis: string}[]>} */
const known = new WeakMap();

/** The two jobs of a draft. They have a fixed seed, so that a figure moves only when an input has. @param {Json} doc */
export function riskJobs(doc) {
  const settings = pick(doc.settings?.reliability, (name) => RISK_SETTINGS.includes(name));
  const jobs =
    known.get(doc) ??
    Object.entries(SCOPES).map(([name, scope]) => {
      const request = jobRequest(doc, "reliability", { seed: 1, ...settings, scope, limit_states: [{ type: "well" }] });
      return { name, request, basis: basisOf(request) };
    });
  known.set(doc, jobs);
  return jobs;
}

/** @param {Json} doc */
export function startRisk(doc) {
  for (const { name, request, basis } of riskJobs(doc)) startStudy(name, basis, () => request);
}

/** @param {Json} doc */
export const cancelRisk = (doc) => Promise.all(riskJobs(doc).map(({ name, basis }) => cancelStudy(name, basis)));

/** What has been worked out, and whether it is still of this draft. @param {Json} doc */
export function riskOf(doc) {
  const both = riskJobs(doc).map(({ name, basis }) => studyOf(name, basis));
  if (!both.some((study) => study.job || study.running || study.error)) return undefined;
  const [joint, string] = both;
  const isLoading = both.some((study) => study.job && !study.result && !study.error);
  return {
    joint: joint.result,
    string: string.result,
    ids: both.map((study) => study.job?.id),
    stale: both.some((study) => study.stale),
    /** Whether both figures are there, and of these inputs. */
    isWhole: both.every((study) => study.result && !study.stale),
    running: isLoading || both.some((study) => study.running),
    progress: both.reduce((sum, study) => sum + (study.running ? (study.running.progress ?? 0) : 1) / 2, 0),
    error: joint.error ?? string.error,
  };
}

/** @param {NonNullable<ReturnType<typeof riskOf>>} risk */
export function whyNotWhole({ stale, joint, string }) {
  if (!stale) return "Only one of the two jobs for Pf has finished.";
  const isOldEngine = [joint, string].some((result) => result && result.engine_version !== reference.version);
  return `Pf is out of date: the ${isOldEngine ? "engine has" : "inputs have"} changed.`;
}

/** Whether it is too unlikely to need an engineer's eye. @param {Json} found */
export const isRemote = (found) => found.interval?.[1] < REMOTE && found.meets_target !== false;

/** The load case to show for a string and mode. The service ranks them. @param {Json} result @param {string} string @param {string} mode */
export const worstOf = (result, string, mode) =>
  listOf(result?.limit_states).find(({ limit_state: state }) => state.string === string && state.mode === mode);
