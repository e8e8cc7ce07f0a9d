"""Elementary functions from a graph's basic operations, without a branch.

Each reduces its argument exactly, and then takes a polynomial. Those are our own Chebyshev fits at
50 digits, lowest power first. Tests hold every function within a few ulp of NumPy or SciPy, with
the same infinities and NaNs.
"""

import math
from collections.abc import Sequence

from wellmargin.kernel.graph import Node, Operand, bits_of

# Adding this rounds a number to a whole one, which then stands in the sum's low bits.
ROUNDER = 1.5 * 2.0**52
MANTISSA, ONE = 2**52 - 1, bits_of(1.0)
# The first parts are short, so that their products with a whole number are exact.
_LN2 = float.fromhex("0x1.62e42feep-1"), float.fromhex("0x1.a39ef35793c76p-33")
_QUARTER_TURN = tuple(
    map(
        float.fromhex,
        ("0x1.921fb54p+0", "0x1.10b46118p-30", "0x1.313198ap-61", "0x1.701b839a25205p-92"),
    )
)
# The greatest angle that those parts reduce exactly, in radians.
GREATEST_ANGLE = 1e6
# (eʳ − 1 − r)/r² for |r| up to ln 2/2.
_EXP = (
    0.5, 0.1666666666666667, 0.04166666666666667, 0.008333333333326136, 0.0013888888888883748,
    0.00019841269874820627, 2.4801587325547743e-05, 2.7557255400206422e-06, 2.75572736431103e-07,
    2.5105217004720745e-08, 2.0914686968086876e-09,
)  # fmt: skip
# (2·artanh(s)/s − 2)/s² in powers of s², for |s| up to 0.1716.
_LOG = (
    0.666666666666667, 0.39999999999899444, 0.2857142862600327, 0.22222211130259878,
    0.18182889455674947, 0.15331710618210773, 0.14616585424888623,
)  # fmt: skip
# (sin(x)/x − 1)/x² in powers of x², for |x| up to π/4.
_SINE = (
    -0.16666666666666666, 0.008333333333330948, -0.00019841269836756774, 2.7557316101617874e-06,
    -2.505113165023518e-08, 1.5918115263265974e-10,
)  # fmt: skip
# (t + 5)·exp(t²/2)·Φ(−t) in powers of (t − 5)/(t + 5), for every t from zero.
_TAIL = (
    0.769193049750063, -0.6653825028900568, 0.49530561596998063, -0.31353315667128584,
    0.16502036617018967, -0.06911863870695671, 0.02079506680331947, -0.002993376760347635,
    -0.0007978694284287862, 0.0005448989774454366, -5.9375585163440916e-05, -4.976236467507681e-05,
    1.6680843519640492e-05, 3.979457180792049e-06, -2.768861633372941e-06, -3.337060350835977e-07,
    4.334561019475754e-07, 3.87533092243584e-08, -6.740161179772032e-08, -7.068045653980906e-09,
    9.268659037027118e-09, 1.322102962781694e-09, -7.842796363635921e-10, -1.4191921893580604e-10,
)  # fmt: skip


