// An answer's warnings, with those first that could change its verdict.

import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { inWords } from "../core/places.js";
import { Remarks } from "./parts.js";

/** Those of these answers, each once, and the critical first. A result from before codes has only text.
 * @param {Json[]} answers @returns {Json[]} */
export function diagnosticsOf(...answers) {
  const all = answers.flatMap(
    (answer) => answer?.diagnostics ?? listOf(answer?.warnings).map((text) => ({ severity: "warning", text })),
  );
  const own = [...new Map(all.map((diagnostic) => [diagnostic.text, diagnostic])).values()];
  return ["critical", "warning"].flatMap((severity) => own.filter((diagnostic) => diagnostic.severity === severity));
}

/** @param {Json} diagnostic */
export const isCritical = ({ severity }) => severity === "critical";

/** @param {{items: Json[], doc?: Json}} props `doc` has the places that they name. */
export function Diagnostics({ items, doc }) {
  const textsOf = (/** @type {boolean} */ critical) =>
    items.filter((item) => isCritical(item) === critical).map(({ text }) => inWords(doc, text));
  const [critical, others] = [textsOf(true), textsOf(false)];
  return html`${critical.length > 0 && html`<div class="critical" role="group" aria-label="Could change the verdict"><b>Could change the verdict</b><${Remarks} texts=${critical} /></div>`}
    <${Remarks} texts=${others} />`;
}
