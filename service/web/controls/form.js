// Forms made from the API's schemas. Every field that a value has is shown, known or not.

import { useState } from "preact/hooks";
import { capital, titled, words } from "../core/format.js";
import { html } from "../core/html.js";
import { at, isObject, listOf, pointerOf, put, splice, unusedName } from "../core/paths.js";
import { causeOf, inWords } from "../core/places.js";
import { NUMBER, oneOf, quantity, TEXT } from "../core/quantities.js";
import { blankOf, childOf, formOf, formsOf } from "../core/schema.js";
import { unitsOf } from "../core/units.js";
import { namesFor } from "../model/names.js";
import { Field } from "./field.js";
import { Grid } from "./grid.js";
import { Menu } from "./menu.js";
import { Button } from "./parts.js";
import { SheetContext, useSheet } from "./sheet.js";

/** @typedef {import("../core/schema.js").Form} Form */

/** @param {Form | undefined} form */
const isSingle = (form) => !form || !["object", "array"].includes(form.shape);

/** A plain number has no unit in its schema. A cost is per length in the document's own units, whatever is shown.
 * @param {string} name @param {Sheet} sheet */
function headingOf(name, { units }) {
  const unit = name === "cost" ? `per ${units.own.depth.name}` : name === "horizon" ? "months" : undefined;
  return titled(capital(words(name)), unit);
}

/** @param {Json} schema */
const aboutOf = (schema) =>
  schema?.description && inWords({}, schema.description.replaceAll("`", "").replace(/\s+/g, " "));

/** @param {Form | undefined} form @param {Sheet} sheet */
function codecOf(form, sheet, vertical = false) {
  if (form?.kind) return quantity(form.kind, sheet, { certain: form.certain, vertical });
  if (form?.closed) return oneOf(form.choices ?? []);
  return form?.numeric ? NUMBER : TEXT;
}

/** @param {Form | undefined} form @param {Sheet} sheet @param {Path} path @returns {Choice[]} */
const choicesOf = (form, sheet, path) => [
  ...(form?.choices ?? []).map((option) => ({ value: form?.closed ? words(option) : `${option}` })),
  ...namesFor(sheet, path),
];

/** Nobody reads a rate of gas in barrels. @param {Form | undefined} form @param {Path} path @param {Sheet} sheet @returns {Sheet} */
function sheetFor(form, path, sheet) {
  const { doc, units } = sheet;
  const isGas = at(doc, [...path.slice(0, -1), "fluid", "gravity"]) !== undefined;
  if (!form?.kind || !isGas || units.name(form.kind) !== "bbl/d") return sheet;
  return { ...sheet, units: unitsOf({ units: doc.units, output_units: { [form.kind]: "MMscf/d" } }) };
}

/** Faults of a group as a whole. Those within it show at their fields. @param {{path: Path}} props */
function OwnFlaws({ path }) {
  const { doc, faults } = useSheet();
  return faults
    .filter((fault) => fault.pointer === pointerOf(path))
    .map((fault) => html`<p class="flaw">${causeOf(doc, fault)}</p>`);
}

/**
 * The members of an object: those that it has, needs or should `offer`, and a menu of the rest.
 * @param {{schema: Json, path: Path, omit?: string[], only?: string[], offer?: string[], placeholders?: Record<string, string>, label?: string}} props
 */
