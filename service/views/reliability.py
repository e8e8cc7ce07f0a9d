"""Reliability and sensitivity results: verdicts, tables and figures."""

import math
from itertools import pairwise

from service.views.base import View
from service.views.methods import notes_on
from service.views.plots import (
    INK,
    RED,
    Figure,
    axis,
    bars,
    colour,
    depth_axis,
    figure,
    label_axis,
    line,
    log_axis,
    points,
)
from service.views.tables import Table, by_column, facts, headed, shown, span, table, verdict
from wellmargin.arrays import Json

_SPREADS = ("load", "strength", "margin")
_MOST_BARS = 15
_DECADES_SHOWN = 8


def probability_text(found: Json) -> str:
    if found["pf"] is None:
        return "no probability could be found"
    if found["pf"] == 0 and found["interval"][1] > 0:
        return f"the probability of failure is under {found['interval'][1]:.2e}"
    within = (
        f" (95 %: {found['interval'][0]:.2e} to {found['interval'][1]:.2e})"
        if found["interval"]
        else ""
    )
    return f"the probability of failure is {found['pf']:.2e}{within}"


def against_target(text: str, meets: bool | None, target: float | None) -> str:
    if target is None:
        return f"{text[0].upper()}{text[1:]}."
    return f"{verdict(meets)}: {text}, against a target of {target:.2g}."


def _place(state: Json) -> str:
    return (
        ", ".join(state[key] for key in ("string", "load_case", "mode") if key in state)
        or state["type"]
    )


def spread_tables(found: Json) -> list[Table]:
    spreads = {name: found[name] for name in _SPREADS if found[name]}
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


def overlap(found: Json) -> Figure:
    data, names = [], ["load", "strength"] if found["load"] else ["margin"]
    histograms = {name: found[name]["histogram"] for name in names}
    tallest = max((max(each["density"]) for each in histograms.values() if each), default=1)
    for name, shade in zip(names, (colour(1), colour(0)), strict=False):
        if each := histograms[name]:
            middles = [(low + high) / 2 for low, high in pairwise(each["edges"])]
            data.append(
                line(middles, each["density"], name, shade, fill="tozeroy", fillcolor=f"{shade}40")
            )
        else:
            data.append(line([found[name]["mean"]] * 2, [0, tallest], f"{name} (fixed)", shade))
    title = " and ".join(names).capitalize()
    density = axis(
        "Probability density",
        found["unit"] and f"1/{found['unit']}",
        exponentformat="power",
        rangemode="tozero",
    )
    return figure("overlap", title, data, axis(title, found["unit"]), density)


