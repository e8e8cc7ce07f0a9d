"""Reads one long text from the database without holding all of it."""

import sqlite3
from collections.abc import Iterator
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Integer,
    LargeBinary,
    func,
    literal_column,
    select,
    true,
)

from store.database import NotFoundError

_PIECE_BYTES = 2**20


def text_in_pieces(
    connection: Connection, column: Column[Any], row: ColumnElement[bool]
) -> Iterator[bytes]:
    """The text in UTF-8. A piece may end within a character."""
    driver = connection.connection.driver_connection
    if isinstance(driver, sqlite3.Connection):
        number = connection.execute(
            select(literal_column("rowid", Integer)).where(row)
        ).scalar_one()
        with driver.blobopen(column.table.name, column.name, number, readonly=True) as blob:
            yield from iter(lambda: blob.read(_PIECE_BYTES), b"")
        return
    # The offset keeps the planner from unpacking the text again for each piece.
    whole = select(func.convert_to(column, "UTF8").label("bytes")).where(row).offset(0).subquery()
    starts = func.generate_series(1, func.octet_length(whole.c.bytes), _PIECE_BYTES)
    start = starts.table_valued("start").render_derived()
    piece = func.substr(whole.c.bytes, start.c.start, _PIECE_BYTES, type_=LargeBinary)
    query = select(piece).select_from(whole.join(start, true())).execution_options(yield_per=2)
    with connection.execute(query) as found:
        if (first := found.fetchone()) is None:
            raise NotFoundError("it has just been deleted")
        yield first[0]
        yield from found.scalars()
