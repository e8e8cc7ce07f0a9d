// Each importer: what it is called, how to preview its answer, and what it does to the draft.

import { ask } from "../core/api.js";
import { counted } from "../core/format.js";
import { at, listOf, omit, put } from "../core/paths.js";
import { stringsOf } from "../model/requests.js";
import { suggestionsFor } from "../model/suggestions.js";
import { view, within } from "../model/view.js";
import { wellheadOf } from "../model/wellhead.js";

/**
 * @typedef {object} Kind
 * @property {string} title
 * @property {string[]} fields Those that a column can be named as.
 * @property {(answer: Json) => Json[]} rows For the preview.
 * @property {(answer: Json, sheet: Sheet) => string} [effect] What using it will do.
 * @property {(answer: Json, sheet: Sheet) => Change | Promise<Change>} [change]
 */

const PIPE = [
  "od",
  "weight",
  "wall",
  "inner_diameter",
  "grade",
  "yield_strength",
  "connection",
  "drift",
  "wear",
  "remaining_wall",
];
/** The kind of quantity in each column of a preview. @type {Record<string, string>} */
export const COLUMN_KINDS = {
  ...Object.fromEntries(
    ["md", "tvd", "depth", "top", "bottom", "top_of_cement", "datum_elevation", "water_depth"].map((name) => [
      name,
      "depth",
    ]),
  ),
  ...Object.fromEntries(["od", "drift", "hole_diameter"].map((name) => [name, "diameter"])),
  ...Object.fromEntries(["density", "mud", "cement"].map((name) => [name, "density"])),
  ...{ inclination: "angle", azimuth: "angle", dogleg: "dogleg", pressure: "pressure", temperature: "temperature" },
  ...{ weight: "weight", wall: "wall", least_wall: "wall", yield_strength: "stress", tensile_strength: "stress" },
};

/** Sets the well's fields that the answer has. @param {Json} answer @param {string[]} names @returns {Change} */
const setting = (answer, names) => (doc) =>
  names
    .filter((name) => answer[name] != null)
    .reduce((changed, name) => put(changed, ["well", name], answer[name]), doc);

/** Depths are below the datum that the file was read with, so that comes too. */
const LEVELS = ["datum_elevation", "water_depth"];

/** @param {Json[]} strings */
const sectionRows = (strings) =>
  listOf(strings).flatMap((string) =>
    listOf(string.sections).map((section) => ({
      ...omit(string, ["sections", "installation", "load_cases"]),
      bottom: section.bottom,
      wear: section.wear,
      ...section.pipe,
      ...string.installation,
    })),
  );

/** A programme that gives no tops must not turn a subsea wellhead into a dry one. @param {Json} answer @param {Json} doc */
function topFor(answer, doc) {
  const hasTops = listOf(answer.strings).some((string) => string.type !== "liner" && string.top != null);
  return hasTops ? undefined : wellheadOf(setting(answer, LEVELS)(doc));
}

/** @param {Json} answer @param {Json} doc */
function withTops(answer, doc) {
  const top = topFor(answer, doc);
  const placed = (/** @type {Json} */ string) => (string.type === "liner" ? string : put(string, ["top"], top));
  return top ? { ...answer, strings: answer.strings.map(placed) } : answer;
}

/** @param {Json} doc @returns {Path} */
function pipeInHand(doc) {
  const string = within(view.state.string, stringsOf(doc));
  return [
    "well",
    "strings",
    string,
    "sections",
    within(view.state.section, listOf(stringsOf(doc)[string]?.sections)),
    "pipe",
  ];
}

