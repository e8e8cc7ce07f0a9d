// Risk and cost: the probabilities behind the matrix, the search for cheaper pipe, and other jobs.

import { Diagnostics, diagnosticsOf } from "../controls/diagnostics.js";
import { Fields } from "../controls/form.js";
import { Button, Failure, Progress, rich, Table, Tabs } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { capital, estimate, interval, probability, verdictWord } from "../core/format.js";
import { html } from "../core/html.js";
import { at, listOf, pathOf, pointerOf } from "../core/paths.js";
import { errorInWords, placeOf } from "../core/places.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { TakesFiles } from "../imports/dialog.js";
import { cancelRisk, isRemote, RISK_SETTINGS, riskOf, startRisk, whyNotWhole } from "../model/risk.js";
import { studies } from "../model/studies.js";
import { Cheaper } from "./cheaper.js";
import { OtherJobs, withJobFaults } from "./other-jobs.js";
import { Variables } from "./variables.js";

const TABS = {
  probability: "Probability of failure",
  cheaper: "Find cheaper",
  variables: "Variables",
  jobs: "Other jobs",
};
const LIKELIEST = 12;

/** @param {{title: string, shares: Json[]}} props */
function Shares({ title, shares }) {
  const rows = shares.map(({ string, load_case: loadCase, share }) => [
    [string, loadCase].filter(Boolean).join(", "),
    rich(
      html`<span class="share"><meter value=${share} aria-label="Share" />${share < 0.001 ? "<0.1" : (100 * share).toFixed(1)} %</span>`,
      share,
    ),
  ]);
  return rows.length > 0 && html`<${Table} title=${title} columns=${["Where", "Share"]} rows=${rows} />`;
}

/** By string and load case, the inputs that were not sampled. @param {{states: Json[]}} props */
function Certain({ states }) {
  const { doc } = useSheet();
  /** @type {Map<string, Set<string>>} */
  const groups = new Map();
  for (const pointer of new Set(states.flatMap((found) => listOf(found.certain_loads)))) {
    const path = pathOf(pointer);
    const depth = path[3] === "load_cases" ? 5 : path[3] === "template" ? 6 : path[1] === "strings" ? 3 : 1;
    const [outer, inner] = [path.slice(0, depth), path.slice(depth)];
    const group = placeOf(doc, pointerOf(outer)) || "the well";
    const field = placeOf(at(doc, outer), `/${inner.filter((key) => typeof key === "string").join("/")}`);
    groups.set(group, (groups.get(group) ?? new Set()).add(field.replaceAll(", ", " ")));
  }
  const rows = [...groups].map(([group, fields]) => [capital(group), [...fields].join(", ")]);
  return (
    rows.length > 0 &&
    html`<${Table} title="Loads that are taken as certain" columns=${["Of", "Inputs that have no distribution"]} rows=${rows} />`
  );
}

