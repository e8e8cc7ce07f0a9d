"""Who prepared, checked and approved the revision that a report is of."""

from dataclasses import dataclass
from datetime import UTC, datetime


@dataclass(frozen=True)
class Signature:
    name: str
    # In ISO 8601, with its time zone.
    at: str

    @property
    def printed_time(self) -> str:
        return datetime.fromisoformat(self.at).astimezone(UTC).strftime("%Y-%m-%d %H:%M UTC")


@dataclass(frozen=True)
class Approval:
    prepared: Signature | None = None
    checked: Signature | None = None
    approved: Signature | None = None
    # The approver's, which a design that misses a factor must have.
    reason: str | None = None
    # For a revision that is not approved: the well's latest that is.
    approved_revision: int | None = None

    @property
    def signatures(self) -> dict[str, Signature | None]:
        return {"Prepared": self.prepared, "Checked": self.checked, "Approved": self.approved}
