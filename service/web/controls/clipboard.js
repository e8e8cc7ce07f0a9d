// Reads what a spreadsheet puts on the clipboard: its cells, their decimal sign, and any headings.

import { reference } from "../core/reference.js";
import { findUnit, splitQuantity, withDecimalPoint } from "../core/units.js";

/** @typedef {{name: string, unit: string}} Heading */

/** Thousands by points or spaces before a decimal comma, as in `1.234,5`. */
const GROUPED_BEFORE_COMMA = /^[-+]?\d{1,3}([.\s\u202f]\d{3})+,\d+$/;

/** @param {string} text */
const isUnit = (text) => reference.catalog.units.some(({ kind }) => findUnit(kind, text));

/** Whether a cell is a number, with a unit or without, or a distribution or a variable. @param {string} cell */
function isValue(cell) {
  const parts = splitQuantity(cell.replaceAll(",", "").replace(/\s*(tvd|md)$/i, ""));
  return parts ? isUnit(parts.unit) || /^[±+.]/.test(parts.unit) : /^=|\(.*\d.*[,;].*\)/.test(cell);
}

/** Without tabs, a semicolon or a comma parts the cells if every line has it alike. @param {string[]} lines */
function separatorOf(lines) {
  if (lines.length < 2 || lines.some((line) => line.includes("\t") || /\(.*\d.*[,;].*\)/.test(line))) return "\t";
  if (lines.every((line) => line.includes(";"))) return ";";
  if (lines.every((line) => /^[1-9]\d{0,2}(,\d{3})+$/.test(line))) return "\t";
  const commas = lines.map((line) => line.split(",").length - 1);
  // One comma between digits is a decimal one, unless a heading has it too.
  const isTable = commas[0] > 1 || (commas[0] === 1 && !isValue(lines[0]));
  return isTable && commas.every((count) => count === commas[0]) ? "," : "\t";
}

/** One cell that can only have a decimal comma settles it for the rest, such as `1,250`. @param {string[][]} cells */
function withDecimalPoints(cells) {
  const all = cells.flat();
  const hasComma = all.some((cell) => withDecimalPoint(cell) !== cell || GROUPED_BEFORE_COMMA.test(cell));
  const hasPoint = all.some((cell) => /^[-+]?\d*\.(\d{1,2}|\d{4,})$|^0\.\d+$/.test(cell));
  if (!hasComma || hasPoint) return cells;
  const isWholeThousands = (/** @type {string} */ cell) => /^[-+]?[1-9]\d{0,2}(\.\d{3})+$/.test(cell);
  /** @param {string} cell */
  function restated(cell) {
    if (GROUPED_BEFORE_COMMA.test(cell)) return cell.replace(/[.\s\u202f]/g, "").replace(",", ".");
    // Among decimal commas, 9.625 may be either. As text that is no number, it is refused at its cell.
    return isWholeThousands(cell)
      ? `${cell}?`
      : isValue(cell)
        ? cell.replace(/^([-+]?\d+),(\d+)(?![\d.,])/, "$1.$2")
        : cell;
  }
  return cells.map((row) => row.map(restated));
}

/** Rows of cells, with any line endings. @param {string} text */
export function cellsOf(text) {
  const lines = text.replace(/^\uFEFF/, "").split(/\r\n|\r|\n/);
  while (lines.length && !lines[lines.length - 1].trim()) lines.pop();
  const unquoted = (/** @type {string} */ cell) =>
    /^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
  const separator = separatorOf(lines);
  return withDecimalPoints(
    lines.map((line) => line.split(separator).map((cell) => unquoted(cell.trim()).replace(/^'(?=[=+\-@])/, ""))),
  );
}

/** @param {string} text @returns {Heading} */
export function headingOf(text) {
  const [, name = text, unit = ""] = /^(.*?)\s*[([](.*)[)\]]$/.exec(text) ?? [];
  return { name: name.toLowerCase().replace(/[\s_.-]/g, ""), unit };
}

/** Whether the first row has no value, and either names a column or stands over values. @param {string[][]} cells @param {Column[]} columns */
export function hasHeadings([first, ...rest], columns) {
  const names = columns.map((column) => headingOf(column.title).name);
  const filled = first.filter(Boolean);
  if (!rest.length && filled.length < 2) return false;
  if (!filled.length || filled.some(isValue)) return false;
  return filled.some((cell) => names.includes(headingOf(cell).name)) || rest.slice(0, 5).flat().some(isValue);
}

/** The headings, with any row of units beneath them, and the rows of values. @param {string[][]} cells */
export function headedTable([first, ...rest]) {
  const units = (rest[0] ?? []).map((cell) => cell.replace(/^[([](.*)[)\]]$/, "$1"));
  const hasUnits = units.some(Boolean) && units.every(isUnit);
  const lines = rest.slice(Number(hasUnits)).filter((line) => line.some(Boolean));
  const width = lines.reduce((most, line) => Math.max(most, line.length), first.length);
  const headings = Array.from(
    { length: width },
    (_, k) => `${first[k] ?? ""}${hasUnits && units[k] ? ` (${units[k]})` : ""}`,
  );
  return { headings, lines };
}

/** Whether a column can take values in a heading's unit. @param {Column} column @param {string} unit */
export const takesUnit = ({ title, codec }, unit) =>
  !unit || unit === headingOf(title).unit || Boolean(codec?.kind && findUnit(codec.kind, unit));

/** The position of the column that a heading names, or −1. @param {string} text @param {Column[]} columns */
export function columnNamed(text, columns) {
  const { name, unit } = headingOf(text);
  return columns.findIndex(
    (column) => headingOf(column.title).name === name && (!column.path || takesUnit(column, unit)),
  );
}

/** A cell as it would be typed into this column. @param {string} cell @param {string} heading @param {Column} column */
export function asTyped(cell, heading, column) {
  const { unit } = headingOf(heading);
  if (!unit || unit === headingOf(column.title).unit) return cell;
  return cell.replace(
    /^([^=].*[\d)½¼¾⅛⅜⅝⅞]|\d)(\s*(?:tvd|md))?$/i,
    (_, value, reference = "") => `${value} ${unit}${reference}`,
  );
}
