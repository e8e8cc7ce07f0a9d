"""Understands a heading whole: its quantity, unit, multiplier and datum, and what is left over."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from wellmargin.importers.options import Datum, Reference
from wellmargin.importers.tables.numbers import AS_ASCII
from wellmargin.importers.tables.regulators import KNOWN_HEADINGS
from wellmargin.importers.tables.units import Dimension, is_unit, multiplied, unit_named
from wellmargin.quantities.units import Unit

_MOST_WORDS, _LONGEST_PHRASE = 24, 6
# Such as `mTVDSS` and `ftKB`, whose case says nothing of where their parts end.
_GLUED = re.compile(
    r"(usft|ft|m)?(ss)?(depth|dept|md|tvd|ahd)?(ss|msl|bsl|rkb|kb|brt|rt|bdf|df|bml|bsf|bgl|gl)?"
    r"(usft|ft|m)?",
    re.IGNORECASE,
)
_RUN = re.compile(r"[^\W\d_]+|[0-9]+|[°%$€£¥\"'#′″”“’/]")
_CAMEL = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_MULTIPLIER = re.compile(
    r"(?<![/0-9.,])(?<!/ )(?<!per )(?:(?<![a-z])x ?|[×*] ?)?"
    r"(?:(?P<plain>1,?000|100|10|0?\.0*1(?= ?in))(?![0-9^e.%,])|(?:10\^|1e)(?P<power>-?[0-9])"
    r"|(?P<word>thousands?(?: of)?|'?000'?s?))(?: ?[x×](?![a-z]))?",
    re.IGNORECASE,
)
_REFERENCES: dict[str, Reference] = {
    **dict.fromkeys(("md", "measured", "meas", "ahd", "ah", "alonghole", "mdepth"), "md"),
    **dict.fromkeys(("tvd", "vertical", "vert", "truevertical", "tv"), "tvd"),
}
_LEVELS: dict[Datum, str] = {
    "datum": "rkb kb rt brt df bdf rf datum rig rigfloor drillfloor rotarytable kellybushing",
    "sea_level": "ss msl bmsl bsl sl lat subsea sealevel meansealevel",
    "mudline": "bml ml bsf bsb mudline seabed seafloor",
    "ground": "gl bgl ground groundlevel",
}
_DATUMS = {word: datum for datum, words in _LEVELS.items() for word in words.split()}
_FILLERS = {"of", "in", "the", "at", "value", "values", "/", "unit", "units", "x"}
_DEPTH_FILLERS = {"below", "from", "ref", "re", "relativeto", "depth", "dept"}


@dataclass(frozen=True, eq=False)
class Field:
    """A column that an import looks for. Its words are in lower case, with phrases run together."""

    name: str
    # In order of preference.
    names: str
    # What its unit may measure. With none it is text.
    dimensions: tuple[Dimension, ...] = ()
    # Words that may stand beside its name and change nothing.
    harmless: str = ""
    # Words that make it another quantity.
    others: str = ""
    # Words that put a column ahead of its rivals.
    preferred: str = ""
    # Names too common to suggest this field among words that are not understood.
    vague: str = ""
    # Of a depth down the well: which it must be, or `either`.
    reference: Reference | Literal["either"] | None = None
    # If a column only resembles it: `ask` about that, `warn`, or just list it, for a mere `check`.
    doubt: Literal["ask", "warn", "check"] = "warn"
    # Whether a unit alone names it, as `hours` does.
    by_unit: bool = False

    @cached_property
    def ranks(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(self.names.split())}

    @cached_property
    def vocabulary(self) -> set[str]:
        known = {*self.ranks, *f"{self.harmless} {self.others} {self.preferred}".split(), *_FILLERS}
        if self.reference:
            known |= {*_REFERENCES, *_DEPTH_FILLERS, *_DATUMS}
        return known | ({*_DATUMS, "from", "ref"} if "density" in self.dimensions else set())

    def measures(self, unit: str) -> bool:
        return any(unit_named(each, unit) for each in self.dimensions)

    def unit(self, meaning: "Meaning") -> Unit | None:
        """The heading's, with its multiplier."""
        found = next(filter(None, (unit_named(d, meaning.unit) for d in self.dimensions)), None)
        return multiplied(found, meaning.multiplier) if found else None


