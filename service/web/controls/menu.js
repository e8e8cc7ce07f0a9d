// Menus. Unlike a browser's own, they change nothing until a choice is confirmed.

import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { html } from "../core/html.js";
import { guarded } from "../core/notices.js";

const TALLEST = 320;
const TYPING_MILLISECONDS = 800;

/** @param {Choice} choice */
export const labelOf = (choice) => choice.label ?? choice.value;

/** The choice that a key moves to, if it is one that moves. @param {string} key @param {number} active @param {number} count */
export function moved(key, active, count) {
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 8, PageUp: -8 }[key];
  return step && Math.max(0, Math.min(count - 1, active + step));
}

/** @param {{id: string, label: string, anchor: {current: HTMLElement | null}, choices: Choice[], active: number, pick(choice: Choice): void}} props */
export function Listbox({ id, label, anchor, choices, active, pick }) {
  const list = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => {
    const [element, box] = [list.current, anchor.current?.getBoundingClientRect()];
    if (!element || !box) return;
    if (!element.matches(":popover-open")) element.showPopover();
    const below = innerHeight - box.bottom - 8;
    const upwards = below < Math.min(element.scrollHeight, TALLEST) && box.top > below;
    element.style.minWidth = `${box.width}px`;
    element.style.maxHeight = `${Math.min(TALLEST, upwards ? box.top - 8 : below)}px`;
    element.style.left = `${Math.max(0, Math.min(box.left, innerWidth - element.offsetWidth - 8))}px`;
    element.style.top = `${upwards ? box.top - element.offsetHeight : box.bottom}px`;
    element.children[active]?.scrollIntoView({ block: "nearest" });
  });
  return html`<ul ref=${list} id=${id} class="listbox" role="listbox" aria-label=${label} popover="manual" tabindex="-1"
    onMouseDown=${(/** @type {Event} */ event) => event.preventDefault()}>
    ${choices.map(
      (choice, k) => html`<li id="${id}-${k}" role="option" aria-selected=${k === active} onClick=${() => pick(choice)}>
        <span>${labelOf(choice)}</span>${choice.hint && html` <small>${choice.hint}</small>`}</li>`,
    )}
  </ul>`;
}

/**
 * With `text` it is a button of actions, and otherwise shows its `value`.
 * @param {{label: string, choices: Choice[], value?: string, text?: string, id?: string, class?: string, choose(value: string): unknown}} props
 */
export function Menu({ label, choices, value, text, choose, ...attributes }) {
  const [active, setActive] = useState(/** @type {number | null} */ (null));
  const [anchor, typed] = [useRef(/** @type {HTMLElement | null} */ (null)), useRef({ text: "", time: 0 })];
  const listId = useId();
  const current = choices.findIndex((choice) => choice.value === value);

  /** @param {Choice | undefined} choice */
  function pick(choice) {
    setActive(null);
    if (choice && choice.value !== value) guarded(choose)(choice.value);
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    const { key, timeStamp } = event;
    const next = moved(key, active ?? 0, choices.length);
    const earlier = active !== null && timeStamp - typed.current.time < TYPING_MILLISECONDS ? typed.current.text : "";
    if (event.ctrlKey || event.metaKey) return;
    if (key.length === 1 && (key !== " " || earlier)) {
      typed.current = { text: earlier + key.toLowerCase(), time: timeStamp };
      const found = choices.findIndex((choice) => labelOf(choice).toLowerCase().startsWith(typed.current.text));
      setActive(found < 0 ? (active ?? Math.max(current, 0)) : found);
    } else if (next !== undefined) setActive(active === null ? Math.max(current, 0) : next);
    else if (active === null) return;
    else if (key === "Enter" || key === " ") pick(choices[active]);
    else if (key === "Escape") setActive(null);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  const isOpen = active !== null;
  return html`<button type="button" ref=${anchor} role="combobox" ...${attributes} class="menu ${attributes.class ?? ""}"
      aria-label=${label} aria-expanded=${isOpen} aria-controls=${isOpen ? listId : undefined}
      aria-activedescendant=${isOpen && choices.length ? `${listId}-${active}` : undefined}
      onClick=${() => {
        anchor.current?.focus();
        setActive(isOpen ? null : Math.max(current, 0));
      }}
      onKeyDown=${onKeyDown} onKeyUp=${(/** @type {KeyboardEvent} */ event) => event.key === " " && isOpen && event.preventDefault()}
      onBlur=${() => setActive(null)}><span>${text ?? (current < 0 ? (value ?? "Choose…") : labelOf(choices[current]))}</span></button>
    ${isOpen && html`<${Listbox} id=${listId} ...${{ label, anchor, choices, active, pick }} />`}`;
}
