"""Units of measure. Inside the engine everything is SI, with temperatures in kelvin."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from scipy import constants as si

from wellmargin.arrays import Array, finite, plain

UnitSystem = Literal["field", "metric"]
Kind = Literal[
    "depth",
    "diameter",
    "wall",
    "pressure",
    "stress",
    "force",
    "temperature",
    "density",
    "weight",
    "dogleg",
    "rate",
    "mass",
    "volume",
    "duration",
    "area",
    "angle",
    "speed",
    "temperature_gradient",
    "expansion",
    "compressibility",
    "viscosity",
    "corrosion_rate",
    "conductivity",
    "heat_capacity",
    "heat_transfer",
    "percent",
    "number",
]
KINDS: tuple[Kind, ...] = get_args(Kind)

GRAVITY = si.g
PSI = si.psi
INCH = si.inch
FOOT = si.foot
POUND_FORCE = si.pound_force
POUNDS_PER_FOOT = si.pound / si.foot
YEAR = si.Julian_year
_RANKINE = 5 / 9


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float
    offset: float = 0.0

    def to_si(self, value: Array) -> Array:
        return value * self.scale + self.offset

    def from_si(self, value: Array) -> Array:
        return (value - self.offset) / self.scale if self.offset else value / self.scale


def _spelling(text: str) -> str:
    """Spaces, carets and degree signs carry no meaning in a unit, and case carries little."""
    for old, new in (("°", "deg"), ("º", "deg"), ("³", "3"), ("²", "2"), ("·", ""), ("*", "")):
        text = text.replace(old, new)
    # Milli and mega differ only by case; "mpa" is common for megapascal, "mPa" is not.
    return re.sub(r"[\s^().]", "", text).replace("mPa", "milliPa").lower()


def _units(scales: Mapping[str, float]) -> dict[str, Unit]:
    """Each key lists a unit's name and then its other spellings."""
    return {
        _spelling(spelling): Unit(names.split("|")[0], scale)
        for names, scale in scales.items()
        for spelling in names.split("|")
    }


_LENGTH = _units({
    "m|metre|metres|meter|meters": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3,
    "ft|feet|foot|'|′": FOOT, "usft|ftUS": si.survey_foot, 'in|inch|inches|"|″|”': INCH,
})  # fmt: skip
_PRESSURE = _units({
    "Pa": 1, "kPa": 1e3, "MPa|N/mm2": 1e6, "GPa": 1e9, "bar|barg": 1e5, "atm": si.atm,
    "psi|psig": PSI, "ksi|kpsi": 1e3 * PSI, "kgf/cm2": GRAVITY * 1e4,
})  # fmt: skip
_TEMPERATURE = {
    spelling: unit
    for unit, spellings in (
        (Unit("K", 1), ("k", "kelvin")),
        (Unit("degC", 1, si.zero_Celsius), ("degc", "c", "celsius")),
        (Unit("degF", _RANKINE, 459.67 * _RANKINE), ("degf", "f", "fahrenheit")),
    )
    for spelling in spellings
}
_SPEED = _units({
    "m/s": 1, "m/min": 1 / 60, "m/h|m/hr": 1 / 3600,
    "ft/s": FOOT, "ft/min": FOOT / 60, "ft/h|ft/hr": FOOT / 3600,
})  # fmt: skip

