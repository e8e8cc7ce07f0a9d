"""What a sampling run has counted, and the estimate that follows from it."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from typing_extensions import TypedDict

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.reliability.form import LikeliestPoint
from wellmargin.reliability.intervals import binomial_interval, relative_interval

Status = Literal["converged", "precision_not_met", "not_converged"]
# Two sound intervals miss each other now and then, but hardly by this factor.
_CLEARLY = 1.05


class TallyState(TypedDict):
    """The fields of a `Tally`, as a chunk stores them."""

    trials: int
    evaluations: int
    failures: int
    total: float
    squares: float
    greatest: float
    invalid: int
    invalid_total: float


class Sampled(TypedDict):
    """What every sampling chunk gives."""

    tally: TallyState


class CrossCheck(TypedDict):
    method: str
    pf: float


@dataclass
class Tally:
    """Sums over independent trials, each of which is an unbiased estimate of P_f.

    A trial gives a weight w, or zero if it does not fail. Over n trials P_f = Σw/n. One trial's
    variance over P_f² is v = (n·Σw²/(Σw)² − 1)·n/(n − 1), and P_f has the COV √(v/n) (derived).

    By hand, 0, 0, 0.2 and 0.6 have the mean 0.2 and the variance 0.24/3, so v = 2.

    >>> tally = Tally(trials=4)
    >>> tally.add_failures(np.array([0.2, 0.6]), np.zeros(2))
    >>> [round(each, 3) for each in (tally.mean, tally.relative_variance, tally.cov)]
    [0.2, 2.0, 0.707]
    """

    trials: int = 0
    evaluations: int = 0
    failures: int = 0
    total: float = 0.0
    squares: float = 0.0
    greatest: float = 0.0
    invalid: int = 0
    # The part of `total` that comes from samples outside physics.
    invalid_total: float = 0.0

    def add_failures(self, weights: Array, invalid: Array) -> None:
        self.failures += int(np.count_nonzero(weights))
        self.total += float(weights.sum())
        self.squares += float(weights @ weights)
        self.greatest = max(self.greatest, float(weights.max(initial=0)))
        self.invalid += int(np.count_nonzero(invalid))
        self.invalid_total += float(weights @ invalid)

    def merge(self, other: TallyState) -> None:
        self.trials += other["trials"]
        self.evaluations += other["evaluations"]
        self.failures += other["failures"]
        self.total += other["total"]
        self.squares += other["squares"]
        self.greatest = max(self.greatest, other["greatest"])
        self.invalid += other["invalid"]
        self.invalid_total += other["invalid_total"]

    def state(self) -> TallyState:
        return {
            "trials": self.trials,
            "evaluations": self.evaluations,
            "failures": self.failures,
            "total": self.total,
            "squares": self.squares,
            "greatest": self.greatest,
            "invalid": self.invalid,
            "invalid_total": self.invalid_total,
        }

    @property
    def mean(self) -> float:
        return self.total / self.trials

    @property
    def relative_variance(self) -> float:
        """Of one trial."""
        if self.total <= 0 or self.squares <= 0 or self.trials < 2:
            return math.inf
        spread = self.squares / self.total / self.total * self.trials - 1
        return max(spread, 0) * self.trials / (self.trials - 1)

    @property
    def cov(self) -> float:
        return math.sqrt(self.relative_variance / self.trials)

    def estimate(self, estimator: str) -> "Estimate":
        """With the binomial interval for `monte_carlo`, and otherwise the relative one."""
        interval: tuple[float, float] | None = None
        if estimator == "monte_carlo":
            low, high = binomial_interval(self.failures, self.trials)
            interval = float(low), float(high)
        elif math.isfinite(self.cov):
            interval = relative_interval(min(self.mean, 1), self.cov, self.trials)
        return Estimate(
            estimator,
            pf=min(self.mean, 1) if interval else None,
            interval=interval,
            cov=self.cov if math.isfinite(self.cov) else None,
            status="converged" if interval else "not_converged",
            evaluations=self.evaluations,
            invalid_samples=self.invalid,
            invalid_share=self.invalid_total / self.total if self.total else 0.0,
        )


@dataclass
class Estimate:
    estimator: str
    pf: float | None = None
    interval: tuple[float, float] | None = None
    cov: float | None = None
    status: Status = "not_converged"
    evaluations: int = 0
    invalid_samples: int = 0
    invalid_share: float = 0.0
    # Set where P_f is too small to give it.
    beta: float | None = None
    design_points: list[LikeliestPoint] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    cross_checks: list[CrossCheck] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)

    def meets(self, target: float | None) -> bool | None:
        """True or false only when the whole interval says so, and not by invalid samples alone."""
        if target is None or self.interval is None:
            return None
        low, high = self.interval
        if high < target:
            return True
        return False if low * (1 - self.invalid_share) > target else None

    def doubt(self, method: str, pf: float) -> None:
        """Takes in that another method gave a figure that this one cannot be squared with."""
        self.status = "precision_not_met"
        if self.interval:
            self.interval = min(self.interval[0], pf / 2), min(max(self.interval[1], 2 * pf), 1)
        widened = " The interval is widened to hold both." if self.interval else ""
        self.warnings.append(
            critical(
                "methods_disagree",
                f"The methods disagree: {method} gave {pf:.2g}, so doubt this figure.{widened}",
            )
        )

    def require_at_least(self, part: str, pf: float, low: float) -> None:
        """A whole cannot be less likely than a part, whose interval starts at `low`."""
        if self.interval and low > _CLEARLY * self.interval[1]:
            self.doubt(part, pf)

    def check_by_annealing(self, pf: float | None, dimension: int) -> None:
        """Annealing is rough, the more so with many variables, so only a wide gap counts."""
        if pf and self.pf is not None:
            self.cross_checks.append({"method": "annealing", "pf": pf})
            if pf > max(4, dimension / 5) * (self.interval[1] if self.interval else self.pf):
                self.doubt("annealing", pf)

    def scaled(self, probability: float) -> "Estimate":
        """For a load that occurs only with this probability."""
        if probability == 1 or self.pf is None:
            return self
        interval = self.interval and (
            self.interval[0] * probability,
            self.interval[1] * probability,
        )
        return replace(self, pf=self.pf * probability, interval=interval, beta=None)
