// The team's audit trail: who changed or deleted what, and when.

import { useState } from "preact/hooks";
import { Button, Failure, rich, Table } from "../controls/parts.js";
import { ask, useAnswer } from "../core/api.js";
import { capital, when, words } from "../core/format.js";
import { html } from "../core/html.js";

const ENTRIES_AT_ONCE = 200;

/** @param {Json} entry */
function subjectOf({ action, subject, details }) {
  const text = [details.name ?? details.well_name ?? subject, details.revision && `revision ${details.revision}`]
    .filter(Boolean)
    .join(", ");
  const isOfWell = /^(well|revision)\./.test(action) && action !== "well.deleted";
  return isOfWell ? rich(html`<a href="#/wells/${subject}">${text}</a>`, text) : text;
}

export function Trail() {
  // The cursor of each page so far, so that there is a way back.
  const [cursors, setCursors] = useState([""]);
  const cursor = cursors.at(-1);
  const path = `v1/audit-trail?limit=${ENTRIES_AT_ONCE}${cursor && `&cursor=${encodeURIComponent(cursor)}`}`;
  const { value, error } = useAnswer((signal) => ask(path, { signal }), path);
  const rows = value?.items.map((/** @type {Json} */ entry) => [
    when(entry.created_at),
    entry.actor,
    capital(words(entry.action.replace(".", "_"))),
    subjectOf(entry),
    entry.reason,
  ]);
  return html`<h1>Audit trail</h1><${Failure} text=${error && capital(error.message)} />
    ${
      rows &&
      html`<${Table} title="Changes, newest first" columns=${["When", "Who", "What", "Of", "Why"]} rows=${rows}>
        ${cursors.length > 1 && html`<${Button} action=${() => setCursors(cursors.slice(0, -1))}>Newer<//>`}
        ${value.next_cursor && html`<${Button} action=${() => setCursors([...cursors, value.next_cursor])}>Older<//>`}<//>`
    }`;
}
