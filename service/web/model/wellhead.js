// Where a string starts if nothing says.

import { nominal } from "../core/distributions.js";
import { unitsOf } from "../core/units.js";
import { stringsOf } from "./requests.js";

const SUBSEA_FROM = "150 m";

/** The top of the first string, or else in deep water the mudline. Nothing stands for the datum. @param {Json} doc */
export function wellheadOf(doc) {
  const [strings, units] = [stringsOf(doc), unitsOf(doc)];
  if (strings.length) return structuredClone(strings[0]?.top);
  const [air, sea] = ["datum_elevation", "water_depth"].map((name) =>
    nominal(doc.well[name] ?? 0, "depth", /** @type {Sheet} */ ({ doc, units })),
  );
  return sea > units.value("depth", SUBSEA_FROM) ? units.hold("depth", air + sea) : undefined;
}
