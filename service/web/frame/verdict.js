// The panel that is always in view: the verdict, the matrix, and the plot of one of its cells.

import { Diagnostics, diagnosticsOf, isCritical } from "../controls/diagnostics.js";
import { Button, Progress } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import {
  annuliInWords,
  capital,
  counted,
  designFactor,
  estimate,
  rounded,
  safetyFactor,
  unitLabel,
  verdictWord,
  words,
} from "../core/format.js";
import { html } from "../core/html.js";
import { listOf, pathOf } from "../core/paths.js";
import { errorInWords, faultInWords, inWords } from "../core/places.js";
import { useStore } from "../core/store.js";
import { check, checkAgain, lacking } from "../model/check.js";
import { jsonEdits, pendingJson } from "../model/json-edits.js";
import { stringsOf } from "../model/requests.js";
import { cancelRisk, riskOf, startRisk, whyNotWhole } from "../model/risk.js";
import { studies } from "../model/studies.js";
import { go, reveal, view } from "../model/view.js";
import { governingFigure, MODES } from "../plots/loads.js";
import { Plot } from "../plots/plot.js";
import { governingCell, Matrix } from "./matrix.js";

const NEXT = {
  strings: ["strings", "Add the strings", "The well has no strings yet."],
  loads: ["loads", "Choose load cases", "No string has a load case yet."],
  factors: ["well", "Choose design factors", "This well came without design factors."],
};

/** @param {{word: string, children?: Children}} props */
const Banner = ({ word, children }) =>
  html`<div id="verdict" class="verdict ${word.replaceAll(" ", "-")}" role="status"><strong>${word}</strong><span>${children}</span></div>`;

/** @param {Json} result @param {import("./matrix.js").Cell | undefined} cell */
function headline(result, cell) {
  const named = (/** @type {(string: Json) => boolean} */ test) =>
    result.strings.filter(test).map((/** @type {Json} */ string) => string.name);
  const [unchecked, sour] = [
    named((string) => string.passes === null),
    named((string) => string.sour_service?.passes === false),
  ];
  const point =
    cell && result.strings.find((/** @type {Json} */ checked) => checked.name === cell.string).governing[cell.mode];
  const stuck = named((string) => listOf(string.load_cases).some((loadCase) => loadCase.locks_up));
  const leaking = named((string) => listOf(string.load_cases).some((loadCase) => loadCase.opens_disc));
  return [
    leaking.length && `A load would open the burst disc in ${leaking.join(", ")}.`,
    stuck.length && `${stuck.join(", ")} would lock up, and cannot be run to depth.`,
    sour.length && `The steel of ${sour.join(", ")} does not suit sour service.`,
    point
      ? `${cell.string}, ${cell.mode}: ${safetyFactor(point)} against ${designFactor(point.design_factor)}.`
      : "No mode is loaded.",
    unchecked.length && `Not checked: ${unchecked.join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Why there is no verdict, with the way to each cause. */
function NoVerdict() {
  const { doc } = useSheet();
  const { state, faults, failure } = useStore(check);
  const lacks = lacking(doc);
  if (state === "pending") return html`<${Banner} word="Checking" />`;
  if (state === "incomplete" && lacks) {
    const [screen, action, text] = NEXT[lacks];
    return html`<${Banner} word="No verdict">${text}<//><p><${Button} action=${() => go(screen)}>${action}<//></p>`;
  }
  return html`<${Banner} word="No verdict">${failure || `${counted(faults.length, "input")} to mend.`}<//>
    ${failure && state === "refused" && html`<p><${Button} action=${checkAgain}>Try again<//></p>`}
    <ul class="faults">${faults.map(
      (fault) =>
        html`<li><button type="button" class="flaw" onClick=${() => reveal(pathOf(fault.pointer))}>${faultInWords(doc, fault)}</button></li>`,
    )}</ul>`;
}

function RiskLine() {
  const { doc } = useSheet();
  const risk = riskOf(doc);
  if (risk?.running)
    return html`<${Progress} label="Working out Pf" share=${risk.progress} cancel=${() => cancelRisk(doc)} />`;
  const again = html`<${Button} id="add-pf" action=${() => startRisk(doc)}>${risk ? "Update Pf" : "Add Pf"}<//>`;
  if (!risk)
    return html`<div class="bar">${again}<span class="soft">The probability of failure under each factor</span></div>`;
  if (risk.error)
    return html`<div class="bar">${again}<span class="FAIL">No ${risk.stale ? "new " : ""}Pf. ${capital(errorInWords(doc, risk.error))}</span></div>`;
  if (!risk.isWhole) return html`<div class="bar">${again}<strong class="outdated">${whyNotWhole(risk)}</strong></div>`;
  const whole = risk.string.whole_well;
  const target = whole?.target_pf
    ? html`, <b class=${verdictWord(whole.meets_target)}>${{ PASS: "meets", FAIL: "misses" }[verdictWord(whole.meets_target)] ?? "undecided at"} its target</b>`
    : "";
  const certain = new Set(risk.joint.limit_states.flatMap((/** @type {Json} */ found) => found.certain_loads ?? []));
  return html`<p class="whole-well">Pf of the well in a year: <b>${whole ? estimate(whole) : "not found"}</b>${target}.${" "}
    <a href="#/risk">${certain.size ? `${counted(certain.size, "load input")} taken as certain` : "Details"}</a></p>`;
}

