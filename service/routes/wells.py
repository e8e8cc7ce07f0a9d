"""Stored wells and their revisions."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Path, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service import examples
from service.context import (
    JsonText,
    Page,
    Paging,
    Running,
    Team,
    json_response,
    moment,
    page_response,
)
from service.description import described
from store.wells import Wells
from wellmargin.portfolio.documents import WellRecord
from wellmargin.quantities.parsing import load_json

router = APIRouter(tags=["wells"])

_EXAMPLE = {"name": "A-1", "units": "field", "well": examples.load("hpht-tubing-check")["well"]}


class RevisionEntry(TypedDict):
    revision: int
    created_at: str


class WellEntry(RevisionEntry):
    id: str
    name: str


class WellRevision(WellEntry):
    document: dict[str, Any]
    """As it was sent."""


def _revision_of(row: Row[Any]) -> WellRevision:
    document = json.loads(row.document)
    return {"id": row.well_id, "name": document["name"], **_brief(row), "document": document}


def _brief(row: Row[Any]) -> RevisionEntry:
    return {"revision": row.revision, "created_at": moment(row.created_at)}


def _checked(body: bytes) -> tuple[str, str]:
    raw = load_json(body)
    return WellRecord.parse(raw).name, json.dumps(raw)


def _created(row: Row[Any], path: str) -> Response:
    return json_response(_revision_of(row), 201, {"Location": f"/v1/wells/{row.well_id}{path}"})


@router.post(
    "/v1/wells", **described(WellRevision, body=(WellRecord,), example=_EXAMPLE, status=201)
)
def create_well(body: JsonText, service: Running, team: Team) -> Response:
    """Stores a well as its first revision."""
    return _created(Wells(service.database).create(team, *_checked(body)), "")


@router.get("/v1/wells", **described(Page[WellEntry]))
def list_wells(service: Running, team: Team, window: Paging) -> Response:
    """The team's wells, newest first."""
    found = Wells(service.database).search(team, window.before, window.limit)
    return page_response(found, lambda row: {"id": row.id, "name": row.name, **_brief(row)})


@router.get("/v1/wells/{well_id}", **described(WellRevision))
def get_well(well_id: str, service: Running, team: Team) -> Response:
    """A well's latest revision."""
    return json_response(_revision_of(Wells(service.database).get(team, well_id)))


@router.post(
    "/v1/wells/{well_id}/revisions",
    **described(WellRevision, body=(WellRecord,), example=_EXAMPLE, status=201),
)
def revise_well(well_id: str, body: JsonText, service: Running, team: Team) -> Response:
    """Adds a revision. Earlier ones never change."""
    row = Wells(service.database).revise(team, well_id, *_checked(body))
    return _created(row, f"/revisions/{row.revision}")


@router.get("/v1/wells/{well_id}/revisions", **described(Page[RevisionEntry]))
def list_revisions(well_id: str, service: Running, team: Team, window: Paging) -> Response:
    """A well's revisions, newest first."""
    return page_response(
        Wells(service.database).revisions(team, well_id, window.before, window.limit), _brief
    )


@router.get("/v1/wells/{well_id}/revisions/{revision}", **described(WellRevision))
def get_revision(
    well_id: str, revision: Annotated[int, Path(ge=1, le=10**9)], service: Running, team: Team
) -> Response:
    """One revision of a well."""
    return json_response(_revision_of(Wells(service.database).get(team, well_id, revision)))


@router.delete("/v1/wells/{well_id}", **described(status=204))
def delete_well(well_id: str, service: Running, team: Team) -> Response:
    """Deletes a well with all its revisions; 409 while a portfolio holds it."""
    Wells(service.database).delete(team, well_id)
    return Response(status_code=204)
