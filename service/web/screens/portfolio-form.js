// Makes or changes a portfolio: its wells, analyses, target and schedule. The browser keeps the form
// until it is saved or cancelled.

import { useState } from "preact/hooks";
import { Fields } from "../controls/form.js";
import { Menu } from "../controls/menu.js";
import { Button, Failure, Progress, Remarks } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { ask, everything, isTransient, useAnswer } from "../core/api.js";
import { randomName } from "../core/delivery.js";
import { counted } from "../core/format.js";
import { html } from "../core/html.js";
import { canonical, listOf, pick, put, splice, unusedName } from "../core/paths.js";
import { errorInWords, failure } from "../core/places.js";
import { named } from "../core/schema.js";
import { recall, remember } from "../core/store.js";
import { unitsOf } from "../core/units.js";
import { applies, evaluate, storePortfolio, withApplying } from "../model/portfolios.js";
import { go } from "../model/view.js";
import { Schedule } from "./schedule.js";

const FROM_THE_WELL = ["kind", "units", "output_units", "well", "variables", "correlations"];
/** The most that the service looks through for records of corrosion. */
const MOST_SUGGESTED = 500;
/** @type {Record<string, {name: string, hint: string, schema: string, request: Json}>} */
const ANALYSES = {
  lifetime: {
    name: "life",
    hint: "of one string, with each well’s degradation and inspections",
    schema: "LifetimeRequest",
    request: {
      string: null,
      phases: [{ name: "production", months: 480, checks: [{ load_case: null, mode: "burst" }] }],
    },
  },
  reliability: {
    name: "as new",
    hint: "without corrosion or wear in service",
    schema: "ReliabilityRequest",
    request: { limit_states: [{ type: "well" }] },
  },
  check: {
    name: "design check",
    hint: "by design factors, as new",
    schema: "CheckJobRequest",
    request: { design_factors: null },
  },
};

/** @param {{label: string, wells: Json[], isTicked(id: string): boolean, toggle(id: string): void}} props */
const Ticks = ({ label, wells, isTicked, toggle }) =>
  html`<div class="ticks" role="group" aria-label=${label}>${wells.map(
    ({ id, name }) =>
      html`<label key=${id}><input type="checkbox" checked=${isTicked(id)} onChange=${() => toggle(id)} /> ${name}</label>`,
  )}</div>`;

/** @param {{position: number, wells: Json[]}} props `wells` are the portfolio's. */
function Analysis({ position, wells }) {
  const { doc, edit } = useSheet();
  const { name, request } = doc.analyses[position];
  const ids = new Set(
    listOf(doc.wells)
      .filter((member) => applies(member, name))
      .map((member) => member.id),
  );
  const toggle = (/** @type {string} */ id) =>
    edit((old) =>
      withApplying(old, (member, other) => applies(member, other) !== (member.id === id && other === name)),
    );
  const remove = () => edit((old) => withApplying(put(old, ["analyses", position], undefined), applies));
  return html`<div class="group" role="group" aria-label=${name}><div class="heading"><h3>${name}</h3><span class="soft">${request.kind}: ${ANALYSES[request.kind].hint}</span>
      <${Button} class="quiet" aria-label="Remove ${name}" action=${remove}>Remove<//></div>
    <details><summary>For ${ids.size} of ${counted(wells.length, "well")}</summary>
      <${Ticks} label="Wells of ${name}" ...${{ wells, toggle }} isTicked=${(/** @type {string} */ id) => ids.has(id)} /></details>
    <${Fields} label=${name} schema=${named(ANALYSES[request.kind].schema)} path=${["analyses", position, "request"]} omit=${FROM_THE_WELL} /></div>`;
}

