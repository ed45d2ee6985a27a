import numpy as np
import pytest
from scipy import integrate, stats

from cinderfall.reliability import (
    ReliabilityError,
    ReliabilityWarning,
    Variables,
    form,
    fosm,
    importance_sampling,
    monte_carlo,
)
from tests.reliability.problems import PROBLEMS, standard

PLANE = Variables(standard(2))


@pytest.mark.parametrize(("method", "n_samples"), [(monte_carlo, 400_000), (importance_sampling, 50_000)])
def test_the_frame_is_sampled_below_its_form_value(method, n_samples):
    case = PROBLEMS["frame"]
    result = method(case.limit_state, case.variables, n_samples=n_samples)
    assert abs(result.p_fail - 0.02826) < 3 * np.hypot(result.std_error, 0.00008)
    assert result.std_error < 0.0003


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
def test_the_standard_error_is_the_scatter_between_seeds(method):
    results = [method(lambda x1, x2: 2 - x1, PLANE, n_samples=2000, seed=seed) for seed in range(150)]
    assert np.std([r.p_fail for r in results]) == pytest.approx(
        np.mean([r.std_error for r in results]), rel=0.15
    )
    assert np.mean([r.lower <= stats.norm.sf(2) <= r.upper for r in results]) > 0.9


def test_importance_sampling_reaches_both_far_tails_in_a_batch():
    levels = np.array([-4.0, 3.0, 8.0])
    result = importance_sampling(
        lambda x1, x2, b: b + 0.1 * x1**2 - x2, PLANE, {"b": levels}, n_samples=40_000
    )
    x = np.linspace(-12, 12, 2001)[:, None]
    exact = integrate.trapezoid(stats.norm.pdf(x) * stats.norm.sf(levels + 0.1 * x**2), x, axis=0)
    assert np.all(np.abs(result.p_fail - exact) < 3 * result.std_error)
    assert result.std_error[2] < 0.03 * exact[2]


def test_several_centres_cover_several_ways_of_failing():
    modes = [form(lambda x1: 4 - x1, PLANE), form(lambda x1: 4.2 + x1, PLANE)]
    result = importance_sampling(
        lambda x1: np.minimum(4 - x1, 4.2 + x1), PLANE, around=modes, n_samples=40_001
    )
    assert result.p_fail == pytest.approx(stats.norm.sf([4, 4.2]).sum(), abs=3 * result.std_error)


def test_a_case_does_not_depend_on_the_batch_around_it():
    alone, batch = (
        monte_carlo(lambda x1, b: b - x1, PLANE, {"b": b}, n_samples=120_000) for b in (2, [1, 2, 3])
    )
    assert alone.p_fail == batch.p_fail[1]


def test_seeing_no_failure_is_not_a_probability_of_zero():
    with pytest.warns(ReliabilityWarning, match="not zero"):
        result = monte_carlo(lambda x1: 9 - x1, PLANE, n_samples=1000)
    assert result.upper == pytest.approx(1 - 0.025 ** (1 / 1000))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", [monte_carlo, importance_sampling, fosm])
def test_nan_is_never_counted_as_safe(method):
    with pytest.raises(ReliabilityError, match="NaN"):
        method(lambda x1, x2: 2 - x2 + 0 * np.sqrt(x1), PLANE)
