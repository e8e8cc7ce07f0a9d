"""A row's connection, and the ratings that it lists, held against the pipe's own."""

import re
from typing import Any

from wellmargin.arrays import Json, plain
from wellmargin.design.documents import RatingsRequest
from wellmargin.design.ratings import rate_pipes
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Row, row_error
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.table import FileTable
from wellmargin.pipe.connections import find_tubing_joint, thread_name
from wellmargin.quantities.units import Kind

# The ratings that a table may list for the body, and what a pipe's `ratings` calls each.
LISTED = {"burst": "burst", "collapse": "collapse", "body_yield": "axial"}
# For each column of a connection's efficiency: the rating that it gives, and the body's own.
EFFICIENCIES = {
    "efficiency": ("tension", "body_yield"),
    "compression_efficiency": ("compression", "body_yield"),
    "burst_efficiency": ("burst", "body_burst"),
    "collapse_efficiency": ("collapse", "collapse"),
}
# Tables round ratings, and differ in their constants.
_SAME_RATING = 0.03


def threads_within(text: str) -> set[str]:
    """The API threads that single words of a text name. `Csg` alone is as often just casing."""
    words = (each for each in re.findall("[A-Za-z&]{3,}", text) if each.lower() != "csg")
    return set(filter(None, map(thread_name, words)))


