// Any part of a document in a few words, for comparing it with another's.

import { counted, NO_VALUE, unitLabel, words } from "../core/format.js";
import { at, isObject } from "../core/paths.js";
import { quantity, TEXT } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { kindAt, named } from "../core/schema.js";
import { unitsOf } from "../core/units.js";
import { schemaOfJob } from "./requests.js";

const LONGEST = 160;

/** The kind of the quantity at a place of a draft or a portfolio. @param {Json} doc @param {Path} path */
export function kindOf(doc, path) {
  const [root, key, ...rest] = path;
  const within = (/** @type {string} */ schema, /** @type {Path} */ outer, /** @type {Path} */ inner) =>
    reference.schemas[schema] && kindAt(named(schema), at(doc, outer), inner);
  if (root === "settings") return within(key === "seats" ? "SeatRules" : schemaOfJob(`${key}`), [root, key], rest);
  if (root === "analyses")
    return within(schemaOfJob(`${at(doc, [root, key, "request", "kind"])}`), [root, key, "request"], rest.slice(1));
  return within(root === "integrity" ? "WellRecord" : "CheckRequest", [], path);
}

/** @param {Json} doc @param {Path} path @param {Json} shownIn The document whose units it is shown in. @returns {string} */
export function described(doc, path, shownIn) {
  const value = at(doc, path);
  if (value == null) return NO_VALUE;
  if (Array.isArray(value)) return counted(value.length, "row");
  const kind = kindOf(doc, path);
  if (kind) {
    const names = Object.entries(unitsOf(shownIn).shown).map(([measure, unit]) => [measure, unit.name]);
    const units = unitsOf({ units: doc.units, output_units: Object.fromEntries(names) });
    return `${quantity(kind, /** @type {Sheet} */ ({ doc, units })).text(value)} ${unitLabel(units.name(kind))}`.trim();
  }
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (!isObject(value)) return TEXT.show(value);
  const text = Object.keys(value)
    .map((field) => `${words(field)} ${described(doc, [...path, field], shownIn)}`)
    .join(", ");
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
