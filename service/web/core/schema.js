// Reads the OpenAPI description, so that every field of the API has a form without a list of them here.

import { words } from "./format.js";
import { isObject } from "./paths.js";
import { reference } from "./reference.js";

/**
 * One of the forms that a value can take.
 * @typedef {object} Form
 * @property {"quantity" | "scalar" | "boolean" | "object" | "array"} shape
 * @property {string} label
 * @property {Json} leaf Its schema.
 * @property {string} [kind] Of a quantity.
 * @property {boolean} [certain] Whether a quantity cannot be a distribution.
 * @property {Json[]} [choices] Of a scalar.
 * @property {boolean} [closed]
 * @property {boolean} [numeric]
 * @property {string} [type] What an object's `type` must be.
 */

/** @type {Record<string, string>} */
const LABELS = { OfOperation: "from an operation", TemperatureGradient: "gradient", OwnFactors: "by mode" };

/** @param {Json} property @returns {Json[] | undefined} */
const valuesOf = (property) => property?.enum ?? (property?.const === undefined ? undefined : [property.const]);

/** @param {Json} schema */
const nameOf = (schema) => schema.$ref?.split("/").pop();

/** The schema's alternatives, with nested unions laid flat. A quantity stays whole. @param {Json} schema @returns {Json[]} */
function leaves(schema) {
  if (schema["x-kind"]) return [schema];
  const own = schema.$ref ? { ...reference.schemas[nameOf(schema)], name: nameOf(schema) } : schema;
  const members = own.oneOf ?? own.anyOf;
  if (members) return members.flatMap(leaves);
  return own.type === "null" ? [] : [own];
}

/** @param {Json} leaf @returns {Form[]} */
function formsOfLeaf(leaf) {
  if (leaf["x-kind"]) {
    const certain = !nameOf(leaf)?.startsWith("Uncertain");
    return [{ shape: "quantity", label: "one value", leaf, kind: leaf["x-kind"], certain }];
  }
  if (leaf.type === "boolean") return [{ shape: "boolean", label: "yes or no", leaf }];
  if (leaf.type === "array")
    return [{ shape: "array", label: nameOf(leaf.items ?? {}) === "Layer" ? "layers" : "table", leaf }];
  // A string's type is an ordinary field: it has the same fields whichever it is.
  const types = leaf.properties?.sections ? undefined : valuesOf(leaf.properties?.type);
  if (types) return types.map((type) => ({ shape: "object", label: words(type), leaf, type }));
  const label = LABELS[leaf.name] ?? (leaf.name ?? "details").replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return [{ shape: "object", label, leaf }];
}

/** Numbers and text share one form, since one box takes both. @param {Json} schema @returns {Form[]} */
export function formsOf(schema) {
  const all = leaves(schema ?? {});
  const scalars = all.filter((leaf) => !leaf["x-kind"] && !["object", "array", "boolean"].includes(leaf.type));
  const others = all.filter((leaf) => !scalars.includes(leaf)).flatMap(formsOfLeaf);
  if (!scalars.length) return others;
  const choices = scalars.flatMap((leaf) => valuesOf(leaf) ?? []);
  const closed = scalars.every(valuesOf);
  const numeric = scalars.some((leaf) => ["number", "integer"].includes(leaf.type));
  return [
    { shape: "scalar", label: closed ? "by name" : "one value", leaf: scalars[0], choices, closed, numeric },
    ...others,
  ];
}

/** @param {Json} value */
export const isQuantityObject = (value) =>
  isObject(value) && ["distribution", "ref", "fixed", "tvd"].some((name) => name in value);

/** The form that a value has, if any. @param {Form[]} forms @param {Json} value */
export function formOf(forms, value) {
  if (Array.isArray(value)) return forms.find((form) => form.shape === "array");
  if (value == null) return forms[0];
  if (!isObject(value) || isQuantityObject(value))
    return forms.find((form) => !["object", "array"].includes(form.shape));
  /** @param {Form} form */
  const fit = (form) => {
    if (form.type) return value.type === form.type ? 1000 : -1;
    return Object.keys(value).filter((name) => form.leaf.properties?.[name]).length;
  };
  return forms.filter((form) => form.shape === "object" && fit(form) >= 0).sort((a, b) => fit(b) - fit(a))[0];
}

/** An empty value of this form. It keeps nothing of any other. @param {Form} form @returns {Json} */
export function blankOf(form) {
  if (form.shape === "array") return [];
  if (form.shape === "boolean") return true;
  if (form.shape !== "object") return null;
  const required = (form.leaf.required ?? []).map((/** @type {string} */ name) => {
    const forms = formsOf(form.leaf.properties[name]);
    return [name, name === "type" && form.type ? form.type : blankOf(forms[0])];
  });
  return Object.fromEntries(required);
}

/** The schema of an object's member or a list's item. @param {Form | undefined} form @param {string | number} key */
export function childOf(form, key) {
  if (!form) return undefined;
  const { items, properties, additionalProperties, patternProperties } = form.leaf;
  if (properties) return Object.hasOwn(properties, key) ? properties[key] : undefined;
  return items ?? (isObject(additionalProperties) ? additionalProperties : Object.values(patternProperties ?? {})[0]);
}

/** @param {string} name */
export const named = (name) => ({ $ref: `#/components/schemas/${name}` });

/** The kind of the quantity at or around a place. @param {Json} schema @param {Json} value @param {Path} path @returns {string | undefined} */
export function kindAt(schema, value, [key, ...rest]) {
  const form = formOf(formsOf(schema), value);
  if (form?.kind || key === undefined) return form?.kind;
  const child = childOf(form, key);
  return child && kindAt(child, value?.[key], rest);
}
