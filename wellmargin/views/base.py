"""A result as a person sees it."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from wellmargin.arrays import Json
from wellmargin.views.plots import Figure
from wellmargin.views.tables import Table, table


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
    def tables(self) -> list[Table]: ...

    def figures(self) -> list[Figure]:
        return []

    def methods(self) -> list[str]:
        return []

    def notes(self) -> list[str]:
        """The methods, and the result's standing notes on them."""
        return list(dict.fromkeys([*self.methods(), *self.result.get("notes", [])]))

    def label(self, variable: str) -> str:
        """A variable's pointer in words, such as `tubing, section 1: wall`."""
        if variable.startswith("model_factor/"):
            return f"model factor ({variable.split('/')[1]})"
        if part := re.fullmatch(r"/(phases|situations)/(\d+)/(?:.*/)?(.*)", variable):
            return f"{self.request[part[1]][int(part[2])]['name']}: {part[3].replace('_', ' ')}"
        match = re.fullmatch(
            r"/well/strings/(\d+)/(?:sections/(\d+)/(?:pipe/)?|load_cases/(\d+)/)?(.*)", variable
        )
        if match is None:
            return (
                re.sub(r"^/(limit_state/(pipe/)?|well/)?", "", variable).replace("_", " ")
                if variable[0] == "/"
                else variable
            )
        strings = self.request["well"]["strings"]
        string = strings[int(match[1])]
        places = [string["name"]] * (len(strings) > 1)
        if match[2] and len(string["sections"]) > 1:
            places.append(f"section {int(match[2]) + 1}")
        if match[3]:
            places.append(string["load_cases"][int(match[3])]["name"])
        field = match[4].replace("_", " ").replace("/", " ")
        return f"{', '.join(places)}: {field}" if places else field

    def variables_table(self, variables: list[Json]) -> Table:
        keys = ("distribution", "unit", "nominal", "mean", "std", "origin")
        rows = (
            [self.label(v["name"]), *(v[key] for key in keys), v["varies"].replace("_", " ")]
            for v in variables
        )
        columns = ["Variable", "Distribution", "Unit", "Nominal", "Mean", "Std", "Source", "Drawn"]
        return table("variables", "Random variables", columns, rows)
