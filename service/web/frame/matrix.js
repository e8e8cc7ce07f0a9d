// Safety factors by string and mode, with the probabilities of failure under each.

import { useLayoutEffect, useRef } from "preact/hooks";
import { capital, designFactor, estimate, NO_VALUE, safetyFactor, verdictWord } from "../core/format.js";
import { classes, html } from "../core/html.js";
import { governingPoint, mostUsed } from "../model/check.js";
import { isRemote, worstOf } from "../model/risk.js";
import { MODES } from "../plots/loads.js";

/** @typedef {{string: string, mode: string}} Cell */

/** The point furthest past its design factor, or else the nearest to it. @param {Json} result @returns {Cell | undefined} */
export function governingCell(result) {
  return mostUsed(
    result.strings.flatMap((/** @type {Json} */ { name, governing }) => {
      const point = governingPoint(governing);
      return point ? [{ ...point, string: name }] : [];
    }),
  );
}

/** @param {{scope: string, found: Json, stale: boolean}} props */
function Chance({ scope, found, stale }) {
  const isUndecided = found && (found.pf === null || (found.target_pf !== null && found.meets_target === null));
  const sign = found?.meets_target === false ? " ✕" : isUndecided ? " ?" : "";
  const about =
    found &&
    `${found.limit_state.load_case}: Pf for ${found.pf_for?.text ?? `the ${scope}`}${stale ? ", before the last change" : ""}`;
  return html`<small class=${classes({ chance: true, over: found?.meets_target === false, remote: found && isRemote(found), stale })} title=${about}>${
    found ? estimate(found) + sign : NO_VALUE
  }</small>`;
}

/** @type {Record<string, string>} */
const PERIODS = { load: "for one load that does come", year: "for a year, where its load case has a probability" };

/** @param {Json} risk */
function periodsOf(risk) {
  const states = [risk.joint, risk.string].flatMap((result) => result?.limit_states ?? []);
  const periods = new Set(
    states.map((state) => state.pf_for?.period ?? (state.load_probability < 1 ? "year" : "load")),
  );
  return Object.keys(PERIODS)
    .filter((period) => periods.has(period))
    .map((period) => PERIODS[period])
    .join(", or ");
}

/** @param {{result: Json, risk: ReturnType<typeof import("../model/risk.js").riskOf>, chosen?: Cell, choose(cell: Cell): void}} props */
export function Matrix({ result, risk, chosen, choose }) {
  const host = useRef(/** @type {HTMLElement | null} */ (null));
  const modes = Object.keys(MODES).filter((mode) =>
    result.strings.some((/** @type {Json} */ string) => mode in string.governing),
  );
  const scopes = /** @type {const} */ (["joint", "string"]).filter((scope) => risk?.[scope]);
  const needed = (/** @type {string} */ mode) => designFactor(result.design_factors[mode] ?? 1);
  useLayoutEffect(() => {
    host.current?.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
  }, [chosen?.string, chosen?.mode, scopes.length]);

  /** @param {Json} string @param {string} mode */
  function cell(string, mode) {
    const point = string.governing[mode];
    const chances = scopes.map(
      (scope) =>
        html`<${Chance} scope=${scope} found=${worstOf(risk?.[scope], string.name, mode)} stale=${risk?.stale} />`,
    );
    if (!point) return html`<td><span class="unloaded" title="Not loaded"><b>${NO_VALUE}</b>${chances}</span></td>`;
    const needs = `needs ${designFactor(point.design_factor)}`;
    const isOwn = designFactor(point.design_factor) !== needed(mode);
    return html`<td><button type="button" class=${verdictWord(point.passes)} data-factor=${point.safety_factor}
      aria-pressed=${chosen?.string === string.name && chosen?.mode === mode} onClick=${() => choose({ string: string.name, mode })}
      title="${point.load_case}: ${needs}"><span class="unseen">${string.name}, ${mode}, ${point.passes ? "passes" : "fails"}: </span>
      <b>${safetyFactor(point)}${!point.passes && " ✕"}</b>${chances}${isOwn && html`<small>${needs}</small>`}</button></td>`;
  }

  /** @param {Json} string */
  const row = (string) => html`<tr key=${string.name}>
    <th scope="row" title=${string.name}><b>${string.name}</b>${scopes.map((scope) => html`<small class="chance">Pf, ${scope}</small>`)}</th>
    ${string.passes === null ? html`<td class="unchecked" colspan=${modes.length}>no load cases, so not checked</td>` : modes.map((mode) => cell(string, mode))}
  </tr>`;
  return html`<div class="matrix" ref=${host}><table aria-label="Safety factors">
    <thead><tr><th scope="col">Safety factor<small>design factor</small></th>
      ${modes.map((mode) => html`<th scope="col">${mode === "connection" ? "Conn." : capital(mode)}<small>${needed(mode)}</small></th>`)}</tr></thead>
    <tbody>${result.strings.map(row)}</tbody></table></div>
    ${scopes.length > 0 && html`<p class="basis">Each Pf is ${periodsOf(risk)}.</p>`}`;
}
