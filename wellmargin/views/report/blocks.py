"""What a report is made of. Each block holds plain text, and the template marks it up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wellmargin.views.inputs import Listing
from wellmargin.views.numbers import printed_unit
from wellmargin.views.plots import Figure
from wellmargin.views.report.formulas import Line
from wellmargin.views.tables import Table, Value, shown


class Cell(NamedTuple):
    text: str
    # A class of the style sheet: number, pass, fail or open.
    look: str = ""
    # In small print beneath it.
    notes: Sequence[str] = ()


def _cell(value: Value | Cell) -> Cell:
    if isinstance(value, Cell):
        return value
    if isinstance(value, str | bool):
        return Cell(shown(value), {"FAIL": "fail", "UNDECIDED": "open"}.get(shown(value), ""))
    return Cell(shown(value), "number" if value is not None else "")


class Grid:
    """A numbered table."""

    def __init__(
        self,
        title: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Value | Cell]],
        note: str = "",
        look: str = "",
    ) -> None:
        self.title, self.columns, self.note, self.look = title, columns, note, look
        self.rows = [[_cell(each) for each in row] for row in rows]
        self.numeric = [
            any("number" in row[k].look for row in self.rows)
            and all("number" in row[k].look or row[k].text in ("–", "") for row in self.rows)
            for k in range(len(columns))
        ]

    @classmethod
    def of(cls, table: Table) -> "Grid":
        look = "narrow" * (len(table["columns"]) <= 3)
        rows = (
            [
                printed_unit(e) if name == "Unit" and isinstance(e, str) else e
                for name, e in zip(table["columns"], row, strict=True)
            ]
            for row in table["rows"]
        )
        return cls(table["title"], table["columns"], rows, look=look)

    @classmethod
    def listing(cls, given: Listing) -> "Grid":
        def cell(text: str | None) -> Cell | None:
            return None if text is None else Cell(text, "number" * text.lstrip("-")[:1].isdigit())

        rows = ([cell(each) for each in row] for row in given.rows)
        return cls(given.title, given.columns, rows, given.note, "narrow")


class Text(NamedTuple):
    text: str
    look: str = ""


class Heading(NamedTuple):
    text: str


class Bullets(NamedTuple):
    items: Sequence[str]


class Plots(NamedTuple):
    """Numbered figures, two to a row unless they have a height, in pixels."""

    figures: Sequence[Figure]
    height: int | None = None


class Working(NamedTuple):
    title: str
    lines: Sequence[Line]
    conclusion: Cell


Block = Grid | Text | Heading | Bullets | Plots | Working


@dataclass
class Chapter:
    title: str
    blocks: list[Block] = field(default_factory=list)
    new_page: bool = False
