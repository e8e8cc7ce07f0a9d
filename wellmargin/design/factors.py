"""Which design factor each limit of a joint must reach, under each load case."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from wellmargin.arrays import Array
from wellmargin.loads.base import LoadCase
from wellmargin.loads.criteria import Factors, factors_by_mode
from wellmargin.pipe import modes
from wellmargin.pipe.connection_limits import Limit, axial_limits, envelope_loads, share_of_envelope
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models import MODES, Mode
from wellmargin.strength.envelope import Load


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
        self._sides_differ = bool(self._has_compression.any())
        # Whether the mode `connection` judges a connection that has no envelope.
        self.covers_ratings = np.array(["connection" in each for each in by_case])
        self._known = WeakKeyDictionary[Joint, dict[tuple[Mode, str], list[Limit]]]()

    def judged(self, joint: Joint, mode: Mode, model: str) -> Judged:
        if mode == "axial" and self._sides_differ:
            return self._worst_side(joint, model)[1]
        if mode == "connection" and joint.pipe.has_envelope:
            return self._against_envelope(joint)
        load, strength = modes.demand(self._limits(joint, mode, model))
        if mode == "connection":
            load = load * self.covers_ratings
        return Judged(load, strength, self.of_mode[mode])

    def _against_envelope(self, joint: Joint) -> Judged:
        """Without a factor of its own, an envelope takes those of the load's direction.

        The force and the pressure are each multiplied by theirs, which is never under 1. The design
        factor is how much more of the envelope that uses.
        """
        loads = envelope_loads(joint)
        if np.any(may_yield := self._compression < 1):
            # A body that is allowed to yield passes no more than that force to its connection.
            least = np.where(may_yield, -joint.yield_strength * joint.area, -np.inf)
            loads = [Load(np.maximum(force, least), pressure) for force, pressure in loads]
        pulled, pushed, burst, collapse = (
            np.maximum(factors, 1.0)
            for factors in (
                self.of_mode["axial"],
                self._compression,
                self.of_mode["burst"],
                self.of_mode["collapse"],
            )
        )
        factored = [
            Load(
                force * np.where(force > 0, pulled, pushed),
                pressure * np.where(pressure > 0, burst, collapse),
            )
            for force, pressure in loads
        ]
        used, with_factors = (share_of_envelope(joint, each) for each in (loads, factored))
        factor = np.maximum(np.round(with_factors / np.maximum(used, 1e-12), 9), 1.0)
        return Judged(used, 1.0, np.where(self.covers_ratings, self.of_mode["connection"], factor))

    def limit_names(self, joint: Joint, mode: Mode, model: str) -> Array:
        """Of the limit that is `judged`."""
        if mode == "connection":
            return "envelope" if joint.pipe.has_envelope else "rating"
        if joint.pipe.connection is None:
            return "body"
        if mode == "axial" and self._sides_differ:
            return self._worst_side(joint, model)[0]
        among = self._limits(joint, mode, model)
        return modes.name_of(modes.demand(among), among)

    def _limits(self, joint: Joint, mode: Mode, model: str) -> list[Limit]:
        known = self._known.setdefault(joint, {})
        if (mode, model) not in known:
            known[mode, model] = modes.limits_of(joint, mode, model)
        return known[mode, model]

    def _worst_side(self, joint: Joint, model: str) -> tuple[Array, Judged]:
        (names, worst), *others = self._sides(joint, model)
        for name, each in others:
            used, most = (j.load * j.factor / np.maximum(j.strength, 1e-9) for j in (each, worst))
            names, pairs = np.where(used > most, name, names), zip(each, worst, strict=True)
            worst = Judged(*(np.where(used > most, new, old) for new, old in pairs))
        return names, worst

    def _sides(self, joint: Joint, model: str) -> Iterator[tuple[Array, Judged]]:
        """The axial limits of the pipe and then of its connection, pulled and pushed."""
        body, tension = modes.body_strength(joint, "axial", model), self.of_mode["axial"]
        for each in joint.extremes:
            bending = each.dogleg_stress * each.area
            yield "body", Judged(each.force + bending, body, tension)
            yield "body", Judged(bending - each.force, body, self._compression)
        for name, load, strength in axial_limits(joint):
            yield name, Judged(load, strength, tension if name == "tension" else self._compression)
            if name == "compression":
                # A factor under 1 lets the body yield. Its connection must still carry that much.
                carried = np.minimum(load, joint.yield_strength * joint.area)
                yield name, Judged(carried * self._has_compression, strength, 1.0)
