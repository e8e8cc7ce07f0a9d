"""API threads, from their dimensions."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator

from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.grades import letters_of
from wellmargin.quantities.units import INCH, PSI

ThreadName = Literal["STC", "LTC", "BTC", "EUE", "NUE"]
_SPELLINGS: dict[ThreadName, str] = {
    "STC": "STC SC CSG STC8RD 8RDSTC",
    "LTC": "LTC LC LCSG LTC8RD 8RDLTC",
    "BTC": "BTC BC BCSG BUTTRESS",
    "EUE": "EUE EU EUE8RD 8RDEUE",
    "NUE": "NUE NU NUE10RD 10RDNUE",
}
_BY_LETTERS = {letters: name for name, each in _SPELLINGS.items() for letters in each.split()}


def thread_name(text: str) -> ThreadName | None:
    """The catalogue's spelling of a thread such as `API LTC`, `LT&C` or `buttress`."""
    return _BY_LETTERS.get(letters_of(text))


def _respelt(written: Any) -> Any:
    is_name = isinstance(written, str) and len(written) < 50
    return (thread_name(written) or written) if is_name else written


ANY_SPELLING = BeforeValidator(_respelt)
WrittenThread = Annotated[ThreadName, ANY_SPELLING]


class TubingJoint(NamedTuple):
    """API tubing, in metres. Too little is published for its coupling's burst or its leak."""

    coupling_od: float
    # How far the thread cuts into the body's wall: not at all, if the ends are upset.
    thread_depth: float


# In inches. Pipe size: the couplings of NUE and EUE (one source), and a thread's depth (recalled).
_TUBING = {
    2.375: (2.875, 3.063, 0.0556),
    2.875: (3.5, 3.668, 0.0556),
    3.5: (4.25, 4.5, 0.0556),
    4.0: (4.75, 5.0, 0.07125),
    4.5: (5.2, 5.563, 0.07125),
}


def find_tubing_joint(name: ThreadName, od: float) -> TubingJoint | None:
    """None for a casing thread, or if API has no tubing of this diameter, in m."""
    for size, (plain, upset, depth) in _TUBING.items():
        if name in ("EUE", "NUE") and abs(size * INCH - od) <= OD_MATCH:
            inches = (upset, 0.0) if name == "EUE" else (plain, depth)
            return TubingJoint(*(each * INCH for each in inches))
    return None


def is_made(name: ThreadName, od: float, wall: float) -> bool:
    """Whether API has this thread for a diameter and a wall, in m."""
    return bool(find_tubing_joint(name, od) or find_thread(name, od, wall, 0))


@dataclass(frozen=True)
class Thread:
    """What the joint strength equations need of an API casing thread, in metres."""

    name: ThreadName
    coupling_od: float
    root_diameter: float
    engaged_length: float
    # At the plane of the seal: the pitch diameter, and how much wider make-up forces the coupling.
    pitch_diameter: float
    interference: float
    # The coupling as it is now made, which in some sizes is wider than the one that was rated.
    newer_coupling_od: float


