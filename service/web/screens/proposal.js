// What a search for cheaper pipe proposes, beside the present string, and applying it.

import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Button, Remarks, rich, Table } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import {
  counted,
  designFactor,
  estimate,
  NO_VALUE,
  probability,
  rounded,
  safetyFactor,
  titled,
  verdictWord,
  words,
} from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { listOf } from "../core/paths.js";
import { useStore } from "../core/store.js";
import { inputsLost, markApplied, withSelection } from "../model/cheaper.js";
import { check, governingPoint } from "../model/check.js";
import { draft } from "../model/draft.js";
import { stringsOf } from "../model/requests.js";

/** @param {Json} point */
const demand = (point) =>
  point
    ? `${safetyFactor(point)} against ${designFactor(point.design_factor)}: ${point.mode}, ${point.load_case}`
    : NO_VALUE;

/** @param {Json} risk */
function chance(risk) {
  if (!risk) return NO_VALUE;
  const target = risk.target_pf ? ` against ${probability(risk.target_pf)}` : "";
  return `${estimate(risk)}${target}${risk.pf_for ? ` for ${risk.pf_for.text}` : ""}: ${risk.mode}, ${risk.load_case}`;
}

/** The design that meets the target alone, if it misses a design factor. @param {Json} result */
function byRiskAlone({ comparison }) {
  const design = comparison?.risk_based;
  return design?.working_stress?.passes === false ? design : undefined;
}

/** @param {{result: Json, position: number, present?: Json, id: string}} props `present` has the suggestions for the well as it is. */
export function Proposal({ result, position, present: suggestions, id }) {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const answer = useStore(check);
  const string = stringsOf(doc)[position];
  const checked = answer.state === "judged" ? answer.result : undefined;
  const present = checked?.strings[position];
  const worst = governingPoint(present?.governing);
  const [now, byRisk] = [suggestions?.strings[position], byRiskAlone(result)];
  const totals = { mass: now ? units.of("mass", now.mass, suggestions) : Number.NaN, cost: now?.cost ?? Number.NaN };
  const designs = [result.feasible ? result : result.nearest_miss, ...(byRisk ? [byRisk] : [])];
  const massOf = (/** @type {Json} */ design) => (design ? units.of("mass", design.mass, result) : Number.NaN);
  const change = result.objective === "cost" ? result.cost / totals.cost - 1 : massOf(result) / totals.mass - 1;
  /** @param {Json} sections @param {Json} source */
  const listed = (sections, source) => {
    const lines = listOf(sections).map(
      (section) =>
        `${section.description ?? section.pipe}, to ${rounded(units.of("depth", section.bottom, source))} ${units.name("depth")}`,
    );
    return rich(
      lines.map((text) => html`<div>${text}</div>`),
      lines.join("; "),
    );
  };
  const rows = [
    ["Pipe", listed(present?.sections, checked), ...designs.map((design) => listed(design?.sections, result))],
    [titled("Mass", units.name("mass")), rounded(totals.mass), ...designs.map((design) => rounded(massOf(design)))],
    ...(result.objective === "cost"
      ? [["Cost", rounded(totals.cost), ...designs.map((design) => rounded(design?.cost))]]
      : []),
    ["Governing factor", demand(worst), ...designs.map((design) => demand(design?.working_stress))],
    ...(designs.some((design) => design?.risk)
      ? [["Governing Pf", NO_VALUE, ...designs.map((design) => chance(design?.risk))]]
      : []),
    ...(designs.some((design) => design?.risk?.whole_string)
      ? [["Pf of the whole string", NO_VALUE, ...designs.map((design) => chance(design?.risk?.whole_string))]]
      : []),
    [
      "Verdict",
      verdictWord(present?.passes, NO_VALUE),
      verdictWord(result.feasible),
      ...(byRisk ? ["Meets the target, but not the factors"] : []),
    ],
  ];
  const [less, more] = result.objective === "cost" ? ["cheaper", "dearer"] : ["lighter", "heavier"];
  const compared =
    Math.abs(change) < 5e-4
      ? `no ${less} than`
      : `${(100 * Math.abs(change)).toFixed(1)} % ${change < 0 ? less : more} than`;
  const saving = result.objective === "cost" && change < 0 ? `, and saves ${rounded(totals.cost - result.cost)}` : "";
  const offered = [...(result.feasible ? [result] : []), ...(byRisk ? [byRisk] : [])];
  const lost = [...new Set(offered.flatMap((design) => inputsLost(string, design)))];
  // A candidate can be ruled out although it meets every factor.
  const causes = result.feasible
    ? []
    : listOf(result.candidates).map((candidate) => candidate.rejected_by?.split("; ")[0]);
  const remarks = [
    ...(new Set(causes).size === 1 && causes[0] ? [`Every candidate is ruled out: ${causes[0]}.`] : []),
    ...(lost.length
      ? [`The proposed pipe does not have the present one’s ${lost.map(words).join(", ")}. It was judged without them.`]
      : []),
    ...(result.objective === "cost" && now?.cost === null
      ? [
          "The present pipe has no price, so there is no saving to show. List it in the inventory, or give it the input “cost”.",
        ]
      : []),
  ];
  const apply = (/** @type {Json} */ design) => () => {
    sheet.edit((old) => withSelection(old, position, { ...result, sections: design.sections }));
    markApplied(id, draft.state.now?.doc, position);
    tell(`${string.name} now has the proposed pipe. Undo restores the former.`);
  };
  const outcome = result.feasible
    ? `${Number.isNaN(change) ? "This passes." : `This is ${compared} the present string${saving}.`} ${result.proven_optimal ? `Nothing ${less} passes.` : `A slightly ${less} one may exist.`}`
    : `None of ${counted(result.candidates.length, "candidate")} passes.`;
  return html`<${Table} title="Proposal for ${string.name}" columns=${["Item", "Present", result.feasible ? "Proposed" : "Nearest miss", ...(byRisk ? ["By risk alone"] : [])]} rows=${rows} />
    <${Diagnostics} items=${diagnosticsOf(result)} doc=${doc} /><${Remarks} texts=${remarks} />
    <div class="bar">${result.feasible && html`<${Button} class="primary" action=${apply(result)}>Apply<//>`}
      ${byRisk && html`<${Button} action=${apply(byRisk)}>Apply by risk alone<//>`}<span>${outcome}</span><span class="gap" /><a href="#/jobs/${id}">Every candidate</a></div>`;
}
