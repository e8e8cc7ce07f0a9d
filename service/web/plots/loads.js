// Figures of a check's result. All their numbers and units are the result's own.

import { designFactor } from "../core/format.js";
import { axis, BLUE, colour, depthAxis, figure, fromZero, GREEN, GREY, INK, line, MARGIN, plain, RED } from "./plot.js";

/** By mode, the kind of its load and what that is called. @type {Record<string, string[]>} */
export const MODES = {
  burst: ["pressure", "Burst pressure"],
  collapse: ["pressure", "Collapse pressure"],
  axial: ["force", "Axial load with bending"],
  triaxial: ["stress", "Von Mises stress"],
  connection: ["number", "Share of the envelope"],
};

/** @param {Json} loadCase @param {string} mode @returns {(number | null)[][]} */
function loadAndRating({ profile }, mode) {
  if (mode !== "connection")
    return [profile[mode === "triaxial" ? "von_mises" : `${mode}_load`], profile[`${mode}_strength`]];
  const factors = /** @type {(number | null)[]} */ (profile.connection_safety_factor);
  return [factors.map((factor) => (factor ? 1 / factor : factor === 0 ? null : 0)), factors.map(() => 1)];
}

/** @param {Json} point @param {number} x */
const marker = (point, x) => ({
  name: "governing point",
  x: [x],
  y: [point.md],
  mode: "markers",
  showlegend: false,
  cliponaxis: false,
  marker: { size: 11, symbol: "circle-open", color: point.passes ? INK : RED, line: { width: 2.5 } },
});

/** The governing load case of one mode, against what its design factor allows. @param {Json} result @param {Json} string @param {string} mode */
export function governingFigure(result, string, mode) {
  const point = string.governing[mode];
  const own = string.load_cases.find((/** @type {Json} */ loadCase) => loadCase.name === point.load_case);
  const [load, rating] = loadAndRating(own, mode);
  const { md } = own.profile;
  const others = string.load_cases.filter(
    (/** @type {Json} */ loadCase) => loadCase !== own && loadCase.governing[mode],
  );
  const faint = others.map((/** @type {Json} */ loadCase) =>
    line(
      loadCase.name,
      loadAndRating(loadCase, mode)[0],
      loadCase.profile.md,
      GREY,
      { width: 1 },
      { showlegend: false },
    ),
  );
  if (faint.length) faint.push(line("others", [null], [null], GREY, { width: 1 }));
  const allowed = rating.map((strength) => strength && strength / point.design_factor);
  const data = [
    ...faint,
    line("load", load, md, point.passes ? BLUE : RED, { width: 2.5 }, { legendrank: 1 }),
    ...(point.design_factor === 1
      ? []
      : [
          line(
            `÷ ${designFactor(point.design_factor)}`,
            allowed,
            md,
            INK,
            { dash: "dash", width: 1.5 },
            { legendrank: 3 },
          ),
        ]),
    line("rating", rating, md, INK, { width: 1.5 }, { legendrank: 2 }),
    marker(point, point.load),
  ];
  const [kind, name] = MODES[mode];
  return figure(data, axis(name, result.units[kind], fromZero(data)), depthAxis(result.units.depth));
}

/** The ends of a string's depth axis, the deeper first. @param {Json} string */
export const spanOf = (string) => [string.sections.at(-1).bottom, string.sections[0].top];

/** At each depth, the load case that comes nearest to its factor. @param {Json} result @param {Json} string @param {string} mode */
export function designLineFigure(result, string, mode) {
  const cases = string.load_cases.filter((/** @type {Json} */ loadCase) => loadCase.governing[mode]);
  /** @type {{name: string, factor: number, columns: (number | null)[][]}[]} */
  const found = cases.map((/** @type {Json} */ loadCase) => ({
    name: loadCase.name,
    factor: loadCase.governing[mode].design_factor,
    columns: loadAndRating(loadCase, mode),
  }));
  const md = /** @type {number[]} */ (cases[0]?.profile.md ?? []);
  const worst = md.map((_, row) =>
    found
      .map(({ name, factor, columns }) => ({
        name,
        load: (columns[0][row] ?? 0) * factor,
        rating: columns[1][row] ?? 0,
      }))
      .reduce((a, b) => (b.load * a.rating > a.load * b.rating ? b : a)),
  );
  const point = string.governing[mode];
  const data = [
    line(
      "load × design factor",
      worst.map((point) => point.load),
      md,
      point?.passes === false ? RED : BLUE,
      {},
      { text: worst.map((point) => plain(point.name)) },
    ),
    line(
      "rating",
      worst.map((point) => point.rating),
      md,
      INK,
      { width: 1.5 },
    ),
    ...(point ? [marker(point, point.load * point.design_factor)] : []),
  ];
  const [kind, name] = MODES[mode];
  // The handles of the section breaks are laid over this figure, so its depth axis must stay put.
  const down = axis("MD", result.units.depth, { range: spanOf(string), fixedrange: true, automargin: false });
  return figure(data, axis(name, result.units[kind], { ...fromZero(data), automargin: false }), down, {
    margin: DESIGN_MARGIN,
  });
}

