"""A table as a CSV download."""

import csv
import io

from starlette.responses import Response

from wellmargin.views.tables import Table, Value

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def _inert(value: Value) -> Value:
    """A leading apostrophe stops a spreadsheet from running a caller's text as a formula."""
    if isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return f"'{value}"
    return value


def csv_response(content: Table) -> Response:
    text = io.StringIO()
    # Quoting all text keeps a semicolon in a name from starting a new cell in some locales.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_inert, content["columns"]))
    writer.writerows(map(_inert, row) for row in content["rows"])
    download = {"Content-Disposition": f'attachment; filename="{content["name"]}.csv"'}
    return Response(
        text.getvalue().encode("utf-8-sig"), headers=download, media_type="text/csv; charset=utf-8"
    )
