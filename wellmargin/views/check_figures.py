"""The figures of one string of a design check."""

import math
from dataclasses import dataclass

import numpy as np

from wellmargin.arrays import Array, Json
from wellmargin.pipe.models import MODES, Mode
from wellmargin.pipe.modes import MODE_KINDS
from wellmargin.views.plots import (
    GREY,
    INK,
    RED,
    Figure,
    axis,
    colour,
    depth_axis,
    figure,
    line,
    nth_line,
    points,
)
from wellmargin.views.tables import under

_LARGEST_FACTOR_SHOWN = 5.0


def _governing(x: float, y: float, point: Json) -> Json:
    ring = points([x], [y], f"governing point, SF {point['safety_factor']:.3f}", RED, "circle-open")
    ring["marker"] |= {"size": 11, "line": {"width": 2}}
    return ring | {"cliponaxis": False}


@dataclass
class StringFigures:
    index: int
    string: Json
    result: Json
    # Whether design factors were given.
    judged: bool = True

    @property
    def _loaded(self) -> list[Mode]:
        return [mode for mode in MODES if self.string["governing"].get(mode)]

    def all(self) -> list[Figure]:
        return [self._safety_factors(self._loaded), *self._limits(), self._circle(), *self._more()]

    def of_margins(self) -> list[Figure]:
        """Without the two that only show the same margins another way."""
        return [*self._limits(), *self._more()]

    def _limits(self) -> list[Figure]:
        envelopes = [self._envelope(k) for k in range(len(self.string["sections"]))]
        return [*(self._loads(mode) for mode in self._loaded if mode != "connection"), *envelopes]

    def _more(self) -> list[Figure]:
        return [
            *self._by_case(
                "sliding_force", "force while sliding at depth", "Effective force", "force"
            ),
            *self._by_case("plastic_strain", "plastic strain", "Axial plastic strain", "number"),
            *([self._wear()] if "allowable_wear" in self.string else []),
        ]

    def of_loads(self) -> list[Figure]:
        """Each load case as its pressures, its temperature and its force."""
        return [
            *self._by_case("internal_pressure", "pressure inside", "Pressure", "pressure"),
            *self._by_case("external_pressure", "pressure outside", "Pressure", "pressure"),
            *self._by_case("temperature", "temperature", "Temperature", "temperature"),
            *self._by_case("axial_force", "axial force", "Force, tension positive", "force"),
        ]

    def _figure(
        self, name: str, title: str, data: list[Json], x: Json, y: Json | None = None
    ) -> Figure:
        group = self.string["name"]
        return figure(
            f"{name}-{self.index}",
            f"{group}: {title}",
            data,
            x,
            y or depth_axis(self.result["units"]),
            group,
        )

    def _column(self, name: str) -> Array:
        return np.array([case["profile"][name] for case in self.string["load_cases"]], dtype=float)

    def _safety_factors(self, loaded: list[Mode]) -> Figure:
        md, data = self.string["load_cases"][0]["profile"]["md"], []
        for mode in loaded:
            least, shade = (
                np.fmin.reduce(self._column(f"{mode}_safety_factor")),
                colour(MODES.index(mode)),
            )
            factor = self.string["governing"][mode]["design_factor"]
            name = f"{mode} (needs {factor:.3g})"
            data.append(
                line(
                    [None if math.isnan(v) else v for v in least], md, name, shade, legendgroup=mode
                )
            )
            data.append(
                line(
                    [factor] * 2,
                    [md[0], md[-1]],
                    name,
                    shade,
                    "dot",
                    legendgroup=mode,
                    showlegend=False,
                )
            )
        least_of_all = min(
            (self.string["governing"][mode]["safety_factor"] for mode in loaded), default=1
        )
        shown = [0, max(_LARGEST_FACTOR_SHOWN, 2 * least_of_all)]
        return self._figure(
            "safety-factors", "least safety factors", data, axis("Safety factor", range=shown)
        )

    def _loads(self, mode: Mode) -> Figure:
        data, cases = [], self.string["load_cases"]
        column = {"axial": "axial_load", "triaxial": "von_mises"}.get(mode, f"{mode}_load")
        for k, case in enumerate(cases):
            if case["governing"][mode]:
                data.append(
                    nth_line(k, case["profile"][column], case["profile"]["md"], case["name"])
                )
        point = self.string["governing"][mode]
        profile = next(case["profile"] for case in cases if case["name"] == point["load_case"])
        strength = profile[f"{mode}_strength"]
        data.append(line(strength, profile["md"], f"rating {under(point['load_case'])}", INK))
        if self.judged:
            allowed = [v and v / point["design_factor"] for v in strength]
            name = f"rating / {point['design_factor']:.3g}"
            data.append(line(allowed, profile["md"], name, INK, "dash"))
        data.append(_governing(point["load"], point["md"], point))
        title = {
            "axial": "Axial force, either sign, with bending",
            "triaxial": "Von Mises stress",
        }.get(mode, "Differential pressure")
        across = axis(title, self.result["units"][MODE_KINDS[mode]], rangemode="tozero")
        return self._figure(mode, f"{mode} loads and rating", data, across)

    def _envelope(self, position: int) -> Figure:
        section, units = self.string["sections"][position], self.result["units"]
        envelope = section["envelope"]
        data = [
            line(
                envelope[key]["axial_force"],
                envelope[key]["differential_pressure"],
                name,
                shade,
                dash,
            )
            for key, name, shade, dash in (
                ("von_mises", "von Mises", INK, "solid"),
                ("api", "API", GREY, "dash"),
                ("connection", "connection", RED, "dot"),
            )
            if envelope[key]
        ]
        data += [
            nth_line(k, path["axial_force"], path["differential_pressure"], path["load_case"])
            for k, path in enumerate(envelope["load_paths"])
        ]
        x, y = (
            axis("Axial force ± bending, tension positive", units["force"]),
            axis("Burst (+) or collapse (−)", units["pressure"]),
        )
        return self._figure(f"envelope-{position}", f"envelope of {section['pipe']}", data, x, y)

    def _circle(self) -> Figure:
        turn = np.linspace(0, 2 * np.pi, 121)
        data = [line(np.cos(turn).tolist(), np.sin(turn).tolist(), "yield", INK)]
        for k, case in enumerate(self.string["load_cases"]):
            profile = case["profile"]
            data.append(
                nth_line(k, profile["circle_force"], profile["circle_pressure"], case["name"])
            )
        y = axis("Hoop term: burst (+) or collapse (−)", scaleanchor="x")
        return self._figure(
            "yield-circle", "yield circle, derated", data, axis("Effective force / yield force"), y
        )

    def _by_case(self, column: str, title: str, across: str, kind: str) -> list[Figure]:
        """One column, for the load cases that have anything in it. No pressure is a load too."""
        data = [
            nth_line(k, case["profile"][column], case["profile"]["md"], case["name"])
            for k, case in enumerate(self.string["load_cases"])
            if kind == "pressure" or any(case["profile"].get(column, ()))
        ]
        x = axis(across, self.result["units"].get(kind, ""))
        return [self._figure(column.replace("_", "-"), title, data, x)] if data else []

    def _wear(self) -> Figure:
        wear = self.string["allowable_wear"]
        percent = [None if share is None else 100 * share for share in wear["wear"]]
        data = [line(percent, wear["md"], "greatest wear that passes", colour(0))]
        return self._figure(
            "allowable-wear", "allowable wear", data, axis("Wall lost", "%", rangemode="tozero")
        )
