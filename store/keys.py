"""API keys. Only their digests are stored."""

import hashlib
import secrets
from typing import Any

from sqlalchemy import Row, func, insert, select, update

from store.database import Database, NotFoundError, new_id, now
from store.tables import api_keys


def key_digest(key: str) -> str:
    """A key is 256 random bits, so a slow password hash would add nothing."""
    return hashlib.sha256(key.encode()).hexdigest()


class Keys:
    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, team: str, name: str) -> tuple[str, str]:
        """The key's id, and the key itself, which cannot be shown again."""
        key_id, key = new_id(), f"wm_{secrets.token_urlsafe(32)}"
        with self.database.transaction() as connection:
            row = {"id": key_id, "team": team, "name": name, "digest": key_digest(key)}
            connection.execute(insert(api_keys).values(created_at=now(connection), **row))
        return key_id, key

    def revoke(self, key_id: str) -> None:
        with self.database.transaction() as connection:
            revoked_at = func.coalesce(api_keys.c.revoked_at, now(connection))
            revoking = update(api_keys).where(api_keys.c.id == key_id).values(revoked_at=revoked_at)
            if not connection.execute(revoking).rowcount:
                raise NotFoundError("there is no key with this id")

    def all(self) -> list[Row[Any]]:
        with self.database.reading() as connection:
            return list(connection.execute(select(api_keys).order_by(api_keys.c.seq)))

    def stamp(self) -> tuple[int, int]:
        """Keys made and keys revoked. Both only grow, so any change shows here."""
        with self.database.reading() as connection:
            query = select(func.count(), func.count(api_keys.c.revoked_at)).select_from(api_keys)
            made, revoked = connection.execute(query).one()
        return made, revoked
