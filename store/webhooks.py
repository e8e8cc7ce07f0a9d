"""A team's webhooks, and the record of what was sent to them."""

import base64
import json
import secrets
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import Row, delete, func, insert, select

from store.audit import Receipt, record
from store.database import ConflictError, Database, find, lock_team, new_id, now, page
from store.outbox import EventType
from store.tables import deliveries, webhooks

MOST_WEBHOOKS = 10
SECRET_PREFIX = "whsec_"


class Webhooks:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, team: str, url: str, events: Sequence[EventType]) -> Receipt:
        secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
        row = {"id": new_id(), "team": team, "url": url, "events": json.dumps(events)}
        with self.database.transaction() as connection:
            lock_team(connection, team)
            count = select(func.count()).where(webhooks.c.team == team)
            if connection.execute(count).scalar_one() >= MOST_WEBHOOKS:
                raise ConflictError(f"a team may have {MOST_WEBHOOKS} webhooks; delete one first")
            connection.execute(
                insert(webhooks).values(created_at=now(connection), secret=secret, **row)
            )
            # A receiver's path may be a secret of its own.
            return record(connection, team, "webhook.created", row["id"], host=urlsplit(url).netloc)

    def get(self, team: str, webhook_id: str) -> Row[Any]:
        with self.database.reading() as connection:
            return find(connection, webhooks, team, webhook_id)

    def search(
        self, team: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        query = select(webhooks).where(webhooks.c.team == team)
        with self.database.reading() as connection:
            return page(connection, query, webhooks.c.seq, before, limit)

    def deliveries(
        self, team: str, webhook_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        brief = select(*(column for column in deliveries.c if column.name != "body"))
        with self.database.reading() as connection:
            find(connection, webhooks, team, webhook_id)
            query = brief.where(deliveries.c.webhook_id == webhook_id)
            return page(connection, query, deliveries.c.seq, before, limit)

    def delete(self, team: str, webhook_id: str) -> None:
        """Its unsent messages go with it."""
        with self.database.transaction() as connection:
            find(connection, webhooks, team, webhook_id, lock=True)
            connection.execute(delete(webhooks).where(webhooks.c.id == webhook_id))
            record(connection, team, "webhook.deleted", webhook_id)
