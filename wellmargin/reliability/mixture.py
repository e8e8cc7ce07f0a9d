"""Importance sampling from a mixture of normal distributions."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np
from scipy.special import log_ndtr

from wellmargin.arrays import Array
from wellmargin.reliability.form import LikeliestPoint
from wellmargin.reliability.problem import Problem, fails
from wellmargin.reliability.tally import Tally

_COMPONENT_COUNTS = (1, 2, 4, 8, 16, 32)
# Markov chain samples are worth about a tenth of their number.
_CHAIN_EFFICIENCY = 0.1
_FLAT = 0.3


def log_sum(terms: Array) -> Array:
    """ln Σ exp(term) down the first axis, without overflow."""
    peak = np.max(terms, axis=0)
    return peak + np.log(np.sum(np.exp(terms - peak), axis=0))


class MixtureState(TypedDict):
    """The fields of a `Mixture`, as a task holds them."""

    centres: list[list[float]]
    widths: list[float]
    shares: list[float]
    thicknesses: list[float]


@dataclass(frozen=True)
class Mixture:
    """Normal components: a centre in each column, with a width and a share."""

    centres: Array
    widths: Array
    shares: Array
    # The width along the line from the origin to the centre, over the width across it.
    thicknesses: Array

    @classmethod
    def around(cls, centres: Array, shares: Array | None = None) -> "Mixture":
        ones = np.ones(centres.shape[1])
        shares = ones if shares is None else shares
        return cls(centres, ones, shares / shares.sum(), ones)

    @classmethod
    def at_design_points(cls, points: list[LikeliestPoint]) -> "Mixture":
        """Shares follow the first-order probabilities, flattened in case those mislead."""
        logs = log_ndtr(-np.array([point["beta"] for point in points]))
        shares = np.exp(0.7 * (logs - logs.max()))
        kept = shares > 1e-4
        return cls.around(np.array([point["u"] for point in points]).T[:, kept], shares[kept])

    @classmethod
    def from_state(cls, state: MixtureState) -> "Mixture":
        return cls(**{name: np.array(values) for name, values in state.items()})

    def state(self) -> MixtureState:
        return {
            "centres": self.centres.tolist(),
            "widths": self.widths.tolist(),
            "shares": self.shares.tolist(),
            "thicknesses": self.thicknesses.tolist(),
        }

    def hugging(self) -> "Mixture":
        """Adds flat copies just past the centres, where a smooth surface has most failures."""
        beyond = 1 + 0.7 / (1 + np.sum(self.centres**2, axis=0))
        return Mixture(
            np.hstack([self.centres, self.centres * beyond]),
            np.tile(self.widths, 2),
            np.concatenate([0.45 * self.shares, 0.55 * self.shares]),
            np.concatenate([self.thicknesses, _FLAT * self.thicknesses]),
        )

    def guarded(self) -> "Mixture":
        """Adds wider copies, to reach past what was found, and the true distribution."""
        dimension, whole = len(self.centres), self.thicknesses == 1
        wider, shares = self.widths[whole] * (1 + 1.2 / math.sqrt(dimension)), self.shares[whole]
        return Mixture(
            np.hstack([self.centres, self.centres[:, whole], np.zeros((dimension, 1))]),
            np.concatenate([self.widths, wider, [1.0]]),
            np.concatenate([0.85 * self.shares, 0.13 * shares / shares.sum(), [0.02]]),
            np.concatenate([self.thicknesses, np.ones(len(shares) + 1)]),
        )

    def padded(self, dimension: int) -> "Mixture":
        extra = np.zeros((dimension - len(self.centres), len(self.shares)))
        return replace(self, centres=np.vstack([self.centres, extra]))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        u = rng.standard_normal((len(self.centres), count))
        ends = np.cumsum(rng.multinomial(count, self.shares / self.shares.sum()))
        for k, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            part = u[:, start:end]
            if self.thicknesses[k] != 1:
                outward = self._directions()[:, k]
                part += np.outer((self.thicknesses[k] - 1) * outward, outward @ part)
            part *= self.widths[k]
            part += self.centres[:, k : k + 1]
        return u

    def _directions(self) -> Array:
        """A centre at the origin takes the first axis."""
        lengths = np.linalg.norm(self.centres, axis=0)
        first = np.eye(len(self.centres), 1)
        return np.where(lengths > 1e-9, self.centres / np.maximum(lengths, 1e-9), first)

    def log_ratios(self, u: Array) -> Array:
        """For each component, in rows, the log of its share times its density over the true one.

        ln(a/(τ·sⁿ)) + (|u|² − (|u − c|² + p²·(1/τ² − 1))/s²)/2 in n dimensions, for the share a,
        centre c, width s and thickness τ. p is how far u is past c, away from the origin (derived).

        Args:
            u: Standard normal coordinates, a column for each sample.

        By hand, for c = 3, s = 2 and τ = 0.25 at u = 4: ln 2 + (16 − 16/4)/2.

        >>> flat = Mixture(np.array([[3.0]]), np.array([2.0]), np.ones(1), np.array([0.25]))
        >>> flat.log_ratios(np.array([[4.0]])).round(3).tolist()
        [[6.693]]
        """
        squares, widths = np.einsum("ij,ij->j", u, u), self.widths[:, None]
        apart = squares - 2 * self.centres.T @ u + np.sum(self.centres**2, axis=0)[:, None]
        if (flat := self.thicknesses != 1).any():
            outward = self._directions()[:, flat]
            past = outward.T @ u - np.sum(outward * self.centres[:, flat], axis=0)[:, None]
            apart[flat] += past * past * (self.thicknesses[flat, None] ** -2 - 1)
        level = np.log(self.shares / self.thicknesses)[:, None] - len(u) * np.log(widths)
        return level + (squares - apart / widths**2) / 2

    def weights(self, u: Array) -> Array:
        """Importance weights: the true density over the whole mixture's, φ(u)/Σ aₖ·qₖ(u) (derived).

        Args:
            u: Standard normal coordinates, a column for each sample.

        By hand, for equal unit normals at ±3 and u = 3: 2/(exp(4.5) + exp(−13.5)).

        >>> Mixture.around(np.array([[3.0, -3.0]])).weights(np.array([[3.0]])).round(4).tolist()
        [0.0222]
        """
        return np.exp(-log_sum(self.log_ratios(u)))


def importance_sampling(
    problem: Problem, rng: np.random.Generator, samples: int, mixture: Mixture
) -> Tally:
    """A tally whose mean is P_f: the sum of the failures' weights over all samples (derived).

    It is unbiased for any mixture, but errs low and looks precise if that seldom visits a region.

    Args:
        problem: The limit state.
        rng: The random stream.
        samples: How many to draw.
        mixture: What they are drawn from.

    By hand, 3 − u fails with the probability Φ(−3) = 0.00135.

    >>> from wellmargin.reliability.problem import Outcome
    >>> class Plane(Problem):
    ...     dimension, cost = 1, 1.0
    ...     def evaluate(self, u): return Outcome(3 - u[0])
    >>> around = Mixture.around(np.array([[3.0]]))
    >>> tally = importance_sampling(Plane(), np.random.default_rng(0), 20_000, around)
    >>> abs(tally.mean / 0.00135 - 1) < 0.05
    True
    """
    tally = Tally(trials=samples, evaluations=samples)
    for count in problem.blocks(samples):
        u = mixture.draw(rng, count)
        margin = problem.evaluate(u).margin
        failed = fails(margin)
        tally.add_failures(mixture.weights(u.compress(failed, axis=1)), np.isnan(margin[failed]))
    return tally


class _Candidate(NamedTuple):
    mixture: Mixture
    fitted_centres: int


def fit_mixture(
    failures: Array, credit: Array, points: list[LikeliestPoint], rng: np.random.Generator
) -> Mixture:
    """The candidate under which the failures found so far have the least variance of weight.

    `credit` is the probability that each failure stands for.
    """
    dimension, count = failures.shape
    candidates = []
    if points:
        plain = Mixture.at_design_points(points)
        candidates += [_Candidate(plain, 0), _Candidate(plain.hugging(), 0)]
    mean = failures.mean(axis=1, keepdims=True)
    for centre, fitted in ((mean, 1), (np.zeros_like(mean), 0)):
        # A narrower normal than 0.75, on its own, could give weights of infinite variance.
        width = max(math.sqrt(np.mean((failures - centre) ** 2)), 1e-3)
        widths = np.unique([width, max(width, 0.75)])
        round_ = Mixture.around(np.repeat(centre, len(widths), axis=1))
        candidates.append(_Candidate(replace(round_, widths=widths), fitted))
    for components in _COMPONENT_COUNTS:
        if components == 1 or components * dimension < _CHAIN_EFFICIENCY * count:
            candidates.append(_Candidate(_clusters(failures, components, rng), components))

    def score(candidate: _Candidate) -> float:
        mixture, fitted = candidate
        logs = np.log(credit) - log_sum(mixture.guarded().log_ratios(failures))
        # Centres fitted to these same points look better than they are.
        return float(log_sum(logs) + fitted * (0.01 + dimension / (_CHAIN_EFFICIENCY * count)))

    return min(candidates, key=score).mixture.guarded()


def _clusters(points: Array, components: int, rng: np.random.Generator) -> Mixture:
    """Expectation-maximisation for unit normals, seeded far apart so that no outlier is lost."""
    centres = points[:, [rng.integers(points.shape[1])]]
    apart = np.sum((points - centres) ** 2, axis=0)
    for _ in range(components - 1):
        centres = np.hstack([centres, points[:, [np.argmax(apart)]]])
        apart = np.minimum(apart, np.sum((points - centres[:, -1:]) ** 2, axis=0))
    mixture = Mixture.around(centres)
    for _ in range(6):
        ratios = mixture.log_ratios(points)
        membership = np.exp(ratios - ratios.max(axis=0))
        membership /= membership.sum(axis=0)
        sizes = membership.sum(axis=1) + 1e-9
        mixture = Mixture.around(points @ membership.T / sizes, sizes + 0.1 * sizes.mean())
    return mixture
