// Find cheaper: the least string that passes, beside the present one.

import { Fields } from "../controls/form.js";
import { Button, Chips, Failure, Progress, Remarks, rich, Table } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import {
  counted,
  designFactor,
  estimate,
  NO_VALUE,
  probability,
  rounded,
  safetyFactor,
  titled,
  unitLabel,
  verdictWord,
  words,
} from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { listOf, put } from "../core/paths.js";
import { errorInWords, inWords } from "../core/places.js";
import { quantity } from "../core/quantities.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { ImportButton } from "../imports/dialog.js";
import {
  bitThrough,
  inputsLost,
  markApplied,
  presentTotals,
  STUDY,
  selectionRequest,
  standingOf,
  withSelection,
} from "../model/cheaper.js";
import { check } from "../model/check.js";
import { draft } from "../model/draft.js";
import { sharedWith, stringsOf } from "../model/requests.js";
import { cancelStudy, isRunning, startStudy, studies, studyOf } from "../model/studies.js";
import { chooseString, view, within } from "../model/view.js";
import { withJobFaults } from "./other-jobs.js";

const PATH = ["settings", "selection"];

/** @param {Json} point */
const demand = (point) =>
  point
    ? `${safetyFactor(point)} against ${designFactor(point.design_factor)}: ${point.mode}, ${point.load_case}`
    : NO_VALUE;

/** @param {{result: Json, position: number, id: string}} props */
function Proposal({ result, position, id }) {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const answer = useStore(check);
  const string = stringsOf(doc)[position];
  const checked = answer.state === "judged" ? answer.result : undefined;
  const present = checked?.strings[position];
  const points = Object.entries(present?.governing ?? {}).flatMap(([mode, point]) =>
    point ? [{ ...point, mode }] : [],
  );
  const [worst] = points.sort((a, b) => a.safety_factor / a.design_factor - b.safety_factor / b.design_factor);
  const design = result.feasible ? result : result.nearest_miss;
  const [totals, mass] = [presentTotals(string, sheet), design ? units.of("mass", design.mass, result) : Number.NaN];
  const change = result.objective === "cost" ? result.cost / totals.cost - 1 : mass / totals.mass - 1;
  /** @param {Json} sections @param {Json} source */
  const listed = (sections, source) => {
    const lines = listOf(sections).map(
      (each) =>
        `${each.description ?? each.pipe}, to ${rounded(units.of("depth", each.bottom, source))} ${units.name("depth")}`,
    );
    return rich(
      lines.map((text) => html`<div>${text}</div>`),
      lines.join("; "),
    );
  };
  const rows = [
    ["Pipe", listed(present?.sections, checked), listed(design?.sections, result)],
    [titled("Mass", units.name("mass")), rounded(totals.mass), rounded(mass)],
    ...(result.objective === "cost" ? [["Cost", rounded(totals.cost), rounded(design?.cost)]] : []),
    ["Governing factor", demand(worst), demand(design?.working_stress)],
    ...(design?.risk
      ? [
          [
            "Governing Pf",
            NO_VALUE,
            `${estimate(design.risk)} against ${probability(design.risk.target_pf)}: ${design.risk.mode}, ${design.risk.load_case}`,
          ],
        ]
      : []),
    ["Verdict", verdictWord(present?.passes, NO_VALUE), verdictWord(result.feasible)],
  ];
  const [less, more] = result.objective === "cost" ? ["cheaper", "dearer"] : ["lighter", "heavier"];
  const compared =
    Math.abs(change) < 5e-4
      ? `no ${less} than`
      : `${(100 * Math.abs(change)).toFixed(1)} % ${change < 0 ? less : more} than`;
  const lost = result.feasible ? inputsLost(string, result) : [];
  const remarks = [
    ...(lost.length
      ? [`The proposed pipe does not have the present one’s ${lost.map(words).join(", ")}. It was judged without them.`]
      : []),
    ...result.warnings.map((/** @type {string} */ text) => inWords(doc, text)),
  ];
  const apply = () => {
    sheet.edit((old) => withSelection(old, position, result));
    markApplied(draft.state.now?.doc, position);
    tell(`${string.name} now has the proposed pipe. Undo restores the former.`);
  };
  const outcome = result.feasible
    ? `${Number.isNaN(change) ? "This passes." : `This is ${compared} the present string.`} ${result.proven_optimal ? `Nothing ${less} passes.` : `A slightly ${less} one may exist.`}`
    : `None of ${counted(result.candidates.length, "candidate")} passes.`;
  return html`<${Table} title="Proposal for ${string.name}" columns=${["Item", "Present", result.feasible ? "Proposed" : "Nearest miss"]} rows=${rows} />
    <${Remarks} texts=${remarks} />
    <div class="bar">${result.feasible && html`<${Button} class="primary" action=${apply}>Apply<//>`}<span>${outcome}</span><span class="gap" /><a href="#/jobs/${id}">Every candidate</a></div>`;
}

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
