// The API's description and catalogues. They are read once, before any screen is drawn.

import { ask } from "./api.js";

const LISTS = ["units", "grades", "pipes", "statistics", "design-factors", "load-case-types", "templates"];

/** @type {{schemas: Json, paths: Json, version: string, examples: string[], catalog: Record<string, Json[]>}} */
export const reference = { schemas: {}, paths: {}, version: "", examples: [], catalog: {} };

export async function loadReference() {
  const paths = ["openapi.json", "v1/examples", ...LISTS.map((name) => `v1/catalog/${name}`)];
  const [description, examples, ...lists] = await Promise.all(paths.map((path) => ask(path)));
  reference.schemas = description.components.schemas;
  reference.paths = description.paths;
  reference.version = description.info.version;
  reference.examples = examples.items;
  reference.catalog = Object.fromEntries(LISTS.map((name, k) => [name, lists[k].items]));
}

/** The names of the fields that a schema has. @param {string} schema */
export const fieldsOf = (schema) => Object.keys(reference.schemas[schema].properties);
