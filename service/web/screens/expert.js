// The draft as JSON, for what is quicker written than clicked.

import { useEffect } from "preact/hooks";
import { Button, Failure } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { ask } from "../core/api.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { digestOf } from "../core/paths.js";
import { failure } from "../core/places.js";
import { useStore } from "../core/store.js";
import { withholdVerdict } from "../model/check.js";
import { draft } from "../model/draft.js";
import { jsonEdits, pendingJson, setPendingJson } from "../model/json-edits.js";
import { merged } from "../model/merge.js";
import { draftOf } from "../model/requests.js";
import { parsed } from "../model/storing.js";

export function Expert() {
  const { doc, edit } = useSheet();
  useStore(jsonEdits);
  const pending = pendingJson();
  const isBehind = pending && digestOf(pending.over) !== digestOf(doc);
  useEffect(() => {
    withholdVerdict(pending ? "The JSON has changes that are not yet applied." : "");
    return () => withholdVerdict("");
  }, [Boolean(pending)]);

  function apply() {
    if (!pending || pending !== pendingJson()) return;
    try {
      const next = draftOf(parsed(pending.text));
      // What other screens have changed since it was typed stays, unless the text changes that too.
      edit((now) => (isBehind && now.units === next.units ? merged(pending.over, next, now) : next));
      setPendingJson(null);
      if (next.units !== doc.units)
        tell(
          "You changed `units`, so every bare number now means something else. To keep their values, undo and use Convert.",
          true,
        );
    } catch (error) {
      const [cause] = /** @type {Error} */ (error).message.split("\n");
      setPendingJson({
        ...pending,
        flaw: `This cannot be read: ${cause.replace(/\.$/, "")}. It is kept here until you mend or discard it.`,
      });
    }
  }

  const other = doc.units === "field" ? "metric" : "field";
  async function convert() {
    const answer = await ask(`v1/conversions?units=${other}`, { json: doc }).catch((error) => {
      throw failure("Not converted", doc, error);
    });
    if (draft.state.now?.doc !== doc) return;
    edit(() => answer.document);
    tell([`Its bare numbers are now in ${other} units.`, ...answer.warnings].join(" "));
  }

  const onInput = (/** @type {Json} */ event) =>
    setPendingJson({ text: event.target.value, over: pending?.over ?? doc });
  const onKeyDown = (/** @type {KeyboardEvent} */ event) =>
    event.key === "Enter" && (event.ctrlKey || event.metaKey) && apply();
  return html`<div class="screen filling"><div class="title"><h1>JSON</h1><span class="soft">Bare numbers here are in ${doc.units} units. YAML is taken too.</span><span class="gap" />
      <${Button} action=${convert} disabled=${Boolean(pending)}>Convert to ${other}<//>
      ${pending?.flaw && html`<${Button} action=${() => setPendingJson(null)}>Discard<//>`}
      <${Button} class="primary" action=${apply} disabled=${!pending} title="Ctrl+Enter">Apply<//></div>
    <${Failure} text=${pending?.flaw} />
    ${isBehind && html`<p class="outdated">The well has changed since this was typed. Applying it keeps those changes too.</p>`}
    <textarea aria-label="The well as JSON" spellcheck=${false} value=${pending?.text ?? JSON.stringify(doc, null, 2)} ...${{ onInput, onKeyDown }} onBlur=${apply} /></div>`;
}
