// Uploads a table into the draft. If the file is ambiguous, asks for the parameter that settles it.

import { ask } from "./api.js";
import { button, el, fileButton, fill, words } from "./dom.js";

const IMPORTS = {
  survey: ["Upload survey", (draft, answer) => (draft.check.well.trajectory = answer.trajectory)],
  pressures: ["Pore and fracture", (draft, answer) => {
    for (const name of ["pore_pressure", "fracture_pressure"]) if (answer[name]) draft.check.well[name] = answer[name];
  }],
  temperatures: ["Temperature log", (draft, answer) => (draft.check.well.temperature = answer.temperature)],
  pipes: ["Pipe inventory", (draft, answer) => {
    const { catalog: _replaced, ...job } = draft.job.kind === "selection" ? draft.job
      : { kind: "selection", string: draft.check.well.strings.at(-1).name, criterion: { design_factors: draft.check.design_factors } };
    draft.job = { ...job, candidates: answer.pipes };
  }],
};

export function importPanel(currentDraft, imported) {
  const outcome = el("div", { role: "status", id: "import" });

  async function upload(kind, file, parameters) {
    const draft = currentDraft();
    const query = new URLSearchParams([["units", draft.check.units], ...parameters]);
    try {
      const answer = await ask(`v1/imports/${kind}?${query}`, { body: file });
      IMPORTS[kind][1](draft, answer);
      const columns = Object.entries(answer.read.columns).map(([name, { heading, unit }]) => `${words(name)} from “${heading}”${unit ? ` in ${unit}` : ""}`);
      fill(outcome, el("p", { class: "soft" }, `Read ${answer.read.rows} rows of ${file.name}: ${columns.join(", ")}.`),
        answer.warnings.map((text) => el("p", { class: "warnings" }, text)));
      imported();
    } catch (error) {
      const faults = error.errors ?? [];
      const name = faults.find((each) => each.pointer.startsWith("/query/"))?.pointer.slice(7);
      const input = name && el("input", { type: "text", "aria-label": words(name), placeholder: words(name), value: name === "bad_rows" ? "skip" : "" });
      const again = () => upload(kind, file, [...parameters.filter(([key]) => key !== name || key === "column"), [name, input.value]]);
      fill(outcome, (faults.length ? faults : [{ detail: error.message }]).map((each) => el("p", { class: "error" }, each.detail)), name && el("div", { class: "bar" }, input, button("Read again", again)));
      if (input) input.focus();
    }
  }

  return [el("div", { class: "bar" }, Object.entries(IMPORTS).map(([kind, [text]]) => fileButton(text, (file) => upload(kind, file, [])))), outcome];
}
