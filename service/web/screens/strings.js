// The strings, the sections of the one in hand, and the schematic.

import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Fields } from "../controls/form.js";
import { Grid } from "../controls/grid.js";
import { Tabs } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { ask, useAnswer } from "../core/api.js";
import { html } from "../core/html.js";
import { listOf, pathOf, pick } from "../core/paths.js";
import { fieldsOf } from "../core/reference.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { ImportButton, importingPaste, TakesFiles } from "../imports/dialog.js";
import { check } from "../model/check.js";
import { stringsOf } from "../model/requests.js";
import { chooseString, view, within } from "../model/view.js";
import { Schematic } from "../plots/schematic.js";
import { Seats } from "./seats.js";
import * as columns from "./string-columns.js";

const FILES = ["casing", "mud-weights", "measurements"];
const LIST = ["well", "strings"];

/** New pipe at room temperature, as a catalogue lists it. @param {Json} doc @param {Json[]} sections */
function useRatings(doc, sections) {
  const shared = pick(doc, (name) => fieldsOf("RatingsRequest").includes(name) && name !== "correlations");
  const json = { ...shared, pipes: sections.map((section) => section?.pipe) };
  const isWhole = sections.length > 0 && sections.every((section) => section?.pipe?.od != null);
  return useAnswer(async () => isWhole && ask("v1/ratings", { json }), JSON.stringify(json)).value || undefined;
}

/** @param {{position: number}} props */
function Sections({ position }) {
  const sheet = useSheet();
  const { section } = useStore(view);
  const string = stringsOf(sheet.doc)[position];
  const path = [...LIST, position, "sections"];
  const rated = useRatings(sheet.doc, listOf(string?.sections));
  return html`<${Grid} label="Sections of ${string?.name}" path=${path} columns=${columns.sectionColumns(sheet, rated)} required most=${20}
    blank=${columns.newSection(path)} height=${5} row=${section} chooseRow=${(/** @type {number} */ row) => view.set({ section: row })} />`;
}

/** All that the grids have no column for. @param {{position: number}} props */
function Details({ position }) {
  const { doc } = useSheet();
  const string = stringsOf(doc)[position];
  const sections = listOf(string?.sections);
  const section = within(useStore(view).section, sections);
  const [path, inner] = [
    [...LIST, position],
    [...LIST, position, "sections", section],
  ];
  const fluids = columns.shownInFull(string?.installation, ["mud", "cement", "top_of_cement"]);
  const pipe = sections.length > 1 ? `Pipe of section ${section + 1}` : "Pipe";
  return html`<div class="details">
    <h3>String</h3><${Fields} label="the string" schema=${named("String")} path=${path} omit=${[...columns.STRING_FIELDS, "annulus"]}
      offer=${string?.type === "tubing" ? ["packer"] : []} />
    <h3>Installation</h3><${Fields} label="the installation" schema=${named("Installation")} path=${[...path, "installation"]} omit=${fluids} />
    <h3>Annulus outside it, for templates</h3><${Fields} label="the annulus" schema=${named("BuiltAnnulus")} path=${[...path, "annulus"]}
      offer=${["condition"]} placeholders=${{ condition: "as its valves allow" }} />
    <h3>${pipe}</h3><${Fields} label="the pipe" schema=${named("Pipe")} path=${[...inner, "pipe"]} omit=${columns.shownInFull(sections[section]?.pipe, columns.PIPE_FIELDS)} />
    <${Fields} label="the wear" schema=${named("Section")} path=${inner} omit=${["bottom", "pipe"]} offer=${["wear", "wear_shape"]} placeholders=${{ wear: "none", wear_shape: "even" }} />
  </div>`;
}

function Programme() {
  const sheet = useSheet();
  const [{ state, result, layout }, { string: row }] = [useStore(check), useStore(view)];
  const strings = stringsOf(sheet.doc);
  const position = within(row, strings);
  const isCurrent = state !== "pending";
  const failing = listOf(isCurrent && result?.strings)
    .filter((string) => string.passes === false)
    .map((string) => string.name);
  const concerns = (/** @type {Fault} */ fault) => {
    const [, , string, part, section, field, detail] = pathOf(fault.pointer);
    const hasColumn = section === listOf(strings[Number(string)]?.sections).length - 1 && field === "bottom";
    return part === "sections"
      ? hasColumn || (section === 0 && detail === "od") || string !== position
      : part !== "load_cases" && part !== "template";
  };
  return html`<${Grid} label="Strings" path=${LIST} columns=${columns.stringColumns(sheet)} blank=${columns.newString} required most=${20}
      height=${8} row=${row} chooseRow=${chooseString} concerns=${concerns} importing=${importingPaste("casing")}><${ImportButton} kinds=${FILES} /><//>
    ${!strings.length && html`<p class="empty">Type an OD in the first row, such as 13 3/8, then its shoe, cement top and mud. Or drop a casing programme here.</p>`}
    ${strings.length > 0 && html`<${Sections} position=${position} />`}
    <div aria-busy=${!isCurrent}><${Diagnostics} items=${diagnosticsOf(layout)} doc=${sheet.doc} /></div>
    ${strings.length > 0 && html`<div class="beside"><${Schematic} ...${{ sheet, layout, failing }} chosen=${position} /><${Details} position=${position} /></div>`}`;
}

/** @param {{parts: string[]}} props */
export function Strings({ parts: [tab = "programme"] }) {
  return html`<${TakesFiles} kinds=${FILES}><div class="title"><h1>Strings</h1>
    <${Tabs} label="Parts of Strings" base="strings" current=${tab} tabs=${{ programme: "Programme", seats: "Seats from the pressure window" }} /></div>
    ${tab === "seats" ? html`<${Seats} />` : html`<${Programme} />`}<//>`;
}
