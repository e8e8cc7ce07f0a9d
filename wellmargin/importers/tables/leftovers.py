"""Judges whether a column that no field has could have made the pipe weaker.

A heading that is not known to be harmless is taken to matter, so that one in another language, or
in a maker's own words, is never dropped in silence.
"""

import re

from wellmargin.importers.tables.headings import Field, phrases_in, understand

_WEAKENS = re.compile(
    r"wear|worn|los[st]|pit(s|ting)?|pen|(penetrat|remain|corro|ero[sd]|damag|defect|crack|groov"
    r"|oval|eccentr|thick|effic|derat|compress)[a-z]*|dents?|wall|eff|rating|strength|burst"
    r"|collapse|yield|tension|tensile|radius"
)
_HARMLESS_WORDS = (
    "depth md tvd top bottom btm length len hole bit qty quantity count jts joints date dt year "
    "time no number # serial sn item row index heat lot price cost volume vol capacity "
    "displacement sacks sx torque test latitude longitude lat lon npdid gr gamma ccl speed mud "
    "cement slurry elongation interval range"
)
_HARMLESS = frozenset(_HARMLESS_WORDS.split())
# Without a unit these number the rows. With one they may be a bore or a rating.
_IDENTIFIERS = frozenset(("id", "joint", "jt", "sample", "specimen", "well", "api", "uwi"))
_MEASURED = Field("measured", "", ("diameter",))


def could_weaken(heading: str) -> bool:
    """Whether numbers under this heading might say that pipe is weaker than its size and grade.

    >>> could_weaken("Pit depth"), could_weaken("Verschleiss"), could_weaken("Hole depth (m)")
    (True, True, False)
    """
    phrases = phrases_in(heading)
    if any(map(_WEAKENS.fullmatch, phrases)):
        return True
    harmless = _HARMLESS if understand(heading, _MEASURED).unit else _HARMLESS | _IDENTIFIERS
    return harmless.isdisjoint(phrases)
