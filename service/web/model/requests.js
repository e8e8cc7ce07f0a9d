// A draft is a check's request, with a stored well's own fields and `settings` for each kind of job.

import { capital } from "../core/format.js";
import { isObject, listOf, omit, pick, put } from "../core/paths.js";
import { fieldsOf } from "../core/reference.js";

export const JOB_KINDS = ["reliability", "sensitivity", "selection", "lifetime", "calibration"];
const LABEL = "check.";
/** What a job is for, a digest of its inputs, the draft that started it, and the string of a selection. */
export const STUDY_LABELS = {
  study: "workbench.study",
  basis: "workbench.basis",
  draft: "workbench.draft",
  string: "workbench.string",
};

/** @param {string} kind */
export const schemaOfJob = (kind) => `${capital(kind)}Request`;

/** The fields that a job takes from the check, so that the two are of one well. @param {string} kind */
export const sharedWith = (kind) => fieldsOf(schemaOfJob(kind)).filter((name) => isOfWell(name) || isOfPipe(name));

/** @param {string} name */
const isOfWell = (name) => fieldsOf("CheckRequest").includes(name) && fieldsOf("WellRecord").includes(name);

/** How strength is worked out. A selection's `depth_step` is not the check's. @param {string} name */
const isOfPipe = (name) => name.startsWith("api_");

/** Anything unknown stays in, to be refused. @param {Json} doc */
export const checkRequest = (doc) => pick(doc, (name) => isOfWell(name) || !fieldsOf("WellRecord").includes(name));

/** @param {Json} doc */
export const nameOf = (doc) => `${doc?.well?.name ?? doc?.name ?? "Unnamed well"}`;

/** @param {Json} doc @returns {Json[]} */
export const stringsOf = (doc) => listOf(doc?.well?.strings);

/**
 * A job's labels carry the check's own settings, so that its inputs reopen with the same design factors.
 * @param {Json} doc
 */
function labelsOf(doc) {
  const own = pick(checkRequest(doc), (name) => !isOfWell(name) && !isOfPipe(name));
  const entries = Object.entries(own).flatMap(([name, value]) =>
    isObject(value) && Object.keys(value).length
      ? Object.entries(value).map(([part, inner]) => [`${name}.${part}`, inner])
      : [[name, value]],
  );
  return Object.fromEntries(entries.map(([name, value]) => [LABEL + name, JSON.stringify(value)]));
}

/** @param {string} name */
export const isOwnLabel = (name) => name.startsWith(LABEL) || Object.values(STUDY_LABELS).includes(name);

/** @param {Json} labels */
function settingsIn(labels) {
  try {
    const entries = Object.entries(pick(labels, (name) => name.startsWith(LABEL)));
    const found = entries.reduce((all, [name, text]) => put(all, name.split(".").slice(1), JSON.parse(text)), {});
    return pick(found, (name) => fieldsOf("CheckRequest").includes(name) && !isOfWell(name));
  } catch {
    return {};
  }
}

/** @param {Json} doc @param {string} kind @param {Json} settings */
export function jobRequest(doc, kind, settings) {
  const shared = pick(doc, (name) => sharedWith(kind).includes(name));
  return { ...settings, ...shared, kind, labels: { ...settings?.labels, ...labelsOf(doc) } };
}

/** What is stored as a revision. @param {Json} doc */
export function recordOf(doc) {
  const isStored = (/** @type {string} */ name) => fieldsOf("WellRecord").includes(name);
  const check = pick(doc, (name) => !isStored(name));
  const record = { ...pick(doc, isStored), name: doc.name ?? nameOf(doc) };
  return Object.keys(check).length ? put(record, ["settings", "check"], check) : record;
}

/** The draft of any request or stored well. Design factors that it lacks are not made up. @param {Json} request */
export function draftOf(request) {
  if (!isObject(request?.well)) throw new Error("This has no well to edit: it needs `units` and `well`.");
  if (!["field", "metric"].includes(request.units)) throw new Error("This does not say its `units`: field or metric.");
  const { kind, seats, ...rest } = request;
  if (seats) return { ...rest, well: { strings: [], ...rest.well }, settings: { seats } };
  if (!JOB_KINDS.includes(kind)) {
    const whole = { ...put(rest, ["settings", "check"], undefined), ...rest.settings?.check };
    const isBare = isObject(whole.settings) && !Object.keys(whole.settings).length;
    const spare = [...(isBare ? ["settings"] : []), ...(whole.name === whole.well.name ? ["name"] : [])];
    return omit(whole, [...spare, ...(kind === "check" || rest.settings?.check ? ["seed", "labels"] : [])]);
  }
  const labels = pick(rest.labels, (name) => !isOwnLabel(name));
  const own = put(omit(rest, sharedWith(kind)), ["labels"], Object.keys(labels).length ? labels : undefined);
  // The well has one set of design factors, which a selection is given as it starts.
  const settings = put(own, ["criterion", "design_factors"], undefined);
  const factors = pick(rest.criterion, (name) => name === "design_factors");
  const shared = pick(rest, (name) => sharedWith(kind).includes(name));
  return { ...shared, ...settingsIn(rest.labels), ...factors, settings: { [kind]: settings } };
}
