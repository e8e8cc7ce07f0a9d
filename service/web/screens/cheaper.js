// Find cheaper: the least string that passes, beside the present one.

import { Fields } from "../controls/form.js";
import { Button, Chips, Failure, Progress, Remarks } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { counted, unitLabel } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf, put } from "../core/paths.js";
import { errorInWords } from "../core/places.js";
import { quantity } from "../core/quantities.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { ImportButton } from "../imports/dialog.js";
import { bitThrough, STUDY, selectionRequest, standingOf } from "../model/cheaper.js";
import { sharedWith, stringsOf } from "../model/requests.js";
import { cancelStudy, isRunning, startStudy, studies, studyOf } from "../model/studies.js";
import { chooseString, view, within } from "../model/view.js";
import { withJobFaults } from "./other-jobs.js";
import { Proposal } from "./proposal.js";

const PATH = ["settings", "selection"];

export function Cheaper() {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const strings = stringsOf(doc);
  const [chosen] = [useStore(view).string, useStore(studies)];
  const position = within(chosen, strings);
  const string = strings[position];
  if (!string) return html`<p class="empty"><a href="#/strings">Add the strings</a> first.</p>`;
  const [request, study, settings] = [selectionRequest(doc, string), studyOf(STUDY), doc.settings?.selection];
  const standing = study?.request.string === string.name ? standingOf(doc) : undefined;
  const isCurrent = standing === "current";
  const bit = bitThrough(string, doc);
  const size = quantity("diameter", sheet);
  const placeholders = {
    min_drift: bit ? `${size.show(bit)}, the next bit` : "any",
    max_sections: "1",
    target_pf: "none",
  };
  const isTapered = new Set(listOf(string.sections).map((each) => size.show(each?.pipe?.od))).size > 1;
  const useCatalogue = () => sheet.edit((old) => put(old, [...PATH, "candidates"], undefined));
  const source = settings?.candidates
    ? html`The cheapest of ${counted(listOf(settings.candidates).length, "listed pipe")} that passes. <${Button} class="link" action=${useCatalogue}>Use the catalogue<//>`
    : `The lightest catalogue pipe of ${size.show(request.catalog.od)} ${unitLabel(units.name("diameter"))} that passes, and then the lowest grade. Import an inventory to go by price.`;
  return html`<div class="bar"><${Chips} label="String" names=${strings.map((each) => each?.name)} current=${position} choose=${chooseString} /></div>
    <p>${source} It keeps the string’s connection and the well’s design factors.</p>
    ${isTapered && !settings?.candidates && html`<${Remarks} texts=${["This string is tapered, but the proposal has its top OD throughout."]} />`}
    <${SheetContext.Provider} value=${withJobFaults(sheet, "selection", isCurrent ? study?.error : undefined)}><div class="in-line">
      <${Fields} label="the search" schema=${named("SelectionRequest")} path=${PATH} offer=${["max_sections"]} placeholders=${placeholders}
        omit=${[...sharedWith("selection"), "kind", "string", "catalog", "candidates", "criterion"]} />
      ${!settings?.candidates && html`<${Fields} label="the catalogue" schema=${named("CatalogueFilter")} path=${[...PATH, "catalog"]} omit=${["od"]} offer=${["min_drift"]} placeholders=${placeholders} />`}
      <${Fields} label="the criterion" schema=${named("Criterion")} path=${[...PATH, "criterion"]} omit=${["design_factors"]} offer=${["target_pf"]} placeholders=${placeholders} />
    </div><//>
    <div class="bar">${
      isRunning(study)
        ? html`<${Progress} label="Searching for ${study?.request.string}" share=${study?.job?.progress} cancel=${() => cancelStudy(STUDY)} />`
        : html`<${Button} class="primary" action=${() => void startStudy(STUDY, request)}>Find cheaper<//><${ImportButton} kinds=${["pipes"]} />`
    }</div>
    ${isCurrent && study?.error && html`<${Failure} text=${errorInWords(request, study.error)} />`}
    ${study?.result && isCurrent && html`<${Proposal} result=${study.result} position=${position} id=${study.job.id} />`}
    ${standing === "applied" && html`<p>The string has the proposed pipe. <a href="#/jobs/${study?.job.id}">Every candidate</a></p>`}
    ${study?.result && standing === "stale" && html`<p class="outdated">The inputs have changed since the last proposal, so it no longer applies.</p>`}`;
}
