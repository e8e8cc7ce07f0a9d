// One load case: what it assumes, its inputs, and the pressures and temperature that they come to.

import { Fields } from "../controls/form.js";
import { Menu } from "../controls/menu.js";
import { Button } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { annuliInWords, capital, counted, words } from "../core/format.js";
import { html } from "../core/html.js";
import { at, isObject, listOf, omit, pick, pointerOf, put, splice, unusedName } from "../core/paths.js";
import { causeOf, inWords } from "../core/places.js";
import { useStore } from "../core/store.js";
import { check } from "../model/check.js";
import { requireUnchanged } from "../model/draft.js";
import {
  caseSchema,
  changesAfter,
  newCase,
  typeChoices,
  typeEntry,
  withChanges,
  withTick,
} from "../model/load-cases.js";
import { chooseCase } from "../model/view.js";
import { conditionFigures } from "../plots/loads.js";
import { Plot } from "../plots/plot.js";

/** @typedef {import("../model/load-cases.js").Listed} Listed */

/** What a case takes from the tubing, and so must be given if there is none. */
const WITHOUT_TUBING = ["packer_depth", "packer_fluid_density"];

/** @param {{type: string}} props */
function Assumes({ type }) {
  const entry = typeEntry(type);
  return (
    entry && html`<p class="assumes">${inWords({}, `${entry.description} ${entry.assumes}`.replaceAll("`", ""))}</p>`
  );
}

/** @param {{listed: Listed, position: number, taken: Listed[]}} props */
function Own({ listed: { path, name }, position, taken }) {
  const sheet = useSheet();
  const written = at(sheet.doc, path);
  const [list, row] = [path.slice(0, -1), Number(path.at(-1))];
  /** Keeps the case in hand as its name changes. @param {Change} change */
  const edit = (change) =>
    sheet.edit((doc) => {
      const changed = change(doc);
      chooseCase(at(changed, [...path, "name"]) ?? `load case ${row + 1}`, path);
      return changed;
    });
  const retype = async (/** @type {string} */ type) => {
    const isUsual = name.replace(/ \d+$/, "") === words(written?.type);
    const fresh = await newCase(type, isUsual ? unusedName(words(type), taken) : name, position, sheet.doc);
    requireUnchanged(sheet.doc);
    edit((doc) => put(doc, path, fresh));
  };
  const duplicate = () => {
    const copy = { ...structuredClone(written), name: unusedName(name, taken) };
    sheet.edit((doc) => splice(doc, list, row + 1, 0, [copy]));
    chooseCase(copy.name, [...list, row + 1]);
  };
  const remove = () => sheet.edit((doc) => put(doc, listOf(at(doc, list)).length > 1 ? path : list, undefined));
  return html`<div class="heading"><h2>${name}</h2><${Menu} label="Type of load case" value=${written?.type} choices=${typeChoices()} choose=${retype} />
      <span class="gap" /><${Button} class="quiet" action=${duplicate}>Duplicate<//><${Button} class="quiet" action=${remove}>Delete<//></div>
    <${Assumes} type=${written?.type} />
    <${SheetContext.Provider} value=${{ ...sheet, edit }}><${Fields} label=${name} schema=${caseSchema()} path=${path} omit=${["type"]} /><//>`;
}

