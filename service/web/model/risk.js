// Probabilities of failure beside the safety factors: of the worst joint, and of the string and the well.

import { listOf, pick } from "../core/paths.js";
import { jobRequest } from "./requests.js";
import { basisOf, cancelStudy, isRunning, startStudy, studyOf } from "./studies.js";

/** By study, the scope of its job. That of the well also gives each string's. */
const SCOPES = { joint: "point", string: "well" };
export const RISK_SETTINGS = ["target_pf", "level", "target_cov", "seed"];

/** A fixed seed, so that a figure moves only when an input has. @param {Json} doc @param {string} scope */
function requestOf(doc, scope) {
  const settings = pick(doc.settings?.reliability, (name) => RISK_SETTINGS.includes(name));
  return jobRequest(doc, "reliability", { seed: 1, ...settings, scope, limit_states: [{ type: "well" }] });
}

/** @param {Json} doc */
export function startRisk(doc) {
  for (const [name, scope] of Object.entries(SCOPES)) startStudy(name, requestOf(doc, scope));
}

export const cancelRisk = () => Promise.all(Object.keys(SCOPES).map(cancelStudy));

/** @type {{doc?: Json, bases?: string[]}} */
let latest = {};

/** What has been worked out, and whether it is still of this draft. @param {Json} doc */
export function riskOf(doc) {
  const [joint, string] = Object.keys(SCOPES).map(studyOf);
  if (!joint || !string) return undefined;
  if (latest.doc !== doc) latest = { doc, bases: Object.values(SCOPES).map((scope) => basisOf(requestOf(doc, scope))) };
  const both = [joint, string];
  return {
    joint: joint.result,
    string: string.result,
    ids: both.map((each) => each.job?.id),
    stale: both.some((each, k) => each.basis !== latest.bases?.[k]),
    running: both.some(isRunning),
    progress: both.reduce((sum, each) => sum + (each.result ? 1 : (each.job?.progress ?? 0)) / 2, 0),
    error: joint.error ?? string.error,
  };
}

const REMOTE = 1e-12;

/** Whether it is too unlikely to need an engineer's eye. @param {Json} found */
export const isRemote = (found) => found.interval?.[1] < REMOTE && found.meets_target !== false;

/** @param {Json} found */
const rankOf = (found) => [
  found.meets_target === false,
  found.pf === null,
  found.meets_target === null && found.target_pf !== null,
];

/**
 * The load case to show for a string and mode: one over its target, then one without an answer, then the likeliest.
 * @param {Json} result @param {string} string @param {string} mode
 */
export function worstOf(result, string, mode) {
  const size = (/** @type {Json} */ found) => found.pf || found.interval?.[1] || 0;
  const order = (/** @type {Json} */ a, /** @type {Json} */ b) =>
    rankOf(b)
      .map((each, k) => Number(each) - Number(rankOf(a)[k]))
      .find(Boolean) ?? size(b) - size(a);
  return listOf(result?.limit_states)
    .filter(({ limit_state: state }) => state.string === string && state.mode === mode)
    .sort(order)[0];
}