class ReliabilityView(View):
    @property
    def _all(self) -> list[Json]:
        found: list[Json] = self.result.get("limit_states", [self.result])
        return found

    @property
    def passes(self) -> bool | None:
        meets: bool | None = self.result["meets_target"]
        return meets

    @property
    def undecided(self) -> bool:
        return self.passes is None and any(
            each["target_pf"] or each["pf"] is None for each in self._all
        )

    @property
    def headline(self) -> str:
        worst = self._all[0]
        scope = {"well": " for any joint" if worst["scope"] == "string" else " for one joint"}.get(
            worst["limit_state"]["type"], ""
        )
        text = probability_text(worst) + scope
        if len(self._all) > 1:
            text = f"at worst ({_place(worst['limit_state'])}), {text}"
        return against_target(text, self.passes, worst["target_pf"])

    def tables(self) -> list[Table]:
        worst, depth = self._all[0], self.units["depth"]
        state = worst["limit_state"]
        summary = {
            "Limit state": _place(state),
            "Strength model": state.get("model"),
            f"Measured depth ({depth})": state.get("md"),
            "Probability of failure": worst["pf"],
            "95 % interval": span(worst["interval"]),
            "Reliability index": worst["beta"],
            "Relative error (COV)": worst["cov"],
            "Status": worst["status"].replace("_", " "),
            "Estimator": worst["estimator"].replace("_", " "),
            "Evaluations": worst["evaluations"],
            "Samples outside physics": worst["invalid_samples"],
        }
        found = [
            facts("summary", "Result", summary),
            *spread_tables(worst),
            self.variables_table(worst["variables"]),
        ]
        if point := worst["design_point"]:
            units = {each["name"]: each["unit"] for each in worst["variables"]}
            ranked = sorted(point["importance"].items(), key=lambda item: -item[1])
            rows = (
                [self.label(n), point["values"][n], units.get(n, ""), round(100 * share, 1)]
                for n, share in ranked
            )
            found.insert(
                1,
                table(
                    "design-point",
                    "Design point",
                    ["Variable", "Value", "Unit", "Importance (%)"],
                    rows,
                ),
            )
        if worst["profile"]:
            found.append(
                by_column(
                    "profile", "Probability by depth", worst["profile"], {"md": depth, "tvd": depth}
                )
            )
        if len(self._all) > 1:
            columns = ["Limit state", f"MD ({depth})", "Pf", "95 % interval", "Target", "Verdict"]
            ranking = (
                [
                    _place(e["limit_state"]),
                    e["limit_state"]["md"],
                    e["pf"] or None,
                    span(e["interval"]),
                    e["target_pf"],
                    e["target_pf"] and verdict(e["meets_target"]),
                ]
                for e in self._all
            )
            found.insert(0, table("ranking", "Limit states by risk", columns, ranking))
        return found

    def figures(self) -> list[Figure]:
        found = [overlap(self._all[0])]
        profiled = [
            each for each in self._all[:10] if each["profile"] and any(each["profile"]["pf"])
        ]
        if profiled:
            found.append(self._by_depth(profiled))
        if point := self._all[0]["design_point"]:
            ranked = sorted(point["importance"].items(), key=lambda item: -item[1])[:_MOST_BARS]
            data = [
                bars(
                    [100 * share for _, share in ranked],
                    [self.label(n) for n, _ in ranked],
                    "importance",
                    colour(0),
                )
            ]
            found.append(
                figure(
                    "importance",
                    "What drives failure",
                    data,
                    axis("Importance factor", "%"),
                    label_axis(),
                    showlegend=False,
                )
            )
        return found

    def _by_depth(self, profiled: list[Json]) -> Figure:
        worst = profiled[0]
        peak = max(pf for each in profiled for pf in each["profile"]["pf"] if pf)
        top = math.log10(max(peak, worst["target_pf"] or 0, worst["pf"] or 0)) + 0.5
        floor = math.log10(peak) - _DECADES_SHOWN
        data = [
            line(
                each["profile"]["pf"], each["profile"]["md"], _place(each["limit_state"]), colour(k)
            )
            for k, each in enumerate(profiled)
            if any(pf and math.log10(pf) > floor for pf in each["profile"]["pf"])
        ]
        if worst["pf"] and worst["scope"] == "point":
            data.append(points([worst["pf"]], [worst["limit_state"]["md"]], "result", INK))
        if worst["target_pf"]:
            depths = worst["profile"]["md"]
            data.append(
                line([worst["target_pf"]] * 2, [depths[0], depths[-1]], "target", RED, "dash")
            )
        across = log_axis("Probability of failure of one joint (first order)", range=[floor, top])
        return figure(
            "pf-by-depth", "Probability of failure by depth", data, across, depth_axis(self.units)
        )

    def methods(self) -> list[str]:
        worst = self._all[0]
        level = (
            "Loads are held at nominal (level 4)."
            if worst["level"] == 4
            else "Loads and strength are both sampled (level 5)."
        )
        checks = [
            f"Cross-check by {c['method'].replace('_', ' ')}: {shown(c['pf'])}."
            for c in worst["cross_checks"]
        ]
        models = [
            each["limit_state"]["model"] for each in self._all if "model" in each["limit_state"]
        ]
        return [
            f"Method: {worst['method'].replace('_', ' ')}. {level}",
            *worst["steps"],
            *checks,
            *notes_on(models),
        ]


