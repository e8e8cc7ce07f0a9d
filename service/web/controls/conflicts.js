// Merges one's own changes with someone else's, and asks about each that cannot be merged.

import { useState } from "preact/hooks";
import { capital, counted } from "../core/format.js";
import { html } from "../core/html.js";
import { pointerOf } from "../core/paths.js";
import { placeOf } from "../core/places.js";
import { described } from "../model/describing.js";
import { conflictsOf, merged } from "../model/merge.js";
import { Button, Dialog } from "./parts.js";
import { askUser } from "./questions.js";

/** @typedef {import("../model/merge.js").Conflict} Conflict */
/** @typedef {"mine" | "theirs"} Side */

/** @param {{title: string, mine: Json, theirs: Json, conflicts: Conflict[], answer(sides?: Side[]): void}} props */
function Conflicts({ title, mine, theirs, conflicts, answer }) {
  const [sides, setSides] = useState(/** @type {Json[]} */ (conflicts.map(() => null)));
  /** @param {Conflict} conflict @param {number} k */
  function question(conflict, k) {
    const place =
      conflict.mine === undefined
        ? placeOf(theirs, pointerOf(conflict.theirPath))
        : placeOf(mine, pointerOf(conflict.minePath));
    const option = (
      /** @type {Side} */ side,
      /** @type {string} */ label,
      /** @type {Json} */ doc,
      /** @type {Path} */ path,
    ) =>
      html`<label><input type="radio" name="conflict-${k}" checked=${sides[k] === side} onChange=${() => setSides(sides.with(k, side))} />
        <span><b>${label}:</b> ${conflict[side] === undefined ? "removed" : described(doc, path, mine)}</span></label>`;
    return html`<fieldset class="conflict"><legend>${capital(place)}</legend>
      ${option("mine", "Yours", mine, conflict.minePath)}${option("theirs", "Theirs", theirs, conflict.theirPath)}</fieldset>`;
  }
  return html`<${Dialog} wide title=${title} close=${() => answer()}>
    <p>You both changed ${counted(conflicts.length, "input")}. Choose what to keep. All other changes of both are kept.</p>
    ${conflicts.map(question)}
    <div class="bar end"><${Button} action=${() => answer()}>Cancel<//>
      <${Button} class="primary" action=${() => answer(sides)} disabled=${sides.includes(null)}>Merge and save<//></div><//>`;
}

/** Gives nothing if the user cancels. @param {string} title @param {Json} base @param {Json} mine @param {Json} theirs */
export async function mergedWithUser(title, base, mine, theirs) {
  const conflicts = conflictsOf(base, mine, theirs);
  /** @type {Side[] | undefined} */
  const sides = conflicts.length ? await askUser(Conflicts, { title, mine, theirs, conflicts }) : [];
  return sides && merged(base, mine, theirs, (conflict) => conflict[/** @type {Side} */ (sides.shift())]);
}
