// A distribution's parameters, centre and shape, for showing it. The service does all the sampling.

import { at, isObject } from "./paths.js";

/** By family, the parameters that may be typed without their names. @type {Record<string, string[]>} */
export const FAMILIES = {
  normal: ["mean", "std"],
  lognormal: ["mean", "std"],
  triangular: ["min", "mode", "max"],
  uniform: ["min", "max"],
  weibull: ["shape", "scale"],
  gumbel: ["mean", "std"],
  exponential: ["mean"],
};
export const WITH_UNIT = ["nominal", "mean", "std", "min", "mode", "max", "scale", "location"];
export const DIFFERENCES = ["std", "scale"];
const POINTS = 48;
const EULER = 0.5772156649;

/** What a value comes to, past `tvd` and a variable's name. @param {Json} value @param {Json} doc */
export function definition(value, doc) {
  const plain = isObject(value) && "tvd" in value ? value.tvd : value;
  return isObject(plain) && "ref" in plain ? at(doc, ["variables", `${plain.ref}`]) : plain;
}

/** In the units shown. @param {Json} spec @param {string} kind @param {Units} units @returns {Record<string, number>} */
function numbersOf(spec, kind, units) {
  const given = { ...spec };
  for (const name of WITH_UNIT.filter((field) => field in spec)) {
    given[name] = units.value(kind, spec[name], DIFFERENCES.includes(name));
  }
  given.mean ??= given.nominal * (given.bias ?? 1);
  given.std ??= given.cov * Math.abs(given.mean);
  return given;
}

/**
 * The number that a check reads, in the unit shown. NaN where only the service can tell.
 * @param {Json} value @param {string} kind @param {Sheet} sheet
 */
export function nominal(value, kind, { doc, units }) {
  const spec = definition(value, doc);
  if (!isObject(spec)) return units.value(kind, spec);
  if ("fixed" in spec) return units.value(kind, spec.fixed);
  const { nominal: stated, mean, min, mode, max } = numbersOf(spec, kind, units);
  if (stated !== undefined) return stated;
  if (spec.distribution === "triangular") return (min + mode + max) / 3;
  if (spec.distribution === "uniform") return (min + max) / 2;
  return mean < min || mean > max ? Number.NaN : mean;
}

/** The ends, and a density that need not integrate to 1. @param {string} family @param {Record<string, number>} given
 * @returns {[number, number, (x: number) => number] | undefined} */
function curve(family, { mean, std, min, mode, max, shape, scale, location = 0, cov }) {
  if (family === "normal") return [mean - 3.5 * std, mean + 3.5 * std, (x) => Math.exp(-(((x - mean) / std) ** 2) / 2)];
  if (family === "uniform") return [min, max, () => 1];
  if (family === "exponential") return [0, 5 * mean, (x) => Math.exp(-x / mean)];
  if (family === "triangular") {
    return [min, max, (x) => (x === mode ? 1 : x < mode ? (x - min) / (mode - min) : (max - x) / (max - mode))];
  }
  if (family === "lognormal") {
    const spread = Math.sqrt(Math.log1p((std / mean) ** 2));
    const median = mean * Math.exp(-(spread ** 2) / 2);
    const density = (/** @type {number} */ x) => Math.exp(-((Math.log(x / median) / spread) ** 2) / 2) / x;
    return [median * Math.exp(-3.5 * spread), median * Math.exp(3 * spread), density];
  }
  if (family === "gumbel") {
    const width = (std * Math.sqrt(6)) / Math.PI;
    const peak = mean - EULER * width;
    return [peak - 2 * width, peak + 6 * width, (x) => Math.exp(-(x - peak) / width - Math.exp(-(x - peak) / width))];
  }
  if (family !== "weibull") return undefined;
  // From a mean and a COV these are approximate, which is enough for a picture.
  const [k, size] = [shape ?? cov ** -1.086, scale ?? mean / (1 - 0.11 * Math.sin(Math.PI * cov ** 1.086))];
  const density = (/** @type {number} */ x) =>
    ((x - location) / size) ** (k - 1) * Math.exp(-(((x - location) / size) ** k));
  return [location + size * 0.003 ** (1 / k), location + size * 6 ** (1 / k), density];
}

/** An SVG path within 100 by 30, and the values at its ends. @param {Json} value @param {string} kind @param {Sheet} sheet */
export function shapeOf(value, kind, { doc, units }) {
  const spec = definition(value, doc);
  if (!spec?.distribution) return undefined;
  const given = numbersOf(spec, kind, units);
  // A bias on the catalogue's value has a shape, though its place is not known here.
  const placed = Number.isFinite(given.mean) || !given.cov;
  const [from, to, density] =
    curve(spec.distribution, placed ? given : { cov: given.cov, mean: 1, std: given.cov }) ?? [];
  if (from === undefined || to === undefined || !density) return undefined;
  const [low, high] = placed ? [Math.max(from, given.min ?? from), Math.min(to, given.max ?? to)] : [from, to];
  const heights = Array.from({ length: POINTS + 1 }, (_, k) => density(low + ((high - low) * k) / POINTS));
  const peak = Math.max(...heights);
  if (!(high > low && peak > 0 && Number.isFinite(peak))) return undefined;
  const corners = heights.map(
    (height, k) => `L${(4 + (92 * k) / POINTS).toFixed(1)} ${(29 - (27 * height) / peak).toFixed(1)}`,
  );
  return { path: `M4 29${corners.join("")}L96 29Z`, low: placed ? low : Number.NaN, high: placed ? high : Number.NaN };
}
