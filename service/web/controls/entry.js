// A box of text with suggestions. What is typed reaches the document only when it is committed.

import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { html } from "../core/html.js";
import { Listbox, labelOf, moved } from "./menu.js";

/** @param {string} text */
const letters = (text) => text.toLowerCase().replace(/[\s_-]/g, "");

/**
 * @typedef {object} Props
 * @property {string} label
 * @property {string} text The value, for editing.
 * @property {string} [shown] The value while the box is not in use.
 * @property {string} [first] In a grid, the key that opened it.
 * @property {boolean} [inGrid]
 * @property {Choice[]} [choices]
 * @property {boolean} [closed] Whether the first choice that matches is taken.
 * @property {(text: string) => void} commit Called only if the text has changed.
 * @property {(key: string, event?: KeyboardEvent) => void} [done] With the key that ended the edit.
 */

/** @param {Props} props */
export function Entry({ label, text, shown, first, inGrid, choices = [], closed, commit, done, ...attributes }) {
  const input = useRef(/** @type {HTMLInputElement | null} */ (null));
  // In a ref, since Enter and the blur that follows it come before the next render.
  const state = useRef({ typed: first, focused: false, listing: Boolean(inGrid), active: -1 }).current;
  const [, redraw] = useState({});
  const listId = useId();
  const set = (/** @type {Partial<typeof state>} */ changes) => redraw({ ...Object.assign(state, changes) });

  function offered() {
    const start = letters(state.typed ?? "");
    const matching = choices.filter((choice) =>
      [choice.value, labelOf(choice)].some((name) => letters(name).startsWith(start)),
    );
    const list = state.listing ? matching : [];
    const present = list.findIndex((choice) => choice.value === text || labelOf(choice) === (shown ?? text));
    const unasked = state.typed === undefined ? present : closed && start && list.length ? 0 : -1;
    return { list, active: state.active < 0 ? unasked : state.active };
  }

  /** @param {string | undefined} value @param {string} key @param {KeyboardEvent} [event] */
  function finish(value, key, event) {
    set({ typed: undefined, listing: false, active: -1 });
    if (value !== undefined && value.trim() !== text) commit(value.trim());
    done?.(key, event);
  }

  function entered() {
    const { list, active } = offered();
    return (state.typed !== undefined || state.active >= 0) && list[active] ? list[active].value : state.typed;
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    const { key } = event;
    const { list, active } = offered();
    const next = moved(key, active, list.length);
    const isIdle = state.typed === undefined && !state.listing;
    // As in a spreadsheet, an arrow ends an entry that began by typing.
    const arrowEnds = inGrid && key.startsWith("Arrow") && (first !== undefined || next !== undefined);
    if (event.isComposing || (key === "Escape" && isIdle && !inGrid)) return;
    if (next !== undefined && list.length) set({ active: next });
    else if (next !== undefined && choices.length && !state.listing) set({ listing: true });
    else if (key === "Escape") finish(undefined, key, event);
    else if (key === "Enter" || arrowEnds || (key === "Tab" && inGrid)) finish(entered(), key, event);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  useLayoutEffect(() => {
    if (!inGrid) return;
    input.current?.focus();
    if (first === undefined) input.current?.select();
  }, []);

  const { list, active } = offered();
  const combobox = choices.length > 0 && {
    role: "combobox",
    "aria-expanded": list.length > 0,
    "aria-controls": list.length ? listId : undefined,
    "aria-activedescendant": list[active] && `${listId}-${active}`,
  };
  return html`<input ref=${input} type="text" autocomplete="off" spellcheck=${false} aria-label=${label} ...${attributes} ...${combobox}
      value=${state.typed ?? (state.focused || inGrid ? text : (shown ?? text))} data-typing=${state.typed !== undefined || undefined}
      onFocus=${() => {
        set({ focused: true });
        if (inGrid || !input.current) return;
        input.current.value = state.typed ?? text;
        input.current.select();
      }}
      onClick=${() => set({ listing: true })}
      onInput=${() => set({ typed: input.current?.value, listing: true, active: -1 })}
      onKeyDown=${onKeyDown}
      onBlur=${() => {
        state.focused = false;
        finish(state.typed === undefined ? undefined : entered(), "");
      }} />
    ${
      list.length > 0 &&
      html`<${Listbox} id=${listId} label=${label} anchor=${input} choices=${list} active=${active}
        pick=${(/** @type {Choice} */ choice) => finish(choice.value, "")} />`
    }`;
}
