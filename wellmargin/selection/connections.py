"""The connection that a candidate takes from the string whose place it would take."""

from wellmargin.arrays import Json
from wellmargin.documents.well import String
from wellmargin.pipe import modes
from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.connections import RatedConnection
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import ApiOptions, Joint
from wellmargin.pipe.loading import Loading
from wellmargin.pipe.models import Mode
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.units import Units

_RATINGS: dict[str, Mode] = {
    "tension": "axial",
    "compression": "axial",
    "burst": "burst",
    "collapse": "collapse",
}


class OwnConnection:
    """That of the string's first section which has one."""

    def __init__(self, string: String, written: Json, units: Units) -> None:
        self.units = units
        given = [
            (section.pipe, raw["pipe"])
            for section, raw in zip(string.sections, written["sections"], strict=True)
            if section.pipe.connection is not None
        ]
        self.pipe = given[0][0] if given else None
        self._written: Json = given[0][1] if given else {}
        self.warnings = []
        if any(raw["connection"] != self._written["connection"] for _, raw in given):
            self.warnings.append(
                "The string's sections differ in connection, and candidates without one take that "
                "of the first."
            )
        if self.pipe and isinstance(self.pipe.connection, RatedConnection):
            self.warnings.append(
                "Candidates without a connection take the string's, with its ratings lowered in "
                "step with a weaker body. Ask the maker for the ratings of the pipe chosen."
            )

    def for_pipe(self, candidate: Pipe) -> Json:
        """The fields to add to a candidate that has no connection."""
        if self.pipe is None:
            return {}
        connection, same_size = self.pipe.connection, self._is_same_size(candidate)
        if not isinstance(connection, RatedConnection):
            kept = ("connection", "coupling_od") if same_size else ("connection",)
            return {key: self._written[key] for key in kept if key in self._written}
        written = {
            key: value
            for key, value in self._written["connection"].items()
            if key != "od" or same_size
        }
        for name, mode in _RATINGS.items():
            share = _body(candidate, mode) / _body(self.pipe, mode)
            if (rating := getattr(connection, name)) is not None and share < 1 - 1e-9:
                written[name] = self.units.number(MODE_KINDS[mode], rating.nominal * share)
        return {"connection": written}

    def _is_same_size(self, candidate: Pipe) -> bool:
        assert self.pipe is not None
        return bool(abs(candidate.od.nominal - self.pipe.od.nominal) <= OD_MATCH)


def _body(pipe: Pipe, mode: Mode) -> float:
    unloaded = Loading(inside=0.0, outside=0.0, temperature=ROOM_TEMPERATURE, force=0.0)
    joint = Joint(pipe, Draw({}), unloaded, ApiOptions())
    return float(modes.body_strength(joint, mode, modes.WORKING_STRESS_MODELS[mode]))
