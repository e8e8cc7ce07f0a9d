"""Joins the answers of imports into one well."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import Diagnostic, Severity, critical, warning
from wellmargin.errors import Fault, InputError
from wellmargin.importers.kinds import survey
from wellmargin.importers.kinds.paths import Point, path_through
from wellmargin.importers.questions import question, title_of
from wellmargin.quantities.units import Units
from wellmargin.well.trajectory import ReversalError, Trajectory

_Number = Annotated[float, Field(ge=-1e6, le=1e6)]


class _Loose(BaseModel):
    """Only what joining reads is checked here. The rest is checked as part of the well."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, strict=True, defer_build=True)


class _Vertical(_Loose):
    tvd: _Number


class _Station(_Loose):
    md: _Number
    inclination: _Number
    azimuth: _Number


class _TieIn(_Loose):
    md: _Number
    tvd: _Number | None


class _Section(_Loose):
    bottom: _Number | _Vertical


class _String(_Loose):
    name: str
    type: str
    sections: Annotated[list[_Section], Field(min_length=1)]
    installation: Json | None = None


class _Mud(_Loose):
    depth: _Number | _Vertical
    density: _Number


class _Said(_Loose):
    code: str
    severity: Severity
    text: str


class Part(_Loose):
    """An import's answer."""

    units: dict[str, str]
    warnings: list[str] = []
    diagnostics: list[_Said] | None = None
    well_name: str | None = None
    datum_elevation: _Number | None = None
    water_depth: _Number | None = None
    trajectory: Annotated[list[_Station], Field(min_length=1)] | None = None
    tie_in: _TieIn | None = None
    strings: Annotated[list[_String], Field(max_length=limits.STRINGS)] | None = None
    pore_pressure: list[Json] | None = None
    fracture_pressure: list[Json] | None = None
    temperature: list[Json] | None = None
    mud_weights: list[_Mud] | None = None
    tests: list[Json] | None = None

    def said(self) -> list[Diagnostic]:
        """Return its warnings. An answer from before they had codes gives only their text."""
        if self.diagnostics is None:
            return [critical("earlier_import", text) for text in self.warnings]
        return [Diagnostic(item.code, item.severity, item.text) for item in self.diagnostics]


