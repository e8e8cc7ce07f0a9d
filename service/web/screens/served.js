// The tables and figures that the service makes of a check or a finished job.

import { useState } from "preact/hooks";
import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Button, Chips, Failure, Progress, Remarks, Table } from "../controls/parts.js";
import { ask, fetchFile, useAnswer } from "../core/api.js";
import { fileName, verdictWord } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { inWords } from "../core/places.js";
import { Plot } from "../plots/plot.js";

/** @param {{figures: Json[]}} props */
export function Figures({ figures }) {
  const [chosen, choose] = useState(0);
  const groups = [...new Set(figures.map((drawn) => drawn.group).filter(Boolean))];
  const current = Math.min(chosen, groups.length - 1);
  return html`${groups.length > 1 && html`<${Chips} label="Figures of" names=${groups} current=${current} choose=${choose} />`}
    <div class="gallery">${figures
      .filter((drawn) => !drawn.group || drawn.group === groups[current])
      .map((drawn) => html`<${Plot} key=${drawn.name} label=${drawn.title} figure=${drawn.figure} />`)}</div>`;
}

/** @param {{base: string, json?: Json, request?: Json, stem?: string, figuresOnly?: boolean, children?: Children}} props
 * `json` is a check's request; a job has `request`. `stem` starts the names of its files. */
export function Served({ base, json, request = json, stem, figuresOnly, children }) {
  const parts = figuresOnly ? ["figures"] : ["figures", "tables"];
  const { value, error } = useAnswer(
    (signal) => Promise.all(parts.map((part) => ask(`${base}/${part}`, { json, signal }))),
    base + JSON.stringify(json),
  );
  if (!value) return error ? html`<${Failure} text=${error.message} />` : html`<${Progress} label="Drawing" />`;
  const [figures, view] = value;
  if (!view) return html`<${Figures} figures=${figures.items} />`;
  const file = (/** @type {string} */ text, /** @type {string} */ path, /** @type {string} */ name) =>
    html`<${Button} action=${() => fetchFile(`${base}/${path}`, fileName(stem, `-${name}`), json)}>${text}<//>`;
  const said = (/** @type {Json} */ texts) => listOf(texts).map((text) => inWords(request, text));
  const tables = listOf(view.items);
  return html`<p id="headline" class="verdict ${verdictWord(view.passes, "")}" role="status">${view.headline}</p>
    <${Diagnostics} items=${diagnosticsOf(view)} doc=${request} />
    <div class="bar">${children}${file("Report", "report", "report.html")}${file("Workbook", "workbook", "result.xlsx")}
      ${tables.filter((table) => table.download_only).map((table) => file(`${table.title} (CSV)`, `tables/${table.name}.csv`, `${table.name}.csv`))}</div>
    <${Figures} figures=${figures.items} />
    ${tables.filter((table) => table.rows.length).map((table) => html`<${Table} key=${table.name} title=${table.title} columns=${table.columns} rows=${table.rows} />`)}
    ${view.notes.length > 0 && html`<h2>Limits of the models</h2><${Remarks} kind="note" texts=${said(view.notes)} />`}`;
}
