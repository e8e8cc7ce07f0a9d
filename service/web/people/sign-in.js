// Signing in through the company's provider. It ends with a short-lived API key for each of the person's teams.

import { Button, Failure } from "../controls/parts.js";
import { access, ask, useAnswer } from "../core/api.js";
import { capital } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { Store, useStore } from "../core/store.js";

const refusal = new Store({ text: "" });

/** What this tab has kept under a name. @param {string} name @returns {Json} */
const kept = (name) => JSON.parse(sessionStorage.getItem(name) ?? "null");

/** @returns {{team: string, role: string, key: string}[]} */
const sessions = () => kept("sessions") ?? [];

async function signIn() {
  const { url, ...secrets } = await ask("v1/sign-in", { method: "POST" });
  const team = access.state.caller?.team;
  sessionStorage.setItem("sign-in", JSON.stringify({ ...secrets, place: location.hash, team }));
  location.assign(url);
}

/** @param {URLSearchParams} answer @param {Json} begun */
async function redeem(answer, begun) {
  // A link from elsewhere must not sign this tab in as someone else.
  if (answer.get("state") !== begun?.state) throw new Error("it was not begun in this tab");
  if (answer.has("error"))
    throw new Error(`the provider says: ${answer.get("error_description") ?? answer.get("error")}`);
  const json = { code: answer.get("code"), code_verifier: begun.code_verifier, nonce: begun.nonce };
  const { items } = await ask("v1/sign-in/finish", { json });
  const chosen = items.find((/** @type {Json} */ session) => session.team === begun.team) ?? items[0];
  sessionStorage.setItem("sessions", JSON.stringify(items));
  sessionStorage.setItem("key", chosen.key);
}

/** If the provider has just sent the browser back, takes the keys. It must come before any other request. */
export async function finishSignIn() {
  const [answer, begun] = [new URLSearchParams(location.search), kept("sign-in")];
  if (!answer.has("state")) return;
  sessionStorage.removeItem("sign-in");
  history.replaceState(null, "", location.pathname);
  if (begun?.place) location.replace(begun.place);
  await redeem(answer, begun).catch((error) => {
    refusal.set({ text: `The sign-in failed: ${error.message}.` });
    tell(refusal.state.text, true);
  });
}

/** Only a new page is sure to hold nothing of another team's, or another person's. @param {string} [key] */
function beginAgain(key) {
  if (key) sessionStorage.setItem("key", key);
  else for (const name of ["key", "sessions"]) sessionStorage.removeItem(name);
  location.hash = "#/wells";
  location.reload();
}

async function signOut() {
  for (const { key } of sessions()) {
    const { status } = await fetch("v1/me/session", { method: "DELETE", headers: { Authorization: `Bearer ${key}` } });
    // A key that has expired needs no revoking.
    if (status !== 204 && status !== 401) throw new Error(`Not signed out: the service answered ${status}.`);
  }
  beginAgain();
}

/** @param {{caller: Json}} props */
const SignedIn = ({ caller }) =>
  html`<p id="person">You are <strong>${caller.name}</strong>, ${caller.role} in the team “${caller.team}”.</p>
    <div class="bar">${sessions()
      .filter(({ team }) => team !== caller.team)
      .map(({ team, role, key }) => html`<${Button} action=${() => beginAgain(key)}>Work in ${team}, as ${role}<//>`)}
      <${Button} action=${signOut}>Sign out<//></div>`;

/** It shows nothing where the operator has set up no sign-in. */
export function SignIn() {
  const [{ caller, refused }, { text }] = [useStore(access), useStore(refusal)];
  const offer = useAnswer((signal) => ask("v1/sign-in", { signal }), "offer").value;
  if (!offer?.available) return null;
  const begin = () => signIn().catch((error) => refusal.set({ text: capital(error.message) }));
  return html`<${Failure} text=${text} />${
    caller?.kind === "person" && !refused
      ? html`<${SignedIn} caller=${caller} />`
      : html`<p><${Button} class="primary" action=${begin}>Sign in<//></p>`
  }`;
}
