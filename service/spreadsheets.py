"""A table as a CSV download, and a workbook as one."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import chain

from service.replies import Reply
from wellmargin.views.tables import Table, Value

# Generators of clients know no other binary type. The file's name says what it is.
WORKBOOK_TYPE = "application/octet-stream"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def _inert(value: Value) -> Value:
    """A leading apostrophe stops a spreadsheet from running a caller's text as a formula."""
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return f"'{value}"
    return value


def _lines(content: Table) -> Iterator[bytes]:
    yield codecs.BOM_UTF8
    text = io.StringIO()
    # Quoting all text keeps a semicolon in a name from starting a new cell in some locales.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    heading: list[Value] = [*content["columns"]]
    for row in chain([heading], content["rows"]):
        writer.writerow(map(_inert, row))
        yield text.getvalue().encode()
        text.seek(0)
        text.truncate()


def csv_reply(content: Table) -> Reply:
    download = {"Content-Disposition": f'attachment; filename="{content["name"]}.csv"'}
    return Reply(_lines(content), "text/csv; charset=utf-8", headers=download)


def workbook_reply(name: str, content: bytes) -> Reply:
    download = {"Content-Disposition": f'attachment; filename="{name}.xlsx"'}
    return Reply([content], WORKBOOK_TYPE, headers=download)
