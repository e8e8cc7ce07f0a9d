// What the service suggests for each string: its template, new load cases, its next bit and its stock.

import { ask } from "../core/api.js";
import { pick } from "../core/paths.js";
import { fieldsOf } from "../core/reference.js";

/** @param {Json} doc @param {Json} [more] An inventory, or records of mud. */
export const suggestionsRequest = (doc, more) => ({
  ...pick(doc, (name) => fieldsOf("SuggestionsRequest").includes(name)),
  ...more,
});

/** @param {Json} doc @param {Json} [more] */
export const suggestionsFor = (doc, more) => ask("v1/designs/suggestions", { json: suggestionsRequest(doc, more) });
