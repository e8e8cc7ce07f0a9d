"""Results over time: lifetime jobs, fits of records, barriers and drilling wear."""

import math

from wellmargin.arrays import Json
from wellmargin.pipe.models import notes_on
from wellmargin.pipe.modes import RELIABILITY_MODELS
from wellmargin.views.base import View
from wellmargin.views.plots import (
    GREY,
    INK,
    RED,
    Figure,
    axis,
    band,
    colour,
    depth_axis,
    figure,
    line,
    log_axis,
    points,
)
from wellmargin.views.probability import against_target, basis_of, probability_text
from wellmargin.views.tables import Table, Value, by_column, facts, shown, span, table


def _fit_facts(fits: Json) -> dict[str, Value]:
    found: dict[str, Value] = {}
    if weibull := fits["weibull"]:
        beyond = ", extrapolated" * weibull["extrapolated"]
        for key, name in (
            ("shape", "Weibull shape"),
            ("scale", f"Weibull scale (months{beyond})"),
            ("mttf", f"Mean time to failure (months{beyond})"),
        ):
            found[name] = f"{shown(weibull[key])} (95 %: {span(weibull[f'{key}_interval'])})"
        found["Weibull fit"] = "poor" if weibull["poor_fit"] else "adequate"
        found["Share that can ever fail"] = weibull.get("failing_share")
    if nelson := fits["nelson"]:
        found["Nelson shape, and scale in months"] = (
            f"{shown(nelson['shape'])}, {shown(nelson['scale'])}"
        )
    return found | {"Upper bound on the mean hazard (per month)": fits["hazard_bound"]}


def _weibull_plot(fits: Json) -> list[Figure]:
    if not (nelson := fits["nelson"]):
        return []
    data, ends = (
        [points(nelson["time"], nelson["cumulative_hazard"], "observed", INK)],
        nelson["time"][:: len(nelson["time"]) - 1],
    )
    data[0]["marker"]["size"] = 5
    for k, (fit, name) in enumerate(
        ((fits["weibull"], "Weibull, maximum likelihood"), (nelson, "Nelson, least squares"))
    ):
        if fit and fit["scale"]:
            data.append(
                line(
                    ends, [(time / fit["scale"]) ** fit["shape"] for time in ends], name, colour(k)
                )
            )
    return [
        figure(
            "weibull",
            "Weibull plot",
            data,
            log_axis("Time", "months", exponentformat="none"),
            log_axis("Cumulative hazard"),
        )
    ]


class LifetimeView(View):
    @property
    def passes(self) -> bool | None:
        meets: bool | None = self.result["meets_target"]
        return meets

    @property
    def undecided(self) -> bool:
        return self.passes is None and (
            self.result["target_pf"] is not None or self.result["pf"] is None
        )

    @property
    def headline(self) -> str:
        result = self.result
        text = (
            f"{probability_text(result)} from month {result['from_month']} to {result['to_month']}"
        )
        extent = "the whole string" if result["scope"] == "string" else "one joint"
        return against_target(f"{text}, for {extent}", self.passes, result["target_pf"])

    def own_tables(self) -> list[Table]:
        result, crossed = self.result, self.result["target_crossed"]
        summary = {
            "Probability of failure": result["pf"],
            "It is for": basis_of(result),
            "95 % interval": span(result["interval"]),
            "Before the evidence": result["prior"] and result["prior"]["pf"],
            "Target crossed in month": crossed and (crossed["month"] or "not within the life"),
            "Lives": result["samples"],
            "Effective sample size": round(result["effective_sample_size"]),
            **_fit_facts(result["prior"] or result),
        }
        shares = (
            [name.replace("_", " "), each["name"], round(100 * each["share"], 2)]
            for name in ("phase", "mode", "load_case")
            for each in result[f"by_{name}"]
        )
        return [
            facts("summary", "Result", summary),
            table("shares", "Shares of the failures", ["By", "Name", "Share (%)"], shares),
            self.variables_table(result["variables"]),
            by_column(
                "curve",
                "By month",
                result["curve"] or {},
                {"density": "per month", "hazard": "per month"},
            ),
        ]

    def figures(self) -> list[Figure]:
        result, found = self.result, []
        for key, title, unit in (
            ("failure", "Probability of failure", ""),
            ("hazard", "Hazard", "per month"),
        ):
            if not (curve := result["curve"]):
                break
            months = curve["month"]
            data = [
                *band(months, curve[f"{key}_low"], curve[f"{key}_high"], "95 % band"),
                line(months, curve[key], key, colour(0)),
            ]
            if result["prior"] and result["prior"]["curve"]:
                data.append(
                    line(months, result["prior"]["curve"][key], "before the evidence", GREY, "dot")
                )
            if key == "failure" and result["target_pf"]:
                data.append(
                    line([months[0], months[-1]], [result["target_pf"]] * 2, "target", RED, "dash")
                )
            up = axis(title, unit, exponentformat="power", rangemode="tozero")
            if key == "failure" and (target := result["target_pf"]):
                # A target may lie decades under the curve's end.
                top = max(filter(None, [target, *curve["failure_high"]]))
                up = log_axis(title, range=[math.log10(target) - 3, math.log10(top) + 0.5])
            found.append(figure(key, f"{title} over time", data, axis("Time", "months"), up))
        return found + _weibull_plot(result["prior"] or result)

    def methods(self) -> list[str]:
        checks = [check for phase in self.request["phases"] for check in phase.get("checks", [])]
        models = [check.get("model") or RELIABILITY_MODELS[check["mode"]] for check in checks]
        return [
            "Each life draws its pipe and loads once. "
            "Each month degrades the wall and then makes its checks.",
            "Lives are drawn around their likeliest failures, and to fit any readings of the wall, "
            "and are weighted to make up for that. Bands are 95 %, and allow for the weights.",
            *notes_on(models),
        ]


