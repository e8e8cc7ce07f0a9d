"""What every format is turned into."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import lru_cache, partial
from typing import Any, NamedTuple

from wellmargin import limits
from wellmargin.diagnostics import Diagnostic
from wellmargin.errors import InputError
from wellmargin.importers.options import Datum, Reference

Cell = str | float
# The rows whose cells are at hand. A table of no more than this is split only once.
ROWS_AT_HAND = 2_000


class _LazyCells(Sequence[Cell]):
    __slots__ = ("_source", "_split")

    def __init__(self, split: Callable[[Any], list[Cell]], source: object) -> None:
        self._split, self._source = split, source

    def __getitem__(self, place: Any) -> Any:
        return self._split(self._source)[place]

    def __len__(self) -> int:
        return len(self._split(self._source))

    def __iter__(self) -> Iterator[Cell]:
        return iter(self._split(self._source))


def lazily(split: Callable[[Any], list[Cell]]) -> Callable[[Any], Sequence[Cell]]:
    """Put off splitting a line until its cells are read, as they take ten times its memory."""
    return partial(_LazyCells, lru_cache(ROWS_AT_HAND)(split))


class Row(NamedTuple):
    # In the file, counted from one.
    number: int
    cells: Sequence[Cell]


@dataclass
class Facts:
    """What a file says outside its table. Lengths are in metres."""

    well: str | None = None
    depth_unit: str | None = None
    angle_unit: str | None = None
    datums: dict[Reference, Datum] = field(default_factory=dict)
    # A title that names sea level, without saying that the table's depths are below it.
    datum_hint: str | None = None
    datum_above_sea: float | None = None
    ground_above_sea: float | None = None
    water_depth: float | None = None
    # The API number or the like, which tells apart wells of one name.
    well_number: str | None = None

    def over(self, other: "Facts") -> "Facts":
        """These facts, and the other's where these are silent."""
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return Facts(*(theirs if own in (None, {}) else own for own, theirs in pairs))


@dataclass
class Layout:
    """One reading of a file, or of one sheet or section of it."""

    format: str
    # A function, so that a reading which proves wrong after a few rows costs no more than those.
    rows: Callable[[], Iterable[Row]]
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # Given where the format says which they are, so that no header is looked for among the rows.
    headings: Sequence[str] | None = None
    # One for each heading, tried where the heading itself is unknown.
    descriptions: Sequence[str] = ()
    # Rows that the format itself marks as unfit, with the reason.
    left_out: dict[int, str] = field(default_factory=dict)
    facts: Facts = field(default_factory=Facts)
    warnings: list[Diagnostic] = field(default_factory=list)

    @property
    def is_spaced(self) -> bool:
        """Whether each row is one whole line, which can be split only once the header is known."""
        return self.format == "fixed_width"

    @property
    def is_log(self) -> bool:
        """Whether an empty cell is the format's own mark for a depth with no reading."""
        return self.format in ("las", "dlis")


def row_error(row: int, detail: str) -> "RowError":
    """A fault that points at `/rows/N`, counted as in the file."""
    return RowError(f"/rows/{row}", f"row {row}: {detail}")


class RowError(InputError):
    """A fault in one row, which need not cost the others."""


def require_few_rows(count: int) -> None:
    if count > limits.FILE_ROWS:
        raise InputError("", f"the file may have {limits.FILE_ROWS:,} rows")


def listed(names: Iterable[object], most: int = 30) -> str:
    """Names for a message, which stays short however many there are."""
    every = [repr(str(name)[:80]) for name in dict.fromkeys(names)]
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" * (len(every) > most))
