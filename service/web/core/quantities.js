// A quantity as one line of text: a number, a distribution, a variable's name or a vertical depth.

import { DIFFERENCES, FAMILIES, nominal, WITH_UNIT } from "./distributions.js";
import { asInput, counted, eighths, tidy, unitLabel, words } from "./format.js";
import { isObject } from "./paths.js";
import { splitQuantity, withDecimalPoint } from "./units.js";

/** @type {Record<string, string>} */
const SHORT_NAMES = { n: "normal", ln: "lognormal", tri: "triangular", t: "triangular", u: "uniform" };
/** Between the parameters of those that have a short form. @type {Record<string, string>} */
const SIGNS = { normal: " ± ", uniform: " .. ", triangular: " .. " };
const CALL = /^([a-z]+)\s*\((.*)\)\s*([^)]*)$/i;

/** @param {string} text */
export function plainNumber(text) {
  const parts = splitQuantity(withDecimalPoint(text));
  return parts?.unit === "" ? parts.number : text;
}

/**
 * Parameters as a distribution. A unit after the last is that of them all, as in `1.2 ± 0.05 sg`.
 * @param {string} family @param {string[]} parts @param {string} kind @param {Units} units
 */
function specOf(family, parts, kind, units, unit = "") {
  const unnamed = [...FAMILIES[family]];
  /** @type {[string | undefined, string][]} */
  const pairs = parts.map((part) => {
    const [, name, text] = /^([a-z]+)[\s=:]+(.+)$/i.exec(part.trim()) ?? [];
    return name ? [name.toLowerCase(), withDecimalPoint(text)] : [unnamed.shift(), withDecimalPoint(part.trim())];
  });
  const share = pairs.find(([name, text]) => name === "std" && text.endsWith("%"));
  if (share && kind !== "number" && kind !== "percent") share[0] = "cov";
  const measured = pairs.filter(([name]) => WITH_UNIT.includes(name ?? ""));
  const named = new Set(measured.map(([, text]) => splitQuantity(text)?.unit ?? "").filter(Boolean));
  const common = unit || (named.size === 1 && kind !== "number" ? [...named][0] : "");
  /** @type {Json} */
  const spec = { distribution: family };
  for (const [name, text] of pairs) {
    // A part such as 000 is the tail of a number with a thousands comma.
    if (!name || name in spec || /^0\d/.test(text)) return undefined;
    if (WITH_UNIT.includes(name))
      spec[name] = units.read(kind, splitQuantity(text)?.unit ? text : `${text} ${common}`.trim());
    else if (name === "varies") spec[name] = text.replace(" ", "_");
    else spec[name] = /^[\d.]+\s*%$/.test(text) ? tidy(Number.parseFloat(text) / 100) : plainNumber(text);
  }
  return spec;
}

/** @param {string} text @param {string} kind @param {Units} units */
function readUncertain(text, kind, units) {
  if (text.startsWith("=")) return { ref: text.slice(1).trim() };
  const [, called = "", inner, unit] = CALL.exec(text) ?? [];
  const family = SHORT_NAMES[called.toLowerCase()] ?? called.toLowerCase();
  if (family === "fixed") return { fixed: units.read(kind, `${inner} ${unit}`.trim()) };
  if (Object.hasOwn(FAMILIES, family))
    return specOf(family, inner.split(inner.includes(";") ? ";" : ","), kind, units, unit) ?? text;
  const [spread, range] = [text.split(/±|\+\/?-/), text.split(/\s*\.\.\s*|\s+to\s+/)];
  if (spread.length === 2) return specOf("normal", spread, kind, units) ?? text;
  if (range.length === 2) return specOf("uniform", range, kind, units) ?? text;
  if (range.length === 3) return specOf("triangular", range, kind, units) ?? text;
  return units.read(kind, text);
}

/**
 * @param {string} kind @param {Sheet} sheet
 * @param {{certain?: boolean, vertical?: boolean}} options In a `vertical` column a plain depth is a TVD.
 * @returns {Codec}
 */
