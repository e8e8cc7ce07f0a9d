// The Report button: one document of the check, with the jobs that are of these inputs.

import { Button } from "../controls/parts.js";
import { fetchFile } from "../core/api.js";
import { counted, fileName } from "../core/format.js";
import { html } from "../core/html.js";
import { tell } from "../core/notices.js";
import { failure } from "../core/places.js";
import { check, lacking } from "../model/check.js";
import { draft, isSaved, storedAs } from "../model/draft.js";
import { checkRequest, nameOf } from "../model/requests.js";
import { attachJobs, jobsOfInputs } from "../model/revision-jobs.js";
import { findJobs, labelOf } from "../model/studies.js";
import { signedReportPath } from "../people/approval.js";

const MOST_JOBS = 10;

/** @param {Json[]} jobs */
function whatItLacks(jobs) {
  const running = jobs.filter((job) => !job.finished_at).length;
  const hasPf = jobs.some((job) => job.finished_at && ["joint", "string"].includes(labelOf(job, "study")));
  return [
    !hasPf && " It has no Pf, since none has finished on these inputs.",
    running > 0 && ` It lacks ${counted(running, "job")} that ${running > 1 ? "are" : "is"} still running.`,
  ]
    .filter(Boolean)
    .join("");
}

async function makeReport() {
  // A well that has only just been opened may not have its jobs yet.
  await findJobs();
  await attachJobs();
  const signed = await signedReportPath();
  const doc = draft.state.now?.doc;
  if (lacking(doc) || check.state.state === "withheld") throw new Error("There is no report without a verdict.");
  const jobs = jobsOfInputs(doc);
  const finished = jobs.filter((job) => job.finished_at).slice(0, MOST_JOBS);
  // Only what was saved may go out under a revision's number.
  const revision = isSaved() ? `${storedAs().revision}` : "unsaved draft";
  const query = new URLSearchParams([["revision", revision], ...finished.map((job) => ["job", job.id])]);
  const name = fileName(nameOf(doc), isSaved() ? `-revision-${revision}-report.html` : "-draft-report.html");
  if (signed) {
    await fetchFile(signed, name);
    return tell("The report, with its signatures, is in your downloads. Open it, and print it to PDF.");
  }
  await fetchFile(`v1/designs/check/report?${query}`, name, checkRequest(doc)).catch((error) => {
    throw failure("No report", doc, error);
  });
  tell(`The report is in your downloads. Open it, and print it to PDF.${whatItLacks(jobs)}`);
}

export const ReportButton = () => html`<${Button} class="primary" action=${makeReport}>Report<//>`;
