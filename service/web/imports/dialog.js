// Reads a file or a paste through its import route, and shows how it was read before anything is used.

import { useRef, useState } from "preact/hooks";
import { Menu } from "../controls/menu.js";
import {
  Button,
  Dialog,
  DropZone,
  Failure,
  FileButton,
  Progress,
  previewOf,
  Remarks,
  rich,
  Table,
} from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { ask, useAnswer } from "../core/api.js";
import { asInput, capital, counted, titled, unitLabel, words } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { listOf } from "../core/paths.js";
import { errorInWords, faultInWords, inWords } from "../core/places.js";
import { quantity, TEXT } from "../core/quantities.js";
import { Store } from "../core/store.js";
import { COLUMN_KINDS, KINDS } from "./kinds.js";
import { ColumnMenus, Option, parametersOf } from "./options.js";

/**
 * @typedef {object} Asked
 * @property {string[]} kinds Those that the file may be of, the likeliest first.
 * @property {File} file
 * @property {Pick<Sheet, "doc" | "units">} [target] The document that it is read for; by default the draft.
 * @property {Record<string, string>} [options]
 * @property {Record<string, string>} [columns]
 * @property {string[]} [firstRow]
 * @property {(answer: Json) => unknown} [use] In place of the kind's change to the draft.
 */

export const importing = new Store({ asked: /** @type {(Asked & {serial: number}) | null} */ (null) });

/** @param {Asked} asked */
export const beginImport = (asked) => importing.set({ asked: { ...asked, serial: Math.random() } });

/** @param {string[]} kinds */
const importFiles = (kinds) => (/** @type {File[]} */ files) => {
  if (files.length > 1)
    throw new Error("Drop one file at a time. Several files of a whole well go in one zip, on the Wells screen.");
  beginImport({ kinds, file: files[0] });
};

/** A screen on which files of these kinds can be dropped. @param {{kinds: string[], children?: Children}} props */
export const TakesFiles = ({ kinds, children }) =>
  html`<${DropZone} class="screen" read=${importFiles(kinds)}>${children}<//>`;

/** @param {{kinds: string[]}} props */
export const ImportButton = ({ kinds }) =>
  html`<${FileButton} label="${KINDS[kinds[0]].title} file" read=${importFiles(kinds)}>Import…<//>`;

/** For a grid: a paste that is not in its own columns is read as a file is. @param {string} kind @param {Record<string, string>} [options] */
export const importingPaste = (kind, options) => (/** @type {string} */ text, /** @type {string[]} */ firstRow) =>
  beginImport({ kinds: [kind], file: new File([text], "the paste"), firstRow, options });

/** @param {{rows: Json[], sheet: Sheet}} props */
function Preview({ rows, sheet }) {
  const shown = previewOf(rows);
  const names = [...new Set(shown.flatMap((row) => Object.keys(row ?? {}).filter((name) => row[name] != null)))];
  const cell = (/** @type {Json} */ row, /** @type {string} */ name) => {
    const text = row ? (COLUMN_KINDS[name] ? quantity(COLUMN_KINDS[name], sheet) : TEXT).show(row[name]) : "⋮";
    return rich(text, text, name in COLUMN_KINDS);
  };
  const columns = names.map((name) => titled(capital(words(name)), sheet.units.name(COLUMN_KINDS[name])));
  return html`<${Table} title="Preview" columns=${columns} rows=${shown.map((row) => names.map((name) => cell(row, name)))} />`;
}

/** What was left out or assumed, and any level of the well that the file would move. @param {Json} answer @param {Sheet} sheet */
function remarksOf(answer, { doc, units }) {
  const { left_out_columns: columns = [], left_out_rows: rows = [], thinned = {} } = answer.read ?? {};
  const levels = ["datum_elevation", "water_depth"].filter((name) => answer[name] != null);
  const moved = levels.filter(
    (name) => !(Math.abs(units.value("depth", answer[name]) - units.value("depth", doc.well?.[name] ?? 0)) < 1e-6),
  );
  return [
    ...moved.map(
      (name) =>
        `It sets the ${words(name)} to ${asInput(units.value("depth", answer[name]))} ${unitLabel(units.name("depth"))}.`,
    ),
    ...answer.warnings.map((/** @type {string} */ text) => inWords(doc, text)),
    ...columns.map((/** @type {Json} */ { heading, reason }) => `The column “${heading}” is left out: ${reason}.`),
    ...rows
      .slice(0, 8)
      .map(
        (/** @type {Json} */ group) =>
          `${group.first === group.last ? `Row ${group.first} is` : `Rows ${group.first} to ${group.last} are`} left out: ${group.reason}.`,
      ),
    ...(rows.length > 8 ? [`${counted(rows.length - 8, "other group")} of rows are left out.`] : []),
    ...Object.values(thinned).map((column) => `${counted(column.samples, "sample")} are thinned to ${column.kept}.`),
    ...listOf(answer.assumed).map((fault) => `Assumed. ${faultInWords(answer.document, fault)}.`),
  ];
}

