"""Results about single pipes: ratings and mill statistics."""

from wellmargin.views.base import View
from wellmargin.views.tables import Table, headed, span, table


class RatingsView(View):
    @property
    def headline(self) -> str:
        return f"Ratings of {len(self.result['ratings'])} pipe(s)."

    def own_tables(self) -> list[Table]:
        kinds = {
            "wall": "wall",
            "drift": "diameter",
            "collapse": "pressure",
            "burst": "pressure",
            "body_yield": "force",
            "joint_strength": "force",
        }
        columns = [
            "Pipe",
            *(
                headed(key.replace("_", " ").capitalize(), self.units[kind])
                for key, kind in kinds.items()
            ),
        ]
        return [
            table(
                "ratings",
                "Ratings",
                columns,
                ([r["pipe"], *(r[key] for key in kinds)] for r in self.result["ratings"]),
            )
        ]


class StatisticsView(View):
    @property
    def headline(self) -> str:
        return f"The data set {self.result['data_set']['name']}."

    def own_tables(self) -> list[Table]:
        used = self.result["data_set"]["properties"]
        rows = (
            [
                name,
                e["samples"],
                e["mean"],
                span(e["mean_interval"]),
                e["cov"],
                span(e["cov_interval"]),
                used[name]["cov"],
            ]
            for name, e in self.result["estimates"].items()
        )
        return [
            table(
                "estimates",
                "Estimates",
                ["Property", "Samples", "Mean", "95 %", "COV", "95 %", "COV used"],
                rows,
            )
        ]
