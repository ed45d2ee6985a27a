import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from cinderfall import InputError, Scenario
from cinderfall.fragility import curve, house_failure, rafter_mechanisms
from cinderfall.fragility.snow import frame_beta
from cinderfall.reliability import series


def constant_by_quadrature(beta, n, rho):
    def integrand(t):
        safe = stats.norm.logcdf((beta - np.sqrt(rho) * t) / np.sqrt(1 - rho))
        return -np.expm1(n * safe) * stats.norm.pdf(t)

    t = np.linspace(-10, 12, 40_001)
    return integrate.trapezoid(integrand(t), t)


def decaying_by_sampling(beta, n, reach=7, size=40_000):
    """Moving sums have the triangular correlation. One frame, picked at random, is made to fail; then
    P = n·Φ(−β)·E[1 / number that fail], which stays sharp in the tail."""
    rng = np.random.default_rng(0)
    sums = rng.standard_normal((size, n + reach), dtype=np.float32).cumsum(axis=1)
    frames = (sums[:, reach:] - sums[:, :-reach]) / np.float32(np.sqrt(reach))
    if n * stats.norm.sf(beta) > 2:
        weights = (frames > beta).any(axis=1)
    else:
        picked, forced = rng.integers(n, size=size), stats.norm.isf(rng.random(size) * stats.norm.sf(beta))
        near = np.maximum(0, 1 - np.abs(np.arange(n) - np.arange(n)[:, None]) / reach).astype(np.float32)
        frames += near[picked] * (forced - frames[np.arange(size), picked])[:, None].astype(np.float32)
        weights = n * stats.norm.sf(beta) / np.maximum((frames > beta).sum(axis=1), 1)
    return weights.mean(), weights.std() / np.sqrt(size)


@pytest.mark.parametrize("rho", [0.02, 0.5, 0.51, 0.9, 0.999])
def test_constant_correlation_against_quadrature(rho):
    beta, n = np.meshgrid([-1.3, 0.8, 2.3, 3.7, 5.8], [1, 2, 6, 161, 900])
    exact = np.vectorize(constant_by_quadrature)(beta, n, rho)
    np.testing.assert_allclose(house_failure(beta, n, rho), exact, rtol=0.002)


@pytest.mark.parametrize(
    ("beta", "n", "reach"), [(2.2, 160, 7), (3.3, 160, 7), (5.3, 400, 7), (3.8, 200, 20), (2.7, 50, 1)]
)
def test_long_decaying_houses_against_sampling(beta, n, reach):
    sampled, error = decaying_by_sampling(beta, n, reach)
    assert house_failure(beta, n, "decaying", reach) == pytest.approx(sampled, abs=3 * error)
    assert error < 0.005 * sampled


@pytest.mark.parametrize("n", [2, 6, 30])
def test_decaying_houses_against_the_general_system_solver(n):
    beta = np.array([-0.7, 0.2, 1.7, 3.2, 5.2])
    direct = series(
        [beta] * n, np.maximum(0, 1 - np.abs(np.arange(n) - np.arange(n)[:, None]) / 7), tolerance=2e-3
    )
    np.testing.assert_allclose(house_failure(beta, n), direct.p_fail, rtol=0.005)


@given(st.floats(-6, 12), st.integers(1, 700), st.sampled_from(["decaying", 0.3, 0.8]))
def test_a_house_lies_between_rigid_and_hinged_and_is_weaker_when_longer(beta, n, connection):
    rigid, house, hinged = (house_failure(beta, n, c) for c in ("rigid", connection, "hinged"))
    assert rigid == pytest.approx(stats.norm.sf(beta), abs=0, rel=1e-9)
    assert rigid <= house <= hinged
    assert house <= house_failure(beta, n + 20, connection) * (1 + 1e-9)


@pytest.mark.parametrize(
    "model", [(0.2, 0, 0.2, 0.3), (0.05, 0, 0.05, 0), (0.6, 0, 0.6, 0.95), (0.3, 0.3, 0.05, 0.9)]
)
def test_the_frames_table_is_within_a_fraction_of_a_percent_of_the_direct_solve(model):
    names, ratio = (
        ("load_cov", "load_correlation", "moment_cov", "moment_correlation"),
        np.geomspace(0.11, 9, 57),
    )
    direct = series(rafter_mechanisms(ratio * 350, 350, **dict(zip(names, model, strict=True)))).p_fail
    table = stats.norm.sf(frame_beta(ratio, *model))
    np.testing.assert_allclose(table, direct, rtol=0.003, atol=1e-15)


def test_snow_and_ash_agree_on_the_mean_collapse_load():
    steady = {"load_cov": 0.05, "moment_cov": 0.05, "connection": "rigid"}
    snow_mm = curve("snow", "10-single-09", scenario=Scenario(snow=steady)).intensity_at(0.5)
    assert snow_mm * 150 == pytest.approx(curve("ash", "10-single-09").intensity_at(0.5) * 1500, rel=0.002)


def test_the_whole_curve_rises_from_zero_to_one():
    p_fail = curve("snow", "07-single-01")(np.append(np.linspace(0, 3000, 6001), [1e7, np.nan]))
    assert pd.Series(p_fail[:-1]).is_monotonic_increasing
    assert (p_fail[0], p_fail[-2]) == (0, 1) and np.isnan(p_fail[-1])


@pytest.mark.parametrize("arguments", [(0, 0.5), (2.5, 0.5), (np.nan, 0.5), (6, 1.2), (6, "glued")])
def test_impossible_houses_are_refused(arguments):
    with pytest.raises(InputError):
        house_failure(2, *arguments)
