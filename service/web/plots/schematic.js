// The strings, their cement and the volumes between them, to scale in depth only.

import { nominal } from "../core/distributions.js";
import { rounded, unitLabel } from "../core/format.js";
import { classes, html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { mdOf } from "../model/geometry.js";
import { stringsOf } from "../model/requests.js";
import { shoeOf } from "./site.js";

const [WIDTH, HEIGHT, TOP, BOTTOM, AXIS, HALF, LINE] = [420, 380, 22, 12, 112, 104, 13];
const LABELS_AT = AXIS + HALF + 14;
const LONGEST_NAME = 20;

/** @typedef {{name: string, type: string, position: number, od: number, top: number, bottom: number, cement: number[][], packer: number, x: number}} Drawn */

/** Innermost first. @param {Sheet} sheet @returns {Drawn[]} */
function drawnStrings(sheet) {
  const depth = (/** @type {Json} */ written) => mdOf(written, sheet);
  const found = stringsOf(sheet.doc).map((string, position) => {
    const { top_of_cement: first, second_stage: second } = string?.installation ?? {};
    const bottom = depth(shoeOf(string));
    const cement = [
      [depth(first), bottom],
      [depth(second?.top_of_cement), depth(second?.depth)],
    ].filter(([from, to]) => from < to);
    const od = nominal(listOf(string?.sections)[0]?.pipe?.od, "diameter", sheet);
    const place = { top: depth(string?.top ?? 0), bottom, packer: depth(string?.packer) };
    return { name: `${string?.name ?? ""}`, type: string?.type, position, od, cement, ...place };
  });
  const whole = found.filter((string) => string.od > 0 && string.bottom > string.top).sort((a, b) => a.od - b.od);
  const sizes = [...new Set(whole.map((string) => string.od.toPrecision(4)))];
  const step = Math.min(HALF / (sizes.length + 1), 20);
  return whole.map((string) => ({ ...string, x: step * (sizes.indexOf(string.od.toPrecision(4)) + 1) }));
}

/** Moves labels apart, and keeps them in the picture. @param {{y: number, text: string, from: number, kind: string}[]} labels */
function spread(labels) {
  const distinct = [...new Map(labels.map((label) => [label.text, label])).values()];
  const placed = distinct.toSorted((a, b) => a.y - b.y).map((label) => ({ ...label, at: label.y }));
  const gap = Math.min(LINE, (HEIGHT - TOP) / placed.length);
  placed.forEach((label, k) => {
    label.at = Math.max(label.at, k ? placed[k - 1].at + gap : 8);
  });
  for (let k = placed.length - 1; k >= 0; k--)
    placed[k].at = Math.min(placed[k].at, (placed[k + 1]?.at ?? HEIGHT + gap - 7) - gap);
  return placed;
}

/** @param {{sheet: Sheet, layout: Json, failing: string[], chosen: number}} props */
export function Schematic({ sheet, layout, failing, chosen }) {
  const { doc, units } = sheet;
  const strings = drawnStrings(sheet);
  if (!strings.length) return html`<p class="empty">The schematic shows once a string has an OD and a shoe.</p>`;
  const deepest = Math.max(...strings.map((string) => string.bottom));
  const y = (/** @type {number} */ md) => TOP + ((HEIGHT - TOP - BOTTOM) * md) / deepest;
  const [air, sea] = ["datum_elevation", "water_depth"].map((name) => nominal(doc.well?.[name] ?? 0, "depth", sheet));
  const ground = mdOf({ tvd: units.hold("depth", air + sea || 0) }, sheet);
  const hole = strings[0].x;
  const said = (/** @type {number} */ md) => `${rounded(md)} ${unitLabel(units.name("depth"))}`;

  /** On both sides of the axis. @param {number} inner @param {number} outer @param {number} top @param {number} bottom @param {string} kind */
  const band = (inner, outer, top, bottom, kind) =>
    bottom > top &&
    outer > inner &&
    [AXIS + inner, AXIS - outer].map(
      (x) => html`<rect class=${kind} x=${x} width=${outer - inner} y=${y(top)} height=${y(bottom) - y(top)} />`,
    );

  /** Out to the next pipe at each depth, or else to the rock. @param {Drawn} string @param {number} top @param {number} bottom @param {string} kind */
  function around(string, top, bottom, kind) {
    const ends = strings.flatMap((string) => [string.top, string.bottom]).filter((md) => md > top && md < bottom);
    const breaks = [...new Set([top, ...ends, bottom])].sort((a, b) => a - b);
    return breaks.slice(1).map((end, k) => {
      const wall = strings.find((other) => other.x > string.x && other.top <= breaks[k] && other.bottom >= end);
      return band(string.x, wall?.x ?? string.x + 0.6 * hole, breaks[k], end, kind);
    });
  }

  const volumes = listOf(layout?.volumes).map((volume, k) => {
    const inner = strings.find((other) => other.name === volume.inner_string);
    const [top, bottom] = [volume.top, volume.bottom].map((md) => Math.min(units.of("depth", md, layout), deepest));
    const inside = (/** @type {Json} */ wall) => {
      const [from, to] = [wall.top, wall.bottom].map((md) => Math.min(units.of("depth", md, layout), deepest));
      return band(0, strings.find((other) => other.name === wall.string)?.x ?? hole, from, to, "bore");
    };
    const letter = /^annulus (\w+)$/.exec(volume.name)?.[1];
    return html`<g><title>${volume.name}: ${said(top)} to ${said(bottom)}, ${volume.above} above and ${volume.below} below</title>
      ${inner ? around(inner, top, bottom, letter ? `annulus tint-${k % 2}` : "trapped") : volume.walls.map(inside)}
      ${inner && letter && html`<text class="letter" x=${AXIS - inner.x - hole / 2} y=${Math.max(y(top) - 4, 12)}>${letter}</text>`}</g>`;
  });

  const short = (/** @type {string} */ name) =>
    name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  const labels = spread([
    ...(sea > 0 ? [{ y: y(ground), text: `mudline ${said(ground)}`, from: HALF, kind: "minor" }] : []),
    ...strings.flatMap((string) => [
      {
        y: y(string.bottom),
        text: `${short(string.name)}, ${said(string.bottom)}`,
        from: string.x,
        kind: classes({ failing: failing.includes(string.name), chosen: string.position === chosen }),
      },
      ...string.cement.map(([top]) => ({
        y: y(top),
        text: `cement top ${said(top)}`,
        from: string.x + 4,
        kind: "minor",
      })),
      ...(string.packer > 0
        ? [{ y: y(string.packer), text: `packer ${said(string.packer)}`, from: string.x + 4, kind: "minor" }]
        : []),
    ]),
  ]);

  /** @param {Drawn} string */
  function pipe(string) {
    const { x, top, bottom, packer, type } = string;
    const hasShoe = type === "casing" || type === "liner";
    const side = (/** @type {number} */ sign) =>
      `M${AXIS + sign * x} ${y(top)}V${y(bottom)}${hasShoe ? `h${sign * 6}l${-sign * 6} -8` : ""}`;
    const thick = (5 * deepest) / HEIGHT;
    return html`${packer > 0 && around(string, packer - thick, packer, "packer")}
      <path class=${classes({ pipe: true, failing: failing.includes(string.name), chosen: string.position === chosen })} d=${side(1) + side(-1)} />`;
  }

  return html`<svg class="schematic" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Schematic: ${labels.map((label) => label.text).join("; ")}">
    ${band(0, HALF, air, ground, "sea")}${band(0, HALF, ground, deepest, "rock")}
    ${strings.map((string) => band(0, string.x, string.top, string.bottom, "void"))}
    ${volumes}${strings.map((string) => string.cement.map(([top, bottom]) => around(string, top, bottom, "cement")))}${strings.map(pipe)}
    ${labels.map(
      (
        label,
      ) => html`<path class="leader" d="M${AXIS + label.from} ${label.y}H${LABELS_AT - 12}L${LABELS_AT - 3} ${label.at}" />
        <text class=${label.kind} x=${LABELS_AT} y=${label.at + 4}>${label.text}</text>`,
    )}
  </svg>`;
}
