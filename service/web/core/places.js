// A place in a document, in the words of the screens and never as a pointer.

import { capital, words } from "./format.js";
import { at, isWithin, pathOf } from "./paths.js";

const UNSAID = ["well", "installation", "pipe", "settings", "tvd", "query", "request"];
/** What one item of a list is called, if it has no name. @type {Record<string, string>} */
const ITEMS = {
  strings: "string",
  sections: "section",
  load_cases: "load case",
  operations: "operation",
  annuli: "annulus",
  candidates: "listed pipe",
  inventory: "listed pipe",
  evidence: "inspection",
  readings: "reading",
  integrity: "record",
  checks: "check",
  phases: "phase",
  analyses: "analysis",
  wells: "well",
  situations: "situation",
  limit_states: "limit state",
};
/** @type {Record<string, string>} */
const SPOKEN = { trajectory: "survey", hole_diameter: "hole" };
const ROOTS = [
  "well",
  "variables",
  "settings",
  "correlations",
  "catalog",
  "criterion",
  "limit_state",
  ...Object.keys(ITEMS),
];
/** A field's name, perhaps after that of the object that has it. One in quotes is a user's own. */
const FIELD = /(?<!['\w])(?:[a-z]+\.)?([a-z]+(?:_[a-z]+)+)(?!['\w])/g;
const POINTER = new RegExp(`(?<![\\w/])/(?:${ROOTS.join("|")})(?:/[\\w~-]+)+`, "g");

/** Such as “production, section 2, grade”. @param {Json} doc @param {string} pointer */
export function placeOf(doc, pointer) {
  const path = pathOf(pointer);
  const parts = path.map((key, k) => {
    if (typeof key === "string") {
      if (path[k - 1] === "variables") return key;
      if (path[k - 1] === "cases") return key;
      if (key === "cases" || path[k + 1] === "cases") return k === path.length - 1 ? "template" : "";
      const isSaid =
        (!UNSAID.includes(key) || (key === "pipe" && k === path.length - 1)) &&
        !(Object.hasOwn(ITEMS, key) && k < path.length - 1);
      return isSaid ? words(Object.hasOwn(SPOKEN, key) ? SPOKEN[key] : key) : "";
    }
    const name = at(doc, [...path.slice(0, k + 1), path[k - 1] === "integrity" ? "string" : "name"]);
    if (path[k - 1] === "sections" && at(doc, path.slice(0, k))?.length === 1) return "";
    return typeof name === "string" && name ? name : `${ITEMS[path[k - 1]] ?? "row"} ${key + 1}`;
  });
  return parts.filter(Boolean).join(", ");
}

/** What a message quotes as code, or writes as an object of JSON. */
const CODE = /`([^`]*)`|(\{"[^}]*\})/g;

/** Such as “annulus, condition sealed”. @param {string} code */
function codeInWords(code) {
  const plain = code
    .replace(/(?<=[a-z])\.(?=[a-z])|: (?=\{)/g, ", ")
    .replace(/": /g, " ")
    .replace(/["{}[\]]/g, "");
  return plain === code ? code : `“${plain}”`;
}

/** A message of the service, with its pointers and fields' names in words. @param {Json} doc @param {string} text */
export const inWords = (doc, text) =>
  text
    .replace(CODE, (_, quoted, bare) => codeInWords(quoted ?? bare))
    .replace(POINTER, (pointer) => placeOf(doc, pointer))
    .replace(FIELD, (_, name) => words(name));

/** What is wrong, without where. @param {Json} doc @param {Fault} fault */
export const causeOf = (doc, { detail, code }) => (code === "required" ? "needs a value" : inWords(doc, detail));

/** @param {Json} doc @param {Fault} fault */
export function faultInWords(doc, fault) {
  const place = placeOf(doc, fault.pointer);
  return place ? `${place}: ${causeOf(doc, fault)}` : capital(causeOf(doc, fault));
}

/** Any failure in one line. @param {Json} doc @param {Json} error */
export const errorInWords = (doc, error) =>
  error.faults?.length
    ? error.faults.map((/** @type {Fault} */ fault) => faultInWords(doc, fault)).join(". ")
    : error.message;

/** A failure to show, which leads with what did not happen. @param {string} outcome @param {Json} doc @param {Json} cause */
export const failure = (outcome, doc, cause) =>
  new Error(`${outcome}. ${capital(errorInWords(doc, cause))}`, { cause });

/** @param {Fault[]} faults @param {string} pointer */
export const faultsWithin = (faults, pointer) => faults.filter((fault) => isWithin(fault.pointer, pointer));
