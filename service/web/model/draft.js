// The well that is being edited, its undo history, and its copy in the browser's storage.

import { randomName } from "../core/delivery.js";
import { counted } from "../core/format.js";
import { tell } from "../core/notices.js";
import { digestOf, isObject, listOf } from "../core/paths.js";
import { onRemembered, recall, remember, Store } from "../core/store.js";
import { withCorrelationsFollowed } from "./links.js";

/**
 * @typedef {object} Draft
 * @property {Json} doc
 * @property {string} serial Tells one opened well from the next.
 */

/**
 * The revision that a draft came from, or was saved as.
 * @typedef {object} Stored
 * @property {string} id
 * @property {number} revision
 * @property {string} digest
 * @property {number} [latest] The well's latest revision, when the service was last asked.
 * @property {boolean} [gone] Whether the service then had no such well.
 */

const UNDO_STEPS = 200;
const SHELVED = 5;

/** @type {Store<{now: Draft | null, past: Draft[], future: Draft[], stored: Record<string, Stored>, kept: boolean}>} */
export const draft = new Store({ now: null, past: [], future: [], stored: {}, kept: true });

export const storedAs = () => draft.state.stored[draft.state.now?.serial ?? ""];

export const isSaved = () =>
  Boolean(draft.state.now) && !storedAs()?.gone && storedAs()?.digest === digestOf(draft.state.now?.doc);

function keep() {
  const kept = remember("draft", { ...draft.state.now, stored: storedAs() });
  if (kept !== draft.state.kept) draft.set({ kept });
}

/** Unsaved drafts that another well has replaced, newest first. @returns {(Draft & {time: string, stored?: Stored})[]} */
export const shelved = () =>
  listOf(recall("shelf")).filter((kept) => isObject(kept?.doc) && kept.serial !== draft.state.now?.serial);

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

/** For an action that has waited for the service, and so may be of a draft that is gone. @param {Json} doc */
export function requireUnchanged(doc) {
  if (draft.state.now?.doc !== doc) throw new Error("The well changed meanwhile. Do that again.");
}

/** Puts another well in the draft's place. That too can be undone. @param {Json} doc @param {Stored} [stored] */
export function open(doc, stored, serial = randomName()) {
  tell("");
  if (!shelved().some((kept) => kept.serial === serial)) untouched.set(serial, doc);
  if (stored) draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
  step({ doc, serial });
  keep();
}

/** Saving is no edit, so undo leaves the revision's number alone. @param {string} serial @param {Stored} stored */
export function markStored(serial, stored) {
  draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
  keep();
}

/**
 * Makes a draft one of a later revision. Its whole history takes that revision's changes too, so that
 * undoing and saving cannot drop someone else's work.
 * @param {string} serial @param {Stored} stored @param {Json} doc The draft, merged. @param {Change} withTheirs
 */
export function rebase(serial, stored, doc, withTheirs) {
  const { now, past, future } = draft.state;
  const carried = (/** @type {Draft} */ entry) =>
    entry.serial === serial ? { serial, doc: withTheirs(entry.doc) } : entry;
  const history = { past: past.map(carried), future: future.map(carried) };
  draft.set({ now: now?.serial === serial ? { serial, doc } : now, ...history });
  markStored(serial, stored);
}

/** Notes what the service now says of a well, in every draft of it. @param {string} id @param {Pick<Stored, "latest" | "gone">} news */
export function noteOfWell(id, news) {
  for (const [serial, stored] of Object.entries(draft.state.stored)) {
    if (stored.id === id && (stored.latest !== news.latest || stored.gone !== news.gone))
      markStored(serial, { ...stored, ...news });
  }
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

/** Takes up the browser's draft. All the team's tabs share it, so none can overwrite another's work unseen. */
export function restoreDraft() {
  function adopt() {
    const { doc, serial, stored } = recall("draft") ?? {};
    const { now } = draft.state;
    if (!isObject(doc) || typeof serial !== "string") return;
    const isChanged = now?.serial !== serial || digestOf(now.doc) !== digestOf(doc);
    // Another tab has merged a later revision, whose changes this tab's history does not have.
    const isRebased = now?.serial === serial && isChanged && stored?.revision !== storedAs()?.revision;
    if (stored) draft.set({ stored: { ...draft.state.stored, [serial]: stored } });
    if (isRebased) draft.set({ now: { doc, serial }, past: [], future: [] });
    else if (isChanged) step({ doc, serial });
  }
  adopt();
  onRemembered("draft", adopt);
  addEventListener("beforeunload", (event) => draft.state.kept || isSaved() || event.preventDefault());
}
