"""A survey's angles: in degrees, radians or minutes, and as quadrant bearings."""

import math
import re

from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Row
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.measures import Measured
from wellmargin.importers.tables.table import FileTable

_BEARING = re.compile(r"([NS])\s*([0-9].*?)\s*([EW])", re.IGNORECASE)
_MINUTES = re.compile(
    r"[°º]\s*([0-5]?[0-9](?:[.,][0-9]+)?)['′’]\s*(?:([0-5]?[0-9](?:[.,][0-9]+)?)(?:[\"″”]|''))?"
)
_CARDINAL = {"N": 0, "E": 90, "S": 180, "W": 270}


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

    def convert(self, row: Row, number: numbers.Number) -> float:
        if number.value >= 0 and (parts := _MINUTES.fullmatch(number.unit)):
            minutes, seconds = (float((each or "0").replace(",", ".")) for each in parts.groups())
            return math.radians(number.value + minutes / 60 + seconds / 3600)
        return super().convert(row, number)

    def direction(self, row: Row) -> float:
        text = self.table.text(row, self.name)[:40].upper()
        quadrant = re.sub(r"\W", "", self.table.text(row, "quadrant")).upper()
        if text in _CARDINAL:
            return math.radians(_CARDINAL[text])
        if bearing := _BEARING.fullmatch(text):
            number = numbers.read_number(bearing[2].replace(",", "."), "point")
            angle = self.convert(row, number) if number else math.inf
            quadrant = bearing[1] + bearing[3]
        elif "quadrant" in self.table.columns:
            angle = self.needed(row, 0, math.pi / 2)
        else:
            return self.needed(row, -2 * math.pi, 2 * math.pi)
        if quadrant not in ("NE", "SE", "SW", "NW") or angle > math.pi / 2 + 1e-9:
            raise self.table.fault(row, self.name, "not a bearing such as N55E")
        return azimuth_of(quadrant, angle)


def refuse_loose_quadrants(table: FileTable, azimuths: list[float]) -> None:
    """Angles that all lie in one quadrant, beside a column of compass letters, are bearings."""
    vouched = any(each.startswith("azimuth:") for each in table.options.column)
    if vouched or "quadrant" in table.columns or max(azimuths) > math.pi / 2 + 1e-9:
        return
    for place, heading in table.unused():
        cells = {str(row.cells[place]).upper() for row in table.rows} - {""}
        if cells and all(re.fullmatch("[NS]?[EW]?", each) for each in cells):
            raise InputError(
                "/query/column",
                f"column {place + 1}, {heading!r}, has compass letters, so the directions may be "
                "bearings; write them as N55E, or set column=quadrant:HEADING for letters such as "
                "NE, or column=azimuth:HEADING if they are azimuths",
            )
