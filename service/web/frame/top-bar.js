// The well's name and revision, saving, undo, units, the report and the team.

import { useEffect } from "preact/hooks";
import { Menu } from "../controls/menu.js";
import { Button, Dialog } from "../controls/parts.js";
import { askUser } from "../controls/questions.js";
import { useSheet } from "../controls/sheet.js";
import { access } from "../core/api.js";
import { html } from "../core/html.js";
import { guarded } from "../core/notices.js";
import { put } from "../core/paths.js";
import { remember, useStore } from "../core/store.js";
import { outputUnits, PRESETS, presetOf } from "../core/units.js";
import { draft, isSaved, redo, storedAs, undo } from "../model/draft.js";
import { nameOf } from "../model/requests.js";
import { save, saveCopy } from "../model/saving.js";
import { ApprovalButton } from "../people/approval.js";
import { TeamButton } from "./key.js";
import { ReportButton } from "./report.js";

const PAGES = { design: "Design", jobs: "Jobs", portfolios: "Integrity" };

function standing() {
  const stored = storedAs();
  if (!stored) return "not saved";
  if (stored.gone) return "deleted from the service";
  const later = stored.latest && stored.latest > stored.revision ? ` of ${stored.latest}` : "";
  return `revision ${stored.revision}${later}${isSaved() ? "" : ", changed"}`;
}

/** @param {{answer(reason?: string): void}} props */
function Reason({ answer }) {
  const onSubmit = (/** @type {Json} */ event) => {
    event.preventDefault();
    answer(event.target.elements.reason.value.trim());
  };
  return html`<${Dialog} title="Save with a note" close=${() => answer()}><form onSubmit=${onSubmit}>
    <label class="field long"><span class="caption">What this revision is for</span><input name="reason" required autocomplete="off" /></label>
    <div class="bar end"><${Button} action=${() => answer()}>Cancel<//><button class="primary">Save</button></div></form><//>`;
}

function OtherWaysToSave() {
  const choices = [
    ...(isSaved() ? [] : [{ value: "note", label: "Save with a note…" }]),
    ...(storedAs() ? [{ value: "copy", label: "Save as a new well" }] : []),
  ];
  /** @param {string} way */
  async function choose(way) {
    if (way === "copy") return saveCopy();
    const reason = await askUser(Reason, {});
    return reason && save(reason);
  }
  return html`<${Menu} class="quiet bare" label="Other ways to save" text="" ...${{ choices, choose }} />`;
}

function Saving() {
  useEffect(() => {
    const onKey = guarded((/** @type {KeyboardEvent} */ event) => {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
      event.preventDefault();
      const button = /** @type {HTMLElement} */ (document.querySelector("#save"));
      // What is being typed is committed as its box loses focus.
      button.focus();
      button.click();
    });
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return html`<span id="revision" class=${storedAs()?.gone ? "FAIL" : "soft"}>${standing()}${!draft.state.kept && html`<strong class="FAIL"> The browser has no room to keep this draft.</strong>`}</span>
    <${Button} id="save" action=${() => isSaved() || save()} aria-disabled=${isSaved()}>Save<//><${OtherWaysToSave} />`;
}

function UnitsMenu() {
  const { units, edit } = useSheet();
  const choices = Object.entries(PRESETS).map(([value, { label }]) => ({ value, label }));
  const choose = (/** @type {string} */ preset) => {
    remember("units", preset);
    edit((doc) => put(doc, ["output_units"], outputUnits(doc.units, preset)));
  };
  return html`<${Menu} label="Units" choices=${choices} value=${presetOf(units) ?? "the file’s units"} choose=${choose} />`;
}

/** @param {{page: string}} props */
export function TopBar({ page }) {
  const [{ now, past, future }, { offline }] = [useStore(draft), useStore(access)];
  const skip = (/** @type {string} */ part) => () => /** @type {HTMLElement} */ (document.querySelector(part))?.focus();
  return html`<header>
    <${Button} class="skip" action=${skip("main")}>Skip to the inputs<//>
    ${now && page === "design" && html`<${Button} class="skip" action=${skip("aside .matrix [aria-pressed=true], aside button")}>Skip to the verdict<//>`}
    <strong>wellmargin</strong>
    <nav aria-label="Pages">${Object.entries(PAGES).map(
      ([name, text]) => html`<a href="#/${name}" aria-current=${name === page ? "true" : undefined}>${text}</a>`,
    )}<a href="docs">API</a></nav>
    ${
      now && page === "design"
        ? html`<span class="well-name" title=${nameOf(now.doc)}>${nameOf(now.doc)}</span><${Saving} /><${ApprovalButton} /><span class="gap" />
          <${Button} action=${undo} aria-disabled=${!past.length} title="Ctrl+Z">Undo<//>
          <${Button} action=${redo} aria-disabled=${!future.length} title="Ctrl+Y">Redo<//>
          <${UnitsMenu} /><${ReportButton} />`
        : html`<span class="gap" />`
    }
    <${TeamButton} />
  </header>
  <div role="status">${offline && html`<p id="offline">The service cannot be reached. Your work is kept in this browser, and the page goes on once it answers.</p>`}</div>`;
}
