"""What a route hands to a calculator, and the limits on it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from service.replies import Reply
from store.database import Database, NotFoundError
from store.standards import Standards
from wellmargin.quantities.parsing import load_json
from wellmargin.standards import StandardKind, with_standards

MOST_BYTES = 400_000_000
MOST_SECONDS = 300.0


@dataclass(frozen=True)
class Call:
    """A request as its task sees it."""

    team: str
    body: bytes
    # For reading. Until it asks for `database_to_change`, a task may be stopped and begun again.
    database: Database
    before_changes: Callable[[], None] = lambda: None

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

    def database_to_change(self) -> Database:
        self.before_changes()
        return self.database


@dataclass(frozen=True)
class Task:
    """A function at the top of its module, which takes a `Call` and then these arguments."""

    team: str
    function: Callable[..., Reply]
    arguments: tuple[Any, ...]
    named: dict[str, Any]
    request_id: str | None

    def run(self, call: Call) -> Reply:
        return self.function(call, *self.arguments, **self.named)
