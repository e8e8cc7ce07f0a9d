// Stores the draft as a revision, and keeps it true to what has become of its well on the service.

import { mergedWithUser } from "../controls/conflicts.js";
import { confirmed } from "../controls/questions.js";
import { access, ask, onRenewal } from "../core/api.js";
import { deliver, redeliver } from "../core/delivery.js";
import { tell } from "../core/notices.js";
import { digestOf, omit, pick, put } from "../core/paths.js";
import { failure } from "../core/places.js";
import { changedPlaces } from "./describing.js";
import { draft, isSaved, markStored, noteOfWell, rebase, requireUnchanged, storedAs } from "./draft.js";
import { merged } from "./merge.js";
import { draftOf, nameOf, recordOf } from "./requests.js";
import { begin, revisionOf } from "./storing.js";

/** @typedef {import("./draft.js").Stored} Stored */

const SERVICE_RECORDS = ["in_service_since", "integrity"];

/** @param {Json} doc @param {string} units */
const inSystem = async (doc, units) =>
  doc.units === units ? doc : (await ask(`v1/conversions?units=${units}`, { json: doc })).document;

/** @param {Stored | undefined} stored @param {string} [reason] */
function addressFor(stored, reason) {
  const query = new URLSearchParams({ ...(stored && { based_on: `${stored.revision}` }), ...(reason && { reason }) });
  return `v1/wells${stored ? `/${stored.id}/revisions` : ""}${query.size ? `?${query}` : ""}`;
}

/** Brings a later revision's changes into the draft. Gives its number and what came in, or nothing if the user cancels.
 * @param {import("./draft.js").Draft} now @param {Stored} stored */
async function catchUp({ doc, serial }, { id, revision }) {
  const [first, latest] = await Promise.all([revisionOf(id, revision), revisionOf(id)]);
  noteOfWell(id, { latest: latest.revision });
  const sides = [draftOf(first.document), doc, draftOf(latest.document)];
  // Bare numbers can be compared only in one system, which is that of the side that changed it.
  const units = doc.units === sides[0].units ? sides[2].units : doc.units;
  const [base, mine, theirs] = await Promise.all(sides.map((side) => inSystem(side, units)));
  const title = `Revision ${latest.revision} was saved after your revision ${revision}`;
  const both = await mergedWithUser(title, base, mine, theirs);
  if (!both) return undefined;
  requireUnchanged(doc);
  const withTheirs = (/** @type {Json} */ earlier) => (earlier.units === units ? merged(base, earlier, theirs) : both);
  rebase(serial, { id, revision: latest.revision, digest: digestOf(sides[2]) }, both, withTheirs);
  return { revision: latest.revision, changes: changedPlaces(mine, both) };
}

/** @param {string} serial @param {{id: string, revision: number}} answer @param {string} digest */
const noteSaved = (serial, { id, revision }, digest) => markStored(serial, { id, revision, digest });

/** A save whose answer was lost may have been stored. @param {string} serial */
async function settleEarlierSave(serial) {
  const earlier = await redeliver(`save.${serial}`);
  if (!earlier) return;
  noteSaved(serial, earlier.answer, earlier.note);
  tell(`Saved as revision ${earlier.answer.revision}, now that the service answers.`);
}

const agreesToNewWell = () =>
  confirmed(
    "This well is no longer stored",
    `Your draft is of a well that has been deleted. It can be saved as a new well of the team “${access.state.caller?.team}”.`,
    "Save as a new well",
  );

/** @param {string} serial @param {string} [reason] @param {string} [remark] On what was merged. @returns {Promise<unknown>} */
async function store(serial, reason, remark = "") {
  const [{ now }, stored] = [draft.state, storedAs()];
  if (now?.serial !== serial) return;
  if (isSaved()) return tell(`Saved as revision ${stored.revision}${remark}.`);
  if (stored?.gone && !(await agreesToNewWell())) return;
  const digest = digestOf(now.doc);
  try {
    const address = addressFor(stored?.gone ? undefined : stored, reason);
    const answer = await deliver(`save.${serial}`, address, recordOf(now.doc), digest);
    noteSaved(serial, answer, digest);
    return tell(`Saved as revision ${answer.revision}${remark}.`);
  } catch (error) {
    const { status } = /** @type {Json} */ (error);
    if (!stored || stored.gone || ![404, 409].includes(status)) throw error;
    if (status === 404) {
      noteOfWell(stored.id, { gone: true });
      return store(serial, reason);
    }
    const latest = await catchUp(now, stored);
    if (!latest) return undefined;
    if (latest.revision === stored.revision) throw error;
    const { revision, changes } = latest;
    return store(serial, reason, `, with the changes up to revision ${revision}${changes && `: ${changes}`}`);
  }
}

/** @param {string} [reason] What the revision is for. */
export async function save(reason) {
  const { now } = draft.state;
  if (!now) return;
  try {
    await settleEarlierSave(now.serial);
    await store(now.serial, reason);
  } catch (error) {
    throw failure("Not saved", recordOf(draft.state.now?.doc), error);
  }
}

/** Stores the draft as another well. Inspections are of the one well, and would flatter or damn its copy. */
export function saveCopy() {
  const doc = draft.state.now?.doc;
  begin(put(omit(doc, ["name", ...SERVICE_RECORDS]), ["well", "name"], `${nameOf(doc)} copy`), undefined, "well");
  return save();
}

/** Stores an old revision's design as the latest. Inspections are facts, so the latest's stay. @param {string} id @param {number} revision */
export async function restore(id, revision) {
  const [old, latest] = await Promise.all([revisionOf(id, revision), revisionOf(id)]);
  const records = pick(await inSystem(latest.document, old.document.units), (name) => SERVICE_RECORDS.includes(name));
  const record = { ...omit(old.document, SERVICE_RECORDS), ...records };
  try {
    const answer = await deliver(`restore.${id}`, addressFor(latest, `Restores revision ${revision}`), record);
    noteOfWell(id, { latest: answer.revision });
    return answer.revision;
  } catch (error) {
    throw failure("Not restored", record, error);
  }
}

/** Asks whether the draft's well is still there, and whether someone has saved it since. */
async function lookAtWell() {
  if (draft.state.now) await settleEarlierSave(draft.state.now.serial).catch(() => {});
  const id = storedAs()?.id;
  if (!id) return;
  await ask(`v1/wells/${id}/revisions?limit=1`).then(
    ({ items: [latest] }) => noteOfWell(id, { latest: latest.revision }),
    (error) => error.status === 404 && noteOfWell(id, { gone: true }),
  );
}

export function watchStoredWell() {
  let serial = draft.state.now?.serial;
  draft.subscribe(() => {
    if (serial === draft.state.now?.serial) return;
    serial = draft.state.now?.serial;
    lookAtWell();
  });
  addEventListener("focus", lookAtWell);
  onRenewal(lookAtWell);
  lookAtWell();
}