export function quantity(kind, sheet, { certain = false, vertical = false } = {}) {
  const { units } = sheet;
  const inInches = kind === "diameter" && units.name(kind) === "in";

  /** @param {Json} written @param {boolean} exact */
  function number(written, exact, difference = false) {
    const value = units.value(kind, written, difference);
    if (Number.isNaN(value)) return typeof written === "object" ? JSON.stringify(written) : `${written}`;
    return exact ? `${tidy(value)}` : inInches ? eighths(value) : asInput(value);
  }

  /** @param {Json} spec @param {boolean} exact */
  function parameters(spec, exact) {
    const leading = FAMILIES[spec.distribution] ?? [];
    const unnamed = leading.every((name) => name in spec) ? leading : [];
    const textOf = (/** @type {string} */ name) =>
      WITH_UNIT.includes(name) ? number(spec[name], exact, DIFFERENCES.includes(name)) : `${spec[name]}`;
    const others = Object.keys(spec).filter((name) => name !== "distribution" && !unnamed.includes(name));
    return [...unnamed.map(textOf), ...others.map((name) => `${name} ${textOf(name)}`)];
  }

  /** What a check reads comes first. @param {Json} spec */
  function gist(spec) {
    const { nominal: stated, ...rest } = spec;
    const parts = parameters(rest, false);
    const isPlain = parts.length === FAMILIES[spec.distribution]?.length && !parts.some((part) => /^[a-z]/.test(part));
    const sign = SIGNS[spec.distribution];
    const text = isPlain && sign ? parts.join(sign) : `${spec.distribution}(${parts.join("; ")})`;
    return stated === undefined ? text : `${number(stated, false)} (${text})`;
  }

  /** @param {Json} value @param {boolean} exact @returns {string} */
  function line(value, exact) {
    if (value == null) return "";
    if (Array.isArray(value)) return counted(value.length, kind === "density" ? "layer" : "row");
    if (!isObject(value)) return number(value, exact);
    if ("distribution" in value)
      return exact ? `${value.distribution}(${parameters(value, true).join(", ")})` : gist(value);
    if ("fixed" in value) return `fixed(${number(value.fixed, exact)})`;
    if (!("ref" in value)) return Object.keys(value).map(words).join(", ");
    const centre = nominal(value, kind, sheet);
    return exact || Number.isNaN(centre) ? `=${value.ref}` : `${asInput(centre)} =${value.ref}`;
  }

  /** @param {Json} value @param {boolean} exact */
  function withReference(value, exact) {
    if (isObject(value) && "tvd" in value) return `${line(value.tvd, exact)}${vertical && !exact ? "" : " TVD"}`;
    return `${line(value, exact)}${vertical && value != null ? " MD" : ""}`;
  }

  return {
    kind,
    numeric: true,
    uncertain: !certain,
    show: (value) => withReference(value, false),
    text: (value) => withReference(value, true),
    read(text) {
      if (!text) return undefined;
      const [, rest = text, stated] = (kind === "depth" && /^(.*[^a-z])(tvd|md)$/i.exec(text)) || [];
      const value = certain ? units.read(kind, rest.trim()) : readUncertain(rest.trim(), kind, units);
      return (stated ? stated.toLowerCase() === "tvd" : vertical) ? { tvd: value } : value;
    },
    flaw(value) {
      const plain = value?.tvd ?? value;
      if (typeof plain !== "string" || !Number.isNaN(units.value(kind, plain))) return undefined;
      if (/^[-\d.]+,\d/.test(plain)) return `“${plain}” could be read in two ways; write it without a comma`;
      const unit = units.name(kind) && ` in ${unitLabel(units.name(kind))}, or with its own unit`;
      return `“${plain}” is not a number${unit}`;
    },
  };
}

/** @param {Json} value */
const asText = (value) => (value == null ? "" : typeof value === "object" ? JSON.stringify(value) : `${value}`);

/** @type {Codec} */
export const TEXT = { show: asText, text: asText, read: (text) => text || undefined };

/** A number without a unit, or the name of one. @type {Codec} */
export const NUMBER = {
  ...TEXT,
  numeric: true,
  show: (value) =>
    typeof value === "number" && value && Math.abs(value) < 1e-3 ? value.toExponential() : asText(value),
  read: (text) => (text ? plainNumber(text) : undefined),
};

/** One of these values, shown in words. @param {Json[]} values @returns {Codec} */
export function oneOf(values) {
  const show = (/** @type {Json} */ value) => (value == null ? "" : words(value));
  const read = (/** @type {string} */ text) =>
    values.find((option) => words(option).toLowerCase() === words(text).toLowerCase()) ?? (text || undefined);
  return { show, text: show, read, closed: true };
}