/** @param {{risk: NonNullable<ReturnType<typeof riskOf>>}} props */
function Findings({ risk: { joint, string, ids } }) {
  const { doc } = useSheet();
  const whole = string.whole_well;
  const keyOf = (/** @type {Json} */ { limit_state: state }) =>
    JSON.stringify([state.string, state.load_case, state.mode]);
  const ofJoint = new Map(joint.limit_states.map((/** @type {Json} */ found) => [keyOf(found), found]));
  const chance = (/** @type {Json} */ found) => found && rich(estimate(found), found.pf, true);
  const hasTargets = string.limit_states.some((/** @type {Json} */ found) => found.target_pf !== null);
  const hasLeaks = listOf(string.limit_states).some((state) => state.thread_leak);
  const listed = string.limit_states.filter(
    (/** @type {Json} */ found, /** @type {number} */ k) =>
      k === 0 ||
      (k < LIKELIEST && !isRemote(found)) ||
      found.meets_target === false ||
      found.pf === null ||
      (found.thread_leak && !isRemote(found.thread_leak)),
  );
  const rows = listed.map((/** @type {Json} */ found) => [
    ...[found.limit_state.string, found.limit_state.load_case, found.limit_state.mode],
    ...[chance(ofJoint.get(keyOf(found))), chance(found), interval(found.interval)],
    found.pf_for?.period === "year" ? "a year" : "one load",
    ...(hasLeaks ? [chance(found.thread_leak)] : []),
    ...(hasTargets
      ? [
          rich(probability(found.target_pf), found.target_pf, true),
          found.target_pf === null ? null : verdictWord(found.meets_target),
        ]
      : []),
  ]);
  // The table has the string's figure beside the joint's.
  const warnings = diagnosticsOf(string, whole, joint).filter(({ code }) => code !== "one_joint");
  return html`${
    whole &&
    html`<p id="whole-well" class="verdict ${whole.target_pf === null ? "" : verdictWord(whole.meets_target)}">
        ${whole.target_pf !== null && html`<strong>${verdictWord(whole.meets_target)}</strong>`}
        <span>The chance that any joint of the well fails in a year is <b>${estimate(whole)}</b> (95 %: ${interval(whole.interval)})${
          whole.target_pf === null ? "" : `, against a target of ${probability(whole.target_pf)}`
        }.</span></p>
      <div class="beside"><${Shares} title="By string" shares=${whole.by_string} /><${Shares} title="By load case" shares=${whole.by_load_case.slice(0, 8)} /></div>`
  }
    <${Diagnostics} items=${warnings} doc=${doc} />
    <${Table} title="Likeliest failures" rows=${rows}
      columns=${["String", "Load case", "Mode", "Worst joint", "String’s Pf", "Its 95 % interval", "For", ...(hasLeaks ? ["Thread leak, apart"] : []), ...(hasTargets ? ["Target", "Verdict"] : [])]}>
      <a href="#/jobs/${ids[1]}">All ${string.limit_states.length}, with their variables</a><//>
    <${Certain} states=${joint.limit_states} />`;
}

function Probability() {
  const sheet = useSheet();
  const { doc } = sheet;
  useStore(studies);
  const risk = riskOf(doc);
  const error = risk?.error;
  return html`<div class="in-line"><${SheetContext.Provider} value=${withJobFaults(sheet, "reliability", error)}>
        <${Fields} label="the sampling" schema=${named("ReliabilityRequest")} path=${["settings", "reliability"]} offer=${["target_pf"]} placeholders=${{ target_pf: "none" }}
          only=${RISK_SETTINGS} /><//>
      <${Fields} schema=${named("Well")} path=${["well"]} only=${["load_uncertainty"]} offer=${["load_uncertainty"]} placeholders=${{ load_uncertainty: "only as typed" }} /></div>
    <div class="bar">${
      risk?.running
        ? html`<${Progress} label="Sampling" share=${risk.progress} cancel=${() => cancelRisk(doc)} />`
        : html`<${Button} class="primary" action=${() => startRisk(doc)} disabled=${risk?.isWhole}>Work out Pf<//>
          <span class="soft">Pipe and strength models scatter by their statistics. A load is certain unless it has a distribution.</span>`
    }</div>
    <${Failure} text=${error && errorInWords(doc, error)} />
    ${risk?.isWhole && html`<${Findings} risk=${risk} />`}
    ${
      risk?.ids.some(Boolean) &&
      !risk.isWhole &&
      !risk.running &&
      html`<p class="outdated">${whyNotWhole(risk)} <a href="#/jobs/${risk.ids.findLast(Boolean)}">The last job</a> keeps its own.</p>`
    }`;
}

/** @param {{parts: string[]}} props */
export function Risk({ parts: [asked, kind] }) {
  const tab = Object.hasOwn(TABS, asked ?? "") ? asked : "probability";
  const part = { cheaper: Cheaper, variables: Variables, jobs: OtherJobs }[tab] ?? Probability;
  return html`<${TakesFiles} kinds=${["pipes"]}><div class="title"><h1>Risk and cost</h1><${Tabs} label="Parts of Risk and cost" base="risk" tabs=${TABS} current=${tab} /></div>
    <${part} kind=${kind} /><//>`;
}
