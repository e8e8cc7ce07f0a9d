// Where a well comes from: a new one, an example, a file or the store.

import { useState } from "preact/hooks";
import { Button, DropZone, Failure, FileButton, rich, Table } from "../controls/parts.js";
import { ask, download, everything, fetchFile, useAnswer } from "../core/api.js";
import { capital, fileName, when, words } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { omit, put } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { recall, useStore } from "../core/store.js";
import { outputUnits, PRESETS, unitsOf } from "../core/units.js";
import { beginImport } from "../imports/dialog.js";
import { FieldImport } from "../imports/field.js";
import { draft, open, shelved, storedAs } from "../model/draft.js";
import { checkRequest, draftOf, nameOf, recordOf } from "../model/requests.js";
import { begin, openStored, readDocument, revisionOf } from "../model/storing.js";
import { go } from "../model/view.js";
import { Revisions } from "./revisions.js";

/** Datum, water depth, surface temperature and gradient to start from, as round numbers of each system. */
const SITES = {
  land: { metric: [8, undefined, 15, 0.03], field: [25, undefined, 60, 0.016] },
  platform: { metric: [40, 100, 6, 0.03], field: [130, 300, 43, 0.016] },
  subsea: { metric: [25, 350, 4, 0.03], field: [80, 1200, 39, 0.016] },
};
const WELLS_LISTED = 50;

/** In the units that were last chosen. */
function emptyDocument() {
  const preset = Object.hasOwn(PRESETS, `${recall("units")}`) ? recall("units") : "mixed";
  const units = PRESETS[preset].system;
  return put({ units }, ["output_units"], outputUnits(units, preset));
}

/** @param {keyof typeof SITES} site */
function beginNew(site) {
  const empty = emptyDocument();
  const [datum, water, surface, gradient] = SITES[site][empty.units === "field" ? "field" : "metric"];
  const well = { name: `New ${site} well`, datum_elevation: datum, temperature: { surface, gradient }, strings: [] };
  begin({ ...empty, design_factors: "norsok-d010", well: put(well, ["water_depth"], water) }, undefined, "well");
  tell("The levels, temperature and design factors here are only a start. Replace them with this well’s.");
}

/** A request opens as it is. Any other file is read as the tables of a whole well. @param {File[]} files */
async function openFiles([file, ...more]) {
  if (more.length) throw new Error("Open one file at a time. Several files of one well go in a zip.");
  const isList = (await file.slice(0, 200).text()).trimStart().startsWith("[");
  if (/\.(json|ya?ml)$/i.test(file.name) && !isList) return begin(await readDocument(file));
  const doc = emptyDocument();
  const use = (/** @type {Json} */ answer) => {
    const found = draftOf({ well: {}, ...answer.document });
    begin(found.units === doc.units ? { ...doc, ...found } : found);
  };
  beginImport({ kinds: ["well"], file, target: { doc, units: unitsOf(doc) }, use });
}

/** @type {Json[] | undefined} */
let fetched;

/** Those that have a well. @param {AbortSignal} signal */
async function examples(signal) {
  fetched ??= await Promise.all(reference.examples.map((name) => ask(`v1/examples/${name}`, { signal })));
  const requests = fetched;
  const all = reference.examples.map((name, k) => ({ name, request: requests[k] }));
  return all.filter(({ request }) => request.well && (request.kind || request.design_factors || request.seats));
}

/** @param {string} id */
async function duplicate(id) {
  const doc = draftOf((await revisionOf(id)).document);
  // Inspections are of the one well, and would flatter or damn its copy.
  begin(
    put(omit(doc, ["name", "in_service_since", "integrity"]), ["well", "name"], `${nameOf(doc)} copy`),
    undefined,
    "well",
  );
  if (doc.integrity || doc.in_service_since) tell("The copy has none of the original’s service records.");
}

