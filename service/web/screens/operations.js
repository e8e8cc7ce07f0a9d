// Production, injection and shut-in, and the temperatures that they give the strings.

import { Value } from "../controls/form.js";
import { useSheet } from "../controls/sheet.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { useStore } from "../core/store.js";
import { check } from "../model/check.js";
import { stringsOf } from "../model/requests.js";
import { operationFigure } from "../plots/loads.js";
import { Plot } from "../plots/plot.js";

/** For each string, the first load case that has this operation's temperatures. @param {string} operation @param {Json} doc @param {Json} result */
function casesIn(operation, doc, result) {
  return listOf(result.strings).flatMap(({ name, load_cases: checked }) => {
    const expanded = listOf(listOf(result.templates).find((template) => template.string === name)?.cases);
    const own = listOf(stringsOf(doc).find((other) => other?.name === name)?.load_cases);
    const written = [...expanded.map((loadCase) => loadCase.load_case), ...own];
    const first = written.find((loadCase) => loadCase?.temperature?.operation === operation);
    const found = first && listOf(checked).find((loadCase) => loadCase.name === first.name);
    return found ? [{ string: name, profile: found.profile }] : [];
  });
}

export function Operations() {
  const { doc } = useSheet();
  const { state, result } = useStore(check);
  const names = listOf(doc.well.operations).map((operation) => operation?.name);

  /** @param {string} name */
  function temperatures(name) {
    const cases = casesIn(name, doc, result);
    return html`<div key=${name}><h2>Temperatures in ${name}</h2>${
      cases.length
        ? html`<${Plot} class="window" label="Temperatures in ${name}" figure=${operationFigure(result, cases)} />`
        : html`<p class="empty">No load case takes its temperature from it.</p>`
    }</div>`;
  }

  return html`<p class="soft">Production, injection and shut-in. Templates make load cases of each. For a case of your own, add the input
      “temperature”, and choose the form “from an operation”.</p>
    <${Value} schema=${reference.schemas.Well.properties.operations} path=${["well", "operations"]} label="Operations" offer=${["wellhead_pressure"]} required />
    ${result && html`<div aria-busy=${state === "pending"}>${names.map(temperatures)}</div>`}`;
}