/** Its form shows the whole case, but the document keeps only what the user has changed. @param {{listed: Listed, position: number}} props */
function OfTemplate({ listed: { path, name, on, reason, expanded, needs }, position }) {
  const sheet = useSheet();
  const { state } = useStore(check);
  const changes = isObject(at(sheet.doc, path)) ? at(sheet.doc, path) : {};
  const isTeams = Boolean(at(sheet.doc, [...path.slice(0, -2), "team"]));
  const assumed = listOf(expanded?.assumed)
    .filter((assumption) => (isTeams || assumption.basis !== "given") && !(assumption.field in changes))
    .map((assumption) => (assumption.basis === "given" ? { ...assumption, basis: "your team’s" } : assumption));
  const proposed = assumed.map((assumption) => assumption.field);
  const base = pick(expanded?.load_case, (field) => field === "type" || proposed.includes(field));
  const whole = pick({ ...base, ...omit(changes, ["like"]) }, (field) => changes[field] !== null);
  const shown = withChanges(sheet.doc, position, name, whole);
  /** @param {Change} change */
  const edit = (change) =>
    sheet.edit((doc) => {
      const after = change(withChanges(doc, position, name, whole));
      return withChanges(after, position, name, changesAfter(changes, whole, at(after, path) ?? {}, proposed));
    });
  const reset = () => sheet.edit((doc) => withChanges(doc, position, name, undefined));
  const heading = html`<div class="heading"><h2>${name}</h2><span class="soft">from the template</span><span class="gap" />
    ${at(sheet.doc, path) !== undefined && html`<${Button} class="quiet" action=${reset}>Drop my changes<//>`}</div>`;
  const flaws = sheet.faults
    .filter((fault) => fault.pointer === pointerOf(path))
    .map((fault) => html`<p class="flaw">${causeOf(shown, fault)}</p>`);
  if (!on)
    return html`${heading}<p class="assumes">It is not checked: ${reason ? inWords({}, reason) : "it is switched off"}.</p>${flaws}`;
  const schema = whole.type ? caseSchema() : { $ref: "#/components/schemas/CaseChanges" };
  return html`${heading}<${Assumes} type=${whole.type} />${flaws}
    ${state === "refused" && proposed.length > 0 && html`<p class="outdated">The template’s values are from before the last change, until the well can be checked again.</p>`}
    <${SheetContext.Provider} value=${{ ...sheet, doc: shown, edit }}><${Fields} label=${name} schema=${schema} path=${path} omit=${["type", "name", "like", "off"]}
      offer=${needs?.some((need) => need.pointer === "/well/strings") ? WITHOUT_TUBING : []} /><//>
    <dl class="bases">${assumed.map((assumption) => html`<dt>${capital(words(assumption.field))}</dt><dd>${inWords({}, assumption.basis)}</dd>`)}
      ${Object.keys(omit(changes, ["like", "type", "off"])).map((field) => html`<dt>${capital(words(field))}</dt><dd><b>${changes[field] === null ? "left out by you" : "yours"}</b>, so it no longer follows the well</dd>`)}</dl>`;
}

/** Offers to switch a case's twins during operations as the case itself has been. @param {{listed: Listed, position: number, taken: Listed[]}} props */
function Twins({ listed: { name, on, ofTemplate, reason }, position, taken }) {
  const { edit } = useSheet();
  const twins = taken.filter(
    (other) => ofTemplate && !reason && other.twinOf === name && !other.reason && other.on !== on,
  );
  const follow = () => edit((doc) => twins.reduce((all, twin) => withTick(all, position, twin.name, on), doc));
  return (
    twins.length > 0 &&
    html`<p class="bar outdated">${on ? "Not checked" : "Still checked"}: ${twins.map((twin) => `“${twin.name}”`).join(", ")}.
      <${Button} action=${follow}>Switch ${on ? "on" : "off"} ${counted(twins.length, "twin")} too<//></p>`
  );
}

/** @param {{listed: Listed, position: number, taken: Listed[], found: Json}} props */
export function LoadCase({ found, ...props }) {
  const { state, result } = useStore(check);
  const figures = found && conditionFigures(result, found);
  return html`<section class="case" aria-label="Load case"><${props.listed.ofTemplate ? OfTemplate : Own} ...${props} /><${Twins} ...${props} />
    ${found?.annuli?.length > 0 && html`<p class="assumes">It is checked with ${annuliInWords(found.annuli, result.units.pressure)}.</p>`}
    ${found?.opens_disc && html`<p class="failure">The burst disc in this string's wall does not hold this load.</p>`}
    ${found?.locks_up && html`<p class="failure">The string buckles into a helix and stops short of its depth.</p>`}
    ${
      figures &&
      html`<div class="pair" aria-busy=${state === "pending"}><${Plot} label="Inside and outside pressure" figure=${figures.pressure} />
        <${Plot} label="Temperature" figure=${figures.temperature} /></div>`
    }</section>`;
}
