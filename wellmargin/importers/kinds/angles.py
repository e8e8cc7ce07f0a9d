"""A survey's angles: in degrees, radians or minutes, and as quadrant bearings."""

import math
import re
from itertools import permutations

from wellmargin.importers.formats.layout import Row
from wellmargin.importers.questions import question
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.headings import Field, plain_name, understand
from wellmargin.importers.tables.matching import Column
from wellmargin.importers.tables.measures import Measured
from wellmargin.importers.tables.table import FileTable

_BEARING = re.compile(r"([NS])\s*([0-9].*?)\s*([EW])", re.IGNORECASE)
_MINUTES = re.compile(
    r"[°º]\s*([0-5]?[0-9](?:[.,][0-9]+)?)['′’]\s*(?:([0-5]?[0-9](?:[.,][0-9]+)?)(?:[\"″”]|''))?"
)
_CARDINAL = {"N": 0, "E": 90, "S": 180, "W": 270}
_PARTS = {"minutes": ("min mins minutes '", 60), "seconds": ('sec secs seconds "', 3_600)}
_ANGLES = {
    "inclination": "inc incl inclination dev drift angle",
    "azimuth": "azi azim azimuth az dir direction bearing",
}
_QUADRANT = ("quadrant", "north_south", "east_west")
# The columns that hold the minutes and seconds of an angle whose own column has whole degrees.
SEXAGESIMAL = [
    Field(
        f"{angle}_{part}",
        " ".join(stem + word for stem in stems.split() for word in words.split()),
        ("number",),
        doubt="check",
    )
    for angle, stems in _ANGLES.items()
    for part, (words, _) in _PARTS.items()
]


def azimuth_of(quadrant: str, angle: float) -> float:
    """A bearing, turned from north or south towards east or west, as an azimuth in radians.

    By hand, S 30° W is 180° + 30°.

    >>> round(math.degrees(azimuth_of("SW", math.radians(30))))
    210
    """
    turned = {"NE": angle, "SE": math.pi - angle, "SW": math.pi + angle, "NW": -angle}
    return turned[quadrant] % (2 * math.pi)


