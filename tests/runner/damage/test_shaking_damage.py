"""What a run gives the damage model: the class, the magnitude and the scatter."""

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas import GeoDataFrame

import cinderfall
from cinderfall.shaking.macroseismic import CLASSES, grade_probabilities
from tests.support import row_of_houses, shared

HOUSE = row_of_houses([], structure=["masonry"], floors=[2])


def assess(buildings=HOUSE, **settings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, **settings))


def destroyed(pgv_cms, scatter=0.55):
    classes = pd.Categorical(["masonry-1to2-pre"], CLASSES)
    return pytest.approx(grade_probabilities(np.array([pgv_cms]), classes, scatter)["p_complete"][0])


def test_an_assumed_magnitude_widens_the_range():
    damage = assess(pga="0.3g").summary["damage"]
    assert (damage["magnitude"], damage["magnitude_source"]) == (6.5, "assumed")
    assert damage["expected_complete"] == destroyed(0.3 * 96)
    assert damage["low"]["expected_complete"] == destroyed(0.3 * 37)


def test_with_a_magnitude_the_range_is_a_factor_of_three_in_the_odds():
    damage = assess(pga="0.3g", damage={"magnitude": 5.5, "scatter": 0.2}).summary["damage"]
    assert damage["expected_complete"] == destroyed(0.3 * 37, 0.2)
    low, middle, high = (
        p / (1 - p) for p in (part["expected_slight"] for part in (damage["low"], damage, damage["high"]))
    )
    assert (middle / low, high / middle) == pytest.approx((3, 3))


def test_pgv_needs_no_magnitude():
    summary = assess(pga="1g", pgv="20cm/s", damage={"magnitude": 7}).summary
    assert summary["damage"]["expected_complete"] == destroyed(20) and "magnitude" not in summary["damage"]
    assert any("damage.magnitude" in warning for warning in summary["warnings"])


def test_a_scenario_earthquake_gives_its_own_pgv():
    quake = {"magnitude": 6, "lon": 127, "lat": 37.5}
    result = assess(earthquake=quake)
    assert result.summary["damage"]["expected_complete"] == destroyed(result.buildings["pgv_cms"][0])


@pytest.mark.parametrize(
    ("file", "lon", "lat", "magnitude", "scatter"),
    [
        ("shakemap_v35_lomaprieta_grid.xml", -121.78, 37.04, (6.9, "map"), 0.2),
        ("shakemap-v4-coso/grid.xml", -117.8, 36.05, (3.8, "map"), 0.55),
        ("shakemap-v4-coso/raster.zip", -117.8, 36.05, (6.5, "assumed"), None),
    ],
)
def test_a_shakemap_gives_its_magnitude_and_scatter(file, lon, lat, magnitude, scatter):
    house = GeoDataFrame(
        HOUSE.drop(columns="geometry"), geometry=[shapely.Point(lon, lat).buffer(5e-5)], crs=4326
    )
    result = assess(house, pga=shared(f"data/hazards/{file}"))
    damage = result.summary["damage"]
    assert (damage["magnitude"], damage["magnitude_source"]) == magnitude
    assert damage["scatter"] == pytest.approx(scatter) if scatter else 0.4 < damage["scatter"] != 0.55
    factor = np.exp(np.interp(magnitude[0], [5.5, 6.5, 7], np.log([37, 96, 112])))
    assert damage["expected_complete"] == destroyed(
        result.buildings["pga_g"][0] * factor, round(damage["scatter"], 2)
    )


def test_the_permit_date_and_the_flag_decide_the_code_level():
    columns = {
        "사용승인일": ["20060301", "20060301", "20060301", "19800101", None, "19800101"],
        "허가일": [None, "20050101", None, None, None, "20100101"],
        "내진설계적용여부": [None, None, "0", "1", "Y", None],
    }
    result = assess(row_of_houses([5] * 5, structure=["concrete"] * 6, floors=[4] * 6, **columns), pga="0.3g")
    levels = result.buildings["damage_curve"].str.removeprefix("concrete-3to5-").tolist()
    assert levels == ["moderate", "pre", "pre", "low", "low", "pre"]
    assert any("their date and size: 3." in said for said in result.summary["assumptions"])


def test_a_flag_that_was_never_filled_in_is_ignored():
    result = assess(
        row_of_houses([5] * 99, floors=4, approval_date=2010_01_01, seismic_design=np.zeros(100)), pga="0.3g"
    )
    assert result.summary["damage"]["curves"] == {"concrete-3to5-moderate": 100}
    assert any("never filled in" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("released", [{"dispersion": 0.64}, {"concrete_type": "C2"}])
def test_a_setting_of_the_hazus_curves_chooses_them(released):
    assert assess(pga="0.3g", damage=released).summary["damage"]["curves"] == {"URML-pre": 1}


def test_it_is_reported_as_unused_if_the_other_model_is_named():
    summary = assess(pga="0.3g", damage={"model": "macroseismic", "dispersion": 0.4}).summary
    assert any("Not used" in warning and "damage.dispersion" in warning for warning in summary["warnings"])


def test_a_large_building_of_unknown_structure_is_concrete():
    buildings = assess(row_of_houses([5], floors=3, floor_area_m2=[999, 1000]), pga="0.3g").buildings
    assert buildings["damage_curve"].tolist() == ["masonry-3to5-pre", "concrete-3to5-pre"]


def test_ignition_from_collapses_is_left_out_of_the_comparable_range():
    for model, comparable in (("macroseismic", False), ("hazus", True)):
        found = assess(pga="0.3g", damage={"model": model}).summary["fire"]["uncertainty"]["ignition_models"]
        assert {one["model"]: one["comparable"] for one in found["models"]}["mizuno-1978"] == comparable
