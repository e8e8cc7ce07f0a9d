"""Ranks a run whose jobs have ended, in two passes that each hold one batch of rows at a time.

The first pass finds the order. The second moves rows from `evaluations` to `rankings` in that
order, with their history and events, so a process that takes over ranks only what is left.
"""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select

from store.database import Database, now
from store.history import record_run
from store.run_jobs import Planned
from store.run_state import advance, announce_end, outcomes_of, previous_rows
from store.tables import evaluations, rankings, runs
from wellmargin.arrays import Json
from wellmargin.estimation.rounds import groups
from wellmargin.portfolio.ranking import rank, urgency_of

_BATCH_ROWS = 250


def _with_outcomes(
    connection: Connection, run: Row[Any], positions: Sequence[int]
) -> tuple[dict[int, Planned], dict[str, Json]]:
    """Some evaluations by position, in the order given, and their jobs' outcomes by id."""
    column = evaluations.c
    query = select(column.position, column.document)
    found = dict(
        connection.execute(
            query.where(column.run_id == run.id, column.position.in_(positions))
        ).all()
    )
    planned = {place: json.loads(found[place]) for place in positions if place in found}
    reused = {row["job_id"]: row.pop("outcome") for row in planned.values() if "outcome" in row}
    own = [row["job_id"] for row in planned.values() if row["job_id"] not in reused]
    return planned, outcomes_of(connection, own) | reused


def _most_urgent_first(database: Database, run: Row[Any]) -> list[int]:
    """The positions of the rows that have no rank yet."""
    query = select(evaluations.c.position).where(evaluations.c.run_id == run.id)
    with database.reading() as connection:
        positions = connection.scalars(query.order_by(evaluations.c.position)).all()
    urgencies: dict[int, tuple[int, float, float]] = {}
    for some in groups(positions, _BATCH_ROWS):
        with database.reading() as connection:
            planned, outcomes = _with_outcomes(connection, run, some)
        urgencies |= {place: urgency_of(row, outcomes) for place, row in planned.items()}
    return sorted(urgencies, key=urgencies.__getitem__, reverse=True)


def rank_run(database: Database, run: Row[Any]) -> None:
    """Stops early if the run is deleted, or another process takes over."""
    ranked, batches = run.ranked, groups(_most_urgent_first(database, run), _BATCH_ROWS) or [[]]
    for positions in batches:
        with database.reading() as connection:
            planned, outcomes = _with_outcomes(connection, run, positions)
            previous = previous_rows(connection, run, {row["well_id"] for row in planned.values()})
        ranking = rank([*planned.values()], outcomes, previous, first_rank=ranked + 1)
        rows: list[Json] = [
            {"run_id": run.id, "rank": row["rank"], "document": json.dumps(row)}
            | {"well_id": row["well_id"], "job_id": row["job_id"]}
            for row in ranking
        ]
        size = sum(len(row["document"]) for row in rows)
        counts: Json = {"ranked": ranked + len(rows), "stored_bytes": runs.c.stored_bytes + size}
        with database.transaction() as connection:
            moment, is_last = now(connection), positions is batches[-1]
            counts["finished_at"] = moment if is_last else None
            if not advance(connection, run, runs.c.ranked == ranked, counts):
                return
            if rows:
                moved = evaluations.c.run_id == run.id, evaluations.c.position.in_(positions)
                connection.execute(delete(evaluations).where(*moved))
                connection.execute(insert(rankings), rows)
                record_run(connection, run, ranking, moment)
            if is_last:
                announce_end(connection, run.id)
        ranked += len(rows)
