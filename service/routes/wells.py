"""Stored wells and their revisions."""

import json
from typing import Any

from fastapi import APIRouter, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service import examples
from service.calculators.calls import Call
from service.context import (
    BasedOn,
    DatabaseToChange,
    IdempotencyKey,
    JsonBody,
    NoBody,
    Page,
    Paging,
    Reason,
    RevisionNumber,
    Team,
    TeamDatabase,
    Timestamp,
    moment,
    page_response,
)
from service.description import described
from service.replies import Reply, json_reply
from store.audit import Receipt
from store.database import ConflictError
from store.wells import ApprovalState, StaleRevisionError, Wells, approval_state
from wellmargin.portfolio.inspections import KnownEvidenceError, with_evidence
from wellmargin.portfolio.records import NewEvidence, WellRecord, parse_draft

router = APIRouter(tags=["wells"])

_EXAMPLE = {
    "name": "A-1",
    "units": "field",
    "well": examples.load("hpht-tubing-check")["well"],
    "settings": {"check": {"design_factors": "norsok-d010"}},
}
_INSPECTION = {
    "string": "tubing",
    "evidence": [
        {"type": "wall_measurement", "month": 24, "depth": 3000, "wall": 0.4, "std": 0.01}
    ],
}
_TRIES = 20


class RevisionEntry(TypedDict):
    revision: int
    created_at: Timestamp
    author: str | None
    """Null if it was stored without a key, or by a release before 1.2."""
    author_id: str | None
    reason: str | None
    approval: ApprovalState


class WellEntry(RevisionEntry):
    id: str
    name: str


class WellRevision(WellEntry):
    document: dict[str, Any]
    """As it was sent, but with what it names of the team's written out."""


class InspectedWell(WellEntry):
    replaced: list[str]
    """Pointers, into the revision before, to inspections that the new ones correct."""


def _revision_of(row: Row[Any]) -> WellRevision:
    document = json.loads(row.document)
    return {"id": row.well_id, "name": document["name"], **_brief(row), "document": document}


def _brief(row: Row[Any]) -> RevisionEntry:
    return {
        "revision": row.revision,
        "created_at": moment(row.created_at),
        "author": row.author,
        "author_id": row.author_id,
        "reason": row.reason,
        "approval": approval_state(row),
    }


def _entry_of(row: Row[Any]) -> WellEntry:
    return {"id": row.well_id, "name": row.name, **_brief(row), "created_at": moment(row.first_at)}


def _store(call: Call, well_id: str | None, based_on: int | None) -> Receipt:
    raw = call.request()
    record, document = parse_draft(raw), json.dumps(raw)
    wells = Wells(call.database_to_change(len(document)))
    if well_id is None:
        return wells.create(call.team, record.name, document)
    try:
        return wells.revise(call.team, well_id, record.name, document, based_on)
    except StaleRevisionError:
        raise ConflictError(f"revision {based_on} is not the well's latest") from None


def _save(call: Call, well_id: str | None = None, based_on: int | None = None) -> Reply:
    """As a new well, or as the next revision of this one."""
    stored = call.once(lambda: _store(call, well_id, based_on))
    row = Wells(call.database).get(call.team, stored.subject, stored.details["revision"])
    path = "" if well_id is None else f"/revisions/{row.revision}"
    return json_reply(_revision_of(row), 201, {"Location": f"/v1/wells/{row.well_id}{path}"})


def _store_evidence(call: Call, well_id: str, tries: int = _TRIES) -> Receipt:
    """No lock is held while the well is checked, so it begins again if another revision wins."""
    latest = Wells(call.database).get(call.team, well_id)
    try:
        revised, replaced = with_evidence(json.loads(latest.document), call.json())
        name, document = revised["name"], json.dumps(revised)
        return Wells(call.database_to_change(len(document))).revise(
            call.team, well_id, name, document, latest.revision, "well.inspected", replaced=replaced
        )
    except KnownEvidenceError as error:
        raise ConflictError(str(error)) from None
    except StaleRevisionError:
        if tries == 1:
            raise
    return _store_evidence(call, well_id, tries - 1)


def _add_evidence(call: Call, well_id: str) -> Reply:
    details = call.once(lambda: _store_evidence(call, well_id)).details
    row = Wells(call.database).get(call.team, well_id, details["revision"])
    made: InspectedWell = {
        "id": well_id,
        "name": details["name"],
        **_brief(row),
        "replaced": details["replaced"],
    }
    return json_reply(made, 201, {"Location": f"/v1/wells/{well_id}/revisions/{row.revision}"})


def _read(call: Call, well_id: str, revision: int | None = None) -> Reply:
    return json_reply(_revision_of(Wells(call.database).get(call.team, well_id, revision)))


@router.post(
    "/v1/wells", **described(WellRevision, body=(WellRecord,), example=_EXAMPLE, status=201)
)
async def create_well(
    body: JsonBody, idempotency_key: IdempotencyKey = None, reason: Reason = None
) -> Response:
    """Stores a well as its first revision."""
    return await body.storing(reason, idempotency_key).with_database(_save)


@router.get("/v1/wells", **described(Page[WellEntry]))
def list_wells(database: TeamDatabase, team: Team, window: Paging) -> Response:
    """The team's wells, newest first."""
    found = Wells(database).search(team, window.before, window.limit)
    return page_response(found, _entry_of)


@router.get("/v1/wells/{well_id}", **described(WellRevision))
async def get_well(well_id: str, request: NoBody) -> Response:
    """A well's latest revision."""
    return await request.with_database(_read, well_id)


@router.post(
    "/v1/wells/{well_id}/revisions",
    **described(WellRevision, body=(WellRecord,), example=_EXAMPLE, status=201),
)
async def revise_well(
    well_id: str,
    body: JsonBody,
    based_on: BasedOn = None,
    idempotency_key: IdempotencyKey = None,
    reason: Reason = None,
) -> Response:
    """Adds a revision. Earlier ones never change."""
    return await body.storing(reason, idempotency_key).with_database(_save, well_id, based_on)


@router.post(
    "/v1/wells/{well_id}/evidence",
    **described(InspectedWell, body=(NewEvidence,), example=_INSPECTION, status=201),
)
async def add_evidence(
    well_id: str, body: JsonBody, idempotency_key: IdempotencyKey = None, reason: Reason = None
) -> Response:
    """Adds tests or inspections of one string, as a new revision; 409 if it has them already."""
    return await body.storing(reason, idempotency_key).with_database(_add_evidence, well_id)


@router.get("/v1/wells/{well_id}/revisions", **described(Page[RevisionEntry]))
def list_revisions(well_id: str, database: TeamDatabase, team: Team, window: Paging) -> Response:
    """A well's revisions, newest first."""
    return page_response(
        Wells(database).revisions(team, well_id, window.before, window.limit), _brief
    )


@router.get("/v1/wells/{well_id}/revisions/{revision}", **described(WellRevision))
async def get_revision(well_id: str, revision: RevisionNumber, request: NoBody) -> Response:
    """One revision of a well."""
    return await request.with_database(_read, well_id, revision)


@router.delete("/v1/wells/{well_id}", **described(status=204))
def delete_well(well_id: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a well with all its revisions; 409 if one is approved or a portfolio holds it."""
    Wells(database).delete(team, well_id)
    return Response(status_code=204)
