// Find cheaper: the least string that passes, beside the present one.

import { Fields } from "../controls/form.js";
import { Button, Chips, Failure, Progress, Remarks } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { useAnswer } from "../core/api.js";
import { counted, unitLabel } from "../core/format.js";
import { html } from "../core/html.js";
import { at, listOf, pathOf, pointerOf, put } from "../core/paths.js";
import { errorInWords } from "../core/places.js";
import { quantity } from "../core/quantities.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { ImportButton } from "../imports/dialog.js";
import { cancelSearch, INVENTORY, searchOf, startSearch, stockOf } from "../model/cheaper.js";
import { sharedWith, stringsOf } from "../model/requests.js";
import { labelOf, studies } from "../model/studies.js";
import { suggestionsFor, suggestionsRequest } from "../model/suggestions.js";
import { chooseString, view, within } from "../model/view.js";
import { Inventory } from "./inventory.js";
import { withJobFaults } from "./other-jobs.js";
import { Proposal } from "./proposal.js";

const PATH = ["settings", "selection"];

/** A refusal, with its faults at the inventory's own rows. A job counts only the pipes that suit its string.
 * @param {Json} error @param {(string | null)[]} unsuited */
function atInventory(error, unsuited) {
  const rows = unsuited.flatMap((reason, k) => (reason ? [] : [k]));
  const faults = listOf(error?.faults).map((fault) => {
    const [list, row, ...rest] = pathOf(fault.pointer);
    const own = list === "candidates" ? rows[Number(row)] : list === "inventory" ? row : undefined;
    return own === undefined ? fault : { ...fault, pointer: pointerOf(["candidates", own, ...rest]) };
  });
  return error && { message: error.message, faults };
}

/** @param {{suggested: Json, error: Json}} props */
function Settings({ suggested, error }) {
  const sheet = useSheet();
  const bit = !stockOf(sheet.doc).allow_under_reaming && suggested?.next_bit;
  const placeholders = {
    min_drift: bit
      ? `${quantity("diameter", sheet).show(`${bit} ${sheet.units.name("diameter")}`)}, the next bit`
      : "any",
    max_sections: "1",
    target_pf: "none",
  };
  return html`<${SheetContext.Provider} value=${withJobFaults(sheet, "selection", error)}><div class="in-line">
    <${Fields} label="the search" schema=${named("SelectionRequest")} path=${PATH} offer=${["max_sections"]} placeholders=${placeholders}
      omit=${[...sharedWith("selection"), "kind", "string", "catalog", "candidates", "criterion"]} />
    ${!at(sheet.doc, INVENTORY) && html`<${Fields} label="the catalogue" schema=${named("CatalogueFilter")} path=${[...PATH, "catalog"]} omit=${["od"]} offer=${["min_drift"]} placeholders=${placeholders} />`}
    <${Fields} label="the criterion" schema=${named("Criterion")} path=${[...PATH, "criterion"]} omit=${["design_factors"]} offer=${["target_pf"]} placeholders=${placeholders} />
  </div><//>`;
}

/** @param {{position: number}} props */
function Search({ position }) {
  const sheet = useSheet();
  const { doc, units } = sheet;
  useStore(studies);
  const [string, inventory] = [stringsOf(doc)[position], at(doc, INVENTORY)];
  const advice = useAnswer(
    () => suggestionsFor(doc, stockOf(doc)),
    JSON.stringify(suggestionsRequest(doc, stockOf(doc))),
  );
  const suggested = advice.value?.strings[position];
  const { job, result, stale, running, applied, error: refusal } = searchOf(doc, string);
  const error = atInventory(refusal ?? (inventory && advice.error), listOf(suggested?.unsuited));
  const ofRows = listOf(error?.faults)
    .filter((fault) => fault.pointer.startsWith("/candidates/"))
    .map((fault) => ({ ...fault, pointer: fault.pointer.replace("/candidates", "") }));
  const sizes = listOf(string.sections).map((section) => quantity("diameter", sheet).show(section?.pipe?.od));
  const size = `${sizes[0]} ${unitLabel(units.name("diameter"))}`;
  const useStock = (/** @type {Json[] | undefined} */ pipes) => () =>
    sheet.edit((old) => put(put(old, [...PATH, "catalog"], undefined), INVENTORY, pipes));
  const count =
    suggested &&
    `${listOf(suggested.unsuited).filter((reason) => !reason).length} of ${counted(listOf(inventory).length, "listed pipe")}`;
  const source = inventory
    ? html`The cheapest listed pipe of ${size} that passes${count && `: ${count} can be tried`}.${" "}
        <${Button} class="link" action=${useStock(undefined)}>Use the catalogue<//>.`
    : html`The lightest catalogue pipe of ${size} that passes, and then the lowest grade. To go by price, import an inventory or${" "}
        <${Button} class="link" action=${useStock([])}>list the pipe in stock<//>.`;
  const isCurrent = Boolean(job) && !stale;
  return html`<p>${source} It keeps the string’s connection and the well’s design factors.</p>
    ${new Set(sizes).size > 1 && html`<${Remarks} texts=${["This string is tapered, but the proposal has its top OD throughout."]} />`}
    ${inventory && html`<${Inventory} string=${string.name} unsuited=${suggested?.unsuited} faults=${ofRows} />`}
    <${Settings} ...${{ suggested, error }} />
    <div class="bar">${
      running
        ? html`<${Progress} label="Searching for ${labelOf(running, "string") ?? string.name}" share=${running.progress} cancel=${() => cancelSearch(doc, string)} />`
        : html`<${Button} class="primary" action=${() => startSearch(doc, position)} disabled=${isCurrent}>Find cheaper<//><${ImportButton} kinds=${["pipes"]} />`
    }</div>
    <${Failure} text=${error && errorInWords({ ...doc, ...at(doc, PATH) }, error)} />
    ${result && isCurrent && html`<${Proposal} ...${{ result, position }} present=${advice.value} id=${job.id} />`}
    ${applied && !isCurrent && html`<p>The string has the proposed pipe. <a href="#/jobs/${applied.id}">Every candidate</a></p>`}
    ${stale && !applied && html`<p class="outdated">The inputs have changed since <a href="#/jobs/${job.id}">the last proposal</a>, so it no longer applies.</p>`}`;
}

export function Cheaper() {
  const strings = stringsOf(useSheet().doc);
  const position = within(useStore(view).string, strings);
  if (!strings[position]) return html`<p class="empty"><a href="#/strings">Add the strings</a> first.</p>`;
  return html`<div class="bar"><${Chips} label="String" names=${strings.map((string) => string?.name)} current=${position} choose=${chooseString} /></div>
    <${Search} position=${position} />`;
}
