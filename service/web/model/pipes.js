// The catalogue's menus, and what choosing from them does to a pipe.

import { nominal } from "../core/distributions.js";
import { asInput, eighths, rounded, tidy, unitLabel, words } from "../core/format.js";
import { tell } from "../core/notices.js";
import { at, isObject, listOf, omit, put, unusedName } from "../core/paths.js";
import { TEXT } from "../core/quantities.js";
import { reference } from "../core/reference.js";
import { unitsOf } from "../core/units.js";
import { setValue } from "./renaming.js";

const [NONE, MAKERS] = ["none", "maker’s ratings"];
/** Usual bits, by the casing's OD, in inches. @type {Record<number, number>} */
const HOLES = {
  30: 36,
  20: 26,
  18.625: 24,
  16: 20,
  13.375: 17.5,
  11.75: 14.75,
  10.75: 12.25,
  9.625: 12.25,
  7.625: 9.875,
  7: 8.5,
  5.5: 7.875,
  5: 6.125,
  4.5: 6.125,
};
const OF_THE_PRODUCT = ["name", "ratings", "cost"];
/** By what is chosen, the fields that described the pipe before and would override the new one. @type {Record<string, string[]>} */
const SUPERSEDED = {
  od: [...OF_THE_PRODUCT, "wall", "drift", "coupling_od"],
  weight: [...OF_THE_PRODUCT, "wall", "drift"],
  grade: [...OF_THE_PRODUCT, "yield_strength", "tensile_strength", "sour_qualified"],
  connection: ["name", "cost", "coupling_od", "connection_factor"],
};

/** In the catalogue's field units. @param {Json} value @param {string} kind @param {Json} doc */
export const inFieldUnits = (value, kind, doc) =>
  nominal(
    value,
    kind,
    /** @type {Sheet} */ ({
      doc,
      units: unitsOf({ units: doc.units, output_units: { diameter: "in", weight: "lb/ft" } }),
    }),
  );

/** @param {Json} pipe @param {Json} doc */
const sizesOf = (pipe, doc) => {
  const od = inFieldUnits(pipe?.od, "diameter", doc);
  return reference.catalog.pipes.filter((size) => Math.abs(size.od - od) < 0.005);
};

/** @param {Json} pipe @param {Json} doc */
export const sizeOf = (pipe, doc) => {
  const weight = inFieldUnits(pipe?.weight, "weight", doc);
  return sizesOf(pipe, doc).find((size) => Math.abs(size.weight - weight) < 0.04);
};

/** @param {Units} units @param {string} kind @param {number} number @param {string} unit */
const said = (units, kind, number, unit) =>
  `${rounded(units.value(kind, `${number} ${unit}`))} ${unitLabel(units.name(kind))}`;

/** @param {Units} units @param {number[]} inches @returns {Choice[]} */
const diameterChoices = (units, inches) =>
  [...new Set(inches.map(tidy))]
    .sort((a, b) => a - b)
    .map((size) => {
      const isInches = units.name("diameter") === "in";
      const label = isInches ? eighths(size) : asInput(units.value("diameter", `${size} in`));
      return { value: `${eighths(size)} in`, label, hint: isInches ? undefined : `${eighths(size)} in` };
    });

/** @param {Units} units */
export const odChoices = (units) =>
  diameterChoices(
    units,
    reference.catalog.pipes.map((size) => size.od),
  );

/** @param {Units} units */
export const holeChoices = (units) => diameterChoices(units, [...Object.values(HOLES), 16, 10.625, 8.75, 6]);

/** @param {Json} pipe @param {Sheet} sheet @returns {Choice[]} */
export const weightChoices = (pipe, { doc, units }) =>
  sizesOf(pipe, doc).map(({ weight, wall, drift }) => ({
    value: `${tidy(weight)} lb/ft`,
    label: asInput(units.value("weight", `${weight} lb/ft`)),
    hint: `${units.name("weight") === "lb/ft" ? "" : `${tidy(weight)} lb/ft, `}wall ${said(units, "wall", wall, "in")}, drift ${said(units, "diameter", drift, "in")}`,
  }));

/** @param {Units} units @returns {Choice[]} */
export const gradeChoices = (units) =>
  reference.catalog.grades.map((grade) => ({
    value: grade.name,
    hint: said(units, "stress", grade.yield_strength, "psi"),
  }));

/** @param {Json} pipe @param {Json} doc @returns {Choice[]} */
export const connectionChoices = (pipe, doc) => [
  ...listOf(sizeOf(pipe, doc)?.connections ?? ["STC", "LTC", "BTC", "EUE", "NUE"]).map((value) => ({ value })),
  { value: MAKERS, hint: "entered below" },
  { value: NONE, hint: "as strong as the pipe" },
];