# API 5B, second-hand, in inches. Pipe size: coupling diameter W, total thread length L4 of STC
# and of LTC, and perfect thread length L7 of BTC.
_DIMENSIONS: dict[float, tuple[float, float, float | None, float]] = {
    4.5: (5.0, 2.625, 3.0, 1.6535),
    5.0: (5.563, 2.75, 3.375, 1.7785),
    5.5: (6.05, 2.875, 3.5, 1.841),
    6.625: (7.39, 3.125, 3.875, 2.0285),
    7.0: (7.656, 3.125, 4.0, 2.216),
    7.625: (8.5, 3.25, 4.125, 2.4035),
    8.625: (9.625, 3.375, 4.5, 2.5285),
    9.625: (10.625, 3.375, 4.75, 2.5285),
    10.75: (11.75, 3.5, None, 2.5285),
    11.75: (12.75, 3.5, None, 2.5285),
    13.375: (14.375, 3.5, None, 2.5285),
    16.0: (17.0, 4.0, None, 3.1245),
    18.625: (20.0, 4.0, None, 3.1245),
    20.0: (21.0, 4.0, 5.25, 3.1245),
}
# The lightest pipe of some sizes has a shorter STC thread: (its wall, L4).
_SHORT_THREADS = {
    4.5: (0.205, 2.0),
    5.0: (0.22, 2.5),
    7.0: (0.231, 2.375),
    8.625: (0.264, 3.0),
    10.75: (0.279, 2.75),
}
# From this yield in ksi, a size is made up half a turn further.
_TIGHTER_FROM = {9.625: 110, 10.75: 110, 11.75: 110, 13.375: 110, 20.0: 55}
# Couplings that API 5CT of 2023 widened (one second-hand source).
_NEWER_COUPLINGS = {4.5: 5.25, 5.0: 5.8, 5.5: 6.3, 7.0: 7.875}
_THREAD_HEIGHT, _ROOT_TRUNCATION = 0.10825, 0.017


def find_thread(name: ThreadName, od: float, wall: float, yield_strength: float) -> Thread | None:
    """A casing thread's dimensions, or None if API has none in this size. Second-hand, from API 5B.

    The coupling's root diameter d1 is E1 − (L1 + A/8)/16 + H − 2·Srn for round threads, and
    E7 − (L7 + I)·T + 0.062 in for buttress.

    Args:
        name: STC, LTC or BTC.
        od: In m.
        wall: In m. The lightest pipe of some sizes has a shorter thread.
        yield_strength: Of the grade, in Pa. Strong pipe of some sizes is made up further.

    7 in BTC by hand: 6.954 − (2.216 + 0.5)/16 + 0.062 = 6.846 in.

    >>> round(find_thread("BTC", 7 * INCH, 0.5 * INCH, 80_000 * PSI).root_diameter / INCH, 3)
    6.846
    """
    size = next((each for each in _DIMENSIONS if abs(each * INCH - od) <= OD_MATCH), None)
    if size is None or name in ("EUE", "NUE"):
        return None
    coupling, short, long, perfect = _DIMENSIONS[size]

    def thread(root: float, engaged: float, pitch: float, interference: float) -> Thread:
        inches = coupling, root, engaged, pitch, interference, _NEWER_COUPLINGS.get(size, coupling)
        return Thread(name, *(each * INCH for each in inches))

    if name == "BTC":
        pitch, taper = (size - 0.046, 1 / 16) if size < 16 else (size - 0.062, 1 / 12)
        standoff = 0.4 if size == 4.5 else 0.5 if size < 16 else 0.375
        root = pitch - (perfect + standoff) * taper + 0.062
        # The hand-tight standoff A, and the turns of power make-up beyond it, at five to the inch.
        made_up = 0.5 + 1.5 if size == 4.5 else 1 + 1.5 if size < 16 else 0.875 + 1
        return thread(root, perfect, pitch, taper * made_up / 5)
    if size in _SHORT_THREADS and wall / INCH <= _SHORT_THREADS[size][0] + 0.005:
        short = _SHORT_THREADS[size][1]
    if (length := short if name == "STC" else long) is None:
        return None
    # Diameter less pitch diameter E1, L4 less L1, recess M, and hand-tight standoff A in turns.
    if size <= 7:
        below_od, beyond_hand_tight, recess, turns = 0.09663, 1.079, 0.704, 3.0
    elif yield_strength / PSI < 1e3 * _TIGHTER_FROM.get(size, float("inf")) - 100:
        below_od, beyond_hand_tight, recess, turns = 0.10082, 1.146, 0.709, 3.5
    else:
        below_od, beyond_hand_tight, recess, turns = 0.10501, 1.213, 0.713, 4.0
    root = size - below_od - (length - beyond_hand_tight + turns / 8) / 16
    root += _THREAD_HEIGHT - 2 * _ROOT_TRUNCATION
    return thread(root, length - recess, size - below_od, turns / 8 / 16)
