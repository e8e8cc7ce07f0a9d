// The columns of the grids of strings and of their sections.

import { rounded, titled, words } from "../core/format.js";
import { at, isObject, listOf, omit, put, unusedName } from "../core/paths.js";
import { oneOf, quantity, TEXT } from "../core/quantities.js";
import * as pipes from "../model/pipes.js";
import { stringsOf } from "../model/requests.js";
import { wellheadOf } from "../model/wellhead.js";

const TYPES = ["casing", "liner", "tieback", "tubing"];
const USUAL_SLURRY = "1.9 sg";
export const STRING_FIELDS = [
  "name",
  "type",
  "top",
  "hole_diameter",
  "sections",
  "installation",
  "load_cases",
  "template",
];
export const PIPE_FIELDS = ["od", "weight", "grade", "connection"];

/** @param {Json} doc */
export function newString(doc) {
  const [strings, top] = [stringsOf(doc), wellheadOf(doc)];
  return put({ name: unusedName("casing", strings), type: "casing", sections: [{ pipe: {} }] }, ["top"], top);
}

/** @param {Json} doc @param {Path} path @param {Json} value */
function withOd(doc, path, value) {
  const sections = listOf(at(doc, [...path, "sections"]));
  const sizes = sections.map((section) => pipes.inFieldUnits(section?.pipe?.od, "diameter", doc));
  // A tapered string keeps its other sizes.
  const alike = sections.flatMap((_, k) => (k === 0 || Math.abs(sizes[k] - sizes[0]) < 1e-6 ? [k] : []));
  const changed = (alike.length ? alike : [0]).reduce(
    (all, k) => pipes.withPipeField(all, [...path, "sections", k, "pipe"], "od", value),
    doc,
  );
  return pipes.withNameFollowed(doc, pipes.withHoleFollowed(doc, changed, path), path);
}

/** Cement needs both its top and its density, so the one brings or takes the other. @param {Json} doc @param {Path} path @param {Json} top */
function withCementTop(doc, path, top) {
  const slurry = top === undefined ? undefined : (at(doc, [...path, "installation", "cement"]) ?? USUAL_SLURRY);
  return put(put(doc, [...path, "installation", "top_of_cement"], top), [...path, "installation", "cement"], slurry);
}

/** @param {Json} doc @param {Path} path @param {Json} type */
function withType(doc, path, type) {
  const changed = put(doc, [...path, "type"], type);
  const hasHole = !["tubing", "tieback"].includes(type);
  return pipes.withNameFollowed(doc, hasHole ? changed : put(changed, [...path, "hole_diameter"], undefined), path);
}

/** @param {Json} object @param {string[]} shown */
const others = (object, shown) => Object.keys(omit(object, shown)).map(words);

/** @param {Sheet} sheet @returns {Column[]} */
export function stringColumns(sheet) {
  /** @param {string} title @param {string} kind @param {Column["path"]} path @param {Partial<Column>} [more] */
  const measured = (title, kind, path, more) => ({
    title: titled(title, sheet.units.name(kind)),
    path,
    codec: quantity(kind, sheet),
    ...more,
  });
  const lastSection = (/** @type {Json} */ row) => Math.max(listOf(row?.sections).length - 1, 0);
  return [
    { title: "Name", path: ["name"], codec: TEXT, grow: 1.75 },
    {
      title: "Type",
      path: ["type"],
      codec: oneOf(TYPES),
      choices: () => TYPES.map((value) => ({ value })),
      write: withType,
      grow: 1.05,
    },
    measured("OD", "diameter", ["sections", 0, "pipe", "od"], {
      choices: () => pipes.odChoices(sheet.units),
      write: withOd,
      grow: 1.25,
    }),
    measured("Hole", "diameter", ["hole_diameter"], { choices: () => pipes.holeChoices(sheet.units), grow: 1.15 }),
    measured("Top", "depth", ["top"], { derived: () => "0", grow: 0.85 }),
    measured("Shoe", "depth", (row) => ["sections", lastSection(row), "bottom"]),
    measured("Cement top", "depth", ["installation", "top_of_cement"], { write: withCementTop }),
    measured("Mud", "density", ["installation", "mud"]),
    measured("Cement", "density", ["installation", "cement"]),
    {
      title: "Other inputs",
      derived: (row) =>
        [...others(row, STRING_FIELDS), ...others(row?.installation, ["mud", "cement", "top_of_cement"])].join(", "),
    },
  ];
}

/** A new section goes on with the pipe above it. @param {Path} path */
export const newSection = (path) => (/** @type {Json} */ doc) => ({
  pipe: structuredClone(listOf(at(doc, path)).at(-1)?.pipe ?? {}),
});

/** @param {Sheet} sheet @param {Json} rated The answer of the ratings route for these sections, if it has come. @returns {Column[]} */
export function sectionColumns(sheet, rated) {
  const { doc, units } = sheet;
  /** @param {string} title @param {string} field @param {Codec} codec @param {(pipe: Json) => Choice[]} choices @returns {Column} */
  const ofPipe = (title, field, codec, choices) => ({
    title: titled(title, units.name(codec.kind)),
    path: ["pipe", field],
    codec,
    choices: (row) => choices(row?.pipe),
    write(before, path, value) {
      const after = pipes.withPipeField(before, [...path, "pipe"], field, value);
      return pipes.withNameFollowed(before, after, path.slice(0, 3));
    },
  });
  /** @param {string} title @param {string} field @param {string} kind @returns {Column} */
  const rating = (title, field, kind) => ({
    title: titled(title, units.name(kind)),
    numeric: true,
    derived: (_, k) =>
      rated?.ratings[k]?.[field] == null ? "" : rounded(units.of(kind, rated.ratings[k][field], rated)),
  });
  const more = (/** @type {Json} */ row) =>
    [...others(row, ["bottom", "pipe"]), ...others(row?.pipe, PIPE_FIELDS)].join(", ");
  return [
    { title: titled("Bottom", units.name("depth")), path: ["bottom"], codec: quantity("depth", sheet) },
    { ...ofPipe("OD", "od", quantity("diameter", sheet), () => pipes.odChoices(units)), grow: 1.2 },
    { ...ofPipe("Weight", "weight", quantity("weight", sheet), (pipe) => pipes.weightChoices(pipe, sheet)), grow: 1.1 },
    { ...ofPipe("Grade", "grade", TEXT, () => pipes.gradeChoices(units)), grow: 1.25 },
    {
      ...ofPipe("Connection", "connection", pipes.CONNECTION, (pipe) => pipes.connectionChoices(pipe, doc)),
      derived: () => "none",
      grow: 1.35,
    },
    { ...rating("Drift", "drift", "diameter"), grow: 0.9 },
    rating("Burst", "burst", "pressure"),
    { ...rating("Collapse", "collapse", "pressure"), grow: 1.15 },
    { ...rating("Axial", "axial", "force"), grow: 1.15 },
    { title: "Other inputs", derived: more },
  ];
}

/** Those of these members that the grid shows in full. @param {Json} object @param {string[]} names */
export const shownInFull = (object, names) =>
  names.filter((name) => !Array.isArray(object?.[name]) && !(name === "connection" && isObject(object?.[name])));
