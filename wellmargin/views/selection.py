"""A selection: the chosen string, and its rivals by cost and risk."""

from wellmargin.arrays import Json
from wellmargin.pipe.models import GENERAL_NOTE
from wellmargin.views.base import View
from wellmargin.views.numbers import table_factor
from wellmargin.views.plots import (
    INK,
    RED,
    Figure,
    axis,
    colour,
    figure,
    line,
    literal,
    log_axis,
    points,
)
from wellmargin.views.probability import basis_of
from wellmargin.views.tables import Table, Value, facts, headed, table, verdict

_MOST_LABELS = 12


def _margins(design: Json) -> list[Value]:
    point = design["working_stress"]
    return [point and table_factor(point), (design["risk"] or {}).get("pf")]


def _described(design: Json) -> str:
    return " over ".join(section["description"] for section in design["sections"])


class SelectionView(View):
    @property
    def passes(self) -> bool:
        return bool(self.result["feasible"])

    @property
    def _objective(self) -> str:
        return "Cost" if self.result["objective"] == "cost" else headed("Mass", self.units["mass"])

    @property
    def headline(self) -> str:
        result = self.result
        if self.passes:
            best = "cheapest" if result["objective"] == "cost" else "lightest"
            text, both = (
                f"PASS: {_described(result)} is the {best} string found.",
                result["comparison"],
            )
            if (whole := (result["risk"] or {}).get("whole_string")) and whole["pf"]:
                text += f" Its worst joint meets the target; Pf is {whole['pf']:.2e} for "
                text += f"{basis_of(whole)}."
            if both and (both["saving_share"] or 0) > 0:
                text += f" By risk alone, {_described(both['risk_based'])} would do"
                text += f", and save {both['saving_share']:.0%}."
            return text
        nearest = (
            f" The nearest miss is {_described(result['nearest_miss'])}."
            if result["nearest_miss"]
            else ""
        )
        return f"FAIL: no string meets the criterion.{nearest}"

    def own_tables(self) -> list[Table]:
        result, key, depth = self.result, self.result["objective"], self.units["depth"]
        sections = ([s["description"], s["top"], s["bottom"], s[key]] for s in result["sections"])
        candidates = (
            [c["description"], c[key], *_margins(c), verdict(c["passes"]), c["rejected_by"]]
            for c in result["candidates"]
        )
        saving = result["comparison"] and result["comparison"]["saving"]
        least = {
            headed("Least yield strength", self.units["stress"]): result["minimum_yield_strength"],
            headed("Least wall", self.units["wall"]): result["minimum_wall"],
            "Pf": (risk := result["risk"] or {}).get("pf"),
            "Pf is for": basis_of(risk),
            "Pf of the whole string": risk.get("whole_string", {}).get("pf"),
            "That is for": basis_of(risk.get("whole_string")),
            "Proven cheapest": result["proven_optimal"],
            f"Saving by risk-based design: {self._objective.lower()}": saving,
        }
        found = [
            table(
                "sections",
                "Chosen string",
                ["Pipe", f"Top ({depth})", f"Bottom ({depth})", self._objective],
                sections,
            ),
            facts("summary", "Result", least),
            table(
                "candidates",
                "Each candidate as a whole string",
                ["Pipe", self._objective, "SF", "Pf", "Verdict", "Rejected by"],
                candidates,
            ),
        ]
        if comparison := result["comparison"]:
            designs = {
                "working stress": comparison["working_stress"],
                "risk-based": comparison["risk_based"],
            }
            rows = ([name, _described(d), d[key], *_margins(d)] for name, d in designs.items() if d)
            found.insert(
                1,
                table(
                    "comparison",
                    "The two designs",
                    ["Design", "Pipe", self._objective, "SF", "Pf"],
                    rows,
                ),
            )
        return found

    def figures(self) -> list[Figure]:
        found = []
        for key, value, limit, title in (
            ("risk", "pf", "target_pf", "Probability of failure"),
            ("working_stress", "safety_factor", "design_factor", "Governing safety factor"),
        ):
            judged = [each for each in self.result["candidates"] if each[key]]
            if judged:
                up = log_axis(title) if key == "risk" else axis(title)
                name = "cost-against-risk" if key == "risk" else "cost-against-safety-factor"
                heading = f"{self.result['objective'].capitalize()} against {title.lower()}"
                found.append(
                    figure(
                        name,
                        heading,
                        self._scatter(judged, key, value, limit),
                        axis(self._objective),
                        up,
                    )
                )
        return found

    def _scatter(self, judged: list[Json], key: str, value: str, limit: str) -> list[Json]:
        cost = self.result["objective"]
        data: list[Json] = []

        def height(design: Json) -> float:
            """A probability with no figure is drawn at its bound."""
            return float(design[key][value] or (design[key].get("interval") or [0, 0])[1])

        labelled = (
            {"mode": "markers+text", "textposition": "top center", "cliponaxis": False}
            if len(judged) <= _MOST_LABELS
            else {}
        )
        for name, shade, symbol in (
            ("meets this criterion", colour(2), "circle"),
            ("does not", colour(1), "x"),
        ):
            chosen = [each for each in judged if bool(each[key]["passes"]) == (symbol == "circle")]
            texts = [literal(each["description"]) for each in chosen]
            data.append(
                points(
                    [c[cost] for c in chosen],
                    list(map(height, chosen)),
                    name,
                    shade,
                    symbol,
                    text=texts,
                )
                | labelled
            )
        costs = [each[cost] for each in judged]
        if self.passes:
            data.append(
                points(
                    [self.result[cost]], [height(self.result)], "chosen string", INK, "star-open"
                )
            )
            data[-1]["marker"].update(size=18)
        margin = 0.15 * (max(costs) - min(costs))
        if len({each[key][limit] for each in judged}) == 1:
            data.append(
                line(
                    [min(costs) - margin, max(costs) + margin],
                    [judged[0][key][limit]] * 2,
                    "limit",
                    RED,
                    "dash",
                )
            )
        return data

    def methods(self) -> list[str]:
        return [
            "Each proposed string is verified as a whole, "
            "by the ordinary design check or reliability analysis.",
            "A probability passes only when its whole 95 % interval is under the target.",
            GENERAL_NOTE,
        ]
