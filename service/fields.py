"""Stores every well of a table of many."""

import io
import json
from collections.abc import Iterator

from typing_extensions import TypedDict

from service.calculators.calls import Call
from service.context import Reason
from store.wells import Wells
from wellmargin import importers
from wellmargin.documents.results import Answer
from wellmargin.errors import Fault
from wellmargin.importers.kinds.field import FieldImport, FieldTable, UnreadWell
from wellmargin.importers.options import FieldOptions

_PAGE = 2_000


class StoringOptions(FieldOptions):
    preview: bool = False
    """Says what would be stored, and stores nothing."""
    reason: Reason = None


class ExistingWell(TypedDict):
    id: str
    name: str


class ImportedWell(TypedDict):
    id: str | None
    """Null in a preview."""
    name: str
    missing: list[Fault]
    """What must be entered before it can be checked or ranked. Nothing is made up for these."""
    warnings: list[str]


class StoredField(Answer):
    is_preview: bool
    stored: list[ImportedWell]
    existing: list[ExistingWell]
    """The wells whose names the team had already. They were not changed."""
    unread: list[UnreadWell]
    tables: list[FieldTable]


def _stored_wells(call: Call) -> Iterator[tuple[str, str]]:
    """Yield the name and id of each of the team's wells."""
    before = None
    while True:
        rows, before = Wells(call.database).search(call.team, before, _PAGE)
        yield from ((row.name, row.well_id) for row in rows)
        if before is None:
            return


def store_field(call: Call, options: StoringOptions) -> StoredField:
    """Store the new wells in one transaction.

    A regulator gives few of the inputs that a well needs, so each is stored as it was read, and is
    checked when its next revision is saved.
    """
    read: FieldImport = importers.read("field", [("the file", io.BytesIO(call.body))], options)
    known = dict(_stored_wells(call))
    new = [well for well in read["wells"] if well["name"] not in known]
    ids: list[str | None] = [None] * len(new)
    if new and not options.preview:
        documents = [(well["name"], json.dumps(well["document"])) for well in new]
        database = call.database_to_change(sum(len(document) for _, document in documents))
        ids = Wells(database).create_many(call.team, documents).details["ids"]
    return {
        "is_preview": options.preview,
        "stored": [
            {
                "id": well_id,
                "name": well["name"],
                "missing": well["missing"],
                "warnings": well["warnings"],
            }
            for well_id, well in zip(ids, new, strict=True)
        ],
        "existing": [
            {"id": known[well["name"]], "name": well["name"]}
            for well in read["wells"]
            if well["name"] in known
        ],
        "unread": read["unread"],
        "tables": read["tables"],
        "units": read["units"],
        "warnings": read["warnings"],
        "diagnostics": read["diagnostics"],
        "notes": read["notes"],
        "engine_version": read["engine_version"],
    }