/** @type {Record<string, Kind>} */
export const KINDS = {
  survey: {
    title: "Survey",
    fields: [
      "md",
      "inclination",
      "azimuth",
      "tvd",
      "north",
      "east",
      "quadrant",
      "inclination_minutes",
      "azimuth_minutes",
    ],
    rows: (answer) => answer.stations.map((/** @type {Json} */ station) => omit(station, ["north", "east"])),
    effect: () => "It replaces the survey.",
    change: (answer) => setting(answer, ["trajectory", ...LEVELS]),
  },
  pressures: {
    title: "Pore and fracture pressure",
    fields: ["tvd", "md", "pore_pressure", "fracture_pressure"],
    rows(answer) {
      const named = (/** @type {string} */ profile) =>
        listOf(answer[`${profile}_pressure`]).map((row) => ({ profile, ...row }));
      const [pore, fracture] = [named("pore"), named("fracture")];
      return Array.from({ length: Math.max(pore.length, fracture.length) }, (_, k) => [pore[k], fracture[k]])
        .flat()
        .filter(Boolean);
    },
    effect: (answer) =>
      `It replaces the ${["pore", "fracture"].filter((name) => answer[`${name}_pressure`]).join(" and ")} pressure.`,
    change: (answer) => setting(answer, ["pore_pressure", "fracture_pressure", ...LEVELS]),
  },
  temperatures: {
    title: "Temperatures",
    fields: ["tvd", "md", "temperature"],
    rows: (answer) => answer.temperature,
    effect: () => "It replaces the undisturbed temperature.",
    change: (answer) => setting(answer, ["temperature", ...LEVELS]),
  },
  header: {
    title: "Datum and water depth",
    fields: ["datum_above_sea", "water_depth", "ground_above_sea", "temperature", "tvd"],
    rows: (answer) => [
      { datum_elevation: answer.datum_elevation, water_depth: answer.water_depth },
      ...listOf(answer.temperature),
    ],
    effect: (answer) => (answer.temperature ? "It also replaces the undisturbed temperature." : ""),
    change: (answer) => setting(answer, ["temperature", ...LEVELS]),
  },
  "leak-offs": {
    title: "Leak-off tests",
    fields: ["shoe", "tvd", "md", "leak_off", "test_type"],
    rows: (answer) => answer.tests,
    effect: (answer) =>
      answer.fracture_pressure ? "It replaces the fracture pressure." : "These tests make no fracture profile.",
    change: (answer) => setting(answer, ["fracture_pressure", ...LEVELS]),
  },
  casing: {
    title: "Casing programme",
    fields: ["name", "type", "top", "shoe", "hole_diameter", ...PIPE, "top_of_cement", "mud", "cement", "leak_off"],
    rows: (answer) => sectionRows(answer.strings),
    effect: (answer, { doc }) =>
      `It replaces the well’s ${counted(stringsOf(doc).length, "string")}, with their load cases.${
        topFor(answer, doc) ? " It gives no tops, so the strings start at this well’s subsea wellhead." : ""
      }${
        answer.fracture_pressure
          ? doc.well.fracture_pressure
            ? " Its leak-off tests are not used, since the well has a fracture pressure."
            : " Its leak-off tests become the fracture pressure."
          : ""
      }`,
    change: (answer, { doc }) =>
      setting(withTops(answer, doc), [
        "strings",
        ...LEVELS,
        ...(doc.well.fracture_pressure ? [] : ["fracture_pressure"]),
      ]),
  },
  "mud-weights": {
    title: "Mud weights",
    fields: ["tvd", "md", "mud"],
    rows: (answer) => answer.mud_weights,
    effect: () => "Each casing takes the last mud on record above its shoe.",
    async change(answer, { doc, units }) {
      const records = answer.mud_weights.map((/** @type {Json} */ { depth, density }) => ({ depth, density }));
      const found = await suggestionsFor(setting(answer, LEVELS)(doc), { mud_weights: records });
      const muds = listOf(found.strings).map(
        ({ mud }) => mud && units.hold("density", units.of("density", mud, found)),
      );
      const change = (/** @type {Json} */ now) =>
        muds.reduce(
          (all, mud, k) => (mud ? put(all, ["well", "strings", k, "installation", "mud"], mud) : all),
          setting(answer, LEVELS)(now),
        );
      return Object.assign(change, { warnings: [`That set ${counted(muds.filter(Boolean).length, "mud")}.`] });
    },
  },
  pipes: {
    title: "Pipe inventory",
    fields: [...PIPE, "cost", "name"],
    rows: (answer) => answer.pipes,
    effect: () =>
      "Find cheaper then chooses among those of a string’s size that its next bit passes, and not from the catalogue.",
    change: (answer) => (doc) =>
      put(
        put(doc, ["settings", "selection", "catalog"], undefined),
        ["settings", "selection", "candidates"],
        answer.pipes,
      ),
  },
  measurements: {
    title: "Mill measurements",
    fields: ["od", "wall", "yield_strength", "tensile_strength", "ovality", "eccentricity", "residual_stress"],
    rows: (answer) => answer.measurements,
    effect(_, { doc }) {
      const [, , string, , section] = pipeInHand(doc);
      return `They are fitted, and become the statistics of ${stringsOf(doc)[Number(string)]?.name}, section ${Number(section) + 1}.`;
    },
    async change({ measurements }, { doc }) {
      const path = pipeInHand(doc);
      const json = {
        units: doc.units,
        variables: doc.variables,
        name: "mill",
        pipe: omit(at(doc, path), ["statistics"]),
        measurements,
      };
      const { data_set: fitted, warnings } = await ask("v1/statistics/fit", { json });
      return Object.assign((/** @type {Json} */ now) => put(now, [...path, "statistics"], fitted), { warnings });
    },
  },
  well: {
    title: "Whole well",
    fields: [],
    rows: (answer) => sectionRows(answer.document.well?.strings),
    effect: () => "It opens as a new well.",
  },
  "wall-log": {
    title: "Caliper log",
    fields: [
      "md",
      "wall",
      "least_wall",
      "radius",
      "greatest_radius",
      "bore",
      "greatest_bore",
      "loss",
      "greatest_loss",
      "remaining",
      "least_remaining",
      "joint",
    ],
    rows: (answer) => answer.readings,
  },
  failures: {
    title: "Failure records",
    fields: ["time", "age", "status", "count", "survivors", "entry", "after", "inspected"],
    rows: (answer) =>
      ["failures", "censored"].flatMap((status) =>
        answer[status].map((/** @type {Json} */ record) => ({ status, ...record })),
      ),
  },
};
