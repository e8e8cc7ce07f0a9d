// Numbers, names and times as they are shown.

const GROUPED = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });
// Swedish writes dates as ISO 8601 does, which no reader can take the wrong way round.
const TIMES = new Intl.DateTimeFormat("sv", { dateStyle: "short", timeStyle: "short" });
const CAPITALS = /\b(od|md|tvd|api|co2|h2s|hpht|json)\b/g;
export const NO_VALUE = "–";

/** A field's or a type's name in words. @param {unknown} name */
export const words = (name) =>
  `${name}`
    .replace(/[_-]/g, " ")
    .replace(CAPITALS, (word) => word.toUpperCase())
    .replace(/\bpf\b/, "Pf");

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${GROUPED.format(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Without the noise that a change of unit leaves. @param {number} value */
export const tidy = (value) => Number(value.toPrecision(12));

/** Four figures, or the whole number. @param {number | null | undefined} value */
export function rounded(value) {
  if (value == null || !Number.isFinite(value)) return NO_VALUE;
  const size = Math.abs(value);
  if (size && (size < 1e-3 || size >= 1e12)) return Number(value.toPrecision(3)).toExponential();
  return GROUPED.format(size >= 1000 ? Math.round(value) : Number(value.toPrecision(4)) + 0);
}

/** An input: in full if it is as short as what people type, and otherwise rounded. @param {number} value */
export function asInput(value) {
  const exact = tidy(value);
  return Math.abs(exact) >= 0.1 && Number(exact.toPrecision(6)) === exact ? GROUPED.format(exact) : rounded(exact);
}

/** Inches in eighths, as pipe is named. @param {number} inches */
export function eighths(inches) {
  const count = Math.round(inches * 8);
  if (Math.abs(inches * 8 - count) > 1e-6 || count < 8) return asInput(inches);
  const fraction = ["", " 1/8", " 1/4", " 3/8", " 1/2", " 5/8", " 3/4", " 7/8"][count % 8];
  return `${Math.floor(count / 8)}${fraction}`;
}

/** A design factor, with two decimals or as many as four if it has them. @param {number} value */
export const designFactor = (value) => value.toFixed(4).replace(/0{1,2}$/, "");

/**
 * Rounded to the nearest, with more decimals where that would cross its design factor. The report's
 * `safety_factor` takes the same steps, so that both print the same digits.
 * @param {{safety_factor: number, design_factor: number, passes: boolean}} point
 */
export function safetyFactor({ safety_factor: value, design_factor: needed, passes }) {
  if (value >= 100 && needed < 99) return ">99";
  const texts = [2, 3, 4, 5, 6].map((places) =>
    (Math.floor(value * 10 ** places + 0.5) / 10 ** places).toFixed(places),
  );
  const agreeing = texts.find((text) => Number(text) >= needed === passes);
  return agreeing ?? `${passes ? "≥" : "<"}${designFactor(needed)}`;
}

/** @param {number | null | undefined} value */
export function probability(value) {
  if (value == null) return NO_VALUE;
  return value >= 0.1 || value === 0 ? value.toPrecision(2).replace(/^0\.0$/, "0") : value.toExponential(1);
}

/** No failure seen is no proof of none, so that shows its bound. @param {{pf: number | null, interval: number[] | null}} found */
export function estimate({ pf, interval }) {
  if (pf !== 0) return probability(pf);
  return interval?.[1] ? `<${probability(interval[1]).replace(".0e", "e")}` : "≈0";
}

/** @param {number[] | null} ends */
export const interval = (ends) => (ends ? `${probability(ends[0])} to ${probability(ends[1])}` : NO_VALUE);

/** @param {boolean | null | undefined} passes */
export const verdictWord = (passes, undecided = "UNDECIDED") => (passes == null ? undecided : passes ? "PASS" : "FAIL");

/** @param {string | null} time */
export function when(time) {
  if (!time) return NO_VALUE;
  return TIMES.format(new Date(time));
}

/** @param {string | undefined} unit */
export const unitLabel = (unit = "") =>
  unit
    .replaceAll("deg", "°")
    .replace(/(m|ft)3/, "$1³")
    .replace(/(m|ft|in)2/, "$1²");

/** @param {string} name @param {string} [unit] */
export const titled = (name, unit) => (unit ? `${name} (${unitLabel(unit)})` : name);

/** A name that any file system takes. @param {unknown} name @param {string} ending */
export const fileName = (name, ending) =>
  `${`${name ?? "well"}`.replace(/[^\p{L}\p{N}._-]+/gu, "-").slice(0, 120)}${ending}`;

/** What became of the annuli under a load case, if it says. @param {Json[] | undefined} annuli @param {string} unit Of pressure. */
export const annuliInWords = (annuli, unit) =>
  annuli
    ?.map(
      ({ name, state, pressure }) => `${name} ${state}${pressure ? ` at ${rounded(pressure)} ${unitLabel(unit)}` : ""}`,
    )
    .join(", ") || undefined;
