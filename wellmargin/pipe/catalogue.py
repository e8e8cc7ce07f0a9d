"""API casing and tubing sizes, deep-water casing and conductor pipe, from 2 3/8 to 36 in."""

import math
from dataclasses import dataclass
from typing import Literal

from wellmargin.arrays import Array
from wellmargin.quantities.units import INCH, POUNDS_PER_FOOT, PSI
from wellmargin.strength.geometry import steel_area

Product = Literal["casing", "tubing"]
STEEL_DENSITY = 7850.0
# Wide enough for a size rounded to whole millimetres.
OD_MATCH = 0.55e-3

# Outer diameter in inches: {nominal weight in lb/ft: wall in inches}.
# fmt: off
_TUBING = {
    2.375: {4.0: .167, 4.6: .190, 4.7: .190, 5.8: .254, 5.95: .254, 6.6: .295, 7.35: .336},
    2.875: {6.4: .217, 6.5: .217, 7.8: .276, 7.9: .276, 8.6: .308, 8.7: .308, 9.35: .340,
            10.5: .392, 11.5: .440},
    3.5: {7.7: .216, 9.2: .254, 9.3: .254, 10.2: .289, 12.7: .375, 12.95: .375, 14.3: .430,
          15.5: .476, 17.0: .530},
    4.0: {9.5: .226, 10.7: .262, 11.0: .262, 13.2: .330, 16.1: .415, 18.9: .500, 22.2: .610},
    4.5: {12.6: .271, 12.75: .271, 15.2: .337, 17.0: .380, 18.9: .430, 21.5: .500, 23.7: .560,
          26.1: .630},
}
_CASING = {
    4.5: {9.5: .205, 10.5: .224, 11.6: .250, 13.5: .290, 15.1: .337},
    5.0: {11.5: .220, 13.0: .253, 15.0: .296, 18.0: .362, 21.4: .437, 23.2: .478, 24.1: .500},
    5.5: {14.0: .244, 15.5: .275, 17.0: .304, 20.0: .361, 23.0: .415, 26.0: .476, 26.8: .500,
          29.7: .562, 32.6: .625, 35.3: .687, 38.0: .750, 40.5: .812, 43.1: .875},
    6.625: {20.0: .288, 24.0: .352, 28.0: .417, 32.0: .475},
    7.0: {17.0: .231, 20.0: .272, 23.0: .317, 26.0: .362, 29.0: .408, 32.0: .453, 35.0: .498,
          38.0: .540, 42.7: .625, 46.4: .687, 50.1: .750, 53.6: .812, 57.1: .875},
    7.625: {24.0: .300, 26.4: .328, 29.7: .375, 33.7: .430, 39.0: .500, 42.8: .562, 45.3: .595,
            47.1: .625, 51.2: .687, 55.3: .750},
    7.75: {46.1: .595},
    8.625: {24.0: .264, 28.0: .304, 32.0: .352, 36.0: .400, 40.0: .450, 44.0: .500, 49.0: .557},
    9.375: {39.0: .400},
    9.625: {32.3: .312, 36.0: .352, 40.0: .395, 43.5: .435, 47.0: .472, 53.5: .545, 58.4: .595,
            59.4: .609, 64.9: .672, 70.3: .734, 75.6: .797},
    9.875: {62.8: .625, 65.3: .650, 66.9: .668, 68.8: .700},
    10.0: {68.7: .688},
    10.125: {79.22: .795},
    10.75: {32.75: .279, 40.5: .350, 45.5: .400, 51.0: .450, 55.5: .495, 60.7: .545, 65.7: .595,
            73.2: .672, 79.2: .734, 85.3: .797},
    11.75: {42.0: .333, 47.0: .375, 54.0: .435, 60.0: .489, 65.0: .534, 71.0: .582},
    11.875: {71.8: .582},
    13.375: {48.0: .330, 54.5: .380, 61.0: .430, 68.0: .480, 72.0: .514},
    13.625: {79.1: .555, 88.2: .625, 105.0: .760},
    13.875: {106.0: .755},
    14.0: {82.5: .562, 86.0: .600, 93.0: .650, 94.8: .656, 100.0: .700, 106.0: .750, 112.6: .797,
           114.0: .800, 115.0: .812, 115.6: .820, 120.0: .850},
    16.0: {65.0: .375, 75.0: .438, 84.0: .495, 97.0: .575, 109.0: .656},
    16.04: {109.6: .667},
    16.15: {119.23: .723},
    17.875: {93.5: .500},
    18.0: {94.0: .500, 105.0: .562, 117.0: .625},
    18.625: {87.5: .435},
    20.0: {94.0: .438, 106.5: .500, 133.0: .635},
    22.0: {114.8: .500, 142.7: .625, 170.2: .750, 197.4: .875, 224.3: 1.0, 277.0: 1.25, 328.4: 1.5},
    24.0: {125.6: .500, 156.2: .625, 186.4: .750, 245.9: 1.0},
    26.0: {136.3: .500, 169.5: .625, 202.4: .750, 267.3: 1.0},
    28.0: {147.0: .500, 182.9: .625, 218.0: .750, 288.6: 1.0},
    30.0: {157.5: .500, 196.1: .625, 234.3: .750, 309.7: 1.0, 383.8: 1.25, 456.6: 1.5},
    32.0: {250.5: .750, 291.1: .875, 331.4: 1.0},
    36.0: {189.6: .500, 236.1: .625, 282.4: .750, 373.8: 1.0, 463.9: 1.25, 552.7: 1.5, 726.2: 2.0},
}
# Outer diameter in inches: the lightest weight in lb/ft from 75 ksi, from 110 ksi and from 125 ksi.
# Casing up to 13 3/8 in follows API's rating tables, in part recalled. The rest is recalled.
_LIGHTEST = {
    2.375: (4.0, 4.6, 4.6), 3.5: (7.7, 9.2, 9.2), 4.0: (9.5, 10.7, 10.7),
    4.5: (11.6, 11.6, 15.1), 5.0: (15.0, 15.0, 18.0), 5.5: (17.0, 17.0, 23.0),
    6.625: (24.0, 24.0, 32.0), 7.0: (23.0, 26.0, 35.0), 7.625: (26.4, 29.7, 39.0),
    8.625: (36.0, 40.0, 49.0), 9.625: (40.0, 43.5, 47.0), 10.75: (51.0, 51.0, 60.7),
    11.75: (60.0, 60.0, 60.0), 13.375: (68.0, 68.0, 72.0), 16.0: (84.0, 84.0, 97.0),
    18.625: (87.5, math.inf, math.inf), 20.0: (106.5, 133.0, 133.0),
}
# fmt: on
_HIGH_GRADES_KSI = (75, 110, 125)
# Pipe with a ratio of diameter to wall outside these is not made, so its weight is a slip.
_THICKEST, _THINNEST = 5, 100


