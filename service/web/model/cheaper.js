// A selection of pipe for one string of the draft, and putting its answer into the well.

import { nominal } from "../core/distributions.js";
import { eighths, tidy } from "../core/format.js";
import { listOf, omit, pick, put } from "../core/paths.js";
import { reference } from "../core/reference.js";
import { unitsOf } from "../core/units.js";
import { shoeOf } from "../plots/site.js";
import { mdOf } from "./geometry.js";
import { inFieldUnits, sizeOf } from "./pipes.js";
import { jobRequest, stringsOf } from "./requests.js";
import { amendStudy, basisOf, studyOf } from "./studies.js";

export const STUDY = "cheaper";

/** The widest bit that must pass this string, if it passes the present pipe. @param {Json} string @param {Json} doc */
export function bitThrough(string, doc) {
  const sheet = /** @type {Sheet} */ ({ doc, units: unitsOf(doc) });
  if (string.type === "tubing") return undefined;
  const deeper = stringsOf(doc).filter((each) => mdOf(shoeOf(each), sheet) > mdOf(shoeOf(string), sheet));
  const bits = [...deeper, doc.well.open_hole]
    .map((each) => inFieldUnits(each?.hole_diameter, "diameter", doc))
    .filter((each) => each > 0);
  const drifts = listOf(string.sections).map(({ pipe }) =>
    pipe?.drift ? inFieldUnits(pipe.drift, "diameter", doc) : sizeOf(pipe, doc)?.drift,
  );
  const passing = bits.filter((bit) => drifts.every((drift) => !(bit > drift + 1e-3)));
  return passing.length ? `${eighths(Math.max(...passing))} in` : undefined;
}

/** A conductor of line pipe is not to be had in casing's grades. @param {Json} string */
function linePipeFor(string) {
  const isLinePipe = (/** @type {Json} */ grade) => /^(B|X-?\d+)$/i.test(grade);
  const grades = reference.catalog.grades.map((each) => each.name).filter(isLinePipe);
  return isLinePipe(listOf(string.sections)[0]?.pipe?.grade) ? grades : undefined;
}

/** It takes the string's OD and the well's factors as they are now. The service keeps its connection. @param {Json} doc @param {Json} string */
export function selectionRequest(doc, string) {
  const settings = doc.settings?.selection ?? {};
  const od = `${tidy(inFieldUnits(listOf(string.sections)[0]?.pipe?.od, "diameter", doc) || 0)} in`;
  const catalog = settings.candidates
    ? settings.catalog
    : { min_drift: bitThrough(string, doc), grades: linePipeFor(string), ...settings.catalog, od };
  const criterion = { ...settings.criterion, design_factors: doc.design_factors };
  return JSON.parse(
    JSON.stringify(jobRequest(doc, "selection", { seed: 1, ...settings, string: string.name, catalog, criterion })),
  );
}

/** Whether the last search is of this draft, has been put into it, or neither. @param {Json} doc */
export function standingOf(doc) {
  const study = studyOf(STUDY);
  const string = stringsOf(doc).find((each) => each?.name === study?.request.string);
  if (!study || !string) return "stale";
  const basis = basisOf(selectionRequest(doc, string));
  return basis === study.applied ? "applied" : basis === study.basis ? "current" : "stale";
}

/** @param {Json} doc With the proposal in it. @param {number} position */
export const markApplied = (doc, position) =>
  amendStudy(STUDY, { applied: basisOf(selectionRequest(doc, stringsOf(doc)[position])) });

/** The worst wear of the present sections, which is what each trial string was given. @param {Json[]} sections @param {Sheet} sheet */
function wearOf(sections, sheet) {
  const worn = sections.filter((each) => each.wear != null);
  const [worst] = worn.toSorted((a, b) => nominal(b.wear, "number", sheet) - nominal(a.wear, "number", sheet));
  return pick(
    worst,
    (name) => name === "wear" || (name === "wear_shape" && worn.every((each) => each.wear_shape === "groove")),
  );
}

/** @param {Json} doc @param {number} position @param {Json} result */
export function withSelection(doc, position, result) {
  const units = unitsOf(doc);
  const present = doc.well.strings[position].sections;
  const wear = wearOf(present, /** @type {Sheet} */ ({ doc, units }));
  const sections = result.sections.map((/** @type {Json} */ each, /** @type {number} */ k) => ({
    bottom:
      k === result.sections.length - 1
        ? present.at(-1).bottom
        : units.hold("depth", units.of("depth", each.bottom, result)),
    pipe: each.pipe,
    ...wear,
  }));
  return put(doc, ["well", "strings", position, "sections"], structuredClone(sections));
}

/** Mass and cost of the string as it is, in the units shown. NaN where its pipes do not say. @param {Json} string @param {Sheet} sheet */
export function presentTotals(string, sheet) {
  const { own, shown } = sheet.units;
  const ends = [string.top ?? 0, ...string.sections.map((/** @type {Json} */ each) => each.bottom)].map(
    (depth) => mdOf(depth, sheet) * shown.depth.scale,
  );
  const sum = (/** @type {(pipe: Json) => number} */ perMetre) =>
    string.sections.reduce(
      (/** @type {number} */ total, /** @type {Json} */ { pipe }, /** @type {number} */ k) =>
        total + perMetre(pipe) * (ends[k + 1] - ends[k]),
      0,
    );
  return {
    mass: sum((pipe) => nominal(pipe.weight, "weight", sheet) * shown.weight.scale) / shown.mass.scale,
    cost: sum((pipe) => (pipe.cost ?? Number.NaN) / own.depth.scale),
  };
}

/** Inputs of the present pipe that none of the proposed has. @param {Json} string @param {Json} result */
export function inputsLost(string, result) {
  const kept = result.sections.flatMap((/** @type {Json} */ each) => Object.keys(each.pipe));
  return [
    ...new Set(listOf(string.sections).flatMap((each) => Object.keys(omit(each.pipe, [...kept, "name", "cost"])))),
  ];
}
