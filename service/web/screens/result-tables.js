// Tables of a check's result.

import { Menu } from "../controls/menu.js";
import { rich, Table } from "../controls/parts.js";
import { annuliInWords, capital, designFactor, safetyFactor, titled, verdictWord, words } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf } from "../core/paths.js";
import { useStore } from "../core/store.js";
import { view } from "../model/view.js";
import { MODES } from "../plots/loads.js";

/**
 * A table of these fields, leaving out a column that no row has.
 * @param {string} title @param {Json[]} items @param {Json} units @param {Record<string, string[]>} fields Each one's heading and kind.
 */
function tableOf(title, items, units, fields, children = /** @type {Children} */ (null)) {
  const present = Object.entries(fields).filter(([name]) => items.some((item) => item[name] != null));
  const columns = present.map(([, [heading, kind]]) => titled(heading, units[kind]));
  return (
    items.length > 0 &&
    html`<${Table} title=${title} columns=${columns} rows=${items.map((item) => present.map(([name]) => item[name]))}>${children}<//>`
  );
}

/** @param {Json} point */
const factorCell = (point) =>
  point &&
  rich(
    html`<span class=${point.passes ? "" : "FAIL"}>${safetyFactor(point)}${!point.passes && " ✕"}</span>`,
    point.safety_factor,
  );

/** @param {{result: Json, string: Json}} props */
export function CaseTables({ result: { units }, string }) {
  const cases = /** @type {Json[]} */ (string.load_cases);
  const modes = Object.keys(MODES).filter((mode) => mode in string.governing);
  const byCase = cases.map((loadCase) => ({
    ...loadCase,
    ...Object.fromEntries(modes.map((mode) => [mode, factorCell(loadCase.governing[mode])])),
    name: loadCase.survival ? `${loadCase.name} (survival)` : loadCase.name,
    verdict: verdictWord(loadCase.passes),
    hook_load: loadCase.locks_up ? rich("locks up", "locks up", true) : loadCase.hook_load,
  }));
  const points = modes
    .filter((mode) => string.governing[mode])
    .map((mode) => {
      const point = string.governing[mode];
      const factors = {
        factor: factorCell(point),
        needs: rich(designFactor(point.design_factor), point.design_factor),
      };
      return {
        ...point,
        ...factors,
        mode,
        unit: units[MODES[mode][0]],
        annuli: annuliInWords(point.annuli, units.pressure),
        limit: `${words(point.limit ?? point.limited_by)}, ${words(point.model)}`,
      };
    });
  const seals = cases
    .filter((loadCase) => loadCase.seal)
    .map((loadCase) => ({ name: loadCase.name, ...loadCase.seal }));
  const lengths = Object.fromEntries(
    ["piston", "ballooning", "thermal", "buckling", "movement"].map((name) => [name, [capital(name), "depth"]]),
  );
  const sour = listOf(string.sour_service?.sections).map((section, k) => ({
    ...section,
    pipe: string.sections[k].pipe,
    suits: verdictWord(section.suits),
  }));
  return html`${tableOf("Governing points", points, units, {
    ...{
      mode: ["Mode"],
      load_case: ["Load case"],
      md: ["MD", "depth"],
      load: ["Load"],
      strength: ["Rating"],
      unit: ["Unit"],
    },
    ...{ factor: ["Safety factor"], needs: ["Needs"], limit: ["Limit and model"], annuli: ["Annuli"] },
  })}
    ${tableOf("Safety factors by load case", byCase, units, {
      name: ["Load case"],
      ...Object.fromEntries(modes.map((mode) => [mode, [capital(mode)]])),
      ...{ verdict: ["Verdict"], hook_load: ["Hook load", "force"], wellhead_growth: ["Wellhead growth", "depth"] },
    })}
    ${tableOf("Seal movement, with lengthening positive", seals, units, { name: ["Load case"], ...lengths, packer_force: ["Pull on the packer", "force"] })}
    ${tableOf("Sour service", sour, units, { pipe: ["Pipe"], coldest: ["Coldest", "temperature"], md: ["MD", "depth"], rule: ["Rule"], suits: ["Verdict"] })}`;
}

/** @param {{result: Json, string: Json}} props */
export function ProfileTable({ result: { units }, string }) {
  const { loadCase } = useStore(view);
  const cases = /** @type {Json[]} */ (string.load_cases);
  const { name, profile } = cases.find((other) => other.name === loadCase) ?? cases[0];
  const rows = profile.md.map((/** @type {Json} */ _, /** @type {number} */ k) =>
    Object.fromEntries(Object.keys(profile).map((column) => [column, profile[column][k]])),
  );
  const menu = html`<${Menu} label="Load case" value=${name} choices=${cases.map((loadCase) => ({ value: loadCase.name }))} choose=${(/** @type {string} */ next) => view.set({ loadCase: next })} />`;
  const fields = {
    ...{
      md: ["MD", "depth"],
      tvd: ["TVD", "depth"],
      internal_pressure: ["Inside", "pressure"],
      external_pressure: ["Outside", "pressure"],
    },
    ...{
      temperature: ["Temp.", "temperature"],
      axial_force: ["Axial force", "force"],
      bending_stress: ["Bending", "stress"],
    },
    ...Object.fromEntries(Object.keys(MODES).map((mode) => [`${mode}_safety_factor`, [`${capital(mode)} SF`]])),
  };
  return tableOf("By depth", rows, units, fields, menu);
}

/** @param {{result: Json}} props */
export function WellTables({ result: { units, volumes, open_sections: open } }) {
  const bodies = listOf(volumes).map((volume) => ({
    ...volume,
    name: rich(volume.name.replaceAll(" ", "\u00a0"), volume.name),
    walls: [...new Set(volume.walls.map((/** @type {Json} */ wall) => wall.string ?? "rock"))].join(", "),
  }));
  const holes = listOf(open).map((hole) => ({
    ...hole,
    kick_tolerance: hole.holds_full_column ? rich("any", "any", true) : hole.kick_tolerance,
  }));
  return html`${tableOf("Volumes, as the well was understood", bodies, units, {
    ...{
      name: ["Volume"],
      inner_string: ["Around"],
      walls: ["Within"],
      top: ["Top", "depth"],
      bottom: ["Bottom", "depth"],
    },
    ...{ above: ["Above it"], below: ["Below it"], shoe: ["Open to the shoe of"] },
  })}
    ${tableOf("Open hole and kick tolerance", holes, units, {
      ...{
        shoe: ["Below"],
        bottom: ["To", "depth"],
        hole_diameter: ["Hole", "diameter"],
        greatest_pore: ["Greatest pore", "density"],
        mud: ["Mud", "density"],
      },
      ...{
        least_fracture: ["Least fracture", "density"],
        kick_tolerance: ["Kick tolerance", "volume"],
        weak_point: ["Weak point", "depth"],
      },
    })}`;
}
