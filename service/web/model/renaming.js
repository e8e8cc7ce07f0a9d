// Gives a new name to everything that used the old one.

import { at, isObject, isWithin, listOf, nodesOf, pointerOf, put } from "../core/paths.js";
import { check } from "./check.js";

/** By list, the fields that name one of its items. @type {Record<string, string[]>} */
const NAMED_BY = {
  strings: ["string", "hung_in", "behind", "between_stages"],
  operations: ["operation", "after"],
  load_cases: ["load_case", "after"],
};

/** Whether a part's field means an item of the list at `list`. @param {Json} doc @param {Path} list @param {Path} path @param {string} field */
function refersTo(doc, list, path, field) {
  if (field === "after") return pointerOf(path.slice(0, -1)) === pointerOf(list);
  if (field !== "load_case") return true;
  const owners = path.map((_, k) => at(doc, [...path.slice(0, k + 1), "string"]));
  return owners.findLast((name) => typeof name === "string") === at(doc, [...list.slice(0, -1), "name"]);
}

/** Renames a template's case wherever a document names it. @param {Json} doc @param {number} position Of its string. @param {string} before @param {string} after */
function withCaseRenamed(doc, position, before, after) {
  const string = ["well", "strings", position];
  let changed = doc;
  for (const [node, place] of nodesOf(doc)) {
    const isOwn = isWithin(pointerOf(place), pointerOf(string));
    if (node.load_case === before && refersTo(doc, [...string, "load_cases"], place, "load_case"))
      changed = put(changed, [...place, "load_case"], after);
    for (const field of ["like", "after"].filter((name) => isOwn && node[name] === before))
      changed = put(changed, [...place, field], after);
  }
  const cases = at(changed, [...string, "template", "cases"]);
  if (!isObject(cases) || !Object.hasOwn(cases, before)) return changed;
  const entries = Object.entries(cases).map(([name, changes]) => [name === before ? after : name, changes]);
  return put(changed, [...string, "template", "cases"], Object.fromEntries(entries));
}

/** A template names its cases during an operation for that operation, and the last check says which they are.
 * @param {Json} doc @param {string} before @param {string} after */
function withOperationsCases(doc, before, after) {
  let changed = doc;
  for (const { string, cases, left_out: leftOut } of check.state.templates) {
    const position = listOf(doc.well.strings).findIndex((other) => other?.name === string);
    for (const { name, operation } of position < 0 ? [] : [...cases, ...leftOut]) {
      const start = operation === before ? name.lastIndexOf(before) : -1;
      if (start >= 0)
        changed = withCaseRenamed(
          changed,
          position,
          name,
          name.slice(0, start) + after + name.slice(start + before.length),
        );
    }
  }
  return changed;
}

/** Sets a value. A new name is also given to all that used the old one. @param {Json} doc @param {Path} path @param {Json} value */
export function setValue(doc, path, value) {
  const [list, before] = [path.slice(0, -2), at(doc, path)];
  const fields = path.at(-1) === "name" ? NAMED_BY[`${list.at(-1)}`] : undefined;
  const names = listOf(at(doc, list)).map((item) => item?.name);
  let changed = put(doc, path, value);
  // Where either name is another item's too, nothing says which of the two a reference means.
  if (!fields || !before || !value || names.includes(value) || names.indexOf(before) !== names.lastIndexOf(before))
    return changed;
  for (const [node, place] of nodesOf(doc)) {
    for (const field of fields.filter((field) => node[field] === before && refersTo(doc, list, place, field))) {
      changed = put(changed, [...place, field], value);
    }
  }
  return list.at(-1) === "operations" ? withOperationsCases(changed, before, value) : changed;
}
