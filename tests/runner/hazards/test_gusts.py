import numpy as np
import pytest
import shapely

import cinderfall
from cinderfall.fragility.storms import gust_factor
from cinderfall.scenario.loads import Wind
from tests.support import layer


def house_in(**wind):
    house = layer([shapely.Point(0, 0)], facility_type=["10-single-09"])  # designed for gusts of 36 m/s
    return cinderfall.run(cinderfall.Scenario(facilities=house, wind=wind))


def test_the_gust_factor_is_the_median_peak_of_a_poisson_storm():
    peak = np.sqrt(2 * np.log(0.1 * 3600 / np.log(2)))
    assert gust_factor(Wind(model="poisson")) == pytest.approx(1 + peak * 0.1 * (10 / 350) ** -0.2)


@pytest.mark.parametrize("model", [{}, {"duration_s": 600, "model": "poisson"}, {"bandwidth": 0.4}])
def test_a_gust_of_the_failure_speed_fails_one_house_in_two(model):
    result = house_in(source=f"{36 * 2**0.5}m/s", measure="gust", **model)
    assert result.facilities.p_fail_wind[0] == pytest.approx(0.5)


def test_a_gust_below_the_design_speed_does_little_and_the_assumption_shows():
    gust, mean = house_in(source="33m/s", measure="gust"), house_in(source="33m/s")
    assert gust.facilities.p_fail_wind[0] < 0.05 < 0.99 < mean.facilities.p_fail_wind[0]
    assert any("peak gusts" in note and "1.72" in note for note in gust.summary["assumptions"])


def test_a_stations_gust_is_the_same_as_that_number(tmp_path):
    (path := tmp_path / "aws.csv").write_text(
        "지점,일시,최대 순간 풍속(m/s)\n1,2025-01-01,20\n1,2025-01-02,48\n", "cp949"
    )
    found, expected = house_in(source=path), house_in(source="48m/s", measure="gust")
    assert 0.05 < found.facilities.p_fail_wind[0] == pytest.approx(expected.facilities.p_fail_wind[0])
