// Tabulator draws a grid's rows as they scroll into view. It holds no values: each cell is asked for.

import { FormatModule, ResizeColumnsModule, ResizeTableModule, Tabulator } from "tabulator-tables";

Tabulator.registerModule([FormatModule, ResizeColumnsModule, ResizeTableModule]);

export const ROW_HEIGHT = 26;
const SCROLL_BAR_HEIGHT = 11;
// In pixels. Widths go by steps, so that few edits lay the columns out again.
const [WIDTH_STEP, WIDEST_INPUT, WIDEST_NOTE, PADDING, OPENER] = [6, 168, 54, 12, 13];
/** What a heading's bold letters add to a word. */
const BOLDNESS = 3;
const ROWS_MEASURED = 30;
const RULER = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
RULER.font = "12.5px system-ui, sans-serif";
const SVG = "http://www.w3.org/2000/svg";

/** @typedef {{text: string, about?: string, flaw?: string, shape?: string, hint?: boolean, menu?: boolean}} Face What a cell shows. */

/** @param {string} text @param {string} [className] */
const span = (text, className = "") => Object.assign(document.createElement("span"), { textContent: text, className });

/** @param {string} path */
function shapeElement(path) {
  const [svg, outline] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  const attributes = { class: "shape", viewBox: "0 0 100 30", preserveAspectRatio: "none", "aria-hidden": "true" };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  outline.setAttribute("d", path);
  svg.append(outline);
  return svg;
}

export class GridTable {
  /**
   * @param {HTMLElement} element @param {string} id
   * @param {{face(row: number, column: number): Face, drawn(): void}} source The row's number is column −1.
   */
  constructor(element, id, source) {
    this.element = element;
    this.id = id;
    this.source = source;
    this.titles = "";
    this.count = 0;
    this.table = new Tabulator(element, {
      height: "100%",
      layout: "fitColumns",
      rowHeight: ROW_HEIGHT,
      renderVerticalBuffer: 4 * ROW_HEIGHT,
      debugInvalidOptions: false,
      columns: [],
      data: [],
    });
    /** @type {Promise<void>} */
    this.built = new Promise((resolve) => this.table.on("tableBuilt", () => resolve()));
    for (const event of /** @type {const} */ (["renderComplete", "scrollVertical"]))
      this.table.on(event, () => source.drawn());
  }

  /** @param {Column[]} columns @param {number} count */
  show(columns, count) {
    const widths = columns.map((column, position) => this.leastWidth(column, position, count));
    const titles = JSON.stringify([`${count + 1}`.length, widths, ...columns.map((column) => column.title)]);
    const drawn = this.drawnCells();
    // Tabulator measures the page for each redraw. Rows out of view need one, since it keeps their cells.
    if (titles === this.titles && count === this.count && drawn.length === count * (columns.length + 1)) {
      for (const cell of drawn)
        cell.replaceChildren(this.fill(cell, Number(cell.dataset.row), Number(cell.dataset.column)));
      return;
    }
    this.count = count;
    const { scrollTop, scrollLeft } = this.holder();
    if (titles !== this.titles) {
      this.table.clearData();
      const numbers = {
        width: 14 + 9 * Math.max(`${count + 1}`.length, 2),
        minWidth: 30,
        resizable: false,
        cssClass: "row-number",
      };
      this.table.setColumns([
        { ...this.definition({ title: "" }, -1), ...numbers, titleFormatter: () => span("Row", "unseen") },
        ...columns.map((column, k) => ({ ...this.definition(column, k), minWidth: widths[k] })),
      ]);
      this.titles = titles;
    }
    this.table.replaceData(Array.from({ length: count }, (_, id) => ({ id })));
    const holder = this.holder();
    this.makeRoomForScrollBar();
    this.scrollTo(scrollTop, scrollLeft);
    holder.setAttribute("role", "rowgroup");
    holder.firstElementChild?.setAttribute("role", "presentation");
    // Only rows that scroll are a stop for Tab.
    if (holder.scrollHeight > holder.clientHeight || holder.scrollWidth > holder.clientWidth) holder.tabIndex = 0;
    else holder.removeAttribute("tabindex");
  }

  holder() {
    return /** @type {HTMLElement} */ (this.element.querySelector(".tabulator-tableholder"));
  }

