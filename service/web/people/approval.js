// Whether the saved revision is a draft, checked or approved, and the dialog in which it is signed.

import { useState } from "preact/hooks";
import { Button, Dialog, Failure, Remarks, Table } from "../controls/parts.js";
import { confirmed } from "../controls/questions.js";
import { access, ask, fetchFile, useAnswer, useLatest } from "../core/api.js";
import { capital, counted, fileName, when } from "../core/format.js";
import { html } from "../core/html.js";
import { useStore } from "../core/store.js";
import { draft, isSaved, storedAs } from "../model/draft.js";
import { nameOf } from "../model/requests.js";

/** @type {Record<string, string>} */
const STATES = { draft: "Not approved", checked: "Checked", approved: "Approved" };
/** By state, the steps that lead on from it. @type {Record<string, [state: string, label: string][]>} */
const STEPS = {
  draft: [["checked", "Mark as checked"]],
  checked: [
    ["draft", "Return to draft"],
    ["approved", "Approve"],
  ],
  approved: [],
};

/** The service's verdict on the stored revision, which is what a signature is for. @param {{findings: Json}} props */
const Findings = ({ findings }) =>
  html`<p id="findings">${findings.misses.length ? "Not everything passes." : "Everything passes."}
    ${` It rests on the design check and ${counted(findings.jobs.length, "job")}.`}</p>
    <${Remarks} texts=${findings.misses} kind="error" />
    <${Remarks} texts=${findings.left_out.map((/** @type {Json} */ job) => `Job ${job.job_id} is left out: ${job.cause}.`)} />`;

/** @param {{approval: Json}} props */
function Signatures({ approval }) {
  const rows = ["prepared", "checked", "approved"].map((step) => [
    capital(step),
    approval[step]?.name,
    approval[step] && when(approval[step].at),
  ]);
  const { revision, latest_revision: latest, approved_revision: approved } = approval;
  const others = [
    latest > revision && `The well has a later revision, ${latest}.`,
    approved && approved !== revision && `Revision ${approved} is the latest that is approved.`,
  ];
  return html`<${Table} title="Signatures" columns=${["Step", "By", "When"]} rows=${rows} />
    ${approval.reason && html`<p>The approver’s reason: <q>${approval.reason}</q></p>`}
    <${Remarks} texts=${others.filter(Boolean)} />`;
}

/** @param {{path: string, approval: Json, changed(): void, close(): void}} props */
function ApprovalDialog({ path, approval, changed, close }) {
  const [[reason, setReason], [refusal, setRefusal]] = [useState(""), useState("")];
  const findings = useAnswer((signal) => ask(`${path}/findings`, { signal }), path);
  const isAuthor = /** @type {Json} */ (access.state.caller)?.id === approval.author_id && approval.author_id;
  const steps = STEPS[approval.state].filter(([state]) => state === "draft" || !isAuthor);
  /** @param {string} state */
  async function sign(state) {
    const needsReason = state === "approved" && findings.value?.misses.length && !reason.trim();
    setRefusal(needsReason ? "A reason is required, since not everything passes." : "");
    if (needsReason) return;
    const text = "That cannot be undone. The revision, its check, its jobs and its report are then kept for good.";
    if (state === "approved" && !(await confirmed(`Approve revision ${approval.revision}?`, text, "Approve for good")))
      return;
    await ask(`${path}/approval`, { json: { state, reason } }).then(
      () => setReason(""),
      (error) => setRefusal(error.faults?.length ? `A reason ${error.faults[0].detail}` : capital(error.message)),
    );
    changed();
  }
  const report = () =>
    fetchFile(`${path}/report`, fileName(nameOf(draft.state.now?.doc), `-revision-${approval.revision}-report.html`));
  return html`<${Dialog} title="Revision ${approval.revision}: ${STATES[approval.state].toLowerCase()}" close=${close}>
    <${Signatures} approval=${approval} />
    ${findings.value ? html`<${Findings} findings=${findings.value} />` : !findings.error && html`<p class="soft" role="status">Checking the stored revision…</p>`}
    ${isAuthor && approval.state !== "approved" && html`<p>You are its author, so someone else must check and approve it.</p>`}
    ${
      steps.length > 0 &&
      html`<p class="bar"><label for="reason">Reason</label>
        <input id="reason" size="52" maxlength="1000" value=${reason} onInput=${(/** @type {Json} */ event) => setReason(event.target.value)} /></p>`
    }
    <${Failure} text=${refusal || (findings.error && capital(findings.error.message))} />
    <div class="bar end"><${Button} action=${close}>Close<//><${Button} action=${report}>Report with signatures<//>
      ${steps.map(([state, label]) => html`<${Button} key=${state} class=${state === "draft" ? "" : "primary"} disabled=${state !== "draft" && !findings.value} action=${() => sign(state)}>${label}<//>`)}</div><//>`;
}

/** @param {{path: string}} props */
function OfRevision({ path }) {
  const [isOpen, setOpen] = useState(false);
  const { value, refresh } = useAnswer((signal) => ask(`${path}/approval`, { signal }), path);
  const approval = useLatest(value);
  const open = () => {
    refresh();
    setOpen(true);
  };
  if (!approval) return null;
  return html`<${Button} id="approval" class=${approval.state === "approved" ? "quiet PASS" : "quiet"} action=${open}>${STATES[approval.state]}<//>
    ${isOpen && html`<${ApprovalDialog} path=${path} approval=${approval} changed=${refresh} close=${() => setOpen(false)} />`}`;
}

/** Only a saved revision can be signed. Any edit takes that away, so changed inputs never show as approved. */
function pathOfRevision() {
  const stored = storedAs();
  const canBeSigned = isSaved() && !stored.gone && access.state.caller?.kind !== "open";
  return canBeSigned ? `v1/wells/${stored.id}/revisions/${stored.revision}` : undefined;
}

/** Where the service has the report, if this revision has been signed or another has been approved. */
export async function signedReportPath() {
  const path = pathOfRevision();
  const approval = path && (await ask(`${path}/approval`));
  return approval && (approval.state !== "draft" || approval.approved_revision) ? `${path}/report` : undefined;
}

export function ApprovalButton() {
  useStore(draft);
  useStore(access);
  const path = pathOfRevision();
  return path && html`<${OfRevision} key=${path} path=${path} />`;
}
