"""What a portfolio's runs have found: each well's history, and the feed of changed verdicts."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, func, insert, select

from store.database import Database, NotFoundError, find, page
from store.outbox import announce
from store.tables import events, history, portfolio_wells, portfolios
from wellmargin.portfolio.documents import RankedEvaluation, Standing


def record_run(
    connection: Connection, run: Row[Any], ranking: Sequence[RankedEvaluation], moment: float
) -> None:
    """A portfolio ranks one run at a time, so its events are numbered in the order of commits."""
    own = {"portfolio_id": run.portfolio_id, "run_id": run.id, "created_at": moment}
    standings = [{key: each.get(key) for key in Standing.__annotations__} for each in ranking]
    rows = [own | {"well_id": s["well_id"], "standing": json.dumps(s)} for s in standings]
    if rows:
        connection.execute(insert(history), rows)
    changes = [each for each in standings if each["passes"] != each["previous_passes"]]
    if not changes:
        return
    last = select(func.max(events.c.seq)).where(events.c.portfolio_id == run.portfolio_id)
    numbered = list(enumerate(changes, (connection.scalar(last) or 0) + 1))
    connection.execute(
        insert(events), [own | {"seq": seq, "standing": json.dumps(each)} for seq, each in numbered]
    )
    about = {"portfolio_id": run.portfolio_id, "run_id": run.id}
    told = [about | {"seq": seq} | each for seq, each in numbered]
    announce(connection, run.team, "portfolio.verdict_changed", told)


class History:
    def __init__(self, database: Database) -> None:
        self.database = database

    def of_well(
        self, team: str, portfolio_id: str, well_id: str, before: int | None, limit: int
    ) -> tuple[list[Row[Any]], int | None]:
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id)
            for table in (portfolio_wells, history) if well_id.isalnum() else ():
                this = table.c.portfolio_id == portfolio_id, table.c.well_id == well_id
                if connection.scalar(select(table.c.well_id).where(*this).limit(1)):
                    break
            else:
                raise NotFoundError("this portfolio has no such well")
            rows = select(history).where(
                history.c.portfolio_id == portfolio_id, history.c.well_id == well_id
            )
            return page(connection, rows, history.c.seq, before, limit)

    def events(self, team: str, portfolio_id: str, after: int, limit: int) -> list[Row[Any]]:
        """Oldest first."""
        query = select(events).where(events.c.portfolio_id == portfolio_id, events.c.seq > after)
        with self.database.reading() as connection:
            find(connection, portfolios, team, portfolio_id)
            return list(connection.execute(query.order_by(events.c.seq).limit(limit)))
