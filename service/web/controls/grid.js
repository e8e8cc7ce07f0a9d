// A list of the document as a spreadsheet. It keeps no values of its own, so it cannot disagree with the verdict.

import { useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { counted } from "../core/format.js";
import { html } from "../core/html.js";
import { guarded } from "../core/notices.js";
import { pointerOf } from "../core/paths.js";
import { DistributionDialog } from "./distribution.js";
import { Entry } from "./entry.js";
import { Cells } from "./grid-cells.js";
import { Cursor } from "./grid-cursor.js";
import * as edits from "./grid-edits.js";
import { paste } from "./grid-paste.js";
import { GridTable, ROW_HEIGHT } from "./grid-table.js";
import { asTabbed, Button } from "./parts.js";
import { useSheet } from "./sheet.js";

const HEADER_HEIGHT = 39;
const FLAWS_LISTED = 3;

/**
 * @typedef {object} Options
 * @property {string} label
 * @property {number} [height] The most rows in view.
 * @property {number} [row] The row in hand, where a screen shows more of it.
 * @property {(row: number) => void} [chooseRow]
 * @property {(fault: Fault) => boolean} [concerns] False for a fault that another part of the screen shows.
 * @property {(text: string, firstRow: string[]) => void} [importing] Takes a paste that is not in the grid's own columns.
 * @property {Children} [children] Beside its title.
 */

/** @param {edits.Rows & Options} props */
export function Grid(props) {
  const { label, path, columns, height = 10, chooseRow, concerns, children } = props;
  const [sheet, id] = [useSheet(), useId()];
  const host = useRef(/** @type {HTMLElement | null} */ (null));
  const [table, setTable] = useState(/** @type {GridTable | null} */ (null));
  const [, redraw] = useState({});
  const cursor = useMemo(() => new Cursor(), [pointerOf(path)]);
  const cells = useMemo(
    () => new Cells(sheet, path, columns, sheet.faults.filter(concerns ?? Boolean)),
    [sheet, columns],
  );
  const flaws = useMemo(() => cells.flaws(), [cells]);
  const live = useRef({ cells, cursor, props, sheet, mode: /** @type {Json} */ (null), told: -1 }).current;
  Object.assign(live, { cells, cursor, props, sheet });
  const count = cells.list.length;
  cursor.fit(count + 1, columns.length);
  if (props.row !== undefined && props.row !== live.told && cursor.row !== props.row)
    cursor.to(props.row, cursor.column);
  live.told = props.row ?? -1;

  useLayoutEffect(() => {
    const made = new GridTable(/** @type {HTMLElement} */ (host.current), id, {
      face: (row, column) => live.cells.face(row, column),
      drawn: () => made.mark(live.cursor.block, live.cursor.row, live.cursor.column),
    });
    made.built.then(() => setTable(made));
    return () => made.destroy();
  }, []);
  useLayoutEffect(() => table?.show(columns, count + 1), [table, cells]);
  useLayoutEffect(() => table?.mark(cursor.block, cursor.row, cursor.column));

  const change = guarded((/** @type {Change} */ made) => live.sheet.edit(made));
  const setMode = (/** @type {Json} */ mode) => redraw({ ...Object.assign(live, { mode }) });
  const editable = columns.map((column) => Boolean(column.path));

  function moved() {
    table?.reveal(cursor.end.row, cursor.end.column);
    chooseRow?.(cursor.row);
    redraw({});
  }

  /** @param {string} [first] */
  function begin(first) {
    table?.reveal(cursor.row, cursor.column);
    const [box, outer] = [table?.cell(cursor.row, cursor.column), host.current].map((element) =>
      element?.getBoundingClientRect(),
    );
    if (!box || !outer || !editable[cursor.column]) return;
    const width = Math.min(Math.max(box.width, 7.5 * cells.text(cursor.row, cursor.column).length + 16), outer.width);
    const place = `top:${box.top - outer.top}px;left:${Math.min(box.left - outer.left, outer.width - width)}px;width:${width}px`;
    setMode({ first, place, row: cursor.row, column: cursor.column });
  }

  /** @param {string} key @param {KeyboardEvent} [event] */
  function ended(key, event) {
    if (!live.mode?.place) return;
    const hadFocus = host.current?.parentElement?.contains(document.activeElement);
    setMode(null);
    if (hadFocus) host.current?.focus();
    // The entry may just have made a row, and so a new empty one below it.
    if (key && key !== "Escape" && cursor.row === count) cursor.fit(count + 2, columns.length);
    if (key === "Enter") cursor.down();
    else if (key === "Tab" && !cursor.tab(editable, Boolean(event?.shiftKey)) && !event?.shiftKey)
      cursor.down(editable.indexOf(true));
    else if (event) cursor.step(event);
    if (key) moved();
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    const { key, altKey, shiftKey } = event;
    const command = event.ctrlKey || event.metaKey;
    if (key === "Enter" || key === "F2" || (altKey && key === "ArrowDown")) begin();
    else if (altKey && key.length > 1) return;
    else if (cursor.step(event) || (key === "Tab" && cursor.tab(editable, shiftKey))) moved();
    else if (key === "Delete" || key === "Backspace")
      change((/** @type {Json} */ doc) => edits.cleared(doc, props, cursor.block));
    else if (command && key === "a") {
      cursor.to(0, 0);
      cursor.to(count - 1, columns.length, true);
      redraw({});
    } else if (key.length === 1 && (!command || altKey)) begin(key === " " ? undefined : key);
    else return;
    event.preventDefault();
  }

  /** @param {MouseEvent} event */
  function onMouse(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    const { row, column } = /** @type {HTMLElement | null} */ (target.closest("[data-row]"))?.dataset ?? {};
    const isPress = event.type === "mousedown";
    if (
      row === undefined ||
      event.buttons !== 1 ||
      (!isPress && (live.mode || document.activeElement !== host.current))
    )
      return;
    event.preventDefault();
    host.current?.focus({ preventScroll: true });
    if (isPress || Number(column) >= 0) cursor.to(Number(row), Number(column), event.shiftKey || !isPress);
    if (Number(column) < 0) cursor.to(Number(row), columns.length, true);
    moved();
    if (isPress && Number(column) >= 0 && (event.detail === 2 || target.matches(".opener"))) begin();
  }

  useEffect(() => {
    const onClipboard = guarded((/** @type {ClipboardEvent} */ event) => {
      const text = event.clipboardData?.getData("text/plain") ?? "";
      // A table is for the grid, even if it is pasted into a cell that is being edited.
      const isTable = event.type === "paste" && /[\t\n]/.test(text.trim());
      if (isTable && host.current?.parentElement?.contains(document.activeElement)) host.current.focus();
      if (!host.current?.contains(document.activeElement)) return;
      event.preventDefault();
      if (event.type === "paste") return paste(text, live.cursor.block, live.props, live.sheet);
      event.clipboardData?.setData("text/plain", asTabbed(textsOf(live.cells, live.cursor.block)));
      if (event.type === "cut") live.sheet.edit((doc) => edits.cleared(doc, live.props, live.cursor.block));
    });
    const listening = new AbortController();
    for (const type of ["copy", "cut", "paste"]) document.addEventListener(type, onClipboard, listening);
    return () => listening.abort();
  }, []);

  const { mode } = live;
  const column = columns[mode?.column ?? cursor.column];
  const inHand = cursor.row < count ? cells.pathOf(cursor.row, cursor.column) : undefined;
  const { block } = cursor;
  const tool = (/** @type {string} */ text, /** @type {Change} */ made) =>
    html`<${Button} class="quiet" aria-label="${text} in ${label}" disabled=${block.top >= count} action=${() => change(made)}>${text}<//>`;
  return html`<section class="grid">
    <div class="heading"><h2>${label}</h2>${children}<span class="gap" />
      ${
        columns.some((column) => column.codec?.uncertain) &&
        html`<${Button} class="quiet" aria-label="Distribution in ${label}" disabled=${!inHand || !column.codec?.uncertain}
          action=${() => setMode({ asking: inHand })}>Distribution<//>`
      }
      ${tool("Insert", (doc) => edits.withNewRow(doc, props, block.top))}
      ${tool("Duplicate", (doc) => edits.withCopyOfRow(doc, props, block.top))}
      ${tool("Delete", (doc) => edits.withoutRows(doc, props, block))}
    </div>
    <div class="cells" style="height:calc(${HEADER_HEIGHT + ROW_HEIGHT * Math.min(count + 1, height) + 2}px + var(--scroll-bar, 0px))">
      <div ref=${host} tabindex="0" aria-label=${label} aria-rowcount=${count + 2} aria-multiselectable="true"
        onKeyDown=${onKeyDown} onMouseDown=${onMouse} onMouseOver=${onMouse} />
      ${
        mode?.place &&
        html`<${Entry} key="${mode.row} ${mode.column}" inGrid style=${mode.place} label="${column.title}, row ${mode.row + 1}" first=${mode.first}
          text=${cells.text(mode.row, mode.column)} closed=${column.codec?.closed} choices=${column.choices?.(cells.list[mode.row], mode.row)}
          shown=${cells.face(mode.row, mode.column).text} done=${ended}
          commit=${(/** @type {string} */ text) => change((/** @type {Json} */ doc) => edits.written(doc, props, mode.row, mode.column, [[text]]))} />`
      }
    </div>
    ${flaws.slice(0, FLAWS_LISTED).map(({ row, column: across, text }) => {
      const show = () => {
        cursor.to(row, across);
        host.current?.focus();
        moved();
      };
      return html`<button type="button" class="flaw" onClick=${show}>${text}</button>`;
    })}
    ${flaws.length > FLAWS_LISTED && html`<p class="flaw">And ${counted(flaws.length - FLAWS_LISTED, "other")}.</p>`}
    ${
      mode?.asking &&
      html`<${DistributionDialog} path=${mode.asking} pointer=${pointerOf(mode.asking)} kind=${column.codec?.kind} close=${() => setMode(null)} />`
    }
  </section>`;
}

/** @param {Cells} cells @param {edits.Block} block */
function textsOf(cells, { top, bottom, left, right }) {
  const span = (/** @type {number} */ from, /** @type {number} */ to) =>
    Array.from({ length: to - from + 1 }, (_, k) => from + k);
  return span(top, bottom).map((row) => span(left, right).map((column) => cells.text(row, column)));
}
