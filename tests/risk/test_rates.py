import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cinderfall.risk import rates
from cinderfall.risk.extremes import Gumbel, yearly_maxima

OPENQUAKE_POE = [7.740495e-2, 1.553059e-2, 4.201327e-3, 1.284191e-3, 3.899250e-4, 1.279920e-4, 3.035e-5]
OPENQUAKE_CURVES = [
    [0.771, 0.95, 0.989, 0.997, 0.999, 1, 1],
    [0.5, 0.861, 0.957, 0.985, 0.994, 0.997, 0.999],
    [0.231, 0.636, 0.837, 0.924, 0.962, 0.981, 0.989],
    [0.097, 0.414, 0.661, 0.806, 0.887, 0.933, 0.959],
]


def test_openquakes_own_case():
    weights = rates.trapezoid_weights(-50 / np.log1p(-np.array(OPENQUAKE_POE)))
    reached = rates.chance_within(100, np.array(OPENQUAKE_CURVES) @ weights)
    states = -np.diff([1, *reached, 0])
    assert states == pytest.approx([0.8674341, 0.02186973, 0.03319035, 0.02689280, 0.05061299], rel=1e-4)


@given(st.floats(1, 1e4), st.floats(1.01, 1e3), st.floats(0.05, 2), st.floats(0, 4))
def test_a_power_law_has_its_closed_form(first, ratio, slope, power):
    """With x = (T/first)^slope and F = x^power."""
    low, high, k = np.array([1.0]), np.array([ratio**slope]), slope * power - 1
    found = sum(
        weight * rates.between(low, high, np.log(period / first) / np.log(ratio))[0] ** power
        for period, weight in rates.quadrature(first, first * ratio, rates.rise(low, high) / 0.45)
    )
    exact = (np.expm1(k * np.log(ratio)) / k if k else np.log(ratio)) / first
    assert found == pytest.approx(exact, rel=1e-3)


def test_between_levels():
    found = rates.between(np.array([10, 0, 0, np.nan]), np.array([40.0, 8, 0, 1]), 0.5)
    np.testing.assert_allclose(found, [20, 4, 0, np.nan])


def test_a_curve_ignores_levels_that_are_certain_or_impossible():
    periods, levels = np.array([[0, 10, 1000, np.inf], [np.inf] * 4]), np.tile([0.01, 0.1, 0.4, 0.9], (2, 1))
    found = [rates.on_curves(periods, levels, period) for period in (5, 10, 100, 1e5)]
    np.testing.assert_allclose(found, [[0, 0], [0.1, 0], [0.2, 0], [0.4, 0]])


def test_the_gumbel_fit_finds_the_distribution():
    truth = stats.gumbel_r(18, 3)
    fit = Gumbel.fit(truth.rvs(20_000, random_state=1))
    assert fit.level(50) == pytest.approx(truth.ppf(np.exp(-1 / 50)), rel=0.005)


def test_winters_are_kept_whole_and_partial_ones_dropped():
    depth = pd.Series(0.0, pd.date_range("2000-01-01", "2003-12-31"))
    depth[["2000-02-01", "2000-12-30", "2001-01-02", "2002-11-20", "2003-12-25"]] = [900, 300, 250, 80, 700]
    maxima, n_partial = yearly_maxima(depth, winters=True)
    assert (maxima.to_dict(), n_partial) == ({2001: 300, 2002: 0, 2003: 80}, 2)
    assert yearly_maxima(depth[depth > 0], winters=True)[0].to_dict() == {2001: 300, 2002: 0, 2003: 80}
    assert yearly_maxima(depth[:"2003-06"], winters=False)[0].to_dict() == {2000: 900, 2001: 250, 2002: 80}
