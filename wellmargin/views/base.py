"""A result as a person sees it."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from wellmargin.arrays import Json
from wellmargin.views.inputs import words
from wellmargin.views.plots import Figure
from wellmargin.views.tables import Table, table
from wellmargin.views.template_cases import template_tables

_IN_A_STRING = re.compile(
    r"/well/strings/(?P<string>\d+)/(?:sections/(?P<section>\d+)/(?:pipe/)?"
    r"|load_cases/(?P<case>\d+)/|template/cases/(?P<named>[^/]+)/)?(?P<field>.*)"
)


def gathered(warnings: list[str]) -> list[str]:
    """Say once a warning that three or more places share. Results with codes come grouped."""
    places: dict[str, list[str]] = {}
    for each in warnings:
        place, _, text = each.partition(": ")
        places.setdefault(text, []).append(place)
    found = []
    for each in warnings:
        text = each.partition(": ")[2]
        found.append(
            f"{'; '.join(places[text])}: {text}" if text and len(places[text]) > 2 else each
        )
    return list(dict.fromkeys(found))


@dataclass
class View(ABC):
    request: Json
    result: Json

    @property
    def units(self) -> Json:
        units: Json = self.result["units"]
        return units

    @property
    @abstractmethod
    def headline(self) -> str: ...

    @property
    def passes(self) -> bool | None:
        """None where there is no criterion, or it could not be decided."""
        return None

    @property
    def undecided(self) -> bool:
        """Whether the request asked for something that the result could not settle."""
        return False

    @abstractmethod
    def own_tables(self) -> list[Table]: ...

    def tables(self) -> list[Table]:
        """The result's own, the chief one first, and then what any templates came to."""
        return [*self.own_tables(), *template_tables(self.request, self.result)]

    def figures(self) -> list[Figure]:
        return []

    def methods(self) -> list[str]:
        return []

    def notes(self) -> list[str]:
        """The methods, and the result's standing notes on them."""
        return list(dict.fromkeys([*self.methods(), *self.result.get("notes", [])]))

    def diagnostics(self) -> list[Json]:
        """Return the result's warnings as data, with those first that could change its verdict."""
        if "diagnostics" in self.result:
            return [item for item in self.result["diagnostics"] if item["severity"] != "note"]
        # A result from before there were codes has only the text.
        return [
            {"code": "uncoded", "severity": "warning", "message": text, "text": text, "places": []}
            for text in gathered(self.result["warnings"])
        ]

    def label(self, variable: str) -> str:
        """A variable's pointer in words, such as `tubing, section 1: wall`."""
        if variable.startswith("model_factor/"):
            return f"model factor ({variable.split('/')[1]})"
        if part := re.fullmatch(r"/(phases|situations)/(\d+)/(?:.*/)?(.*)", variable):
            return f"{self.request[part[1]][int(part[2])]['name']}: {part[3].replace('_', ' ')}"
        match = _IN_A_STRING.fullmatch(variable)
        if match is None:
            bare = re.sub(r"^/(limit_state/(pipe/)?|well/)?", "", variable)
            return self._field(bare, self.request.get("well")) if variable[0] == "/" else variable
        strings = self.request["well"]["strings"]
        string = strings[int(match["string"])]
        places = [string["name"]] * (len(strings) > 1)
        if match["section"] and len(string["sections"]) > 1:
            places.append(f"section {int(match['section']) + 1}")
        if match["case"]:
            places.append(string["load_cases"][int(match["case"])]["name"])
        if match["named"]:
            places.append(match["named"].replace("~1", "/").replace("~0", "~"))
        field = self._field(match["field"])
        return f"{', '.join(places)}: {field}" if places else field

    @staticmethod
    def _field(path: str, well: Json | None = None) -> str:
        """The rows of a list count from one, and an operation goes by its name."""
        steps = path.split("/")
        if well and steps[0] == "operations" and len(steps) > 2:
            return (
                f"{well['operations'][int(steps[1])]['name']}: {View._field('/'.join(steps[2:]))}"
            )
        return " ".join(str(int(e) + 1) if e.isdigit() else words(e) for e in steps)

    def variables_table(self, variables: list[Json]) -> Table:
        keys = ("distribution", "unit", "nominal", "mean", "std", "origin")
        rows = (
            [self.label(v["name"]), *(v[key] for key in keys), v["varies"].replace("_", " ")]
            for v in variables
        )
        columns = ["Variable", "Distribution", "Unit", "Nominal", "Mean", "Std", "Source", "Drawn"]
        return table("variables", "Random variables", columns, rows)
