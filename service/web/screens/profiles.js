// The well's tables by depth: its survey, and its pore, fracture and temperature profiles.

import { useState } from "preact/hooks";
import { Fields, Value } from "../controls/form.js";
import { Grid } from "../controls/grid.js";
import { Menu } from "../controls/menu.js";
import { useSheet } from "../controls/sheet.js";
import { asInput, capital, rounded, titled, words } from "../core/format.js";
import { html } from "../core/html.js";
import { at, isObject, listOf, omit, put } from "../core/paths.js";
import { quantity } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { isQuantityObject, named } from "../core/schema.js";
import { ImportButton, importingPaste } from "../imports/dialog.js";
import { isVertical, pathOfWell } from "../model/geometry.js";
import { Plot } from "../plots/plot.js";
import { sectionFigure, windowFigure } from "../plots/site.js";

const MOST_STATIONS = 20_000;
export const PRESSURE_FILES = ["pressures", "leak-offs"];

/** A column for any field that these rows should not have, so that it can be seen and cleared. @param {Json[]} rows @param {string[]} known @param {Sheet} sheet */
function strays(rows, known, sheet) {
  const names = new Set(rows.flatMap((row) => Object.keys(omit(row, known))));
  return [...names].slice(0, 3).map((name) => ({ title: name, path: [name], codec: quantity("number", sheet) }));
}

export function Survey() {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const { stations } = pathOfWell(sheet);
  const rows = listOf(doc.well?.trajectory);
  /** @param {string} title @param {string} name @param {string} kind */
  const input = (title, name, kind) => ({
    title: titled(title, units.name(kind)),
    path: [name],
    codec: quantity(kind, sheet, { certain: true }),
  });
  /** @param {string} title @param {string} kind @param {(station: import("../model/geometry.js").Station) => string} text @returns {Column} */
  const derived = (title, kind, text) => ({
    title: titled(title, units.name(kind)),
    numeric: true,
    derived: (_, k) => (stations[k] ? text(stations[k]) : ""),
  });
  const columns = [
    ...[
      input("MD", "md", "depth"),
      { ...input("Inclination", "inclination", "angle"), grow: 1.25 },
      input("Azimuth", "azimuth", "angle"),
    ],
    derived("TVD", "depth", (station) => asInput(Number(station.tvd.toFixed(1)))),
    derived("Dogleg", "dogleg", (station) =>
      units.value("dogleg", `${station.dogleg / units.shown.depth.scale} rad/m`).toFixed(2),
    ),
    ...strays(rows, ["md", "inclination", "azimuth"], sheet),
  ];
  const end = stations.at(-1);
  return html`<div class="beside tall"><div>
      <${Grid} label="Survey" path=${["well", "trajectory"]} columns=${columns} height=${20} most=${MOST_STATIONS} importing=${importingPaste("survey")}>
        <${ImportButton} kinds=${["survey"]} /><//>
      <p class="soft">${
        end && stations.length === rows.length
          ? `${rounded(rows.length)} stations, to ${rounded(end.tvd)} ${units.name("depth")} TVD by minimum curvature.`
          : !rows.length &&
            "Without a survey the well is vertical. Type or paste MD, inclination and azimuth, or drop a file here."
      }</p></div>
    ${stations.length > 0 && html`<${Plot} label="Vertical section" figure=${sectionFigure(sheet)} />`}</div>`;
}

/**
 * Rows of a depth and a value. What the depths and values are can be changed for the whole table.
 * @param {{label: string, path: Path, kinds: string[], importing: ReturnType<typeof importingPaste>, height: number, children?: Children}} props
 */