class Angles(Measured):
    def __init__(self, table: FileTable, name: str) -> None:
        super().__init__(table, name, "angle_unit", table.facts.angle_unit or "deg")
        self.is_assumed = self.is_assumed and not table.facts.angle_unit
        self._parts = self._find_parts()
        self.is_assumed = self.is_assumed and not self._parts
        if name == "azimuth" and table.columns.keys().isdisjoint(_QUADRANT):
            self._find_letters()

    def _take(self, name: str, place: int) -> None:
        heading = self.table.headings[place]
        meaning = understand(heading, self.table.fields[self.name])
        self.table.columns[name] = Column(place, heading, meaning)

    def _find_parts(self) -> dict[str, int]:
        """Return each column of minutes or seconds, with how many of those make a degree.

        Under a merged heading, only its place after the degrees says whose minutes they are.
        """
        table, found, unused = self.table, dict[str, int](), dict(self.table.unused())
        for step, (part, (words, per_degree)) in enumerate(_PARTS.items(), 1):
            name, place = f"{self.name}_{part}", self.column.place + step
            heading = unused.get(place, "").strip("()[] ")
            # `Sec` straight after the degrees is the vertical section.
            is_next = len(found) == step - 1 and (plain_name(heading) or heading) in words.split()
            if is_next and name not in table.columns and not table.is_chosen(name):
                self._take(name, place)
            if name in table.columns:
                found[name] = per_degree
        return found

    def _find_letters(self) -> None:
        """Take columns of N or S and of E or W right beside a bearing as its quadrant."""
        table, first = self.table, self.column.place
        last = max(table.columns[name].place for name in ("azimuth", *self._parts))
        letters, pairs = compass_columns(table), [(first - 1, last + 1)]
        # After an azimuth, letters are likelier to be those of the offsets that follow it.
        if not plain_name(self.column.heading).startswith("az"):
            pairs += [(last + 1, last + 2), (first - 2, first - 1)]
        # With no other numbers in the table, the letters can belong to nothing else.
        if len(letters) == 2 and not any(table.has_numbers(place) for place, _ in table.unused()):
            pairs += permutations(letters, 2)
        for north, east in pairs:
            if letters.get(north, {""}) <= {"N", "S"} and letters.get(east, {""}) <= {"E", "W"}:
                self._take("north_south", north)
                self._take("east_west", east)
                return

    def whole(self, row: Row, low: float, high: float) -> float:
        """Return the angle in radians, with any minutes and seconds from their own columns."""
        angle = self.needed(row, low, high)
        for name, per_degree in self._parts.items():
            if (number := self.table.number(row, name)) and (part := number.value):
                is_bare = number.unit in ("", *_PARTS[name.rpartition("_")[2]][0].split())
                degrees = math.degrees(self.needed(row, 0, high))
                if not (is_bare and 0 < part <= 60) or abs(degrees - round(degrees)) > 1e-9:
                    raise self.table.fault(row, name, "not from 0 to 60, beside whole degrees")
                angle += math.radians(part / per_degree)
        return angle

    def convert(self, row: Row, number: numbers.Number) -> float:
        if number.value >= 0 and (parts := _MINUTES.fullmatch(number.unit)):
            minutes, seconds = (float((each or "0").replace(",", ".")) for each in parts.groups())
            return math.radians(number.value + minutes / 60 + seconds / 3600)
        return super().convert(row, number)

    def direction(self, row: Row) -> float:
        text = self.table.text(row, self.name)[:40].upper()
        named = [name for name in _QUADRANT if name in self.table.columns]
        quadrant = plain_name("".join(self.table.text(row, name) for name in named)).upper()
        if text in _CARDINAL:
            return math.radians(_CARDINAL[text])
        if bearing := _BEARING.fullmatch(text):
            number = numbers.read_number(bearing[2].replace(",", "."), "point")
            angle = self.convert(row, number) if number else math.inf
            quadrant = bearing[1] + bearing[3]
        elif named:
            angle = self.whole(row, 0, math.pi / 2)
            # Due north or south has no east or west, and due east or west no north or south.
            if angle == 0 and quadrant in ("N", "S"):
                quadrant += "E"
            elif math.isclose(angle, math.pi / 2) and quadrant in ("E", "W"):
                quadrant = f"N{quadrant}"
        else:
            return self.whole(row, -2 * math.pi, 2 * math.pi)
        if quadrant not in ("NE", "SE", "SW", "NW") or angle > math.pi / 2 + 1e-9:
            raise self.table.fault(row, self.name, "not a bearing such as N55E")
        return azimuth_of(quadrant, angle)


def compass_columns(table: FileTable) -> dict[int, set[str]]:
    """Return the letters in each unused column that holds only points of the compass, by place."""
    found = {}
    for place, _ in table.unused():
        cells = (str(row.cells[place]).upper() for row in table.rows if place < len(row.cells))
        letters = set()
        for cell in filter(None, cells):
            if not re.fullmatch("[NS]?[EW]?", cell):
                break
            letters.add(cell)
        else:
            found[place] = letters
    return {place: letters for place, letters in found.items() if letters}


def refuse_loose_quadrants(table: FileTable, azimuths: list[float]) -> None:
    """Angles that all lie in one quadrant, beside a column of compass letters, are bearings."""
    is_settled = table.is_chosen("azimuth") or not table.columns.keys().isdisjoint(_QUADRANT)
    if is_settled or max(azimuths) > math.pi / 2 + 1e-9:
        return
    for place in compass_columns(table):
        raise question(
            "column",
            f"column {place + 1}, {table.headings[place]!r}, has compass letters, so the "
            "directions may be bearings",
            "write them as N55E, set column=quadrant:HEADING for letters such as NE, "
            "column=north_south:HEADING and column=east_west:HEADING for single letters, or "
            "column=azimuth:HEADING if they are azimuths",
            field="azimuth",
        )
