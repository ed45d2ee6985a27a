import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize
from scipy.stats import poisson

import cinderfall
from cinderfall.fire.calibration import fit_burn_ratio, fit_power_law, scale_factor
from cinderfall.runner.context import quietly
from cinderfall.studies.calibrate.burn_ratio import simulated_cells
from cinderfall.studies.calibrate.calibration import read_town
from tests.fire.test_spread import brute_force_times
from tests.support import random_town

PGV, AREA = np.linspace(5, 120, 30), np.tile([2e6, 5e6, 9e6], 10)


def test_factor_against_the_posterior_integrated_by_hand():
    factor = np.linspace(0, 20, 200_001)
    density = np.exp(-factor) * poisson.pmf(4, 1.7 * factor)
    below = cumulative_trapezoid(density, factor, initial=0)
    found = scale_factor(4, 1.7)
    assert found.value == pytest.approx(np.average(factor, weights=density))
    np.testing.assert_allclose(
        [found.low, found.high], np.interp([0.025, 0.975], below / below[-1], factor), 1e-4
    )


def test_power_law_maximises_the_likelihood():
    fires = np.random.default_rng(0).poisson(0.002 * PGV**1.4 * AREA / 1e6)
    best = minimize(
        lambda p: -poisson.logpmf(fires, np.exp(p[0]) * PGV ** p[1] * AREA / 1e6).sum(),
        [-5, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    c, k = fit_power_law(fires, AREA, PGV)
    np.testing.assert_allclose([np.log(c.value), k.value], best.x, rtol=1e-5)


def test_power_law_intervals_cover_as_often_as_they_say():
    rng = np.random.default_rng(1)
    fits = [fit_power_law(rng.poisson(0.002 * PGV**1.4 * AREA / 1e6), AREA, PGV, 0.9) for _ in range(300)]
    covered = [(c.low < 0.002 < c.high, k.low < 1.4 < k.high) for c, k in fits]
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.9, atol=0.05)


@pytest.mark.parametrize(
    ("fires", "shaking", "cause"),
    [
        ([1, 1, 1, 1, 0], [1, 2, 3, 4, 5], "at least 10 fires"),
        ([9, 9, 9, 9, 9], [1, 1, 1, 2, 2], "5 levels"),
        ([9, 7, 5, 3, 1], [1, 2, 3, 4, 5], "No rising"),
        ([0, 0, 0, 0, 20], [1, 2, 3, 4, 5], "No rising"),
        ([9, 9, 9, 9, 9], [0, 2, 3, 4, 5], "no shaking"),
    ],
)
def test_data_that_cannot_carry_a_regression(fires, shaking, cause):
    with pytest.raises(cinderfall.InputError, match=cause):
        fit_power_law(np.array(fires), np.full(5, 1e6), np.array(shaking, dtype=float))


def test_burn_ratio_curve_is_recovered_from_noisy_points():
    cvf = np.linspace(0.1, 0.9, 80)
    ratio = 1 - np.exp(-0.05 / cvf**1.8) + np.random.default_rng(0).normal(0, 0.01, 80)
    for found, true in zip(fit_burn_ratio(cvf, ratio), (0.05, 1.8), strict=True):
        assert 0.9 * true < found.low < true < found.high < 1.1 * true


def test_simulated_burn_ratio_equals_brute_force():
    scenario = cinderfall.Scenario(buildings=random_town(0, extent=190), pga="0.3g", grid={"cell_m": 100})
    run, stock = read_town(scenario, quietly)
    result = cinderfall.run(scenario)
    cells = simulated_cells(run, stock, hours=2)
    for cell, simulated in zip(result.grid.geometry, cells["simulated"], strict=True):
        inside = result.buildings[result.buildings.centroid.within(cell)]
        burnt = (brute_force_times(inside, 6, 315, 3) <= 120) @ inside.area
        assert simulated == pytest.approx(burnt.mean() / inside.area.sum())
