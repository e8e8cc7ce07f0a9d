// Dialogs that an action opens and then waits on.

import { html } from "../core/html.js";
import { Store, useStore } from "../core/store.js";
import { Button, Dialog } from "./parts.js";

/** @type {Store<{open: {component: Json, props: Json, answer(value?: Json): void} | null}>} */
const questions = new Store({ open: null });

/**
 * Shows a dialog, and gives what it passes to its property `answer`. Closing it gives nothing.
 * @param {(props: Json) => Children} component @param {Json} props @returns {Promise<Json>}
 */
export const askUser = (component, props) =>
  new Promise((resolve) => {
    questions.state.open?.answer();
    const answer = (/** @type {Json} */ value) => {
      if (questions.state.open?.answer === answer) questions.set({ open: null });
      resolve(value);
    };
    questions.set({ open: { component, props, answer } });
  });

export function OpenQuestion() {
  const { open } = useStore(questions);
  return open && html`<${open.component} key=${open.answer} ...${open.props} answer=${open.answer} />`;
}

/** @param {{title: string, text: string, action: string, answer(agreed?: boolean): void}} props */
const Confirmation = ({ title, text, action, answer }) =>
  html`<${Dialog} title=${title} close=${() => answer()}><p>${text}</p>
    <div class="bar end"><${Button} action=${() => answer()}>Cancel<//><${Button} action=${() => answer(true)}>${action}<//></div><//>`;

/** Whether the user agrees to an action. @param {string} title @param {string} text @param {string} action Its button's label. */
export const confirmed = async (title, text, action) => Boolean(await askUser(Confirmation, { title, text, action }));
