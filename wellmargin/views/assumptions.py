"""What the load cases and degradations of a request assume, from their own records."""

from wellmargin.arrays import Json
from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.loads import LOAD_CASES


def assumptions_of(request: Json) -> dict[str, str]:
    """By type, in the order of first use."""
    strings, phases = (request.get("well") or {}).get("strings", []), request.get("phases", [])
    cases = (case["type"] for string in strings for case in string.get("load_cases", []))
    entries = (entry["type"] for phase in phases for entry in phase.get("degradation", []))
    return {name: LOAD_CASES[name].assumes for name in cases} | {
        name: DEGRADATIONS[name].assumes for name in entries
    }
