"""Checking and approving a well's revision."""

import json
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Response
from pydantic import Field
from sqlalchemy import Row
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    REASON_PATTERN,
    IdempotencyKey,
    JsonBody,
    NoBody,
    RevisionNumber,
    Timestamp,
    moment,
)
from service.description import described
from service.job_views import REPORT_HEADERS
from service.replies import Reply, json_reply
from service.review import Findings, Review, signatures_of
from store.approvals import Approvals, Frozen, require_state
from store.audit import Receipt
from store.database import ConflictError, now
from store.wells import ApprovalState, approval_state
from wellmargin import limits
from wellmargin.design.documents import CheckResult
from wellmargin.documents.request import Parsed
from wellmargin.errors import InputError
from wellmargin.views.report import Signature

router = APIRouter(tags=["approval"])

_REVISION = "/v1/wells/{well_id}/revisions/{revision}"


class ApprovalStep(Parsed):
    state: ApprovalState
    """A draft may become `checked`. That may become `approved`, or go back to `draft`."""
    reason: Annotated[str, Field(max_length=limits.REASON_LENGTH, pattern=REASON_PATTERN)] = ""
    """Needed to approve a design that misses a factor or a target."""


class Signed(TypedDict):
    name: str
    at: Timestamp


class RevisionApproval(TypedDict):
    well_id: str
    revision: int
    state: ApprovalState
    author_id: str | None
    prepared: Signed | None
    checked: Signed | None
    approved: Signed | None
    reason: str | None
    """The approver's."""
    latest_revision: int
    approved_revision: int | None
    """The well's latest revision that is approved."""


def _approval_of(row: Row[Any]) -> RevisionApproval:
    def signed(signature: Signature | None) -> Signed | None:
        return None if signature is None else {"name": signature.name, "at": signature.at}

    signatures = signatures_of(row)
    return {
        "well_id": row.well_id,
        "revision": row.revision,
        "state": approval_state(row),
        "author_id": row.author_id,
        "prepared": signed(signatures.prepared),
        "checked": signed(signatures.checked),
        "approved": signed(signatures.approved),
        "reason": row.approval_reason,
        "latest_revision": row.latest_revision,
        "approved_revision": row.approved_revision,
    }


def _freeze(call: Call, stored: Approvals, row: Row[Any], reason: str | None) -> Frozen:
    review = Review(call, stored)
    if review.unfinished:
        detail = f"its job {review.unfinished[0]} has not finished; wait for it, or detach it"
        raise ConflictError(detail)
    if (misses := review.findings["misses"]) and not reason:
        raise InputError("/reason", f"is required, since not everything passes. {' '.join(misses)}")
    with call.database.reading() as connection:
        approved_at = now(connection)
    approved = Signature(call.caller.name or "", moment(approved_at))
    signatures = replace(signatures_of(row), approved=approved, reason=reason)
    result = b"".join(review.result_pieces()).decode()
    report = "".join(review.report_pieces(signatures))
    return Frozen(approved_at, dict(review.findings), review.findings["jobs"], result, report)


def _take_step(call: Call, well_id: str, revision: int) -> Receipt:
    stored = Approvals(call.database, call.team, well_id, revision)
    row, step = stored.get(), ApprovalStep.parse(call.json())
    reason = step.reason.strip() or None

    def to_change(growth: int | None = None) -> Approvals:
        database = call.database_to_change(growth)
        with_reason = database.acting(replace(database.actor, reason=reason))
        return Approvals(with_reason, call.team, well_id, revision)

    if call.caller.id is None:
        raise HTTPException(403, "without keys or sign-in the service cannot tell who signs")
    if step.state == "draft":
        return to_change().return_to_draft()
    if step.state == "approved":
        call.caller.require("approver")
    if call.caller.id == row.author_id:
        raise HTTPException(
            403, f"a revision must be {step.state} by someone other than its author"
        )
    if step.state == "checked":
        require_state(row, "draft")
        # It refuses a revision that has no design check.
        Review(call, stored)
        return to_change().mark_checked()
    require_state(row, "checked")
    frozen = _freeze(call, stored, row, reason)
    return to_change(len(frozen.result) + len(frozen.report)).approve(row.checked_at, frozen)


def _step(call: Call, well_id: str, revision: int) -> Reply:
    call.once(lambda: _take_step(call, well_id, revision))
    return _read(call, well_id, revision)


def _read(call: Call, well_id: str, revision: int) -> Reply:
    return json_reply(_approval_of(Approvals(call.database, call.team, well_id, revision).get()))


def _findings(call: Call, well_id: str, revision: int) -> Reply:
    stored = Approvals(call.database, call.team, well_id, revision)
    frozen = stored.get().findings
    return json_reply(json.loads(frozen) if frozen else Review(call, stored).findings)


def _check(call: Call, well_id: str, revision: int) -> Reply:
    stored = Approvals(call.database, call.team, well_id, revision)
    if stored.get().approved_at:
        return Reply(stored.frozen_pieces("result"))
    return Reply(Review(call, stored).result_pieces())


def _report(call: Call, well_id: str, revision: int) -> Reply:
    stored = Approvals(call.database, call.team, well_id, revision)
    if (row := stored.get()).approved_at:
        pieces = stored.frozen_pieces("report")
    else:
        pieces = map(str.encode, Review(call, stored).report_pieces(signatures_of(row)))
    return Reply(pieces, "text/html", headers=REPORT_HEADERS)


@router.get(f"{_REVISION}/approval", **described(RevisionApproval))
async def get_approval(well_id: str, revision: RevisionNumber, request: NoBody) -> Response:
    """Whether a revision is a draft, checked or approved, and by whom."""
    return await request.with_database(_read, well_id, revision)


@router.post(
    f"{_REVISION}/approval",
    **described(RevisionApproval, body=(ApprovalStep,), example={"state": "checked"}),
)
async def sign_revision(
    well_id: str, revision: RevisionNumber, body: JsonBody, idempotency_key: IdempotencyKey = None
) -> Response:
    """Marks a revision as checked or approved, which its author may not, or returns it to draft.

    Approval needs the role `approver`. It freezes the revision with its check, jobs and report.
    """
    return await body.storing(None, idempotency_key).with_database(_step, well_id, revision)


@router.get(f"{_REVISION}/findings", **described(Findings))
async def get_findings(well_id: str, revision: RevisionNumber, request: NoBody) -> Response:
    """What a revision's check and jobs come to. Once it is approved, what they came to then."""
    return await request.with_database(_findings, well_id, revision)


@router.get(f"{_REVISION}/check", **described(CheckResult))
async def get_revision_check(well_id: str, revision: RevisionNumber, request: NoBody) -> Response:
    """A revision's design check, by its `settings.check`. Once it is approved, the frozen one."""
    return await request.with_database(_check, well_id, revision)


@router.get(f"{_REVISION}/report", **described(media_type="text/html"))
async def get_revision_report(well_id: str, revision: RevisionNumber, request: NoBody) -> Response:
    """A revision's report, with its jobs and signatures. Once it is approved, the frozen one."""
    return await request.with_database(_report, well_id, revision)
