"""The schema. Times are seconds since the epoch by the database's clock; JSON is kept as text."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    PrimaryKeyConstraint,
    String,
    Table,
    Text,
    UniqueConstraint,
    false,
    text,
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
_UNFINISHED = text("used IS NOT NULL")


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


def _of_revision() -> list[SchemaItem]:
    """The key of a table whose rows belong to a well's revision."""
    return [
        Column("well_id", String(32), _part_of("wells"), primary_key=True),
        Column("revision", Integer, primary_key=True, autoincrement=False),
    ]


def _stored_bytes() -> Column[int]:
    """What a row, with its documents, counts towards its team's quota."""
    return Column("stored_bytes", BigInteger, nullable=False, server_default="0")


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
    # Its count of workers' seconds, by which it gets turns. A finished job has none.
    Column("used", Double),
    Column("background", Boolean, nullable=False, server_default=false()),
    Column("round", Integer, nullable=False),
    Column("round_left", Integer, nullable=False),
    Column("round_progress", Double, nullable=False),
    Column("chunks", Integer, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", String(64)),
    Column("run_id", String(32), index=True),
    Column("well_name", Text),
    # Those that it was submitted for, or first attached to.
    Column("well_id", String(32), index=True),
    Column("revision", Integer),
    _stored_bytes(),
    UniqueConstraint("team", "idempotency_key"),
    Index(
        None,
        "team",
        "background",
        "used",
        "seq",
        postgresql_where=_UNFINISHED,
        sqlite_where=_UNFINISHED,
    ),
)

# Apart from the job's row, which is rewritten at every chunk.
job_documents = Table(
    "job_documents",
    metadata,
    Column("job_id", String(32), _part_of("jobs"), primary_key=True),
    Column("request", Text, nullable=False),
    Column("result", Text),
)

