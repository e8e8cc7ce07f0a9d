// The steps of a design, each marked done, missing or failing.

import { html } from "../core/html.js";
import { pathOf } from "../core/paths.js";
import { useStore } from "../core/store.js";
import { check, hasLoads } from "../model/check.js";
import { draft } from "../model/draft.js";
import { jsonEdits, pendingJson } from "../model/json-edits.js";
import { stringsOf } from "../model/requests.js";
import { riskOf } from "../model/risk.js";
import { studies } from "../model/studies.js";
import { screenOf } from "../model/view.js";

const STEPS = {
  wells: "Wells",
  well: "Well",
  strings: "Strings",
  loads: "Loads",
  results: "Results",
  risk: "Risk and cost",
};
/** @type {Record<string, string>} */
const SIGNS = {
  done: "✓",
  missing: "○",
  failing: "✕",
  "to mend": "!",
  "out of date": "↻",
  undecided: "?",
  "not applied": "!",
};

/** @param {Json} doc */
function riskMark(doc) {
  const risk = riskOf(doc);
  if (!risk?.joint || !risk.string) return "missing";
  if (risk.stale) return "out of date";
  const verdicts = [risk.joint, risk.string, risk.string.whole_well].map((found) => found?.meets_target);
  const hasTarget = risk.string.limit_states.some((/** @type {Json} */ found) => found.target_pf !== null);
  return verdicts.includes(false) ? "failing" : hasTarget && risk.string.meets_target === null ? "undecided" : "done";
}

/** @param {Json} doc @param {import("../model/check.js").Check} answer @returns {Record<string, string>} */
function marksOf(doc, { state, result, faults }) {
  const strings = stringsOf(doc);
  const marks = {
    well: doc.design_factors == null ? "missing" : "done",
    strings: strings.length ? "done" : "missing",
    loads: strings.length && strings.every(hasLoads) ? "done" : "missing",
    results: state !== "judged" ? "missing" : result.passes ? "done" : "failing",
    risk: riskMark(doc),
    ...(pendingJson() && { json: "not applied" }),
  };
  return {
    ...marks,
    ...Object.fromEntries(faults.map((fault) => [screenOf(pathOf(fault.pointer)).split("/")[0], "to mend"])),
  };
}

/** @param {{current: string}} props */
export function Steps({ current }) {
  const [{ now }, answer] = [useStore(draft), useStore(check)];
  useStore(studies);
  useStore(jsonEdits);
  const marks = now ? marksOf(now.doc, answer) : {};
  const link = (/** @type {string} */ name, /** @type {string} */ text) =>
    !now && name !== "wells"
      ? html`<span class="step">${text}</span>`
      : html`<a class="step" href="#/${name}" aria-current=${name === current ? "page" : undefined}>${text}${
          marks[name] &&
          html`<span class="mark ${marks[name].replaceAll(" ", "-")}" role="img" title=${marks[name]} aria-label=${marks[name]}>${SIGNS[marks[name]]}</span>`
        }</a>`;
  return html`<nav class="steps" aria-label="Steps">${Object.entries(STEPS).map(([name, text]) => link(name, text))}
    <span class="gap" />${link("json", "JSON")}</nav>`;
}
