import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall import InputError
from cinderfall.fragility import convert_wind, turbulence_intensity
from cinderfall.fragility.storms import recorded_storm
from cinderfall.fragility.wind import Storm, wind_failure
from cinderfall.scenario.loads import Wind

terrains, heights = st.sampled_from("ABCD"), st.floats(1, 900)


def test_profiles():
    assert convert_wind(14.5, to_height_m=320) == pytest.approx(24.4, abs=0.05)
    assert convert_wind(10, from_terrain="B") == pytest.approx(10 * 45**0.22 / 35**0.15)
    assert convert_wind(10, to_height_m=600, to_terrain=list("ABCD")) == pytest.approx(10 * 35**0.15)
    assert turbulence_intensity([10, 350, 999]) == pytest.approx([0.1 * 35**0.2, 0.1, 0.1])
    for bad in ({"to_terrain": "E"}, {"from_height_m": 0}):
        with pytest.raises(InputError):
            convert_wind(10, **bad)


@given(terrains, heights)
def test_homogenising_undoes_the_profile(terrain, height):
    there = convert_wind(20, to_height_m=height, to_terrain=terrain)
    assert convert_wind(there, from_height_m=height, from_terrain=terrain) == pytest.approx(20)


def test_a_steady_storm_in_steps_is_the_same_storm():
    speeds, limits = np.array([0, 24, 24, 27, np.nan, 25]), np.array([45, 45, 45, 45, 45, np.nan])
    whole, stepped = (wind_failure(speeds, limits, 4, "C", Storm(np.ones(n), 3600 / n, 0.1)) for n in (1, 60))
    np.testing.assert_allclose(stepped, whole)
    assert whole[0] == 0 and 0 < whole[1] < whole[3] < 1 and np.isnan(whole[4:]).all()


def minutes(values):
    return pd.Series(values, pd.date_range("2012-08-28", periods=len(values), freq="min"))


def test_a_records_own_deviation_and_crossing_rate_are_recovered():
    wave = 15 + 2 * np.sqrt(2) * np.sin(2 * np.pi * np.arange(1441) / 9)
    found = recorded_storm(minutes(wave), Wind(mean="constant", turbulence="record", station_terrain="B"))
    assert found.from_record and found.wind_ms == pytest.approx(convert_wind(15, from_terrain="B"))
    assert found.storm.turbulence * turbulence_intensity(10, "B") * 15 == pytest.approx(2, rel=0.002)
    assert found.storm.crossing_rate_hz == pytest.approx(1 / 540, rel=0.002)


def test_a_varying_mean_follows_the_storm_and_leaves_its_gusts():
    mean = 4 + 20 * np.exp(-(((np.arange(4000) - 2500) / 200) ** 2))
    speeds = minutes(mean * (1 + 0.1 * np.random.default_rng(0).standard_normal(4000)))
    found = recorded_storm(speeds, Wind(mean_minutes=30, turbulence="record"))
    assert len(found.speeds) == 1441 and found.wind_ms == pytest.approx(24, rel=0.04)
    assert found.storm.turbulence * turbulence_intensity(10) == pytest.approx(0.1, rel=0.1)
    assert recorded_storm(speeds, Wind(mean="constant")).wind_ms == pytest.approx(8.9, abs=0.2)


def test_minute_means_of_a_gusty_storm_need_the_profiles_turbulence():
    """Storms are simulated second by second with the code's turbulence; the station logs only their minute means."""
    rng, frequency = np.random.default_rng(0), np.fft.rfftfreq(14_400)
    spectrum = (frequency < 0.45) * (frequency > 0) / (1 + (frequency / 0.02) ** 2) ** (5 / 6)
    gusts = np.fft.irfft(np.sqrt(spectrum) * (rng.standard_normal((300, 7201, 2)) @ [1, 1j]))
    mean = 5 + 19 * np.exp(-((np.linspace(-1, 1, 14_400) / 0.8) ** 2))
    speeds = mean * (1 + turbulence_intensity(10) * gusts / gusts.std())
    found = {"profile": [], "record": []}
    for record in speeds[:30].reshape(30, -1, 60).mean(axis=2):
        for turbulence, chances in found.items():
            storm = recorded_storm(minutes(record), Wind(turbulence=turbulence))
            chances.append(wind_failure(np.array([storm.wind_ms]), 41, 4, "C", storm.storm)[0])
    truth, profile, own = (
        np.mean(speeds.max(axis=1) > 41),
        np.mean(found["profile"]),
        np.mean(found["record"]),
    )
    assert (truth, profile) == pytest.approx((0.25, 0.47), abs=0.02)  # as the manual states
    assert own < 1e-10


def test_the_window_stays_whole_at_the_end_of_a_record():
    assert len(recorded_storm(minutes(np.arange(3000.0) / 100), Wind()).speeds) == 1441