  makeRoomForScrollBar() {
    const { scrollWidth, clientWidth } = this.holder();
    this.element
      .closest("section")
      ?.style.setProperty("--scroll-bar", `${scrollWidth > clientWidth + 1 ? SCROLL_BAR_HEIGHT : 0}px`);
  }

  /** Room for the longest value of the first and last rows. A grid that has not that much scrolls sideways.
   * @param {Column} column @param {number} position @param {number} count */
  leastWidth(column, position, count) {
    const rows = Array.from({ length: Math.min(count, ROWS_MEASURED) }, (_, k) =>
      k % 2 ? count - 1 - (k >> 1) : k >> 1,
    );
    const values = rows.map((row) => this.source.face(row, position));
    const widthOf = (/** @type {string} */ text) => RULER.measureText(text.replace(/\d/g, "0")).width + PADDING;
    const widest = Math.max(...values.map(({ text, menu }) => widthOf(text) + (menu ? OPENER : 0)));
    const most = column.path || column.numeric ? WIDEST_INPUT : WIDEST_NOTE;
    const needed = Math.max(Math.min(widest, most), ...column.title.split(" ").map((word) => widthOf(word) + BOLDNESS));
    return Math.ceil(needed / WIDTH_STEP) * WIDTH_STEP;
  }

  /** @param {Column} column @param {number} position @returns {import("tabulator-tables").ColumnDefinition} */
  definition(column, position) {
    const numeric = column.numeric ?? column.codec?.numeric;
    return {
      title: "",
      titleFormatter: () => span(column.title),
      field: `c${position + 1}`,
      widthGrow: column.grow ?? 1,
      cssClass: [numeric ? "number" : "text", column.path ? "input" : "derived"].join(" "),
      formatter: (cell) => this.fill(cell.getElement(), cell.getData().id, position),
    };
  }

  /** @param {HTMLElement} cell @param {number} row @param {number} column */
  fill(cell, row, column) {
    const { text, about, flaw, shape, hint, menu } = this.source.face(row, column);
    Object.assign(cell, { id: `${this.id}-${row}-${column}`, title: flaw ?? about ?? text });
    Object.assign(cell.dataset, { row, column });
    cell.parentElement?.setAttribute("aria-rowindex", `${row + 2}`);
    cell.ariaInvalid = flaw ? "true" : null;
    const content = span("", "face");
    content.append(
      ...(shape ? [shapeElement(shape)] : []),
      span(text, hint ? "value hint" : "value"),
      menu ? span("", "opener") : "",
    );
    return content;
  }

  drawnCells() {
    return /** @type {NodeListOf<HTMLElement>} */ (this.element.querySelectorAll("[data-row]"));
  }

  /** Null while it is out of view. @param {number} row @param {number} column */
  cell(row, column) {
    return /** @type {HTMLElement | null} */ (
      this.element.querySelector(`[data-row="${row}"][data-column="${column}"]`)
    );
  }

  /** @param {number} top @param {number} left */
  scrollTo(top, left) {
    Object.assign(this.holder(), { scrollTop: top, scrollLeft: left });
    // Tabulator draws on this event, which the browser would send only with the next frame.
    this.holder().dispatchEvent(new Event("scroll"));
  }

  /** @param {number} row @param {number} column */
  reveal(row, column) {
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.holder();
    const top = row * ROW_HEIGHT;
    const { offsetLeft = 0, offsetWidth = 0 } =
      /** @type {HTMLElement | null} */ (this.element.querySelector(`[data-column="${column}"]`)) ?? {};
    this.scrollTo(
      Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight)),
      Math.min(column && offsetLeft, Math.max(scrollLeft, offsetLeft + offsetWidth - clientWidth)),
    );
  }

  /** @param {import("./grid-edits.js").Block} block @param {number} row @param {number} column */
  mark({ top, bottom, left, right }, row, column) {
    for (const cell of this.drawnCells()) {
      const [down, across] = [Number(cell.dataset.row), Number(cell.dataset.column)];
      cell.setAttribute("aria-selected", `${down >= top && down <= bottom && across >= left && across <= right}`);
      cell.classList.toggle("cursor", down === row && across === column);
      cell.classList.toggle("in-hand", down === row);
    }
    const active = this.cell(row, column);
    if (active) this.element.setAttribute("aria-activedescendant", active.id);
    else this.element.removeAttribute("aria-activedescendant");
  }

  destroy() {
    this.built.then(() => this.table.destroy());
  }
}
