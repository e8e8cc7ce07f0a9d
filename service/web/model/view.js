// What the user is looking at: the address, and the string, load case and mode in hand.

import { at, pointerOf } from "../core/paths.js";
import { Store } from "../core/store.js";
import { draft } from "./draft.js";

const partsOfAddress = () => location.hash.match(/^#\/([\w/-]*)$/)?.[1].split("/") ?? [];

export const address = new Store({ parts: partsOfAddress() });
addEventListener("hashchange", () => address.set({ parts: partsOfAddress() }));

/** @param {string} place */
export function go(place) {
  location.hash = `#/${place}`;
  address.set({ parts: partsOfAddress() });
}

/**
 * `string` and `section` are positions, and `loadCase` a name, with `casePointer` to tell two of one name apart.
 * `cell` is the matrix's; without one it shows the governing.
 * @type {Store<{string: number, section: number, loadCase: string, casePointer: string, cell: {string: string, mode: string} | null}>}
 */
export const view = new Store({ string: 0, section: 0, loadCase: "", casePointer: "", cell: null });

/** @param {number} string */
export function chooseString(string) {
  if (string !== view.state.string) view.set({ string, section: 0, loadCase: "" });
}

/** @param {string} name @param {Path} path */
export const chooseCase = (name, path) => view.set({ loadCase: name, casePointer: pointerOf(path) });

/** A position that is in the list, even after a deletion. @param {number} position @param {unknown[]} list */
export const within = (position, list) => Math.max(Math.min(position, list.length - 1), 0);

/** The screen on which a place of the document is edited. @param {Path} path */
export function screenOf(path) {
  const [root, field, , part] = path;
  if (root === "settings" && field === "seats") return "strings/seats";
  if (root === "settings") return `risk/${{ reliability: "probability", selection: "cheaper" }[field] ?? "jobs"}`;
  if (root === "variables" || root === "correlations") return "risk/variables";
  if (root === "integrity" || root === "in_service_since") return "well/records";
  if (root !== "well") return "well";
  if (field === "strings") return part === "load_cases" || part === "template" ? "loads" : "strings";
  if (field === "operations") return "loads/operations";
  if (field === "reservoir" || field === "open_hole" || field === "kick") return "loads/ahead";
  if (field === "load_uncertainty") return "risk";
  if (field === "trajectory") return "well/survey";
  return field === "pore_pressure" || field === "fracture_pressure" ? "well/pressures" : "well";
}

/** Goes to where a place is edited. @param {Path} path */
export function reveal(path) {
  const [, field, string, part, item] = path;
  if (field === "strings" && typeof string === "number") chooseString(string);
  if (typeof item === "number" && part === "sections") view.set({ section: item });
  if (part === "load_cases")
    chooseCase(at(draft.state.now?.doc, [...path.slice(0, 5), "name"]) ?? "", path.slice(0, 5));
  if (part === "template" && item === "cases") chooseCase(`${path[5]}`, path.slice(0, 6));
  go(screenOf(path));
}
