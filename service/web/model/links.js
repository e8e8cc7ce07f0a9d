// Keeps correlations in step with the variables that they name by their places.

import { at, isObject, listOf, nodesOf, pathOf, pointerOf } from "../core/paths.js";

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
