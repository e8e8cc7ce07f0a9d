// The check of the draft. Its state changes with the draft, in the same instant, so no old answer is ever current.

import { ask, onRenewal } from "../core/api.js";
import { listOf, put } from "../core/paths.js";
import { Store } from "../core/store.js";
import { draft } from "./draft.js";
import { checkRequest, stringsOf } from "./requests.js";

/**
 * @typedef {object} Check
 * @property {"pending" | "judged" | "incomplete" | "refused" | "withheld"} state
 * @property {Json} result With `judged`; with `pending`, that of the same well before the edit.
 * @property {Json} layout Volumes and diagnostics of the layout, which need no load case and no design factors.
 * @property {Json[]} templates What the templates came to when the well was last checked.
 * @property {Fault[]} faults
 * @property {string} failure Why there is no answer, if no field is at fault.
 */

/** @type {Omit<Check, "state" | "templates">} */
const NOTHING = { result: null, layout: null, faults: [], failure: "" };
const GRACE_MILLISECONDS = 1000;
/** The codes of diagnostics that no load case or design factor bears on. */
const OF_THE_LAYOUT = [
  ...["bit_over_drift", "newer_coupling_over_drift", "shoe_above_ground", "cement_above_seabed", "wall_derived"],
  ...["mud_under_pore_pressure", "fluid_over_fracture_pressure", "fracture_overstated"],
  ...["low_kick_tolerance", "no_kick_tolerance"],
];

export const check = new Store(/** @type {Check} */ ({ ...NOTHING, state: "incomplete", templates: [] }));

/** @type {{text: string, serial?: string, asking?: AbortController}} */
let latest = { text: "" };
let withheld = "";

/** @param {Json} string */
export const hasLoads = (string) => Boolean(string?.template || listOf(string?.load_cases).length);

/** Of points by mode, the one that uses most of what its design factor allows. The service gives no
 * utilisation where no strength is left. @param {Json} governing @returns {Json} */
export const governingPoint = (governing) =>
  mostUsed(Object.entries(governing ?? {}).flatMap(([mode, point]) => (point ? [{ ...point, mode }] : [])));

/** @param {Json[]} points */
export const mostUsed = (points) =>
  points.toSorted(
    (first, second) => (second.utilisation ?? Number.MAX_VALUE) - (first.utilisation ?? Number.MAX_VALUE),
  )[0];

/** What must be entered before there can be a verdict. @param {Json} doc */
export function lacking(doc) {
  if (!stringsOf(doc).length) return "strings";
  if (!stringsOf(doc).some(hasLoads)) return "loads";
  return doc.design_factors == null ? "factors" : undefined;
}

/** The service checks no well without a load and factors. These stand in, and all that they decide is dropped. @param {Json} request */
function withStandIns(request) {
  const factored = { ...request, design_factors: request.design_factors ?? {} };
  if (lacking(request) !== "loads") return factored;
  const still = { type: "fluid_column", density: "1 sg" };
  const resting = { name: "at rest", type: "custom", inside: still, outside: still, axial: { force: 0 } };
  return put(factored, ["well", "strings", 0, "load_cases"], [resting]);
}

/** @param {Json} request @param {AbortSignal} signal @returns {Promise<Partial<Check>>} */
async function answer(request, signal) {
  const lacks = lacking(request);
  if (lacks === "strings") return { ...NOTHING, state: "incomplete" };
  try {
    const result = await ask("v1/designs/check", { json: lacks ? withStandIns(request) : request, signal });
    const { volumes, units, templates = [] } = result;
    const layout = {
      volumes,
      units,
      diagnostics: listOf(result.diagnostics).filter(({ code }) => OF_THE_LAYOUT.includes(code)),
    };
    return { ...NOTHING, templates, layout, ...(lacks ? { state: "incomplete" } : { state: "judged", result }) };
  } catch (error) {
    const { faults = [], message } = /** @type {Json} */ (error);
    return { ...NOTHING, state: "refused", faults, failure: faults.length ? "" : message };
  }
}

async function update() {
  const { now } = draft.state;
  if (!now) return;
  const request = checkRequest(now.doc);
  const [before, text] = [latest, withheld || JSON.stringify(request)];
  if (text === before.text) return;
  const asking = new AbortController();
  const own = { text, serial: now.serial, asking };
  latest = own;
  // Hanging up costs the service a process, which a short check is not worth.
  setTimeout(() => before.asking?.abort(), GRACE_MILLISECONDS);
  if (withheld) return check.set({ ...NOTHING, state: "withheld", failure: withheld });
  const { result, layout, templates } = before.serial === now.serial ? check.state : { ...NOTHING, templates: [] };
  check.set({ ...NOTHING, state: "pending", result, layout, templates });
  const found = await answer(request, asking.signal);
  if (latest === own) check.set(found);
}

/** For as long as the screen shows inputs that are not the draft's. @param {string} reason Empty once it does not. */
export function withholdVerdict(reason) {
  withheld = reason;
  update();
}

export function checkAgain() {
  latest = { ...latest, text: "" };
  return update();
}

export function startChecking() {
  draft.subscribe(update);
  onRenewal(() => check.state.failure && checkAgain());
  return update();
}
