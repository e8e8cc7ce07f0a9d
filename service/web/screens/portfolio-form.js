// Makes or changes a portfolio: its wells, analyses, target and schedule.

import { useState } from "preact/hooks";
import { Fields } from "../controls/form.js";
import { Menu } from "../controls/menu.js";
import { Button, Failure } from "../controls/parts.js";
import { SheetContext } from "../controls/sheet.js";
import { ask, everything, useAnswer } from "../core/api.js";
import { html } from "../core/html.js";
import { listOf, put, splice, unusedName } from "../core/paths.js";
import { errorInWords } from "../core/places.js";
import { named } from "../core/schema.js";
import { unitsOf } from "../core/units.js";
import { go } from "../model/view.js";

const FROM_THE_WELL = ["kind", "units", "output_units", "well", "variables", "correlations"];
/** @type {Record<string, {name: string, schema: string, request: Json}>} */
const ANALYSES = {
  reliability: {
    name: "every load case and mode",
    schema: "ReliabilityRequest",
    request: { limit_states: [{ type: "well" }] },
  },
  lifetime: {
    name: "the next two years",
    schema: "LifetimeRequest",
    request: {
      string: null,
      horizon: 24,
      phases: [{ name: "production", months: 480, checks: [{ load_case: null, mode: "burst" }] }],
    },
  },
  check: { name: "design check", schema: "CheckJobRequest", request: { design_factors: null } },
};

/** @param {string} kind @param {Json[]} others */
const analysisOf = (kind, others) => ({
  name: unusedName(ANALYSES[kind].name, others),
  request: { kind, ...ANALYSES[kind].request },
});

/** @param {{id?: string, wells: Json[], first: Json}} props */
function Editor({ id, wells, first }) {
  const [doc, setDoc] = useState(first);
  const [refusal, setRefusal] = useState(/** @type {Json} */ (null));
  const error = refusal?.doc === doc ? refusal.error : undefined;
  // Each well has its own system of units, so every number that is typed here is kept with its unit.
  const units = Object.assign(Object.create(unitsOf(doc)), {
    hold: (/** @type {string} */ kind, /** @type {number} */ number) =>
      unitsOf(doc).name(kind) ? `${number} ${unitsOf(doc).name(kind)}` : number,
  });
  const sheet = { doc, units, faults: listOf(error?.faults), edit: setDoc };
  const members = new Set(doc.wells.map((/** @type {Json} */ each) => each.id));
  const toggle = (/** @type {string} */ wellId) => () =>
    setDoc({
      ...doc,
      wells: members.has(wellId)
        ? doc.wells.filter((/** @type {Json} */ each) => each.id !== wellId)
        : [...doc.wells, { id: wellId }],
    });

  async function store() {
    try {
      const made = await ask(id ? `v1/portfolios/${id}` : "v1/portfolios", { json: doc, method: id ? "PUT" : "POST" });
      // A run that is in progress refuses another. The ranking then shows it.
      await ask(`v1/portfolios/${made.id}/runs`, { method: "POST" }).catch(
        (failure) => failure.status === 409 || Promise.reject(failure),
      );
      go(`portfolios/${made.id}`);
    } catch (failure) {
      setRefusal({ doc, error: failure });
    }
  }

  const analysis = (/** @type {Json} */ { name, request }, /** @type {number} */ k) =>
    html`<div class="group" key=${name} role="group" aria-label=${name}><div class="heading"><h3>${name}</h3><span class="soft">${request.kind}</span>
        <${Button} class="quiet" aria-label="Remove ${name}" action=${() => setDoc(put(doc, ["analyses", k], undefined))}>Remove<//></div>
      <${Fields} label=${name} schema=${named(ANALYSES[request.kind].schema)} path=${["analyses", k, "request"]} omit=${FROM_THE_WELL} /></div>`;
  const add = (/** @type {string} */ kind) =>
    setDoc(splice(doc, ["analyses"], doc.analyses.length, 0, [analysisOf(kind, doc.analyses)]));
  const kinds = [
    { value: "lifetime", hint: "of one string, with each well’s inspections" },
    { value: "reliability", hint: "as new" },
    { value: "check", hint: "by design factors" },
  ];
  return html`<${SheetContext.Provider} value=${sheet}>
    <${Fields} label="the portfolio" schema=${named("Portfolio")} path=${[]} omit=${["units", "wells", "analyses"]} offer=${["target_pf"]} />
    <h2>Wells</h2><div class="ticks">${wells.map((well) => html`<label><input type="checkbox" checked=${members.has(well.id)} onChange=${toggle(well.id)} /> ${well.name}</label>`)}</div>
    <div class="heading"><h2>Analyses</h2><${Menu} class="quiet" label="Add an analysis" text="Add" choices=${kinds} choose=${add} /></div>
    ${doc.analyses.map(analysis)}
    <${Failure} text=${error && errorInWords(doc, error)} />
    <div class="bar"><${Button} class="primary" action=${store}>${id ? "Save" : "Create"} and evaluate<//><a href="#/portfolios${id ? `/${id}` : ""}">Cancel</a></div><//>`;
}

/** @param {{id?: string}} props */
export function PortfolioForm({ id }) {
  const { value, error } = useAnswer(
    (signal) => Promise.all([everything("v1/wells", signal), id && ask(`v1/portfolios/${id}`, { signal })]),
    id,
  );
  const [wells, stored] = value ?? [];
  const first = stored?.document ?? {
    name: null,
    units: "metric",
    target_pf: 1e-4,
    wells: listOf(wells).map((each) => ({ id: each.id })),
    analyses: [analysisOf("reliability", [])],
  };
  return html`<div class="narrow-page"><h1>${id ? "Change the portfolio" : "New portfolio"}</h1><${Failure} text=${error?.message} />
    ${wells && (wells.length ? html`<${Editor} ...${{ id, wells, first }} />` : html`<p class="empty">Save a well on the Design page first.</p>`)}</div>`;
}
