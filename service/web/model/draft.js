// The well that is being edited, its undo history, and its copy in the browser's storage.

import { counted } from "../core/format.js";
import { tell } from "../core/notices.js";
import { canonical, isObject, listOf } from "../core/paths.js";
import { recall, remember, Store } from "../core/store.js";
import { withCorrelationsFollowed } from "./links.js";

/**
 * @typedef {object} Draft
 * @property {Json} doc
 * @property {string} serial Tells one opened well from the next.
 */

/** @typedef {{id: string, revision: number, digest: string}} Stored The revision that a draft came from, or was saved as. */

const UNDO_STEPS = 200;
const SHELVED = 5;

/** @type {Store<{now: Draft | null, past: Draft[], future: Draft[], stored: Record<string, Stored>, kept: boolean}>} */
export const draft = new Store({ now: null, past: [], future: [], stored: {}, kept: true });

/** @type {WeakMap<object, string>} */
const digests = new WeakMap();

/** Tells whether a draft has changed. Two 32-bit hashes and a length; not for security. @param {Json} doc */
export function digestOf(doc) {
  if (!digests.has(doc)) {
    const text = canonical(doc);
    let [first, second] = [0x811c9dc5, 5381];
    for (let k = 0; k < text.length; k++) {
      first = Math.imul(first ^ text.charCodeAt(k), 0x01000193);
      second = (Math.imul(second, 33) + text.charCodeAt(k)) | 0;
    }
    digests.set(doc, `${text.length}.${first}.${second}`);
  }
  return /** @type {string} */ (digests.get(doc));
}

export const storedAs = () => draft.state.stored[draft.state.now?.serial ?? ""];

export const isSaved = () => Boolean(draft.state.now) && storedAs()?.digest === digestOf(draft.state.now?.doc);

function keep() {
  const kept = remember("draft", { ...draft.state.now, stored: storedAs() });
  if (kept !== draft.state.kept) draft.set({ kept });
}

/** Unsaved drafts that another well has replaced, newest first. @returns {(Draft & {time: string, stored?: Stored})[]} */
export const shelved = () =>
  listOf(recall("shelf")).filter((each) => isObject(each?.doc) && each.serial !== draft.state.now?.serial);

/** Serials of drafts that are as they were opened, so that leaving them loses nothing. */
const untouched = new Map();

/** @param {Draft} next @param {Partial<typeof draft.state>} history */
function moveTo(next, history) {
  const { now } = draft.state;
  if (now && now.serial !== next.serial && !isSaved() && untouched.get(now.serial) !== now.doc) {
    const shelf = [{ ...now, stored: storedAs(), time: new Date().toISOString() }, ...shelved()].slice(0, SHELVED);
    while (shelf.length && !remember("shelf", shelf)) shelf.pop();
  }
  draft.set({ now: next, ...history });
}

/** @param {Draft} next */
function step(next) {
  const { now, past } = draft.state;
  moveTo(next, { past: now ? [...past.slice(1 - UNDO_STEPS), now] : past, future: [] });
}

/** One undo step. @param {Change} change */
export function edit(change) {
  const { now } = draft.state;
  if (!now) return;
  tell("");
  const { doc, dropped } = withCorrelationsFollowed(now.doc, change(now.doc));
  if (digestOf(doc) === digestOf(now.doc)) return;
  step({ ...now, doc });
  keep();
  if (dropped) tell(`${counted(dropped, "correlation")} went with the variables that this removed.`);
}

/** Puts another well in the draft's place. That too can be undone. @param {Json} doc @param {Stored} [stored] */
export function open(doc, stored, serial = `${Date.now()}.${Math.random()}`) {
  tell("");
  if (!shelved().some((each) => each.serial === serial)) untouched.set(serial, doc);
  if (stored) draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
  step({ doc, serial });
  keep();
}

/** Saving is no edit, so undo leaves the revision's number alone. @param {string} serial @param {Stored} stored */
export function markStored(serial, stored) {
  draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
  keep();
}

export function undo() {
  const { now, past, future } = draft.state;
  if (!now || !past.length) return;
  tell("");
  moveTo(past[past.length - 1], { past: past.slice(0, -1), future: [now, ...future] });
  keep();
}

export function redo() {
  const { now, past, future } = draft.state;
  if (!now || !future.length) return;
  tell("");
  moveTo(future[0], { past: [...past, now], future: future.slice(1) });
  keep();
}

/** Takes up the browser's draft. All tabs share it, so none can overwrite another's work unseen. */
export function restoreDraft() {
  function adopt() {
    const { doc, serial, stored } = recall("draft") ?? {};
    const { now } = draft.state;
    if (!isObject(doc) || typeof serial !== "string") return;
    if (stored) draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
    if (now?.serial !== serial || digestOf(now.doc) !== digestOf(doc)) step({ doc, serial });
  }
  adopt();
  addEventListener("storage", (event) => event.key === "wellmargin.draft" && event.newValue && adopt());
  addEventListener("beforeunload", (event) => draft.state.kept || isSaved() || event.preventDefault());
}
