// What a field that names something may name.

import { at, listOf } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { check } from "./check.js";
import { stringsOf } from "./requests.js";

/** @param {Json} items @returns {string[]} */
const namesOf = (items) => listOf(items).flatMap((item) => (typeof item?.name === "string" ? [item.name] : []));

/** @param {Json} string */
const templateOf = (string) => check.state.templates.find((template) => template.string === string?.name);

/** @param {Sheet} sheet @param {Path} path @returns {Choice[]} */
export function namesFor({ doc, loadCases }, path) {
  const field = typeof path.at(-1) === "number" ? path.at(-2) : path.at(-1);
  const owner = path
    .map((_, k) => at(doc, [...path.slice(0, k), "string"]))
    .findLast((name) => typeof name === "string");
  const strings = stringsOf(doc).filter((other) => !owner || other?.name === owner);
  const names = {
    grade: () => namesOf(reference.catalog.grades),
    grades: () => namesOf(reference.catalog.grades),
    statistics: () => [...namesOf(reference.catalog.statistics), "none"],
    string: () => (loadCases ? Object.keys(loadCases) : namesOf(stringsOf(doc))),
    hung_in: () => namesOf(stringsOf(doc)),
    behind: () => namesOf(stringsOf(doc)),
    operation: () => namesOf(doc.well?.operations),
    load_case: () =>
      loadCases
        ? Object.entries(loadCases).flatMap(([string, cases]) => (!owner || string === owner ? cases : []))
        : strings.flatMap((string) => [...namesOf(templateOf(string)?.cases), ...namesOf(string?.load_cases)]),
    after: () => namesOf(at(doc, path.slice(0, -2))).filter((name) => name !== at(doc, [...path.slice(0, -1), "name"])),
    a: () => Object.keys(doc.variables ?? {}),
    b: () => Object.keys(doc.variables ?? {}),
  };
  const found = Object.entries(names).find(([name]) => name === field)?.[1]() ?? [];
  return [...new Set(found)].map((value) => ({ value }));
}
