"""A result's tables as a workbook, with its verdict and warnings on the first sheet."""

from wellmargin.views.base import View
from wellmargin.workbooks.writer import Sheet, workbook_of


def result_workbook(view: View) -> bytes:
    about = [
        ("Result", view.headline),
        *(("Warning", each) for each in view.result["warnings"]),
        *(("Note", each) for each in view.notes()),
        ("Engine version", view.result.get("engine_version")),
    ]
    tables = (
        Sheet(t["name"].replace("_", " ").capitalize(), t["title"], t["columns"], t["rows"])
        for t in view.tables()
    )
    return workbook_of([Sheet("Result", "wellmargin result", ["What", "Text"], about), *tables])
