// Small parts that every screen uses.

import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { NO_VALUE, rounded } from "../core/format.js";
import { classes, html } from "../core/html.js";
import { guarded, tell } from "../core/notices.js";

/** While its action runs, a second press does nothing. @param {{action(): unknown, children?: Children}} props */
export function Button({ action, children, ...attributes }) {
  const [busy, setBusy] = useState(false);
  const onClick = guarded(async () => {
    const outcome = busy ? undefined : action();
    if (!(outcome instanceof Promise)) return;
    setBusy(true);
    await outcome.finally(() => setBusy(false));
  });
  return html`<button type="button" aria-busy=${busy || undefined} ...${attributes} onClick=${onClick}>${children}</button>`;
}

/** @param {{label: string, multiple?: boolean, read(files: File[]): unknown, children?: Children}} props */
export function FileButton({ label, multiple, read, children }) {
  const input = useRef(/** @type {HTMLInputElement | null} */ (null));
  const onChange = guarded((event) => {
    const files = [...event.target.files];
    event.target.value = "";
    return files.length && read(files);
  });
  return html`<button type="button" onClick=${() => input.current?.click()}>${children}</button>
    <input ref=${input} type="file" hidden multiple=${multiple} aria-label=${label} onChange=${onChange} />`;
}

/** A part of a screen that takes dropped files. @param {{read(files: File[]): unknown, class?: string, children?: Children}} props */
export function DropZone({ read, children, ...attributes }) {
  const [over, setOver] = useState(false);
  const onDragOver = (/** @type {DragEvent} */ event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    setOver(true);
  };
  const onDrop = guarded((event) => {
    event.preventDefault();
    event.stopPropagation();
    setOver(false);
    return event.dataTransfer.files.length && read([...event.dataTransfer.files]);
  });
  return html`<div class="${attributes.class ?? ""} ${classes({ dropping: over })}" ...${{ onDragOver, onDrop }}
    onDragLeave=${() => setOver(false)}>${children}</div>`;
}

/** @param {{title: string, close(): void, wide?: boolean, children?: Children}} props */
export function Dialog({ title, close, wide, children }) {
  const [dialog, id] = [useRef(/** @type {HTMLDialogElement | null} */ (null)), useId()];
  useLayoutEffect(() => {
    const opener = /** @type {HTMLElement | null} */ (document.activeElement);
    dialog.current?.showModal();
    return () => queueMicrotask(() => opener?.isConnected && opener.focus());
  }, []);
  return html`<dialog ref=${dialog} class=${classes({ wide })} aria-labelledby=${id} onClose=${close}>
    <h2 id=${id}>${title}</h2>${children}</dialog>`;
}

/** @param {{label: string, base: string, tabs: Record<string, string>, current: string}} props */
export const Tabs = ({ label, base, tabs, current }) =>
  html`<nav class="tabs" aria-label=${label}>${Object.entries(tabs).map(
    ([name, text], k) =>
      html`<a href="#/${base}${k ? `/${name}` : ""}" aria-current=${name === current ? "page" : undefined}>${text}</a>`,
  )}</nav>`;

/** One of a few, side by side. @param {{label: string, names: Children[], current: number, choose(position: number): void}} props */
export const Chips = ({ label, names, current, choose }) =>
  html`<div class="chips" role="group" aria-label=${label}>${names.map(
    (name, k) => html`<button type="button" aria-pressed=${k === current} onClick=${() => choose(k)}>${name}</button>`,
  )}</div>`;

/** @param {{label: string, share?: number, cancel?(): unknown}} props */
export const Progress = ({ label, share, cancel }) =>
  html`<div class="progress"><span>${label}</span><progress max="1" value=${share} aria-label=${label} />
    ${cancel && html`<${Button} action=${cancel}>Cancel<//>`}</div>`;

/** @param {{texts: string[], kind?: string}} props */
export const Remarks = ({ texts, kind = "warning" }) =>
  texts.length > 0 &&
  html`<ul class="remarks ${kind}" role=${kind === "error" ? "list" : undefined}>${texts.map((text) => html`<li>${text}</li>`)}</ul>`;

/** @param {{text?: string}} props */
export const Failure = ({ text }) => text && html`<p class="failure" role="alert">${text}</p>`;

/** Text that a spreadsheet pastes as these cells, and never as a formula. @param {unknown[][]} rows */
export function asTabbed(rows) {
  /** @param {unknown} value */
  function cell(value) {
    const text = `${value ?? ""}`.replace(/[\t\r\n]+/g, " ");
    const safe =
      typeof value === "string" && /^\s*[=+\-@]/.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
    return safe.startsWith('"') ? `"${safe.replaceAll('"', '""')}"` : safe;
  }
  return rows.map((row) => row.map(cell).join("\t")).join("\r\n");
}

/** Through the `copy` event, since a service without TLS has no `navigator.clipboard`. @param {unknown[][]} rows */
function copyRows(rows) {
  const fill = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData("text/plain", asTabbed(rows));
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  addEventListener("copy", fill, true);
  const copied = document.execCommand("copy");
  removeEventListener("copy", fill, true);
  tell(copied ? "Copied. Paste it into a spreadsheet." : "The browser would not copy it.", !copied);
}

const STATES = ["PASS", "FAIL", "UNDECIDED", "ERROR", "failed", "succeeded"];
const ROWS_AT_ONCE = 200;

const PREVIEW_ROWS = 6;

/** The first and last rows, with null for those between. @template Row @param {Row[]} rows */
export const previewOf = (rows) =>
  rows.length > PREVIEW_ROWS ? [...rows.slice(0, PREVIEW_ROWS - 2), null, ...rows.slice(-2)] : rows;

/** A cell that shows one thing and copies another. @param {Children} shown @param {unknown} value */
export const rich = (shown, value, numeric = typeof value === "number") => ({ shown, value, numeric });

/** @param {{title: string, columns: string[], rows: Json[][], children?: Children}} props */
export function Table({ title, columns, rows, children }) {
  const [most, setMost] = useState(ROWS_AT_ONCE);
  const isNumber = (/** @type {Json} */ cell) => typeof cell === "number" || cell?.numeric;
  const numeric = columns.map(
    (_, k) => rows.some((row) => isNumber(row[k])) && rows.every((row) => row[k] == null || isNumber(row[k])),
  );
  /** @param {Json} cell */
  function shown(cell) {
    if (typeof cell === "boolean") return cell ? "yes" : "no";
    return typeof cell === "number" ? rounded(cell) : (cell?.shown ?? cell ?? NO_VALUE);
  }
  const copy = () =>
    copyRows([columns, ...rows.map((row) => row.map((cell) => (typeof cell === "object" ? cell?.value : cell)))]);
  return html`<section class="table">
    <div class="heading"><h2>${title}</h2>${children}
      <${Button} class="quiet" action=${copy} aria-label="Copy ${title}">Copy<//></div>
    <div class="scroll" tabindex="0" role="group" aria-label=${title}><table>
      <thead><tr>${columns.map((name, k) => html`<th scope="col" class=${classes({ number: numeric[k] })}>${name}</th>`)}</tr></thead>
      <tbody>${rows
        .slice(0, most)
        .map(
          (row) =>
            html`<tr>${row.map(
              (cell, k) =>
                html`<td class=${STATES.includes(cell) ? cell : classes({ number: numeric[k] })}>${shown(cell)}</td>`,
            )}</tr>`,
        )}</tbody></table></div>
    ${rows.length > most && html`<${Button} action=${() => setMost(most * 5)}>Show more of the ${rounded(rows.length)} rows<//>`}
  </section>`;
}
