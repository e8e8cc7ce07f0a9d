"""Saves the frames of the DLIS file `log.dlis` in a folder as arrays, and prints what they hold.

It runs as a process of its own with a memory limit, since the parser is native code that a
damaged file can abort.
"""

import contextlib
import json
import sys
import warnings
from pathlib import Path
from typing import Any

MOST_VALUES = 10_000_000
TOO_LARGE = 3
# With the process that waits for it, this keeps an import within 400 MB.
_DATA = 280_000_000
_ABSENT = -999.25
_ROWS_AT_ONCE = 2_000
_HEIGHTS = ("EKB", "EDF", "EGL")


def _text(value: Any) -> str:
    """A long name may be an object of its own, and text that is not UTF-8 comes as bytes."""
    value = getattr(value, "quantity", value) or ""
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip()[:200]


def _columns(samples: Any) -> Any:
    """Return a channel's values; or, if it reads all round the pipe, their least, mean and most."""
    import numpy as np

    pieces = []
    for first in range(0, len(samples), _ROWS_AT_ONCE):
        piece = samples[first : first + _ROWS_AT_ONCE]
        values = piece.reshape(len(piece), -1).astype(float)
        values[(values == _ABSENT) | ~np.isfinite(values)] = np.nan
        if values.shape[1] > 1:
            values = np.column_stack(
                [f(values, axis=1) for f in (np.nanmin, np.nanmean, np.nanmax)]
            )
        if samples.dtype.itemsize == 4 and samples.dtype.kind == "f":
            # Single precision has seven digits, and the rest would be noise.
            scale = 10 ** (6 - np.floor(np.log10(np.maximum(np.abs(values), 1e-9))))
            values = np.round(values * scale) / scale
        pieces.append(values)
    return np.concatenate(pieces)


def _frame(frame: Any, path: Path, room: int) -> tuple[list[list[str]], int]:
    """Save a frame column by column, and return each one's name, description and unit."""
    curves, described = frame.curves(strict=False), []
    with path.open("wb") as file:
        # The first field numbers the rows.
        for channel, key in zip(frame.channels, curves.dtype.names[1:], strict=True):
            if len(curves) and curves[key].dtype.kind in "fiu" and curves[key].size:
                values = _columns(curves[key])
                if (room := room - values.size) < 0:
                    sys.exit(TOO_LARGE)
                file.write(values.T.tobytes())
                name, long_name, unit = map(_text, (channel.name, channel.long_name, channel.units))
                statistics = ("Min ", "Mean ", "Max ") if values.shape[1] > 1 else ("",)
                described += [[word + name, word + long_name, unit] for word in statistics]
    return described, room


def _heights(logical: Any) -> dict[str, tuple[str, str]]:
    return {
        parameter.name: (str(parameter.values.flat[0]), _text(parameter.attic["VALUES"].units))
        for parameter in logical.parameters
        if parameter.name in _HEIGHTS and parameter.values.size
    }


def main(folder: Path) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_DATA, _DATA))
    from dlisio import common, dlis

    # A depth with no reading at all is a gap, and NumPy need not say so.
    warnings.simplefilter("ignore")
    common.set_encodings(["latin1"])
    frames, room = list[dict[str, Any]](), MOST_VALUES
    with dlis.load(str(folder / "log.dlis")) as logical_files:
        for number, logical in enumerate(logical_files, 1):
            well = next((_text(origin.well_name) for origin in logical.origins), "")
            for frame in logical.frames:
                columns, room = _frame(frame, folder / str(len(frames)), room)
                name = _text(frame.name) + f" of file {number}" * (len(logical_files) > 1)
                about = {"name": name, "index": _text(frame.index_type), "well": well}
                frames.append(about | {"columns": columns, "heights": _heights(logical)})
    json.dump(frames, sys.stdout)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]))
    except MemoryError:
        sys.exit(TOO_LARGE)