function DepthTable({ label, path, kinds, importing, height, children }) {
  const sheet = useSheet();
  const rows = listOf(at(sheet.doc, path));
  const [preferred, setPreferred] = useState(true);
  const depths = rows.map((row) => row?.depth).filter((depth) => depth != null);
  const vertical = depths.length ? isVertical(depths[0]) : preferred;
  const columns = [
    {
      title: titled(vertical ? "TVD" : "MD", sheet.units.name("depth")),
      path: ["depth"],
      codec: quantity("depth", sheet, { vertical }),
    },
    ...kinds.map((kind) => ({
      title: titled(capital(kind), sheet.units.name(kind)),
      path: [kind],
      codec: quantity(kind, sheet),
    })),
    ...strays(rows, ["depth", ...kinds], sheet),
  ];
  const refer = (/** @type {string} */ choice) => {
    const restated = (/** @type {Json} */ depth) =>
      depth == null || isVertical(depth) === (choice === "tvd") ? depth : (depth.tvd ?? { tvd: depth });
    setPreferred(choice === "tvd");
    if (rows.length)
      sheet.edit((doc) =>
        put(
          doc,
          path,
          rows.map((row) => put(row, ["depth"], restated(row?.depth))),
        ),
      );
  };
  const references = [
    { value: "tvd", label: "by TVD", hint: "the numbers stay" },
    { value: "md", label: "by MD", hint: "the numbers stay" },
  ];
  return html`<div class="bar">${children}<${Menu} label="Depths of ${label}" value=${vertical ? "tvd" : "md"} choices=${references} choose=${refer} /></div>
    <${Grid} ...${{ label, path, columns, height, importing }} />`;
}

/** @param {{name: string}} props */
function Pressure({ name }) {
  const { doc, edit } = useSheet();
  const [path, label] = [["well", `${name}_pressure`], `${capital(name)} pressure`];
  const value = at(doc, path);
  const [preferred, setPreferred] = useState("density");
  const used = ["density", "pressure"].filter((kind) => listOf(value).some((row) => row?.[kind] != null));
  const kinds = used.length ? used : [preferred];
  const form = isObject(value) ? "column" : kinds.join(" and ");
  const choices = [
    { value: "density", label: "table of densities" },
    { value: "pressure", label: "table of pressures" },
    { value: "column", label: "one fluid column" },
  ];
  const reform = (/** @type {string} */ next) => {
    // A density is no pressure, so only the depths stay.
    const kept = listOf(value).map((row) => omit(row, [next === "density" ? "pressure" : "density"]));
    if (next !== "column") setPreferred(next);
    edit((old) =>
      put(old, path, next === "column" ? { type: "fluid_column", density: null } : kept.length ? kept : undefined),
    );
  };
  const menu = html`<${Menu} label="Form of ${label}" value=${form} choices=${choices} choose=${reform} />`;
  if (form !== "column")
    return html`<div><${DepthTable} ...${{ label, path, kinds }} importing=${importingPaste("pressures", { profile: name })} height=${7}>${menu}<//></div>`;
  return html`<div><div class="bar">${menu}</div><h2>${label}</h2><${Fields} schema=${named("FluidColumn")} path=${path} label=${label} /></div>`;
}

export function Pressures() {
  const sheet = useSheet();
  const isEmpty = !sheet.doc.well?.pore_pressure && !sheet.doc.well?.fracture_pressure;
  return html`<div class="beside tall"><div class="stack"><${Pressure} name="pore" /><${Pressure} name="fracture" /></div>
    <div class="stack"><div class="bar end"><${ImportButton} kinds=${PRESSURE_FILES} /></div>
      ${
        isEmpty
          ? html`<p class="empty">Paste a table with its headings into either grid, or drop a file here, and both are filled.</p>`
          : html`<${Plot} label="Pressure window" figure=${windowFigure(sheet)} />`
      }</div></div>`;
}

export function Temperature() {
  const { doc, edit } = useSheet();
  const [path, label] = [["well", "temperature"], "Undisturbed temperature"];
  const value = at(doc, path);
  const form = Array.isArray(value) ? "table" : isObject(value) && !isQuantityObject(value) ? "gradient" : "one value";
  const blanks = { gradient: { surface: null, gradient: null }, table: [], "one value": undefined };
  const reform = (/** @type {keyof typeof blanks} */ next) => edit((old) => put(old, path, blanks[next]));
  const menu = html`<${Menu} label="Form of temperature" value=${form} choose=${reform} choices=${Object.keys(blanks).map((option) => ({ value: option, label: words(option) }))} />`;
  if (form === "table")
    return html`<div class="narrow"><${DepthTable} ...${{ label, path }} kinds=${["temperature"]} importing=${importingPaste("temperatures")} height=${7}>${menu}<//></div>`;
  const uniform = { ...reference.schemas.TemperatureRow.properties.temperature };
  return html`<div class="heading"><h2>${label}</h2>${menu}${form === "gradient" && html`<span class="soft">from the ground or the mudline</span>`}</div>
    ${form === "gradient" ? html`<${Fields} schema=${named("TemperatureGradient")} path=${path} />` : html`<div class="fields"><${Value} schema=${uniform} path=${path} label="Temperature" /></div>`}`;
}
