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

/** What the browser has kept under this name, if it can be read. @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`wellmargin.${name}`) ?? "null");
  } catch {
    return null;
  }
}

/** False if the browser has no room. The older value then goes too. @param {string} name @param {Json} value */
export function remember(name, value) {
  try {
    localStorage.removeItem(`wellmargin.${name}`);
    localStorage.setItem(`wellmargin.${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
