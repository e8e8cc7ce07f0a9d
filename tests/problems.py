"""Reliability problems with known answers, each hard in its own way."""

import numpy as np
from scipy import integrate, special, stats

from tests.builders import normal, standard_normals

tail = stats.norm.sf


def _integral(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, limit=400)[0]


def _sum(count, term="x{}"):
    return " + ".join(term.format(k) for k in range(1, count + 1))


def _lognormal(mean, cov):
    return {"distribution": "lognormal", "mean": mean, "cov": cov}


# Name: (expression, variables, exact probability).
PROBLEMS = {
    "linear in ten variables": (f"5.5 * sqrt(10) - ({_sum(10)})", standard_normals(10), tail(5.5)),
    "lognormal resistance and load": (
        "r - s",
        {"r": _lognormal(4, 0.15), "s": _lognormal(1, 0.3)},
        tail((np.log(4) - np.log(1.0225) / 2 + np.log(1.09) / 2) / np.sqrt(np.log(1.0225 * 1.09))),
    ),
    "four design points": (
        "12.5 - abs(x1 * x2)",
        standard_normals(2),
        2 / np.pi * _integral(special.k0, 12.5, 80),
    ),
    "parabola": (
        "4.2 - x1 + 0.4 * x2**2",
        standard_normals(2),
        _integral(lambda x: stats.norm.pdf(x) * tail(4.2 + 0.4 * x * x), -8, 8),
    ),
    "series of three": (
        "min(4.5 - x1, 4.7 + x2, 2 * (4.6 - x3))",
        standard_normals(3),
        1 - np.prod(1 - tail([4.5, 4.7, 4.6])),
    ),
    "corner": ("max(3 - x1, 3.2 - x2)", standard_normals(2), tail(3) * tail(3.2)),
    "misleading gradient": (
        "min(where(x1 < 4.3, 10 + x1, 4.4 - x1), 5.5 - x2)",
        standard_normals(2),
        tail(4.4) + tail(5.5) - tail(4.4) * tail(5.5),
    ),
    "misleading gradient in fifty variables": (
        f"min(where(x1 < 4.5, 20, -1), 5.5 - ({_sum(50)} - x1) / 7)",
        standard_normals(50),
        tail(4.5) + tail(5.5),
    ),
    "flat everywhere": ("where(x1 + x2 > 7, -1, 1)", standard_normals(2), tail(7 / 2**0.5)),
    "outside a sphere": (
        f"62 - ({_sum(20, 'x{}**2')})",
        standard_normals(20),
        stats.chi2.sf(62, 20),
    ),
    "inside a sphere, where the mean fails": (
        f"{_sum(10, 'x{}**2')} - 0.3",
        standard_normals(10),
        stats.chi2.cdf(0.3, 10),
    ),
    "thin band": ("abs(x1 - 4) - 0.005", standard_normals(1), tail(3.995) - tail(4.005)),
    "corner of bounded variables": (
        "2.98 - a - b - c",
        {name: {"distribution": "uniform", "min": 0, "max": 1} for name in "abc"},
        0.02**3 / 6,
    ),
    "sum of exponentials": (
        f"{_sum(20)} - 5",
        {f"x{k}": {"distribution": "exponential", "mean": 1} for k in range(1, 21)},
        stats.gamma.cdf(5, 20),
    ),
    "gumbel load": (
        "r - s",
        {"r": normal(30, 2), "s": {"distribution": "gumbel", "mean": 10, "std": 1.5}},
        _integral(
            lambda r: (
                stats.norm.pdf(r, 30, 2) * stats.gumbel_r.sf(r, 10 - 0.45005 * 1.5, 0.779697 * 1.5)
            ),
            10,
            45,
        ),
    ),
    "two hundred variables": (f"5 * sqrt(200) - ({_sum(200)})", standard_normals(200), tail(5)),
    "far tail": ("9 - x1", standard_normals(1), tail(9)),
}

# Common enough for plain sampling too, so that every method can be run on them many times.
COVERED = {
    "linear in ten variables": (f"3.5 * sqrt(10) - ({_sum(10)})", standard_normals(10), tail(3.5)),
    "lognormal resistance and load": PROBLEMS["lognormal resistance and load"],
    "four design points": (
        "8 - abs(x1 * x2)",
        standard_normals(2),
        2 / np.pi * _integral(special.k0, 8, 80),
    ),
    "parabola": (
        "3.4 - x1 + 0.4 * x2**2",
        standard_normals(2),
        _integral(lambda x: stats.norm.pdf(x) * tail(3.4 + 0.4 * x * x), -8, 8),
    ),
    "four regions on different scales": (
        "min(4.5 - x1, 0.02 * (4.7 + x1), 5 - x2 * x3 / 2.2)",
        standard_normals(3),
        tail(4.5) + tail(4.7) + _integral(special.k0, 11, 80) / np.pi,
    ),
    "series of three": (
        "min(3.8 - x1, 4 + x2, 2 * (3.9 - x3))",
        standard_normals(3),
        1 - np.prod(1 - tail([3.8, 4, 3.9])),
    ),
}
