// The design page: edit a well, see its check at once, and start a job on it.

import { ask, Problem } from "./api.js";
import { button, el, fileButton, fill, guarded, save, select, words } from "./dom.js";
import { Form } from "./form.js";
import { importPanel } from "./imports.js";
import { Results } from "./results.js";
import { Schemas } from "./schema.js";

const SHARED = ["units", "output_units", "variables", "correlations", "well", "api_coefficients", "api_internal_pressure"];
const KINDS = ["reliability", "sensitivity", "selection", "lifetime", "calibration"];
const TYPING_PAUSE = 300;
const pick = (object, wanted) => Object.fromEntries(Object.entries(object).filter(([name]) => wanted(name)));
const isShared = (name) => SHARED.includes(name);

/** Splits any request into the check of its well and a job on that well. */
function draftOf(request) {
  if (!request?.well?.strings) throw new Error("This request has no well to edit.");
  if (!KINDS.includes(request.kind)) {
    return { check: pick(request, (name) => !["kind", "seed", "labels"].includes(name)), job: defaultJob("reliability", request.well) };
  }
  const design_factors = request.criterion?.design_factors ?? "norsok-d010";
  return { check: { design_factors, ...pick(request, isShared) }, job: pick(request, (name) => !isShared(name)) };
}

function defaultJob(kind, well) {
  const string = well?.strings?.findLast((each) => each.load_cases?.length) ?? {};
  const load_case = string.load_cases?.[0].name ?? "";
  const limit_state = { type: "well", string: string.name ?? "", load_case, mode: "collapse" };
  const od = string.sections?.[0]?.pipe?.od ?? "";
  const checks = [{ load_case, mode: "burst" }];
  return {
    kind,
    ...{
      reliability: { target_pf: 1e-4, limit_states: [{ type: "well", string: limit_state.string }] },
      sensitivity: { limit_state },
      selection: { string: limit_state.string, max_sections: 1, catalog: { od: od.nominal ?? od }, criterion: { design_factors: "norsok-d010" } },
      lifetime: { string: limit_state.string, phases: [{ name: "production", months: 240, degradation: [{ type: "corrosion", rate: "0.1 mm/yr" }], checks }] },
      calibration: { target_pf: 1e-4, situations: [{ name: load_case, limit_state }] },
    }[kind],
  };
}

export function openInDesign(request) {
  sessionStorage.setItem("draft", JSON.stringify(draftOf(request)));
  location.hash = "#/design";
}

async function referenceData(signal) {
  const paths = ["openapi.json", "v1/examples", "v1/catalog/units", "v1/catalog/grades", "v1/catalog/statistics"];
  const [description, ...lists] = await Promise.all(paths.map((path) => ask(path, { signal })));
  const [names, units, grades, statistics] = lists.map((each) => each.items);
  const requests = await Promise.all(names.map((name) => ask(`v1/examples/${name}`, { signal })));
  const examples = new Map(names.map((name, k) => [name, requests[k]]).filter(([, each]) => each.well && (each.kind || each.design_factors)));
  return { schemas: new Schemas(description), examples, units, grades, statistics };
}

