// What typing, pasting and deleting in a grid do to its document.

import { at, isObject, listOf, put, splice, unusedName } from "../core/paths.js";
import { setValue } from "../model/renaming.js";

/**
 * @typedef {object} Rows
 * @property {Path} path Of the list.
 * @property {Column[]} columns
 * @property {(doc: Json) => Json} [blank] A new row.
 * @property {boolean} [required] Whether an empty list stays in the document.
 * @property {number} [most]
 */

/** @typedef {{top: number, bottom: number, left: number, right: number}} Block Its ends are included. */

/** @param {Column} column @param {Json} row */
export const pathIn = (column, row) => (typeof column.path === "function" ? column.path(row) : column.path);

/** @param {Json} doc @param {Rows} rows @param {number} count */
function withRoom(doc, { path, blank, most = 5000 }, count) {
  if (count > most) throw new Error(`This table may have ${most.toLocaleString("en")} rows at most.`);
  const { length } = listOf(at(doc, path));
  if (!blank) return count > length ? splice(doc, path, length, 0, Array(count - length).fill({})) : doc;
  let grown = doc;
  for (let row = length; row < count; row++) grown = splice(grown, path, row, 0, [blank(grown)]);
  return grown;
}

/** An emptied part goes too, so that no `installation: {}` is left to be refused. @param {Json} doc @param {Path} row @param {Path} path */
function pruned(doc, row, path) {
  const parent = [...row, ...path.slice(0, -1)];
  const node = at(doc, parent);
  return path.length > 1 && path.at(-2) !== "pipe" && isObject(node) && !Object.keys(node).length
    ? put(doc, parent, undefined)
    : doc;
}

/**
 * Writes texts from a cell down and to the right, adding rows as they are needed. `undefined` leaves a cell alone.
 * @param {Json} doc @param {Rows} rows @param {number} top @param {number} left @param {(string | undefined)[][]} texts
 */
export function written(doc, rows, top, left, texts) {
  const room = rows.columns.length - left;
  if (texts.some((line) => line.slice(room).some(Boolean))) {
    throw new Error(`Nothing was pasted: it has more columns than the ${room} from here to the right.`);
  }
  let changed = withRoom(doc, rows, top + texts.length);
  const isPlain = texts.length > 50 && rows.columns.every((column) => !column.write);
  // A long paste is written into its rows first, since each change of the document copies the list.
  const list = [...listOf(at(changed, rows.path))];
  texts.forEach((line, down) => {
    line.slice(0, room).forEach((text, across) => {
      const [column, row] = [rows.columns[left + across], [...rows.path, top + down]];
      const path = pathIn(column, at(changed, row));
      if (text === undefined || !path || !column.codec || text === column.codec.text(at(changed, [...row, ...path])))
        return;
      const value = column.codec.read(text);
      if (isPlain) list[top + down] = put(list[top + down], path, value);
      else if (column.write) changed = column.write(changed, row, value);
      else changed = pruned(setValue(changed, [...row, ...path], value), row, path);
    });
  });
  return isPlain ? put(changed, rows.path, list) : changed;
}

/** Whether a row is known by its name, which is then its first column. @param {Rows} rows */
export const isByName = ({ columns }) => pathIn(columns[0], {})?.join() === "name";

/**
 * Writes whole columns from the top. With the first column they are the whole table, so other rows go.
 * A row keeps the inputs that the texts do not give, and is known by its name if they have names.
 * @param {Json} doc @param {Rows} rows @param {(string | undefined)[][]} texts
 */
export function withTable(doc, rows, texts) {
  const { path, blank } = rows;
  if (texts[0][0] === undefined) return written(doc, rows, 0, 0, texts);
  const before = listOf(at(doc, path));
  if (!isByName(rows)) return written(put(doc, path, before.slice(0, texts.length)), rows, 0, 0, texts);
  const placed = texts.reduce(
    (all, [name], row) => splice(all, path, row, 0, [before.find((old) => old?.name === name) ?? blank?.(all) ?? {}]),
    put(doc, path, []),
  );
  // The names are written once more, since a usual one would follow its string's size.
  const names = texts.map((line) => [line[0] || undefined]);
  return written(
    written(
      placed,
      rows,
      0,
      0,
      texts.map((line, row) => line.with(0, names[row][0])),
    ),
    rows,
    0,
    0,
    names,
  );
}

/** @param {Json} doc @param {Rows} rows @param {Block} block */
export function cleared(doc, rows, { top, bottom, left, right }) {
  const count = Math.min(bottom + 1, listOf(at(doc, rows.path)).length) - top;
  return count > 0 ? written(doc, rows, top, left, Array(count).fill(Array(right - left + 1).fill(""))) : doc;
}

/** @param {Json} doc @param {Rows} rows @param {Block} block */
export function withoutRows(doc, { path, required }, { top, bottom }) {
  const shorter = splice(doc, path, top, bottom - top + 1);
  return required || at(shorter, path).length ? shorter : put(shorter, path, undefined);
}

/** @param {Json} doc @param {Rows} rows @param {number} row */
export const withNewRow = (doc, { path, blank }, row) => splice(doc, path, row, 0, [blank?.(doc) ?? {}]);

/** @param {Json} doc @param {Rows} rows @param {number} row */
export function withCopyOfRow(doc, { path }, row) {
  const list = listOf(at(doc, path));
  const copy = structuredClone(list[row]);
  return splice(doc, path, row + 1, 0, [copy?.name ? { ...copy, name: unusedName(copy.name, list) } : copy]);
}