class Rater:
    """`values` are a row's numbers in SI, and a `pipe` is in the answer's units."""

    def __init__(self, table: FileTable) -> None:
        self.table, self._units = table, table.units
        self._ratings: dict[str, Json] = {}

    def connect(self, row: Row, pipe: Json, values: dict[str, float], *, can_rate: bool) -> None:
        name = " ".join(self.table.text(row, "connection").split())
        name = "" if numbers.is_null_word(name) else name
        thread = thread_name(name) or self._thread_within(row, name)
        # API has these in more sizes than the catalogue.
        if thread in ("EUE", "NUE") and not find_tubing_joint("EUE", values["od"]):
            thread = None
        kinds: dict[str, Kind] = {
            "tension": "force",
            "compression": "force",
            "connection_burst": "pressure",
            "connection_collapse": "pressure",
            "coupling_od": "diameter",
        }
        rated: Json = {
            key.rpartition("_")[2]: self._units.number(kind, values[key])
            for key, kind in kinds.items()
            if key in values
        }
        for column, (mode, of_body) in EFFICIENCIES.items():
            if column in values:
                if not can_rate:
                    raise self.table.fault(row, column, "of a pipe with no wall or grade")
                strength = plain(self._rating(row, pipe)[of_body] * values[column] / 100)
                rated[mode] = min(strength, rated.get(mode, strength))
        if not can_rate and (unrated := [LISTED[key] for key in LISTED if key in values]):
            self.table.remark(
                row,
                critical(
                    "rating_left_out",
                    f"the pipe has no wall or grade, so its {' and '.join(unrated)} could not be "
                    "compared, and was left out; if that is below the pipe's own, give it as "
                    "ratings.",
                ),
            )
        for column, mode in LISTED.items() if can_rate else ():
            listed = self._listed(values, column)
            own = self._rating(row, pipe)[column] or 0
            if listed and not own / 5 < listed < 5 * own:
                raise self.table.fault(row, column, "far from the pipe's rating; check its unit")
            if 0 < listed < (1 - _SAME_RATING) * own:
                # Beside a connection, a pressure that is below the body's is that connection's.
                if name and mode != "axial":
                    rated[mode] = min(listed, rated.get(mode, listed))
                else:
                    pipe["ratings"] = pipe.get("ratings", {}) | {mode: listed}
                    self.table.remark(
                        row,
                        warning(
                            "lower_rating_taken",
                            f"the file's {mode} rating is below the pipe's own, and was taken.",
                        ),
                    )
        if thread:
            pipe |= {"connection": thread} | (
                {"coupling_od": rated.pop("od")} if "od" in rated else {}
            )
            if rated and can_rate:
                self._weigh_thread(row, pipe, rated)
            elif rated:
                self.table.remark(
                    row,
                    critical(
                        "rating_left_out",
                        f"the ratings of {thread} were left out, as the pipe is not whole.",
                    ),
                )
        elif name or rated:
            pipe["connection"] = ({"name": name} if name else {}) | rated
            if "tension" not in rated and rated.keys() - {"od"}:
                self.table.remark(
                    row,
                    critical(
                        "connection_not_rated", "its connection has no rating in tension; add it."
                    ),
                )
            elif "tension" not in rated:
                self.table.remark(
                    row,
                    critical(
                        "connection_not_rated",
                        f"{name or 'the connection'} has no ratings here, so counts as strong as "
                        "the pipe; add them.",
                    ),
                )

    def _thread_within(self, row: Row, name: str) -> str | None:
        """A variant of an API thread is nearer to that thread than to plain pipe."""
        found = threads_within(name)
        if len(found) > 1:
            raise self.table.fault(row, "connection", "more than one thread")
        if found:
            self.table.remark(
                row,
                critical(
                    "thread_assumed", f"{name} was taken as plain {min(found)}; check its ratings."
                ),
            )
        return min(found, default=None)

    def _weigh_thread(self, row: Row, pipe: Json, rated: Json) -> None:
        """An API thread keeps its own equations, unless the file says that it is weaker."""
        rating, thread = self._rating(row, pipe), pipe["connection"]
        own = {
            "tension": rating["joint_strength"],
            "burst": rating["burst"],
            "collapse": rating["collapse"],
        }
        limit = own | {"compression": rating["joint_strength"]}
        if any(value < (1 - _SAME_RATING) * limit[key] for key, value in rated.items()):
            least = {key: min(value, limit[key]) for key, value in rated.items()}
            coupling = (
                RatingsRequest.parse({"units": self._units.system, "pipes": [pipe]})
                .pipes[0]
                .greatest_diameter
            )
            pipe.pop("coupling_od", None)
            pipe["connection"] = {
                "name": thread,
                "tension": own["tension"],
                "burst": own["burst"],
                "od": self._units.number("diameter", coupling),
            } | least
            self.table.remark(
                row,
                warning(
                    "lower_rating_taken",
                    f"the file rates {thread} below API's equations, and its ratings were taken.",
                ),
            )
        elif any(value > (1 + _SAME_RATING) * limit[key] for key, value in rated.items()):
            self.table.remark(
                row,
                warning(
                    "higher_rating_left_out",
                    f"the file rates {thread} above API's equations, which were kept.",
                ),
            )

    def _rating(self, row: Row, pipe: Json) -> Json:
        """Raises a row's error if the pipe cannot be made."""
        if (key := repr(pipe)) not in self._ratings:
            try:
                result: Any = rate_pipes(
                    RatingsRequest.parse({"units": self._units.system, "pipes": [pipe]})
                )
            except InputError as error:
                fault = error.faults[0]
                place = fault["pointer"].removeprefix("/pipes/0/")
                raise row_error(row.number, f"{place}: {fault['detail']}") from None
            self._ratings[key] = result["ratings"][0] | {
                "codes": [item["code"] for item in result["diagnostics"]]
            }
        return self._ratings[key]

    def compare(self, row: Row, pipe: Json, values: dict[str, float]) -> None:
        rating = self._rating(row, pipe)
        if "weight_mismatch" in rating["codes"]:
            self.table.remark(
                row,
                critical(
                    "pipe_inconsistent", "the weight is far from that of steel with this wall."
                ),
            )
        if (
            rating["body_yield"]
            and "tension" in values
            and not 0.15 < self._units.number("force", values["tension"]) / rating["body_yield"] < 2
        ):
            raise self.table.fault(
                row, "tension", "far from the strength of the pipe; check its unit"
            )
        for column, mode in LISTED.items():
            own = rating["body_burst" if column == "burst" else column]
            if own and self._listed(values, column) > (1 + _SAME_RATING) * own:
                self.table.remark(
                    row,
                    warning(
                        "higher_rating_left_out",
                        f"the file's {mode} rating is above the pipe's own, and was not credited; "
                        f"if it is the maker's, give it as ratings.{mode}.",
                    ),
                )

    def thin(self, row: Row, pipe: Json, wall: float) -> None:
        """Give the pipe this wall, in m, and lower any listed rating that it no longer reaches."""
        listed = pipe.pop("ratings", {})
        pipe.setdefault("drift", self._rating(row, pipe)["drift"])
        pipe["wall"] = self._units.number("wall", wall)
        own = self._rating(row, pipe)
        for column, mode in LISTED.items():
            if mode in listed:
                pipe.setdefault("ratings", {})[mode] = min(listed[mode], own[column])

    def _listed(self, values: dict[str, float], column: str) -> float:
        """In the answer's units; 0 if there is none."""
        kind: Kind = "force" if column == "body_yield" else "pressure"
        return self._units.number(kind, values.get(column, 0.0))
