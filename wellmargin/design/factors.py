"""Which design factor each limit of a joint must reach, under each load case."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase
from wellmargin.loads.criteria import Factors, factors_by_mode
from wellmargin.pipe import modes
from wellmargin.pipe.connection_limits import axial_limits
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import MODES, Mode


class Judged(NamedTuple):
    """The limit that comes nearest to its design factor."""

    load: Array
    strength: Array
    factor: Array


class CaseFactors:
    """Each array has one value for each load case."""

    def __init__(self, stated: Factors, cases: Sequence[LoadCase]) -> None:
        self.by_case = by_case = [stated | factors_by_mode(case.design_factors) for case in cases]
        self.of_mode = {mode: np.array([each.get(mode, 1.0) for each in by_case]) for mode in MODES}
        self._compression = np.array([f.get("compression", f.get("axial", 1.0)) for f in by_case])
        self._has_compression = np.array(["compression" in each for each in by_case])
        # Whether the mode `connection` judges a connection that has no envelope.
        self.covers_ratings = np.array(["connection" in each for each in by_case])

    def judged(self, joint: Joint, mode: Mode, model: str) -> Judged:
        if mode == "axial" and self._has_compression.any():
            worst, *others = self._axial(joint, model)
            for each in others:
                used, most = (
                    j.load * j.factor / np.maximum(j.strength, 1e-9) for j in (each, worst)
                )
                pairs = zip(each, worst, strict=True)
                worst = Judged(*(np.where(used > most, new, old) for new, old in pairs))
            return worst
        load, strength = modes.demand(modes.limits_of(joint, mode, model))
        if mode == "connection" and not joint.pipe.has_envelope:
            load = load * self.covers_ratings
        return Judged(load, strength, self.of_mode[mode])

    def _axial(self, joint: Joint, model: str) -> Iterator[Judged]:
        """Each side of the pipe, and then of its connection."""
        body, tension = modes.body_strength(joint, "axial", model), self.of_mode["axial"]
        for each in joint.extremes:
            bending = each.dogleg_stress * each.area
            yield Judged(each.force + bending, body, tension)
            yield Judged(bending - each.force, body, self._compression)
        for name, load, strength in axial_limits(joint):
            factor = tension
            if name == "compression":
                # A factor under 1 lets the body yield. Its connection must still carry that much.
                carried = np.minimum(joint.yield_strength * joint.area / np.maximum(load, 1), 1)
                factor = np.maximum(self._compression, carried * self._has_compression)
            yield Judged(load, strength, factor)
