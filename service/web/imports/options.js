// The menus that say how a file is to be read: its columns, units and any other option of its route.

import { Entry } from "../controls/entry.js";
import { Menu } from "../controls/menu.js";
import { capital, unitLabel, words } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { formsOf } from "../core/schema.js";
import { unitNames } from "../core/units.js";

const AUTOMATIC = { value: "", label: "as the file says" };
const COLUMNS_OFFERED = 12;
/** @type {Record<string, string>} */
const HEIGHTS = {
  datum_elevation: "depth",
  water_depth: "depth",
  ground_elevation: "depth",
  tie_in_tvd: "depth",
  joint_length: "depth",
  string_top: "depth",
  string_bottom: "depth",
  od: "diameter",
  nominal_wall: "wall",
};

/** @param {string} kind @returns {Json[]} */
export const parametersOf = (kind) =>
  reference.paths[`/v1/imports/${kind}`].post.parameters.filter(
    (/** @type {Json} */ parameter) => parameter.in === "query",
  );

/** @param {Json} parameter @returns {string[] | undefined} */
function valuesOf({ name, schema }) {
  const kind = name.replace(/_unit$/, "");
  if (kind === "pressure") return [...unitNames("pressure"), ...unitNames("density")];
  if (kind !== name && reference.catalog.units.some((entry) => entry.kind === kind)) return unitNames(kind);
  const [form] = formsOf(schema);
  return form.closed ? form.choices : undefined;
}

/** @param {{parameter: Json, value: string, units: Units, offered?: string[], set(value: string): void}} props */
export function Option({ parameter, value, units, offered, set }) {
  const closed = valuesOf(parameter);
  const values = closed ?? offered;
  const label = capital(words(parameter.name));
  const height = HEIGHTS[parameter.name];
  // A bare number is in the unit on the screen, which need not be the document's.
  const commit = (/** @type {string} */ text) =>
    set(height && text ? units.withUnit(height, units.read(height, text)) : text);
  const choices = [
    AUTOMATIC,
    ...(values ?? []).map((option) => ({
      value: option,
      label: parameter.name.endsWith("_unit") ? unitLabel(option) : closed ? words(option) : option,
    })),
  ];
  return html`<div class="field" title=${parameter.description}><span class="caption">${label}</span>${
    values
      ? html`<${Menu} ...${{ label, value, choices }} choose=${set} />`
      : html`<${Entry} label=${label} text=${value} commit=${commit} />`
  }</div>`;
}

/** The file's columns by position, as far as they are known. @param {Json} read @param {string[]} firstRow */
function headingsOf(read, firstRow) {
  const known = [...Object.values(read?.columns ?? {}), ...listOf(read?.left_out_columns)];
  const count = Math.max(...known.map((column) => column.position), firstRow.length) || COLUMNS_OFFERED;
  return Array.from(
    { length: Math.min(count, 100) },
    (_, k) => known.find((column) => column.position === k + 1)?.heading ?? firstRow[k] ?? "",
  );
}

/** @param {{fields: string[], read: Json, firstRow: string[], chosen: Record<string, string>, set(field: string, position: string): void}} props */
export function ColumnMenus({ fields, read, firstRow, chosen, set }) {
  const columns = headingsOf(read, firstRow).map((heading, k) => ({
    value: `${k + 1}`,
    label: `${k + 1}: ${heading.slice(0, 30)}`,
  }));
  const choices = [{ value: "", label: "none" }, ...columns];
  return [...new Set([...fields, ...Object.keys(read?.columns ?? {})])].slice(0, 24).map((field) => {
    const found = read?.columns[field];
    const label = `Column of ${words(field)}`;
    const unit = found?.unit ? `, in ${unitLabel(found.unit)}` : "";
    return html`<div class="field"><span class="caption">${capital(words(field))}${unit}</span>
      <${Menu} ...${{ label, choices }} value=${chosen[field] ?? `${found?.position ?? (read ? "" : "by its heading")}`}
        choose=${(/** @type {string} */ position) => set(field, position)} /></div>`;
  });
}
