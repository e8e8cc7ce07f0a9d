// The draft as JSON, for what is quicker written than clicked.

import { useEffect, useState } from "preact/hooks";
import { Button, Failure } from "../controls/parts.js";
import { useSheet } from "../controls/sheet.js";
import { ask } from "../core/api.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { errorInWords } from "../core/places.js";
import { withholdVerdict } from "../model/check.js";
import { draft } from "../model/draft.js";
import { draftOf } from "../model/requests.js";
import { parsed } from "../model/storing.js";

export function Expert() {
  const { doc, edit } = useSheet();
  // Text that is being typed, and the draft that it was typed over.
  const [typed, setTyped] = useState(/** @type {{text: string, over: Json, flaw?: string} | null} */ (null));
  const pending = typed?.over === doc ? typed : null;
  useEffect(() => {
    withholdVerdict(pending ? "The JSON has changes that are not yet applied." : "");
    return () => withholdVerdict("");
  }, [Boolean(pending)]);

  function apply() {
    if (!pending) return;
    try {
      const next = draftOf(parsed(pending.text));
      edit(() => next);
      setTyped(null);
      if (next.units !== doc.units)
        tell(
          "You changed `units`, so every bare number now means something else. To keep their values, undo and use Convert.",
          true,
        );
    } catch (error) {
      setTyped({ ...pending, flaw: `This cannot be read. ${/** @type {Error} */ (error).message.split("\n")[0]}` });
    }
  }

  const other = doc.units === "field" ? "metric" : "field";
  async function convert() {
    const answer = await ask(`v1/conversions?units=${other}`, { json: doc }).catch((error) => {
      throw new Error(`Not converted. ${errorInWords(doc, error)}`);
    });
    if (draft.state.now?.doc !== doc) return;
    edit(() => answer.document);
    tell([`Its bare numbers are now in ${other} units.`, ...answer.warnings].join(" "));
  }

  const onInput = (/** @type {Json} */ event) => setTyped({ text: event.target.value, over: doc });
  const onKeyDown = (/** @type {KeyboardEvent} */ event) =>
    event.key === "Enter" && (event.ctrlKey || event.metaKey) && apply();
  return html`<div class="screen filling"><div class="title"><h1>JSON</h1><span class="soft">Bare numbers here are in ${doc.units} units. YAML is taken too.</span><span class="gap" />
      <${Button} action=${convert} disabled=${Boolean(pending)}>Convert to ${other}<//>
      <${Button} class="primary" action=${apply} disabled=${!pending} title="Ctrl+Enter">Apply<//></div>
    <${Failure} text=${pending?.flaw} />
    <textarea aria-label="The well as JSON" spellcheck=${false} value=${pending?.text ?? JSON.stringify(doc, null, 2)} ...${{ onInput, onKeyDown }} onBlur=${apply} /></div>`;
}