@dataclass(frozen=True)
class Meaning:
    """A heading as one field would have it."""

    # Lower is better. None if the heading does not name the field.
    rank: int | None = None
    unit: str = ""
    multiplier: float = 1.0
    reference: Reference | None = None
    datum: Datum | None = None
    unknown: str = ""
    # Whether all that is unknown stands in brackets, after a name that is plain.
    aside: bool = False
    # Why it cannot be this field, although it has its name.
    objection: str = ""


class _Word(NamedTuple):
    start: int
    end: int
    plain: str
    bracketed: bool


def plain_name(text: str) -> str:
    """Only its letters and digits, in lower case, so that spellings of a heading compare equal."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


def tidy(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFC", heading).translate(AS_ASCII).split())


@lru_cache(maxsize=10_000)
def _parts(heading: str) -> tuple[str, float, tuple[_Word, ...]]:
    """The text without its multiplier, that multiplier, and the words."""
    known = KNOWN_HEADINGS.get(plain_name(heading))
    text = known or re.sub(r"^[#~!/%]+ ?(?=\w)", "", tidy(heading))
    text = re.sub("Â°|[º˚]", "°", text).replace("10³", "10^3").replace("10⁶", "10^6")
    # What a wrong code page makes of a degree sign.
    text = re.sub(r"(?<=[(\[])[ø¡\ufffd?](?=[CF]?[)\]])", "°", unicodedata.normalize("NFKC", text))
    multiplier = 1.0
    if found := _MULTIPLIER.search(text.replace("_", " ")):
        plain = (found["plain"] or "1000").replace(",", "")
        multiplier = 10.0 ** int(found["power"]) if found["power"] else float(plain)
        # A 10 or 100 is as often part of a name, as in P10, unless a unit or a sign goes with it.
        follows = re.match(r"[ _]?([a-zA-Z]+)", text[found.end() :])
        alone = not text[: found.start()][-1:].isalpha() or found[0][0] in "x×*"
        if alone and (multiplier >= 1000 or found[0] != plain or (follows and is_unit(follows[1]))):
            text = f"{text[: found.start()]} {text[found.end() :]}"
        else:
            multiplier = 1.0
    words = []
    for run in _RUN.finditer(text):
        before = text[: run.start()]
        bracketed = sum(map(before.count, "([{<")) > sum(map(before.count, ")]}>"))
        for start, end in _pieces(run[0]):
            plain = plain_name(run[0][start:end]) or run[0]
            words.append(_Word(run.start() + start, run.start() + end, plain, bracketed))
    return text, multiplier, tuple(words)


def _pieces(run: str) -> list[tuple[int, int]]:
    if (glued := _GLUED.fullmatch(run)) and (glued[3] or glued[4]):
        return [glued.span(k) for k in range(1, 6) if glued[k]]
    if run.isascii() and run.isalpha():
        return [each.span() for each in _CAMEL.finditer(run)]
    return [(0, len(run))]


@lru_cache(maxsize=10_000)
def phrases_in(heading: str) -> frozenset[str]:
    """Each run of its words, in the form of a field's names."""
    words = [word.plain for word in _parts(heading)[2][:_MOST_WORDS] if word.plain != "/"]
    spans = ((a, b) for a in range(len(words)) for b in range(a + 1, a + _LONGEST_PHRASE + 1))
    return frozenset("".join(words[a:b]) for a, b in spans)


def _unit_spans(text: str, words: tuple[_Word, ...]) -> Iterator[tuple[int, int, str]]:
    """Each run of words that spells a unit, from the right and the longest first; and none."""
    for end in range(len(words), 0, -1):
        for start in range(max(end - _LONGEST_PHRASE, 0), end):
            written = text[words[start].start : words[end - 1].end]
            if not re.search(r"[()\[\]{}]", written) and is_unit(written):
                yield start, end, written
    yield 0, 0, ""


