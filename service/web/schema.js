// Reads the OpenAPI description, so that every field of the API has a form without a list of them here.

import { words } from "./dom.js";

const TAGS = ["type", "distribution"];
const LABELS = { Ref: "named variable", Fixed: "measured value", Vertical: "vertical depth" };
const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const tagValues = (property) => property?.enum ?? (property?.const === undefined ? null : [property.const]);

export class Schemas {
  constructor(description) {
    this.named = description.components.schemas;
  }

  resolve(schema) {
    return schema.$ref ? { ...this.named[schema.$ref.split("/").pop()], ...schema, $ref: undefined } : schema;
  }

  /** The schema's alternatives, with nested unions laid flat. */
  leaves(schema, kind) {
    const own = this.resolve(schema);
    const members = own.oneOf ?? own.anyOf;
    kind = own["x-kind"] ?? kind;
    if (members) return members.flatMap((member) => this.leaves(member, kind));
    return own.type === "null" ? [] : [{ ...own, kind }];
  }

  /** The forms a value can take. Numbers and text share one, since one box takes both. */
  forms(schema, inheritedKind) {
    const leaves = this.leaves(schema, inheritedKind);
    const scalars = leaves.filter((leaf) => !["object", "array"].includes(leaf.type));
    const forms = scalars.length ? [scalarForm(scalars)] : [];
    for (const leaf of leaves.filter((each) => !scalars.includes(each))) {
      const tag = TAGS.find((name) => tagValues(leaf.properties?.[name]) && !leaf.properties.sections);
      if (leaf.type === "array") forms.push({ shape: "array", label: "table", leaf });
      else if (!tag) forms.push({ shape: "object", label: LABELS[leaf.title] ?? titleWords(leaf.title), leaf });
      else forms.push(...tagValues(leaf.properties[tag]).map((name) => ({ shape: "object", label: words(name), leaf, tag, name })));
    }
    return forms;
  }

  /** A value of this form, keeping what it can of the one before. */
  blank(form, before) {
    if (form.shape === "scalar") {
      const kept = isObject(before) ? (before.nominal ?? before.mean ?? before.mode ?? before.fixed ?? before.tvd) : undefined;
      return (isObject(kept) ? undefined : kept) ?? (form.boolean ? true : form.closed ? form.choices[0] : "");
    }
    if (form.shape === "array") return Array.from({ length: form.leaf.minItems ?? 1 }, () => this.first(form.leaf.items));
    const properties = form.leaf.properties ?? {};
    const value = form.tag ? { [form.tag]: form.name } : {};
    const centre = isObject(before) ? (before.nominal ?? before.mean ?? before.mode ?? "") : Array.isArray(before) ? "" : (before ?? "");
    const wanted = [...(form.leaf.required ?? [])];
    if (form.tag === "distribution" && properties.mean) wanted.push("mean", ...(properties.std ? ["std"] : properties.cov ? ["cov"] : []));
    if (properties.od && properties.grade) wanted.push("weight", "grade");
    for (const name of Object.keys(properties).filter((each) => each !== form.tag)) {
      if (form.tag !== "distribution" && isObject(before) && name in before) value[name] = before[name];
      else if (wanted.includes(name)) value[name] = ["mean", "mode", "fixed", "tvd"].includes(name) ? centre : this.first(properties[name]);
    }
    return value;
  }

  first(schema) {
    return this.blank(this.forms(schema)[0]);
  }
}

function titleWords(title = "details") {
  return title.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
}

function scalarForm(leaves) {
  const choices = leaves.flatMap((leaf) => tagValues(leaf) ?? []);
  return {
    shape: "scalar",
    label: "one value",
    kind: leaves[0].kind,
    choices,
    closed: leaves.every(tagValues),
    boolean: leaves[0].type === "boolean",
    numeric: leaves.some((leaf) => ["number", "integer"].includes(leaf.type)),
  };
}

export function formOf(forms, value) {
  if (!isObject(value)) return forms.find((form) => form.shape === (Array.isArray(value) ? "array" : "scalar"));
  const fit = (form) => {
    if (form.tag) return value[form.tag] === form.name ? 1000 : -1;
    return Object.keys(value).filter((name) => form.leaf.properties?.[name]).length;
  };
  return forms.filter((form) => form.shape === "object").sort((a, b) => fit(b) - fit(a))[0];
}
