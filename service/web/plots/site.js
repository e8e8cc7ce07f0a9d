// Figures of the site: its path and its pressure window. They need no check.

import { nominal } from "../core/distributions.js";
import { listOf } from "../core/paths.js";
import { mdOf, pathOfWell, tvdOf } from "../model/geometry.js";
import { stringsOf } from "../model/requests.js";
import { axis, BLUE, depthAxis, figure, GREEN, INK, line, plain, RED } from "./plot.js";

const GRAVITY = 9.80665;

/** @param {Json} string */
export const shoeOf = (string) => listOf(string?.sections).at(-1)?.bottom;

/** Those that end in open hole. @param {Json} doc */
const casingsOf = (doc) => stringsOf(doc).filter((string) => ["casing", "liner"].includes(string?.type));

/** @param {string[]} names @param {number[]} x @param {number[]} y */
const shoes = (names, x, y) => ({
  name: "shoes",
  x,
  y,
  text: names.map(plain),
  mode: "markers+text",
  textposition: "top right",
  cliponaxis: false,
  marker: { symbol: "triangle-sw", size: 10, color: INK },
});

/** Towards the well's furthest point. @param {Sheet} sheet */
export function sectionFigure(sheet) {
  const path = pathOfWell(sheet);
  const reach = (/** @type {import("../model/geometry.js").Station} */ point) => Math.hypot(point.north, point.east);
  const furthest = path.points.reduce((a, b) => (reach(b) > reach(a) ? b : a));
  const along = (/** @type {typeof furthest} */ point) =>
    reach(furthest) ? (point.north * furthest.north + point.east * furthest.east) / reach(furthest) : 0;
  const strings = casingsOf(sheet.doc);
  const ends = strings.map((string) => path.at(mdOf(shoeOf(string), sheet)));
  const data = [
    line(
      "path",
      path.points.map(along),
      path.points.map((station) => station.tvd),
      BLUE,
    ),
    shoes(
      strings.map((string) => string.name),
      ends.map(along),
      ends.map((end) => end.tvd),
    ),
  ];
  const unit = sheet.units.name("depth");
  return figure(
    data,
    axis("Vertical section", unit),
    { ...depthAxis(unit, "TVD"), scaleanchor: "x" },
    { showlegend: false },
  );
}

/** As densities of a column from the datum. @param {Json} profile @param {number} deepest @param {Sheet} sheet @returns {number[][]} */
function gradientsOf(profile, deepest, sheet) {
  const { depth, pressure, density } = sheet.units.shown;
  const perDepth = pressure.scale / (GRAVITY * depth.scale * density.scale);
  if (!profile) return [];
  if (!Array.isArray(profile)) {
    const [top, above] = [
      profile.top ? tvdOf(profile.top, sheet) : 0,
      nominal(profile.surface_pressure ?? 0, "pressure", sheet),
    ];
    const depths = Array.from({ length: 40 }, (_, k) => top + ((deepest - top) * (k + 1)) / 40);
    return depths.map((tvd) => [
      (above * perDepth + nominal(profile.density, "density", sheet) * (tvd - top)) / tvd,
      tvd,
    ]);
  }
  const rows = profile.map((row) => {
    const tvd = tvdOf(row?.depth, sheet);
    return [
      row?.density == null
        ? (nominal(row?.pressure, "pressure", sheet) * perDepth) / tvd
        : nominal(row.density, "density", sheet),
      tvd,
    ];
  });
  // Between rows it is the pressure that is straight, so its gradient bends.
  return rows.flatMap(([value, tvd], k) => {
    const [before, top] = rows[k - 1] ?? [value, tvd];
    const shares = rows.length > 50 || !(tvd > top && top > 0) ? [] : [1, 2, 3, 4, 5, 6, 7].map((part) => part / 8);
    const middle = shares.map((share) => top + share * (tvd - top));
    return [
      ...middle.map((at, n) => [(before * top + shares[n] * (value * tvd - before * top)) / at, at]),
      [value, tvd],
    ];
  });
}

/** Pore and fracture gradients, with each string's mud over its open hole. @param {Sheet} sheet */
export function windowFigure(sheet) {
  const { doc, units } = sheet;
  const sections = casingsOf(doc)
    .map((string) => ({
      name: string.name,
      tvd: tvdOf(shoeOf(string), sheet),
      mud: nominal(string.installation?.mud, "density", sheet),
    }))
    .filter((section) => section.tvd > 0)
    .sort((a, b) => a.tvd - b.tvd);
  const deepest = sections.at(-1)?.tvd ?? units.value("depth", "3000 m");
  const ground = ["datum_elevation", "water_depth"].reduce(
    (sum, name) => sum + nominal(doc.well?.[name] ?? 0, "depth", sheet),
    0,
  );
  const profiles = ["pore", "fracture"].map((name, k) => {
    const points = gradientsOf(doc.well?.[`${name}_pressure`], deepest, sheet);
    return line(
      name,
      points.map(([value]) => value),
      points.map(([, tvd]) => tvd),
      k ? RED : BLUE,
    );
  });
  const muds = sections.flatMap((section) => [section.mud, section.mud]);
  const spans = sections.flatMap((section, k) => [sections[k - 1]?.tvd ?? ground, section.tvd]);
  const ends = shoes(
    sections.map((section) => section.name),
    sections.map((section) => section.mud),
    sections.map((section) => section.tvd),
  );
  const data = [...profiles, line("mud", muds, spans, GREEN), { ...ends, showlegend: false }];
  return figure(data, axis("Equivalent density", units.name("density")), depthAxis(units.name("depth"), "TVD"));
}

/** The window that the service worked with, and one programme's muds and shoes. @param {Json} result @param {Json[]} sections */
export function seatsFigure({ window: known, units }, sections) {
  const dotted = { dash: "dot", width: 1.5 };
  const cased = sections.filter((section) => section.od);
  const [names, muds, bottoms] = ["name", "mud", "bottom"].map((field) => cased.map((section) => section[field]));
  const steps = sections.flatMap((section) => [section.mud, section.mud]);
  const spans = sections.flatMap((section) => [section.top, section.bottom]);
  const data = [
    line("pore", known.pore, known.md, BLUE),
    line("with trip margin", known.least_mud, known.md, BLUE, dotted),
    line("mud", steps, spans, GREEN),
    line("less its margin", known.greatest_mud, known.md, RED, dotted),
    line("fracture", known.fracture, known.md, RED),
    { ...shoes(names, muds, bottoms), showlegend: false },
  ];
  return figure(data, axis("Equivalent density", units.density), depthAxis(units.depth));
}