class Joiner:
    """`parts` are named by their files."""

    def __init__(self, parts: Sequence[tuple[str, Part]], units: Units) -> None:
        self._parts, self._units = parts, units
        self.warnings: list[Diagnostic] = []
        self.assumed: list[Fault] = []
        # Whether a parent's survey has taken the place of what a sidetrack assumed above it.
        self.has_parent = False
        self._path = Trajectory.vertical()

    def well(self) -> Json:
        well: Json = {"name": self._name()}
        well |= {key: self._height(key) for key in ("datum_elevation", "water_depth")}
        well["trajectory"] = self._trajectory()
        well |= {
            key: self._table(key) for key in ("temperature", "pore_pressure", "fracture_pressure")
        }
        well["strings"] = self._strings()
        return {key: value for key, value in well.items() if value not in (None, [])}

    def _giving(self, key: str) -> list[tuple[str, Part]]:
        return [(name, part) for name, part in self._parts if getattr(part, key) not in (None, [])]

    def _name(self) -> str | None:
        names = list(dict.fromkeys(part.well_name for _, part in self._giving("well_name")))
        if len(names) > 1:
            self.warnings.append(
                critical(
                    "other_well", f"The files name different wells: {', '.join(map(repr, names))}."
                )
            )
        return max(filter(None, names), key=len, default=None)

    def _height(self, key: str) -> float | None:
        found = [(name, getattr(part, key)) for name, part in self._giving(key)]
        for name, value in found[1:]:
            if abs(value - found[0][1]) * self._units["depth"].scale > 0.1:
                first = f"{found[0][0]} gives {found[0][1]:g}"
                cause = f"for the {title_of(key)}, {first}, but {name} gives {value:g}"
                raise question(key, cause)
        return found[0][1] if found else None

    def _trajectory(self) -> list[Any] | None:
        scale, surveys = self._units["depth"].scale, []
        for name, part in self._giving("trajectory"):
            own = [s for s in part.trajectory or () if not part.tie_in or s.md >= part.tie_in.md]
            whole = own if len(self._giving("trajectory")) > 1 else part.trajectory
            points = [
                Point(s.md * scale, *map(math.radians, (s.inclination, s.azimuth)))
                for s in whole or ()
            ]
            if not points or np.any(np.diff([each.md for each in points]) <= 0):
                raise InputError("", f"{name}: the stations are not in order")
            surveys.append((points, name, part))
        if not surveys:
            return None
        (points, above, _), *sidetracks = sorted(surveys, key=lambda each: each[0][0].md)
        for own_points, name, _ in sidetracks:
            if not points[0].md < own_points[0].md <= points[-1].md + 100:
                raise InputError(
                    "",
                    f"{above} and {name} are both surveys, and neither starts on the other's "
                    "path; leave one out",
                )
            points = survey.joined(points, own_points, "")
            self.warnings.append(
                warning(
                    "sidetrack_joined",
                    f"{name} was joined to {above}, as a sidetrack from "
                    f"{self._units.text('depth', own_points[0].md)}.",
                )
            )
            self.has_parent = True
        try:
            self._path = path_through(points)
        except ReversalError as error:
            raise InputError("", f"in the joined surveys, {error}") from None
        for _, name, part in sidetracks:
            if part.tie_in and part.tie_in.tvd is not None:
                gap = abs(
                    float(self._path.tvd(np.array(part.tie_in.md * scale)))
                    - part.tie_in.tvd * scale
                )
                if gap > 1:
                    self.warnings.append(
                        critical(
                            "tvd_disagrees",
                            f"{name} starts {self._units.text('depth', gap)} of vertical depth "
                            "from the path above it. Is that its parent?",
                        )
                    )
        return survey.trajectory_of(survey.stations_of(points, self._units))

    def _table(self, key: str) -> list[Json] | None:
        """A whole profile comes before leak-off tests, or one bottom hole temperature."""
        giving = self._giving(key)
        whole = [(n, p) for n, p in giving if not p.tests and len(getattr(p, key)) > 1]
        if len(best := whole or giving) > 1:
            raise InputError("", f"{best[0][0]} and {best[1][0]} both give {key}; leave one out")
        for name, part in giving:
            if part is not best[0][1]:
                self.warnings.append(
                    critical(
                        "table_left_out", f"{key} was taken from {best[0][0]}, and not from {name}."
                    )
                )
        return getattr(best[0][1], key) if best else None

    def _md(self, depth: float | _Vertical) -> float:
        scale = self._units["depth"].scale
        return (
            float(self._path.md_at(np.array(depth.tvd * scale)))
            if isinstance(depth, _Vertical)
            else depth * scale
        )

    def _strings(self) -> list[Json]:
        strings = [each for _, part in self._giving("strings") for each in part.strings or ()]
        muds = sorted(
            (self._md(m.depth), m.density)
            for _, p in self._giving("mud_weights")
            for m in p.mud_weights or ()
        )
        if muds and not strings:
            self.warnings.append(
                warning(
                    "table_left_out", "With no casing programme, the mud weights were not used."
                )
            )
        written, shoes = (
            [],
            [s.sections[-1].bottom for s in strings if s.type in ("casing", "liner")],
        )
        for index, string in enumerate(strings):
            own, bottom = (
                string.model_dump(exclude_unset=True),
                self._md(string.sections[-1].bottom),
            )
            above = max((s for s in shoes if self._md(s) < bottom), key=self._md, default=None)
            pointer = f"/well/strings/{index}"
            if string.type == "liner" and "top" not in own and above is not None:
                own["top"] = {"tvd": above.tvd} if isinstance(above, _Vertical) else above
                detail = (
                    f"{string.name}: no file gives its hanger, so it starts at the shoe above, "
                    "with no overlap"
                )
                self.assumed.append(Fault(pointer=f"{pointer}/top", detail=detail))
                self.warnings.append(
                    critical("liner_top_assumed", f"{detail}; enter its real top.")
                )
            # At a shoe's own depth the mud may already be that of the next hole.
            drilled = [density for md, density in muds if self._md(above or 0) < md <= bottom]
            if (
                drilled
                and string.type in ("casing", "liner")
                and "mud" not in (string.installation or {})
            ):
                own["installation"] = (string.installation or {}) | {"mud": drilled[-1]}
                detail = f"{string.name}: the last mud weight on record above its shoe"
                self.assumed.append(Fault(pointer=f"{pointer}/installation/mud", detail=detail))
            written.append(own)
        return written
