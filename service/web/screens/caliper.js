// A caliper log, from its file to a new revision of a stored well.

import { useState } from "preact/hooks";
import { Menu } from "../controls/menu.js";
import { Button, Dialog, DropZone, Failure, FileButton, Remarks } from "../controls/parts.js";
import { deliver, redeliver } from "../core/delivery.js";
import { nominal } from "../core/distributions.js";
import { counted, rounded, tidy, titled } from "../core/format.js";
import { html } from "../core/html.js";
import { guarded, tell } from "../core/notices.js";
import { digestOf, listOf } from "../core/paths.js";
import { errorInWords } from "../core/places.js";
import { unitsOf } from "../core/units.js";
import { beginImport } from "../imports/dialog.js";
import { noteOfWell } from "../model/draft.js";
import { mdOf } from "../model/geometry.js";
import { sizeOf } from "../model/pipes.js";
import { applies } from "../model/portfolios.js";
import { stringsOf } from "../model/requests.js";

/** What a log cannot know about its string. A tapered string's OD is left for the user to give. @param {Json} string @param {Sheet} sheet */
function optionsOf(string, sheet) {
  const said = (/** @type {Json} */ value, /** @type {string} */ kind) =>
    `${tidy(nominal(value, kind, sheet))} ${sheet.units.name(kind)}`;
  const sizes = new Set(listOf(string.sections).map((section) => said(section.pipe.od, "diameter")));
  const sections = listOf(string.sections);
  const depth = (/** @type {Json} */ written) => `${tidy(mdOf(written ?? 0, sheet))} ${sheet.units.name("depth")}`;
  const walls = new Set(
    sections.map(({ pipe }) => (pipe.wall ? said(pipe.wall, "wall") : `${sizeOf(pipe, sheet.doc)?.wall} in`)),
  );
  const [wall] = walls;
  return {
    string_top: depth(string.top),
    string_bottom: depth(sections.at(-1).bottom),
    nominal_wall: walls.size === 1 && !Number.isNaN(Number.parseFloat(wall)) ? wall : "",
    od: sizes.size === 1 ? [...sizes][0] : "",
    joint_length: string.joint_length ? said(string.joint_length, "depth") : "",
  };
}

/** The log's date and its tool's error are the user's to give: a guess would move the ranking. @param {Json} props */
function Inspection({ well, string, readings, isRead, close, added }) {
  const [failure, setFailure] = useState("");
  const units = unitsOf(well.document);
  const walls = readings.map((/** @type {Json} */ reading) => units.value("wall", reading.least_wall ?? reading.wall));
  const depths = readings.map((/** @type {Json} */ reading) => units.value("depth", reading.depth));
  const records = [well.document, listOf(well.document.integrity).find((entry) => entry.string === string)];
  const hasStart = records.some((record) => record?.in_service_since);
  const onSubmit = guarded(async (event) => {
    event.preventDefault();
    const { date, std, start } = event.target.elements;
    const json = {
      string,
      ...(start && { in_service_since: start.value }),
      evidence: [{ type: "caliper_log", date: date.value, std: units.read("wall", std.value.trim()), readings }],
    };
    try {
      // The first try may have been stored, though its answer was lost.
      const lost = await redeliver(`log.${well.id}`);
      const isSent = lost?.note === digestOf(json);
      const { revision } = isSent
        ? lost.answer
        : await deliver(`log.${well.id}`, `v1/wells/${well.id}/evidence`, json, digestOf(json));
      noteOfWell(well.id, { latest: revision });
      tell(`The log is in revision ${revision} of ${well.name}.`);
    } catch (error) {
      return setFailure(
        /** @type {Json} */ (error).status === 409 ? "The well has this log already." : errorInWords(json, error),
      );
    }
    close();
    await added();
  });
  return html`<${Dialog} title="Caliper log of ${string}, ${well.name}" close=${close}><form onSubmit=${onSubmit}>
    <p>${counted(readings.length, "joint")}, from ${rounded(Math.min(...depths))} to ${rounded(Math.max(...depths))} ${units.name("depth")}.
      The thinnest wall is ${rounded(Math.min(...walls))} ${units.name("wall")}.</p>
    <${Remarks} texts=${isRead ? [] : ["No lifetime analysis of this portfolio is of that string, so the log will not move its rank."]} />
    <div class="fields">${!hasStart && html`<label class="field"><span class="caption">In service since</span><input name="start" type="date" required /></label>`}
      <label class="field"><span class="caption">Logged on</span><input name="date" type="date" required /></label>
      <label class="field long"><span class="caption">${titled("Tool’s error, one standard deviation", units.name("wall"))}</span><input name="std" required autocomplete="off" /></label></div>
    <${Failure} text=${failure} />
    <div class="bar end"><${Button} action=${close}>Cancel<//><button class="primary">Add and rank again</button></div></form><//>`;
}

/** @param {{well: Json, portfolio: Json, added(): Promise<void>}} props */
export function CaliperDrop({ well, portfolio, added }) {
  const doc = well.document;
  const member = listOf(portfolio.document.wells).find(({ id }) => id === well.id) ?? {};
  const analysed = listOf(portfolio.document.analyses)
    .filter(({ name, request }) => request.kind === "lifetime" && applies(member, name))
    .map(({ request }) => request.string);
  const strings = stringsOf(doc);
  const [name, setName] = useState((strings.find((string) => analysed.includes(string.name)) ?? strings.at(-1)).name);
  const [readings, setReadings] = useState(/** @type {Json} */ (null));
  const read = (/** @type {File[]} */ [file, ...more]) => {
    if (more.length) throw new Error("Drop one log at a time, since each has its own date.");
    const target = { doc, units: unitsOf(doc) };
    const options = optionsOf(
      strings.find((string) => string.name === name),
      /** @type {Sheet} */ (target),
    );
    beginImport({ kinds: ["wall-log"], file, target, options, use: (answer) => setReadings(answer.readings) });
  };
  return html`<${DropZone} class="drop" read=${read}><span>Drop a caliper log of</span>
      ${strings.length > 1 ? html`<${Menu} label="Logged string" value=${name} choices=${strings.map((string) => ({ value: string.name }))} choose=${setName} />` : html`<b>${name}</b>`}
      <span>here, or</span><${FileButton} label="Caliper log file" read=${read}>choose a file…<//><//>
    ${readings && html`<${Inspection} ...${{ well, readings, added }} string=${name} isRead=${analysed.includes(name)} close=${() => setReadings(null)} />`}`;
}