/** @param {Json} value */
const connectionName = (value) => (isObject(value) ? `${value.name ?? MAKERS}` : TEXT.show(value));

/** @type {Codec} */
export const CONNECTION = {
  show: connectionName,
  text: connectionName,
  read: (text) => (text === MAKERS ? { name: "premium" } : !text || text.toLowerCase() === NONE ? undefined : text),
};

/** A first weight and thread for a new size, and a grade if there is none. @param {Json} pipe @param {Json} doc @param {boolean} isTubing */
function fitted(pipe, doc, isTubing) {
  const all = sizesOf(pipe, doc);
  const suited = all.filter((size) => (size.product === "tubing") === isTubing);
  const sizes = suited.length ? suited : all;
  const size = sizeOf(pipe, doc) ?? sizes[Math.floor(sizes.length / 2)];
  if (!size) return pipe;
  const isNew = pipe.grade == null && pipe.yield_strength == null;
  const needsThread = isNew
    ? pipe.connection == null
    : typeof pipe.connection === "string" && !size.connections.includes(pipe.connection);
  const thread = ["BTC", "EUE", "LTC", "STC"].find((name) => size.connections.includes(name));
  // Without a thread the pipe would count as whole, so one that is not made stays, to be refused.
  return {
    ...pipe,
    weight: `${tidy(size.weight)} lb/ft`,
    ...(isNew && { grade: "L80" }),
    ...(needsThread && thread && { connection: thread }),
  };
}

/**
 * Sets one of a pipe's catalogue fields, and takes out whatever would silently keep the old pipe's value.
 * @param {Json} doc @param {Path} path Of the pipe. @param {string} field @param {Json} value
 */
export function withPipeField(doc, path, field, value) {
  const before = at(doc, path) ?? {};
  const kind = { od: "diameter", weight: "weight" }[field];
  const [old, now] = kind
    ? [before[field], value].map((written) => inFieldUnits(written, kind, doc))
    : [before[field], value];
  const isSame = kind
    ? Math.abs(old - now) < 1e-6 || Number.isNaN(now)
    : old === now || (value == null && field !== "connection");
  if (isSame) return put(doc, [...path, field], value);
  const gone = SUPERSEDED[field].filter((name) => name in before);
  const changed = put(omit(before, gone), [field], value);
  const remarks = [
    gone.length && `The former pipe’s ${gone.map(words).join(", ")} went with it.`,
    field !== "connection" &&
      isObject(before.connection) &&
      "The connection keeps its maker’s ratings: check that they suit the new pipe.",
  ];
  tell(remarks.filter(Boolean).join(" "));
  return put(
    doc,
    path,
    field === "od" ? fitted(changed, doc, at(doc, [...path.slice(0, 3), "type"]) === "tubing") : changed,
  );
}

/** The name that a string has until it is given one. @param {Json} string @param {Json} doc */
function usualName(string, doc) {
  const od = inFieldUnits(listOf(string?.sections)[0]?.pipe?.od, "diameter", doc);
  return `${od > 0 ? `${eighths(od)} in ` : ""}${string?.type}`;
}

/** A string's name follows its size and type, unless it is the user's own. @param {Json} before @param {Json} after @param {Path} path */
export function withNameFollowed(before, after, path) {
  const [old, now] = [at(before, path), at(after, path)];
  const [was, wanted] = [usualName(old, before), usualName(now, after)];
  if (was === wanted || `${old?.name}`.replace(/ \d+$/, "") !== was) return after;
  return setValue(
    after,
    [...path, "name"],
    unusedName(
      wanted,
      listOf(after.well.strings).filter((other) => other !== now),
    ),
  );
}

/** The usual bit for a string that has none, or that had the usual one for its former size. @param {Json} before @param {Json} after @param {Path} path */
export function withHoleFollowed(before, after, path) {
  const [was, wanted] = [before, after].map(
    (doc) => HOLES[tidy(inFieldUnits(at(doc, [...path, "sections", 0, "pipe", "od"]), "diameter", doc) || 0)],
  );
  const { hole_diameter: hole, type } = at(after, path);
  const isNew = at(before, [...path, "sections", 0, "pipe", "od"]) == null && hole == null;
  const follows = isNew || Math.abs(inFieldUnits(hole, "diameter", after) - was) < 1e-6;
  return wanted && follows && ["casing", "liner"].includes(type)
    ? put(after, [...path, "hole_diameter"], `${eighths(wanted)} in`)
    : after;
}
