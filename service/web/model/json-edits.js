// Text of the JSON screen that could not be applied yet. It is kept with its draft until it is, or is discarded.

import { onRemembered, recall, remember, Store } from "../core/store.js";
import { draft } from "./draft.js";

/** @typedef {{serial: string, text: string, over: Json, flaw?: string}} JsonEdit `over` is the draft that it was typed over. */

const KEPT = 3;

/** `edits` is null until the browser's have been read. */
export const jsonEdits = new Store({ edits: /** @type {JsonEdit[] | null} */ (null) });

onRemembered("json-edits", () => jsonEdits.set({ edits: null }));

/** @returns {JsonEdit[]} */
const allEdits = () => (jsonEdits.state.edits ??= recall("json-edits") ?? []);

export const pendingJson = () => allEdits().find(({ serial }) => serial === draft.state.now?.serial);

/** @param {Omit<JsonEdit, "serial"> | null} pending */
export function setPendingJson(pending) {
  const serial = draft.state.now?.serial ?? "";
  const others = allEdits().filter((other) => other.serial !== serial);
  jsonEdits.set({ edits: [...(pending ? [{ ...pending, serial }] : []), ...others].slice(0, KEPT) });
  remember("json-edits", jsonEdits.state.edits);
}
