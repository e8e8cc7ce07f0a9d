// The line that says what an action did, or why it failed.

import { Store } from "./store.js";

export const notice = new Store({ text: "", failed: false });

/** @param {string} text */
export const tell = (text, failed = false) => notice.set({ text, failed });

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
      const { name, message } = /** @type {Error} */ (error);
      if (name !== "AbortError") tell(message, true);
    }
  };
