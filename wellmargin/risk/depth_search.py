"""Where along a string it can fail, and how: for reliability, selection and calibration alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from wellmargin.arrays import Array, equal_pairs
from wellmargin.reliability.form import FARTHEST, LikeliestPoint, design_point
from wellmargin.reliability.problem import fails
from wellmargin.reliability.regions import UNKNOWABLE, RegionFinder, Regions
from wellmargin.reliability.series import Centres, centre_shares, series_sampling
from wellmargin.reliability.tally import Estimate, Tally
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.string_problems import AnyJoint
from wellmargin.well.grid import Grid

_SCAN_SAMPLES, _SCAN_SAMPLES_BY_DEPTH = 2_500, 10
# A depth whose first-order probability is this share of the greatest may be the worse in truth.
_CONTENDS, _MOST_CONTENDERS = 0.03, 6
# A search that stalled far from the surface gives only a guess, which counts for this much.
_GUESS = 0.1
_TRIAL_RUNS, _TRIAL_SIZE = 8, 128


@dataclass
class DepthSearch:
    """The regions in which one joint fails, at each depth of a grid."""

    state: StringLimitState
    grid: Grid
    regions: Regions
    evaluations: int

    @classmethod
    def of(
        cls, state: StringLimitState, grid: Grid, rng: np.random.Generator | None = None
    ) -> "DepthSearch":
        """Searches each side of each uncertain step. With `rng`, scans check for what it missed."""
        if not state.width:
            return cls(state, grid, _certain(state, grid), len(grid.md))
        rows, source = np.unique(state.distinct(grid), return_inverse=True)
        distinct = grid.pick(rows)
        finder = RegionFinder(
            state.margins_on(distinct),
            state.width,
            _numbers_at_once(state),
        )
        places, fences = state.steps.sides(
            distinct, state.shares_of_sections(distinct), state.width
        )
        regions = finder.searched(fences.nearest(), places, fences)
        if rng is not None:
            # Half of the scan goes to ends and jumps, where a load is likeliest to peak.
            peaks = state.peaks(distinct)
            emphasis = 1 / len(rows) + peaks / max(peaks.sum(), 1)
            samples = _SCAN_SAMPLES + _SCAN_SAMPLES_BY_DEPTH * len(rows)
            regions = finder.completed(regions, emphasis, samples, rng)
        region, row = equal_pairs(regions.places, source)
        return cls(state, grid, regions.pick(region)._replace(places=row), finder.evaluations)

    def _by_depth(self, weights: Array) -> Array:
        return np.minimum(np.bincount(self.regions.places, weights, len(self.grid.md)), 1)

    @cached_property
    def _weights(self) -> Array:
        return self.regions.probabilities * np.where(self.regions.settled, 1, _GUESS)

    @cached_property
    def rough(self) -> Array:
        """By depth, the first-order probability, with guesses where a search stalled."""
        return self._by_depth(self._weights)

    @cached_property
    def sure(self) -> Array:
        """The same without the guesses."""
        return self._by_depth(self.regions.probabilities * self.regions.settled)

    @cached_property
    def betas(self) -> Array:
        """By depth, the index of `sure`; NaN where that is not most of it, or is nothing."""
        regions, known = self.regions, (self.sure > 0) & (self.rough < 1.1 * self.sure)
        betas = np.where(known, -ndtri(self.sure), np.nan)
        # This keeps the index of a joint that is all but certain to fail.
        whole = (regions.probabilities == self.sure[regions.places]) & np.isfinite(regions.betas)
        betas[regions.places[whole]] = regions.betas[whole]
        return np.maximum(betas, -FARTHEST)

    @cached_property
    def _ranking(self) -> Array:
        """The rows, likeliest to fail first. Among equals, the most loaded comes first."""
        level = np.log(np.maximum(self.rough, 1e-300)).round(3)
        # Only a tie at the top can change which depth is named.
        tied = np.count_nonzero(level == level.max()) > 1
        return np.lexsort((-self.state.utilisation(self.grid) if tied else 0 * level, -level))

    @property
    def likeliest(self) -> int:
        return int(self._ranking[0])

    def contenders(self) -> list[int]:
        """The depths of the first-order profile's peaks that come near its highest."""
        rough, section, found = self.rough, self.grid.section, [self.likeliest]
        for row in self._ranking[1:].tolist():
            if rough[row] < _CONTENDS * rough[found[0]] or len(found) == _MOST_CONTENDERS:
                break
            between = (
                rough[min(row, each) : max(row, each)]
                for each in found
                if section[each] == section[row]
            )
            if all(part.min() < 0.5 * rough[row] for part in between):
                found.append(row)
        if (surest := int(np.argmax(self.sure))) not in found and self.sure[
            found[0]
        ] < 0.5 * self.sure[surest]:
            found.append(surest)
        return found

    def centres(self, row: int | None = None) -> Centres | None:
        """Where to sample: at one depth, or along the whole string. None if nothing can fail."""
        weights, places = self._weights, self.regions.places
        chosen = np.flatnonzero((weights > UNKNOWABLE) & (True if row is None else places == row))
        if not chosen.size or not self.state.width:
            return None
        points, joints = (
            self.regions.points[:, chosen],
            self.state.joints_at(self.grid)[places[chosen]],
        )
        kept, parts = centre_shares(points, joints, weights[chosen], len(self.state.shared))
        return {
            "centres": points[:, kept].T.round(3).tolist(),
            "joints": joints[kept].tolist(),
            "parts": [float(f"{part:.4g}") for part in parts],
        }

    def design_points(self, row: int) -> list[LikeliestPoint]:
        """Likeliest first. There is none where the median joint already fails."""
        here = self.regions.pick((self.regions.places == row) & self.regions.settled)
        here = here.pick(np.argsort(-here.probabilities))
        here = here.pick(here.probabilities > 1e-4 * here.greatest)
        dimension = self.state.spaces[int(self.grid.section[row])].dimension
        points = [design_point(u[:dimension]) for u in here.points.T]
        return points if all(point["beta"] > 0.05 for point in points) else []

    def is_plain(self, row: int) -> bool:
        """Whether the likeliest failure at a depth has a smooth surface, clear of any step."""
        here = np.flatnonzero(self.regions.places == row)
        best = here[np.argmax(self.regions.probabilities[here])]
        return len(here) == 1 or bool(np.isfinite(self.regions.betas[best]))

    def trial(self, row: int, rng: np.random.Generator) -> Estimate:
        """A quick, sampled figure for one depth."""
        if (centres := self.centres(row)) is None:
            return Estimate("importance_sampling")
        joint = AnyJoint([self.state], only=self.grid.pick([row]), conditioned=True)
        found = series_sampling(joint, rng, _TRIAL_RUNS, _TRIAL_SIZE, joint.proposal([centres]))
        self.evaluations += found["tally"]["evaluations"]
        return Tally(**found["tally"]).estimate("importance_sampling")

    def governing(self, rng: np.random.Generator) -> int:
        """The depth likeliest to fail. Sampling decides between the peaks that it can part."""
        first, *others = self.contenders()
        if not others or self.rough[first] < UNKNOWABLE:
            return first
        sampled = [self.trial(row, rng).pf or 0.0 for row in (first, *others)]
        return others[int(np.argmax(sampled[1:]))] if max(sampled) > 1.1 * sampled[0] else first


def _numbers_at_once(state: StringLimitState) -> int:
    """Costly loads work on long arrays, so take fewer samples; but each call has its cost too."""
    in_cache = 400_000 / (1 + state.string_cost / 100)
    return int(max(in_cache, state.width * min(512, 1e8 / (1 + state.string_cost))))


def _certain(state: StringLimitState, grid: Grid) -> Regions:
    """For a limit state in which nothing is uncertain."""
    count = len(grid.md)
    failing = fails(state.margins(np.zeros((0, count)), grid)) * 1.0
    nowhere = np.zeros((0, count)), np.arange(count)
    return Regions(*nowhere, failing, np.ones(count, bool), np.full(count, np.nan))
