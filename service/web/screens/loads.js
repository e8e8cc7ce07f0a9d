// Each string's load cases, the operations that give them temperatures, and what the bit will meet.

import { Fields } from "../controls/form.js";
import { Menu } from "../controls/menu.js";
import { Button, Chips, Tabs } from "../controls/parts.js";
import { confirmed } from "../controls/questions.js";
import { useSheet } from "../controls/sheet.js";
import { counted, safetyFactor, verdictWord, words } from "../core/format.js";
import { classes, html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { listOf, pathOf, pointerOf, put, splice, unusedName } from "../core/paths.js";
import { failure, faultInWords, faultsWithin, inWords } from "../core/places.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { check, governingPoint, hasLoads } from "../model/check.js";
import { requireUnchanged } from "../model/draft.js";
import {
  casesOf,
  needsIn,
  newCase,
  templateChoices,
  typeChoices,
  withTemplate,
  withTemplates,
  withTick,
} from "../model/load-cases.js";
import { stringsOf } from "../model/requests.js";
import { OF_THE_TEAM, teamTemplate, useTeamChoices } from "../model/standards.js";
import { suggestionsFor } from "../model/suggestions.js";
import { chooseCase, chooseString, reveal, view, within } from "../model/view.js";
import { LoadCase } from "./load-case.js";
import { Operations } from "./operations.js";
import { ShareButton } from "./share.js";

const TABS = { cases: "Load cases", operations: "Operations", ahead: "Reservoir, open hole and kick" };
/** Parts of the well that lie ahead of the bit: what adds each, and how it begins. @type {Record<string, [string, Json]>} */
const AHEAD = {
  reservoir: ["Add the reservoir", { depth: null, gas: { gravity: null } }],
  open_hole: ["Add hole that stays open", { bottom: null, mud: null }],
  kick: ["Ask for a kick tolerance", { volume: "25 bbl" }],
};

/** The mode that comes nearest to its factor. @param {Json} found */
function Margin({ governing, locks_up: locksUp, opens_disc: opensDisc }) {
  if (opensDisc) return html`<b class="FAIL">opens a disc ✕</b>`;
  if (locksUp) return html`<b class="FAIL">locks up ✕</b>`;
  const point = governingPoint(governing);
  return (
    point &&
    html`<small>${point.mode}</small><b class=${verdictWord(point.passes)}>${safetyFactor(point)}${!point.passes && " ✕"}</b>`
  );
}

/** @param {{position: number}} props */
function CaseList({ position }) {
  const { doc, edit, faults } = useSheet();
  const [{ state, result, templates }, { loadCase, casePointer }] = [useStore(check), useStore(view)];
  const [string, path] = [stringsOf(doc)[position], ["well", "strings", position]];
  const cases = casesOf(string, position, templates, needsIn(faults));
  const chosen =
    cases.find((listed) => listed.name === loadCase && pointerOf(listed.path) === casePointer) ??
    cases.find((listed) => listed.name === loadCase) ??
    cases.find((listed) => listed.needs?.length) ??
    cases.find((listed) => listed.on);
  const checked = listOf(listOf(result?.strings).find((checked) => checked.name === string.name)?.load_cases);
  const add = async (/** @type {string} */ type) => {
    const [added, row] = [
      await newCase(type, unusedName(words(type), cases), position, doc),
      listOf(string.load_cases).length,
    ];
    requireUnchanged(doc);
    edit((old) => splice(old, [...path, "load_cases"], row, 0, [added]));
    chooseCase(added.name, [...path, "load_cases", row]);
  };
  const ofTeam = useTeamChoices("templates");
  const choices = [{ value: "", label: "none" }, ...templateChoices(string), ...ofTeam];
  const apply = async (/** @type {string} */ choice) => {
    const chosen = choice.startsWith(OF_THE_TEAM) ? await teamTemplate(choice, doc.units) : choice;
    const count = Object.keys(string.template?.cases ?? {}).length;
    const changes = `Your changes to ${counted(count, "case")}`;
    if (count && !chosen && !(await confirmed("Remove the template?", `${changes} go with it.`, "Remove it"))) return;
    requireUnchanged(doc);
    edit((old) => withTemplate(old, position, chosen));
    if (count && chosen) tell(`${changes} are kept. A case that this template does not have is marked “mend”.`);
  };
  /** The case comes into hand if it has twins, so that its panel can offer to switch them too. @param {import("../model/load-cases.js").Listed} listed */
  function tick({ name, on, path: own }) {
    edit((old) => withTick(old, position, name, !on));
    if (cases.some((other) => other.twinOf === name)) chooseCase(name, own);
  }
  const isOfTemplate = (/** @type {Fault} */ fault) =>
    /^\/template(\/(name|team))?$/.test(fault.pointer.replace(pointerOf(path), ""));
  const template = string.template?.team ?? string.template?.name ?? string.template ?? "";

  /** @param {import("../model/load-cases.js").Listed} listed */
  const item = (
    listed,
  ) => html`<li key=${pointerOf(listed.path)} class=${classes({ off: !listed.on, chosen: listed === chosen })}>
    ${
      listed.ofTemplate
        ? html`<input type="checkbox" aria-label="Check ${listed.name}" checked=${listed.on} disabled=${Boolean(listed.reason)}
          onChange=${() => tick(listed)} />`
        : html`<span class="own" />`
    }
    <button type="button" aria-pressed=${listed === chosen} title=${listed.reason ?? listed.name} onClick=${() => chooseCase(listed.name, listed.path)}>
      <span>${listed.name}</span>${(listed.needs?.length || faultsWithin(faults, pointerOf(listed.path)).length > 0) && html`<b class="FAIL">mend</b>`}
      ${listed.on && checked.filter((found) => found.name === listed.name).map((found) => html`<${Margin} ...${found} />`)}</button></li>`;

  return html`<div class="loads"><div>
      <div class="bar"><span>Template</span><${Menu} label="Template" choices=${choices} value=${template}
          choose=${apply} /><span class="gap" />
        <${Menu} label="Add a load case" text="Add case" choices=${typeChoices()} choose=${add} /></div>
      ${faults.filter(isOfTemplate).map((fault) => html`<p class="flaw">${faultInWords(doc, fault)}</p>`)}
      <ul class="cases" aria-label="Load cases" aria-busy=${state === "pending"}>${cases.map(item)}</ul>
      ${string.template?.name && string.template.cases && html`<p><${ShareButton} kind="templates" taken=${ofTeam} json=${{ units: doc.units, template: string.template }} /></p>`}
      ${!hasLoads(string) && html`<p class="empty">With no load case this string is not checked. Choose a template, or add cases one by one.</p>`}
    </div>
    ${
      chosen &&
      html`<${LoadCase} key=${pointerOf(chosen.path)} listed=${chosen} position=${position} taken=${cases}
      found=${chosen.on ? checked.find((loadCase) => loadCase.name === chosen.name) : undefined} />`
    }</div>`;
}

/** What the templates lack, each with the two ways out. */
function Needs() {
  const { doc, faults, edit } = useSheet();
  /** @param {import("../model/load-cases.js").Need} need */
  function item({ string, what, cases, pointer }) {
    const position = stringsOf(doc).findIndex((other) => other?.name === string);
    const [path, names] = [pathOf(pointer), cases.map((name) => `“${name}”`).join(", ")];
    const give = () => {
      if (path.length === 2 && Object.hasOwn(AHEAD, path[1]))
        edit((old) => put(old, path, old.well[path[1]] ?? AHEAD[path[1]][1]));
      reveal(path);
    };
    const switchOff = () => edit((old) => cases.reduce((all, name) => withTick(all, position, name, false), old));
    return html`<li><span><b>${string}</b> needs ${inWords(doc, what)}, for ${names}.</span>
      <${Button} aria-label="Give ${what}" action=${give}>Give it<//><${Button} aria-label="Switch off ${names}" action=${switchOff}>Switch off<//></li>`;
  }
  const needs = needsIn(faults);
  return (
    needs.length > 0 && html`<ul class="needs failure" aria-label="What the templates need">${needs.map(item)}</ul>`
  );
}

function Cases() {
  const { doc, edit } = useSheet();
  const strings = stringsOf(doc);
  const position = within(useStore(view).string, strings);
  if (!strings.length)
    return html`<p class="empty">Loads act on strings. <a href="#/strings">Add the strings</a> first.</p>`;
  const bare = strings.filter((string) => !hasLoads(string));
  async function applyTemplates() {
    const { strings: suggested } = await suggestionsFor(doc).catch((error) => {
      throw failure("No template was applied", doc, error);
    });
    requireUnchanged(doc);
    edit((old) => withTemplates(old, suggested));
    const given = listOf(suggested).filter((_, k) => bare.includes(strings[k]));
    tell(`Templates: ${given.map(({ name, template }) => `${template} for ${name}`).join("; ")}.`);
  }
  return html`<div class="bar"><${Chips} label="String" names=${strings.map((other) => other?.name)} current=${position} choose=${chooseString} /><span class="gap" />
      ${bare.length > 0 && html`<${Button} class="primary" action=${applyTemplates}>Apply templates to ${bare.length === strings.length ? "all" : "the rest"}<//>`}</div>
    <${Needs} /><${CaseList} position=${position} />`;
}

function Ahead() {
  const { doc, edit } = useSheet();
  const [present, absent] = [true, false].map((has) =>
    Object.keys(AHEAD).filter((name) => (doc.well[name] != null) === has),
  );
  const begin = (/** @type {string} */ name) => () => edit((old) => put(old, ["well", name], AHEAD[name][1]));
  return html`<p class="soft">Templates take their production loads from the reservoir, and their kicks and losses from the hole that is drilled next.</p>
    <div class="bar">${absent.map((name) => html`<${Button} action=${begin(name)}>${AHEAD[name][0]}<//>`)}</div>
    <${Fields} schema=${named("Well")} path=${["well"]} only=${present} />`;
}

/** @param {{parts: string[]}} props */
export function Loads({ parts: [tab = "cases"] }) {
  return html`<div class="screen"><div class="title"><h1>Loads</h1><${Tabs} label="Parts of Loads" base="loads" tabs=${TABS} current=${tab} /></div>
    <${tab === "operations" ? Operations : tab === "ahead" ? Ahead : Cases} /></div>`;
}
