import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import estimated, refusal, standard_normals
from wellmargin.reliability import distributions as own
from wellmargin.reliability.space import Space, normal_correlation


@given(st.floats(-0.6, 0.9))
def test_nataf_gives_the_pearson_coefficient_asked_for(rho):
    marginals = {"a": own.Gumbel(0, 1), "b": own.Triangular(0, 0.2, 1)}
    space = Space.of(marginals, {("a", "b"): normal_correlation(*marginals.values(), rho)})
    values = space.sample(np.random.default_rng(0), 100_000)
    assert np.corrcoef(values["a"], values["b"])[0, 1] == pytest.approx(rho, abs=0.012)


def test_a_correlation_of_one_makes_two_variables_one():
    result = estimated(
        "6 - x1 - x2",
        standard_normals(2),
        method="form",
        correlations=[{"a": "x1", "b": "x2", "rho": 1}],
    )
    assert result["beta"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("pairs", "pointer"),
    [
        ([("x1", "x2", 0.9), ("x2", "x3", 0.9), ("x1", "x3", -0.9)], "/correlations"),
        ([("x1", "skewed", 0.95)], "/correlations/0"),
        ([("x1", "x2", 0.1), ("x2", "x1", 0.2)], "/correlations/1"),
        ([("x1", "x1", 0.5)], "/correlations/0/b"),
        ([("nobody", "x1", 0.5)], "/correlations/0/a"),
    ],
)
def test_impossible_correlations_are_refused(pairs, pointer):
    variables = standard_normals(3) | {"skewed": {"distribution": "lognormal", "mean": 1, "cov": 2}}
    correlations = [{"a": a, "b": b, "rho": rho} for a, b, rho in pairs]
    assert refusal(estimated, "3 - x1", variables, correlations=correlations)["pointer"] == pointer


def test_a_few_samples_have_the_values_that_they_have_among_many():
    marginals = {"a": own.Normal(3, 2), "b": own.Weibull(2, 5), "c": own.Normal(-1, 0)}
    u = np.random.default_rng(0).standard_normal((4, 5_000))
    space = Space.of(marginals, {})
    few, many = space.values(u[:, :7]), space.values(u)
    for name in marginals:
        np.testing.assert_allclose(few[name], many[name][:7], rtol=1e-15)