/** A row of the file counts from 1 as it is. @param {Fault} fault */
function refusalOf({ pointer, detail, plain }) {
  const text = inWords({}, plain ?? detail).replace(/\.$/, "");
  return pointer.startsWith("/rows/") ? `Row ${pointer.split("/")[2]}: ${text}` : capital(text);
}

/** @param {Asked} props */
export function ImportDialog({ kinds, file, target, firstRow = [], use, ...given }) {
  const sheet = /** @type {Sheet} */ ({ ...useSheet(), ...target });
  const { doc, units } = sheet;
  const [kind, setKind] = useState(kinds[0]);
  const [options, setOptions] = useState(given.options ?? {});
  const [columns, setColumns] = useState(given.columns ?? {});
  const [asked, setAsked] = useState(/** @type {string[]} */ ([]));
  const [failure, setFailure] = useState("");
  const parameters = parametersOf(kind);
  const takes = (/** @type {string} */ name) => parameters.some((parameter) => parameter.name === name);
  const pairs = Object.entries({ ...options, units: doc.units }).filter(([name, value]) => value && takes(name));
  const query = new URLSearchParams([...pairs, ...Object.entries(columns).map((pair) => ["column", pair.join(":")])]);
  const path = `v1/imports/${kind}?${query}`;
  const { value: answer, error } = useAnswer((signal) => ask(path, { body: file, signal }), path);
  const faults = error?.faults ?? [];
  const wanted = [
    ...faults.map((fault) => fault.pointer.replace("/query/", "")),
    ...(faults.some((fault) => fault.pointer.startsWith("/rows")) ? ["bad_rows"] : []),
  ];
  // They are kept, since the refusal that lists them goes once one is chosen.
  const choices = useRef(/** @type {Record<string, string[]>} */ ({})).current;
  for (const fault of faults) if (fault.choices) choices[fault.pointer.replace("/query/", "")] = fault.choices;
  if (wanted.some((name) => !asked.includes(name))) setAsked([...new Set([...asked, ...wanted])]);
  const close = () => importing.set({ asked: null });
  const { title, fields, rows, effect, change } = KINDS[kind];

  async function accept() {
    try {
      const made = use ? await use(answer) : await change?.(answer, sheet);
      if (!use) sheet.edit(/** @type {Change} */ (made));
      if (importing.state.asked?.file === file) close();
      if (!use)
        tell(
          [`${title}: ${counted(answer.read.rows, "row")} read.`, ...listOf(/** @type {Json} */ (made).warnings)].join(
            " ",
          ),
        );
    } catch (refusal) {
      setFailure(errorInWords(doc, refusal));
    }
  }

  const option = (/** @type {Json} */ parameter) =>
    html`<${Option} key=${parameter.name} parameter=${parameter} offered=${choices[parameter.name]} units=${units} value=${options[parameter.name] ?? ""}
      set=${(/** @type {string} */ value) => setOptions({ ...options, [parameter.name]: value })} />`;
  const offered = parameters.filter((parameter) => !["units", "column"].includes(parameter.name));
  const isPressing = (/** @type {Json} */ parameter) =>
    asked.includes(parameter.name) || parameter.name in (given.options ?? {});
  const switchTo = (/** @type {string} */ next) => {
    setKind(next);
    setColumns({});
    setAsked([]);
  };
  return html`<${Dialog} wide title="Import ${file.name}" close=${close}>
    <div class="fields">
      ${
        kinds.length > 1 &&
        html`<div class="field long"><span class="caption">It holds</span>
        <${Menu} label="It holds" value=${kind} choose=${switchTo} choices=${kinds.map((value) => ({ value, label: KINDS[value].title }))} /></div>`
      }
      ${offered.filter(isPressing).map(option)}
    </div>
    ${error && html`<${Failure} text=${faults.length ? faults.slice(0, 5).map(refusalOf).join(". ") : error.message} />`}
    ${!answer && !error && html`<${Progress} label="Reading" />`}
    ${answer && html`<${Preview} rows=${rows(answer)} sheet=${sheet} /><${Remarks} texts=${remarksOf(answer, sheet)} />`}
    <details open=${asked.includes("column") || undefined}><summary>Columns, units and other options</summary>
      <div class="fields">${
        fields.length > 0 &&
        html`<${ColumnMenus} ...${{ fields, firstRow }} read=${answer?.read} chosen=${columns}
        set=${(/** @type {string} */ field, /** @type {string} */ position) => setColumns({ ...columns, [field]: position })} />`
      }</div>
      <div class="fields">${offered.filter((parameter) => !isPressing(parameter)).map(option)}</div>
    </details>
    <${Failure} text=${failure} />
    <div class="bar end"><span class="gap">${answer && `${answer.read ? `${counted(answer.read.rows, "row")}. ` : ""}${effect?.(answer, sheet) ?? ""}`}</span>
      <${Button} action=${close}>Cancel<//><${Button} class="primary" action=${accept} disabled=${!answer}>Use<//></div>
  <//>`;
}
