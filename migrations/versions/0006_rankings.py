"""Keep rankings and large results as rows, count what each team stores, and let a webhook pause."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _of_run(name: str, order: str) -> sa.Table:
    table = op.create_table(
        name,
        sa.Column("run_id", sa.String(32), nullable=False),
        sa.Column(order, sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("well_id", sa.String(32), nullable=False),
        sa.Column("job_id", sa.String(32)),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f(f"fk_{name}_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", order, name=op.f(f"pk_{name}")),
    )
    op.create_index(f"ix_{name}_job_id", name, ["job_id"])
    return table


def _add_count(table: str, name: str, kind: type[sa.Integer] | type[sa.Double[float]]) -> None:
    op.add_column(table, sa.Column(name, kind(), nullable=False, server_default="0"))


def upgrade() -> None:
    op.add_column("workers", sa.Column("faults", sa.Text()))
    op.add_column("webhooks", sa.Column("paused_until", sa.Double()))
    op.create_index("ix_history_run_id", "history", ["run_id"])
    # The rename also stops an API of an earlier release from starting or ranking a run.
    op.execute('ALTER TABLE runs RENAME COLUMN evaluations TO "plan"')
    op.add_column(
        "runs", sa.Column("cancelled", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.add_column("runs", sa.Column("portfolio_revision", sa.Integer()))
    for name in ("wells", "planned", "ranked"):
        _add_count("runs", name, sa.Integer)
    _add_count("runs", "busy_until", sa.Double)
    _add_count("runs", "request_bytes", sa.BigInteger)
    for table in ("jobs", "wells", "runs"):
        _add_count(table, "stored_bytes", sa.BigInteger)
    evaluations, rankings = _of_run("evaluations", "position"), _of_run("rankings", "rank")
    op.create_index("ix_rankings_run_id_well_id", "rankings", ["run_id", "well_id"])
    op.create_table(
        "result_parts",
        sa.Column("job_id", sa.String(32), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("content", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_result_parts_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", "position", name=op.f("pk_result_parts")),
    )
    _count_bytes()
    _split_runs(evaluations, rankings)


def _count_bytes() -> None:
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    size = ("length(CAST({} AS BLOB))" if is_sqlite else "octet_length({})").format
    for table, total, documents in (
        (
            "jobs",
            f"{size('request')} + coalesce({size('result')}, 0)",
            "job_documents WHERE job_id",
        ),
        ("wells", size("document"), "well_revisions WHERE well_id"),
    ):
        op.execute(
            f"UPDATE {table} SET stored_bytes = "
            f"(SELECT coalesce(sum({total}), 0) FROM {documents} = {table}.id)"
        )


def _split_runs(evaluations: sa.Table, rankings: sa.Table) -> None:
    """One run at a time, since each may be large."""
    connection = op.get_bind()
    whole = sa.text('SELECT "plan" FROM runs WHERE id = :id')
    emptied = sa.text(
        "UPDATE runs SET \"plan\" = '', ranked = :ranked, stored_bytes = :size WHERE id = :id"
    )
    for run in connection.execute(sa.text("SELECT id, finished_at FROM runs")).all():
        text = connection.execute(whole, {"id": run.id}).scalar_one()
        is_ranked = run.finished_at is not None
        rows = [
            {
                "run_id": run.id,
                "rank" if is_ranked else "position": place,
                "well_id": row["well_id"],
                "job_id": row.get("job_id"),
                "document": json.dumps(row),
            }
            for place, row in enumerate(json.loads(text), 1)
        ]
        op.bulk_insert(rankings if is_ranked else evaluations, rows)
        counts = {"ranked": len(rows) * is_ranked, "size": len(text) * is_ranked}
        connection.execute(emptied, {"id": run.id, **counts})
