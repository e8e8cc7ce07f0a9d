// One labelled value of the document, with what is wrong with it.

import { useId, useState } from "preact/hooks";
import { nominal, shapeOf } from "../core/distributions.js";
import { asInput, titled } from "../core/format.js";
import { classes, html } from "../core/html.js";
import { at, pointerOf } from "../core/paths.js";
import { causeOf, faultsWithin, placeOf } from "../core/places.js";
import { quantity } from "../core/quantities.js";
import { setValue } from "../model/renaming.js";
import { DistributionDialog, Shape } from "./distribution.js";
import { Entry } from "./entry.js";
import { useSheet } from "./sheet.js";

const BELL = "M4 28C30 28 36 3 50 3S70 28 96 28";

/** What is wrong at or within a place. @param {Sheet} sheet @param {Path} path @param {Codec} [codec] */
export function flawAt({ doc, faults }, path, codec) {
  const pointer = pointerOf(path);
  const [fault] = faultsWithin(faults, pointer);
  const part = fault && placeOf(at(doc, path), fault.pointer.slice(pointer.length));
  return codec?.flaw?.(at(doc, path)) ?? (fault && `${part ? `${part}: ` : ""}${causeOf(doc, fault)}`);
}

/** A distribution without a nominal value is checked at its mean, which may be kinder than the number it replaced.
 * @param {Json} value @param {string | undefined} kind @param {Sheet} sheet */
export function checkReads(value, kind, sheet) {
  const centre = kind ? nominal(value, kind, sheet) : Number.NaN;
  return Number.isNaN(centre) ? "" : `The check reads ${asInput(centre)}`;
}

/**
 * @typedef {object} Props
 * @property {Path} path
 * @property {string} label
 * @property {string} [kind] In place of `codec`.
 * @property {Codec} [codec]
 * @property {Choice[]} [choices]
 * @property {string} [placeholder] What leaving it empty means.
 * @property {string} [about]
 * @property {Json} [value] Shown in place of the document's.
 * @property {(doc: Json, value: Json) => Json} [write]
 * @property {Children} [children] Beside its label.
 */

/** @param {Props} props */
export function Field({ path, label, kind, codec: given, choices, placeholder, about, write, children, ...rest }) {
  const sheet = useSheet();
  const [id, [asking, setAsking]] = [useId(), useState(false)];
  const codec = given ?? quantity(kind ?? "number", sheet);
  const value = "value" in rest ? rest.value : at(sheet.doc, path);
  const flaw = flawAt(sheet, path, codec);
  const caption = titled(label, sheet.units.name(codec.kind));
  const shape = codec.kind && shapeOf(value, codec.kind, sheet);
  const shown = codec.show(value);
  const commit = (/** @type {string} */ text) =>
    sheet.edit((doc) => (write ? write(doc, codec.read(text)) : setValue(doc, path, codec.read(text))));
  return html`<div class=${classes({ field: true, long: shown.length > 20 })}>
    <div class="caption"><label for=${id} title=${about ?? caption}>${caption}</label>${children}</div>
    <div class="control">
      <${Entry} key=${pointerOf(path)} ...${{ id, shown, choices, placeholder, commit }} label=${caption} text=${codec.text(value)}
        closed=${codec.closed} title=${shown} aria-invalid=${flaw ? true : undefined} aria-describedby=${flaw ? `${id}-flaw` : undefined} />
      ${
        codec.uncertain &&
        html`<button type="button" class=${classes({ bell: true, certain: !shape })} tabindex="-1" title="Distribution"
          aria-label="Distribution of ${label}" onClick=${() => setAsking(true)}><${Shape} path=${shape ? shape.path : BELL} /></button>`
      }
    </div>
    ${shape && !flaw && html`<small class="soft">${checkReads(value, codec.kind, sheet)}</small>`}
    ${flaw && html`<p class="flaw" id="${id}-flaw">${flaw}</p>`}
    ${asking && html`<${DistributionDialog} path=${path} pointer=${pointerOf(path)} kind=${codec.kind} close=${() => setAsking(false)} />`}
  </div>`;
}
