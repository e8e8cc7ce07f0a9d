// Whose work the page holds: the team of its API key, and changing that key.

import { useState } from "preact/hooks";
import { Button, Dialog, Failure } from "../controls/parts.js";
import { confirmed } from "../controls/questions.js";
import { access, callerOf, renewAccess } from "../core/api.js";
import { capital } from "../core/format.js";
import { html } from "../core/html.js";
import { useStore } from "../core/store.js";
import { SignIn } from "../people/sign-in.js";

/** Tries a key before it is kept. It stays in this tab, and goes when that is closed. @param {string} key */
async function takeKey(key) {
  if (!/^[!-~]+$/.test(key)) throw new Error("That is not an API key.");
  const [caller, before] = [await callerOf(key), access.state.caller];
  if (caller.kind === "open") throw new Error("This service has no API keys, so it takes none.");
  const isOtherTeam = before && before.team !== caller.team;
  const text = `The page holds the work of “${before?.team}”. Its drafts stay in this browser for that team, and none is carried over.`;
  if (isOtherTeam && !(await confirmed(`This key is of the team “${caller.team}”`, text, `Work as ${caller.team}`)))
    return false;
  sessionStorage.setItem("key", key);
  if (isOtherTeam) {
    // Only a new page is sure to hold nothing of the other team's.
    location.hash = "#/wells";
    location.reload();
    return false;
  }
  access.set({ caller });
  renewAccess();
  return true;
}

/** @param {{used(): unknown}} props */
export function KeyForm({ used }) {
  const [refusal, setRefusal] = useState("");
  /** @param {Json} event */
  function onSubmit(event) {
    event.preventDefault();
    setRefusal("");
    takeKey(event.target.elements.key.value.trim()).then(
      (isUsed) => isUsed && used(),
      (error) => setRefusal(capital(error.message)),
    );
  }
  return html`<${SignIn} /><form class="bar" onSubmit=${onSubmit}><label for="key">API key</label>
    <input id="key" name="key" type="password" autocomplete="off" autofocus /><button class="primary">Use key</button></form>
    <${Failure} text=${refusal} />`;
}

export function TeamButton() {
  const { caller, refused } = useStore(access);
  const [asking, setAsking] = useState(false);
  const close = () => {
    setAsking(false);
    access.set({ refused: false });
  };
  return html`<${Button} id="team" class="quiet" title="Change the API key" action=${() => setAsking(true)}>${caller?.kind === "open" ? "No key" : `Team ${caller?.team}`}<//>
    ${
      (asking || refused) &&
      html`<${Dialog} title=${refused ? "The service needs a valid API key" : "Change the API key"} close=${close}>
        ${refused && html`<p>Nothing on this page is lost. It goes on with another key of the team “${caller?.team}”.</p>`}
        <${KeyForm} used=${close} />
        ${!refused && ["approver", "admin"].includes(caller?.role ?? "") && html`<p><a href="#/trail" onClick=${close}>Audit trail</a></p>`}<//>`
    }`;
}