@lru_cache(maxsize=20_000)
def understand(heading: str, field: Field) -> Meaning:
    """The reading of a heading that leaves the least unexplained.

    >>> depth = Field("depth", "depth", ("depth",), reference="either")
    >>> meaning = understand("Depth (1000 ftTVDSS), corrected", depth)
    >>> meaning.multiplier, meaning.unit, meaning.reference, meaning.datum, meaning.unknown
    (1000.0, 'ft', 'tvd', 'sea_level', 'corrected')
    """
    text, multiplier, words = _parts(heading)
    if len(words) > _MOST_WORDS:
        return Meaning(unknown=text)
    spans = _unit_spans(text, words) if field.dimensions else [(0, 0, "")]
    meanings = [
        _meaning(text, words[:start] + words[end:], field, unit, multiplier)
        for start, end, unit in spans
    ]
    return min(
        meanings,
        key=lambda each: (
            each.rank is None,
            len(each.unknown),
            bool(each.objection),
            not each.unit,
        ),
    )


def _meaning(
    text: str, words: tuple[_Word, ...], field: Field, unit: str, multiplier: float
) -> Meaning:
    known, unknown = _sorted_out(words, field, has_unit=bool(unit))
    if not field.dimensions:
        unknown = [word for word in unknown if not word.bracketed]
    names = [each for each in known if each in field.ranks]
    aside = bool(unknown) and all(word.bracketed for word in unknown)
    if unknown and not aside:
        names = [each for each in names if len(each) > 2 and each not in field.vague.split()]
    rank = min((field.ranks[each] for each in names), default=None)
    if rank is None and field.by_unit and field.measures(unit) and not unknown:
        rank = len(field.ranks)
    if rank is not None and not set(field.preferred.split()).isdisjoint(known):
        rank -= len(field.ranks)
    # A name of several words, such as `Depth MD`, says which depth it is by one of them.
    said = {part for phrase in known for part in (phrase, *phrase.split("depth"))}
    references = {_REFERENCES[part] for part in said if field.reference and part in _REFERENCES}
    datums = {_DATUMS[each] for each in known if each in _DATUMS}
    if not (field.reference or "density" in field.dimensions):
        datums = set()
    left = " ".join(text[word.start : word.end] for word in unknown)
    if len(datums) > 1 or {"md", "tvd"} <= set(known):
        left = left or text
    reference: Reference | None = "tvd" if "tvd" in references else next(iter(references), None)
    objection = ""
    if other := next((each for each in known if each in field.others.split()), None):
        objection = f"{other!r} makes it another quantity"
    elif unit and not field.measures(unit):
        objection = f"{unit!r} is not a unit of {' or '.join(field.dimensions)}"
    elif field.reference in ("md", "tvd") and reference not in (None, field.reference):
        objection = f"it is a {'vertical' if reference == 'tvd' else 'measured'} depth"
    datum = next(iter(datums), None)
    return Meaning(rank, unit, multiplier, reference, datum, left, aside, objection)


def _sorted_out(
    words: tuple[_Word, ...], field: Field, *, has_unit: bool
) -> tuple[list[str], list[_Word]]:
    """The phrases that the field knows, taking the longest first, and the other words."""
    known, unknown, start = [], [], 0
    while start < len(words):
        for end in range(min(start + _LONGEST_PHRASE, len(words)), start, -1):
            phrase = "".join(word.plain for word in words[start:end])
            phrase = phrase.replace("/", "") or phrase
            # At the end it is inches.
            is_inches = phrase == "in" and end == len(words) and not has_unit
            if phrase in field.vocabulary and not is_inches:
                known.append(phrase)
                break
        else:
            unknown.append(words[start])
            end = start + 1
        start = end
    return known, unknown


_ANY = Field("any", "", ("depth",), "emw eqv equiv grid true", reference="either")


def only_modifies(text: str) -> Meaning | None:
    """What a text says, if it is nothing but a unit, a multiplier, a datum or such."""
    if len(text) > 40 or not 0 < len(_parts(text)[2]) <= _LONGEST_PHRASE + 2:
        return None
    meaning = understand(text, _ANY)
    says = meaning.unit or meaning.datum or meaning.reference
    return meaning if says and not meaning.unknown else None
