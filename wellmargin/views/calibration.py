"""A calibration: its factors, and the reliability that each situation reaches."""

from wellmargin.pipe.models import GENERAL_NOTE
from wellmargin.views.base import View
from wellmargin.views.plots import RED, Figure, axis, bars, colour, figure, label_axis
from wellmargin.views.probability import basis_of
from wellmargin.views.tables import Table, shown, table


class CalibrationView(View):
    @property
    def undecided(self) -> bool:
        return self.result["design_factors"] is None

    @property
    def headline(self) -> str:
        if self.undecided:
            return "No factors could be calibrated."
        factors = (
            f"{mode} {_factor_text(factor)}"
            for mode, factor in self.result["design_factors"].items()
        )
        return f"For a target of {self.result['target_pf']:.2g}: {'; '.join(factors)}."

    def own_tables(self) -> list[Table]:
        keys = (
            "name",
            "mode",
            "required_design_factor",
            "load_factor",
            "resistance_factor",
            "pf",
            "beta",
        )
        columns = [
            "Situation",
            "Mode",
            "DF needed",
            "Load factor",
            "Resistance factor",
            "Pf reached",
            "Beta reached",
            "Pf is for",
        ]
        rows = (
            [*(situation[key] for key in keys), basis_of(situation)]
            for situation in self.result["situations"]
        )
        return [
            table("situations", "Design situations", columns, rows),
            self.variables_table(self.result["variables"]),
        ]

    def figures(self) -> list[Figure]:
        names = [each["name"] for each in self.result["situations"]]
        reached = bars(
            [each["beta"] for each in self.result["situations"]], names, "reached", colour(0)
        )
        beta = self.result["target_beta"]
        target = {
            "type": "line",
            "x0": beta,
            "x1": beta,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": RED, "dash": "dash"},
        }
        target |= {"name": "target", "showlegend": True}
        return [
            figure(
                "reached",
                "Reliability reached",
                [reached],
                axis("Reliability index"),
                label_axis(),
                shapes=[target],
            )
        ]

    def methods(self) -> list[str]:
        return [
            "Each situation's strength is scaled until it just meets the target, "
            "by FORM corrected by sampling.",
            "Factors apply to nominal loads and to the working stress strengths of a design check.",
            GENERAL_NOTE,
        ]


def _factor_text(factor: float | dict[str, float]) -> str:
    if isinstance(factor, dict):
        load, resistance = factor["load"], factor["resistance"]
        return (
            f"design factor {shown(load / resistance)}, which is a load factor of {shown(load)} "
            f"over a resistance factor of {shown(resistance)}"
        )
    return f"design factor {shown(factor)}"
