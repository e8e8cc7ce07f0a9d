// Any kind of job on the draft, through a form made from its schema.

import { Fields } from "../controls/form.js";
import { Button, Chips, Failure } from "../controls/parts.js";
import { SheetContext, useSheet } from "../controls/sheet.js";
import { capital, when } from "../core/format.js";
import { html } from "../core/html.js";
import { listOf, pathOf, put } from "../core/paths.js";
import { errorInWords } from "../core/places.js";
import { named } from "../core/schema.js";
import { useStore } from "../core/store.js";
import { check, governingPoint } from "../model/check.js";
import { schemaOfJob, sharedWith, stringsOf } from "../model/requests.js";
import { otherRequest } from "../model/revision-jobs.js";
import { basisOf, jobFor, startStudy, studies, studyOf } from "../model/studies.js";
import { go, view, within } from "../model/view.js";

const KINDS = {
  reliability: "The probability of failure of chosen limit states, by any method.",
  sensitivity: "Which variables the margin of one limit state depends on.",
  lifetime: "The chance of failure month by month, as the wall degrades.",
  calibration: "The design factors that would give a target probability.",
};

/** A sheet that shows a refused job's faults at its settings. @param {Sheet} sheet @param {string} kind @param {Json} error */
export function withJobFaults(sheet, kind, error) {
  const own = listOf(error?.faults).filter((fault) => !sharedWith(kind).includes(`${pathOf(fault.pointer)[0]}`));
  return { ...sheet, faults: own.map((fault) => ({ ...fault, pointer: `/settings/${kind}${fault.pointer}` })) };
}

/** About the string in hand and what governs it. @param {string} kind @param {Json} doc */
function firstSettings(kind, doc) {
  const string = stringsOf(doc)[within(view.state.string, stringsOf(doc))]?.name ?? null;
  const governing = listOf(check.state.result?.strings).find((checked) => checked.name === string)?.governing ?? {};
  const point = governingPoint(governing);
  const where = { load_case: point?.load_case ?? null, mode: point?.mode ?? "burst" };
  const state = { type: "well", string, ...where };
  const phase = { name: "production", months: 240, degradation: [{ type: "corrosion", rate: null }], checks: [where] };
  return {
    reliability: { limit_state: state },
    sensitivity: { limit_state: state },
    lifetime: { string, phases: [phase] },
    calibration: { target_pf: null, situations: [{ name: "first", limit_state: state }] },
  }[kind];
}

/** @param {{kind?: string}} props */
export function OtherJobs({ kind: asked }) {
  const sheet = useSheet();
  const { doc } = sheet;
  const kinds = Object.keys(KINDS);
  const kind = kinds.find((name) => name === asked) ?? "sensitivity";
  useStore(studies);
  const path = ["settings", kind];
  const settings = doc.settings?.[kind];
  const request = otherRequest(doc, kind);
  const { job, stale, error } = studyOf(kind, basisOf(request));
  const start = async () => {
    const started = await startStudy(kind, basisOf(request), () => request);
    if (started) go(`jobs/${started.id}`);
  };
  const isSetUp = settings && (kind !== "reliability" || settings.limit_state || settings.limit_states);
  const setUp = () => sheet.edit((old) => put(old, path, { ...settings, ...firstSettings(kind, old) }));
  return html`<${Chips} label="Kind of job" names=${kinds.map(capital)} current=${kinds.indexOf(kind)} choose=${(/** @type {number} */ k) => go(`risk/jobs/${kinds[k]}`)} />
    <p>${/** @type {Json} */ (KINDS)[kind]} Its settings are saved with the well.</p>
    ${
      isSetUp
        ? html`<${SheetContext.Provider} value=${withJobFaults(sheet, kind, error)}>
            <${Fields} label="the job" schema=${named(schemaOfJob(kind))} path=${path} omit=${[...sharedWith(kind), "kind"]} /><//>
          <${Failure} text=${error && errorInWords(request, error)} />
          <div class="bar"><${Button} class="primary" action=${start}>${job && !stale ? "Show its result" : jobFor(kind, basisOf(request)) ? "Follow its job" : "Start job"}<//>
            ${job && stale && html`<a href="#/jobs/${job.id}">The job of ${when(job.created_at)}, on earlier inputs</a>`}
            <${Button} class="quiet" action=${() => sheet.edit((old) => put(old, path, undefined))}>Remove these settings<//></div>`
        : html`<${Button} class="primary" action=${setUp}>Set it up<//>`
    }`;
}
