"""Messages for webhooks. Each is stored in the transaction that makes it true, and sent later."""

import json
import random
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from store.database import Database, new_id, now
from store.tables import deliveries, webhooks

EventType = Literal["job.finished", "portfolio.run_finished", "portfolio.verdict_changed"]

_HOUR = 3_600
# The waits between attempts, as the Standard Webhooks specification suggests: 75 hours in all.
RETRY_SECONDS = (5, 300, 1_800, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
_LEASE_SECONDS = 60
_KEPT_SECONDS, _PURGED_AT_ONCE = 7 * 24 * _HOUR, 500


class Message(NamedTuple):
    id: str
    webhook_id: str
    attempt: int
    url: str
    secret: str
    body: str


class Failure(NamedTuple):
    cause: str
    # The receiver wants no more, or none for so many seconds.
    gone: bool = False
    retry_after: float = 0.0


def announce(
    connection: Connection, team: str, event: EventType, data: Sequence[Mapping[str, Any]]
) -> None:
    """One message for each item of `data`, to each of the team's webhooks that wants them."""
    active = select(webhooks.c.id, webhooks.c.events).where(
        webhooks.c.team == team, webhooks.c.disabled_at.is_(None)
    )
    # Held against deletion, which would otherwise fail the caller's transaction.
    found = connection.execute(active.with_for_update(read=True, key_share=True)).all()
    if not (wanting := [each.id for each in found if event in json.loads(each.events)]):
        return
    moment = now(connection)
    stamp = datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")
    head = {"type": event, "timestamp": stamp.replace("+00:00", "Z")}
    bodies = [json.dumps(head | {"data": each}, separators=(",", ":")) for each in data]
    common = {"type": event, "created_at": moment, "attempts": 0, "due_at": moment}
    for webhook_id in wanting:
        rows = [common | {"id": new_id(), "webhook_id": webhook_id, "body": b} for b in bodies]
        connection.execute(insert(deliveries), rows)


def _is_due(moment: float) -> ColumnElement[bool]:
    return (deliveries.c.due_at <= moment) & (func.coalesce(webhooks.c.paused_until, 0) <= moment)


class Outbox:
    def __init__(self, database: Database) -> None:
        self.database = database

    def waiting(self) -> Sequence[str]:
        """The webhooks that have a message due."""
        with self.database.reading() as connection:
            due = select(deliveries.c.webhook_id).join(webhooks).where(_is_due(now(connection)))
            return connection.scalars(due.distinct()).all()

    def claim(self, webhook_id: str) -> Message | None:
        """Its oldest due message. If the sender dies, that comes due again within a minute."""
        with self.database.transaction() as connection:
            moment, column = now(connection), deliveries.c
            query = (
                select(column.id, column.attempts, column.body, webhooks.c.url, webhooks.c.secret)
                .join_from(deliveries, webhooks)
                .where(column.webhook_id == webhook_id, _is_due(moment))
                .order_by(column.due_at, column.seq)
                .limit(1)
            )
            row = connection.execute(query.with_for_update(skip_locked=True, of=deliveries)).first()
            if row is None:
                return None
            lease = {"attempts": row.attempts + 1, "due_at": moment + _LEASE_SECONDS}
            connection.execute(update(deliveries).where(column.id == row.id).values(lease))
            return Message(row.id, webhook_id, row.attempts + 1, row.url, row.secret, row.body)

    def settle(self, message: Message, failure: Failure | None) -> None:
        this = update(deliveries).where(deliveries.c.id == message.id)
        with self.database.transaction() as connection:
            moment = now(connection)
            if failure is None:
                connection.execute(this.values(due_at=None, delivered_at=moment, last_error=None))
            elif failure.gone:
                hook = update(webhooks).where(webhooks.c.id == message.webhook_id)
                connection.execute(hook.values(disabled_at=moment))
                rest = (
                    deliveries.c.webhook_id == message.webhook_id,
                    deliveries.c.due_at.is_not(None),
                )
                connection.execute(
                    update(deliveries).where(*rest).values(due_at=None, last_error=failure.cause)
                )
            else:
                due, pause = None, min(failure.retry_after, RETRY_SECONDS[-1])
                if pause:
                    hook = update(webhooks).where(webhooks.c.id == message.webhook_id)
                    connection.execute(hook.values(paused_until=moment + pause))
                if message.attempt <= len(RETRY_SECONDS):
                    wait = RETRY_SECONDS[message.attempt - 1] * random.uniform(1, 1.1)
                    due = moment + max(wait, pause)
                still_mine = (
                    deliveries.c.attempts == message.attempt,
                    deliveries.c.due_at.is_not(None),
                )
                connection.execute(
                    this.where(*still_mine).values(due_at=due, last_error=failure.cause)
                )

    def counts(self) -> tuple[dict[str, int], float]:
        """The last week's messages by state, and the age of the oldest that is still pending."""
        column = deliveries.c
        query = select(func.count(), func.count(column.delivered_at), func.count(column.due_at))
        oldest = select(func.min(column.created_at)).where(column.due_at.is_not(None))
        with self.database.reading() as connection:
            total, delivered, pending = connection.execute(query).one()
            since, moment = connection.scalar(oldest), now(connection)
        failed = total - delivered - pending
        by_state = {"pending": pending, "delivered": delivered, "failed": failed}
        return by_state, 0.0 if since is None else moment - since

    def purge(self) -> None:
        """Deletes some messages that are a week old, and will not be sent again."""
        with self.database.reading() as connection:
            old = deliveries.c.created_at < now(connection) - _KEPT_SECONDS
            query = select(deliveries.c.seq).where(old, deliveries.c.due_at.is_(None))
            ended = connection.scalars(query.limit(_PURGED_AT_ONCE)).all()
        if ended:
            self.database.execute_each([delete(deliveries).where(deliveries.c.seq.in_(ended))])
