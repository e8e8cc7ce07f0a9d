// Chooses the page from the address, so that every screen, job and portfolio has a link.

import { render } from "preact";
import { useEffect, useErrorBoundary, useMemo } from "preact/hooks";
import { Button } from "../controls/parts.js";
import { OpenQuestion } from "../controls/questions.js";
import { SheetContext } from "../controls/sheet.js";
import { access, ask } from "../core/api.js";
import { html } from "../core/html.js";
import { guarded, notice, tell } from "../core/notices.js";
import { loadReference } from "../core/reference.js";
import { keepForTeam, useStore } from "../core/store.js";
import { unitsOf } from "../core/units.js";
import { ImportDialog, importing } from "../imports/dialog.js";
import { check, startChecking } from "../model/check.js";
import { draft, edit, redo, restoreDraft, undo } from "../model/draft.js";
import { nameOf } from "../model/requests.js";
import { keepJobsWithRevision } from "../model/revision-jobs.js";
import { watchStoredWell } from "../model/saving.js";
import { watchStudies } from "../model/studies.js";
import { address } from "../model/view.js";
import { finishSignIn } from "../people/sign-in.js";
import { Trail } from "../people/trail.js";
import { Expert } from "../screens/expert.js";
import { Integrity } from "../screens/integrity.js";
import { Jobs } from "../screens/jobs.js";
import { Loads } from "../screens/loads.js";
import { Results } from "../screens/results.js";
import { Risk } from "../screens/risk.js";
import { Strings } from "../screens/strings.js";
import { Well } from "../screens/well.js";
import { Wells } from "../screens/wells.js";
import { KeyForm } from "./key.js";
import { Steps } from "./steps.js";
import { TopBar } from "./top-bar.js";
import { Verdict } from "./verdict.js";

/** @type {Record<string, (props: {parts: string[]}) => Children>} */
const SCREENS = {
  wells: Wells,
  well: Well,
  strings: Strings,
  loads: Loads,
  results: Results,
  risk: Risk,
  json: Expert,
};
/** Those that are not about the draft. @type {typeof SCREENS} */
const PAGES = { jobs: Jobs, portfolios: Integrity, trail: Trail };

/** A file can hold anything. If a part cannot be drawn, the rest of the page still works. @param {{children?: Children}} props */
function Contained({ children }) {
  const [error, reset] = useErrorBoundary();
  useEffect(() => (error ? draft.subscribe(reset) : undefined), [error]);
  useEffect(() => (error ? address.subscribe(reset) : undefined), [error]);
  if (!error) return children;
  return html`<p class="failure" role="alert">This cannot be shown for these inputs (${error.message}).
    Undo the last change, or mend it in the <a href="#/json">JSON view</a>.</p>`;
}

function Notice() {
  const { text, failed } = useStore(notice);
  return html`<div role="status">${
    text &&
    html`<p id="notice" class=${failed ? "failed" : ""}><span>${text}</span>
      <${Button} class="quiet" action=${() => tell("")}>Dismiss<//></p>`
  }</div>`;
}

function App() {
  const [{ now }, { faults }, { parts }, { asked }] = [
    useStore(draft),
    useStore(check),
    useStore(address),
    useStore(importing),
  ];
  const sheet = useMemo(() => now && { doc: now.doc, units: unitsOf(now.doc), faults, edit }, [now, faults]);
  const [name, ...rest] = parts;
  const isPage = Object.hasOwn(PAGES, name ?? "");
  const screen = isPage ? name : !now ? "wells" : Object.hasOwn(SCREENS, name ?? "") ? name : "strings";
  document.title = now && !isPage ? `${nameOf(now.doc)} – wellmargin` : "wellmargin";
  const content = html`<${Contained} key=${[screen, !isPage && now?.serial].join()}><${PAGES[screen] ?? SCREENS[screen]} parts=${screen === name ? rest : []} /><//>`;
  return html`<${SheetContext.Provider} value=${sheet}>
    <${TopBar} page=${isPage ? name : "design"} />
    ${
      isPage
        ? html`<main class="page" tabindex="-1">${content}</main>`
        : html`<div class="frame"><${Steps} current=${screen} /><main tabindex="-1">${content}</main>
          <aside aria-label="Verdict"><${Contained} key=${now?.serial}>${now ? html`<${Verdict} />` : html`<p class="empty">Open a well, and its verdict shows here.</p>`}<//></aside></div>`
    }
    ${asked && html`<${ImportDialog} key=${asked.serial} ...${asked} />`}<${OpenQuestion} /><${Notice} />
  <//>`;
}

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  const key = event.key.toLowerCase();
  const isTyping = /** @type {HTMLElement} */ (event.target).closest("[data-typing], textarea, dialog");
  if (
    !(event.ctrlKey || event.metaKey) ||
    event.altKey ||
    isTyping ||
    !["z", "y"].includes(key) ||
    !document.querySelector(".frame")
  )
    return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo)();
}

/** @param {HTMLElement} root */
export async function start(root) {
  const waiting = root.querySelector("#starting");
  await finishSignIn();
  try {
    const [caller] = await Promise.all([ask("v1/me"), loadReference()]).finally(() => waiting?.remove());
    access.set({ caller, refused: false });
    keepForTeam(caller.team);
  } catch (error) {
    const { message } = /** @type {Error} */ (error);
    const again = html`<${Button} action=${() => start(root)}>Try again<//>`;
    return render(
      html`<main class="page"><h1>wellmargin</h1><p role="alert">${access.state.refused ? "The service needs a valid API key." : message}</p>
        ${access.state.refused ? html`<${KeyForm} used=${() => start(root)} />` : again}</main>`,
      root,
    );
  }
  restoreDraft();
  guarded(startChecking)();
  watchStoredWell();
  watchStudies();
  keepJobsWithRevision();
  addEventListener("keydown", onShortcut);
  // A file that misses its drop zone would otherwise replace the page.
  for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
  let place = address.state.parts.join();
  address.subscribe(() => {
    if (place === address.state.parts.join()) return;
    place = address.state.parts.join();
    tell("");
    // A long ranking keeps its place as one well after another is chosen.
    document.querySelector("main:not(:has(#ranking))")?.scrollTo(0, 0);
  });
  render(html`<${App} />`, root);
}