export function Fields({ schema, path, omit = [], only, offer = [], placeholders = {}, label }) {
  const sheet = useSheet();
  const [added, setAdded] = useState({ pointer: "", names: /** @type {string[]} */ ([]) });
  const value = isObject(at(sheet.doc, path)) ? at(sheet.doc, path) : {};
  const forms = formsOf(schema);
  const form = formOf(forms, value) ?? forms.find((other) => other.shape === "object");
  const { properties = {}, required = [] } = form?.leaf ?? {};
  const pointer = pointerOf(path);
  const faulted = (/** @type {string} */ name) => sheet.faults.some((fault) => fault.pointer === `${pointer}/${name}`);
  const isWanted = (/** @type {string} */ name) =>
    (only ? only.includes(name) : !omit.includes(name)) &&
    !(name === "type" && form?.type === value.type && form?.type);
  const asked = [...required, ...offer, ...(added.pointer === pointer ? added.names : [])];
  const names = [...new Set([...Object.keys(properties), ...Object.keys(value)])].filter(isWanted);
  const shown = names.filter((name) => name in value || asked.includes(name) || faulted(name));
  const formAt = (/** @type {string} */ name) => formOf(formsOf(childOf(form, name)), value[name]);
  const isField = (/** @type {string} */ name) => isSingle(formAt(name));

  /** @param {string} name */
  function add(name) {
    const first = formAt(name);
    setAdded({ pointer, names: [...(added.pointer === pointer ? added.names : []), name] });
    if (first && first.shape === "object") sheet.edit((doc) => put(doc, [...path, name], blankOf(first)));
  }

  const member = (/** @type {string} */ name) =>
    html`<${Value} key="${pointer}/${name}" schema=${childOf(form, name)} path=${[...path, name]} label=${headingOf(name, sheet)}
      required=${required.includes(name)} placeholder=${placeholders[name]}
      removed=${() => setAdded({ pointer, names: added.names.filter((field) => field !== name) })} />`;
  const absent = names.filter((name) => !shown.includes(name));
  const choices = absent.map((name) => ({ value: name, label: words(name), hint: aboutOf(properties[name]) }));
  return html`<div class="fields">
    ${shown.filter(isField).map(member)}
    ${absent.length > 0 && html`<${Menu} class="add" label=${label ? `Add an input to ${label}` : "Add an input"} text="Add input" choices=${choices} choose=${add} />`}
    ${shown.filter((name) => !isField(name)).map(member)}
  </div>`;
}

/**
 * Any value, in whichever of its forms it has.
 * @param {{schema: Json, path: Path, label: string, required?: boolean, placeholder?: string, offer?: string[], removed?(): void}} props
 */
