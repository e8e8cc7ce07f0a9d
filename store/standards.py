"""A team's load templates or design factors, by name."""

import json
import re
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from store.audit import Action, AuditFilter, record, search_trail
from store.database import ConflictError, Database, NotFoundError, lock_team, now, page
from store.tables import standards
from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.standards import StandardKind

_NAME = re.compile(r"\w[\w .-]{0,99}")
_STORED: dict[StandardKind, Action] = {
    "template": "template.stored",
    "design_factors": "design_factors.stored",
}
_DELETED: dict[StandardKind, Action] = {
    "template": "template.deleted",
    "design_factors": "design_factors.deleted",
}


class Standards:
    def __init__(self, database: Database, team: str, kind: StandardKind) -> None:
        self.database, self.team, self.kind = database, team, kind
        self._own = standards.c.team == team, standards.c.kind == kind

    def _named(self, connection: Connection, name: str) -> Row[Any] | None:
        query = select(standards).where(*self._own, standards.c.name == name)
        return connection.execute(query).first() if _NAME.fullmatch(name) else None

    def _required(self, connection: Connection, name: str) -> Row[Any]:
        if (row := self._named(connection, name)) is None:
            raise NotFoundError(f"the team has no {self.kind.replace('_', ' ')} of this name")
        return row

    def put(self, name: str, document: str) -> Row[Any]:
        """In place of any of that name."""
        if not _NAME.fullmatch(name):
            raise InputError(
                "/path/name", "may have 100 letters, digits, spaces, dots, dashes and underscores"
            )
        with self.database.transaction() as connection:
            lock_team(connection, self.team)
            record(connection, self.team, _STORED[self.kind], name, document=json.loads(document))
            new = {"document": document, "updated_at": now(connection)}
            if row := self._named(connection, name):
                connection.execute(update(standards).where(standards.c.seq == row.seq).values(new))
                return self._required(connection, name)
            count = connection.execute(select(func.count()).where(*self._own)).scalar_one()
            if count >= limits.TEAM_STANDARDS:
                raise ConflictError(f"a team may store {limits.TEAM_STANDARDS}; delete one first")
            keys = {"team": self.team, "kind": self.kind, "name": name}
            connection.execute(insert(standards).values(keys | new))
            return self._required(connection, name)

    def get(self, name: str) -> Row[Any]:
        with self.database.reading() as connection:
            return self._required(connection, name)

    def search(self, before: int | None, limit: int) -> tuple[list[Row[Any]], int | None]:
        query = select(standards.c.seq, standards.c.name, standards.c.updated_at).where(*self._own)
        with self.database.reading() as connection:
            return page(connection, query, standards.c.seq, before, limit)

    def delete(self, name: str) -> None:
        with self.database.transaction() as connection:
            seq = self._required(connection, name).seq
            connection.execute(delete(standards).where(standards.c.seq == seq))
            record(connection, self.team, _DELETED[self.kind], name)

    def history(
        self, name: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        """Its entries in the audit trail, which outlast it."""
        if _NAME.fullmatch(name):
            wanted = AuditFilter(name, (_STORED[self.kind], _DELETED[self.kind]))
            found = search_trail(self.database, self.team, wanted, before, limit)
            if found[0] or before is not None:
                return found
        raise NotFoundError(f"the team has had no {self.kind.replace('_', ' ')} of this name")
