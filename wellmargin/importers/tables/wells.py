"""Tells apart the wells of one table, by every column that identifies a well."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from wellmargin.importers.formats.layout import Row, listed
from wellmargin.importers.questions import question
from wellmargin.importers.tables.cells import as_text
from wellmargin.importers.tables.headings import Field, plain_name, understand
from wellmargin.importers.tables.locating import Header

_NUMBERS = "uwi api api10 api12 api14"
WELL = Field(
    "well",
    f"wellbore wellborename wellname well borehole wellid wellboreid {_NUMBERS} holeid bhid",
    harmless="name no number # id",
    doubt="check",
)
_NUMBER = Field("number", _NUMBERS, harmless=f"{WELL.harmless} well")
# Many a lease has a well called 1.
_PLACE = Field("place", "lease field platform", harmless=WELL.harmless)


class WellIdentity(NamedTuple):
    name: str
    # The API number or the like, which no other well has. It is empty if the table has none.
    number: str = ""
    others: tuple[str, ...] = ()

    @property
    def full_name(self) -> str:
        more = [text for text in (*self.others, self.number) if text not in ("", self.name)]
        return f"{self.name} ({', '.join(more)})".strip() if more else self.name


def squeezed(name: str) -> str:
    """Drop spaces and case. The signs in `1/2-3` and `12-3` tell those apart, and are kept."""
    return "".join(name.casefold().split())


def _as_number(text: str) -> str:
    """Keep only the digits of a number, which may have dashes, thousands or a final `.0`."""
    if not re.search("[0-9]", text):
        return ""
    whole = re.sub(r"[.,]0{1,2}$", "", text)
    return re.sub(r"\D", "", whole) if re.fullmatch(r"[0-9][0-9 ,.'-]*", whole) else text


def _is(heading: str, field: Field) -> bool:
    meaning = understand(heading, field)
    return meaning.rank is not None and not meaning.unknown


def identifying_places(header: Header, *, is_chosen: bool) -> list[int]:
    """Return the places of the columns that tell wells apart. The caller may choose just one."""
    if (own := header.match.columns.get("well")) is None:
        return []
    return [
        place
        for place, heading in enumerate(header.headings)
        if place == own.place or (not is_chosen and (_is(heading, WELL) or _is(heading, _PLACE)))
    ]


def rows_by_well(
    header: Header, rows: Iterable[Row], places: list[int]
) -> dict[WellIdentity, list[Row]]:
    """Group rows by well. An empty cell repeats the one above, unless one before it changed."""
    named = places.index(header.match.columns["well"].place)
    numbered = [k for k, place in enumerate(places) if _is(header.headings[place], _NUMBER)][:1]
    groups: dict[tuple[str, ...], tuple[WellIdentity, list[Row]]] = {}
    above = [""] * len(places)
    for row in rows:
        texts = [" ".join(as_text(row.cells[place]).split()) for place in places]
        for k in numbered:
            texts[k] = _as_number(texts[k])
        for k, text in enumerate(texts):
            if text and squeezed(text) != squeezed(above[k]):
                break
            texts[k] = above[k]
        above, key = texts, tuple(map(squeezed, texts))
        if key not in groups:
            number = texts[numbered[0]] if numbered else ""
            others = tuple(text for k, text in enumerate(texts) if k not in (named, *numbered))
            groups[key] = WellIdentity(texts[named] or number, number, others), []
        groups[key][1].append(row)
    return dict(groups.values())


def one_well(wells: Iterable[WellIdentity], asked: str | None) -> tuple[WellIdentity, str]:
    """Return the well that the caller means, and the shortest name that is its own."""
    every = list({squeezed(well.full_name): well for well in wells}.values())
    uses = Counter(squeezed(well.name) for well in every)
    labels = {w: w.name if uses[squeezed(w.name)] == 1 else w.full_name for w in every}
    fitting = every
    if asked:
        whole = {well: (labels[well], well.full_name) for well in every}
        parts = {well: (well.name, well.number, *well.others) for well in every}
        ways = (
            [well for well in every if spelling(asked) in map(spelling, names[well])]
            for spelling in (squeezed, plain_name)
            for names in (whole, parts)
        )
        fitting = next(filter(None, ways), [])
    if len(fitting) == 1:
        return fitting[0], labels[fitting[0]]
    choices = [labels[well] for well in fitting or every]
    cause = "the file holds several wells" + " of that name" * bool(asked)
    raise question(
        "well",
        cause if fitting else f"the file has no well {asked!r}",
        f"set well to one of those in the file: {listed(choices)}",
        choices=choices,
    )
