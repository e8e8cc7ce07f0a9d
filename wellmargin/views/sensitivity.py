"""A sensitivity result: tornado charts, Sobol indices and allowable pressures."""

from wellmargin.pipe.models import notes_on
from wellmargin.views.base import View
from wellmargin.views.plots import Figure, axis, bars, colour, depth_axis, figure, label_axis, line
from wellmargin.views.probability import MOST_BARS, limit_state_name, overlap, spread_tables
from wellmargin.views.tables import Table, by_column, headed, shown, span, table


class SensitivityView(View):
    @property
    def headline(self) -> str:
        first, state = self.result["variables"][0], self.result["limit_state"]
        where = f" at {shown(state['md'])} {self.units['depth']}" if "md" in state else ""
        return (
            f"The margin of {limit_state_name(state)}{where} depends most on "
            f"{self.label(first['name'])}, "
            f"with a total Sobol index of {shown(first['sobol_total'])}."
        )

    def own_tables(self) -> list[Table]:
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
        swings = sorted(swings, key=lambda each: -abs(each[1][0] - each[1][1]))[:MOST_BARS]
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
            :MOST_BARS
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