# For each kind: its units, the field unit and the metric unit.
_KINDS: dict[Kind, tuple[dict[str, Unit], str, str]] = {
    "depth": (_LENGTH, "ft", "m"),
    "diameter": (_LENGTH, "in", "mm"),
    "wall": (_LENGTH, "in", "mm"),
    "pressure": (_PRESSURE, "psi", "MPa"),
    "stress": (_PRESSURE, "psi", "MPa"),
    "force": (_units({
        "N": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "lbf|lb|lbs": POUND_FORCE,
        "klbf|kip|kips|klb": 1e3 * POUND_FORCE, "kgf": GRAVITY, "tf": 1e3 * GRAVITY,
    }), "lbf", "kN"),
    "temperature": (_TEMPERATURE, "degF", "degC"),
    "density": (_units({
        "kg/m3": 1, "sg|g/cm3|g/cc|kg/l": 1e3, "ppg|lb/gal|lbm/gal": si.pound / si.gallon,
        "lb/ft3|pcf": si.pound / FOOT**3, "psi/ft": PSI / FOOT / GRAVITY,
        "kPa/m": 1e3 / GRAVITY, "bar/m": 1e5 / GRAVITY,
    }), "ppg", "kg/m3"),
    "weight": (_units({"kg/m": 1, "lb/ft|ppf|lbs/ft|lbm/ft|#": POUNDS_PER_FOOT}), "lb/ft", "kg/m"),
    "dogleg": (_units({
        "deg/100ft": si.degree / (100 * FOOT), "deg/30m": si.degree / 30,
        "deg/10m": si.degree / 10, "deg/m": si.degree, "rad/m": 1,
    }), "deg/100ft", "deg/30m"),
    "rate": (_units({
        "m3/s": 1, "m3/min": 1 / 60, "m3/h": 1 / 3600, "m3/d|m3/day": 1 / si.day,
        "l/min|lpm": 1e-3 / 60, "l/s": 1e-3, "bbl/d|bpd|bbl/day": si.barrel / si.day,
        "bbl/min|bpm": si.barrel / 60, "gal/min|gpm": si.gallon / 60,
        "Sm3/d": 1 / si.day, "Mscf/d": 1e3 * FOOT**3 / si.day, "MMscf/d": 1e6 * FOOT**3 / si.day,
    }), "bbl/d", "m3/d"),
    "mass": (_units({"kg": 1, "t|tonne": 1e3, "lb": si.pound}), "lb", "kg"),
    "volume": (
        _units({"m3": 1, "l|litre": 1e-3, "bbl|bbls": si.barrel, "ft3": FOOT**3}), "bbl", "m3",
    ),
    "duration": (_units({
        "d|day|days": si.day, "h|hr|hour|hours": si.hour, "month|months": YEAR / 12,
        "yr|year|years": YEAR,
    }), "d", "d"),
    "area": (_units({"m2": 1, "mm2": 1e-6, "in2": INCH**2}), "in2", "mm2"),
    "angle": (_units({"deg|degree|degrees|dega": si.degree, "rad|radians": 1}), "deg", "deg"),
    "speed": (_SPEED, "ft/s", "m/s"),
    "temperature_gradient": (_units({
        "degC/m|K/m|C/m": 1, "degC/100m|K/100m": 1e-2, "degC/km|K/km|C/km": 1e-3,
        "degF/ft|F/ft": _RANKINE / FOOT, "degF/100ft|F/100ft": _RANKINE / (100 * FOOT),
    }), "degF/ft", "degC/m"),
    "expansion": (
        _units({"1/K|1/degC|1/C|/K|/degC": 1, "1/degF|1/F|/degF": 1 / _RANKINE}), "1/degF", "1/K",
    ),
    "compressibility": (_units({
        f"1/{unit.name}|/{unit.name}": 1 / unit.scale for unit in _PRESSURE.values()
    }), "1/psi", "1/MPa"),
    "viscosity": (_units({"Pa s": 1, "cP|mPa s": 1e-3}), "cP", "cP"),
    "corrosion_rate": (_units({
        "mm/yr|mm/y|mm/year|mm/a": 1e-3 / YEAR, "in/yr|in/y|in/year": INCH / YEAR,
        "mpy|mil/yr": 1e-3 * INCH / YEAR, "mm/month": 12e-3 / YEAR, "in/month": 12 * INCH / YEAR,
    }), "in/yr", "mm/yr"),
    "conductivity": (_units({
        "W/(m K)|W/m/K": 1, "Btu/(h ft degF)": si.Btu / (3600 * FOOT * _RANKINE),
    }), "Btu/(h ft degF)", "W/(m K)"),
    "heat_capacity": (_units({
        "J/(kg K)|J/kg/K": 1, "kJ/(kg K)|kJ/kg/K": 1e3,
        "Btu/(lb degF)": si.Btu / (si.pound * _RANKINE),
    }), "Btu/(lb degF)", "J/(kg K)"),
    "heat_transfer": (_units({
        "W/(m2 K)|W/m2/K": 1, "Btu/(h ft2 degF)": si.Btu / (3600 * FOOT**2 * _RANKINE),
    }), "Btu/(h ft2 degF)", "W/(m2 K)"),
    "percent": (_units({"%|percent": 1}), "%", "%"),
    "number": (_units({"": 1, "%|percent": 0.01}), "", ""),
}  # fmt: skip

