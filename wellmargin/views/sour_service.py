"""The screen of a check's strings against H₂S."""

from wellmargin.arrays import Json
from wellmargin.views.tables import Table, headed, table


def cracks(string: Json) -> bool:
    """Whether this alone fails the string, whatever its safety factors."""
    return "sour_service" in string and not string["sour_service"]["passes"]


def _finding(screen: Json, section: Json) -> str:
    if section["suits"] is None:
        return "not known"
    if section["suits"]:
        return "suits" if section["md"] is not None else "not exposed"
    return "FAIL" if screen["exposure"] == "lasting" else "may crack in a kick"


def sour_tables(result: Json) -> list[Table]:
    """None unless a string can meet H₂S."""
    units = result["units"]
    rows = [
        [
            *(string["name"], pipe["pipe"], screen["h2s_partial_pressure"], screen["region"]),
            *(screen["exposure"], each["coldest"], each["md"], each["rule"]),
            _finding(screen, each),
        ]
        for string in result["strings"]
        if (screen := string.get("sour_service"))
        for pipe, each in zip(string["sections"], screen["sections"], strict=True)
    ]
    columns = ["String", "Pipe", headed("H₂S pressure", units["pressure"]), "Region", "Exposure"]
    columns += [headed("Coldest", units["temperature"]), headed("At MD", units["depth"])]
    found = table("sour-service", "Sour service", [*columns, "Rule", "Finding"], rows)
    return [found] * bool(rows)
