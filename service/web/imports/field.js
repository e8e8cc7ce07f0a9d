// Stores each well of a regulator's table, after showing which can be read and why the others cannot.

import { useState } from "preact/hooks";
import { Button, Dialog, Failure, FileButton, Progress, Remarks, Table } from "../controls/parts.js";
import { ask, useAnswer } from "../core/api.js";
import { capital, counted } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { unitsOf } from "../core/units.js";
import { Option, parametersOf } from "./options.js";

/** Those of one well or one table are not offered. */
const OFFERED = /_unit$|^(bad_rows|decimal|encoding|sheet|depth_datum|depth_reference|density_from)$/;

/** @param {Json[]} faults */
const causesOf = (faults) =>
  faults.map((fault) => capital((fault.plain ?? fault.detail).replace(/\.$/, ""))).join(". ");

/** @param {{answer: Json}} props */
function Outcome({ answer: { stored, existing, unread, warnings } }) {
  const kept = `${counted(existing.length, "well")} of these names ${existing.length > 1 ? "are" : "is"} stored already, and will not be changed.`;
  const unfinished = stored.some((/** @type {Json} */ well) => well.missing.length)
    ? ["Nothing is made up for what the table lacks. Open a well and enter that before checking or ranking it."]
    : [];
  const toStore = stored.map((/** @type {Json} */ { name, missing, warnings: own }) => [
    name,
    [...new Set(missing.map((/** @type {Fault} */ fault) => fault.detail.replaceAll("_", " ")))].join("; "),
    own.join(" "),
  ]);
  const refused = unread.map((/** @type {Json} */ { name, errors }) => [name, causesOf(errors)]);
  return html`<${Remarks} texts=${[...warnings, ...(existing.length ? [kept] : []), ...unfinished]} />
    ${unread.length > 0 && html`<${Table} title="Wells that cannot be read" columns=${["Well", "Why"]} rows=${refused} />`}
    ${stored.length > 0 && html`<${Table} title="Wells to store" columns=${["Well", "Lacks", "Warnings"]} rows=${toStore} />`}`;
}

/** @param {{file: File, doc: Json, stored(): unknown, close(): void}} props */
function FieldDialog({ file, doc, stored, close }) {
  const [options, setOptions] = useState(/** @type {Record<string, string>} */ ({}));
  const [failure, setFailure] = useState("");
  const given = Object.entries({ ...options, units: doc.units }).filter(([, value]) => value);
  const path = `v1/wells/imports?${new URLSearchParams(given)}`;
  const { value: answer, error } = useAnswer((signal) => ask(`${path}&preview=true`, { body: file, signal }), path);
  const faults = [
    ...(error?.faults ?? []),
    ...(answer?.unread ?? []).flatMap((/** @type {Json} */ well) => well.errors),
  ];
  const wanted = new Set([...faults.map(({ pointer }) => pointer.replace("/query/", "")), ...Object.keys(options)]);

  async function store() {
    try {
      const outcome = await ask(path, { body: file });
      const left = outcome.unread.length ? ` ${counted(outcome.unread.length, "well")} could not be read.` : "";
      tell(`Stored ${counted(outcome.stored.length, "well")}.${left}`);
    } catch (refusal) {
      return setFailure(/** @type {Error} */ (refusal).message);
    }
    close();
    await stored();
  }

  const option = (/** @type {Json} */ parameter) =>
    html`<${Option} key=${parameter.name} parameter=${parameter} units=${unitsOf(doc)} value=${options[parameter.name] ?? ""}
      set=${(/** @type {string} */ value) => setOptions({ ...options, [parameter.name]: value })} />`;
  const parameters = parametersOf("field").filter(({ name }) => name !== "column");
  const others = parameters.filter(({ name }) => OFFERED.test(name) && !wanted.has(name));
  const count = answer?.stored.length ?? 0;
  return html`<${Dialog} wide title="Import the wells of ${file.name}" close=${close}>
    <div class="fields">${parameters.filter(({ name }) => wanted.has(name)).map(option)}</div>
    ${error && html`<${Failure} text=${error.faults?.length ? causesOf(error.faults.slice(0, 5)) : error.message} />`}
    ${!answer && !error && html`<${Progress} label="Reading" />`}
    ${answer && html`<${Outcome} answer=${answer} />`}
    <details><summary>Units and other options</summary><div class="fields">${others.map(option)}</div></details>
    <${Failure} text=${failure} />
    <div class="bar end"><${Button} action=${close}>Cancel<//>
      <${Button} class="primary" action=${store} disabled=${!count}>Store ${counted(count, "well")}<//></div>
  <//>`;
}

/** The wells take the units of `doc`. @param {{doc: Json, stored(): unknown}} props */
export function FieldImport({ doc, stored }) {
  const [file, setFile] = useState(/** @type {File | null} */ (null));
  return html`<${FileButton} label="Field file" read=${(/** @type {File[]} */ files) => setFile(files[0])}>Import a field…<//>
    ${file && html`<${FieldDialog} ...${{ file, doc, stored }} close=${() => setFile(null)} />`}`;
}
