"""What every import says about how it read its file."""

from typing import NotRequired

from typing_extensions import TypedDict

from wellmargin.documents.results import Answer


class ColumnRead(TypedDict):
    heading: str
    unit: str | None
    """With any multiplier, as in `1000 hours`."""
    position: int
    """Counted from 1."""
    reference: NotRequired[str]
    """Of a depth: `md` or `tvd`."""
    datum: NotRequired[str]
    """What a depth was counted from in the file. In the answer it is below the well's datum."""


class ColumnLeftOut(TypedDict):
    heading: str
    position: int
    reason: str


class RowsLeftOut(TypedDict):
    first: int
    last: int
    reason: str


class Thinned(TypedDict):
    samples: int
    kept: int
    greatest_error: float
    """The furthest that a sample lies from the line between the rows that were kept."""
    unit: str


class HowRead(TypedDict):
    format: str
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str
    header_row: int
    """0 where the file has no row of headings."""
    rows: int
    columns: dict[str, ColumnRead]
    ignored_columns: list[str]
    ignored_rows: list[int]
    """Every row below the header that was not used, except blank ones."""
    left_out_columns: list[ColumnLeftOut]
    left_out_rows: list[RowsLeftOut]
    thinned: dict[str, Thinned]


class Imported(Answer):
    read: HowRead


class OfAWell(Imported):
    """Each of these is null unless the file or a parameter gives it."""

    well_name: str | None
    datum_elevation: float | None
    water_depth: float | None
