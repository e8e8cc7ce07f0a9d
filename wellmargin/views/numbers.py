"""Numbers and units as they are printed."""

import math
import re

from wellmargin.arrays import Json

_MOST_DECIMALS = 6
_PRINTED_UNITS = (
    *(("degC", "°C"), ("degF", "°F"), ("deg/", "°/"), ("100ft", "100 ft"), ("30m", "30 m")),
    *(("m3", "m³"), ("ft3", "ft³"), ("m2", "m²"), ("in2", "in²"), ("ft2", "ft²")),
)


def printed_unit(name: str) -> str:
    for written, printed in _PRINTED_UNITS:
        name = name.replace(written, printed)
    return name


def figures(value: float, digits: int = 6) -> str:
    """To that many significant digits, but with every digit of a whole number."""
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def safety_factor(found: float, needed: float | None = None, least: int = 2) -> str:
    """Round to the nearest, with more decimals where that would cross the design factor.

    The workbench's `safetyFactor` takes the same steps, so that both print the same digits.
    """
    for places in range(least, _MOST_DECIMALS + 1):
        nearest = math.floor(found * 10**places + 0.5) / 10**places
        if needed is None or (nearest >= needed) == _meets(found, needed):
            return f"{nearest:,.{places}f}"
    assert needed is not None
    return f"{'≥' if _meets(found, needed) else '<'}{design_factor(needed)}"


def design_factor(needed: float) -> str:
    """Print two decimals, or as many as four if it has them."""
    return re.sub(r"0{1,2}$", "", f"{needed:.4f}")


def table_factor(point: Json) -> float:
    """Return a point's safety factor for a table, which shows four significant figures.

    One that fails, but would be rounded up to its design factor, is rounded down instead.
    """
    found: float = point["safety_factor"]
    if point["passes"] or found <= 0 or float(f"{found:.4g}") < point["design_factor"]:
        return found
    step = 10 ** (3 - math.floor(math.log10(found)))
    return float(math.floor(found * step) / step)


def _meets(found: float, needed: float) -> bool:
    return found >= needed * (1 - 1e-12)