class SensitivityView(View):
    @property
    def headline(self) -> str:
        first = self.result["variables"][0]
        return (
            f"The margin depends most on {self.label(first['name'])}, "
            f"with a total Sobol index of {shown(first['sobol_total'])}."
        )

    def tables(self) -> list[Table]:
        variables, unit = self.result["variables"], self.result["unit"]
        keys = ("margin_std", "margin_at_p5", "margin_at_p95")
        rows = (
            [self.label(v["name"]), *(v[key] for key in keys)]
            + [v[key] and round(v[key], 3) for key in ("sobol_first", "sobol_total")]
            + [
                span(
                    v["sobol_total_interval"]
                    and [round(end, 3) for end in v["sobol_total_interval"]]
                )
            ]
            for v in variables
        )
        alone = [headed(name, unit) for name in ("Margin std", "Margin at P5", "Margin at P95")]
        found = [
            table(
                "sensitivity",
                "Each variable's effect",
                ["Variable", *alone, "First order", "Total", "95 % interval"],
                rows,
            ),
            *spread_tables(self.result),
            self.variables_table(variables),
        ]
        if allowable := self.result["allowable"]:
            columns = {key: values for key, values in allowable.items() if key != "percentiles"}
            for each in allowable["percentiles"]:
                columns |= {
                    f"{mode}_p{each['percentile']:g}": each[mode] for mode in ("burst", "collapse")
                }
            units = {
                key: self.units["depth" if key in ("md", "tvd") else "pressure"] for key in columns
            }
            found.append(by_column("allowable", "Allowable pressures by depth", columns, units))
        return found

    def figures(self) -> list[Figure]:
        found = [
            self._tornado("tornado", "each variable at P5 and P95", {"p5": "P5", "p95": "P95"}),
            self._tornado(
                "tornado-one-percent",
                "each variable ±1 %",
                {"minus_1_percent": "−1 %", "plus_1_percent": "+1 %"},
            ),
            self._sobol(),
            overlap(self.result),
        ]
        return [*found, self._allowable()] if self.result["allowable"] else found

    def _tornado(self, name: str, title: str, places: dict[str, str]) -> Figure:
        base = self.result["at_means"]["margin"] or 0.0
        swings = [
            (self.label(v["name"]), [v[f"margin_at_{place}"] - base for place in places])
            for v in self.result["variables"]
            if all(v[f"margin_at_{place}"] is not None for place in places)
        ]
        swings = sorted(swings, key=lambda each: -abs(each[1][0] - each[1][1]))[:_MOST_BARS]
        data = [
            bars(
                [ends[k] for _, ends in swings],
                [label for label, _ in swings],
                text,
                colour(k),
                base=base,
            )
            for k, text in enumerate(places.values())
        ]
        return figure(
            name,
            f"Margin with {title}",
            data,
            axis("Margin", self.result["unit"]),
            label_axis(),
            barmode="overlay",
        )

    def _sobol(self) -> Figure:
        variables = [each for each in self.result["variables"] if each["sobol_total"] is not None][
            :_MOST_BARS
        ]
        data = []
        for k, (key, name) in enumerate((("sobol_first", "first order"), ("sobol_total", "total"))):
            errors = {
                "array": [v[f"{key}_interval"][1] - v[key] for v in variables],
                "arrayminus": [v[key] - v[f"{key}_interval"][0] for v in variables],
                "thickness": 1,
            }
            data.append(
                bars(
                    [v[key] for v in variables],
                    [self.label(v["name"]) for v in variables],
                    name,
                    colour(k),
                    error_x=errors,
                )
            )
        return figure(
            "sobol", "Sobol indices", data, axis("Share of the margin's variance"), label_axis()
        )

    def _allowable(self) -> Figure:
        allowable, data = self.result["allowable"], []
        for k, (mode, sign) in enumerate((("burst", 1), ("collapse", -1))):
            curves = [(f"{mode}, nominal", allowable[f"nominal_{mode}"], "solid")]
            for position, dash in ((0, "dash"), (-1, "dot")):
                each = allowable["percentiles"][position]
                curves.append((f"{mode}, P{each['percentile']:g}", each[mode], dash))
            data += [
                line([sign * v for v in values], allowable["md"], name, colour(k), dash)
                for name, values, dash in curves
            ]
        across = axis("Burst (+) or collapse (−)", self.units["pressure"])
        return figure(
            "allowable", "Allowable differential pressure", data, across, depth_axis(self.units)
        )

    def methods(self) -> list[str]:
        state = self.result["limit_state"]
        return [
            "Tornado figures move one variable while the others stay at their means.",
            "Sobol indices are by the estimators of Saltelli and Jansen, "
            "with intervals from independent batches.",
            *notes_on([state["model"]] if "model" in state else []),
        ]
