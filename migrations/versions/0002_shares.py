"""Share workers between teams, record live workers, and let a run fail."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # No table is copied: on SQLite, dropping the old `jobs` would delete all that refers to it.
    # The rename also stops workers of 1.0.0, which do not look at the schema, from taking jobs.
    op.drop_index("ix_jobs_turn", "jobs")
    op.execute("ALTER TABLE jobs RENAME COLUMN turn TO used")
    op.add_column(
        "jobs", sa.Column("background", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.execute("UPDATE jobs SET background = true WHERE run_id IS NOT NULL")
    op.execute("UPDATE jobs SET used = 0 WHERE used IS NOT NULL")
    # A run's jobs are staggered, as new ones are.
    op.execute(
        "UPDATE jobs SET used = 2 * (seq - (SELECT min(seq) FROM jobs WHERE used IS NOT NULL)) "
        "WHERE background AND used IS NOT NULL"
    )
    unfinished = sa.text("used IS NOT NULL")
    op.create_index(
        "ix_jobs_team_background_used_seq",
        "jobs",
        ["team", "background", "used", "seq"],
        postgresql_where=unfinished,
        sqlite_where=unfinished,
    )
    op.add_column("chunks", sa.Column("claimed_at", sa.Double()))
    op.add_column("runs", sa.Column("error", sa.Text()))
    op.create_table(
        "shares",
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("background", sa.Boolean(), nullable=False),
        sa.Column("used", sa.Double(), nullable=False),
        sa.Column("team_clock", sa.Double(), nullable=False),
        sa.Column("job_clock", sa.Double(), nullable=False),
        sa.Column("charged_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("team", "background", name=op.f("pk_shares")),
    )
    op.execute(
        "INSERT INTO shares SELECT DISTINCT team, background, 0, 0, 0, 0 "
        "FROM jobs WHERE used IS NOT NULL"
    )
    op.create_table(
        "background_credit",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_background_credit")),
    )
    op.execute("INSERT INTO background_credit VALUES (1, 0)")
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_workers")),
    )
