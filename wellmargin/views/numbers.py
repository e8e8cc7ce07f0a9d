"""Numbers and units as they are printed."""

import math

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
    """With more decimals where rounding would hide which side of its design factor it lies."""
    for places in range(least, 7):
        text = f"{found:,.{places}f}"
        if needed is None or (round(found, places) >= needed) == (found >= needed * (1 - 1e-12)):
            break
    return text
