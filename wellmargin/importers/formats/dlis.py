"""DLIS (API RP66, version 1) logs, through the optional `dlisio`: one table for each frame."""

import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array, Json
from wellmargin.errors import InputError
from wellmargin.importers.formats import dlis_frames, las
from wellmargin.importers.formats.layout import Cell, Layout, Row, lazily, require_few_rows

MOST_BYTES = 128 * 2**20
_SECONDS = 120
_INDEXES = {"BOREHOLE-DEPTH": "MD", "VERTICAL-DEPTH": "TVD"}
_OTHERWISE = "export the curves as LAS or CSV"
_TOO_LARGE = (
    f"a DLIS file may have {MOST_BYTES // 2**20} MiB and {dlis_frames.MOST_VALUES:,} values to "
    f"read; cut it to the frames that are needed, or {_OTHERWISE}"
)


def is_dlis(start: bytes) -> bool:
    """Whether it starts with a storage unit label, which a tape's marks may precede."""
    return bool(re.search(rb"V1\.[0-9]{2}RECORD", start[:200]))


def dlis_layouts(content: IO[bytes]) -> list[Layout]:
    if find_spec("dlisio") is None:
        raise InputError(
            "",
            f'the file is DLIS, which needs an extra: install "wellmargin[dlis]", or {_OTHERWISE}',
        )
    with TemporaryDirectory() as folder:
        content.seek(0)
        with Path(folder, "log.dlis").open("wb") as copy:
            while piece := content.read(2**20):
                if copy.write(piece) and copy.tell() > MOST_BYTES:
                    raise InputError("", _TOO_LARGE)
        layouts = [
            _layout(frame, np.fromfile(Path(folder, str(number))))
            for number, frame in enumerate(_frames(folder))
            if frame["columns"]
        ]
    if not layouts:
        raise InputError("", "the file is DLIS, but holds no curves; is it cut short?")
    return layouts


def _frames(folder: str) -> list[Json]:
    command = [sys.executable, "-P", dlis_frames.__file__, folder]
    # Each thread's buffers would count against the limit on memory.
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=_SECONDS, check=True, env=settings
        )
    except subprocess.SubprocessError as error:
        if getattr(error, "returncode", dlis_frames.TOO_LARGE) == dlis_frames.TOO_LARGE:
            raise InputError("", _TOO_LARGE) from None
        detail = f"the file is DLIS, but damaged or cut short; get it again, or {_OTHERWISE}"
        raise InputError("", detail) from None
    frames: list[Json] = json.loads(done.stdout)
    return frames


def _layout(frame: Json, values: Array) -> Layout:
    columns = frame["columns"]
    if len(columns) > 4 * limits.FILE_COLUMNS:
        raise InputError("", f"a DLIS frame may have {4 * limits.FILE_COLUMNS:,} curves")
    table = values.reshape(len(columns), -1).T
    require_few_rows(len(table))

    def cells(place: int) -> list[Cell]:
        return ["" if math.isnan(value) else value for value in table[place].tolist()]

    def rows() -> Iterator[Row]:
        return (Row(place + 1, row_at(place)) for place in range(len(table)))

    row_at = lazily(cells)
    # The index has many names, such as TDEP, and only its type says which depth it is.
    columns[0][0] = _INDEXES.get(frame["index"], columns[0][0])
    headings, descriptions = (
        [f"{column[k]} ({column[2]})" if column[2] else column[k] for column in columns]
        for k in (0, 1)
    )
    facts = las.facts_of_heights(frame["heights"])
    facts.well = frame["well"] or None
    return Layout(
        "dlis", rows, frame["name"], headings=headings, descriptions=descriptions, facts=facts
    )