/** The lives that the service suggests for wells of this portfolio, which have none of that string. @param {Json} doc @param {Json} suggested */
function overlooked(doc, suggested) {
  const members = new Map(listOf(doc.wells).map((member) => [member.id, member]));
  const hasLife = (/** @type {Json} */ member, /** @type {string} */ string) =>
    listOf(doc.analyses).some(
      ({ name, request }) => request.kind === "lifetime" && request.string === string && applies(member, name),
    );
  return listOf(suggested?.analyses).flatMap((analysis) => {
    if (analysis.request.kind !== "lifetime") return [];
    const ids = listOf(suggested.wells)
      .filter(
        ({ id, analyses }) =>
          analyses.includes(analysis.name) && members.has(id) && !hasLife(members.get(id), analysis.request.string),
      )
      .map(({ id }) => id);
    return ids.length ? [{ analysis, ids }] : [];
  });
}

/** @param {Json} doc @param {{analysis: Json, ids: string[]}} life */
function withLife(doc, { analysis, ids }) {
  const known = listOf(doc.analyses).find(({ request }) => canonical(request) === canonical(analysis.request));
  const name = known?.name ?? unusedName(analysis.name, doc.analyses);
  const more = known ? doc : splice(doc, ["analyses"], doc.analyses.length, 0, [{ ...analysis, name }]);
  return withApplying(more, (member, other) =>
    other === name ? ids.includes(member.id) || (known && applies(member, name)) : applies(member, other),
  );
}

/** @param {{name: string, wells: Json[], suggested: Json, first: import("../model/portfolios.js").PortfolioDraft}} props `name` is what the browser keeps it by. */
function Editor({ name, wells, suggested, first }) {
  const [earlier] = useState(() => recall(name));
  const [draft, setDraft] = useState(earlier ?? first);
  const [refusal, setRefusal] = useState(/** @type {Json} */ (null));
  const { doc, stored } = draft;
  const error = refusal?.doc === doc ? refusal.error : undefined;
  const edit = (/** @type {Change} */ change) =>
    setDraft((/** @type {Json} */ old) => {
      const next = { ...old, doc: change(old.doc) };
      remember(name, next);
      return next;
    });
  // Each well has its own system of units, so every number that is typed here is kept with its unit.
  const units = Object.assign(Object.create(unitsOf(doc)), {
    hold: (/** @type {string} */ kind, /** @type {number} */ number) =>
      unitsOf(doc).name(kind) ? `${number} ${unitsOf(doc).name(kind)}` : number,
  });
  const sheet = { doc, units, faults: listOf(error?.faults), edit, loadCases: suggested?.load_cases ?? {} };
  const ids = new Set(listOf(doc.wells).map((member) => member.id));
  const members = wells.filter((well) => ids.has(well.id));
  const lacking = overlooked(doc, suggested);

  /** A well that joins takes every analysis but the lives, which are for the wells that have their strings. @param {string} id */
  const toggle = (id) =>
    edit((old) => {
      if (ids.has(id)) return { ...old, wells: listOf(old.wells).filter((member) => member.id !== id) };
      const isLife = (/** @type {string} */ analysis) =>
        listOf(old.analyses).some((other) => other.name === analysis && other.request.kind === "lifetime");
      const hasOnlyLives = listOf(old.analyses).every((analysis) => isLife(analysis.name));
      const joined = withApplying({ ...old, wells: [...old.wells, { id }] }, (member, analysis) =>
        member.id === id ? hasOnlyLives || !isLife(analysis) : applies(member, analysis),
      );
      return overlooked(joined, suggested)
        .filter((life) => life.ids.includes(id))
        .map((life) => ({ ...life, ids: [id] }))
        .reduce(withLife, joined);
    });
  const add = (/** @type {string} */ kind) =>
    edit((old) => {
      const analysis = {
        name: unusedName(ANALYSES[kind].name, old.analyses),
        request: { kind, ...ANALYSES[kind].request },
      };
      return withApplying(
        splice(old, ["analyses"], old.analyses.length, 0, [analysis]),
        (member, other) => other === analysis.name || applies(member, other),
      );
    });
  const leave = (/** @type {string | undefined} */ id) => {
    remember(name, undefined);
    go(id ? `portfolios/${id}` : "portfolios");
  };
  async function store() {
    remember(name, draft);
    const made = await storePortfolio(draft).catch((cause) => {
      if (isTransient(cause)) throw failure("Not saved", doc, cause);
      setRefusal({ doc, error: cause });
    });
    if (!made) return;
    await evaluate(made.id).then(
      () => leave(made.id),
      (cause) => {
        leave(made.id);
        throw failure("It is saved, but not evaluated", doc, cause);
      },
    );
  }

  const kinds = Object.entries(ANALYSES).map(([value, { hint }]) => ({ value, hint }));
  const namesOf = (/** @type {string[]} */ own) =>
    members
      .filter((well) => own.includes(well.id))
      .map((well) => well.name)
      .join(", ");
  return html`<${SheetContext.Provider} value=${sheet}>
    ${earlier && html`<p class="outdated">This is the form as you left it, with changes that are not saved. Cancel discards them.</p>`}
    <${Fields} label="the portfolio" schema=${named("Portfolio")} path=${[]} omit=${["units", "wells", "analyses", "schedule"]} offer=${["target_pf"]} />
    <${Schedule} />
    <h2>Wells</h2><${Ticks} label="Wells" ...${{ wells, toggle }} isTicked=${(/** @type {string} */ id) => ids.has(id)} />
    <${Remarks} texts=${[
      ...(wells.length > MOST_SUGGESTED
        ? [
            `Only ${MOST_SUGGESTED} wells were looked through for corrosion. Any other is judged as new, unless you give it a life.`,
          ]
        : []),
      ...listOf(suggested?.warnings),
      ...lacking.map(
        ({ analysis, ids: own }) => `No analysis has the corrosion of “${analysis.request.string}” in ${namesOf(own)}.`,
      ),
    ]} />
    <div class="heading"><h2>Analyses</h2><${Menu} class="quiet" label="Add an analysis" text="Add" choices=${kinds} choose=${add} />
      ${lacking.length > 0 && html`<${Button} action=${() => edit((old) => lacking.reduce(withLife, old))}>Add the missing lives<//>`}</div>
    ${listOf(doc.analyses).map((analysis, position) => html`<${Analysis} key=${analysis.name} position=${position} wells=${members} />`)}
    <${Failure} text=${error && errorInWords(doc, error)} />
    <div class="bar"><${Button} class="primary" action=${store}>${stored ? "Save" : "Create"} and evaluate<//><${Button} action=${() => leave(stored?.id)}>Cancel<//></div><//>`;
}

