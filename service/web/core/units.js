// A document's bare numbers are in its own `units` for ever. What is shown follows its `output_units`.

import { tidy } from "./format.js";
import { reference } from "./reference.js";

/** @typedef {{name: string, scale: number, offset: number}} Unit */

/** @type {Record<string, {label: string, system: string, units: Record<string, string>}>} */
export const PRESETS = {
  mixed: {
    label: "m, bar, sg",
    system: "metric",
    units: {
      ...{ diameter: "in", wall: "in", weight: "lb/ft", area: "in2" },
      ...{ pressure: "bar", stress: "ksi", compressibility: "1/bar", density: "sg" },
    },
  },
  metric: { label: "m, MPa, kg/m³", system: "metric", units: {} },
  field: { label: "ft, psi, ppg", system: "field", units: {} },
};

/** @type {Record<string, string>} */
const FOLLOWS = { wall: "diameter", stress: "pressure" };
/** @type {Record<string, string>} */
const SIGNS = { "½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8", "−": "-" };
const QUANTITY = /^\s*(?:(?:(\d+)[\s-]+)?(\d+)\/(\d+)|([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?))\s*(.*?)\s*$/i;
// Only in these can a comma not be a decimal one: 1,250 bar or sg may well mean one and a quarter.
const IN_THOUSANDS = ["m", "ft", "psi", "kPa", "lbf", "kN", "kg/m3", "bbl/d", "m3/d", "J/(kg K)"];
const INCH_KINDS = ["diameter", "wall"];
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(?![\d,])/;

/** A comma that cannot be one of thousands is a decimal one. @param {string} text */
export const withDecimalPoint = (text) =>
  text.replace(/^([-+]?(?:\d+(?=,(?:\d{1,2}|\d{4,})(?!\d))|0|\d{4,})),(\d+)(?![\d.,])/, "$1.$2");

/** @param {string} kind */
const entryOf = (kind) => reference.catalog.units.find((entry) => entry.kind === kind);

/** @param {string} kind @param {unknown} name @returns {Unit | undefined} */
export function findUnit(kind, name) {
  const spelling = `${name}`
    .replace(/[°º]/g, "deg")
    .replace(/³/g, "3")
    .replace(/²/g, "2")
    .replace(/[\s^().·*]/g, "")
    .replace("mPa", "milliPa")
    .toLowerCase();
  const { spellings } = entryOf(kind);
  return Object.hasOwn(spellings, spelling) ? spellings[spelling] : undefined;
}

/** @param {string} kind @returns {string[]} */
export const unitNames = (kind) => entryOf(kind).units;

/** The number and the unit of a text such as `9 5/8 in`. @param {string} text */
export function splitQuantity(text) {
  const match = QUANTITY.exec(text.replace(/[½¼¾⅛⅜⅝⅞−]/g, (sign) => SIGNS[sign]));
  if (!match) return undefined;
  const [, whole, numerator, denominator, decimal, unit] = match;
  const number = decimal ? Number(decimal) : Number(whole ?? 0) + Number(numerator) / Number(denominator);
  return Number.isFinite(number) ? { number, unit } : undefined;
}

export class Units {
  /** @param {Json} system @param {Json} overrides */
  constructor(system, overrides = {}) {
    this.system = system === "field" ? "field" : "metric";
    /** The units of bare numbers. @type {Record<string, Unit>} */
    this.own = {};
    /** @type {Record<string, Unit>} */
    this.shown = {};
    for (const { kind, [this.system]: name } of reference.catalog.units) {
      this.own[kind] = /** @type {Unit} */ (findUnit(kind, name));
      this.shown[kind] = findUnit(kind, overrides?.[kind] ?? overrides?.[FOLLOWS[kind]] ?? name) ?? this.own[kind];
    }
    this.key = Object.values(this.shown)
      .map((unit) => unit.name)
      .join();
  }

  /** @param {string | undefined} kind */
  name(kind) {
    return kind ? this.shown[kind].name : "";
  }

  /** A number or a text with its unit, in the unit shown; NaN if it is neither. @param {string} kind @param {Json} written */
  value(kind, written, difference = false) {
    const parts = typeof written === "string" ? splitQuantity(written) : undefined;
    const unit = typeof written === "number" ? this.own[kind] : parts && findUnit(kind, parts.unit);
    if (!unit) return Number.NaN;
    const [number, shown] = [parts?.number ?? written, this.shown[kind]];
    if (unit.name === shown.name) return number;
    if (difference || unit.offset === shown.offset) return (number * unit.scale) / shown.scale;
    return Math.round(((number * unit.scale + unit.offset - shown.offset) / shown.scale) * 1e10) / 1e10;
  }

  /** A number of a result, in the unit shown. @param {string} kind @param {number} number @param {Json} result */
  of(kind, number, result) {
    return this.value(kind, `${number} ${result.units[kind] ?? ""}`);
  }

  /** What the document holds for a number in the unit shown. @param {string} kind @param {number} number */
  hold(kind, number) {
    return this.shown[kind].name === this.own[kind].name ? tidy(number) : `${tidy(number)} ${this.name(kind)}`;
  }

  /** A value as text that means the same in any document. @param {string} kind @param {number | string} held */
  withUnit(kind, held) {
    return typeof held === "number" ? `${held} ${this.own[kind].name}` : held;
  }

  /** What the document holds for what was typed. Text that is no quantity is kept, to be refused. @param {string} kind @param {string} typed */
  read(kind, typed) {
    const text = withDecimalPoint(typed);
    const ungrouped = text.replace(GROUPED, (digits) => digits.replaceAll(",", ""));
    const parts = splitQuantity(ungrouped);
    const unit = parts && (parts.unit ? findUnit(kind, parts.unit) : this.shown[kind]);
    if (!parts || !unit || (ungrouped !== text && !IN_THOUSANDS.includes(unit.name))) return text;
    // Only inches are written in eighths, whatever unit the column is in.
    if (!parts.unit && INCH_KINDS.includes(kind) && /[/½¼¾⅛⅜⅝⅞]/.test(text) && unit.name !== "in") return `${text} in`;
    return parts.unit ? ungrouped : this.hold(kind, parts.number);
  }
}

/** The `output_units` that show a document of this system in a preset. @param {string} system @param {string} preset */
export function outputUnits(system, preset) {
  const wanted = new Units(PRESETS[preset].system, PRESETS[preset].units).shown;
  const own = new Units(system).own;
  const differs = (/** @type {string} */ kind) => wanted[kind]?.name !== own[kind]?.name;
  const kinds = Object.keys(own).filter((kind) => differs(kind) || differs(FOLLOWS[kind]));
  return kinds.length ? Object.fromEntries(kinds.map((kind) => [kind, wanted[kind].name])) : undefined;
}

/** @param {Units} units */
export const presetOf = (units) =>
  Object.keys(PRESETS).find((name) => new Units(PRESETS[name].system, PRESETS[name].units).key === units.key);

/** @type {Map<string, Units>} */
const known = new Map();

/** @param {Json} doc */
export function unitsOf(doc) {
  const key = JSON.stringify([doc?.units, doc?.output_units]);
  if (!known.has(key)) known.set(key, new Units(doc?.units, doc?.output_units));
  return /** @type {Units} */ (known.get(key));
}
