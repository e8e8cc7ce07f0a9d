// A selection of pipe for one string of the draft, and putting its answer into the well.

import { listOf, omit, pick, put } from "../core/paths.js";
import { recall, remember } from "../core/store.js";
import { unitsOf } from "../core/units.js";
import { isSaved, storedAs } from "./draft.js";
import { jobRequest, STUDY_LABELS, stringsOf } from "./requests.js";
import {
  attachmentOf,
  basisOf,
  cancelStudy,
  jobFor,
  jobsOf,
  labelOf,
  startStudy,
  studies,
  studyOf,
} from "./studies.js";
import { suggestionsFor } from "./suggestions.js";

export const INVENTORY = ["settings", "selection", "candidates"];
const STUDY = "selection";
/** What a chosen section was judged with, besides its pipe. */
const WEAR = ["wear", "other_wear", "wear_shape"];
const APPLIED_REMEMBERED = 50;

/** With the well's factors as they are now, and the whole inventory. @param {Json} doc @param {Json} string */
function draftRequest(doc, string) {
  const settings = doc.settings?.selection ?? {};
  const criterion = { ...settings.criterion, design_factors: doc.design_factors };
  return jobRequest(doc, STUDY, { seed: 1, ...settings, string: string?.name, criterion });
}

/** @param {Json} doc @param {Json} string */
const basisFor = (doc, string) => basisOf(draftRequest(doc, string));

/** What the service needs besides the well to say which pipe suits a string. @param {Json} doc */
export function stockOf(doc) {
  const { candidates, allow_under_reaming } = doc.settings?.selection ?? {};
  return { inventory: candidates, allow_under_reaming };
}

/** The service says which pipe is of the string's size and passes its next bit. @param {Json} doc @param {number} position */
async function selectionRequest(doc, position) {
  const request = draftRequest(doc, stringsOf(doc)[position]);
  const { catalog, unsuited } = (await suggestionsFor(doc, stockOf(doc))).strings[position];
  if (!request.candidates) return { ...request, catalog: { ...catalog, ...request.catalog, od: catalog.od } };
  const candidates = listOf(request.candidates).filter((_, k) => !unsuited[k]);
  if (!candidates.length) throw new Error("No listed pipe is of this string’s size and passes its next bit.");
  return { ...request, candidates };
}

/** @param {Json} doc @param {number} position */
export function startSearch(doc, position) {
  const string = stringsOf(doc)[position];
  startStudy(STUDY, basisFor(doc, string), () => selectionRequest(doc, position), {
    [STUDY_LABELS.string]: string.name,
  });
}

/** @param {Json} doc @param {Json} string */
export const cancelSearch = (doc, string) => cancelStudy(STUDY, basisFor(doc, string));

/** The job whose proposal this string has. A revision keeps only jobs of its own inputs, or such a one. @param {Json} doc @param {Json} string */
function appliedJob(doc, string) {
  const [applied, basis] = [recall("applied") ?? {}, basisFor(doc, string)];
  const isOfRevision = (/** @type {Json} */ job) =>
    isSaved() && studies.state.attached.includes(attachmentOf(storedAs(), job)) && labelOf(job, "basis") !== basis;
  return jobsOf(STUDY).find(
    (job) =>
      job.state === "succeeded" &&
      labelOf(job, "string") === string?.name &&
      (applied[job.id] === basis || isOfRevision(job)),
  );
}

/** The last search for this string, and any whose proposal it has. @param {Json} doc @param {Json} string */
export const searchOf = (doc, string) => ({
  ...studyOf(STUDY, basisFor(doc, string), (job) => labelOf(job, "string") === string.name),
  applied: appliedJob(doc, string),
});

/** For each string that has one, the search that is of this draft or has been put into it. @param {Json} doc @returns {Json[]} */
export const searchJobs = (doc) =>
  jobsOf(STUDY).length
    ? stringsOf(doc).flatMap((string) => appliedJob(doc, string) ?? jobFor(STUDY, basisFor(doc, string)) ?? [])
    : [];

/** @param {string} id Of the job. @param {Json} doc With its proposal in it. @param {number} position */
export function markApplied(id, doc, position) {
  const entries = [...Object.entries(recall("applied") ?? {}), [id, basisFor(doc, stringsOf(doc)[position])]];
  remember("applied", Object.fromEntries(entries.slice(-APPLIED_REMEMBERED)));
  studies.set({});
}

/** @param {Json} doc @param {number} position @param {Json} result */
export function withSelection(doc, position, result) {
  const units = unitsOf(doc);
  const present = doc.well.strings[position].sections;
  const sections = result.sections.map((/** @type {Json} */ section, /** @type {number} */ k) => ({
    bottom:
      k === result.sections.length - 1
        ? present.at(-1).bottom
        : units.hold("depth", units.of("depth", section.bottom, result)),
    pipe: section.pipe,
    ...pick(section, (name) => WEAR.includes(name)),
  }));
  return put(doc, ["well", "strings", position, "sections"], structuredClone(sections));
}

/** Inputs of the present pipe that none of the proposed has. @param {Json} string @param {Json} result */
export function inputsLost(string, result) {
  const kept = result.sections.flatMap((/** @type {Json} */ section) => Object.keys(section.pipe));
  return [
    ...new Set(
      listOf(string.sections).flatMap((section) => Object.keys(omit(section.pipe, [...kept, "name", "cost"]))),
    ),
  ];
}
