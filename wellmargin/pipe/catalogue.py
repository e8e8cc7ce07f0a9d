"""API casing and tubing sizes, common heavy casing and conductor pipe, from 2 3/8 to 36 in."""

from dataclasses import dataclass
from typing import Literal

from wellmargin.arrays import Array
from wellmargin.quantities.units import INCH, POUNDS_PER_FOOT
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
    9.625: {32.3: .312, 36.0: .352, 40.0: .395, 43.5: .435, 47.0: .472, 53.5: .545, 58.4: .595,
            59.4: .609, 64.9: .672, 70.3: .734, 75.6: .797},
    9.875: {62.8: .625, 66.9: .668, 68.8: .700},
    10.75: {32.75: .279, 40.5: .350, 45.5: .400, 51.0: .450, 55.5: .495, 60.7: .545, 65.7: .595,
            73.2: .672, 79.2: .734, 85.3: .797},
    11.75: {42.0: .333, 47.0: .375, 54.0: .435, 60.0: .489, 65.0: .534, 71.0: .582},
    13.375: {48.0: .330, 54.5: .380, 61.0: .430, 68.0: .480, 72.0: .514},
    13.625: {79.1: .555, 88.2: .625, 105.0: .760},
    14.0: {82.5: .562, 86.0: .600, 93.0: .650, 94.8: .656, 100.0: .700, 106.0: .750, 114.0: .800,
           115.0: .812, 120.0: .850},
    16.0: {65.0: .375, 75.0: .438, 84.0: .495, 109.0: .656},
    18.625: {87.5: .435},
    20.0: {94.0: .438, 106.5: .500, 133.0: .635},
    22.0: {114.8: .500, 142.7: .625, 170.2: .750, 197.4: .875, 224.3: 1.0, 277.0: 1.25, 328.4: 1.5},
    30.0: {157.5: .500, 196.1: .625, 234.3: .750, 309.7: 1.0, 383.8: 1.25, 456.6: 1.5},
    36.0: {189.6: .500, 236.1: .625, 282.4: .750, 373.8: 1.0, 463.9: 1.25, 552.7: 1.5, 726.2: 2.0},
}
# fmt: on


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
