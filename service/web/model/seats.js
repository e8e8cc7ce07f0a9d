// The request for casing seats on the draft's site, and putting a programme into the well.

import { pick, put } from "../core/paths.js";
import { fieldsOf } from "../core/reference.js";

/** Seats are for nominal values, and a correlation may name a string that they replace. @param {Json} doc */
export function seatsRequest(doc) {
  const shared = pick(doc, (name) => fieldsOf("SeatsRequest").includes(name) && name !== "correlations");
  const well = pick(doc.well, (name) => fieldsOf("Site").includes(name));
  return { ...shared, well, seats: doc.settings?.seats ?? {} };
}

/** The rest of the draft stays. It takes the programme's design factors only if it has none. @param {Json} doc @param {Json} programme */
export function withProgramme(doc, { design: { well, design_factors: factors } }) {
  const cased = put(put(doc, ["well", "strings"], well.strings), ["well", "open_hole"], well.open_hole);
  return put(cased, ["design_factors"], doc.design_factors ?? factors);
}
