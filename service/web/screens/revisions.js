// A stored well's revisions, and what differs between two of them in inputs and in safety factors.

import { useState } from "preact/hooks";
import { Menu } from "../controls/menu.js";
import { Button, Failure, Progress, rich, Table } from "../controls/parts.js";
import { confirmed } from "../controls/questions.js";
import { ask, everything, send, useAnswer } from "../core/api.js";
import { capital, counted, NO_VALUE, safetyFactor, verdictWord, when } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { canonical, listOf, omit } from "../core/paths.js";
import { described, differences, placeOfChange } from "../model/describing.js";
import { draft, noteOfWell, storedAs } from "../model/draft.js";
import { checkRequest, draftOf, nameOf } from "../model/requests.js";
import { restore } from "../model/saving.js";
import { openStored, revisionOf } from "../model/storing.js";
import { go } from "../model/view.js";

const DRAFT = "draft";

/** @param {Json[]} results */
function factorRows(results) {
  const cellsOf = (/** @type {Json} */ result) =>
    new Map(
      listOf(result?.strings).flatMap((string) =>
        Object.entries(string.governing).map(([mode, point]) => [`${string.name}, ${mode}`, point]),
      ),
    );
  const cells = results.map(cellsOf);
  const text = (/** @type {Json} */ point) => (point ? `${safetyFactor(point)}${point.passes ? "" : " ✕"}` : NO_VALUE);
  const rows = [...new Set(cells.flatMap((byPlace) => [...byPlace.keys()]))].map((key) => [
    key,
    ...cells.map((byPlace) => text(byPlace.get(key))),
  ]);
  return [
    ["Verdict", ...results.map((result) => verdictWord(result?.passes, "no verdict"))],
    ...rows.filter(([, a, b]) => a !== b),
  ];
}

/** @param {{id: string, sides: string[], names: string[]}} props */
function Comparison({ id, sides, names }) {
  const current = draft.state.now?.doc;
  const { value, error } = useAnswer(
    async (signal) => {
      const docs = await Promise.all(
        sides.map(async (side) => (side === DRAFT ? current : draftOf((await revisionOf(id, Number(side))).document))),
      );
      const checked = docs.map((doc) => ask("v1/designs/check", { json: checkRequest(doc), signal }).catch(() => null));
      return { docs, results: await Promise.all(checked) };
    },
    canonical([id, sides, sides.includes(DRAFT) && current]),
  );
  if (!value) return error ? html`<${Failure} text=${error.message} />` : html`<${Progress} label="Comparing" />`;
  const [old, now] = value.docs;
  const rows = [...differences([omit(old, ["output_units"]), omit(now, ["output_units"])], [[], []])].map(
    ([from, to]) => [capital(placeOfChange(old, from, now, to)), described(old, from, now), described(now, to, now)],
  );
  const changed = rows.filter(([, a, b]) => a !== b || !/^[\d.-]+ /.test(a) || a.endsWith("rows"));
  return html`${old.units !== now.units && html`<${Failure} text="These two are written in different systems of units, so an equal number is not an equal value." />`}
    ${changed.length ? html`<${Table} title="Inputs that differ" columns=${["Input", ...names]} rows=${changed} />` : html`<p>Their inputs are the same.</p>`}
    <${Table} title="Safety factors that differ" columns=${["String and mode", ...names]} rows=${factorRows(value.results)} />`;
}

/** @param {{id: string}} props */
export function Revisions({ id }) {
  const stored = storedAs();
  const { value, error, refresh } = useAnswer(
    (signal) => Promise.all([revisionOf(id), everything(`v1/wells/${id}/revisions`, signal)]),
    `${id} ${stored?.revision}`,
  );
  const [picked, setPicked] = useState(/** @type {string[]} */ ([]));
  if (!value) return html`<h1>Revisions</h1><${Failure} text=${error?.message} />`;
  const [latest, revisions] = value;
  const choices = [
    ...(stored?.id === id ? [{ value: DRAFT, label: "the draft" }] : []),
    ...revisions.map((/** @type {Json} */ entry) => ({
      value: `${entry.revision}`,
      label: `revision ${entry.revision}`,
    })),
  ];
  const sides = picked.length ? picked : [(choices[1] ?? choices[0]).value, choices[0].value];
  const names = sides.map((side) => capital(choices.find((choice) => choice.value === side)?.label ?? side));
  const side = (/** @type {string} */ label, /** @type {number} */ k) =>
    html`<${Menu} label=${label} choices=${choices} value=${sides[k]} choose=${(/** @type {string} */ next) => setPicked(sides.with(k, next))} />`;
  /** @param {number} revision */
  async function bringBack(revision) {
    const text = `Its design becomes revision ${latest.revision + 1}. Every revision stays, and so do the latest service records.`;
    if (!(await confirmed(`Restore revision ${revision}?`, text, "Restore"))) return;
    const made = await restore(id, revision).finally(refresh);
    await openStored(id, made);
    tell(`Revision ${made} has the design of revision ${revision}.`);
  }
  const rows = listOf(revisions).map(({ revision, created_at: time, author, reason, approval }) => [
    rich(
      html`<${Button} class="link" action=${() => openStored(id, revision)}>Open revision ${revision}<//>`,
      revision,
      false,
    ),
    ...[when(time), author, reason, approval],
    rich(
      revision < latest.revision &&
        html`<${Button} class="link" aria-label="Restore revision ${revision}" action=${() => bringBack(revision)}>Restore<//>`,
      "",
    ),
  ]);
  async function remove() {
    const text = `${capital(counted(revisions.length, "revision"))} will go, and that cannot be undone.`;
    if (!(await confirmed("Delete this well?", text, "Delete"))) return;
    await send(`v1/wells/${id}`, { method: "DELETE" });
    noteOfWell(id, { gone: true });
    go("wells");
  }
  return html`<div class="title"><h1>${nameOf(latest.document)}</h1><span class="gap" /><a href="#/wells">All wells</a>
      <${Button} class="quiet" action=${remove}>Delete…<//></div>
    <div class="bar">Compare ${side("Compare from", 0)} with ${side("Compare to", 1)}</div>
    <${Comparison} ...${{ id, sides, names }} />
    <${Table} title="Revisions" columns=${["Revision", "Saved", "By", "Why", "Standing", "Actions"]} rows=${rows} />`;
}
