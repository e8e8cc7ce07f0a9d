"""Probabilities and distributions, as several kinds of result show them."""

from collections.abc import Mapping
from itertools import pairwise

from wellmargin.arrays import Json
from wellmargin.views.plots import Figure, axis, colour, figure, line
from wellmargin.views.tables import Table, headed, table, verdict

_SPREADS = ("load", "strength", "margin")
MOST_BARS = 15


def limit_state_name(state: Json) -> str:
    """Name a limit state by its string, load case and mode, as far as it has them."""
    if state["type"] == "window":
        return f"the window below {state['string']}"
    parts = (state[key] for key in ("string", "load_case", "mode") if key in state)
    return ", ".join(parts) or str(state["type"])


def basis_of(found: Json | None) -> str | None:
    """Say what a probability is for. Results from before release 1.2.0 do not have that."""
    return found["pf_for"]["text"] if found and "pf_for" in found else None


def period_of(state: Json) -> str:
    """Say in a few words over what time a limit state of a well may fail."""
    return "in a year" if state["load_probability"] < 1 else "under one load"


def probability_text(found: Json, event: str = "of failure") -> str:
    """A clause that gives `pf` with its interval, or only the bound if nothing failed."""
    if found["pf"] is None:
        return "no probability could be found"
    if found["pf"] == 0 and found["interval"][1] > 0:
        return f"the probability {event} is under {found['interval'][1]:.2e}"
    within = (
        f" (95 %: {found['interval'][0]:.2e} to {found['interval'][1]:.2e})"
        if found["interval"]
        else ""
    )
    return f"the probability {event} is {found['pf']:.2e}{within}"


def against_target(text: str, meets: bool | None, target: float | None) -> str:
    """A clause as a sentence, led by its verdict if there is a target."""
    if target is None:
        return f"{text[0].upper()}{text[1:]}."
    return f"{verdict(meets)}: {text}, against a target of {target:.2g}."


def spread_tables(found: Json, names: Mapping[str, str] = {}) -> list[Table]:
    """The percentiles and histogram bins of the load, strength and margin."""
    spreads = {names.get(name, name): found[name] for name in _SPREADS if found[name]}
    ranks = list(found["margin"]["percentiles"])
    rows = (
        [headed(n, found["unit"]), s["mean"], s["std"], *s["percentiles"].values()]
        for n, s in spreads.items()
    )
    bins = (
        [name, low, high, density]
        for name, spread in spreads.items()
        if spread["histogram"]
        for (low, high), density in zip(
            pairwise(spread["histogram"]["edges"]), spread["histogram"]["density"], strict=True
        )
    )
    ends = [headed(end, found["unit"]) for end in ("from", "to")]
    return [
        table(
            "percentiles",
            "Distributions",
            ["Quantity", "Mean", "Std", *map(str.upper, ranks)],
            rows,
        ),
        table("distributions", "Histograms", ["quantity", *ends, "density"], bins, long=True),
    ]


def overlap(found: Json, names: Mapping[str, str] = {}) -> Figure:
    """The densities of load and strength together, or the margin's if there is no load."""
    keys = ["load", "strength"] if found["load"] else ["margin"]
    data, spreads = [], {names.get(key, key): found[key] for key in keys}
    histograms = (each["histogram"] for each in spreads.values())
    tallest = max((max(each["density"]) for each in histograms if each), default=1)
    for (name, spread), shade in zip(spreads.items(), (colour(1), colour(0)), strict=False):
        if each := spread["histogram"]:
            middles = [(low + high) / 2 for low, high in pairwise(each["edges"])]
            data.append(
                line(middles, each["density"], name, shade, fill="tozeroy", fillcolor=f"{shade}40")
            )
        else:
            data.append(line([spread["mean"]] * 2, [0, tallest], f"{name} (fixed)", shade))
    title = " and ".join(spreads).capitalize()
    density = axis(
        "Probability density",
        found["unit"] and f"1/{found['unit']}",
        exponentformat="power",
        rangemode="tozero",
    )
    return figure("overlap", title, data, axis(title, found["unit"]), density)
