import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cinderfall.reliability import (
    Gumbel,
    Lognormal,
    Normal,
    ReliabilityError,
    Uniform,
    Variables,
    Weibull,
    form,
)

TWINS = [
    (Normal, stats.norm(10, 2)),
    (Lognormal, stats.lognorm(0.4, scale=7)),
    (Gumbel, stats.gumbel_r(20, 3)),
    (Weibull, stats.weibull_min(2.5, scale=9)),
    (Weibull, stats.weibull_min(0.7, scale=9)),
    (None, stats.gamma(a=3, scale=2)),
]


@pytest.mark.parametrize(("family", "twin"), TWINS)
def test_both_tails_are_scipys(family, twin):
    variables = Variables({"x": family(twin.mean(), twin.std()) if family else twin})
    high, low = np.array([0.3, 1e-3, 1e-9, 1e-20]), np.array([0.3, 1e-3, 1e-6])
    above = form(lambda x, level: level - x, variables, {"level": twin.isf(high)})
    below = form(lambda x, level: x - level, variables, {"level": twin.ppf(low)})
    np.testing.assert_allclose(above.p_fail, high, rtol=1e-5)
    np.testing.assert_allclose(below.p_fail, low, rtol=1e-5)
    started = form(lambda x: twin.isf(1e-3) - x, variables, start={"x": twin.isf(1e-3)})
    assert started.n_iterations == 0


def test_uniform_and_scipys_newer_objects():
    assert form(lambda x: 4.97 - x, Variables({"x": Uniform(2, 5)})).p_fail == pytest.approx(0.01, rel=1e-5)
    if hasattr(stats, "Normal"):
        assert form(lambda x: 7 - x, Variables({"x": stats.Normal(mu=1, sigma=2)})).beta == pytest.approx(3)


def test_samples_have_the_moments_and_correlations_that_were_asked_for():
    marginals = {"a": Lognormal(5, cov=0.6), "b": Gumbel(3, 1), "c": Uniform(0, 4), "d": Weibull(2, cov=0.7)}
    wanted = np.array([[1, 0.6, -0.4, 0.3], [0.6, 1, 0, 0.5], [-0.4, 0, 1, 0.2], [0.3, 0.5, 0.2, 1]])
    samples = pd.DataFrame(Variables(marginals, wanted).sample(400_000))
    np.testing.assert_allclose(samples.corr(), wanted, atol=0.004)
    np.testing.assert_allclose(samples.mean(), [m.mean for m in marginals.values()], rtol=0.004)
    np.testing.assert_allclose(samples.std(), [m.std for m in marginals.values()], rtol=0.008)


@given(st.floats(0.05, 1), st.floats(0.05, 1), st.floats(-0.3, 0.8))
def test_correlated_lognormals_have_a_closed_form(cov_r, cov_s, rho):
    variables = Variables({"R": Lognormal(3, cov=cov_r), "S": Lognormal(1, cov=cov_s)}, rho)
    a, b = np.log1p(cov_r**2), np.log1p(cov_s**2)
    exact = (np.log(3) - a / 2 + b / 2) / np.sqrt(a + b - 2 * np.log1p(rho * cov_r * cov_s))
    assert form(lambda R, S: R - S, variables).beta == pytest.approx(exact, rel=1e-5)


def test_a_labelled_matrix_is_read_by_its_labels():
    table = pd.DataFrame([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], list("cab"), list("cab"))
    assert Variables(dict.fromkeys("abc", Normal(0, 1)), table).correlation[0].tolist() == [1, 0, 0.5]


THREE = dict.fromkeys("abc", Normal(0, 1))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (
            lambda: Variables(THREE, {("a", "b"): 0.9, ("a", "c"): 0.9, ("b", "c"): -0.9}),
            "not positive definite",
        ),
        (lambda: Variables(THREE, 1.0), "not positive definite"),
        (lambda: Variables(dict.fromkeys("abc", Lognormal(1, cov=0.5)), -0.47), "underlying normal"),
        (lambda: Variables(dict.fromkeys("ab", Lognormal(1, cov=2)), -0.5), "from -0.200 to 1.000"),
        (lambda: Variables(THREE, [[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]), "symmetric"),
        (lambda: Variables(THREE, np.nan), "not valid"),
        (lambda: Variables(THREE, {("a", "z"): 0.1}), "not a pair"),
        (lambda: Variables({"a": stats.cauchy(), "b": Normal(0, 1)}, 0.3), "no finite variance"),
        (lambda: Variables({"a": 3.0}), "not a continuous"),
        (lambda: Variables({"a": stats.poisson(3)}), "not a continuous"),
        (lambda: Variables({"a": stats.gamma(-1)}), "rejects"),
        (lambda: Variables({"a": Normal([1, 2], 1), "b": Normal([1, 2, 3], 1)}), "one batch"),
        (lambda: Normal(1), "either std or cov"),
        (lambda: Normal(0, cov=0.1), "above zero"),
        (lambda: Lognormal(-1, 1), "lognormal mean"),
        (lambda: Uniform(2, 1), "upper bound"),
    ],
)
def test_what_is_ill_posed_is_refused(build, cause):
    with pytest.raises(ReliabilityError, match=cause):
        build()
