// Any part of a document in a few words, for comparing it with another's.

import { counted, NO_VALUE, unitLabel, words } from "../core/format.js";
import { at, canonical, isObject, omit, pointerOf } from "../core/paths.js";
import { placeOf } from "../core/places.js";
import { quantity, TEXT } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { isQuantityObject, kindAt, named } from "../core/schema.js";
import { unitsOf } from "../core/units.js";
import { schemaOfJob } from "./requests.js";

const LONGEST = 160;
/** A longer list is only counted. */
const MOST_LISTED = 5;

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
  if (Array.isArray(value))
    return value.length && value.length <= MOST_LISTED
      ? value.map((_, row) => described(doc, [...path, row], shownIn)).join("; ")
      : counted(value.length, "row");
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

/** Pairs of places at which two values differ. Named items are matched by name. @param {Json[]} values @param {Path[]} paths @returns {Generator<Path[]>} */
export function* differences([old, now], [from, to]) {
  if (canonical(old) === canonical(now)) return;
  if (Array.isArray(old) && Array.isArray(now)) {
    const isNamed = [...old, ...now].every((item) => typeof item?.name === "string");
    const keysOf = (/** @type {Json[]} */ list) => list.map((item, k) => (isNamed ? item.name : k));
    const keys = [old, now].map(keysOf);
    if (!isNamed && old.length !== now.length && Math.max(old.length, now.length) > 8) return yield [from, to];
    for (const key of new Set(keys.flat())) {
      const [a, b] = keys.map((list) => (isNamed ? list.indexOf(key) : key));
      yield* differences(
        [old[a], now[b]],
        [
          [...from, a],
          [...to, b],
        ],
      );
    }
  } else if ([old, now].every((side) => isObject(side) && !isQuantityObject(side))) {
    for (const key of new Set([old, now].flatMap(Object.keys)))
      yield* differences(
        [old[key], now[key]],
        [
          [...from, key],
          [...to, key],
        ],
      );
  } else yield [from, to];
}

/** @param {Json} old @param {Path} from @param {Json} now @param {Path} to */
export const placeOfChange = (old, from, now, to) =>
  at(now, to) === undefined ? placeOf(old, pointerOf(from)) : placeOf(now, pointerOf(to));

/** Names the inputs in which two drafts differ. @param {Json} old @param {Json} now */
export function changedPlaces(old, now) {
  const inputs = [old, now].map((doc) => omit(doc, ["output_units"]));
  const places = [
    ...new Set([...differences(inputs, [[], []])].map(([from, to]) => placeOfChange(old, from, now, to))),
  ];
  const more = places.length - MOST_LISTED;
  return [...places.slice(0, MOST_LISTED), ...(more > 0 ? [`${more} more`] : [])].join("; ");
}