class FitView(View):
    @property
    def undecided(self) -> bool:
        return self.result["weibull"] is None

    @property
    def headline(self) -> str:
        return (
            f"{self.result['failures']:,} failures and {self.result['censored']:,} censored "
            "records."
        )

    def own_tables(self) -> list[Table]:
        return [facts("summary", "Fits", _fit_facts(self.result))]

    def figures(self) -> list[Figure]:
        return _weibull_plot(self.result)


class BarriersView(View):
    @property
    def headline(self) -> str:
        failure, month = self.result["well"]["failure"][-1], self.result["months"][-1]
        return (
            f"Every barrier has failed by month {month:g} with a probability of {shown(failure)}."
        )

    def _systems(self) -> list[Json]:
        return [self.result["well"] | {"name": "well"}, *self.result["barriers"]]

    def own_tables(self) -> list[Table]:
        systems = self._systems()
        by_month = zip(self.result["months"], *(each["failure"] for each in systems), strict=True)
        elements = (
            [e["name"], ", ".join(e["barriers"]), e["failure"][-1], e["criticality"][-1]]
            for e in self.result["elements"]
        )
        return [
            table(
                "failure",
                "Probability of failure",
                ["Month", *(each["name"] for each in systems)],
                by_month,
            ),
            table(
                "elements",
                "Elements at the last month",
                ["Element", "Barriers", "Failure", "Criticality"],
                elements,
            ),
        ]

    def figures(self) -> list[Figure]:
        data = [
            line(self.result["months"], e["failure"], e["name"], colour(k))
            for k, e in enumerate(self._systems())
        ]
        return [
            figure(
                "failure",
                "Failure over time",
                data,
                axis("Time", "months"),
                log_axis("Probability of failure"),
            )
        ]


class WearView(View):
    @property
    def headline(self) -> str:
        peak = self.result["greatest"]
        return (
            f"The deepest groove takes {peak['wear']:.1%} of the wall, "
            f"at {shown(peak['md'])} {self.units['depth']}."
        )

    def own_tables(self) -> list[Table]:
        kinds = {
            "md": "depth",
            "tvd": "depth",
            "dogleg": "dogleg",
            "side_force": "force",
            "worn_area": "area",
            "groove_depth": "wall",
        }
        return [
            by_column(
                "profile",
                "Wear by depth",
                self.result["profile"],
                {k: self.units[v] for k, v in kinds.items()},
            )
        ]

    def figures(self) -> list[Figure]:
        profile = self.result["profile"]
        data = [line([100 * share for share in profile["wear"]], profile["md"], "wear", colour(0))]
        return [
            figure("wear", "Drilling wear", data, axis("Wall lost", "%"), depth_axis(self.units))
        ]
