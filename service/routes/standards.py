"""A team's own load templates and design factors."""

import json
from typing import Any

from fastapi import APIRouter, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import (
    DatabaseToChange,
    JsonBody,
    NoBody,
    Page,
    Paging,
    Reason,
    Team,
    TeamDatabase,
    Timestamp,
    Window,
    moment,
    page_of,
    page_response,
)
from service.description import described
from service.replies import Reply, json_reply
from store.standards import Standards
from wellmargin.standards import StandardKind, TeamFactors, TeamTemplate, check_standard

router = APIRouter(tags=["team"])

_TEMPLATE = {
    "units": "field",
    "template": {"name": "surface", "cases": {"overpull": {"force": 150_000}}},
}
_FACTORS = {"design_factors": {"collapse": 1.1, "burst": 1.2, "axial": 1.5, "triaxial": 1.25}}


class StandardEntry(TypedDict):
    name: str
    updated_at: Timestamp


class Standard(StandardEntry):
    document: dict[str, Any]
    """As it was sent."""


class StandardChange(TypedDict):
    changed_at: Timestamp
    author: str | None
    reason: str | None
    document: dict[str, Any] | None
    """Null where it was deleted."""


def _change_of(row: Row[Any]) -> StandardChange:
    return {
        "changed_at": moment(row.created_at),
        "author": row.actor,
        "reason": row.reason,
        "document": json.loads(row.details).get("document"),
    }


def _history(call: Call, kind: StandardKind, name: str, window: Window) -> Reply:
    found = Standards(call.database, call.team, kind).history(name, window.before, window.limit)
    return json_reply(page_of(found, _change_of))


def _entry(row: Row[Any]) -> StandardEntry:
    return {"name": row.name, "updated_at": moment(row.updated_at)}


def _whole(row: Row[Any]) -> Reply:
    return json_reply({**_entry(row), "document": json.loads(row.document)})


def _put(call: Call, kind: StandardKind, name: str) -> Reply:
    raw = call.json()
    check_standard(kind, raw)
    return _whole(Standards(call.database_to_change(), call.team, kind).put(name, json.dumps(raw)))


def _read(call: Call, kind: StandardKind, name: str) -> Reply:
    return _whole(Standards(call.database, call.team, kind).get(name))


@router.put("/v1/templates/{name}", **described(Standard, body=(TeamTemplate,), example=_TEMPLATE))
async def put_template(name: str, body: JsonBody, reason: Reason = None) -> Response:
    """Stores a load template, which a string then names as `"template": {"team": NAME}`."""
    return await body.storing(reason).with_database(_put, "template", name)


@router.get("/v1/templates", **described(Page[StandardEntry]))
def list_team_templates(database: TeamDatabase, team: Team, window: Paging) -> Response:
    """The team's load templates, newest first."""
    found = Standards(database, team, "template").search(window.before, window.limit)
    return page_response(found, _entry)


@router.get("/v1/templates/{name}", **described(Standard))
async def get_template(name: str, request: NoBody) -> Response:
    """One of the team's load templates."""
    return await request.with_database(_read, "template", name)


@router.get("/v1/templates/{name}/history", **described(Page[StandardChange]))
async def template_history(name: str, window: Paging, request: NoBody) -> Response:
    """Each version of a load template, newest first. It outlasts the template."""
    return await request.with_database(_history, "template", name, window)


@router.delete("/v1/templates/{name}", **described(status=204))
def delete_template(name: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a load template. Jobs, wells and portfolios that named it keep their copies."""
    Standards(database, team, "template").delete(name)
    return Response(status_code=204)


@router.put(
    "/v1/design-factors/{name}", **described(Standard, body=(TeamFactors,), example=_FACTORS)
)
async def put_design_factors(name: str, body: JsonBody, reason: Reason = None) -> Response:
    """Stores design factors, which a request then names as `"design_factors": {"team": NAME}`."""
    return await body.storing(reason).with_database(_put, "design_factors", name)


@router.get("/v1/design-factors", **described(Page[StandardEntry]))
def list_team_design_factors(database: TeamDatabase, team: Team, window: Paging) -> Response:
    """The team's sets of design factors, newest first."""
    found = Standards(database, team, "design_factors").search(window.before, window.limit)
    return page_response(found, _entry)


@router.get("/v1/design-factors/{name}", **described(Standard))
async def get_design_factors(name: str, request: NoBody) -> Response:
    """One of the team's sets of design factors."""
    return await request.with_database(_read, "design_factors", name)


@router.get("/v1/design-factors/{name}/history", **described(Page[StandardChange]))
async def design_factors_history(name: str, window: Paging, request: NoBody) -> Response:
    """Each version of a set of design factors, newest first. It outlasts the set."""
    return await request.with_database(_history, "design_factors", name, window)


@router.delete("/v1/design-factors/{name}", **described(status=204))
def delete_design_factors(name: str, database: DatabaseToChange, team: Team) -> Response:
    """Deletes a set of design factors. What named it keeps its copy."""
    Standards(database, team, "design_factors").delete(name)
    return Response(status_code=204)
