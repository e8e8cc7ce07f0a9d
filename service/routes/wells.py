"""Stored wells and their revisions."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service import examples
from service.calculators.calls import Call
from service.context import (
    JsonBody,
    NoBody,
    Page,
    Paging,
    Running,
    Team,
    Timestamp,
    moment,
    page_response,
)
from service.description import described
from service.replies import Reply, json_reply
from store.database import ConflictError
from store.wells import StaleRevisionError, Wells
from wellmargin.portfolio.integrity import KnownEvidenceError, with_evidence
from wellmargin.portfolio.records import NewEvidence, WellRecord

router = APIRouter(tags=["wells"])

_EXAMPLE = {"name": "A-1", "units": "field", "well": examples.load("hpht-tubing-check")["well"]}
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


class WellEntry(RevisionEntry):
    id: str
    name: str


class WellRevision(WellEntry):
    document: dict[str, Any]
    """As it was sent, but with what it names of the team's written out."""


def _revision_of(row: Row[Any]) -> WellRevision:
    document = json.loads(row.document)
    return {"id": row.well_id, "name": document["name"], **_brief(row), "document": document}


def _brief(row: Row[Any]) -> RevisionEntry:
    return {"revision": row.revision, "created_at": moment(row.created_at)}


def _store(call: Call, well_id: str | None = None, based_on: int | None = None) -> Reply:
    """As a new well, or as the next revision of this one."""
    raw = call.request()
    checked = WellRecord.parse(raw).name, json.dumps(raw)
    wells = Wells(call.database_to_change())
    if well_id is None:
        row, path = wells.create(call.team, *checked), ""
    else:
        try:
            row = wells.revise(call.team, well_id, *checked, based_on)
        except StaleRevisionError:
            raise ConflictError(f"revision {based_on} is not the well's latest") from None
        path = f"/revisions/{row.revision}"
    return json_reply(_revision_of(row), 201, {"Location": f"/v1/wells/{row.well_id}{path}"})


def _add_evidence(call: Call, well_id: str) -> Reply:
    """No lock is held while the well is checked, so it begins again if another revision wins."""
    addition = call.json()
    for tries_left in reversed(range(_TRIES)):
        latest = Wells(call.database).get(call.team, well_id)
        try:
            revised = with_evidence(json.loads(latest.document), addition)
            document = revised["name"], json.dumps(revised)
            row = Wells(call.database_to_change()).revise(
                call.team, well_id, *document, latest.revision
            )
            break
        except KnownEvidenceError as error:
            raise ConflictError(str(error)) from None
        except StaleRevisionError:
            if not tries_left:
                raise
    made: WellEntry = {"id": well_id, "name": revised["name"], **_brief(row)}
    return json_reply(made, 201, {"Location": f"/v1/wells/{well_id}/revisions/{row.revision}"})


def _read(call: Call, well_id: str, revision: int | None = None) -> Reply:
    return json_reply(_revision_of(Wells(call.database).get(call.team, well_id, revision)))


@router.post(
    "/v1/wells", **described(WellRevision, body=(WellRecord,), example=_EXAMPLE, status=201)
)
async def create_well(body: JsonBody) -> Response:
    """Stores a well as its first revision."""
    return await body.with_database(_store)


@router.get("/v1/wells", **described(Page[WellEntry]))
def list_wells(service: Running, team: Team, window: Paging) -> Response:
    """The team's wells, newest first."""
    found = Wells(service.database).search(team, window.before, window.limit)
    return page_response(found, lambda row: {"id": row.id, "name": row.name, **_brief(row)})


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
    based_on: Annotated[
        int | None, Query(ge=1, le=10**9, description="409 unless this is the latest revision.")
    ] = None,
) -> Response:
    """Adds a revision. Earlier ones never change."""
    return await body.with_database(_store, well_id, based_on)


@router.post(
    "/v1/wells/{well_id}/evidence",
    **described(WellEntry, body=(NewEvidence,), example=_INSPECTION, status=201),
)
async def add_evidence(well_id: str, body: JsonBody) -> Response:
    """Adds tests or inspections of one string, as a new revision; 409 if it has them already."""
    return await body.with_database(_add_evidence, well_id)


@router.get("/v1/wells/{well_id}/revisions", **described(Page[RevisionEntry]))
def list_revisions(well_id: str, service: Running, team: Team, window: Paging) -> Response:
    """A well's revisions, newest first."""
    return page_response(
        Wells(service.database).revisions(team, well_id, window.before, window.limit), _brief
    )


@router.get("/v1/wells/{well_id}/revisions/{revision}", **described(WellRevision))
async def get_revision(
    well_id: str, revision: Annotated[int, Path(ge=1, le=10**9)], request: NoBody
) -> Response:
    """One revision of a well."""
    return await request.with_database(_read, well_id, revision)


@router.delete("/v1/wells/{well_id}", **described(status=204))
def delete_well(well_id: str, service: Running, team: Team) -> Response:
    """Deletes a well with all its revisions; 409 while a portfolio holds it."""
    Wells(service.database).delete(team, well_id)
    return Response(status_code=204)