@dataclass(frozen=True)
class Size:
    product: Product
    od: float
    weight: float
    wall: float

    @property
    def drift(self) -> float:
        return standard_drift(self.od, self.wall)


def standard_drift(od: float, wall: float) -> float:
    """The diameter of the API mandrel that must pass through the pipe, in m. Recalled.

    The bore less 3/32 in under 3 in, 1/8 in under 9½ in, 5/32 in under 13½ in, and then 3/16 in.

    Args:
        od: In m.
        wall: In m.

    9⅝ in 47 lb/ft by hand: 8.681 − 0.156 = 8.525 in.

    >>> round(standard_drift(9.625 * INCH, 0.472 * INCH) / INCH, 3)
    8.525
    """
    steps = ((3.0, 3 / 32), (9.5, 1 / 8), (13.5, 5 / 32))
    allowance = next((inches for under, inches in steps if od < under * INCH), 3 / 16)
    return od - 2 * wall - allowance * INCH


def plain_end_weight(od: Array, wall: Array) -> Array:
    """The mass of a metre of pipe without its connections, in kg: 7,850 kg/m³ × As. Derived.

    Args:
        od: In m.
        wall: In m.

    By hand: 7,850 × π × 0.01 × 0.19 = 46.86.

    >>> round(plain_end_weight(0.2, 0.01), 2)
    46.86
    """
    return STEEL_DENSITY * steel_area(od, wall)


_TABLES: dict[Product, dict[float, dict[float, float]]] = {"tubing": _TUBING, "casing": _CASING}
SIZES = tuple(
    Size(product, od * INCH, weight * POUNDS_PER_FOOT, wall * INCH)
    for product, table in _TABLES.items()
    for od, walls in table.items()
    for weight, wall in walls.items()
)


def sizes_of(od: float) -> list[Size]:
    """Every weight of a diameter in m, within metric rounding."""
    return [size for size in SIZES if abs(size.od - od) <= OD_MATCH]


def find_size(od: float, weight: float) -> Size | None:
    """The catalogue pipe with this diameter and nominal weight, within metric rounding."""
    nearest = min(sizes_of(od), key=lambda size: abs(size.weight - weight), default=None)
    if nearest and abs(nearest.weight - weight) <= max(0.004 * weight, 0.055):
        return nearest
    return None


def wall_from_weight(od: float, weight: float) -> float | None:
    """The wall in m of a pipe that is not in the catalogue, erring thin. Derived.

    A nominal weight may count couplings and upsets. In the catalogue that adds up to 5 % to the
    plain-end weight, and 7 % in sizes under 4½ in. All of that is taken off, and the steel area A
    that is left gives t = (D − √(D² − 4·A/π))/2, rounded down to a thousandth of an inch.
    The bore and the drift that follow from it are too wide.

    Args:
        od: In m.
        weight: Nominal, in kg/m.

    Returns:
        None if no pipe of this diameter has such a weight.

    By hand, 9⅝ in 47 lb/ft has 44.76 lb/ft of plain end, so A = 13.153 in² and t = 0.4566 in.
    Its real wall is 0.472 in.

    >>> round(wall_from_weight(9.625 * INCH, 47 * POUNDS_PER_FOOT) / INCH, 3)
    0.456
    """
    area = weight / (1.07 if od < 4.4 * INCH else 1.05) / STEEL_DENSITY
    bore = math.sqrt(max(od**2 - 4 * area / math.pi, 0))
    wall = math.floor((od - bore) / 2 / INCH * 1e3) * INCH / 1e3
    return wall if od / _THINNEST <= wall <= od / _THICKEST else None


def is_rolled(size: Size, yield_strength: float) -> bool:
    """Whether mills offer this size in a grade of this least yield strength, in Pa.

    Published rating tables leave the lightest weights of each diameter out of the high grades.

    >>> light = find_size(9.625 * INCH, 32.3 * POUNDS_PER_FOOT)
    >>> is_rolled(light, 40_000 * PSI), is_rolled(light, 125_000 * PSI)
    (True, False)
    """
    lightest = _LIGHTEST.get(round(size.od / INCH, 3), (0, 0, 0))
    return all(
        round(size.weight / POUNDS_PER_FOOT, 2) >= weight
        for ksi, weight in zip(_HIGH_GRADES_KSI, lightest, strict=True)
        if round(yield_strength / PSI / 1e3) >= ksi
    )