export async function designPage(main, _id, signal) {
  const { schemas, examples, units, grades, statistics } = await referenceData(signal);
  let draft = JSON.parse(sessionStorage.getItem("draft")) ?? draftOf(structuredClone(examples.get("subsea-well-ranking")));
  let timer, running;
  const namesOf = (items) => (Array.isArray(items) ? items.map((each) => each?.name) : []);
  const hints = {
    unit: (kind) => units.find((each) => each.kind === kind)?.[draft.check.units],
    suggestions: (field) => ({
      grade: () => namesOf(grades),
      statistics: () => [...namesOf(statistics), "none"],
      ref: () => Object.keys(draft.check.variables ?? {}),
      string: () => namesOf(draft.check.well?.strings),
      load_case: () => [...new Set((draft.check.well?.strings ?? []).flatMap((each) => namesOf(each.load_cases)))],
    })[field]?.() ?? [],
  };
  const keep = () => sessionStorage.setItem("draft", JSON.stringify(draft));
  const results = new Results();
  const trouble = el("p", { class: "verdict false", role: "alert", hidden: true });
  const title = el("h1");
  const checkForm = new Form("check", schemas, hints, changed);
  const jobForm = new Form("job", schemas, hints, keep);
  const raw = el("textarea", { rows: 32, spellcheck: "false", "aria-label": "The well as JSON", hidden: true, oninput: readRaw });
  const kinds = select(KINDS.map((kind) => [kind, kind]), draft.job.kind, (kind) => {
    draft.job = defaultJob(kind, draft.check.well);
    keep();
    showJob();
  }, { "aria-label": "Kind of job" });

  function complain(text) {
    trouble.textContent = text ?? "";
    trouble.hidden = !text;
    results.element.classList.toggle("stale", Boolean(text));
    results.element.inert = Boolean(text);
  }

  /** Results that no longer match the inputs are dimmed until they do. */
  function changed() {
    keep();
    running?.abort();
    results.element.classList.add("stale");
    clearTimeout(timer);
    timer = setTimeout(check, TYPING_PAUSE);
  }

  async function check() {
    running = new AbortController();
    title.textContent = draft.check.well?.name ?? "Unnamed well";
    try {
      await results.load("v1/designs/check", structuredClone(draft.check), AbortSignal.any([running.signal, signal]));
      checkForm.showErrors([]);
      complain(null);
    } catch (error) {
      if (error.name === "AbortError") return;
      checkForm.showErrors(error.errors ?? []);
      complain(`No verdict. ${error.message}`);
    }
  }

  function readRaw() {
    try {
      const parsed = JSON.parse(raw.value);
      if (parsed?.constructor !== Object) throw new Error("expected an object");
      draft.check = parsed;
      checkForm.value = parsed;
      changed();
    } catch (error) {
      clearTimeout(timer);
      running?.abort();
      complain(`No verdict. The JSON cannot be read: ${error.message}`);
    }
  }

  function showJob() {
    kinds.value = draft.job.kind;
    jobForm.errors = [];
    ["/limit_state", "/limit_states/0", "/criterion"].forEach((pointer) => jobForm.reveal(pointer));
    const name = `${draft.job.kind[0].toUpperCase()}${draft.job.kind.slice(1)}Request`;
    jobForm.show(schemas.named[name], draft.job, [...SHARED, "kind"]);
  }

  function showAll() {
    checkForm.show(schemas.named.CheckRequest, draft.check);
    raw.value = JSON.stringify(draft.check, null, 2);
    showJob();
    changed();
  }

  function begin(request) {
    draft = request ? draftOf(structuredClone(request)) : draft;
    checkForm.open.clear();
    checkForm.errors = [];
    checkForm.reveal(draft.check.well?.strings?.length === 1 ? "/well/strings/0/sections/0/pipe" : "/well/strings");
    showAll();
  }

  async function start() {
    try {
      const job = await ask("v1/jobs", { json: { ...pick(draft.check, isShared), ...draft.job } });
      location.hash = `#/jobs/${job.id}`;
    } catch (error) {
      if (!(error instanceof Problem) || !error.errors.length) throw error;
      jobForm.showErrors(error.errors);
      jobForm.element.querySelector(".error").scrollIntoView({ block: "nearest" });
    }
  }

  const stored = el("span", { role: "status", class: "soft" });
  async function store() {
    const record = { name: title.textContent, ...pick(draft.check, (name) => isShared(name) && !name.startsWith("api_")) };
    const same = draft.stored?.name === record.name;
    const well = await ask(same ? `v1/wells/${draft.stored.id}/revisions` : "v1/wells", { json: record });
    draft.stored = { id: well.id, name: well.name };
    keep();
    stored.textContent = `Stored as revision ${well.revision}.`;
  }

  const asJson = button("JSON", () => {
    raw.hidden = !raw.hidden;
    checkForm.element.hidden = !raw.hidden;
    asJson.setAttribute("aria-pressed", !raw.hidden);
    showAll();
  }, { "aria-pressed": "false" });
  const choices = [["", "Examples…"], ...[...examples.keys()].map((name) => [name, words(name)])];
  fill(main, el("div", { class: "split" },
    el("section", { "aria-label": "Inputs" },
      el("div", { class: "bar" },
        select(choices, "", (name) => name && begin(examples.get(name)), { "aria-label": "Example" }),
        fileButton("Open", async (file) => begin(JSON.parse(await file.text()))),
        button("Save", () => save(new Blob([JSON.stringify(draft.check, null, 2)]), "well.json")),
        asJson),
      importPanel(() => draft, showAll),
      el("h2", {}, "Well and design factors"),
      el("p", { class: "soft" }, "A number may carry its own unit, as in 1.2 sg. The bell beside it makes it a distribution."),
      checkForm.element, raw,
      el("h2", {}, "Job on this well"),
      el("div", { class: "bar" }, kinds, button("Start job", start, { class: "primary" }), button("Store well", store), stored),
      jobForm.element),
    el("section", { "aria-label": "Design check" }, title, trouble, results.element)));
  signal.addEventListener("abort", () => clearTimeout(timer));
  await guarded(begin)();
}
