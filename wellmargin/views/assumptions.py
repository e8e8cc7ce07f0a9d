"""What the load cases and degradations of a request assume, from their own records."""

from wellmargin.arrays import Json
from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.loads import LOAD_CASES


def of_load_cases(request: Json, result: Json) -> dict[str, str]:
    """By type, in the order of first use. The result has the cases that templates gave."""
    given = (e["load_case"] for each in result.get("templates") or () for e in each["cases"])
    strings = (request.get("well") or {}).get("strings", [])
    written = (case for string in strings for case in string.get("load_cases", []))
    return {case["type"]: LOAD_CASES[case["type"]].assumes for case in (*given, *written)}


def of_degradations(request: Json) -> dict[str, str]:
    """By type, in the order of first use."""
    entries = (e for phase in request.get("phases", []) for e in phase.get("degradation", []))
    return {each["type"]: DEGRADATIONS[each["type"]].assumes for each in entries}
