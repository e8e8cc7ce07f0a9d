// The well itself: its levels, temperature, design factors, survey, pressures and records.

import { Field } from "../controls/field.js";
import { Fields } from "../controls/form.js";
import { Menu } from "../controls/menu.js";
import { Tabs } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { capital, designFactor, tidy } from "../core/format.js";
import { html } from "../core/html.js";
import { isObject, put } from "../core/paths.js";
import { NUMBER, plainNumber, TEXT } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { named } from "../core/schema.js";
import { ImportButton, TakesFiles } from "../imports/dialog.js";
import { requireUnchanged } from "../model/draft.js";
import { OF_THE_TEAM, statedFactors, teamFactors, useTeamChoices } from "../model/standards.js";
import { PRESSURE_FILES, Pressures, Survey, Temperature } from "./profiles.js";
import { ShareButton } from "./share.js";

const TABS = { general: "General", survey: "Survey", pressures: "Pore and fracture", records: "Service records" };
/** @type {Record<string, string[]>} */
const FILES = { general: ["temperatures", "header"], survey: ["survey"], pressures: PRESSURE_FILES };
const RECORDS = ["name", "in_service_since", "integrity"];
/** Fields that other parts of the workbench edit. */
const ELSEWHERE = {
  well: [
    "name",
    "datum_elevation",
    "water_depth",
    "temperature",
    "trajectory",
    "pore_pressure",
    "fracture_pressure",
    "strings",
    "operations",
    "reservoir",
    "open_hole",
    "kick",
    "load_uncertainty",
  ],
  request: ["units", "output_units", "well", "design_factors", "variables", "correlations", "settings", ...RECORDS],
};
/** What leaving a factor out means. */
const FACTORS = { burst: "1", collapse: "1", axial: "1", triaxial: "1", compression: "as axial", connection: "1" };
/** @type {Record<string, string>} */
const STANDARDS = { "norsok-d010": "NORSOK D-010", "nzs-2403": "NZS 2403", "shell-level-one": "Shell Level One" };

/** A factor, or one of load over one of resistance. @type {Codec} */
const FACTOR = {
  ...NUMBER,
  show: (value) => (typeof value === "number" ? designFactor(value) : FACTOR.text(value)),
  text: (value) =>
    isObject(value)
      ? `${value.load} / ${value.resistance}`
      : typeof value === "number"
        ? `${tidy(value)}`
        : TEXT.text(value),
  read(text) {
    const [load, resistance, ...more] = text.split("/").map((part) => plainNumber(part.trim()));
    return resistance === undefined || more.length ? NUMBER.read(text) : { load, resistance };
  },
};

function DesignFactors() {
  const { doc, edit } = useSheet();
  const sets = reference.catalog["design-factors"];
  const given = doc.design_factors;
  const standard = sets.find((set) => set.name === given);
  const stated = statedFactors(doc);
  const whole = sets.filter((set) => set.states.length >= 4 || set === standard);
  const choices = whole.map((set) => ({ value: set.name, label: STANDARDS[set.name] ?? set.name }));
  const ofTeam = useTeamChoices("design-factors");
  const choose = async (/** @type {string} */ name) => {
    const chosen = name.startsWith(OF_THE_TEAM) ? await teamFactors(name) : name;
    requireUnchanged(doc);
    edit((old) => put(old, ["design_factors"], chosen));
  };
  // A file may name a team's set, whose numbers only the service has.
  const fallbacks = stated.team
    ? Object.fromEntries(Object.keys(FACTORS).map((mode) => [mode, "the team’s"]))
    : FACTORS;
  const field = (/** @type {string} */ mode) =>
    html`<${Field} label=${capital(mode)} path=${["design_factors", mode]} codec=${FACTOR} value=${stated[mode]}
      placeholder=${given == null ? "" : /** @type {Json} */ (fallbacks)[mode]}
      write=${(/** @type {Json} */ old, /** @type {Json} */ value) => put(old, ["design_factors"], put(stated, [mode], value))} />`;
  return html`<div class="heading"><h2>Design factors</h2>
      <${Menu} label="Standard" choices=${[...choices, ...ofTeam]} value=${isObject(given) ? "your own" : (given ?? "Choose a standard…")} choose=${choose} />
      ${isObject(given) && !given.team && html`<${ShareButton} kind="design-factors" taken=${ofTeam} json=${{ design_factors: given }} />`}
      <span class="soft">${standard?.source}</span></div>
    <div class="fields six">${[...new Set([...Object.keys(FACTORS), ...Object.keys(stated)])].map(field)}</div>`;
}

function General() {
  const { doc } = useSheet();
  // A stored well that has a name of its own goes by the new one too.
  const rename = (/** @type {Json} */ old, /** @type {Json} */ name) =>
    put(put(old, ["well", "name"], name), ["name"], undefined);
  return html`<div class="fields">
      <${Field} label="Name" path=${["well", "name"]} codec=${TEXT} value=${doc.well?.name ?? doc.name} write=${rename} />
      <${Field} label="Datum elevation" kind="depth" path=${["well", "datum_elevation"]} placeholder="0" about="Above sea level, or onshore above the ground" />
      <${Field} label="Water depth" kind="depth" path=${["well", "water_depth"]} placeholder="onshore" />
      <div class="add"><${ImportButton} kinds=${FILES.general} /></div>
    </div>
    <${Temperature} /><${DesignFactors} />
    <h2>More about the well</h2><${Fields} label="the well" schema=${named("Well")} path=${["well"]} omit=${ELSEWHERE.well} offer=${["wellhead"]} placeholders=${{ wellhead: "fixed" }} />
    <h2>Options of the check</h2><${Fields} label="the check" schema=${named("CheckRequest")} path=${[]} omit=${ELSEWHERE.request} />`;
}

function Records() {
  const { doc } = useSheet();
  const shown = RECORDS.filter((name) => name !== "name" || name in doc);
  return html`<p class="soft">The Integrity page’s lifetimes use these once the well is saved. The check does not. Dates are written as <time>2015-03-01</time>.</p>
    <${Fields} label="the records" schema=${named("WellRecord")} path=${[]} only=${shown} offer=${RECORDS} />`;
}

/** @type {Record<string, () => Children>} */
const PARTS = { general: General, survey: Survey, pressures: Pressures, records: Records };

/** @param {{parts: string[]}} props */
export function Well({ parts }) {
  const tab = Object.hasOwn(PARTS, parts[0] ?? "") ? parts[0] : "general";
  return html`<${TakesFiles} kinds=${FILES[tab] ?? FILES.general}>
    <div class="title"><h1>Well</h1><${Tabs} label="Parts of Well" base="well" tabs=${TABS} current=${tab} /></div><${PARTS[tab]} /><//>`;
}
