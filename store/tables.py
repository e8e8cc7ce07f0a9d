"""The schema. Times are seconds since the epoch by the database's clock; JSON is kept as text."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import SchemaItem

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)
# SQLite numbers rows by itself only for a plain INTEGER key.
_Serial = BigInteger().with_variant(Integer, "sqlite")


def _owned(name: str, *columns: SchemaItem) -> Table:
    """A table of things that belong to a team. `seq` orders them; `id` is what callers see."""
    return Table(
        name,
        metadata,
        Column("seq", _Serial, primary_key=True),
        Column("id", String(32), nullable=False, unique=True),
        Column("team", Text, nullable=False),
        Column("created_at", Double, nullable=False),
        *columns,
        Index(None, "team", "seq"),
    )


def _part_of(table: str) -> ForeignKey:
    return ForeignKey(f"{table}.id", ondelete="CASCADE")


jobs = _owned(
    "jobs",
    Column("kind", String(32), nullable=False),
    Column("state", String(16), nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("engine_version", String(32), nullable=False),
    Column("labels", Text, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    Column("error", Text),
    Column("summary", Text),
    Column("estimate", Text),
    Column("progress", Double, nullable=False),
    # Workers serve the job with the earliest turn. A finished job has none.
    Column("turn", Double, index=True),
    Column("round", Integer, nullable=False),
    Column("round_left", Integer, nullable=False),
    Column("round_progress", Double, nullable=False),
    Column("chunks", Integer, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", String(64)),
    Column("run_id", String(32), index=True),
    UniqueConstraint("team", "idempotency_key"),
)

# Apart from the job's row, which is rewritten at every chunk.
job_documents = Table(
    "job_documents",
    metadata,
    Column("job_id", String(32), _part_of("jobs"), primary_key=True),
    Column("request", Text, nullable=False),
    Column("result", Text),
)

job_labels = Table(
    "job_labels",
    metadata,
    Column("job_id", String(32), _part_of("jobs"), primary_key=True),
    Column("key", Text, primary_key=True),
    Column("value", Text, nullable=False),
    Index(None, "key", "value"),
)

chunks = Table(
    "chunks",
    metadata,
    Column("job_id", String(32), _part_of("jobs"), primary_key=True),
    # From zero for tasks. The step that plans round n has position -n.
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("task", Text),
    Column("result", Text),
    Column("attempts", Integer, nullable=False),
    # Zero while waiting, the lease's end while running, and null once done.
    Column("available_at", Double, index=True),
    Column("worker", Text),
    Column("last_error", Text),
    Index(None, "job_id", "available_at"),
)

api_keys = _owned(
    "api_keys",
    Column("name", Text, nullable=False),
    Column("digest", String(64), nullable=False, unique=True),
    Column("revoked_at", Double),
)

wells = _owned(
    "wells",
    Column("name", Text, nullable=False),
    Column("revision", Integer, nullable=False),
)

well_revisions = Table(
    "well_revisions",
    metadata,
    Column("well_id", String(32), _part_of("wells"), primary_key=True),
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("created_at", Double, nullable=False),
    Column("document", Text, nullable=False),
)

portfolios = _owned(
    "portfolios",
    Column("name", Text, nullable=False),
    Column("document", Text, nullable=False),
    Column("next_run_at", Double, index=True),
)

portfolio_wells = Table(
    "portfolio_wells",
    metadata,
    Column("portfolio_id", String(32), _part_of("portfolios"), primary_key=True),
    Column("well_id", String(32), ForeignKey("wells.id"), primary_key=True, index=True),
)

runs = _owned(
    "runs",
    Column("portfolio_id", String(32), _part_of("portfolios"), nullable=False, index=True),
    Column("trigger", String(16), nullable=False),
    Column("finished_at", Double, index=True),
    Column("jobs", Integer, nullable=False),
    # What is being evaluated, and once the run has finished its ranking.
    Column("evaluations", Text, nullable=False),
)
