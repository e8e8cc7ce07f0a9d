"""What a route hands to a calculator, and the limits on it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from service.replies import Reply
from store.database import Database
from wellmargin.quantities.parsing import load_json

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
