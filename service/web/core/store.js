// State that outlives a screen.

import { useLayoutEffect, useState } from "preact/hooks";

/** @template {object} State */
export class Store {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    /** @type {Set<() => void>} */
    this.listeners = new Set();
  }

  /** @param {Partial<State>} changes */
  set(changes) {
    this.state = { ...this.state, ...changes };
    for (const listener of [...this.listeners]) listener();
  }

  /** @param {() => void} listener */
  subscribe(listener) {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

/**
 * @template {object} State
 * @param {Store<State>} store
 */
export function useStore(store) {
  const [, redraw] = useState({});
  const seen = store.state;
  useLayoutEffect(() => {
    if (store.state !== seen) redraw({});
    return store.subscribe(() => redraw({}));
  }, [store]);
  return seen;
}

const OPEN_TEAM = "default";
let team = OPEN_TEAM;

/** @param {string} name */
const keyOf = (name, owner = team) => `wellmargin.${name}${owner === OPEN_TEAM ? "" : `@${owner}`}`;

/** From now on the browser keeps and recalls only this team's work. @param {string} name */
export function keepForTeam(name) {
  team = name;
  if (localStorage.getItem("wellmargin.by-team")) return;
  // Earlier releases kept one draft for all teams. It goes to the first that comes.
  for (const kept of ["draft", "shelf", "units"]) {
    const text = localStorage.getItem(keyOf(kept, OPEN_TEAM));
    localStorage.removeItem(keyOf(kept, OPEN_TEAM));
    if (text) localStorage.setItem(keyOf(kept), text);
  }
  localStorage.setItem("wellmargin.by-team", "true");
}

/** What the browser has kept under this name, if it can be read. @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(keyOf(name)) ?? "null");
  } catch {
    return null;
  }
}

/** False if the browser has no room. The older value then goes too, as it does for `undefined`. @param {string} name @param {Json} value */
export function remember(name, value) {
  try {
    localStorage.removeItem(keyOf(name));
    if (value !== undefined) localStorage.setItem(keyOf(name), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Calls the listener whenever another tab keeps a value under this name. @param {string} name @param {() => void} listener */
export const onRemembered = (name, listener) =>
  addEventListener("storage", (event) => event.key === keyOf(name) && event.newValue && listener());
