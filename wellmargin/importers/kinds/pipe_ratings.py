"""A row's connection, and the ratings that it lists, held against the pipe's own."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from wellmargin.arrays import Json, plain
from wellmargin.design.documents import RatingsRequest
from wellmargin.design.ratings import rate_pipes
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import Row, row_error
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.headings import plain_name
from wellmargin.importers.tables.table import FileTable
from wellmargin.pipe.description import Connection
from wellmargin.quantities.units import Kind

LISTED = ("burst", "collapse", "body_yield")
# Tables round ratings, and differ in their constants.
_SAME_RATING = 0.03
_THREAD_WORDS = {"sc": "STC", "lc": "LTC", "bc": "BTC", "buttress": "BTC"}


@cache
def _connections() -> TypeAdapter[Any]:
    return TypeAdapter(Connection)


@lru_cache(maxsize=1_000)
def api_thread(text: str) -> str | None:
    """The API thread that the whole text names."""
    letters = plain_name(text).removeprefix("api")
    for spelling in (text, letters.upper(), _THREAD_WORDS.get(letters, "")):
        with suppress(ValidationError):
            return str(_connections().validate_python(spelling))
    return None


class Rater:
    """`values` are a row's numbers in SI, and a `pipe` is in the answer's units."""

    def __init__(self, table: FileTable) -> None:
        self.table, self._units = table, table.units
        self._ratings: dict[str, Json] = {}

    def connect(self, row: Row, pipe: Json, values: dict[str, float], *, can_rate: bool) -> None:
        name = " ".join(self.table.text(row, "connection").split())
        name = "" if numbers.is_null_word(name) else name
        thread = api_thread(name) or self._thread_within(row, name)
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
        if "efficiency" in values and "tension" not in rated:
            if not can_rate:
                raise self.table.fault(row, "efficiency", "of a pipe with no wall or grade")
            body = self._rating(row, pipe)["body_yield"]
            rated["tension"] = plain(body * values["efficiency"] / 100)
        for mode in ("burst", "collapse") if name and can_rate else ():
            # Beside a connection, a rating that is below the body's is that connection's.
            listed = self._units.number("pressure", values.get(mode, 0.0))
            if 0 < listed < (1 - _SAME_RATING) * self._rating(row, pipe)[mode]:
                rated.setdefault(mode, listed)
        if thread:
            pipe |= {"connection": thread} | (
                {"coupling_od": rated.pop("od")} if "od" in rated else {}
            )
            if rated and can_rate:
                self._weigh_thread(row, pipe, rated)
            elif rated:
                self.table.remark(
                    row, f"the ratings of {thread} were left out, as the pipe is not whole."
                )
        elif name or rated:
            pipe["connection"] = ({"name": name} if name else {}) | rated
            if "tension" not in rated and rated.keys() - {"od"}:
                self.table.remark(row, "its connection has no rating in tension; add it.")
            elif "tension" not in rated:
                self.table.remark(
                    row,
                    f"{name or 'the connection'} has no ratings here, so counts as strong as the "
                    "pipe; add them.",
                )

    def _thread_within(self, row: Row, name: str) -> str | None:
        """A variant of an API thread is nearer to that thread than to plain pipe."""
        words = re.findall(r"[A-Za-z&]{3,}", name)
        found = set(filter(None, map(api_thread, words)))
        if len(found) > 1:
            raise self.table.fault(row, "connection", "more than one thread")
        if found:
            self.table.remark(row, f"{name} was taken as plain {min(found)}; check its ratings.")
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
                row, f"the file rates {thread} below API's equations, and its ratings were taken."
            )
        elif any(value > (1 + _SAME_RATING) * limit[key] for key, value in rated.items()):
            self.table.remark(
                row, f"the file rates {thread} above API's equations, which were kept."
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
            self._ratings[key] = result["ratings"][0] | {"warnings": result["warnings"]}
        return self._ratings[key]

    def compare(self, row: Row, pipe: Json, values: dict[str, float]) -> None:
        rating = self._rating(row, pipe)
        if any("weight is far" in each for each in rating["warnings"]):
            self.table.remark(row, "the weight is far from that of steel with this wall.")
        if (
            rating["body_yield"]
            and "tension" in values
            and not 0.15 < self._units.number("force", values["tension"]) / rating["body_yield"] < 2
        ):
            raise self.table.fault(
                row, "tension", "far from the strength of the pipe; check its unit"
            )
        for name in (each for each in LISTED if each in values):
            theirs = self._units.number(
                "force" if name == "body_yield" else "pressure", values[name]
            )
            ours = [rating[name], rating["body_burst"]] if name == "burst" else [rating[name]]
            if all(each and abs(theirs / each - 1) > _SAME_RATING for each in ours):
                side = "below" if theirs < ours[0] else "above"
                self.table.remark(
                    row,
                    f"the file's {name.replace('_', ' ')} is over 3 % {side} the pipe's own "
                    "rating, which is the one used.",
                )
