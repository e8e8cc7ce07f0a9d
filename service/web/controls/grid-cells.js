// What a grid's cells show, and which of them are at fault.

import { shapeOf } from "../core/distributions.js";
import { at, isWithin, listOf, pathOf, pointerOf } from "../core/paths.js";
import { causeOf, faultsWithin, placeOf } from "../core/places.js";
import { checkReads, flawAt } from "./field.js";
import { pathIn } from "./grid-edits.js";

export class Cells {
  /** @param {Sheet} sheet @param {Path} path @param {Column[]} columns @param {Fault[]} faults Those that this grid shows. */
  constructor(sheet, path, columns, faults) {
    this.sheet = { ...sheet, faults: faultsWithin(faults, pointerOf(path)) };
    this.path = path;
    this.columns = columns;
    this.list = listOf(at(sheet.doc, path));
  }

  /** In the document; none for a cell that is worked out. @param {number} row @param {number} column */
  pathOf(row, column) {
    const inner = pathIn(this.columns[column], this.list[row]);
    return inner && [...this.path, row, ...inner];
  }

  /** For editing and copying. @param {number} row @param {number} column */
  text(row, column) {
    const [path, { codec, derived }] = [this.pathOf(row, column), this.columns[column]];
    if (path && codec) return codec.text(at(this.sheet.doc, path));
    return row < this.list.length ? (derived?.(this.list[row], row) ?? "") : "";
  }

  /** @param {number} row @param {number} column @returns {import("./grid-table.js").Face} */
  face(row, column) {
    if (column < 0) {
      const flawed = this.flawsOf(row)[0];
      return { text: row < this.list.length ? `${row + 1}` : "+", flaw: flawed?.text };
    }
    if (row >= this.list.length || column >= this.columns.length) return { text: "" };
    const [path, { codec, derived, choices }] = [this.pathOf(row, column), this.columns[column]];
    if (!path || !codec) return { text: this.text(row, column) };
    const value = at(this.sheet.doc, path);
    const shape = codec.kind ? shapeOf(value, codec.kind, this.sheet)?.path : undefined;
    const text = value == null ? (derived?.(this.list[row], row) ?? "") : codec.show(value);
    const about = shape && `${text}. ${checkReads(value, codec.kind, this.sheet)}`;
    return { text, about, shape, hint: value == null, menu: Boolean(choices), flaw: flawAt(this.sheet, path, codec) };
  }

  /** @param {number} row @returns {{row: number, column: number, text: string}[]} */
  flawsOf(row) {
    const { doc, faults } = this.sheet;
    const own = faults.filter((fault) => pathOf(fault.pointer)[this.path.length] === row);
    const paths = this.columns.map((_, column) => (row < this.list.length ? this.pathOf(row, column) : undefined));
    const name = this.list[row]?.name ?? `Row ${row + 1}`;
    const inCells = paths.flatMap((path, column) => {
      const { codec, title } = this.columns[column];
      const flaw = path && (own.length ? flawAt(this.sheet, path, codec) : codec?.flaw?.(at(doc, path)));
      return flaw ? [{ row, column, text: `${name}, ${title.replace(/ \(.*/, "")}: ${flaw}` }] : [];
    });
    const elsewhere = own.filter((fault) => !paths.some((path) => path && isWithin(fault.pointer, pointerOf(path))));
    const inRow = (/** @type {Fault} */ fault) =>
      placeOf(this.list[row], fault.pointer.slice(pointerOf([...this.path, row]).length));
    const texts = elsewhere.map(
      (fault) => `${[name, inRow(fault)].filter(Boolean).join(", ")}: ${causeOf(doc, fault)}`,
    );
    return [...inCells, ...texts.map((text) => ({ row, column: 0, text }))];
  }

  flaws() {
    const whole = this.sheet.faults.filter((fault) => fault.pointer === pointerOf(this.path));
    const ofList = whole.map((fault) => ({ row: 0, column: 0, text: `This table: ${causeOf(this.sheet.doc, fault)}` }));
    return [...ofList, ...this.list.flatMap((_, row) => this.flawsOf(row))];
  }
}
