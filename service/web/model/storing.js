// Opens stored wells, files and examples as the draft.

import { CORE_SCHEMA, load } from "js-yaml";
import { ask } from "../core/api.js";
import { digestOf } from "../core/paths.js";
import { open } from "./draft.js";
import { draftOf } from "./requests.js";
import { go, view } from "./view.js";

const MOST_BYTES = 32 * 2 ** 20;
const MOST_VALUES = 2_000_000;

/** @param {Json} doc @param {import("./draft.js").Stored} [stored] */
export function begin(doc, stored, screen = "strings") {
  open(doc, stored);
  view.set({ string: 0, section: 0, loadCase: "", cell: null });
  go(screen);
}

/** @param {string} id @param {number} [revision] By default the latest. */
export const revisionOf = (id, revision) => ask(`v1/wells/${id}${revision ? `/revisions/${revision}` : ""}`);

/** @param {string} id @param {number} [revision] @param {string} [screen] */
export async function openStored(id, revision, screen) {
  const found = await revisionOf(id, revision);
  const doc = draftOf(found.document);
  begin(doc, { id, revision: found.revision, digest: digestOf(doc) }, screen);
}

/** JSON is YAML too, and this reader refuses a key that comes twice. @param {string} text */
export function parsed(text) {
  let count = 0;
  // Written out again, so that each of YAML's aliases becomes a part of its own.
  const written = JSON.stringify(load(text, { schema: CORE_SCHEMA }), (_, value) => {
    if (++count > MOST_VALUES) throw new Error("it has over 2,000,000 values");
    if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`${value} is not a number`);
    return value;
  });
  return JSON.parse(written ?? "null");
}

/** @param {File} file */
export async function readDocument(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is over 32 MB.`);
  try {
    return draftOf(parsed(await file.text()));
  } catch (error) {
    throw new Error(`${file.name} cannot be opened. ${/** @type {Error} */ (error).message.split("\n")[0]}`);
  }
}