# What follows `job_documents.result` of a large result, which no process then holds as one text.
result_parts = Table(
    "result_parts",
    metadata,
    Column("job_id", String(32), _part_of("jobs"), primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("content", Text, nullable=False),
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
    Column("claimed_at", Double),
    Column("last_error", Text),
    Index(None, "job_id", "available_at"),
)

# A team's use of the workers, for interactive or for background work. See `store.shares`.
shares = Table(
    "shares",
    metadata,
    Column("team", Text, primary_key=True),
    Column("background", Boolean, primary_key=True),
    Column("used", Double, nullable=False),
    # The counts at which the team, and one of its jobs, were last given a turn.
    Column("team_clock", Double, nullable=False),
    Column("job_clock", Double, nullable=False),
    Column("charged_at", Double, nullable=False),
)

# One row: the workers' seconds that background work is owed.
background_credit = Table(
    "background_credit",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("seconds", Double, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("seen_at", Double, nullable=False),
    # The faults that it has lately met in the database, separated by spaces.
    Column("faults", Text),
)

api_keys = _owned(
    "api_keys",
    Column("name", Text, nullable=False),
    Column("digest", String(64), nullable=False, unique=True),
    Column("revoked_at", Double),
    Column("role", String(16), nullable=False, server_default="admin"),
    Column("expires_at", Double),
    # For the key that a sign-in makes: who the provider says that this is.
    Column("person", Text),
)

wells = _owned(
    "wells",
    Column("name", Text, nullable=False),
    Column("revision", Integer, nullable=False),
    _stored_bytes(),
)

well_revisions = Table(
    "well_revisions",
    metadata,
    *_of_revision(),
    Column("created_at", Double, nullable=False),
    Column("document", Text, nullable=False),
    Column("author_id", Text),
    Column("author", Text),
    Column("reason", Text),
)

revision_jobs = Table(
    "revision_jobs",
    metadata,
    *_of_revision(),
    Column("job_id", String(32), _part_of("jobs"), primary_key=True, index=True),
    # The revision's approval rests on this job, which can then be neither detached nor deleted.
    Column("frozen", Boolean, nullable=False),
)

# A draft has no row here.
approvals = Table(
    "approvals",
    metadata,
    *_of_revision(),
    Column("checked_by", Text, nullable=False),
    Column("checked_at", Double, nullable=False),
    Column("approved_by", Text),
    Column("approved_at", Double),
    Column("reason", Text),
    # What the approver was shown, and then the check and the report as they were.
    Column("findings", Text),
    Column("result", Text),
    Column("report", Text),
)

portfolios = _owned(
    "portfolios",
    Column("name", Text, nullable=False),
    Column("document", Text, nullable=False),
    Column("next_run_at", Double, index=True),
    Column("revision", Integer, nullable=False, server_default="1"),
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
    Column("portfolio_revision", Integer),
    Column("trigger", String(16), nullable=False),
    Column("finished_at", Double, index=True),
    Column("jobs", Integer, nullable=False),
    # Until all its jobs are made: the portfolio as it was, with each well's revision.
    Column("plan", Text, nullable=False),
    Column("error", Text),
    Column("cancelled", Boolean, nullable=False, server_default=false()),
    # How many wells it has, how many have their jobs, and how many rows have their rank.
    Column("wells", Integer, nullable=False, server_default="0"),
    Column("planned", Integer, nullable=False, server_default="0"),
    Column("ranked", Integer, nullable=False, server_default="0"),
    # Until then a process is at work on it, and others would only repeat that work.
    Column("busy_until", Double, nullable=False, server_default="0"),
    Column("request_bytes", BigInteger, nullable=False, server_default="0"),
    _stored_bytes(),
)


def _of_run(name: str, order: str, *columns: SchemaItem) -> Table:
    """A table with a row for each well and analysis of a run."""
    return Table(
        name,
        metadata,
        Column("run_id", String(32), _part_of("runs"), primary_key=True),
        Column(order, Integer, primary_key=True, autoincrement=False),
        Column("well_id", String(32), nullable=False),
        Column("job_id", String(32), index=True),
        Column("document", Text, nullable=False),
        *columns,
    )


# What a run is evaluating. Each row moves to `rankings` as it is given its rank.
evaluations = _of_run("evaluations", "position")
rankings = _of_run("rankings", "rank", Index(None, "run_id", "well_id"))


def _standings(name: str, *columns: SchemaItem) -> Table:
    """A table of what runs found, for one well and analysis in each row."""
    return Table(
        name,
        metadata,
        Column("portfolio_id", String(32), _part_of("portfolios"), nullable=False),
        Column("run_id", String(32), nullable=False),
        Column("created_at", Double, nullable=False),
        Column("standing", Text, nullable=False),
        *columns,
    )


# So that one well's history can be read without every run's whole ranking.
history = _standings(
    "history",
    Column("seq", _Serial, primary_key=True),
    Column("well_id", String(32), nullable=False),
    Index(None, "portfolio_id", "well_id", "seq"),
    Index(None, "run_id"),
)

events = _standings(
    "events",
    Column("seq", BigInteger, autoincrement=False),
    PrimaryKeyConstraint("portfolio_id", "seq"),
)

webhooks = _owned(
    "webhooks",
    Column("url", Text, nullable=False),
    # Signing needs the secret itself, so it cannot be kept as a hash.
    Column("secret", Text, nullable=False),
    Column("events", Text, nullable=False),
    Column("disabled_at", Double),
    # Its receiver has asked, by `Retry-After`, for nothing before then.
    Column("paused_until", Double),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("id", String(32), nullable=False, unique=True),
    Column("webhook_id", String(32), _part_of("webhooks"), nullable=False),
    Column("type", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("created_at", Double, nullable=False, index=True),
    Column("attempts", Integer, nullable=False),
    # Of the next attempt, or the end of a sender's lease. Null once delivered or given up.
    Column("due_at", Double, index=True),
    Column("delivered_at", Double),
    Column("last_error", Text),
    Index(None, "webhook_id", "due_at"),
)

# A team's load templates and design factors.
standards = Table(
    "standards",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("team", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("document", Text, nullable=False),
    Column("updated_at", Double, nullable=False),
    UniqueConstraint("team", "kind", "name"),
)

# Triggers refuse to change or delete its rows.
audit_trail = Table(
    "audit_trail",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("team", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("actor_id", Text),
    Column("actor", Text),
    Column("action", String(40), nullable=False),
    # The id of what was changed, or the name of a template or of design factors.
    Column("subject", Text, nullable=False),
    Column("reason", Text),
    Column("details", Text, nullable=False),
    Index(None, "team", "seq"),
    Index(None, "team", "subject", "seq"),
)

# What a request with an `Idempotency-Key` stored.
receipts = Table(
    "receipts",
    metadata,
    Column("team", Text, primary_key=True),
    # A digest of the key and the request's path.
    Column("key", String(64), primary_key=True),
    Column("request_digest", String(64), nullable=False),
    Column("created_at", Double, nullable=False, index=True),
    Column("subject", Text, nullable=False),
    Column("details", Text, nullable=False),
)
