"""Gives each field its column, and says of every other column why it has none."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from wellmargin.errors import InputError
from wellmargin.importers.questions import question, title_of
from wellmargin.importers.tables.headings import (
    Field,
    Meaning,
    phrases_in,
    plain_name,
    tidy,
    understand,
)
from wellmargin.importers.tables.regulators import spelt_out


class Column(NamedTuple):
    place: int
    heading: str
    meaning: Meaning


@dataclass(frozen=True, eq=False)
class Wanted:
    """What an import looks for."""

    # A column that suits two of them goes to the earlier.
    fields: Sequence[Field]
    # A table has a column for at least one field of each group.
    needs: Sequence[Sequence[str]]
    # Whether its rows run down the well, in the order of the first group's column.
    by_depth: bool = False
    # Whether rows that are labelled like statistics are to be expected among the others.
    has_statistics: bool = False
    # A table with all of these puts out of the running those that have only what is needed.
    usual: Sequence[str] = ()
    # Whether its rows describe pipe, so that numbers which are left out could weaken that.
    describes_pipe: bool = False

    def choices(self, written: Sequence[str]) -> dict[str, str]:
        """The parameter `column`, by field."""
        chosen, names = dict(each.partition(":")[::2] for each in written), self.by_name
        if unknown := chosen.keys() - names.keys():
            raise InputError(
                "/query/column", f"{unknown.pop()[:40]!r} is not one of {', '.join(names)}"
            )
        return chosen

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {each.name: each for each in self.fields}

    @cached_property
    def names(self) -> set[str]:
        return {name for each in self.fields for name in each.ranks}


@lru_cache(maxsize=20_000)
def fields_named(heading: str, wanted: Wanted) -> list[Field]:
    """A quick test, which every field that the heading could be passes."""
    named, unit = phrases_in(heading) & wanted.names, heading.strip("()[]")
    return [
        each
        for each in wanted.fields
        if (named and not named.isdisjoint(each.ranks)) or (each.by_unit and each.measures(unit))
    ]


@dataclass
class Match:
    columns: dict[str, Column] = field(default_factory=dict)
    # Columns that suit a field as well as the one that it was given.
    rivals: dict[str, list[Column]] = field(default_factory=dict)
    # For a field with no column, the one that resembles it most.
    doubts: dict[str, Column] = field(default_factory=dict)
    # By place, for the columns that resemble a field and were not given to one.
    reasons: dict[int, str] = field(default_factory=dict)
    complete: bool = False

    @property
    def fit(self) -> tuple[bool, int, int, int]:
        """Greater is better."""
        units = sum(bool(each.meaning.unit) for each in self.columns.values())
        return self.complete, len(self.columns), -len(self.rivals), units

    def question(self, name: str, otherwise: str = "") -> InputError:
        """Why the column that resembles a field was not taken, and what would settle that."""
        column, title = self.doubts[name], title_of(name)
        if column.meaning.objection:
            cause = f"{column.heading!r} is not the {title}: {column.meaning.objection}"
            advice = f"set column={name}:HEADING"
        else:
            unknown = column.meaning.unknown
            cause = f"{column.heading!r} may be the {title}, but {unknown!r} is not understood"
            advice = f"to take it as it stands, set column={name}:{column.heading}"
        return question("column", cause, advice + otherwise, field=name)


def match_columns(
    headings: Sequence[str],
    wanted: Wanted,
    chosen: Mapping[str, str],
    descriptions: Sequence[str] = (),
    flags: Container[int] = (),
) -> Match:
    """`flags` are the places of columns that hold only ticks or letters, and so no quantity."""
    match, texts = Match(), [tidy(each) for each in headings]
    for name, choice in chosen.items():
        if choice and (found := _chosen(texts, choice, wanted.by_name[name])):
            match.columns[name] = found[0]
            if found[1:]:
                match.rivals[name] = found[1:]
    headed, described = (
        _resembling(texts, source, wanted, flags)
        for source in (spelt_out(texts, [plain_name(text) for text in texts]), descriptions)
    )
    for candidates, step in ((headed, _give), (described, _give), (headed, _explain)):
        for name in (each for each in wanted.by_name if each in candidates and each not in chosen):
            taken = {each.place for each in match.columns.values()}
            step(match, wanted.by_name[name], [c for c in candidates[name] if c.place not in taken])
    groups = [*wanted.needs, *([name] for name, choice in chosen.items() if choice)]
    match.complete = all(not match.columns.keys().isdisjoint(group) for group in groups)
    return match


def _chosen(texts: list[str], choice: str, wanted: Field) -> list[Column]:
    """By the whole heading, by its start, or by position. The caller vouches for its words."""
    asked = plain_name(choice)
    columns = [Column(k, text, understand(text, wanted)) for k, text in enumerate(texts)]
    # A heading of one word, such as `c`, is a name and not a unit of something else.
    columns = [
        c._replace(meaning=Meaning()) if c.meaning.objection and c.meaning.unit == c.heading else c
        for c in columns
    ]
    found = [c for c in columns if c.heading == tidy(choice)] or [
        c for c in columns if asked and plain_name(c.heading) == asked
    ]
    if not found and choice.isdecimal():
        found = [c for c in columns if str(c.place + 1) == choice]
    for cut in "([{<_,/: " if asked and not found else "":
        starts = (
            c.heading.rpartition(cut)[0] if cut in "_,/: " else c.heading.partition(cut)[0]
            for c in columns
        )
        found = found or [c for c, s in zip(columns, starts, strict=True) if plain_name(s) == asked]
    return found


def _resembling(
    texts: list[str], source: Sequence[str], wanted: Wanted, flags: Container[int]
) -> dict[str, list[Column]]:
    """By field, the columns whose text in `source` has its name."""
    found: dict[str, list[Column]] = {}
    for place, text in enumerate(source):
        for named in fields_named(text, wanted) if text else ():
            if named.dimensions and place in flags:
                continue
            if (meaning := understand(text, named)).rank is not None:
                found.setdefault(named.name, []).append(Column(place, texts[place], meaning))
    return found


def _standing(column: Column, wanted: Field) -> tuple[bool, bool, int]:
    """Lower is better. A depth that needs no converting comes first, and then a measured one."""
    meaning = column.meaning
    converted = bool(wanted.reference) and meaning.datum not in (None, "datum")
    vertical = wanted.reference == "either" and meaning.reference == "tvd"
    return converted, vertical, meaning.rank or 0


def _give(match: Match, wanted: Field, columns: list[Column]) -> None:
    plain = [c for c in columns if not c.meaning.unknown and not c.meaning.objection]
    if plain and wanted.name not in match.columns:
        best = min(_standing(each, wanted) for each in plain)
        match.columns[wanted.name], *rivals = (c for c in plain if _standing(c, wanted) == best)
        if rivals:
            match.rivals[wanted.name] = rivals


def _explain(match: Match, wanted: Field, columns: list[Column]) -> None:
    """A heading that is merely unclear is likelier to be the field than one that is ruled out."""
    for column in sorted(
        columns, key=lambda c: (bool(c.meaning.objection), len(c.meaning.unknown))
    ):
        meaning = column.meaning
        if meaning.objection or meaning.unknown:
            cause = meaning.objection or f"{meaning.unknown!r} is not understood"
            reason = f"not taken as {wanted.name}: {cause}"
        else:
            reason = f"{match.columns[wanted.name].heading!r} gives {wanted.name}"
        match.reasons.setdefault(column.place, reason)
        if wanted.name not in match.columns:
            match.doubts.setdefault(wanted.name, column)
