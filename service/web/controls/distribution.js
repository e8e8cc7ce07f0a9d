// The dialog in which a value becomes a distribution, or a named variable.

import { useState } from "preact/hooks";
import { DIFFERENCES, FAMILIES, nominal, shapeOf, WITH_UNIT } from "../core/distributions.js";
import { asInput, capital, tidy, titled, unitLabel, words } from "../core/format.js";
import { html } from "../core/html.js";
import { at, isObject, put } from "../core/paths.js";
import { placeOf } from "../core/places.js";
import { NUMBER, plainNumber, quantity } from "../core/quantities.js";
import { Entry } from "./entry.js";
import { Menu } from "./menu.js";
import { Button, Dialog, Failure } from "./parts.js";
import { useSheet } from "./sheet.js";

/** @type {Record<string, string[]>} */
const OPTIONAL = { normal: ["min", "max"], lognormal: ["min", "max"], weibull: ["location"] };
/** @type {Record<string, string>} */
const NAMES = { std: "standard deviation", cov: "coefficient of variation", nominal: "nominal, for the check" };
export const SYNTAX =
  "Type 1.2 ± 0.05 for a normal, 1 .. 3 for a uniform, 1 .. 2 .. 4 for a triangular, or =name for a variable.";

/** @param {{path?: string}} props */
export const Shape = ({ path }) =>
  html`<svg class="shape" viewBox="0 0 100 30" preserveAspectRatio="none" aria-hidden="true"><path d=${path} /></svg>`;

/** Of this family, with the same centre. Its spread is the user's to give. @param {string} family @param {Json} centre @param {Json} stated */
function begun(family, centre, stated) {
  if (family === "one value") return centre;
  const middle = FAMILIES[family].find((name) => name === "mean" || name === "mode");
  // The check goes on reading the same number, whatever the mean comes to be.
  const kept = stated ?? (middle === "mean" ? undefined : centre);
  return put(put({ distribution: family }, [middle ?? "nominal"], centre), ["nominal"], kept);
}

/** @param {{path: Path, pointer: string, kind: string, close(): void}} props */
export function DistributionDialog({ path: own, pointer, kind, close }) {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const inner = at(doc, [...own, "tvd"]) === undefined ? own : [...own, "tvd"];
  const shared = at(doc, [...inner, "ref"]);
  const path = shared === undefined ? inner : ["variables", `${shared}`];
  const [value, setValue] = useState(at(doc, path));
  const [name, setName] = useState("");
  const family = Object.hasOwn(FAMILIES, value?.distribution ?? "") ? value.distribution : "one value";
  const codec = quantity(kind, sheet, { certain: true });
  const centre = nominal(value, kind, sheet);
  const shape = shapeOf(value, kind, sheet);

  /** @param {string} field */
  function parameter(field) {
    const measured = WITH_UNIT.includes(field);
    const number = units.value(kind, value[field], DIFFERENCES.includes(field));
    const text = measured && !Number.isNaN(number) ? `${tidy(number)}` : NUMBER.text(value[field]);
    const label = titled(capital(NAMES[field] ?? words(field)), measured ? units.name(kind) : "");
    const read = (/** @type {string} */ typed) => (measured ? units.read(kind, typed) : plainNumber(typed));
    const commit = (/** @type {string} */ typed) =>
      setValue((/** @type {Json} */ old) => put(old, [field], typed ? read(typed) : undefined));
    return html`<label key=${field} class="field"><span class="caption">${label}</span><${Entry} ...${{ label, text, commit }} /></label>`;
  }

  const isTaken = Boolean(name) && at(doc, ["variables", name]) !== undefined;
  function use() {
    sheet.edit((old) =>
      name ? put(put(old, ["variables", name], value), path, { ref: name }) : put(old, path, value),
    );
    close();
  }

  const choose = (/** @type {string} */ chosen) =>
    setValue(begun(chosen, Number.isNaN(centre) ? undefined : units.hold(kind, centre), value?.nominal));
  const present = isObject(value) ? Object.keys(value).filter((field) => field !== "distribution") : [];
  const fields =
    family === "one value"
      ? []
      : [...new Set([...FAMILIES[family], ...(OPTIONAL[family] ?? []), "nominal", ...present])];
  const label = titled("Value", units.name(kind));
  return html`<${Dialog} title=${capital(placeOf(doc, pointer))} close=${close}>
    ${shared !== undefined && html`<p>This is the variable “${shared}”. A change here holds wherever it is used.</p>`}
    <div class="fields">
      <div class="field"><span class="caption">Distribution</span><${Menu} label="Distribution" value=${family} choose=${choose}
        choices=${["one value", ...Object.keys(FAMILIES)].map((value) => ({ value: value }))} /></div>
      ${
        fields.length
          ? fields.map(parameter)
          : html`<label class="field"><span class="caption">${label}</span><${Entry} label=${label} text=${codec.text(value)}
            commit=${(/** @type {string} */ text) => setValue(codec.read(text))} /></label>`
      }
      ${
        path[0] !== "variables" &&
        "well" in doc &&
        html`<label class="field"><span class="caption">Name, to share its draw</span>
          <${Entry} label="Name, to share its draw" text=${name} commit=${setName} /></label>`
      }
    </div>
    <figure class="density"><${Shape} path=${shape?.path} /><figcaption>
      <span>${shape && asInput(shape.low)}</span>
      <span>${!Number.isNaN(centre) && `The check reads ${asInput(centre)} ${unitLabel(units.name(kind))}`}</span>
      <span>${shape && asInput(shape.high)}</span></figcaption></figure>
    <p class="soft">In any cell: ${SYNTAX.replace("Type", "type")}</p>
    <${Failure} text=${isTaken ? `There is a variable “${name}” already. Type =${name} in the cell to use it.` : ""} />
    <div class="bar end"><${Button} action=${close}>Cancel<//>
      <${Button} class="primary" action=${use} disabled=${isTaken || value == null}>Use<//></div>
  <//>`;
}
