"""Prints the sheets of the workbook on standard input as JSON.

It runs as a process of its own with a memory limit: a small file can describe a vast sheet, and
the native parser aborts when it cannot allocate one. That parser gives no formats, so the cells
that are shown as percentages are looked up here, and printed as `{"percent": 45}`.
"""

import contextlib
import io
import json
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

MOST_CELLS = 2_000_000
_MEMORY = 2**30
# With the process that waits for it, this keeps an import within 400 MB.
_DATA = 240_000_000
# The built-in formats 0% and 0.00%, and their Thai twins.
_PERCENT_FORMATS = ("9", "10", "67", "68")
# In a format, a sign that is quoted, escaped, padding or in brackets is only printed.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')

# A sheet's name, and a row and a column counted from 0.
Place = tuple[str, int, int]


def _scales(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def _elements(archive: zipfile.ZipFile, path: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the name and attributes of each element of a part, all without their prefixes."""
    found: list[tuple[str, dict[str, str]]] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: found.append((name, attributes))
    with archive.open(path) as part:
        while piece := part.read(2**16):
            parser.Parse(piece)
            for name, attributes in found:
                bare = {key.rpartition(":")[2]: value for key, value in attributes.items()}
                yield name.rpartition(":")[2], bare
            found.clear()


def _percent_styles(archive: zipfile.ZipFile, path: str) -> set[str]:
    scales, styles, within = dict.fromkeys(_PERCENT_FORMATS, True), [], ""
    for name, said in _elements(archive, path):
        if name in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            within = name
        elif (within, name) == ("numFmts", "numFmt"):
            scales[said["numFmtId"]] = _scales(said["formatCode"])
        elif (within, name) == ("cellXfs", "xf"):
            styles.append(said.get("numFmtId", "0"))
    return {str(style) for style, number_format in enumerate(styles) if scales.get(number_format)}


def _xlsx_percentages(archive: zipfile.ZipFile) -> Iterator[Place]:
    links = [said for _, said in _elements(archive, "xl/_rels/workbook.xml.rels") if "Id" in said]
    paths = {link["Id"]: posixpath.join("/xl", link["Target"])[1:] for link in links}
    styled = (paths[link["Id"]] for link in links if link["Type"].endswith("/styles"))
    styles = {style for path in styled for style in _percent_styles(archive, path)}
    sheets = [said for name, said in _elements(archive, "xl/workbook.xml") if name == "sheet"]
    for sheet in sheets if styles else ():
        # A row or a cell that names no place follows the one before it.
        row = column = 0
        for name, said in _elements(archive, paths[sheet["id"]]):
            if name == "row":
                row, column = int(said.get("r", row + 1)), 0
            elif name == "c":
                letters = said.get("r", "").rstrip("0123456789").upper()[::-1]
                column = sum((ord(c) - 64) * 26**k for k, c in enumerate(letters)) or column + 1
                if said.get("s", "0") in styles:
                    yield sheet["name"], row - 1, column - 1


def _ods_percentages(archive: zipfile.ZipFile) -> Iterator[Place]:
    sheet, rows, columns = "", range(0), range(0)
    for name, said in _elements(archive, "content.xml"):
        if name == "table":
            sheet, rows = said.get("name", ""), range(0)
        elif name == "table-row":
            rows = range(rows.stop, rows.stop + int(said.get("number-rows-repeated", 1)))
            columns = range(0)
        elif name in ("table-cell", "covered-table-cell"):
            columns = range(
                columns.stop, columns.stop + int(said.get("number-columns-repeated", 1))
            )
            if said.get("value-type") == "percentage":
                yield from ((sheet, row, column) for row in rows for column in columns)


def _xls_percentages(data: bytes) -> Iterator[Place]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=sys.stderr,
    )
    scaling = {key for key, known in book.format_map.items() if _scales(known.format_str or "")}
    styles = {index for index, style in enumerate(book.xf_list) if style.format_key in scaling}
    for name in book.sheet_names() if styles else ():
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column in range(sheet.row_len(row)):
                if sheet.cell_xf_index(row, column) in styles:
                    yield name, row, column
        book.unload_sheet(name)


def _percentages(data: bytes) -> Iterator[Place]:
    """Yield the cells that are shown a hundred times greater than they are stored."""
    if not data.startswith(b"PK"):
        yield from _xls_percentages(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield from _xlsx_percentages(archive)
        elif "content.xml" in archive.namelist():
            yield from _ods_percentages(archive)


def main() -> None:
    """Turns a workbook on standard input into its sheets as JSON, under a limit on memory."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_DATA, (_DATA, _DATA))
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data := sys.stdin.buffer.read()))
    sheets: dict[str, list[list[Any]]] = {}
    cells = 0
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        cells += (sheet.total_height + 1) * (sheet.total_width + 1)
        if cells > MOST_CELLS:
            sys.exit(1)
        sheets[name] = sheet.to_python(skip_empty_area=False)
    for name, row, column in _percentages(data):
        # An empty cell may have a format too, beyond the last that has a value.
        with contextlib.suppress(LookupError):
            if type(value := sheets[name][row][column]) in (int, float):
                sheets[name][row][column] = {"percent": float(f"{100 * value:.15g}")}
    json.dump(list(sheets.items()), sys.stdout, default=str)


if __name__ == "__main__":
    main()
