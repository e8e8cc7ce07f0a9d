// The well's name and revision, saving, undo, units, the report and the API key.

import { useEffect, useState } from "preact/hooks";
import { Menu } from "../controls/menu.js";
import { Button, Dialog } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { access } from "../core/api.js";
import { html } from "../core/html.js";
import { guarded } from "../core/notices.js";
import { put } from "../core/paths.js";
import { remember, useStore } from "../core/store.js";
import { outputUnits, PRESETS, presetOf } from "../core/units.js";
import { checkAgain } from "../model/check.js";
import { draft, isSaved, redo, storedAs, undo } from "../model/draft.js";
import { nameOf } from "../model/requests.js";
import { save } from "../model/storing.js";
import { go } from "../model/view.js";
import { ReportButton } from "./report.js";

const PAGES = { design: "Design", jobs: "Jobs", portfolios: "Integrity" };

/** The key stays in this tab, and goes when it is closed. @param {{used(): unknown}} props */
export function KeyForm({ used }) {
  const onSubmit = guarded((event) => {
    event.preventDefault();
    // Anything else could not be sent in a header.
    sessionStorage.setItem("key", event.target.elements.key.value.replace(/[^!-~]/g, ""));
    access.set({ refused: false });
    return used();
  });
  return html`<form class="bar" onSubmit=${onSubmit}><label for="key">API key</label>
    <input id="key" name="key" type="password" autocomplete="off" autofocus /><button class="primary">Use key</button></form>`;
}

function Saving() {
  const [later, setLater] = useState(/** @type {number | undefined} */ (undefined));
  const stored = storedAs();
  const store = async (/** @type {Parameters<typeof save>[0]} */ options = {}) => setLater(await save(options));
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
  const close = () => setLater(undefined);
  const compare = () => {
    close();
    go(`wells/${stored.id}`);
  };
  const state = !stored ? "not saved" : `revision ${stored.revision}${isSaved() ? "" : ", changed"}`;
  return html`<span id="revision" class="soft">${state}${!draft.state.kept && html`<strong class="FAIL"> The browser has no room to keep this draft.</strong>`}</span>
    <${Button} id="save" action=${() => isSaved() || store()} aria-disabled=${isSaved()}>Save<//>
    ${
      later &&
      html`<${Dialog} title="This well has a later revision" close=${close}>
        <p>Your draft is from revision ${stored.revision}, and the latest is ${later}. Saving it as revision ${later + 1} leaves out
          whatever has been changed or added since, inspections too.</p>
        <div class="bar end"><${Button} action=${close}>Cancel<//><${Button} action=${compare}>Compare<//>
          <${Button} action=${() => store({ asNew: true })}>Save as a new well<//>
          <${Button} action=${() => store({ over: later })}>Save as revision ${later + 1}<//></div><//>`
    }`;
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
  const [{ now, past, future }, { refused }] = [useStore(draft), useStore(access)];
  const [asking, setAsking] = useState(false);
  const close = () => {
    setAsking(false);
    access.set({ refused: false });
  };
  const used = () => {
    close();
    return page === "design" ? checkAgain() : location.reload();
  };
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
        ? html`<span class="well-name" title=${nameOf(now.doc)}>${nameOf(now.doc)}</span><${Saving} /><span class="gap" />
          <${Button} action=${undo} aria-disabled=${!past.length} title="Ctrl+Z">Undo<//>
          <${Button} action=${redo} aria-disabled=${!future.length} title="Ctrl+Y">Redo<//>
          <${UnitsMenu} /><${ReportButton} />`
        : html`<span class="gap" />`
    }
    <${Button} class="quiet" action=${() => setAsking(true)}>Key<//>
    ${(asking || refused) && html`<${Dialog} title=${refused ? "The service needs a valid API key" : "Change the API key"} close=${close}><${KeyForm} used=${used} /><//>`}
  </header>`;
}
