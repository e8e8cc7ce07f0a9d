// The Report button.

import { Button } from "../controls/parts.js";
import { fetchFile } from "../core/api.js";
import { fileName } from "../core/format.js";
import { html } from "../core/html.js";
import { draft } from "../model/draft.js";
import { checkRequest, nameOf } from "../model/requests.js";

export function ReportButton() {
  const make = () => {
    const doc = draft.state.now?.doc;
    return fetchFile("v1/designs/check/report", fileName(nameOf(doc), "-report.html"), checkRequest(doc));
  };
  return html`<${Button} class="primary" action=${make}>Report<//>`;
}
