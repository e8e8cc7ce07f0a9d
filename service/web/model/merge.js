// Three-way merge of two documents that were both made from a third.

import { canonical, isObject, listOf } from "../core/paths.js";
import { isQuantityObject } from "../core/schema.js";

/**
 * A place that both sides changed, and differently.
 * @typedef {object} Conflict
 * @property {Path} minePath
 * @property {Path} theirPath
 * @property {Json} mine Undefined where this side removed it.
 * @property {Json} theirs
 */
/** @typedef {(conflict: Conflict) => Json} Resolver Gives the value to keep. */

/** @param {Json} first @param {Json} second */
const isSame = (first, second) => first === second || canonical(first) === canonical(second);

/** Half of one side's pipe with half of the other's would be a pipe that nobody chose. */
const WHOLE = ["pipe", "output_units", "schedule"];

/** @param {Json[]} sides @param {string | number | undefined} field */
function mergesByField(sides, field) {
  const [, mine, theirs] = sides;
  if (WHOLE.includes(`${field}`) || ![mine, theirs].every((side) => isObject(side) && !isQuantityObject(side)))
    return false;
  // The fields of a load case mean what its type says. A string has the same ones whatever its type.
  return "sections" in mine || sides.every((side) => !isObject(side) || side.type === mine.type);
}

/** What tells an item of a list from the others. An inspection is known by all that it says. @param {Json} item @param {unknown} field */
const keyOf = (item, field) =>
  field === "evidence" || (field === "analyses" && typeof item === "string")
    ? canonical(item)
    : field === "integrity"
      ? item?.string
      : (item?.name ?? item?.id);

/** The keys of each side's items, where all have one. An item that was renamed in its place keeps its old key.
 * @param {Json[][]} lists @param {unknown} field @returns {string[][] | undefined} */
function keysOf(lists, field) {
  const keys = lists.map((list) => list.map((item) => keyOf(item, field)));
  if (keys.some((own) => own.includes(undefined) || new Set(own).size < own.length)) return undefined;
  const [base] = keys;
  const isRenamed = (/** @type {string[]} */ own, /** @type {number} */ k) =>
    lists[0][k]?.name && own.length === base.length && !base.includes(own[k]) && !own.includes(base[k]);
  return keys.map((own) => own.map((key, k) => (isRenamed(own, k) ? base[k] : key)));
}

/** The order of the side that changed it, with the other's further items after their neighbours. @param {string[][]} keys */
function orderOf([base, mine, theirs]) {
  const [leading, other] = isSame(base, mine) ? [theirs, mine] : [mine, theirs];
  const order = [...leading];
  other.forEach((key, k) => {
    if (!order.includes(key)) order.splice(k ? order.indexOf(other[k - 1]) + 1 : 0, 0, key);
  });
  return order;
}

/** @param {Json[][]} lists @param {Path} minePath @param {Path} theirPath @param {Resolver} resolve */
function mergedList(lists, minePath, theirPath, resolve) {
  const field = minePath.at(-1);
  const item = (/** @type {number[]} */ rows, resolver = resolve) =>
    mergedAt(
      lists.map((list, side) => list[rows[side]]),
      [...minePath, rows[1]],
      [...theirPath, rows[2]],
      resolver,
    );
  const keys = keysOf(lists, field);
  if (keys)
    return orderOf(keys)
      .map((key) => item(keys.map((own) => own.indexOf(key))))
      .filter((value) => value !== undefined);
  if (lists.some((list) => list.length !== lists[0].length)) return undefined;
  if (field === "sections") return lists[0].map((_, row) => item([row, row, row]));
  // A table is one question if its rows clash, and not one for each of its cells.
  let clashes = false;
  const rows = lists[0].map((_, row) =>
    item([row, row, row], () => {
      clashes = true;
    }),
  );
  return clashes ? undefined : rows;
}

/** @param {Json[]} sides The base, mine and theirs. @param {Path} minePath @param {Path} theirPath @param {Resolver} resolve @returns {Json} */
function mergedAt(sides, minePath, theirPath, resolve) {
  const [base, mine, theirs] = sides;
  if (isSame(theirs, base) || isSame(mine, theirs)) return mine;
  if (isSame(mine, base)) return theirs;
  // How a well is shown is no part of its design.
  if (minePath[0] === "output_units") return mine;
  if (mergesByField(sides, minePath.at(-1))) {
    const entries = Object.keys({ ...mine, ...theirs }).map((field) => [
      field,
      mergedAt(
        sides.map((side) => (isObject(side) ? side[field] : undefined)),
        [...minePath, field],
        [...theirPath, field],
        resolve,
      ),
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
  const list =
    Array.isArray(mine) && Array.isArray(theirs) && mergedList(sides.map(listOf), minePath, theirPath, resolve);
  return list || resolve({ minePath, theirPath, mine, theirs });
}

/** Has the changes of both sides. By default a conflict goes my way. @param {Json} base @param {Json} mine @param {Json} theirs @param {Resolver} resolve */
export const merged = (base, mine, theirs, resolve = (conflict) => conflict.mine) =>
  mergedAt([base, mine, theirs], [], [], resolve);

/** In the order in which `merged` meets them. @param {Json} base @param {Json} mine @param {Json} theirs */
export function conflictsOf(base, mine, theirs) {
  /** @type {Conflict[]} */
  const conflicts = [];
  merged(base, mine, theirs, (conflict) => void conflicts.push(conflict));
  return conflicts;
}
