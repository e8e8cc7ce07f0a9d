"""The whole well's probability, and each string's and load case's share of it."""

from wellmargin.arrays import Json
from wellmargin.views.plots import Figure, axis, bars, colour, figure, label_axis
from wellmargin.views.probability import MOST_BARS
from wellmargin.views.tables import Table, facts, span, table, verdict


def tables(whole: Json, result: Json) -> list[Table]:
    """The well's probability, and its shares by string and by load case."""
    summary = {
        "Probability that any joint fails": whole["pf"],
        "It is for": "the whole well, in one year",
        "95 % interval": span(whole["interval"]),
        "Reliability index": whole["beta"],
        "Target": whole["target_pf"],
        "Verdict": whole["target_pf"] and verdict(whole["meets_target"]),
        "Status": whole["status"].replace("_", " "),
        "Sum over limit states": result["pf_sum"],
    }
    by_string = ([each["string"], _percent(each)] for each in whole["by_string"])
    by_case = (
        [each["string"], each["load_case"], _percent(each)] for each in whole["by_load_case"]
    )
    return [
        facts("whole-well", "The whole well", summary),
        table("by-string", "Shares by string", ["String", "Share (%)"], by_string),
        table("by-load-case", "Shares by load case", ["String", "Load case", "Share (%)"], by_case),
    ]


def figures(whole: Json) -> list[Figure]:
    """Bars of the greatest shares by load case; none if nothing has a share."""
    shown, data = whole["by_load_case"][:MOST_BARS], []
    for k, string in enumerate(each["string"] for each in whole["by_string"]):
        if own := [each for each in shown if each["string"] == string]:
            labels = [f"{string}, {each['load_case']}" for each in own]
            data.append(bars([_percent(each) for each in own], labels, string, colour(k)))
    across = axis("Share of the well's probability of failure", "%")
    return [figure("whole-well", "Where the well's risk lies", data, across, label_axis())] * bool(
        data
    )


def _percent(part: Json) -> float:
    return float(round(100 * part["share"], 2))
