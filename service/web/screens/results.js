// The check in full, string by string.

import { useState } from "preact/hooks";
import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Menu } from "../controls/menu.js";
import { Button, Chips, Remarks, Tabs } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { fetchFile } from "../core/api.js";
import { capital, fileName, rounded } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { inWords } from "../core/places.js";
import { useStore } from "../core/store.js";
import { check } from "../model/check.js";
import { checkRequest, nameOf, stringsOf } from "../model/requests.js";
import { chooseString, view, within } from "../model/view.js";
import { axialFigure, designLineFigure, limitsFigure } from "../plots/loads.js";
import { Plot } from "../plots/plot.js";
import { Breaks } from "./breaks.js";
import { CaseTables, ProfileTable, WellTables } from "./result-tables.js";
import { Served } from "./served.js";

const TABS = {
  depth: "By depth",
  axial: "Axial force",
  limits: "Design limits",
  tables: "Tables",
  well: "Volumes and notes",
  more: "All figures",
};

/** @typedef {{result: Json, string: Json, position: number}} Props */

/** @param {Props} props */
function ByDepth({ result, string, position }) {
  const [third, setThird] = useState("triaxial");
  const plot = (/** @type {string} */ mode) =>
    html`<div><h2>${
      mode === third
        ? html`<${Menu} class="quiet" label="Third plot" value=${third} choose=${setThird}
        choices=${["triaxial", "axial", "connection"].filter((other) => other in string.governing).map((value) => ({ value, label: capital(value) }))} />`
        : capital(mode)
    }</h2>
      ${
        string.governing[mode]
          ? html`<${Plot} label="${capital(mode)} load and rating" figure=${designLineFigure(result, string, mode)}><${Breaks} ...${{ result, string, position, mode }} /><//>`
          : html`<p class="empty">No load case loads it in ${mode}.</p>`
      }</div>`;
  return html`<div class="three">${["burst", "collapse", third].map(plot)}</div>
    <p class="soft">At each depth, the load case that comes nearest to its factor, and the rating under that case.${" "}
      ${string.sections.length > 1 ? "Drag a section break, or move it by joints with the arrow keys." : "Add a section on the Strings screen, and its break can be dragged here."}</p>`;
}

/** @param {Props} props */
function Limits({ result, string }) {
  const section = within(useStore(view).section, string.sections);
  const names = string.sections.map(
    (/** @type {Json} */ section) => `${section.pipe}, to ${rounded(section.bottom)} ${result.units.depth}`,
  );
  return html`<${Chips} label="Section" names=${names} current=${section} choose=${(/** @type {number} */ next) => view.set({ section: next })} />
    <${Plot} class="large" label="Design limits" figure=${limitsFigure(result, string.sections[section])} />
    <p class="soft">Each load is drawn with its bending on both sides. The limits are those of cold pipe over the well’s design factors, so a hot case,
      or one with factors of its own, can lie inside and fail, or outside and pass. The matrix decides.</p>`;
}

/** @param {{result: Json}} props */
function Notes({ result }) {
  const { doc } = useSheet();
  const said = (/** @type {Json} */ texts) => listOf(texts).map((text) => inWords(doc, text));
  return html`<${WellTables} result=${result} />
    ${result.warnings.length > 0 && html`<h2>Warnings about this well</h2><${Diagnostics} items=${diagnosticsOf(result)} doc=${doc} />`}
    <h2>Notes, and limits of the models</h2><${Remarks} kind="note" texts=${said(result.notes)} />`;
}

/** @type {Record<string, (props: Props) => Children>} */
const OF_A_STRING = {
  depth: ByDepth,
  axial: ({ result, string }) =>
    html`<${Plot} class="large" label="Axial force" figure=${axialFigure(result, string)} />`,
  limits: Limits,
  tables: (props) => html`<${CaseTables} ...${props} /><${ProfileTable} ...${props} />`,
};

/** @param {{parts: string[]}} props */
export function Results({ parts }) {
  const { doc } = useSheet();
  const [{ state, result }, chosen] = [useStore(check), useStore(view)];
  const tab = Object.hasOwn(TABS, parts[0] ?? "") ? parts[0] : "depth";
  const strings = stringsOf(doc);
  const position = within(chosen.string, strings);
  const string = listOf(result?.strings).find((checked) => checked.name === strings[position]?.name);
  const workbook = () =>
    fetchFile("v1/designs/check/workbook", fileName(nameOf(doc), "-check.xlsx"), checkRequest(doc));

  function content() {
    if (!result)
      return html`<p class="empty">${state === "pending" ? "Checking…" : "There are no results. The panel on the right says why."}</p>`;
    if (tab === "well") return html`<${Notes} result=${result} />`;
    if (tab === "more") return html`<${Served} base="v1/designs/check" json=${checkRequest(doc)} figuresOnly />`;
    return html`<div class="bar"><${Chips} label="String" names=${strings.map((other) => other?.name)} current=${position} choose=${chooseString} />
        <span class="gap" /><${Button} action=${workbook}>Workbook<//></div>
      ${string?.load_cases.length ? html`<${OF_A_STRING[tab]} ...${{ result, string, position }} />` : html`<p class="empty">This string has no load cases, so it is not checked.</p>`}`;
  }

  return html`<div class="screen"><div class="title"><h1>Results</h1><${Tabs} label="Parts of Results" base="results" tabs=${TABS} current=${tab} /></div>
    <div aria-busy=${state === "pending"}>${content()}</div></div>`;
}
