// Keeps the parts of a document that name each other in step with an edit.

import { at, isObject, listOf, nodesOf, pathOf, pointerOf, put } from "../core/paths.js";

/** By list, the fields that name one of its items. @type {Record<string, string[]>} */
const NAMED_BY = {
  strings: ["string", "hung_in", "behind"],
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

/** Sets a value. A new name is also given to all that used the old one. @param {Json} doc @param {Path} path @param {Json} value */
export function setValue(doc, path, value) {
  const [list, before] = [path.slice(0, -2), at(doc, path)];
  const fields = path.at(-1) === "name" ? NAMED_BY[`${list.at(-1)}`] : undefined;
  const names = listOf(at(doc, list)).map((each) => each?.name);
  let changed = put(doc, path, value);
  // Where either name is another item's too, nothing says which of the two a reference means.
  if (!fields || !before || !value || names.includes(value) || names.indexOf(before) !== names.lastIndexOf(before))
    return changed;
  for (const [node, place] of nodesOf(doc)) {
    for (const field of fields.filter((each) => node[each] === before && refersTo(doc, list, place, each))) {
      changed = put(changed, [...place, field], value);
    }
  }
  return changed;
}

/** Where the variable that stood at `pointer` now stands. @param {Json} before @param {Json} after @param {string} pointer */
function followed(before, after, pointer) {
  const path = pathOf(pointer);
  const spec = at(before, path);
  if (!isObject(spec) || at(after, path) === spec) return pointer;
  for (const [node, place] of nodesOf(after)) if (node === spec) return pointerOf(place);
  const keptItsPlace = path.every((key, k) => {
    const [old, now] = [before, after].map((doc) => at(doc, path.slice(0, k)));
    return typeof key !== "number" || (old?.length === now?.length && old[key]?.name === now[key]?.name);
  });
  return keptItsPlace && isObject(at(after, path)) ? pointer : undefined;
}

/**
 * A correlation may name a variable by its place. Left alone, it would pass to whatever moved there.
 * @param {Json} before @param {Json} after
 * @returns {{doc: Json, dropped: number}}
 */
export function withCorrelationsFollowed(before, after) {
  const pairs = listOf(after.correlations);
  if (!pairs.length || before.correlations !== after.correlations) return { doc: after, dropped: 0 };
  const follow = (/** @type {Json} */ end) =>
    typeof end === "string" && end.startsWith("/") ? followed(before, after, end) : (end ?? null);
  const moved = pairs.map((pair) => ({ ...pair, a: follow(pair?.a), b: follow(pair?.b) }));
  const kept = moved.filter((pair) => pair.a !== undefined && pair.b !== undefined);
  const same = moved.every((pair, k) => pair.a === (pairs[k]?.a ?? null) && pair.b === (pairs[k]?.b ?? null));
  return { doc: same ? after : { ...after, correlations: kept }, dropped: pairs.length - kept.length };
}
