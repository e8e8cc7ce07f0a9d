"""The audit trail, and the receipts that make a retried request store nothing twice.

Both are written in the transaction of the change that they tell of, so neither can miss one.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Row, insert, select
from sqlalchemy.exc import IntegrityError

from store.database import ConflictError, Database, actor_of, now, page
from store.tables import audit_trail, receipts

Action = Literal[
    "job.submitted",
    "job.cancelled",
    "job.deleted",
    "job.attached",
    "job.detached",
    "well.created",
    "well.revised",
    "well.inspected",
    "well.deleted",
    "wells.imported",
    "revision.checked",
    "revision.returned",
    "revision.approved",
    "portfolio.created",
    "portfolio.replaced",
    "portfolio.deleted",
    "run.started",
    "run.cancelled",
    "template.stored",
    "template.deleted",
    "design_factors.stored",
    "design_factors.deleted",
    "webhook.created",
    "webhook.deleted",
    "key.created",
    "key.revoked",
    "person.signed_in",
    "person.signed_out",
    "retention.deleted",
]


class ReusedKeyError(Exception):
    """An `Idempotency-Key` came with another request than the one that it was first used for."""


@dataclass(frozen=True)
class Receipt:
    """What a change stored: its id, and details such as a revision's number."""

    subject: str
    details: dict[str, Any]


@dataclass(frozen=True)
class AuditFilter:
    subject: str | None = None
    actions: Collection[str] = ()
    actor_id: str | None = None


def record(
    connection: Connection, team: str, action: Action, subject: str, **details: Any
) -> Receipt:
    """Adds a change to the trail. Raises ConflictError if a twin of its request came first."""
    actor = actor_of(connection)
    common = {"team": team, "created_at": now(connection), "subject": subject}
    common["details"] = json.dumps(details)
    who = {"actor_id": actor.id, "actor": actor.name, "reason": actor.reason}
    connection.execute(insert(audit_trail), common | who | {"action": action})
    if actor.idempotency:
        try:
            connection.execute(insert(receipts), common | actor.idempotency._asdict())
        except IntegrityError:
            raise ConflictError("a request with this Idempotency-Key came first") from None
    return Receipt(subject, details)


def earlier_receipt(database: Database, team: str) -> Receipt | None:
    """The receipt of an earlier request with the same `Idempotency-Key`, if there was one."""
    if (idempotency := database.actor.idempotency) is None:
        return None
    query = select(receipts).where(receipts.c.team == team, receipts.c.key == idempotency.key)
    with database.reading() as connection:
        row = connection.execute(query).first()
    if row and row.request_digest != idempotency.request_digest:
        raise ReusedKeyError
    return None if row is None else Receipt(row.subject, json.loads(row.details))


def search_trail(
    database: Database, team: str, wanted: AuditFilter, before: int | None, limit: int
) -> tuple[list[Row[Any]], int | None]:
    column = audit_trail.c
    query = select(audit_trail).where(column.team == team)
    if wanted.subject is not None:
        query = query.where(column.subject == wanted.subject)
    if wanted.actions:
        query = query.where(column.action.in_(wanted.actions))
    if wanted.actor_id is not None:
        query = query.where(column.actor_id == wanted.actor_id)
    with database.reading() as connection:
        return page(connection, query, column.seq, before, limit)
