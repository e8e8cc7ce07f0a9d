// Handles over a plot by depth, with which the breaks between a string's sections are moved.

import { useState } from "preact/hooks";
import { useSheet } from "../controls/sheet.js";
import { nominal } from "../core/distributions.js";
import { rounded } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { at, isObject, put } from "../core/paths.js";
import { check } from "../model/check.js";
import { mdOf } from "../model/geometry.js";
import { DESIGN_MARGIN, spanOf } from "../plots/loads.js";

const USUAL_JOINT = "40 ft";

/** @param {{result: Json, string: Json, position: number, mode: string}} props */
export function Breaks({ result, string, position, mode }) {
  const sheet = useSheet();
  const { doc, units } = sheet;
  const [dragged, setDragged] = useState(/** @type {{section: number, md: number} | null} */ (null));
  const path = ["well", "strings", position];
  const [bottom, top] = spanOf(string).map((md) => units.of("depth", md, result));
  const joint = nominal(at(doc, [...path, "joint_length"]) ?? USUAL_JOINT, "depth", sheet);
  const endOf = (/** @type {number} */ section) =>
    section < 0 ? top : mdOf(at(doc, [...path, "sections", section, "bottom"]), sheet);
  /** Each section keeps at least a joint. @param {number} section @param {number} md */
  const allowed = (section, md) =>
    Math.round(Math.min(Math.max(md, endOf(section - 1) + joint), endOf(section + 1) - joint));

  /** @param {number} section @param {number} md */
  function move(section, md) {
    const place = [...path, "sections", section, "bottom"];
    const before = at(doc, place);
    if (isObject(before?.tvd ?? before))
      return tell("This depth is a distribution or a variable. Change it on the Strings screen.", true);
    if (md > endOf(section - 1) && md < endOf(section + 1))
      sheet.edit((old) => put(old, place, units.hold("depth", md)));
  }

  /** @param {number} section */
  function handle(section) {
    const md = dragged?.section === section ? dragged.md : endOf(section);
    const under = (/** @type {Json} */ event) => {
      const box = event.currentTarget.parentElement.getBoundingClientRect();
      return allowed(section, top + ((event.clientY - box.top) / box.height) * (bottom - top));
    };
    const events = {
      onPointerDown: (/** @type {Json} */ event) =>
        check.state.state === "judged" && event.currentTarget.setPointerCapture(event.pointerId),
      onPointerMove: (/** @type {Json} */ event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && setDragged({ section, md: under(event) }),
      onPointerUp: () => dragged && move(section, dragged.md),
      onLostPointerCapture: () => setDragged(null),
      onKeyDown(/** @type {KeyboardEvent} */ event) {
        const joints = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 }[event.key];
        if (!joints) return;
        event.preventDefault();
        move(section, allowed(section, md + joints * joint));
      },
    };
    const text = `${rounded(md)} ${units.name("depth")}`;
    return html`<div key=${section} class="break" role="slider" tabindex="0" style="top:${(100 * (md - top)) / (bottom - top)}%" ...${events}
      aria-label="Bottom of section ${section + 1}, on ${mode}" aria-orientation="vertical" aria-valuenow=${md} aria-valuetext=${text}
      aria-valuemin=${top} aria-valuemax=${bottom}><span>↕ ${text}</span></div>`;
  }

  const { t, r, b, l } = DESIGN_MARGIN;
  const sections = string.sections.slice(1).map((/** @type {Json} */ _, /** @type {number} */ k) => k);
  return html`<div class="breaks" style="inset:${t}px ${r}px ${b}px ${l}px">${sections.filter((/** @type {number} */ k) => endOf(k) > top).map(handle)}</div>`;
}
