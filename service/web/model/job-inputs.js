// From a job's page back to the draft of its well, without making a second well of it.

import { tell } from "../core/notices.js";
import { canonical, omit, put } from "../core/paths.js";
import { draft, edit, open, shelved, storedAs } from "./draft.js";
import { checkRequest, draftOf, JOB_KINDS, stringsOf } from "./requests.js";
import { statedFactors } from "./standards.js";
import { begin, openStored } from "./storing.js";
import { labelOf } from "./studies.js";
import { chooseString, go } from "./view.js";

/** By study, where it is not among the other jobs. @type {Record<string, string>} */
const SCREENS = { joint: "risk", string: "risk", selection: "risk/cheaper" };

/** @param {Json} doc */
const inputsOf = (doc) => canonical(omit(checkRequest(doc), ["output_units"]));

/** Makes the job's own well the draft: as it is open, shelved or stored. False if it is none of them. @param {Json} job @param {Json} request */
async function openWellOf(job, request) {
  const [{ now }, serial] = [draft.state, labelOf(job, "draft")];
  const isOpen =
    now &&
    (now.serial === serial ||
      (job.well_id ? storedAs()?.id === job.well_id : inputsOf(now.doc) === inputsOf(draftOf(request))));
  if (isOpen) return true;
  const earlier = shelved().find((entry) => entry.serial === serial);
  if (earlier) open(earlier.doc, earlier.stored, earlier.serial);
  if (earlier || !job.well_id) return Boolean(earlier);
  return openStored(job.well_id, job.revision ?? undefined).then(
    () => true,
    (error) => (error.status === 404 ? false : Promise.reject(error)),
  );
}

/** The well keeps its records and its other jobs' settings. @param {Json} doc @param {Json} inputs A job's, as a draft. @param {Json} job */
function withInputs(doc, inputs, job) {
  // Only the workbench's own jobs carry the design factors, and they have taken their settings from a draft.
  const study = labelOf(job, "study");
  const kept = study ? omit(doc, Object.keys(omit(checkRequest(doc), ["output_units"]))) : doc;
  const hasOwnSettings = !Object.hasOwn(SCREENS, `${study}`) && inputs.settings;
  const changed = { ...kept, ...omit(inputs, ["settings", "output_units"]) };
  return hasOwnSettings ? { ...changed, settings: { ...doc.settings, ...inputs.settings } } : changed;
}

/** @param {Json} job @param {Json} request */
export async function editInputs(job, request) {
  const inputs = draftOf(request);
  const own = SCREENS[labelOf(job, "study") ?? request.kind];
  const screen = own ?? (JOB_KINDS.includes(request.kind) ? `risk/jobs/${request.kind}` : "strings");
  if (!(await openWellOf(job, request))) begin(inputs, undefined, screen);
  else {
    const before = draft.state.now?.doc;
    // A portfolio's job has more in it than its well, and one in other units would change the records' meaning.
    if (!job.run_id && before.units === inputs.units) edit((doc) => withInputs(doc, inputs, job));
    go(job.run_id ? "strings" : screen);
    if (inputsOf(before) !== inputsOf(draft.state.now?.doc))
      tell("The draft now has this job’s inputs. Undo restores the later ones.");
  }
  chooseString(
    Math.max(
      stringsOf(draft.state.now?.doc).findIndex((string) => string?.name === request.string),
      0,
    ),
  );
}

/** Gives the job's well a calibration's factors. Its other modes keep theirs. @param {Json} job @param {Json} request @param {Json} factors */
export async function applyFactors(job, request, factors) {
  if (!request.well && !draft.state.now) throw new Error("Open the well that is to take these factors first.");
  if (request.well && !(await openWellOf(job, request))) begin(draftOf(request));
  edit((doc) => put(doc, ["design_factors"], { ...statedFactors(doc), ...factors }));
  go("well");
  tell(`The well now has the calibrated factor for ${Object.keys(factors).join(" and ")}. Undo restores the former.`);
}
