"""Units as files spell them, which is in more ways than a request may."""

import math
import re
from dataclasses import replace
from functools import lru_cache
from typing import Literal

from scipy import constants as si

from wellmargin.importers.tables.numbers import CURRENCY_SIGNS
from wellmargin.quantities.units import GRAVITY, Kind, Unit, find_unit, unit_names

Dimension = Kind | Literal["time", "price"]
# One of each that has units of its own, and that a heading in these files may have.
_DIMENSIONS: tuple[Dimension, ...] = (
    *("depth", "angle", "pressure", "density", "force", "weight", "mass", "temperature", "time"),
    *("percent", "price", "dogleg", "rate", "speed", "area", "temperature_gradient"),
)
# Far quicker than asking each dimension.
_NO_UNIT = re.compile(r"^[0-9]|[,;:=]|^[^ /]+( (?!per )[^ /]+){2}")

_DAY = 12 / 365.25
# Time is in months.
_TIMES = {
    r"mo|mos|mths?|mon|months?": Unit("months", 1),
    r"y|yrs?|years?": Unit("years", 12),
    r"wks?|weeks?": Unit("weeks", 7 * _DAY),
    r"d|days?": Unit("days", _DAY),
    r"h|hrs?|hours?": Unit("hours", _DAY / 24),
    r"kh|khrs?": Unit("1000 hours", 1000 * _DAY / 24),
}
_LENGTHS = {r"mtrs?": "m", r"ins|''|“": "in", r"fts|’": "ft", r"us ?(survey ?)?f(ee)?t": "usft"}
_LENGTHS |= {r"millimet(er|re)s?": "mm", r"centimet(er|re)s?": "cm"}
_PRESSURES = {r"kg/cm2|kgcm2|ksc": "kgf/cm2", r"bars": "bar", r"lbf?/in2|lbs/in2": "psi"}
_PRESSURES |= {r"kpag": "kPa", r"mpag?": "MPa"}
_SPELLINGS: dict[Dimension, dict[str, str]] = {
    "depth": _LENGTHS | {"f": "ft"},
    "diameter": _LENGTHS,
    "wall": _LENGTHS,
    "pressure": _PRESSURES,
    "stress": _PRESSURES,
    "density": {
        r"ppge|(lbs?|lbm|#)[/_ ]?(us ?)?gal(us)?|lb/g": "ppg",
        r"sge|(g|gm|gr)[/_ ]?(cm3|cc|c3)|kg/dm3|t/m3|specific gravity": "sg",
        r"kg?[/_ ]?m3": "kg/m3",
        r"(lbs|lbm)/ft3": "pcf",
    },
    "weight": {r"(lbs?|lbm|lbf|#|pounds)[/_ ]?(ft|foot|f)": "lb/ft", r"kg[_ ]?m": "kg/m"},
    "force": {r"klbs|kilopounds": "klbf", r"pounds": "lbf", r"t|te|tonnes?": "tf"},
    "mass": {r"te|mt|tonnes|metric ?tons?": "t", r"lbs|lbm": "lb"},
    "angle": {r"degs|dg|o": "deg", r"radian|rads": "rad"},
    "temperature": {r"(deg(rees?)?[ _]?|o)c": "degC", r"(deg(rees?)?[ _]?|o)f": "degF"},
    "percent": {r"pct": "%"},
}
_FORMS = {
    dimension: [(re.compile(form), name) for form, name in spellings.items()]
    for dimension, spellings in _SPELLINGS.items()
}
FRACTION = Unit("fraction", 100)
_EXTRA: dict[tuple[Dimension, str], Unit] = {
    ("percent", "fraction"): FRACTION,
    ("angle", "gon"): Unit("gon", math.pi / 200),
    ("angle", "gradians"): Unit("gon", math.pi / 200),
    ("force", "kdan"): Unit("kdaN", 1e4),
    ("depth", "kft"): Unit("1000 ft", 1e3 * si.foot),
    ("mass", "short ton"): Unit("short ton", si.short_ton),
    ("pressure", "psia"): Unit("psia", si.psi, -si.atm),
    ("pressure", "bara"): Unit("bara", si.bar, -si.atm),
    ("pressure", "kpaa"): Unit("kPaa", 1e3, -si.atm),
}
_CURRENCY = re.compile(
    rf"(?:us|c|a)?[{CURRENCY_SIGNS}]|usd|eur|euros?|gbp|nok|dkk|sek|cad|aud|nzd|brl|mxn|cny|rmb"
    r"|jpy|inr|idr|myr|aed|sar|rub|chf|kr"
)
_RATIO = re.compile(r"(.*?) ?(?:/|\bper\b) ?(10{1,3})? ?([^/]+)")
# A price for each of these cannot be turned into one per length.
_UNSURE = re.compile(r"jts?|joints?|each|ea|pcs?|pieces?|units?|tons?")


@lru_cache(maxsize=10_000)
def unit_named(dimension: Dimension, written: str) -> Unit | None:
    """The unit of this dimension that the text spells, if any.

    >>> round(unit_named("density", "bar/10m").scale, 1)  # 1e5 Pa over 10 m, over g
    1019.7
    """
    text = " ".join(written.split()).lower()
    if not text or len(text) > 30 or dimension == "number":
        return None
    if dimension == "time":
        return next((u for form, u in _TIMES.items() if re.fullmatch(form, text.strip("."))), None)
    if dimension == "price":
        return _price(text)
    if unit := find_unit(dimension, written) or _EXTRA.get((dimension, text)):
        return unit
    spelt = text.replace(".", "").replace("^", "").replace(" per ", "/").replace("_per_", "/")
    for form, name in _FORMS.get(dimension, ()):
        if form.fullmatch(spelt):
            return find_unit(dimension, name)
    if dimension == "density" and (parts := _RATIO.fullmatch(spelt.replace("_", "/"))):
        above, below = unit_named("pressure", parts[1]), unit_named("depth", parts[3])
        if above and below and not above.offset:
            length = float(parts[2] or 1) * below.scale
            name = f"{above.name}/{parts[2] or ''}{below.name}"
            return Unit(name, above.scale / length / GRAVITY)
    return find_unit(dimension, spelt) if spelt not in ("", text) else None


def _price(text: str) -> Unit | None:
    """Its name says what the price is for, and its scale makes that a metre or a kilogram."""
    if _CURRENCY.fullmatch(text):
        return Unit("", 1)
    parts = _RATIO.fullmatch(re.sub(r"(?<!per)_(?!per)", "/", text).replace("_", " "))
    if not parts or (parts[1] and not _CURRENCY.fullmatch(parts[1])):
        return None
    if _UNSURE.fullmatch(parts[3]):
        return Unit(f"per {parts[3]}", math.nan)
    if basis := unit_named("depth", parts[3]) or unit_named("mass", parts[3]):
        name = " ".join(filter(None, ("per", parts[2], basis.name)))
        return Unit(name, 1 / (float(parts[2] or 1) * basis.scale))
    return None


@lru_cache(maxsize=20_000)
def is_unit(text: str) -> bool:
    return not _NO_UNIT.search(text) and any(
        unit_named(dimension, text) for dimension in _DIMENSIONS
    )


def multiplied(unit: Unit, multiplier: float) -> Unit:
    if multiplier == 1:
        return unit
    return replace(unit, name=f"{multiplier:g} {unit.name}", scale=unit.scale * multiplier)


def choices(dimension: Dimension) -> list[str]:
    if dimension == "time":
        return ["hours", "days", "weeks", "months", "years"]
    if dimension == "percent":
        return ["percent", "fraction"]
    return [] if dimension == "price" else unit_names(dimension)
