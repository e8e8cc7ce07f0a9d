// The jobs that are of the draft's inputs. Once it is saved they belong to its revision, on the service.

import { isTransient, send } from "../core/api.js";
import { searchJobs } from "./cheaper.js";
import { draft, isSaved, storedAs } from "./draft.js";
import { JOB_KINDS, jobRequest } from "./requests.js";
import { riskJobs } from "./risk.js";
import { attachmentOf, basisOf, jobFor, studies } from "./studies.js";

/** Each of the others has one job, whose settings are saved with the well. */
export const OTHER_KINDS = JOB_KINDS.filter((kind) => kind !== "selection");

/** @param {Json} doc @param {string} kind */
export const otherRequest = (doc, kind) => jobRequest(doc, kind, doc.settings?.[kind]);

/** Those that have finished or are running. @param {Json} doc @returns {Json[]} */
export const jobsOfInputs = (doc) =>
  [
    ...riskJobs(doc).map(({ name, basis }) => jobFor(name, basis)),
    ...searchJobs(doc),
    ...OTHER_KINDS.filter((kind) => doc.settings?.[kind]).map((kind) => jobFor(kind, basisOf(otherRequest(doc, kind)))),
  ].filter(Boolean);

/** By address. @type {Map<string, Promise<unknown>>} */
const asked = new Map();

/** Resolves once the service has answered for each. */
export function attachJobs() {
  const [{ now }, { serial, attached }] = [draft.state, studies.state];
  if (!isSaved() || serial !== now?.serial) return Promise.resolve([]);
  const missing = jobsOfInputs(now.doc)
    .map((job) => attachmentOf(storedAs(), job))
    .filter((path) => !attached.includes(path));
  return Promise.all(
    missing.map((path) => {
      // An approved revision takes no more jobs, and a viewer may add none. The job stays with the well.
      const attach = () => send(path, { method: "PUT" }).catch((error) => isTransient(error) && asked.delete(path));
      if (!asked.has(path)) asked.set(path, attach());
      return asked.get(path);
    }),
  );
}

export function keepJobsWithRevision() {
  draft.subscribe(attachJobs);
  studies.subscribe(attachJobs);
}
