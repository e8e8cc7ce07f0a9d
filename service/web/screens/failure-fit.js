// A Weibull fit of a file of failure records.

import { useState } from "preact/hooks";
import { DropZone, FileButton, Remarks, Table } from "../controls/parts.js";
import { ask } from "../core/api.js";
import { html } from "../core/html.js";
import { unitsOf } from "../core/units.js";
import { beginImport } from "../imports/dialog.js";
import { Figures } from "./served.js";

const PARAMETERS = { shape: "Shape", scale: "Scale (months)", mttf: "Mean time to failure (months)" };

export function FailureFit() {
  const [fit, setFit] = useState(/** @type {Json} */ (null));
  const read = (/** @type {File[]} */ [file]) => {
    const use = async (/** @type {Json} */ { failures, censored }) => {
      const json = { failures, censored };
      const [found, { items: figures }] = await Promise.all(
        ["fit", "fit/figures"].map((part) => ask(`v1/lifetimes/${part}`, { json })),
      );
      setFit({ name: file.name, ...found, figures });
    };
    beginImport({ kinds: ["failures"], file, target: { doc: {}, units: unitsOf({}) }, use });
  };
  const rows =
    fit?.weibull &&
    Object.entries(PARAMETERS).map(([name, text]) => [
      text,
      fit.weibull[name],
      ...(fit.weibull[`${name}_interval`] ?? [null, null]),
    ]);
  const poor = fit?.weibull?.poor_fit ? ["A Weibull distribution fits these records poorly."] : [];
  return html`<div class="narrow-page"><h2>Field records</h2>
    <${DropZone} class="drop" read=${read}><span>Drop ages at failure here for a Weibull fit, or</span><${FileButton} label="Failure records file" read=${read}>choose a file…<//><//>
    ${rows && html`<${Table} title="Fit of ${fit.name}" columns=${["Parameter", "Estimate", "95 % from", "To"]} rows=${rows} />`}
    ${fit && html`<${Remarks} texts=${[...poor, ...(fit.warnings ?? [])]} /><${Figures} figures=${fit.figures} />`}</div>`;
}