/** @param {string | undefined} id @param {AbortSignal} signal */
async function formOf(id, signal) {
  const [wells, stored] = await Promise.all([
    everything("v1/wells", signal),
    id && ask(`v1/portfolios/${id}`, { signal }),
  ]);
  const ids = [...new Set([...listOf(stored?.document.wells), ...wells].map((well) => well.id))].slice(
    0,
    MOST_SUGGESTED,
  );
  const suggested = ids.length ? await ask("v1/portfolios/suggestions", { json: { wells: ids }, signal }) : undefined;
  const fresh = {
    name: null,
    target_pf: 1e-4,
    ...pick(suggested, (name) => ["units", "wells", "analyses"].includes(name)),
  };
  return {
    wells,
    suggested,
    first: { doc: stored?.document ?? withApplying(fresh, applies), serial: randomName(), stored },
  };
}

/** @param {{id?: string}} props */
export function PortfolioForm({ id }) {
  const { value, error } = useAnswer((signal) => formOf(id, signal), id);
  const form = value?.wells.length
    ? html`<${Editor} name=${`portfolio-form.${id ?? "new"}`} ...${value} />`
    : html`<p class="empty">Save a well on the Design page first.</p>`;
  return html`<div class="narrow-page"><h1>${id ? "Change the portfolio" : "New portfolio"}</h1><${Failure} text=${error?.message} />
    ${value ? form : !error && html`<${Progress} label="Looking through the wells" />`}</div>`;
}
