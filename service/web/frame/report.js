// The Report button: one document of the check, with the risk and the selection that are of these inputs.

import { Button } from "../controls/parts.js";
import { fetchFile } from "../core/api.js";
import { fileName } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { errorInWords } from "../core/places.js";
import { STUDY, standingOf } from "../model/cheaper.js";
import { check, lacking } from "../model/check.js";
import { draft, isSaved, storedAs } from "../model/draft.js";
import { checkRequest, nameOf } from "../model/requests.js";
import { riskOf } from "../model/risk.js";
import { studyOf } from "../model/studies.js";

/** The finished jobs that belong in it, and what is left out. @param {Json} doc */
function jobsOf(doc) {
  const [risk, search] = [riskOf(doc), studyOf(STUDY)];
  const hasRisk = risk?.joint && risk.string && !risk.stale;
  const hasSearch = search?.result && standingOf(doc) !== "stale";
  return {
    ids: [...(hasRisk ? risk.ids : []), ...(hasSearch ? [search.job.id] : [])],
    leftOut: [risk && !hasRisk && "Pf", search && !hasSearch && "search for cheaper pipe"].filter(Boolean),
  };
}

async function makeReport() {
  const doc = draft.state.now?.doc;
  if (lacking(doc) || check.state.state === "withheld") throw new Error("There is no report without a verdict.");
  const { ids, leftOut } = jobsOf(doc);
  // Only what was saved may go out under a revision's number.
  const revision = isSaved() ? `${storedAs().revision}` : "unsaved draft";
  const query = new URLSearchParams([["revision", revision], ...ids.map((id) => ["job", id])]);
  await fetchFile(`v1/designs/check/report?${query}`, fileName(nameOf(doc), "-report.html"), checkRequest(doc)).catch(
    (error) => {
      throw new Error(`No report. ${errorInWords(doc, error)}`);
    },
  );
  const lacks = leftOut.length
    ? ` It has no ${leftOut.join(" and no ")}, since none has finished on these inputs.`
    : "";
  tell(`The report is in your downloads. Open it, and print it to PDF.${lacks}`);
}

export const ReportButton = () => html`<${Button} class="primary" action=${makeReport}>Report<//>`;
