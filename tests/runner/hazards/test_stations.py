import datetime

import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from tests.support import layer, shared

HOUSES = layer(shapely.points([0, 50], 0), facility_type=["10-single-09", "10-single-13"])


def assess(**hazards):
    return cinderfall.run(cinderfall.Scenario(facilities=HOUSES, **hazards))


def station(folder, speeds, step):
    times = pd.date_range("2012-08-28", periods=len(speeds), freq=step)
    table = pd.DataFrame(
        {"지점": 168, "지점명": "여수", "일시": times.strftime("%Y-%m-%d %H:%M"), "풍속(m/s)": speeds}
    )
    table.to_csv(folder / "kma.csv", index=False, encoding="cp949")
    return folder / "kma.csv"


@pytest.mark.parametrize(
    ("name", "snow_mm", "snow_at", "wind_ms", "n_tested"),
    [
        ("OBS_ASOS_TIM_20211017004224.csv", 88, "2018-11-24 10:00", 7.4, 25),
        ("OBS_ASOS_DD_20260115112034.csv", 123, "2025-01-28 00:00", 10.5, 365),
    ],
)
def test_files_as_downloaded(name, snow_mm, snow_at, wind_ms, n_tested):
    path = shared(f"data/weather/{name}")
    result = assess(snow=path, wind=path)
    np.testing.assert_allclose(result.facilities[["snow_mm", "wind_ms"]], [[snow_mm, wind_ms]] * 2)
    assert result.facilities[["p_fail_snow", "p_fail_wind"]].lt(1e-6).all(axis=None)
    assert result.summary["stations"]["snow"]["highest_at"] == snow_at
    assert result.summary["stations"]["wind"]["checks"]["n_values"] == n_tested


def test_an_hourly_storm_is_its_hours_one_after_another(tmp_path):
    speeds = [2, 3, 0, 5, 19, 21.5, 20.5, 6, 2]
    hours = [assess(wind=f"{speed}m/s").facilities["p_fail_wind"] for speed in speeds[4:7]]
    found = assess(wind=station(tmp_path, speeds, "h")).facilities
    np.testing.assert_allclose(found["p_fail_wind"], 1 - np.prod(1 - np.array(hours), axis=0), rtol=0.005)


def test_a_daily_peak_is_that_wind_given_as_a_number(tmp_path):
    found = assess(
        wind={"source": station(tmp_path, [5, 17, 9], "D"), "station_height_m": 20, "station_terrain": "b"}
    )
    standard = 17 * (450 / 20) ** 0.22 / 35**0.15
    np.testing.assert_allclose(
        found.facilities["p_fail_wind"], assess(wind=f"{standard}m/s").facilities["p_fail_wind"]
    )


def test_a_minute_record_gives_its_own_turbulence_and_says_what_that_misses(tmp_path):
    wave = 26 + 4 * np.sqrt(2) * np.sin(2 * np.pi * np.arange(1440) / 12)
    result = assess(
        wind={
            "source": station(tmp_path, wave, "min"),
            "mean": "constant",
            "turbulence": "record",
            "model": "poisson",
        }
    )
    barrier = (np.sqrt(2) * np.array([36, 28]) - 26) / 4
    np.testing.assert_allclose(
        result.facilities["p_fail_wind"], -np.expm1(-120 * np.exp(-(barrier**2) / 2)), rtol=0.002
    )
    entry = result.summary["stations"]["wind"]
    assert entry["turbulence"] == "record"
    assert entry["checks"]["excess_kurtosis"] == pytest.approx(-1.5)  # that of a sine wave
    assert entry["expected_with_profile_turbulence"] > 2 * result.facilities["p_fail_wind"].sum()


def test_a_calm_record(tmp_path):
    assert assess(wind=station(tmp_path, [0] * 30, "h")).facilities["p_fail_wind"].tolist() == [0, 0]
    with pytest.raises(cinderfall.InputError, match=r"kma.csv.*wind.turbulence=profile"):
        assess(wind={"source": station(tmp_path, [0] * 30, "min"), "turbulence": "record"})


@pytest.mark.parametrize("day", ["2012-08-29", "20120829", datetime.date(2012, 8, 29)])
def test_a_period_of_the_file(tmp_path, day):
    path = station(tmp_path, [30] * 24 + [12] * 24 + [25] * 24, "h")
    result = assess(wind={"source": path, "first_day": day, "last_day": day})
    np.testing.assert_allclose(result.facilities["wind_ms"], 12)
    assert result.layer("run_info").set_index("key")["value"]["settings.wind.first_day"] == "2012-08-29"


def test_station_settings_without_a_station_file_are_named():
    result = assess(wind={"source": "20m/s", "station_terrain": "B", "mean": "varying"}, snow="10cm")
    assert result.summary["warnings"] == [
        "Not used, because wind.source is not a station file: wind.station_terrain."
    ]
