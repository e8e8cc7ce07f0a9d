"""A reliability result: verdict, tables and figures."""

import math

from wellmargin.arrays import Json
from wellmargin.pipe.models import notes_on
from wellmargin.views import whole_well
from wellmargin.views.base import View
from wellmargin.views.plots import (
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
from wellmargin.views.probability import (
    MOST_BARS,
    against_target,
    basis_of,
    limit_state_name,
    overlap,
    period_of,
    probability_text,
    spread_tables,
)
from wellmargin.views.tables import Table, by_column, facts, shown, span, table, verdict

_DECADES_SHOWN = 8


class ReliabilityView(View):
    @property
    def _all(self) -> list[Json]:
        found: list[Json] = self.result.get("limit_states", [self.result])
        return found

    @property
    def _whole(self) -> Json | None:
        whole: Json | None = self.result.get("whole_well")
        return whole

    @property
    def _window(self) -> Json | None:
        written: Json = self.request.get("limit_state") or {}
        return written if written.get("type") == "window" else None

    @property
    def _names(self) -> dict[str, str]:
        """What stands for the load and the strength."""
        return {"load": "least mud", "strength": "greatest mud"} if self._window else {}

    def certain_loads(self, states: list[Json]) -> Table:
        """The inputs of these limit states' loads that were not sampled."""
        fields: dict[str, dict[str, None]] = {}
        for pointer in (each for state in states for each in state.get("certain_loads", ())):
            whose, _, field = self.label(pointer).rpartition(": ")
            fields.setdefault(whose or "the well", {})[field] = None
        rows = ([whose, "; ".join(own)] for whose, own in fields.items())
        return table("certain-loads", "Loads taken as certain", ["Of", "Inputs"], rows)

    @property
    def passes(self) -> bool | None:
        meets: bool | None = self.result["meets_target"]
        return meets

    @property
    def undecided(self) -> bool:
        asked = [*self._all, *filter(None, [self._whole])]
        return self.passes is None and any(e["target_pf"] or e["pf"] is None for e in asked)

    @property
    def headline(self) -> str:
        worst = self._all[0]
        if whole := self._whole:
            text = probability_text(whole) + " for the whole well, in one year"
            if whole["meets_target"] and not self.passes:
                text += (
                    f", but {limit_state_name(worst['limit_state'])} does not meet its own target"
                )
            return against_target(text, self.passes, whole["target_pf"])
        scope = {"well": " for any joint" if worst["scope"] == "string" else " for one joint"}.get(
            worst["limit_state"]["type"], ""
        )
        if scope:
            scope = f" {period_of(worst)}{scope}"
        text = probability_text(worst) + scope
        if self._window:
            event = (
                "no mud fits"
                if self._window.get("mud", "any") == "any"
                else "the planned mud is outside"
            )
            text = probability_text(worst, f"that {event} {limit_state_name(worst['limit_state'])}")
        if len(self._all) > 1:
            text = f"at worst ({limit_state_name(worst['limit_state'])}), {text}"
        return against_target(text, self.passes, worst["target_pf"])

    def own_tables(self) -> list[Table]:
        worst, depth = self._all[0], self.units["depth"]
        state = worst["limit_state"]
        summary = {
            "Limit state": limit_state_name(state),
            "Strength model": state.get("model"),
            f"Measured depth ({depth})": state.get("md"),
            "Probability of failure": worst["pf"],
            "It is for": basis_of(worst),
            "95 % interval": span(worst["interval"]),
            "Probability that a thread leaks, apart": worst.get("thread_leak", {}).get("pf"),
            "Reliability index": worst["beta"],
            "Relative error (COV)": worst["cov"],
            "Status": worst["status"].replace("_", " "),
            "Estimator": worst["estimator"].replace("_", " "),
            "Evaluations": worst["evaluations"],
            "Samples outside physics": worst["invalid_samples"],
        }
        found = [
            facts("summary", "Result", summary),
            *spread_tables(worst, self._names),
            self.variables_table(worst["variables"]),
            *[self.certain_loads(self._all)] * ("certain_loads" in worst),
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
            columns += ["Pf is for", "Thread leak"]
            ranking = (
                [
                    limit_state_name(e["limit_state"]),
                    e["limit_state"]["md"],
                    e["pf"] or None,
                    span(e["interval"]),
                    e["target_pf"],
                    e["target_pf"] and verdict(e["meets_target"]),
                    basis_of(e),
                    e.get("thread_leak", {}).get("pf"),
                ]
                for e in self._all
            )
            found.insert(0, table("ranking", "Limit states by risk", columns, ranking))
        return [*whole_well.tables(self._whole, self.result), *found] if self._whole else found

    def figures(self) -> list[Figure]:
        found = whole_well.figures(self._whole) if self._whole else []
        found.append(overlap(self._all[0], self._names))
        profiled = [
            each for each in self._all[:10] if each["profile"] and any(each["profile"]["pf"])
        ]
        if profiled:
            found.append(self._by_depth(profiled))
        if point := self._all[0]["design_point"]:
            ranked = sorted(point["importance"].items(), key=lambda item: -item[1])[:MOST_BARS]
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
                each["profile"]["pf"],
                each["profile"]["md"],
                limit_state_name(each["limit_state"]),
                colour(k),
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
            else "Loads that have a distribution are sampled with the strength (level 5)."
        )
        checks = [
            f"Cross-check by {c['method'].replace('_', ' ')}: {shown(c['pf'])}."
            for c in worst["cross_checks"]
        ]
        models = [
            each["limit_state"]["model"] for each in self._all if "model" in each["limit_state"]
        ]
        return [
            f"Method: {worst['method'].replace('_', ' ')}." + f" {level}" * (not self._window),
            *worst["steps"],
            *checks,
            *notes_on(models),
        ]
