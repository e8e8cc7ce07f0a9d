// The pipe in stock that Find cheaper chooses among: a grid that can be cut down to one size.

import { useState } from "preact/hooks";
import { Grid } from "../controls/grid.js";
import { Menu } from "../controls/menu.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { titled, words } from "../core/format.js";
import { html } from "../core/html.js";
import { at, listOf, omit, pathOf, pointerOf, put } from "../core/paths.js";
import { NUMBER, quantity, TEXT } from "../core/quantities.js";
import { importingPaste } from "../imports/dialog.js";
import { INVENTORY } from "../model/cheaper.js";
import * as pipes from "../model/pipes.js";

const MOST_PIPES = 500;

/** @param {Sheet} sheet @returns {Column[]} */
function inputColumns(sheet) {
  const { units } = sheet;
  /** @param {string} title @param {string} field @param {Codec} codec @param {Column["choices"]} [choices] */
  const input = (title, field, codec, choices) => ({
    title: titled(title, units.name(codec.kind)),
    path: [field],
    codec,
    choices,
  });
  return [
    input("OD", "od", quantity("diameter", sheet), () => pipes.odChoices(units)),
    input("Weight", "weight", quantity("weight", sheet), (pipe) => pipes.weightChoices(pipe, sheet)),
    input("Grade", "grade", TEXT, () => pipes.gradeChoices(units)),
    { ...input("Connection", "connection", pipes.CONNECTION), derived: () => "the string’s" },
    input("Drift", "drift", quantity("diameter", sheet, { certain: true })),
    input(`Cost (per ${units.own.depth.name})`, "cost", NUMBER),
  ];
}

/** A sheet whose inventory has only these rows. Edits leave the others alone. @param {Sheet} sheet @param {number[]} shown @param {Fault[]} faults */
function cutDown(sheet, shown, faults) {
  const all = listOf(at(sheet.doc, INVENTORY));
  const only = (/** @type {Json} */ doc) =>
    put(
      doc,
      INVENTORY,
      shown.map((k) => all[k]),
    );
  /** @param {Change} change */
  const edit = (change) =>
    sheet.edit((doc) => {
      const rows = listOf(at(change(only(doc)), INVENTORY));
      const whole =
        rows.length === shown.length
          ? all.map((pipe, k) => (shown.includes(k) ? rows[shown.indexOf(k)] : pipe))
          : [...all.filter((_, k) => !shown.includes(k)), ...rows];
      return put(doc, INVENTORY, whole);
    });
  const own = faults.flatMap((fault) => {
    const [row, ...rest] = pathOf(fault.pointer);
    const place = shown.indexOf(Number(row));
    return place < 0 ? [] : [{ ...fault, pointer: pointerOf([...INVENTORY, place, ...rest]) }];
  });
  return { ...sheet, doc: only(sheet.doc), edit, faults: own };
}

/** @param {{string: string, unsuited?: (string | null)[], faults: Fault[]}} props The faults' pointers start at a row. */
export function Inventory({ string, unsuited, faults }) {
  const sheet = useSheet();
  const [chosen, choose] = useState("");
  const all = listOf(at(sheet.doc, INVENTORY));
  const sizeOf = (/** @type {Json} */ pipe) => quantity("diameter", sheet).show(pipe?.od);
  const sizes = [...new Set(all.map(sizeOf).filter(Boolean))];
  const size = sizes.includes(chosen) ? chosen : "";
  const shown = all.flatMap((pipe, k) => (!size || sizeOf(pipe) === size ? [k] : []));
  const inputs = inputColumns(sheet);
  const fields = inputs.map((column) => `${column.path}`);
  /** @type {Column[]} */
  const columns = [
    ...inputs,
    { title: `For ${string}`, grow: 2.4, derived: (_, k) => (unsuited ? (unsuited[shown[k]] ?? "a candidate") : "") },
    { title: "Other inputs", derived: (pipe) => Object.keys(omit(pipe, fields)).map(words).join(", ") },
  ];
  const blank = () => (size ? { od: all[shown[0]].od } : {});
  const choices = [{ value: "", label: "all sizes" }, ...sizes.map((value) => ({ value }))];
  return html`<${SheetContext.Provider} value=${cutDown(sheet, shown, faults)}>
    <${Grid} label="Inventory" path=${INVENTORY} ...${{ columns, blank }} required most=${MOST_PIPES} height=${7} importing=${importingPaste("pipes")}>
      <${Menu} class="quiet" label="Size shown" value=${size} ...${{ choices, choose }} /><//><//>`;
}
