// Named variables, their correlations, and every other input that is a distribution.

import { Shape, SYNTAX } from "../controls/distribution.js";
import { Field } from "../controls/field.js";
import { Value } from "../controls/form.js";
import { Button, rich, Table } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { shapeOf } from "../core/distributions.js";
import { capital, unitLabel } from "../core/format.js";
import { html } from "../core/html.js";
import { at, isObject, listOf, nodesOf, pointerOf, put } from "../core/paths.js";
import { placeOf } from "../core/places.js";
import { quantity, TEXT } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { kindOf } from "../model/describing.js";
import { reveal } from "../model/view.js";

/** A variable's bare numbers are in the unit of the fields that use it. @param {{name: string, uses: Path[]}} props */
function Variable({ name, uses }) {
  const { doc, edit } = useSheet();
  const path = ["variables", name];
  const kinds = [...new Set(uses.map((use) => kindOf(doc, use)))];
  const remove = () => edit((old) => put(old, Object.keys(old.variables).length > 1 ? path : ["variables"], undefined));
  const keepsItsPlace = (/** @type {Json} */ old, /** @type {Json} */ value) => put(old, path, value ?? null);
  return html`<div class="variable">
    ${kinds.length === 1 && kinds[0] ? html`<${Field} label=${name} path=${path} kind=${kinds[0]} write=${keepsItsPlace} />` : html`<div><b>${name}</b> <code>${TEXT.show(at(doc, path))}</code></div>`}
    <span class="soft">${uses.length ? uses.map((use) => placeOf(doc, pointerOf(use))).join("; ") : html`Not used. <${Button} class="link" action=${remove}>Remove ${name}<//>`}</span></div>`;
}

export function Variables() {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const nodes = [...nodesOf(doc)];
  const names = Object.keys(isObject(doc.variables) ? doc.variables : {});
  const usesOf = (/** @type {string} */ name) => nodes.filter(([node]) => node.ref === name).map(([, path]) => path);
  const rows = nodes
    .filter(([node, path]) => node.distribution && path[0] !== "variables" && !path.includes("statistics"))
    .map(([node, path]) => {
      const [kind, place] = [kindOf(doc, path), capital(placeOf(doc, pointerOf(path)))];
      const text = kind ? `${quantity(kind, sheet).show(node)} ${unitLabel(units.name(kind))}` : TEXT.show(node);
      return [
        rich(html`<${Button} class="link" action=${() => reveal(path)}>${place}<//>`, place),
        text,
        rich(html`<${Shape} path=${kind && shapeOf(node, kind, sheet)?.path} />`, node.distribution),
      ];
    });
  return html`<p class="soft">Any cell takes a distribution. ${SYNTAX} To make a variable, open a cell’s distribution and give it a name.</p>
    <h2>Named variables</h2>${names.length ? names.map((name) => html`<${Variable} key=${name} name=${name} uses=${usesOf(name)} />`) : html`<p class="soft">None.</p>`}
    ${rows.length > 0 && html`<${Table} title="Other distributions" columns=${["Input", "Distribution", "Shape"]} rows=${rows} />`}
    ${(names.length + rows.length > 1 || listOf(doc.correlations).length > 0) && html`<${Value} label="Correlations" path=${["correlations"]} schema=${reference.schemas.CheckRequest.properties.correlations} />`}`;
}
