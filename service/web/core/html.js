// Templates make elements and text nodes, never markup, so that users' text stays text.

import htm from "htm";
import { h } from "preact";

export const html = htm.bind(h);

/** @param {Record<string, unknown>} names Each is included if its value is true. */
export const classes = (names) =>
  Object.keys(names)
    .filter((name) => names[name])
    .join(" ");
