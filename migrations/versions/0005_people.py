"""Record who does what, tie jobs to revisions, and keep approvals."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_REFUSAL = "the audit trail can only grow"


def _part_of(table: str, parent: str) -> sa.ForeignKeyConstraint:
    column = f"{parent.removesuffix('s')}_id"
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=name, ondelete="CASCADE")


def _of_revision(name: str, *own: sa.schema.SchemaItem, key: tuple[str, ...] = ()) -> None:
    op.create_table(
        name,
        sa.Column("well_id", sa.String(32), nullable=False),
        sa.Column("revision", sa.Integer(), autoincrement=False, nullable=False),
        *own,
        _part_of(name, "wells"),
        sa.PrimaryKeyConstraint("well_id", "revision", *key, name=op.f(f"pk_{name}")),
    )


def upgrade() -> None:
    # The keys that exist keep all their rights.
    op.add_column(
        "api_keys", sa.Column("role", sa.String(16), nullable=False, server_default="admin")
    )
    op.add_column("api_keys", sa.Column("expires_at", sa.Double()))
    op.add_column("api_keys", sa.Column("person", sa.Text()))
    op.add_column("jobs", sa.Column("well_name", sa.Text()))
    op.add_column("jobs", sa.Column("well_id", sa.String(32)))
    op.add_column("jobs", sa.Column("revision", sa.Integer()))
    op.create_index("ix_jobs_well_id", "jobs", ["well_id"])
    for name in ("author_id", "author", "reason"):
        op.add_column("well_revisions", sa.Column(name, sa.Text()))
    op.add_column(
        "portfolios", sa.Column("revision", sa.Integer(), nullable=False, server_default="1")
    )
    _of_revision(
        "revision_jobs",
        sa.Column("job_id", sa.String(32), nullable=False),
        sa.Column("frozen", sa.Boolean(), nullable=False),
        _part_of("revision_jobs", "jobs"),
        key=("job_id",),
    )
    op.create_index("ix_revision_jobs_job_id", "revision_jobs", ["job_id"])
    _of_revision(
        "approvals",
        sa.Column("checked_by", sa.Text(), nullable=False),
        sa.Column("checked_at", sa.Double(), nullable=False),
        sa.Column("approved_by", sa.Text()),
        sa.Column("approved_at", sa.Double()),
        *(sa.Column(name, sa.Text()) for name in ("reason", "findings", "result", "report")),
    )
    op.create_table(
        "receipts",
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("key", sa.String(64), nullable=False),
        sa.Column("request_digest", sa.String(64), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("details", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("team", "key", name=op.f("pk_receipts")),
    )
    op.create_index("ix_receipts_created_at", "receipts", ["created_at"])
    _begin_audit_trail()


def _begin_audit_trail() -> None:
    trail = op.create_table(
        "audit_trail",
        sa.Column("seq", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("actor_id", sa.Text()),
        sa.Column("actor", sa.Text()),
        sa.Column("action", sa.String(40), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("details", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name=op.f("pk_audit_trail")),
    )
    for columns in (["team", "seq"], ["team", "subject", "seq"]):
        op.create_index(f"ix_audit_trail_{'_'.join(columns)}", "audit_trail", columns)
    connection = op.get_bind()
    # The history of a template or of design factors starts with what is stored now.
    for row in connection.execute(sa.text("SELECT * FROM standards ORDER BY updated_at")).all():
        entry = {"team": row.team, "created_at": row.updated_at, "subject": row.name}
        details = json.dumps({"document": json.loads(row.document)})
        op.bulk_insert(trail, [entry | {"action": f"{row.kind}.stored", "details": details}])
    if connection.dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER audit_trail_no_{change} BEFORE {change} ON audit_trail "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
        return
    op.execute(
        "CREATE FUNCTION audit_trail_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    op.execute(
        "CREATE TRIGGER audit_trail_only_grows BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_trail "
        "FOR EACH STATEMENT EXECUTE FUNCTION audit_trail_refuse()"
    )
