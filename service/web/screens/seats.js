// Shoe depths and mud weights from the pressure window, worked out again with each edit.

import { useState } from "preact/hooks";
import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Fields } from "../controls/form.js";
import { Button, Chips, Failure, Progress, Remarks, rich, Table } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { ask, useAnswer } from "../core/api.js";
import { capital, counted, titled, words } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { isWithin, listOf, pathOf } from "../core/paths.js";
import { faultInWords, inWords } from "../core/places.js";
import { quantity } from "../core/quantities.js";
import { named } from "../core/schema.js";
import { stringsOf } from "../model/requests.js";
import { seatsRequest, withProgramme } from "../model/seats.js";
import { go, reveal } from "../model/view.js";
import { Plot } from "../plots/plot.js";
import { seatsFigure } from "../plots/site.js";

const WAYS = { bottom_up: "Bottom up: shoes as shallow as can be", top_down: "Top down: as deep as can be" };
const OFFERED = ["total_depth", "trip_margin", "fracture_margin", "surface_casing_depth"];
/** What leaving each out means. */
const DEFAULTS = {
  total_depth: "the reservoir’s",
  trip_margin: "0.5 ppg",
  fracture_margin: "0.5 ppg",
  surface_casing_depth: "ground + 300 m",
};

/** @param {{result: Json, sections: Json[]}} props */
function Sections({ result, sections }) {
  const sheet = useSheet();
  const { units } = result;
  const size = (/** @type {number | null} */ value) =>
    value && rich(quantity("diameter", sheet).show(`${value} ${units.diameter}`), value);
  const columns = [
    ...["Section", titled("Hole", units.diameter), titled("OD", units.diameter), titled("Shoe", units.depth)],
    ...[titled("TVD", units.depth), titled("Mud", units.density), titled("Kick tolerance", units.volume), "Held by"],
  ];
  const rows = sections.map((section) => [
    ...[section.name, size(section.hole_diameter), size(section.od), section.bottom],
    ...[section.bottom_tvd, section.mud, section.kick_tolerance, words(section.limited_by)],
  ]);
  return html`<${Table} title="Seats" columns=${columns} rows=${rows} />`;
}

/** @param {{result: Json, way: string, choose(way: string): void}} props */
function Programme({ result, way, choose }) {
  const { doc, edit } = useSheet();
  const [programme, ways, present] = [result[way], Object.keys(WAYS), stringsOf(doc).length];
  const said = (/** @type {string[]} */ texts) => texts.map((text) => inWords(doc, text));
  const use = () => {
    edit((old) => withProgramme(old, programme));
    go("strings");
    const factors =
      doc.design_factors == null ? ` The design factors are those of ${programme.design.design_factors}.` : "";
    tell(`The pipe is not yet sized: Find cheaper sizes each string.${factors}`);
  };
  return html`<div class="bar"><${Chips} label="Way of seating" names=${Object.values(WAYS)} current=${ways.indexOf(way)}
        choose=${(/** @type {number} */ k) => choose(ways[k])} /><span class="gap" />
      ${programme.feasible && html`<${Button} class="primary" action=${use}>${present ? `Replace the ${counted(present, "string")}` : "Use these seats"}<//>`}</div>
    <${Failure} text=${programme.feasible ? "" : `No programme fits this way: ${inWords(doc, programme.reason)}.`} />
    ${programme.sections.length > 0 && html`<${Sections} result=${result} sections=${programme.sections} />`}
    <${Plot} class="window" label="Seats in the pressure window" figure=${seatsFigure(result, programme.sections)} />
    <${Diagnostics} items=${diagnosticsOf(result)} doc=${doc} />
    <h2>Assumed</h2><${Remarks} kind="note" texts=${said([...result.assumed, ...result.notes])} />`;
}

export function Seats() {
  const sheet = useSheet();
  const [way, choose] = useState("bottom_up");
  const json = seatsRequest(sheet.doc);
  const { value: result, error } = useAnswer(() => ask("v1/designs/seats", { json }), JSON.stringify(json));
  const isOwn = (/** @type {Fault} */ fault) => isWithin(fault.pointer, "/seats");
  const faults = listOf(error?.faults);
  const own = faults.filter(isOwn).map((fault) => ({ ...fault, pointer: `/settings${fault.pointer}` }));
  const elsewhere = (/** @type {Fault} */ fault) =>
    html`<button type="button" class="flaw" onClick=${() => reveal(pathOf(fault.pointer))}>${capital(faultInWords(json, fault))}</button>`;
  return html`<${SheetContext.Provider} value=${{ ...sheet, faults: own }}>
      <${Fields} label="the seats" schema=${named("SeatRules")} path=${["settings", "seats"]} offer=${OFFERED} placeholders=${DEFAULTS} /><//>
    ${faults.filter((fault) => !isOwn(fault)).map(elsewhere)}
    <${Failure} text=${faults.length ? "" : error?.message} />
    ${result ? html`<${Programme} ...${{ result, way, choose }} />` : !error && html`<${Progress} label="Finding seats" />`}`;
}