/** The list is read again whenever `imports` changes. @param {{imports: number}} props */
function Stored({ imports }) {
  const [search, setSearch] = useState("");
  const { value: wells, error } = useAnswer(
    (signal) => everything("v1/wells", signal),
    JSON.stringify([storedAs(), imports]),
  );
  if (!wells?.length)
    return html`<h2>Stored wells</h2><${Failure} text=${error?.message} />${wells && html`<p class="soft">None yet. Save keeps a well on the service, with every revision.</p>`}`;
  const found = wells.filter((/** @type {Json} */ well) => well.name.toLowerCase().includes(search.toLowerCase()));
  const rows = found.slice(0, WELLS_LISTED).map((/** @type {Json} */ { id, name, revision, created_at: time }) => [
    rich(html`<${Button} class="link" action=${() => openStored(id)}>${name}<//>`, name),
    revision,
    when(time),
    rich(
      html`<a href="#/wells/${id}" aria-label="Revisions of ${name}">Revisions</a>
      <${Button} class="link" aria-label="Duplicate ${name}" action=${() => duplicate(id)}>Duplicate<//>`,
      "",
    ),
  ]);
  return html`<${Table} title="Stored wells" columns=${["Name", "Revision", "First saved", "Actions"]} rows=${rows}>
      <input type="search" aria-label="Find a well" placeholder="Find by name" value=${search} onInput=${(/** @type {Json} */ event) => setSearch(event.target.value)} /><//>
    ${found.length > WELLS_LISTED && html`<p class="soft">The newest ${WELLS_LISTED} of ${found.length}. Find the others by name.</p>`}`;
}

/** @param {{doc: Json}} props */
function Exports({ doc }) {
  const text = (/** @type {Json} */ value, /** @type {string} */ ending) =>
    download(
      new Blob([`${JSON.stringify(value, null, 2)}\n`], { type: "application/json" }),
      fileName(nameOf(doc), ending),
    );
  return html`<h2>Download ${nameOf(doc)}</h2><div class="bar">
    <${Button} action=${() => text(checkRequest(doc), "-check.json")}>As a check, for the command line<//>
    <${Button} action=${() => text(recordOf(doc), ".json")}>With its job settings and records<//>
    <${Button} action=${() => fetchFile("v1/exports/well", fileName(nameOf(doc), ".xlsx"), checkRequest(doc))}>As a workbook<//></div>`;
}

/** @param {{parts: string[]}} props */
export function Wells({ parts: [id] }) {
  const { now } = useStore(draft);
  const [imports, setImports] = useState(0);
  const { value: bundled = [] } = useAnswer(examples, "");
  if (id) return html`<${Revisions} id=${id} />`;
  const resume = (/** @type {ReturnType<typeof shelved>[0]} */ kept) => {
    open(kept.doc, kept.stored, kept.serial);
    go("strings");
  };
  const earlier = shelved();
  return html`<${DropZone} class="screen" read=${openFiles}><div class="title"><h1>Wells</h1></div>
    <div class="bar">${Object.keys(SITES).map((site) => html`<${Button} class="primary" action=${() => beginNew(/** @type {Json} */ (site))}>New ${site} well<//>`)}
      <${FileButton} label="Well file" read=${openFiles}>Open a file…<//>
      <${FieldImport} doc=${emptyDocument()} stored=${() => setImports(imports + 1)} /></div>
    <p class="soft">Or drop a file here: JSON, YAML, a workbook, WITSML, an EDM export, or a zip of tables.</p>
    <${Stored} imports=${imports} />
    ${
      earlier.length > 0 &&
      html`<h2>Earlier drafts, not saved</h2><ul class="cards">${earlier.map(
        (kept) =>
          html`<li><${Button} action=${() => resume(kept)}><b>${nameOf(kept.doc)}</b><small>left ${when(kept.time)}</small><//></li>`,
      )}</ul>`
    }
    <h2>Examples</h2><ul class="cards">${bundled.map(
      (
        /** @type {Json} */ { name, request },
      ) => html`<li><${Button} data-example=${name} action=${() => begin(draftOf(request), undefined, request.seats ? "strings/seats" : "strings")}>
        <b>${capital(words(name))}</b><small>${request.well.name}</small><//></li>`,
    )}</ul>
    ${now && html`<${Exports} doc=${now.doc} />`}<//>`;
}
