"""The connection that a candidate takes from the string whose place it would take."""

from wellmargin.arrays import Json
from wellmargin.diagnostics import critical, warning
from wellmargin.documents.well import String
from wellmargin.pipe import modes
from wellmargin.pipe.catalogue import OD_MATCH
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import ApiOptions, Joint
from wellmargin.pipe.makers import RatedConnection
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
                critical(
                    "connections_differ",
                    "The string's sections differ in connection, and candidates without one take "
                    "that of the first.",
                )
            )
        if self.pipe and isinstance(self.pipe.connection, RatedConnection):
            self.warnings.append(
                warning(
                    "connection_scaled",
                    "Candidates without a connection take the string's, with its ratings lowered "
                    "in step with a weaker body. Ask the maker for the ratings of the pipe chosen.",
                )
            )

    def for_pipe(self, candidate: Pipe) -> Json:
        """The fields to add to a candidate that has no connection."""
        if self.pipe is None:
            return {}
        connection, same_size = self.pipe.connection, self._is_same_size(candidate)
        fields = "connection", "connection_factor", *["coupling_od"] * same_size
        kept = {key: self._written[key] for key in fields if key in self._written}
        if not isinstance(connection, RatedConnection):
            return kept
        written = {
            key: value
            for key, value in self._written["connection"].items()
            if key != "od" or same_size
        }
        shares = {m: min(_body(candidate, m) / _body(self.pipe, m), 1) for m in _RATINGS.values()}
        for name, mode in _RATINGS.items():
            if (rating := getattr(connection, name)) is not None and shares[mode] < 1 - 1e-9:
                written[name] = self.units.number(MODE_KINDS[mode], rating.nominal * shares[mode])
        if connection.envelope and min(shares.values()) < 1 - 1e-9:
            written["envelope"] = [
                {
                    "force": self.units.number("force", force * shares["axial"]),
                    "pressure": self.units.number(
                        "pressure", pressure * shares["burst" if pressure > 0 else "collapse"]
                    ),
                }
                for force, pressure in connection.corners(Draw({}))
            ]
        return kept | {"connection": written}

    def _is_same_size(self, candidate: Pipe) -> bool:
        assert self.pipe is not None
        return bool(abs(candidate.od.nominal - self.pipe.od.nominal) <= OD_MATCH)


def _body(pipe: Pipe, mode: Mode) -> float:
    joint = Joint.unloaded(pipe, ApiOptions())
    return float(modes.body_strength(joint, mode, modes.WORKING_STRESS_MODELS[mode]))
