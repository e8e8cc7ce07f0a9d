// The well's path, for drawing it while it is typed. Verdicts use only the service's own.

import { nominal } from "../core/distributions.js";
import { isObject, listOf } from "../core/paths.js";
import { findUnit } from "../core/units.js";

/** @typedef {{md: number, tvd: number, north: number, east: number, dogleg: number, tangent: number[]}} Station */

const STEP_RADIANS = 0.02;

/** By minimum curvature. `dogleg` is in radians per unit of depth. @param {Station} from @param {number} md @param {number[]} tangent */
function advance(from, md, tangent) {
  const angle = 2 * Math.asin(Math.min(Math.hypot(...tangent.map((part, k) => part - from.tangent[k])) / 2, 1));
  const length = md - from.md;
  const half = angle < 1e-9 ? length / 2 : (length * Math.tan(angle / 2)) / angle;
  const [north, east, down] = tangent.map((part, k) => half * (part + from.tangent[k]));
  const dogleg = length ? angle / length : 0;
  return { md, tvd: from.tvd + down, north: from.north + north, east: from.east + east, dogleg, tangent };
}

/** The point part of the way along the arc between two stations. @param {Station} from @param {Station} to @param {number} md */
function between(from, to, md) {
  const [whole, part] = [to.md, md].map((end) => to.dogleg * (end - from.md));
  if (whole < 1e-9) return advance(from, md, from.tangent);
  const mix = (/** @type {number} */ k) =>
    (Math.sin(whole - part) * from.tangent[k] + Math.sin(part) * to.tangent[k]) / Math.sin(whole);
  return advance(from, md, [0, 1, 2].map(mix));
}

class WellPath {
  /** In the units shown. It ends above the first row that cannot be read. @param {Json} survey @param {Units} units */
  constructor(survey, units) {
    const radians = /** @type {number} */ (findUnit("angle", units.name("angle"))?.scale);
    /** @type {Station} */
    let last = { md: 0, tvd: 0, north: 0, east: 0, dogleg: 0, tangent: [0, 0, 1] };
    /** One for each row. @type {Station[]} */
    this.stations = [];
    this.points = [last];
    for (const row of listOf(survey)) {
      const md = units.value("depth", row?.md);
      const [lean, turn] = [row?.inclination, row?.azimuth].map((angle) => units.value("angle", angle) * radians);
      if (Number.isNaN(md + lean + turn) || md < last.md || (md === last.md && this.stations.length)) break;
      const next = advance(last, md, [
        Math.sin(lean) * Math.cos(turn),
        Math.sin(lean) * Math.sin(turn),
        Math.cos(lean),
      ]);
      const steps = Math.ceil((next.dogleg * (md - last.md)) / STEP_RADIANS);
      for (let k = 1; k < steps; k++) this.points.push(between(last, next, last.md + ((md - last.md) * k) / steps));
      this.points.push(next);
      this.stations.push(next);
      last = next;
    }
    this.isWhole = this.stations.length === listOf(survey).length;
  }

  /** The path runs straight on past its last station. @param {number} md */
  at(md) {
    const next = this.points.findIndex((point) => point.md > md);
    const last = this.points[this.points.length - 1];
    if (next > 0) return between(this.points[next - 1], this.points[next], md);
    return advance(last, this.isWhole ? md : Number.NaN, last.tangent);
  }

  /** Where the well first reaches a vertical depth. @param {number} tvd */
  mdAt(tvd) {
    const next = this.points.findIndex((point) => point.tvd >= tvd);
    if (next === 0) return 0;
    const last = this.points[this.points.length - 1];
    if (next < 0)
      return this.isWhole && last.tangent[2] > 1e-6 ? last.md + (tvd - last.tvd) / last.tangent[2] : Number.NaN;
    const [above, below] = this.points.slice(next - 1, next + 1);
    return above.md + ((below.md - above.md) * (tvd - above.tvd)) / (below.tvd - above.tvd);
  }
}

/** @type {{survey?: Json, units?: Units, path?: WellPath}} */
let latest = {};

/** @param {Sheet} sheet */
export function pathOfWell({ doc, units }) {
  const survey = doc.well?.trajectory;
  if (!latest.path || latest.survey !== survey || latest.units !== units)
    latest = { survey, units, path: new WellPath(survey, units) };
  return /** @type {WellPath} */ (latest.path);
}

/** @param {Json} depth */
export const isVertical = (depth) => isObject(depth) && "tvd" in depth;

/** Of a depth as it is written, in the unit shown. @param {Json} depth @param {Sheet} sheet */
export function mdOf(depth, sheet) {
  const value = nominal(depth, "depth", sheet);
  return isVertical(depth) ? pathOfWell(sheet).mdAt(value) : value;
}

/** @param {Json} depth @param {Sheet} sheet */
export function tvdOf(depth, sheet) {
  const value = nominal(depth, "depth", sheet);
  return isVertical(depth) ? value : pathOfWell(sheet).at(value).tvd;
}
