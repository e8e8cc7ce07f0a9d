// When a portfolio is evaluated, in words. Any other schedule stays a line of cron.

import { useState } from "preact/hooks";
import { Field } from "../controls/field.js";
import { Menu } from "../controls/menu.js";
import { useSheet } from "../controls/sheet.js";
import { html } from "../core/html.js";
import { put } from "../core/paths.js";
import { TEXT } from "../core/quantities.js";

/** By cron's last three fields. @type {Record<string, string>} */
const DAYS = {
  "* * *": "every day",
  "* * 1": "every Monday",
  "1 * *": "on the first of each month",
  "1 1,4,7,10 *": "on the first of each quarter",
};
const [NEVER, OTHER] = ["never", "other"];
const ON_THE_HOUR = /^0 (\d{1,2}) (.*)$/;
const HOURS = Array.from({ length: 24 }, (_, hour) => ({
  value: `${hour}`,
  label: `${`${hour}`.padStart(2, "0")}:00`,
}));
const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")].map((value) => ({ value }));

export function Schedule() {
  const { doc, edit } = useSheet();
  const [isWritten, setWritten] = useState(false);
  const [, hour = "6", days = ""] = ON_THE_HOUR.exec(doc.schedule?.cron ?? "") ?? [];
  const when = !doc.schedule ? NEVER : Object.hasOwn(DAYS, days) && !isWritten ? days : OTHER;
  const setCron = (/** @type {string} */ cron) =>
    edit((old) =>
      put(old, ["schedule"], { time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone, ...old.schedule, cron }),
    );
  /** @param {string} choice */
  function choose(choice) {
    setWritten(choice === OTHER);
    if (choice === NEVER) edit((old) => put(old, ["schedule"], undefined));
    else setCron(choice === OTHER ? (doc.schedule?.cron ?? "0 6 1 * *") : `0 ${hour} ${choice}`);
  }
  const choices = [
    { value: NEVER, label: "only when asked" },
    ...Object.entries(DAYS).map(([value, label]) => ({ value, label })),
    { value: OTHER, label: "by a line of cron" },
  ];
  return html`<div class="fields">
    <div class="field long"><span class="caption">Evaluate it</span><${Menu} label="Schedule" value=${when} ...${{ choices, choose }} /></div>
    ${
      Object.hasOwn(DAYS, when) &&
      html`<div class="field"><span class="caption">At</span><${Menu} label="Hour" value=${`${Number(hour)}`} choices=${HOURS} choose=${(/** @type {string} */ next) => setCron(`0 ${next} ${days}`)} /></div>`
    }
    ${when === OTHER && html`<${Field} label="Minute, hour, day, month, weekday" path=${["schedule", "cron"]} codec=${TEXT} />`}
    ${when !== NEVER && html`<${Field} label="Time zone" path=${["schedule", "time_zone"]} codec=${TEXT} choices=${ZONES} placeholder="UTC" />`}
  </div>`;
}
