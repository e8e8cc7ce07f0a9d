"""Who is calling, what their team stores, and who has changed what."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from sqlalchemy import Row
from typing_extensions import TypedDict

from service.context import (
    Authenticated,
    Page,
    Paging,
    Running,
    Team,
    TeamDatabase,
    Timestamp,
    json_response,
    moment,
    page_response,
    timestamp,
)
from service.description import described
from service.roles import CallerKind
from store.audit import Action, AuditFilter, search_trail
from store.keys import Role
from store.quota import stored_bytes

router = APIRouter(tags=["people"])

_Text = Annotated[str | None, Query(pattern=r"^[^\x00]{1,300}$")]


class Identity(TypedDict):
    team: str
    role: Role
    kind: CallerKind
    """`open` where the service has no keys: it then ignores any key, and knows no one."""
    id: str | None
    """As in the audit trail's `actor_id`."""
    name: str | None
    expires_at: Timestamp | None


class Usage(TypedDict):
    stored_bytes: int
    job_bytes: int
    well_bytes: int
    ranking_bytes: int
    quota_bytes: int | None


class AuditEntry(TypedDict):
    seq: int
    created_at: Timestamp
    actor: str | None
    """Null for the service itself, and where it has no keys."""
    actor_id: str | None
    action: Action
    subject: str
    """The id of what was changed, or the name of a template or of design factors."""
    reason: str | None
    details: dict[str, Any]


def _entry_of(row: Row[Any]) -> AuditEntry:
    # A stored template may be large, and is in its own history.
    details = {key: value for key, value in json.loads(row.details).items() if key != "document"}
    return {
        "seq": row.seq,
        "created_at": moment(row.created_at),
        "actor": row.actor,
        "actor_id": row.actor_id,
        "action": row.action,
        "subject": row.subject,
        "reason": row.reason,
        "details": details,
    }


@router.get("/v1/me", **described(Identity))
async def get_caller(caller: Authenticated) -> Response:
    """The caller's team, name and role."""
    identity: Identity = {
        "team": caller.team,
        "role": caller.role,
        "kind": caller.kind,
        "id": caller.id,
        "name": caller.name,
        "expires_at": timestamp(caller.expires_at),
    }
    return json_response(identity)


@router.get("/v1/usage", **described(Usage))
def get_usage(database: TeamDatabase, service: Running, team: Team) -> Response:
    """How much the team stores, and its quota if the operator has set one."""
    sizes = stored_bytes(database, team)
    usage: Usage = {
        "stored_bytes": sum(sizes.values()),
        "job_bytes": sizes["jobs"],
        "well_bytes": sizes["wells"],
        "ranking_bytes": sizes["runs"],
        "quota_bytes": service.settings.max_team_bytes,
    }
    return json_response(usage)


@router.get("/v1/audit-trail", **described(Page[AuditEntry]))
def list_audit_trail(
    database: TeamDatabase,
    team: Team,
    window: Paging,
    subject: _Text = None,
    actor_id: _Text = None,
    action: Annotated[list[Action], Query(max_length=30)] = [],  # noqa: B006
) -> Response:
    """Every change to what the team stores, newest first. Nothing is ever taken out of it."""
    wanted = AuditFilter(subject, action, actor_id)
    return page_response(
        search_trail(database, team, wanted, window.before, window.limit), _entry_of
    )
