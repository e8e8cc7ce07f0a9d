"""API keys, and the short-lived keys that signing in makes. Only their digests are stored."""

import hashlib
import secrets
from typing import Any, Literal

from sqlalchemy import Row, delete, func, insert, inspect, select, update

from store.audit import Action, record
from store.database import Database, NotFoundError, new_id, now
from store.tables import api_keys

# Each role may do what those before it may. The first may only read metrics.
Role = Literal["metrics", "viewer", "engineer", "approver", "admin"]
KEY_PREFIX = "wm_"
_EXPIRED_SESSION_KEPT_SECONDS = 86_400


def key_digest(key: str) -> str:
    """A key is 256 random bits, so a slow password hash would add nothing."""
    return hashlib.sha256(key.encode()).hexdigest()


class Keys:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(
        self,
        team: str,
        name: str,
        role: Role = "admin",
        expires_at: float | None = None,
        person: str | None = None,
    ) -> tuple[str, str]:
        """The key's id, and the key itself, which cannot be shown again."""
        key_id, key = new_id(), f"{KEY_PREFIX}{secrets.token_urlsafe(32)}"
        terms = {"name": name, "role": role, "expires_at": expires_at}
        with self.database.transaction() as connection:
            moment = now(connection)
            row = {"id": key_id, "team": team, "digest": key_digest(key), "person": person}
            connection.execute(insert(api_keys), row | terms | {"created_at": moment})
            action: Action = "person.signed_in" if person else "key.created"
            record(connection, team, action, key_id, name=name, role=role)
            if person:
                expired = api_keys.c.expires_at < moment - _EXPIRED_SESSION_KEPT_SECONDS
                connection.execute(delete(api_keys).where(api_keys.c.person.is_not(None), expired))
        return key_id, key

    def revoke(self, key_id: str, action: Action = "key.revoked") -> None:
        this = api_keys.c.id == key_id
        with self.database.transaction() as connection:
            key = connection.execute(select(api_keys).where(this).with_for_update()).first()
            if key is None:
                raise NotFoundError("there is no key with this id")
            if key.revoked_at is None:
                connection.execute(update(api_keys).where(this).values(revoked_at=now(connection)))
                record(connection, key.team, action, key_id, name=key.name)

    def all(self) -> list[Row[Any]]:
        """With the columns that the database has, so that it need not be migrated first."""
        with self.database.reading() as connection:
            if not inspect(connection).has_table(api_keys.name):
                return []
            return list(connection.exec_driver_sql("SELECT * FROM api_keys ORDER BY seq"))

    def stamp(self) -> tuple[Any, ...]:
        """Changes whenever a key is made or revoked. It starts with how many there are."""
        made, revoked = api_keys.c.created_at, api_keys.c.revoked_at
        query = select(func.count(), func.count(revoked), func.max(made), func.max(revoked))
        with self.database.reading() as connection:
            return tuple(connection.execute(query).one())
