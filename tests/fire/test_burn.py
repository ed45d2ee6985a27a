import numpy as np
import pytest
from rasterio.transform import from_origin

import cinderfall
from cinderfall.fire.burn import burn_ratio
from tests.support import EAST, NORTH, row_of_houses, write_raster

RATE_PER_M2 = (0.581895 * 0.5**2 - 0.029444 * 0.5) / 92_903.04  # at 0.5 g


def test_burn_ratio_check_values():
    found = burn_ratio(np.array([-1, 0, 0.2, 0.3, 0.5]))
    np.testing.assert_allclose(found, [1, 1, 0.823, 0.397, 0.102], atol=5e-4)


def test_a_street_worked_out_in_closed_form():
    classes = ["timber", "timber", "fire_protected", "fire_protected", "fire_resistive"]
    street = row_of_houses([12, 9, 6.01, 0], fire_class=classes, floors=[2] * 5)
    result = cinderfall.run(cinderfall.Scenario(buildings=street, pga="0.5g"))
    assert result.buildings["cluster_id"].fillna(0).tolist() == [1, 1, 1, 2, 0]
    p_burn = 1 - np.exp(-RATE_PER_M2 * np.array([600, 600, 600, 200, 200]))
    np.testing.assert_allclose(result.buildings["p_burn"], p_burn)
    cluster = result.clusters.iloc[0]
    site = 51 * 10 + 2 * (51 + 10) * 5 + np.pi * 5**2
    assert cluster["cvf"] == pytest.approx(1 - (3.293 * 200 + 2.136 * 100) / site)
    assert cluster["expected_burnt_m2"] == pytest.approx(600 * p_burn[0])
    assert result.summary["fire"]["expected_burnt_buildings"] == pytest.approx(p_burn.sum())


def test_weak_shaking_lights_nothing():
    result = cinderfall.run(cinderfall.Scenario(buildings=row_of_houses([1]), pga="0.03g"))
    assert result.buildings["p_burn"].tolist() == [0, 0]


def test_buildings_off_the_map_add_nothing_and_are_counted(tmp_path):
    raster = write_raster(tmp_path / "pga.tif", [[0.5]], from_origin(EAST, NORTH + 10, 10, 10))
    result = cinderfall.run(cinderfall.Scenario(buildings=row_of_houses([2, 50]), pga=raster))
    p_burn = 1 - np.exp(-RATE_PER_M2 * 100)
    np.testing.assert_allclose(result.buildings["p_burn"], [p_burn, p_burn, np.nan])
    assert result.buildings["ignition_rate"].isna().tolist() == [False, True, True]
    assert result.clusters["n_no_hazard"].tolist() == [1, 1]
    assert result.clusters["expected_burnt_m2"].isna().tolist() == [False, True]
    assert result.summary["hazards"]["pga"]["buildings"]["n_no_hazard"] == 2