/** @param {{result: Json, cell: import("./matrix.js").Cell}} props */
function Point({ result, cell }) {
  const { doc } = useSheet();
  const string = result.strings.find((/** @type {Json} */ checked) => checked.name === cell.string);
  const point = string.governing[cell.mode];
  const unit = (/** @type {string} */ kind) => unitLabel(result.units[kind]);
  const position = stringsOf(doc).findIndex((other) => other?.name === string.name);
  const limit = point.limited_by === "body" ? "" : ` (connection: ${words(point.limit)})`;
  const showCase = () => {
    reveal(["well", "strings", position, "load_cases"]);
    view.set({ loadCase: point.load_case });
  };
  return html`<p class="point" id="point">
      <button type="button" class="link" onClick=${showCase}>${point.load_case}</button> at ${rounded(point.md)} ${unit("depth")}:${" "}
      ${rounded(point.strength)}${limit} ÷ ${rounded(point.load)} ${unit(MODES[cell.mode][0])} = <b class=${verdictWord(point.passes)}>${safetyFactor(point)}</b>,
      needs ${designFactor(point.design_factor)}.${" "}
      <button type="button" class="link" onClick=${() => reveal(["well", "strings", position, "sections", point.section])}>${string.sections[point.section].pipe}</button>
      ${point.annuli?.length > 0 && html`<span class="annuli">With ${annuliInWords(point.annuli, result.units.pressure)}.</span>`}
    </p>
    <${Plot} label="${string.name}: ${cell.mode} by depth" figure=${governingFigure(result, string, cell.mode)} />`;
}

export function Verdict() {
  const { doc } = useSheet();
  const [{ state, result }, { cell: picked }] = [useStore(check), useStore(view)];
  useStore(studies);
  useStore(jsonEdits);
  if (!result) return html`<${NoVerdict} />`;
  const governing = governingCell(result);
  const stringOf = (/** @type {string} */ name) =>
    result.strings.find((/** @type {Json} */ checked) => checked.name === name);
  const cell = picked && stringOf(picked.string)?.governing[picked.mode] ? picked : governing;
  const choose = (/** @type {import("./matrix.js").Cell} */ next) => {
    const { section, load_case: loadCase } = stringOf(next.string).governing[next.mode];
    const string = stringsOf(doc).findIndex((other) => other?.name === next.string);
    view.set({ cell: next, string, section, loadCase });
  };
  const warnings = diagnosticsOf(result);
  const critical = warnings.filter(isCritical).length;
  return html`${state === "judged" ? html`<${Banner} word=${verdictWord(result.passes)}>${headline(result, governing)}<//>` : html`<${Banner} word="Checking" />`}
    ${pendingJson() && html`<p class="outdated">This is without the changes <a href="#/json">in the JSON</a>, which could not be applied.</p>`}
    <div class="answer" aria-busy=${state !== "judged"}>
      <${Matrix} result=${result} risk=${riskOf(doc)} chosen=${cell} choose=${choose} />
      <${RiskLine} />
      ${cell && html`<${Point} result=${result} cell=${cell} />`}
      ${
        warnings.length > 0 &&
        html`<details class="warnings"><summary><b>${counted(warnings.length, "warning")}${critical > 0 && `; ${critical} could change the verdict`}</b> ${inWords(doc, warnings[0].text)}</summary>
          <div tabindex="0" role="group" aria-label="Warnings"><${Diagnostics} items=${warnings} doc=${doc} /></div></details>`
      }
    </div>`;
}
