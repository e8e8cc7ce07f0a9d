// The line that says what an action did, or why it failed.

import { isTransient, onRenewal } from "./api.js";
import { Store } from "./store.js";

export const notice = new Store({ text: "", failed: false, transient: false });

onRenewal(() => notice.state.transient && tell("The service answers again. Repeat what did not go through."));

const MILLISECONDS_A_LETTER = 120;

/** A failure stays. Anything else goes once there has been time to read it. @param {string} text */
export function tell(text, failed = false, transient = false) {
  notice.set({ text, failed, transient });
  const shown = notice.state;
  if (text && !failed) setTimeout(() => notice.state === shown && tell(""), 3000 + MILLISECONDS_A_LETTER * text.length);
}

/**
 * An event handler whose failure is shown rather than lost.
 * @param {(...values: Json[]) => unknown} action
 * @returns {(...values: Json[]) => Promise<void>}
 */
export const guarded =
  (action) =>
  async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      const { name, message, cause } = /** @type {Error} */ (error);
      if (name !== "AbortError") tell(message, true, isTransient(cause ?? error));
    }
  };
