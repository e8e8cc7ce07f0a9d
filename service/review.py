"""What a checker and an approver are shown: a revision's design check, its jobs and its report."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import moment
from service.job_views import job_view
from store.approvals import Approvals
from store.database import ConflictError
from store.wells import Wells
from wellmargin import limits
from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest
from wellmargin.errors import InputError
from wellmargin.portfolio.records import check_request_of
from wellmargin.version import __version__
from wellmargin.views import view_of
from wellmargin.views.columns import compact
from wellmargin.views.pieces import json_pieces
from wellmargin.views.report import Approval, Job, Signature, report_pieces
from wellmargin.views.report.matching import require_same_inputs


class LeftOut(TypedDict):
    job_id: str
    cause: str


class Findings(TypedDict):
    engine_version: str
    passes: bool | None
    """The verdict of the design check."""
    misses: list[str]
    """Each verdict, of the check or of a job, that is not a pass. Approval then needs a reason."""
    jobs: list[str]
    """The attached jobs that succeeded on these inputs. The report has the newest ten."""
    left_out: list[LeftOut]
    """The other attached jobs."""


def signatures_of(revision: Row[Any]) -> Approval:
    def signature(name: str | None, at: float | None) -> Signature | None:
        return Signature(name, moment(at)) if name and at else None

    return Approval(
        signature(revision.author, revision.created_at),
        signature(revision.checked_by, revision.checked_at),
        signature(revision.approved_by, revision.approved_at),
        revision.approval_reason,
        revision.approved_revision,
    )


class Review:
    """Worked out afresh from the stored revision, so nothing in it comes from the caller."""

    def __init__(self, call: Call, stored: Approvals) -> None:
        self.revision = stored.revision
        record = Wells(call.database).get(call.team, stored.well_id, stored.revision).document
        request = check_request_of(json.loads(record))
        try:
            parsed = CheckRequest.parse(request)
            self.check = view_of("check", request, compact(check_design(parsed)))
        except InputError as error:
            detail = f"the revision cannot be checked with its settings.check: {error}"
            raise ConflictError(detail) from None
        self.reported: list[Job] = []
        self.unfinished: list[str] = []
        self.findings: Findings = {
            "engine_version": __version__,
            "passes": self.check.passes,
            "misses": [] if self.check.passes else [self.check.headline],
            "jobs": [],
            "left_out": [],
        }
        for job in stored.attached_jobs():
            if cause := self._take(call, parsed, job):
                self.findings["left_out"].append({"job_id": job.id, "cause": cause})

    def _take(self, call: Call, parsed: CheckRequest, job: Row[Any]) -> str | None:
        """Counts a job in, or says why it does not belong."""
        if job.finished_at is None:
            self.unfinished.append(job.id)
        if job.state != "succeeded":
            return f"its state is {job.state}"
        view = job_view(call, job.id)
        try:
            require_same_inputs(self.check.request, parsed, view, "")
        except InputError as error:
            return error.faults[0]["detail"]
        self.findings["jobs"].append(job.id)
        if view.passes is False or view.undecided:
            self.findings["misses"].append(f"Job {job.id}: {view.headline}")
        if len(self.reported) < limits.REPORT_JOBS:
            self.reported.insert(0, Job(view, job.id))
        return None

    def result_pieces(self) -> Iterator[bytes]:
        return json_pieces(self.check.result, ("strings", "sections", "load_cases", "profile"))

    def report_pieces(self, signatures: Approval) -> Iterator[str]:
        return report_pieces(self.check, self.reported, str(self.revision), approval=signatures)
