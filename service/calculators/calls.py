"""What a route hands to a calculator, and the limits on it."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from service.replies import Reply
from service.roles import Caller
from store.audit import Receipt, earlier_receipt
from store.database import Actor, ConflictError, Database, Idempotency, NotFoundError
from store.quota import Quota
from store.standards import Standards
from wellmargin.errors import InputError
from wellmargin.portfolio.templates import digest
from wellmargin.quantities.parsing import load_json
from wellmargin.standards import StandardKind, with_standards
from worker.settings import Settings

MOST_BYTES = 400_000_000
MOST_SECONDS = 300.0


@dataclass(frozen=True)
class Call:
    """A request as its task sees it."""

    caller: Caller
    body: bytes
    # For reading. Until it asks for `database_to_change`, a task may be stopped and begun again.
    database: Database
    quota_bytes: int | None
    before_changes: Callable[[], None]

    @property
    def team(self) -> str:
        return self.caller.team

    def json(self) -> Any:
        return load_json(self.body)

    def request(self) -> Any:
        """The body, with the team's templates and design factors that it names written out."""
        return self.written_out(self.json())

    def written_out(self, raw: Any) -> Any:
        """The same, for a task that has already read the body's JSON."""
        return with_standards(raw, self._standard) if b'"team"' in self.body else raw

    def _standard(self, kind: StandardKind, name: str) -> Any:
        try:
            return json.loads(Standards(self.database, self.team, kind).get(name).document)
        except NotFoundError:
            return None

    def database_to_change(self, growth: int | None = None) -> Database:
        """`growth` is how many bytes the change adds, if it should be refused past the quota."""
        # Whatever role its route asks for, a viewer stores nothing.
        self.caller.require("engineer")
        if growth is not None:
            Quota(self.database, self.quota_bytes).take(self.team, growth)
        self.before_changes()
        return self.database

    def once(self, store: Callable[[], Receipt]) -> Receipt:
        """What `store` stores, or what an earlier request with this `Idempotency-Key` did."""
        if earlier := earlier_receipt(self.database, self.team):
            return earlier
        try:
            return store()
        except ConflictError:
            # The conflict may be with a twin of this request that was sent at the same moment.
            if earlier := earlier_receipt(self.database, self.team):
                return earlier
            raise


@dataclass(frozen=True)
class Retry:
    """A request's `Idempotency-Key`, with the path and query that it was sent to."""

    key: str
    path: str
    query: list[tuple[str, str]]

    def with_body(self, body: bytes) -> Idempotency:
        # JSON that is written again, with its fields in another order, is still the same request.
        try:
            content = load_json(body)
        except InputError:
            content = hashlib.sha256(body).hexdigest()
        return Idempotency(digest([self.path, self.key]), digest([self.query, content]))


@dataclass(frozen=True)
class Task:
    """A function at the top of its module, which takes a `Call` and then these arguments."""

    caller: Caller
    function: Callable[..., Reply]
    arguments: tuple[Any, ...]
    named: dict[str, Any] = field(default_factory=dict)
    request_id: str | None = None
    reason: str | None = None
    retry: Retry | None = None

    def run(
        self,
        body: bytes,
        database: Database,
        settings: Settings,
        before_changes: Callable[[], None] = lambda: None,
    ) -> Reply:
        idempotency = self.retry.with_body(body) if self.retry else None
        own = database.acting(Actor(self.caller.id, self.caller.name, self.reason, idempotency))
        call = Call(self.caller, body, own, settings.max_team_bytes, before_changes)
        return self.function(call, *self.arguments, **self.named)
