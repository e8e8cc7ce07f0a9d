"""The one report: of a check with the jobs on its well, or of any single result."""

from collections.abc import Iterator, Sequence

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.views.base import View
from wellmargin.views.report.approval import Approval, Signature
from wellmargin.views.report.matching import require_same_inputs
from wellmargin.views.report.page import page_pieces, plotly_script
from wellmargin.views.report.subject import Job, Subject, for_print
from wellmargin.views.restating import in_units

__all__ = [
    "Approval",
    "Job",
    "Signature",
    "plotly_script",
    "report_of",
    "report_pieces",
    "require_room",
]


def require_room(jobs: int, revision: object) -> None:
    """Refuses what a report could not take, before any work is done for it."""
    if jobs > limits.REPORT_JOBS:
        raise InputError("/query/job", f"a report may have {limits.REPORT_JOBS} jobs")
    most = limits.REVISION_LENGTH
    if revision is not None and not (
        isinstance(revision, str) and revision.isprintable() and 0 < len(revision) <= most
    ):
        raise InputError("/query/revision", f"expected text of 1 to {most} printable characters")


def report_pieces(
    view: View,
    jobs: Sequence[Job] = (),
    revision: str | None = None,
    job_id: str | None = None,
    approval: Approval | None = None,
) -> Iterator[str]:
    """The page bit by bit. Raises InputError for any of `jobs` that ran on other inputs."""
    require_room(len(jobs), revision)
    subject = Subject(Job(for_print(view), job_id), revision=revision, approval=approval)
    for k, job in enumerate(jobs):
        if subject.first.kind != "check" or subject.well is None:
            raise InputError("/query/job", "only the report of a check takes jobs")
        require_same_inputs(view.request, subject.well.request, job.view, f"/query/job/{k}")
    subject.others = [
        Job(for_print(in_units(job.view, view.units)), job.id, job.view.request) for job in jobs
    ]
    return page_pieces(subject)


def report_of(view: View, jobs: Sequence[Job] = (), revision: str | None = None) -> str:
    """The whole page as one string."""
    return "".join(report_pieces(view, jobs, revision))
