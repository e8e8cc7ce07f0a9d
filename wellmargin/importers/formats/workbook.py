"""Prints the sheets of the workbook on standard input as JSON.

It runs as a process of its own with a memory limit: a small file can describe a vast sheet, and
the native parser aborts when it cannot allocate one.
"""

import contextlib
import io
import json
import sys

MOST_CELLS = 2_000_000
_MEMORY = 2**30
# With the process that waits for it, this keeps an import within 400 MB.
_DATA = 240_000_000


def main() -> None:
    """Turns a workbook on standard input into its sheets as JSON, under a limit on memory."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_DATA, (_DATA, _DATA))
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = {}, 0
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        cells += (sheet.total_height + 1) * (sheet.total_width + 1)
        if cells > MOST_CELLS:
            sys.exit(1)
        sheets[name] = sheet.to_python(skip_empty_area=False)
    json.dump(sheets, sys.stdout, default=str)


if __name__ == "__main__":
    main()