def _polynomial(x: Node, coefficients: Sequence[float]) -> Node:
    """By Estrin's scheme, whose steps need not wait for each other as Horner's do."""
    terms = [x.like(each) for each in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms, x = [low + high * x for low, high in pairs] + terms[len(terms) & ~1 :], x * x
    return terms[0]


def clipped(x: Node, low: Operand, high: Operand) -> Node:
    """NaN stays NaN. The bounds must not be."""
    return x.like(high).apply("lesser", x.like(low).apply("greater", x))


def _whole(x: Node) -> Node:
    return (x + ROUNDER) - ROUNDER


def _two_to(whole: Node) -> Node:
    return ((whole + (ROUNDER + 1023)).apply("bits") << 52).apply("from_bits")


def _leading(x: Node) -> Node:
    """The first 26 bits, so that the product of two such is exact."""
    return (x.apply("bits") & (2**64 - 2**27)).apply("from_bits")


def _grown(rest: Node) -> Node:
    return rest + rest * rest * _polynomial(rest, _EXP)


def _scaled(x: Node, whole: Node) -> Node:
    """x·2ᵏ, in two steps so that it overflows and underflows as it should."""
    half = _whole(whole * 0.5)
    return x * _two_to(half) * _two_to(whole - half)


def _in_doublings(x: Node) -> tuple[Node, Node]:
    x = clipped(x, -750.0, 710.0)
    whole = _whole(x * (1 / math.log(2)))
    return whole, (x - whole * _LN2[0]) - whole * _LN2[1]


def exp(x: Node, small: Node | None = None) -> Node:
    """Of x, plus a `small` part that x had no digits for."""
    whole, rest = _in_doublings(x)
    return _scaled(1.0 + _grown(rest if small is None else rest + small), whole)


def exp2(x: Node) -> Node:
    x = clipped(x, -1080.0, 1025.0)
    whole = _whole(x)
    return _scaled(1.0 + _grown((x - whole) * math.log(2)), whole)


def expm1(x: Node) -> Node:
    whole, rest = _in_doublings(x)
    scale = _two_to(clipped(whole, -60.0, 60.0))
    return (whole > 60.0).choose(exp(x), scale * _grown(rest) + (scale - 1.0))


def tanh(x: Node) -> Node:
    grown = expm1(2.0 * clipped(x, -20.0, 20.0))
    return grown / (grown + 2.0)


def _split(x: Node) -> tuple[Node, Node]:
    """e and f of x = 2ᵉ·(1 + f), with 1 + f between 1/√2 and √2."""
    least = bits_of(math.sqrt(0.5))
    moved = x.apply("bits") + (ONE - least)
    exponent = ((moved >> 52) | bits_of(2.0**52)).apply("from_bits") - (2.0**52 + 1023)
    return exponent, ((moved & MANTISSA) + least).apply("from_bits") - 1.0


def _split_any(x: Node) -> tuple[Node, Node]:
    tiny = x < 2.0**-1022
    exponent, fraction = _split(tiny.choose(x * 2.0**54, x))
    return tiny.choose(exponent - 54.0, exponent), fraction


def _log_near_one(fraction: Node) -> Node:
    """ln(1 + f) = 2·artanh s with s = f/(2 + f), and 2s = f − s·f."""
    s = fraction / (2.0 + fraction)
    return fraction - s * (fraction - s * s * _polynomial(s * s, _LOG))


def ordinary_log(x: Node) -> Node:
    """Only for a positive number of ordinary size."""
    exponent, fraction = _split(x)
    return exponent * math.log(2) + _log_near_one(fraction)


def _is_ordinary(x: Node) -> Node:
    return (x > 0.0) & (x < math.inf)


def _log_otherwise(x: Node) -> Node:
    return x.apply("equal", 0.0).choose(-math.inf, (x > 0.0).choose(x, math.nan))


def log(x: Node) -> Node:
    exponent, fraction = _split_any(x)
    found = exponent * _LN2[0] + (_log_near_one(fraction) + exponent * _LN2[1])
    return _is_ordinary(x).choose(found, _log_otherwise(x))


def log1p(x: Node) -> Node:
    total = 1.0 + x
    return log(total) + _is_ordinary(total).choose((x - (total - 1.0)) / total, 0.0)


def power(x: Node, y: Node) -> Node:
    """For a y that is finite and not whole. y·ln x is carried to about 60 bits."""
    exponent, fraction = _split_any(x)
    below = 2.0 + fraction
    s = fraction / below
    s_high, below_high = _leading(s), _leading(below)
    s_low = ((fraction - s_high * below_high) - s_high * (fraction - (below_high - 2.0))) / below
    small = 2.0 * s_low + s * s * s * _polynomial(s * s, _LOG) + exponent * _LN2[1]
    high = _leading(exponent * _LN2[0] + 2.0 * s_high + small)
    low = ((exponent * _LN2[0] - high) + 2.0 * s_high) + small
    first, second = _leading(y) * high, (y - _leading(y)) * high + y * low
    total = first + second
    ordinary = _is_ordinary(x) & (abs(total) < 1e3)
    far = _is_ordinary(x).choose(total, y * _log_otherwise((x > -math.inf).choose(x, -x)))
    return exp(ordinary.choose(total, far), ordinary.choose(second - (total - first), 0.0))


def cbrt(x: Node) -> Node:
    size = abs(x)
    rough = exp(log(size) * (1 / 3))
    root = rough + (size / (rough * rough) - rough) * (1 / 3)
    return _is_ordinary(size).choose((x < 0.0).choose(-root, root), x)


def small_sine(x: Node) -> tuple[Node, Node]:
    """The sine and cosine of an angle within π/4 of zero."""
    sine = x + x * (x * x) * _polynomial(x * x, _SINE)
    return sine, (1.0 - sine * sine).apply("sqrt")


def _turned(x: Node, more_quarters: int) -> Node:
    rounded = x * (2 / math.pi) + ROUNDER
    for part in _QUARTER_TURN:
        x = x - (rounded - ROUNDER) * part
    quarters, (sine, cosine) = rounded.apply("bits") + more_quarters, small_sine(x)
    size = quarters.apply("is_odd").choose(cosine, sine)
    return (size.apply("bits") ^ ((quarters >> 1) << 63)).apply("from_bits")


def sin(x: Node) -> Node:
    """Up to `GREATEST_ANGLE`."""
    return _turned(x, 0)


def cos(x: Node) -> Node:
    """Up to `GREATEST_ANGLE`."""
    return _turned(x, 1)


def _tail(x: Node) -> tuple[Node, Node]:
    """Φ(−|x|), and that over exp(−x²/2)."""
    t = x.like(1e300).apply("lesser", abs(x))
    share = 1.0 / (t + 5.0)
    ratio = _polynomial((t - 5.0) * share, _TAIL) * share
    t = x.like(40.0).apply("lesser", t)
    high = _leading(t)
    return ratio * exp(-0.5 * high * high, -0.5 * (t - high) * (t + high)), ratio


def ndtr(x: Node) -> Node:
    """The standard normal distribution function, to full precision in its lower tail."""
    tail, _ = _tail(x)
    return (x < 0.0).choose(tail, 1.0 - tail)


def log_ndtr(x: Node) -> Node:
    """The logarithm of `ndtr`, to full precision in both tails."""
    (tail, ratio), lower = _tail(x), x < 0.0
    upper = 1.0 - tail
    # What rounding took from `upper` is given back, as in `log1p`.
    rest = lower.choose(-0.5 * x * x, ((1.0 - upper) - tail) / upper)
    return ordinary_log(lower.choose(ratio, upper)) + rest
