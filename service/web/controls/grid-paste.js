// What a paste does to a grid. One with headings is always previewed before it is used.

import { useState } from "preact/hooks";
import { counted } from "../core/format.js";
import { html } from "../core/html.js";
import { at, listOf } from "../core/paths.js";
import { asTyped, cellsOf, columnNamed, hasHeadings, headedTable, headingOf, takesUnit } from "./clipboard.js";
import { isByName, withTable, written } from "./grid-edits.js";
import { Menu } from "./menu.js";
import { Button, Dialog, Failure, previewOf, Remarks, rich, Table } from "./parts.js";
import { askUser } from "./questions.js";

/** @typedef {import("./grid-edits.js").Rows & {label: string, importing?(text: string, firstRow: string[]): void}} Target */

const MOST_CELLS = 100_000;
const LEFT_OUT = -1;

/** Each line with a text for every column of the grid that the paste has. @param {string[]} headings @param {string[][]} lines @param {number[]} positions @param {Column[]} columns */
const inColumns = (headings, lines, positions, columns) =>
  lines.map((line) =>
    columns.map((column, position) => {
      const source = positions.indexOf(position);
      return source < 0 ? undefined : asTyped(line[source] ?? "", headings[source], column);
    }),
  );

/** @param {{target: Target, doc: Json, headings: string[], lines: string[][], answer(texts?: Json): void}} props */
function PasteDialog({ target, doc, headings, lines, answer }) {
  const { label, columns, path } = target;
  const named = headings.map((heading) => columnNamed(heading, columns));
  const [positions, setPositions] = useState(
    named.map((position, k) => (columns[position]?.path && named.indexOf(position) === k ? position : LEFT_OUT)),
  );
  const texts = inColumns(headings, lines, positions, columns);
  const used = columns.flatMap((column, position) => (positions.includes(position) ? [{ ...column, position }] : []));

  /** @param {string} heading @param {number} k */
  function menu(heading, k) {
    const open = columns.flatMap((column, position) =>
      column.path && takesUnit(column, headingOf(heading).unit) ? [{ value: `${position}`, label: column.title }] : [],
    );
    const choose = (/** @type {string} */ value) =>
      setPositions(
        positions.map((position) => (position === Number(value) ? LEFT_OUT : position)).with(k, Number(value)),
      );
    const title = heading || `Column ${k + 1}`;
    return html`<div class="field"><span class="caption">${title}</span><${Menu} label="Column for ${title}" value=${`${positions[k]}`}
      choices=${[{ value: `${LEFT_OUT}`, label: "left out" }, ...open]} choose=${choose} /></div>`;
  }
  const shown = (/** @type {Json} */ line) =>
    used.map(({ codec, position }) => {
      const text = line ? codec?.show(codec.read(line[position])) : "⋮";
      return rich(text, text, codec?.numeric);
    });
  const leftOut = headings.flatMap((heading, k) => {
    if (positions[k] !== LEFT_OUT || !lines.some((line) => line[k])) return [];
    const isDerived = columns[named[k]] && !columns[named[k]].path;
    return [`“${heading || `Column ${k + 1}`}” is left out${isDerived ? ", since it is worked out" : ""}.`];
  });
  const before = listOf(at(doc, path));
  const count = before.length;
  const going =
    positions.includes(0) && isByName(target)
      ? before.filter((row) => !texts.some(([name]) => name === row?.name))
      : [];
  const effect = positions.includes(0)
    ? count > 0 &&
      `They replace the table’s ${counted(count, "row")}, whose other inputs stay with the rows that remain.`
    : "They are written from the first row down.";
  return html`<${Dialog} wide title="Paste into ${label}" close=${() => answer()}>
    <div class="fields">${headings.map(menu)}</div>
    <${Failure} text=${used.length ? "" : "No heading is one of this table’s. Choose a column for each."} />
    ${used.length > 0 && html`<${Table} title="Preview" columns=${used.map((column) => column.title)} rows=${previewOf(texts).map(shown)} />`}
    <${Remarks} texts=${[...leftOut, ...going.map((row) => `“${row?.name}” is not in the paste, so it goes with all its inputs.`)]} />
    <div class="bar end"><span class="gap">${counted(lines.length, "row")}. ${effect}</span><${Button} action=${() => answer()}>Cancel<//>
      <${Button} class="primary" action=${() => answer(texts)} disabled=${!used.length}>Use<//></div><//>`;
}

/** Whether every heading is a column's, with the unit that its numbers need. @param {string[]} headings @param {Column[]} columns */
const areOwn = (headings, columns) =>
  headings.every((heading) => {
    const column = columns[columnNamed(heading, columns)];
    return column && (headingOf(heading).unit || !headingOf(column.title).unit);
  });

/**
 * One value fills the selection, and more go down from its corner. A table in other headings than the
 * grid's own, or one that is too wide for it, goes to the grid's importer if it has one.
 * @param {string} text @param {import("./grid-edits.js").Block} block @param {Target} target @param {Sheet} sheet
 */
export async function paste(text, { top, bottom, left, right }, target, sheet) {
  const { columns, importing } = target;
  const cells = cellsOf(text);
  if (!cells.length) return;
  const table = hasHeadings(cells, columns) && headedTable(cells);
  const inputs = columns.filter((column) => column.path).length;
  const isForeign = table
    ? !areOwn(table.headings, columns)
    : cells.length > 1 && cells[0].length > inputs && cells[0].length !== columns.length;
  if (table && !table.lines.length) throw new Error("Nothing was pasted: it has headings, but no rows.");
  if (importing && isForeign) return importing(text, cells[0]);
  if (cells.flat().length > MOST_CELLS) throw new Error("A paste may have 100,000 cells at most.");
  if (table) {
    const texts = await askUser(PasteDialog, { target, doc: sheet.doc, ...table });
    return texts && sheet.edit((doc) => withTable(doc, target, texts));
  }
  const filling = Array(bottom - top + 1).fill(Array(right - left + 1).fill(cells[0][0]));
  sheet.edit((doc) => written(doc, target, top, left, cells.flat().length === 1 ? filling : cells));
}