export const DESIGN_MARGIN = { ...MARGIN, l: 58, t: 48, autoexpand: false };
const SIDE_LEGEND = { legend: { x: 1.02, y: 0.5 } };

/** @param {Json} result @param {Json} string */
export function axialFigure(result, string) {
  const data = string.load_cases.map((/** @type {Json} */ loadCase, /** @type {number} */ k) =>
    line(loadCase.name, loadCase.profile.axial_force, loadCase.profile.md, colour(k), {
      dash: k < 8 ? "solid" : "dot",
    }),
  );
  const depths = string.sections.flatMap((/** @type {Json} */ section) => [section.top, section.bottom]);
  for (const end of [Math.min, Math.max]) {
    const nearer = end === Math.min ? Math.max : Math.min;
    const forces = string.sections.flatMap((/** @type {Json} */ { envelope }) => {
      const force = nearer(
        ...[envelope.api, envelope.connection].filter(Boolean).map((outline) => end(...outline.axial_force)),
      );
      return [force, force];
    });
    data.push(
      line("cold rating ÷ factor", forces, depths, INK, { dash: "dash", width: 1.5 }, { showlegend: end === Math.max }),
    );
  }
  return figure(
    data,
    axis("Axial force, tension positive, without bending", result.units.force),
    depthAxis(result.units.depth),
    SIDE_LEGEND,
  );
}

/** Each load with its bending, within the limits of one section. @param {Json} result @param {Json} section */
export function limitsFigure(result, { envelope }) {
  const outline = (
    /** @type {string} */ name,
    /** @type {Json} */ points,
    /** @type {string} */ color,
    /** @type {Json} */ style,
  ) => line(name, points.axial_force, points.differential_pressure, color, style);
  const data = [
    outline("triaxial limit", envelope.von_mises, INK, { width: 1.5 }),
    outline("API limits", envelope.api, INK, { width: 1.5, dash: "dash" }),
    ...(envelope.connection ? [outline("connection", envelope.connection, GREY, { width: 2, dash: "dot" })] : []),
    ...envelope.load_paths.map((/** @type {Json} */ path, /** @type {number} */ k) =>
      outline(path.load_case, path, colour(k), { width: 2.5, dash: k < 8 ? "solid" : "dot" }),
    ),
  ];
  const across = axis("Axial force with bending, tension positive", result.units.force);
  return figure(data, across, axis("Collapse ← pressure → burst", result.units.pressure), SIDE_LEGEND);
}

/** @param {Json} result @param {Json} loadCase */
export function conditionFigures({ units }, { profile }) {
  const sides = ["internal", "external"].map((side, k) =>
    line(k ? "outside" : "inside", profile[`${side}_pressure`], profile.md, k ? RED : BLUE),
  );
  const [coldest, hottest] = [Math.min(...profile.temperature), Math.max(...profile.temperature)];
  const range = hottest - coldest < 1 ? { range: [coldest - 10, hottest + 10] } : {};
  const warmth = [line("wall", profile.temperature, profile.md, GREEN, {}, { showlegend: true })];
  return {
    pressure: figure(sides, axis("Pressure", units.pressure, { rangemode: "tozero" }), depthAxis(units.depth)),
    temperature: figure(warmth, axis("Temperature", units.temperature, range), depthAxis(units.depth)),
  };
}

/** The wall of each string that has a load case in an operation. @param {Json} result @param {{string: string, profile: Json}[]} cases */
export function operationFigure({ units }, cases) {
  const data = cases.map(({ string, profile }, k) =>
    line(string, profile.temperature, profile.md, colour(k), {}, { showlegend: true }),
  );
  return figure(data, axis("Temperature of the wall", units.temperature), depthAxis(units.depth), SIDE_LEGEND);
}
