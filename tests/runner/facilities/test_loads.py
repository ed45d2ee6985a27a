import subprocess
import sys

import numpy as np
import pytest
import shapely
from scipy.stats import norm

import cinderfall
from cinderfall.fragility import curve, rafter_mechanisms
from cinderfall.reliability import series
from tests.support import layer


def assess(columns, shapes=None, **settings):
    n = len(next(iter(columns.values())))
    sites = layer(shapely.points(np.arange(n) * 20, 0) if shapes is None else shapes, **columns)
    return cinderfall.run(cinderfall.Scenario(facilities=sites, **settings))


def test_snow_by_length_spacing_and_connection():
    columns = {
        "facility_type": ["10-single-09"] * 6,
        "length_m": [60, 60, 60.3, None, None, 6],
        "rafter_spacing_m": [None, None, None, 2, None, None],
        "connection": ["Rigid", "hinged", None, "0", None, "0.5"],
    }
    shapes = (
        [shapely.Point(0, 0)] * 3
        + [shapely.affinity.rotate(shapely.box(0, 0, 8, 50), 30)]
        + [shapely.Point(9, 9)] * 2
    )
    found = assess(columns, shapes, snow={"source": "28cm", "connection": "hinged"}).facilities
    frame = series(rafter_mechanisms(280, 260))
    expected = [
        *(1 - (1 - frame.p_fail) ** np.array([1, 100, 101, 25, 167])),
        series([frame.beta] * 10, 0.5).p_fail,
    ]
    np.testing.assert_allclose(found["p_fail_snow"], expected, rtol=0.003)
    assert found["assumed"].str.contains("length_m").tolist() == [False] * 4 + [True, False]


def test_a_load_does_the_same_harm_however_it_is_given():
    columns = {"facility_type": ["07-single-01", "shed-standard", "tank", "igloo"]}
    sources = ("600mm", "90kg/m2", {"source": "300mm", "density": 300})
    first, *others = (assess(columns, snow=source).facilities["p_fail_snow"] for source in sources)
    np.testing.assert_allclose(others, [first, first], rtol=1e-9)
    load, resistance = 0.6 * 150 * 9.81e-3, 2 * (0.7 + 0.7 * 1.2 * 0.5 * 0.94)
    assert first[1] == pytest.approx(norm.cdf((load - resistance) / np.hypot(0.1 * resistance, 0.2 * load)))
    assert first.isna().tolist() == [False, False, True, True]


def by_hand(design_ms, alpha, gradient_m, height_m, wind_ms=26):
    speed = wind_ms * 35**0.15 * (height_m / gradient_m) ** alpha
    eta = (2**0.5 * design_ms - speed) / (speed * 0.1 * (height_m / gradient_m) ** (-alpha - 0.05))
    rate = 0.1 * (1 - np.exp(-np.sqrt(2 * np.pi) * eta)) / (np.exp(eta**2 / 2) - 1)
    return 1 - (1 - np.exp(-(eta**2) / 2)) * np.exp(-rate * 3600)


def test_wind_by_height_terrain_and_design_speed():
    columns = {
        "facility_type": ["10-single-09"] * 4 + ["shed-coast", "shed-coast", "07-grape-01"],
        "terrain": [None, "d", "D", "B", None, None, None],
        "height_m": [None, 3, 8, 4, 12, None, None],
        "design_wind_ms": [None, None, None, 30, 35, None, 0],
    }
    result = assess(columns, wind="93.6km/h")
    cases = [
        (36, 0.15, 350, 10),
        (36, 0.1, 250, 5),
        (36, 0.1, 250, 8),
        (30, 0.22, 450, 15),
        (35, 0.15, 350, 12),
    ]
    np.testing.assert_allclose(
        result.facilities["p_fail_wind"], [by_hand(*case) for case in cases] + [np.nan] * 2
    )
    assert result.summary["facilities"]["failures"]["wind"]["n_unknown"] == 2


def test_a_design_speed_for_those_that_have_none():
    wind = {"source": "26m/s", "design_wind_ms": 33}
    found = assess({"facility_type": ["shed-coast", "10-single-09", "tank"]}, wind=wind).facilities
    np.testing.assert_allclose(
        found["p_fail_wind"], [by_hand(33, 0.15, 350, 10), by_hand(36, 0.15, 350, 10), np.nan]
    )
    assert found["assumed"].str.contains("design_wind_ms").tolist() == [True, False, False]
    shed = curve("wind", "shed-coast", scenario=cinderfall.Scenario(wind=wind))
    assert shed(26) == pytest.approx(found["p_fail_wind"][0])


def test_no_load_is_no_failure():
    found = assess({"facility_type": ["10-single-09"]}, snow="0mm", wind="0m/s").facilities
    assert (found["p_fail_snow"][0], found["p_fail_wind"][0]) == (0, 0)


def test_mistaken_values_are_listed_and_replaced():
    wrong = {"length_m": -5, "rafter_spacing_m": 60, "connection": "glued", "terrain": "E", "height_m": 4000}
    wrong |= {"design_wind_ms": 360, "design_snow_mm": -1}
    columns = {"facility_type": ["10-single-09"] * 2} | {name: [value, None] for name, value in wrong.items()}
    result = assess(columns, snow="30cm", wind="26m/s")
    assert result.facilities[["p_fail_snow", "p_fail_wind"]].nunique().tolist() == [1, 1]
    assert set(result.data_issues.dropna(subset="value")["issue"].str.split().str[0]) == set(wrong)


def test_the_summary_shows_the_commonest_curves_through_the_results():
    types = [f"10-single-{k:02}" for k in range(1, 13)] + ["10-single-09"]
    result = assess({"facility_type": types}, ash="50mm", snow="33cm", wind="29m/s")
    for hazard, intensity in (("ash", 50), ("snow", 330), ("wind", 29)):
        first, *rest = (entry for entry in result.summary["curves"] if entry["hazard"] == hazard)
        assert (first["name"][:12], first["n_features"], len(rest)) == ("10-single-09", 2, 7)
        drawn = np.interp(intensity, first["x"], first["p"])
        assert drawn == pytest.approx(result.facilities[f"p_fail_{hazard}"][8], abs=0.01)


def test_ash_alone_loads_neither_the_engine_nor_slow_libraries():
    code = (
        "import sys, cinderfall, geopandas\n"
        "point = geopandas.points_from_xy([127], [37], crs=4326)\n"
        "sites = geopandas.GeoDataFrame({'facility_type': ['shed']}, geometry=point)\n"
        "cinderfall.run(cinderfall.Scenario(facilities=sites, ash='9cm', pga='0.3g'))\n"
        "print({'cinderfall.reliability', 'scipy.stats', 'scipy.interpolate'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