export function Value({ schema, path, label, required, placeholder, offer, removed }) {
  const sheet = useSheet();
  const value = at(sheet.doc, path);
  const forms = formsOf(schema);
  const form = formOf(forms, value);
  const set = (/** @type {Json} */ next) => sheet.edit((doc) => put(doc, path, next));
  const reform = (/** @type {string} */ position) => {
    const blank = blankOf(forms[Number(position)]);
    set(
      blank === null && !required ? undefined : value?.name && isObject(blank) ? { ...blank, name: value.name } : blank,
    );
  };
  const switcher =
    forms.length > 1 &&
    html`<${Menu} class=${isSingle(form) ? "forms" : "quiet"} label="Form of ${label}" text=${isSingle(form) ? "⋯" : undefined}
      value=${form && value != null ? `${forms.indexOf(form)}` : isSingle(form) ? "0" : undefined} choose=${reform}
      choices=${forms.map((other, k) => ({ value: `${k}`, label: other.label }))} />`;
  const remove = () => {
    set(undefined);
    removed?.();
  };
  if (form?.shape === "boolean") {
    const toggle = (/** @type {Json} */ event) =>
      set(event.target.checked || (schema["x-default"] ? false : undefined));
    return html`<label class="field tick" title=${aboutOf(schema)}><input type="checkbox" checked=${value ?? schema["x-default"]} onChange=${toggle} /> ${label}</label>`;
  }
  if (!form || isSingle(form)) {
    const keepsItsPlace = (/** @type {Json} */ doc, /** @type {Json} */ next) => put(doc, path, next ?? null);
    const own = sheetFor(form, path, sheet);
    return html`<${SheetContext.Provider} value=${own}><${Field} ...${{ path, label, placeholder }} codec=${codecOf(form, own)} about=${aboutOf(schema)}
      choices=${choicesOf(form, sheet, path)} write=${required && path.at(-1) !== "name" ? keepsItsPlace : undefined}>${switcher}<//><//>`;
  }
  const tools = html`${switcher}${!required && html`<${Button} class="quiet" aria-label="Remove ${label}" action=${remove}>Remove<//>`}`;
  if (form.shape === "array") return html`<${List} ...${{ form, path, label, required, offer, tools }} />`;
  const begin = () => set(blankOf(form));
  return html`<div class="group" role="group" aria-label=${label}>
    <div class="heading"><h3 title=${aboutOf(schema)}>${label}</h3>${tools}</div><${OwnFlaws} path=${path} />
    ${value == null && form.type ? forms.length === 1 && html`<${Button} action=${begin}>Describe it<//>` : html`<${Fields} ...${{ schema, path, label, offer }} />`}
  </div>`;
}

/** A grid's columns, if each row is a few single values. @param {Form} form @param {Json[]} rows @param {Path} path @param {Sheet} sheet */
function columnsOf(form, rows, path, sheet) {
  const [item, ...others] = formsOf(form.leaf.items);
  if (!item || others.length || item.shape !== "object" || item.type) return undefined;
  const members = Object.entries(item.leaf.properties ?? {}).map(([name, schema]) => ({
    name,
    forms: formsOf(schema),
  }));
  const isFlat = members.length <= 6 && members.every(({ forms }) => forms.length === 1 && isSingle(forms[0]));
  const isKnown = rows.every((row) => isObject(row) && Object.keys(row).every((name) => name in item.leaf.properties));
  if (!members.length || !isFlat || !isKnown) return undefined;
  const isOptional = (/** @type {{name: string}} */ { name }) => Number(!item.leaf.required?.includes(name));
  return members
    .toSorted((a, b) => isOptional(a) - isOptional(b))
    .map(({ name, forms: [own] }) => {
      const choices = (/** @type {Json} */ _, /** @type {number} */ row) => choicesOf(own, sheet, [...path, row, name]);
      const title = titled(headingOf(name, sheet), sheet.units.name(own.kind));
      return {
        title,
        path: [name],
        codec: codecOf(own, sheet),
        choices: choices(null, 0).length ? choices : undefined,
      };
    });
}

/** @param {{form: Form, path: Path, label: string, required?: boolean, offer?: string[], tools: Children}} props */
function List({ form, path, label, required, offer, tools }) {
  const sheet = useSheet();
  const rows = listOf(at(sheet.doc, path));
  const columns = columnsOf(form, rows, path, sheet);
  if (columns)
    return html`<div class="group plain"><${Grid} ...${{ label, path, columns, required }} height=${7} most=${form.leaf.maxItems}>${tools}<//></div>`;
  const forms = formsOf(form.leaf.items);
  const add = (/** @type {string} */ position) => {
    const chosen = forms[Number(position)];
    const blank = blankOf(chosen);
    const item = isObject(blank) && "name" in blank ? { ...blank, name: unusedName(chosen.label, rows) } : blank;
    sheet.edit((doc) => splice(doc, path, rows.length, 0, [item]));
  };
  const noun = label.toLowerCase();
  const item = (/** @type {Json} */ row, /** @type {number} */ k) =>
    html`<${Value} schema=${form.leaf.items} path=${[...path, k]} offer=${offer} label=${typeof row?.name === "string" ? row.name : `${label} ${k + 1}`} />`;
  return html`<div class="group" role="group" aria-label=${label}>
    <div class="heading"><h3>${label}</h3>
      ${
        forms.length > 1
          ? html`<${Menu} class="quiet" label="Add to ${noun}" text="Add" choose=${add} choices=${forms.map((other, k) => ({ value: `${k}`, label: other.label }))} />`
          : html`<${Button} class="quiet" aria-label="Add to ${noun}" action=${() => add("0")}>Add<//>`
      }${tools}</div>
    <${OwnFlaws} path=${path} /><div class="fields">${rows.map(item)}</div>
  </div>`;
}
