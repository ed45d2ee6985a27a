import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import cinderfall
from cinderfall.shaking.damage import CODE_LEVELS, STATES, code_level, damage_curve, damage_probabilities
from tests.support import row_of_houses, shared


@pytest.mark.parametrize(
    ("approved", "floors", "area", "level"),
    [
        (np.nan, 30, 200_000, "pre"),
        (1988_02_29, 30, 200_000, "pre"),
        (1988_03_01, 6, 100, "low"),
        (1996_01_05, 5, 99_999, "pre"),
        (1996_01_06, 5, 10_000, "low"),
        (2005_07_17, 3, 1_000, "pre"),
        (2005_07_17, 6, 1_000, "low"),
        (2005_07_18, 3, 100, "moderate"),
        (2015_09_21, 2, 999, "pre"),
        (2015_09_22, 1, 500, "moderate"),
        (2017_02_03, 2, 100, "pre"),
        (2017_02_04, 2, 100, "moderate"),
        (2017_11_30, 1, 200, "pre"),
        (2017_12_01, 1, 200, "moderate"),
        (2024_01_01, 1, 199, "pre"),
    ],
)
def test_seismic_design_by_date(approved, floors, area, level):
    assert CODE_LEVELS[code_level(np.array([approved]), np.array([floors]), np.array([area]))[0]] == level


@pytest.mark.parametrize(
    ("structure", "floors", "area", "settings", "curve"),
    [
        ("timber", 1, 100, {}, "W1-pre"),
        ("timber", 2, 600, {}, "W2-moderate"),
        ("masonry", 2, 300, {}, "URML-low"),
        ("masonry", 3, 300, {}, "URMM-low"),
        ("light", 1, 300, {}, "S3-moderate"),
        ("heavy_steel", 3, 900, {}, "S1L-moderate"),
        ("heavy_steel", 20, 9000, {}, "S1M-moderate"),
        ("concrete", 7, 900, {}, "C1M-moderate"),
        ("steel_concrete", 8, 900, {"concrete_type": "C2"}, "C2H-moderate"),
        ("concrete", 3, 900, {"concrete_type": "C3"}, "C3L-low"),
        ("unknown", 1, 100, {}, "URML-pre"),
        ("unknown", 1, 100, {"unknown_structure": "timber"}, "W1-pre"),
        ("unknown", 1, 100, {"unknown_structure": "concrete"}, "C1L-pre"),
        ("unknown", 4, 400, {"unknown_structure": "timber"}, "C1M-moderate"),
    ],
)
def test_curve_of_a_new_building(structure, floors, area, settings, curve):
    building = {
        "structure": [structure],
        "floors": floors,
        "floor_area_m2": area,
        "approval_date": 2020_01_01,
    }
    assert damage_curve(pd.DataFrame(building), **settings)[0] == curve


def test_every_published_curve_against_scipy():
    table = pd.read_csv(shared("reference/hazus_building_pga.csv"))
    curves = pd.Categorical(table["building_type"] + "-" + table["code_level"])
    found = damage_probabilities(np.full(len(table), 0.37), curves)
    for state in STATES:
        np.testing.assert_allclose(found[f"p_{state}"], lognorm.cdf(0.37, 0.64, scale=table[f"{state}_g"]))
    np.testing.assert_allclose(found["p_collapse"], found["p_complete"] * table["collapse_share_of_complete"])
    assert (np.diff(list(found.values()), axis=0) < 0).all()


def test_still_ground_is_no_damage_and_no_map_is_unknown():
    found = damage_probabilities(np.array([0, np.nan]), pd.Categorical(["W1-pre"] * 2))
    np.testing.assert_array_equal(list(found.values()), [[0, np.nan]] * 5)


def test_a_run_gives_the_median_at_the_median():
    houses = row_of_houses([50], structure=["masonry", "timber"])
    result = cinderfall.run(cinderfall.Scenario(buildings=houses, pga="0.37g", damage={"model": "hazus"}))
    assert result.buildings["damage_curve"].tolist() == ["URML-pre", "W1-pre"]
    assert result.buildings["p_collapse"][0] == pytest.approx(0.5 * 0.15)
    assert result.summary["damage"]["expected_collapse"] == pytest.approx(
        result.buildings["p_collapse"].sum()
    )
