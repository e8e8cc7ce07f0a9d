"""Keep each well's history and each portfolio's events, and send webhooks."""

import json
from collections import Counter
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
# What a history keeps of a ranking's row, and of that what earlier rankings lack.
_KEPT = (
    *("well_id", "well_name", "revision", "analysis", "age", "job_id", "error", "engine_version"),
    *("pf", "target_pf", "utilisation", "passes", "previous_passes", "changed"),
)
_ADDED = {"interval": None, "target_crossed_on": None, "worse": False}


def _part_of(table: str, parent: str) -> sa.ForeignKeyConstraint:
    column = f"{parent.removesuffix('s')}_id"
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=name, ondelete="CASCADE")


def _standings(name: str, *own: sa.schema.SchemaItem) -> sa.Table:
    return op.create_table(
        name,
        sa.Column("portfolio_id", sa.String(32), nullable=False),
        sa.Column("run_id", sa.String(32), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("standing", sa.Text(), nullable=False),
        *own,
        _part_of(name, "portfolios"),
    )


def upgrade() -> None:
    history = _standings(
        "history",
        sa.Column("seq", _SERIAL, nullable=False),
        sa.Column("well_id", sa.String(32), nullable=False),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_history")),
    )
    op.create_index(
        "ix_history_portfolio_id_well_id_seq", "history", ["portfolio_id", "well_id", "seq"]
    )
    events = _standings(
        "events",
        sa.Column("seq", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("portfolio_id", "seq", name=op.f("pk_events")),
    )
    _fill(history, events)
    op.create_table(
        "webhooks",
        sa.Column("seq", _SERIAL, nullable=False),
        sa.Column("id", sa.String(32), nullable=False),
        *(
            sa.Column(name, sa.Text(), nullable=False)
            for name in ("team", "url", "secret", "events")
        ),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("disabled_at", sa.Double()),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_webhooks")),
        sa.UniqueConstraint("id", name=op.f("uq_webhooks_id")),
    )
    op.create_index("ix_webhooks_team_seq", "webhooks", ["team", "seq"])
    op.create_table(
        "deliveries",
        sa.Column("seq", _SERIAL, nullable=False),
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("webhook_id", sa.String(32), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.Double()),
        sa.Column("delivered_at", sa.Double()),
        sa.Column("last_error", sa.Text()),
        _part_of("deliveries", "webhooks"),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_deliveries")),
        sa.UniqueConstraint("id", name=op.f("uq_deliveries_id")),
    )
    for columns in (["created_at"], ["due_at"], ["webhook_id", "due_at"]):
        op.create_index(f"ix_deliveries_{'_'.join(columns)}", "deliveries", columns)


def _fill(history: sa.Table, events: sa.Table) -> None:
    """From the rankings so far, one at a time, since each may be large."""
    connection, counts = op.get_bind(), Counter[str]()
    finished = (
        "SELECT id, portfolio_id, finished_at FROM runs WHERE finished_at IS NOT NULL ORDER BY seq"
    )
    ranking = sa.text("SELECT evaluations FROM runs WHERE id = :id")
    for run in connection.execute(sa.text(finished)).all():
        own = {"portfolio_id": run.portfolio_id, "run_id": run.id, "created_at": run.finished_at}
        rows: list[dict[str, Any]] = []
        changes = []
        for each in json.loads(connection.execute(ranking, {"id": run.id}).scalar_one()):
            row = own | {"standing": json.dumps({key: each.get(key) for key in _KEPT} | _ADDED)}
            rows.append(row | {"well_id": each["well_id"]})
            if each["passes"] != each["previous_passes"]:
                counts[run.portfolio_id] += 1
                changes.append(row | {"seq": counts[run.portfolio_id]})
        op.bulk_insert(history, rows)
        op.bulk_insert(events, changes)