_FOLLOWS: dict[Kind, Kind] = {"wall": "diameter", "stress": "pressure"}
_QUANTITY = re.compile(
    r"""\s*(?:
        (?:(?P<whole>[0-9]+)[\s-]+)?(?P<numerator>[0-9]+)/(?P<denominator>[0-9]+)
        | (?P<decimal>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    )\s*(?P<unit>.*?)\s*""",
    re.VERBOSE,
)
_FRACTION_SIGNS = {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8"}
_FRACTIONS = str.maketrans({**_FRACTION_SIGNS, "⅞": " 7/8", "−": "-"})


def find_unit(kind: Kind, name: str) -> Unit | None:
    """The unit of this kind that `name` spells, if any."""
    return _KINDS[kind][0].get(_spelling(name))


def spellings_of(kind: Kind) -> Mapping[str, Unit]:
    """The units of this kind, by each of their spellings in its plainest form."""
    return _KINDS[kind][0]


def unit_names(kind: Kind) -> list[str]:
    """One spelling of each unit of this kind."""
    return list(dict.fromkeys(unit.name for unit in _KINDS[kind][0].values() if unit.name))


def unit_of(kind: Kind, name: str) -> Unit:
    """The unit of this kind that `name` spells; a ValueError lists those that exist."""
    if unit := find_unit(kind, name):
        return unit
    if kind == "number":
        raise ValueError(f"this is a plain number and takes no unit, but has {name!r}")
    choices = ", ".join(unit_names(kind))
    found = f"{name!r} is not a unit" if name else "a string needs a unit"
    raise ValueError(f"{found} of {kind.replace('_', ' ')}; use one of {choices}")


_DEFAULTS = {
    system: {kind: unit_of(kind, names[position]) for kind, (_, *names) in _KINDS.items()}
    for position, system in enumerate(get_args(UnitSystem))
}


def same_dimension(first: Kind, second: Kind) -> bool:
    """Whether the two kinds take the same units, as depth and diameter do."""
    return _KINDS[first][0] is _KINDS[second][0]


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of a string such as `9 5/8 in`."""
    match = _QUANTITY.fullmatch(text.translate(_FRACTIONS))
    if not match or float(match["denominator"] or 1) == 0:
        raise ValueError(f"{text!r} is not one number followed by one unit")
    if match["decimal"]:
        return float(match["decimal"]), match["unit"]
    fraction = int(match["numerator"]) / int(match["denominator"])
    return int(match["whole"] or 0) + fraction, match["unit"]


def kind_of(text: str) -> Kind:
    """What a string with a unit measures, for a variable that no field gives a kind."""
    try:
        name = split_quantity(text)[1]
    except ValueError:
        return "number"
    if _spelling(name) in ("in", '"', "mm", "cm"):
        return "diameter"
    return next((kind for kind in (KINDS[-1], *KINDS) if find_unit(kind, name)), "number")


class Units:
    """A unit for each kind of quantity: a system, with some kinds overridden."""

    def __init__(self, system: UnitSystem, overrides: Mapping[Kind, Unit] | None = None) -> None:
        given = dict(overrides or {})
        followers = {kind: given[leader] for kind, leader in _FOLLOWS.items() if leader in given}
        self.system = system
        self._units: dict[Kind, Unit] = {**_DEFAULTS[system], **followers, **given}

    def __getitem__(self, kind: Kind) -> Unit:
        return self._units[kind]

    def read(self, kind: Kind, written: float | str, *, difference: bool = False) -> float:
        """A bare number or a string with its unit, in SI. A difference has no offset."""
        if isinstance(written, str):
            number, name = split_quantity(written)
            unit = unit_of(kind, name)
        else:
            number, unit = written, self[kind]
        return float(number * unit.scale if difference else unit.to_si(number))

    def number(self, kind: Kind, value: Array) -> float:
        return plain(self[kind].from_si(value))

    def optional(self, kind: Kind, value: Array | None) -> float | None:
        return None if value is None else finite(self[kind].from_si(value))

    def column(self, kind: Kind, values: Array) -> Array:
        """Values by depth. NaN stands for no value, and becomes null in JSON."""
        converted = self[kind].from_si(values).ravel()
        return converted.round(6) if kind == "depth" else converted

    def text(self, kind: Kind, value: Array) -> str:
        return f"{self.number(kind, value):.6g} {self[kind].name}".strip()

    def names(self) -> dict[str, str]:
        return {kind: unit.name for kind, unit in self._units.items() if kind != "number"}
