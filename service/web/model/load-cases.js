// A string's load cases: its own, and those of its template with the user's changes.

import { words } from "../core/format.js";
import { at, canonical, isObject, listOf, omit, put } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { blankOf, formsOf } from "../core/schema.js";
import { hasLoads } from "./check.js";
import { stringsOf } from "./requests.js";
import { suggestionsFor } from "./suggestions.js";

/**
 * @typedef {object} Listed
 * @property {string} name
 * @property {Path} path Of the case, or of the changes to a template's.
 * @property {boolean} on
 * @property {boolean} [ofTemplate]
 * @property {string} [reason] Why the template leaves it out of this well.
 * @property {Json} [expanded] What the template last came to.
 * @property {string} [twinOf] The same case at rest, if this one is during an operation.
 * @property {Need[]} [needs] What the template lacks for it.
 */

/** @typedef {{string: string, what: string, cases: string[], pointer: string}} Need */

/** A refused check has no list of a template's cases, but its faults name those that lack an input.
 * @param {Fault[]} faults @returns {Need[]} */
export const needsIn = (faults) =>
  faults.flatMap(({ code, string = "", what = "", load_cases: cases = [], pointer }) =>
    code === "template_needs" ? [{ string, what, cases, pointer }] : [],
  );

export const caseSchema = () => reference.schemas.String.properties.load_cases.items;

/** Those that suit this string. @param {Json} string @returns {Choice[]} */
export const templateChoices = (string) =>
  reference.catalog.templates
    .filter((template) => template.string_types.includes(string.type))
    .map((template) => ({ value: template.name, hint: template.description }));

/** @param {string} type */
export const typeEntry = (type) => reference.catalog["load-case-types"].find((entry) => entry.type === type);

/** @returns {Choice[]} */
export const typeChoices = () =>
  reference.catalog["load-case-types"].map((entry) => ({
    value: entry.type,
    label: words(entry.type),
    hint: entry.description,
  }));

/** @param {Json} string @param {number} position @param {Json[]} templates The last that a check gave. @param {Need[]} needs @returns {Listed[]} */
export function casesOf(string, position, templates, needs) {
  const path = ["well", "strings", position];
  const own = listOf(string?.load_cases).map((loadCase, k) => ({
    name: `${loadCase?.name ?? `load case ${k + 1}`}`,
    path: [...path, "load_cases", k],
    on: true,
  }));
  if (!string?.template) return own;
  const wanted = string.template.name ?? string.template;
  const found = templates.find(
    (expansion) => expansion.string === string.name && (string.template.team || expansion.name === wanted),
  );
  const changes = isObject(string.template.cases) ? string.template.cases : {};
  const [cases, leftOut] = [listOf(found?.cases), listOf(found?.left_out)];
  const reasonOf = (/** @type {string} */ name) =>
    leftOut.find((known) => known.name === name && !known.switched_off)?.reason;
  // Without a change of the well's own, only the answer can say that a team's template has it off.
  const isOn = (/** @type {string} */ name) =>
    changes[name] === undefined
      ? !(string.template.team && leftOut.some((known) => known.name === name))
      : changes[name] !== false && !changes[name]?.off;
  // In the order of their names, so that a case does not move as it is ticked.
  const lacking = needs.filter((need) => need.string === string.name);
  const known = [...cases, ...leftOut].map((known) => known.name);
  const names = [...new Set([...known, ...Object.keys(changes), ...lacking.flatMap((need) => need.cases)])].sort();
  const listed = names.map((name) => ({
    name,
    path: [...path, "template", "cases", name],
    on: isOn(name) && !reasonOf(name),
    ofTemplate: true,
    reason: reasonOf(name),
    twinOf: [...cases, ...leftOut].find((known) => known.name === name)?.twin_of,
    expanded: cases.find((known) => known.name === name),
    needs: lacking.filter((need) => need.cases.includes(name)),
  }));
  return [...listed.filter((listed) => !listed.reason), ...own, ...listed.filter((listed) => listed.reason)];
}

/** The user's changes to cases go on to the new template. @param {Json} doc @param {number} position @param {Json} template Empty for none. */
export function withTemplate(doc, position, template) {
  const path = ["well", "strings", position, "template"];
  const changes = at(doc, [...path, "cases"]);
  if (!template || !isObject(changes)) return put(doc, path, template || undefined);
  const whole = isObject(template) ? template : { name: template };
  const both = Object.entries(changes).map(([name, own]) => {
    const given = whole.cases?.[name];
    return [name, isObject(own) && isObject(given) ? { ...given, ...own } : own];
  });
  return put(doc, path, { ...whole, cases: { ...whole.cases, ...Object.fromEntries(both) } });
}

/** @param {Json} doc @param {number} position @param {string} name @param {Json} changes */
export function withChanges(doc, position, name, changes) {
  const path = ["well", "strings", position, "template"];
  const written = at(doc, path);
  const template = put(isObject(written) ? written : { name: written }, ["cases", name], changes);
  return put(
    doc,
    path,
    Object.keys(template.cases ?? {}).length ? template : template.team ? omit(template, ["cases"]) : template.name,
  );
}

/** A case keeps its changes while it is off. @param {Json} doc @param {number} position @param {string} name @param {boolean} on */
export function withTick(doc, position, name, on) {
  const template = doc.well.strings[position].template;
  const changes = omit(at(template, ["cases", name]), ["off"]);
  if (Object.keys(changes).length) return withChanges(doc, position, name, on ? changes : { ...changes, off: true });
  return withChanges(doc, position, name, on && (template.team ? true : undefined));
}

/** The changes to a template's case, after its form went from one value to another. @param {Json} changes @param {Json} before @param {Json} after @param {string[]} proposed */
export function changesAfter(changes, before, after, proposed) {
  const touched = Object.keys({ ...before, ...after }).filter(
    (name) => canonical(before[name]) !== canonical(after[name]),
  );
  // Emptying a field of the user's own goes back to the template's value. Null leaves the template's out.
  const next = touched.reduce(
    (all, name) => put(all, [name], after[name] ?? (proposed.includes(name) ? null : undefined)),
    isObject(changes) ? changes : {},
  );
  return Object.keys(next).length ? next : undefined;
}

/** Gives each string without loads the template that the service suggests. @param {Json} doc @param {Json[]} suggested */
export const withTemplates = (doc, suggested) =>
  stringsOf(doc).reduce(
    (all, string, k) => (hasLoads(string) ? all : withTemplate(all, k, suggested[k].template)),
    doc,
  );

/**
 * A case of this type with only what the well itself suggests. It inherits nothing from any other case.
 * A well that is not yet whole suggests nothing, and the case's empty fields then ask for their values.
 * @param {string} type @param {string} name @param {number} position @param {Json} doc
 */
export async function newCase(type, name, position, doc) {
  const form = /** @type {import("../core/schema.js").Form} */ (
    formsOf(caseSchema()).find((other) => other.type === type)
  );
  const suggested = await suggestionsFor(doc).catch((error) =>
    error.status === 422 ? undefined : Promise.reject(error),
  );
  return { ...blankOf(form), name, ...suggested?.strings[position].load_cases[type] };
}
