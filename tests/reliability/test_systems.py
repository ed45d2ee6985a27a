import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from cinderfall.fragility.snow import MECHANISMS, PAPER_LOAD_N, rafter_variables
from cinderfall.reliability import ReliabilityError, Variables, form, importance_sampling, parallel, series
from tests.reliability.problems import standard

SF = stats.norm.sf


def one_factor(betas, loadings):
    """Exact series and parallel probabilities where each component is a·common + √(1 − a²)·own."""
    t = np.linspace(-15, 15, 6001)[:, None]
    z = (betas - loadings * t) / np.sqrt(1 - loadings**2)
    given_t = -np.expm1(stats.norm.logcdf(z).sum(axis=1)), np.exp(stats.norm.logsf(z).sum(axis=1))
    return [integrate.trapezoid(stats.norm.pdf(t[:, 0]) * p, t[:, 0]) for p in given_t]


@pytest.mark.parametrize("level", [-1, 1.5, 4, 9])
@pytest.mark.parametrize("seed", range(3))
def test_unequal_components_to_the_far_tail(level, seed):
    rng = np.random.default_rng(seed)
    betas, loadings = level + rng.uniform(0, 0.6, 7), rng.uniform(-0.3, 0.95, 7)
    correlation = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    found = [system(betas, correlation).p_fail for system in (series, parallel)]
    np.testing.assert_allclose(found, one_factor(betas, loadings), rtol=0.004)


def test_singular_correlations():
    assert series([9, 8, 10], 1.0).p_fail == pytest.approx(SF(8), rel=1e-9, abs=0)
    assert parallel([9, 8, 10], 1.0).p_fail == pytest.approx(SF(10), rel=1e-9, abs=0)
    assert series([8, 8.1], -1.0).p_fail == pytest.approx(SF(8) + SF(8.1), rel=1e-9, abs=0)
    assert parallel([1, 2], -1.0).p_fail == 0
    assert parallel([8, -8.2], -1.0).p_fail == pytest.approx(SF(8) - SF(8.2), rel=1e-9, abs=0)
    assert series([2.5] * 300, 1.0).p_fail == pytest.approx(SF(2.5))


@pytest.mark.parametrize(("system", "joined", "level"), [(series, np.any, 2.2), (parallel, np.all, 0.2)])
def test_more_planes_than_dimensions_agree_with_sampling(system, joined, level):
    rng = np.random.default_rng(1)
    normals = rng.normal(0.9, 1, (8, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    planes = [lambda x1, x2, x3, a=a: level - a @ [x1, x2, x3] for a in normals]
    sampled = joined(rng.standard_normal((1_000_000, 3)) @ normals.T >= level, axis=1).mean()
    found = system([form(plane, Variables(standard(3))) for plane in planes]).p_fail
    assert found == pytest.approx(sampled, abs=3 * np.sqrt(sampled / 1e6) + 0.003 * sampled)


@pytest.mark.parametrize(("snow_mm", "excess"), [(150, 1.28), (200, 1.15), (260, 1.07)])
def test_linearising_overstates_the_rafter_frame_by_what_the_manual_says(snow_mm, excess):
    variables, load = rafter_variables(snow_mm, 0.2, 0, 0.2, 0.3), {"c": PAPER_LOAD_N}
    modes = [form(mechanism, variables, load) for mechanism in MECHANISMS]

    def weakest(**x):
        return np.min([g(*(x[name] for name in g.__code__.co_varnames)) for g in MECHANISMS], axis=0)

    sampled = importance_sampling(weakest, variables, load, around=modes[:1] * 5 + modes, n_samples=200_000)
    assert series(modes).p_fail / sampled.p_fail == pytest.approx(excess, abs=0.02)


@given(st.lists(st.floats(-2, 7), min_size=1, max_size=4), st.floats(0, 1))
def test_positive_correlation_lies_between_independent_and_identical(betas, rho):
    chances = SF(betas)
    assert chances.max() * 0.995 <= series(betas, rho).p_fail <= -np.expm1(np.log1p(-chances).sum()) * 1.005
    assert chances.prod() * 0.995 <= parallel(betas, rho).p_fail <= chances.min() * 1.005


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([2, 2, 2], -0.9), "semi-definite"),
        (([2, np.nan], 0), "no reliability index"),
        (([2, 2],), "with their correlation"),
        (([], 0), "not valid"),
        (([form(lambda x1: 2 - x1, Variables(standard(n))) for n in (1, 2)],), "same Variables"),
    ],
)
def test_what_is_ill_posed_is_refused(arguments, cause):
    with pytest.raises(ReliabilityError, match=cause):
        series(*arguments)
