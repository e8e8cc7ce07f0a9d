// Stores a template or a set of design factors under a name, for the whole team.

import { useState } from "preact/hooks";
import { Button, Dialog, Failure } from "../controls/parts.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { errorInWords } from "../core/places.js";
import { storeForTeam } from "../model/standards.js";

/** @param {{kind: import("../model/standards.js").Kind, json: Json, taken: Choice[]}} props */
export function ShareButton({ kind, json, taken }) {
  const [form, setForm] = useState(/** @type {{name: string, failure?: string} | null} */ (null));
  const close = () => setForm(null);
  const name = form?.name.trim() ?? "";

  /** @param {Event} event */
  async function onSubmit(event) {
    event.preventDefault();
    try {
      // Such a name would make another address of it.
      if (/^\.*$|\//.test(name)) throw new Error("The name needs a letter or a digit, and may have no slash.");
      await storeForTeam(kind, name, json);
      close();
      tell(`Your team now has “${name}”.`);
    } catch (error) {
      setForm({ name, failure: errorInWords(json, error) });
    }
  }

  return html`<${Button} class="quiet" action=${() => setForm({ name: "" })}>Store for the team…<//>
    ${
      form &&
      html`<${Dialog} title="Store for the team" close=${close}><form onSubmit=${onSubmit}>
        <label class="field long"><span class="caption">Its name</span>
          <input required autocomplete="off" value=${form.name} onInput=${(/** @type {Json} */ event) => setForm({ name: event.target.value })} /></label>
        <${Failure} text=${form.failure} />
        <div class="bar end"><${Button} action=${close}>Cancel<//>
          <button class="primary">${taken.some((choice) => choice.label === name) ? "Replace the team’s" : "Store"}</button></div></form><//>`
    }`;
}
