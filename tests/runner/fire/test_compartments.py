"""A fire in a fire-resistive building takes one compartment, in every total."""

import numpy as np
import pytest
import shapely

import cinderfall
from tests.support import layer, shared

FIRES_PER_M2 = (0.581895 * 0.3**2 - 0.029444 * 0.3) / 92_903.04


def assess(buildings, **settings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, pga="0.3g", **settings))


@pytest.fixture(scope="module")
def apart():
    shapes = [shapely.box(x, 0, x + 50, 50) for x in (0, 200, 400)]
    structure = ["concrete", "concrete", "masonry"]
    return layer(shapes, structure=structure, floors=[20, 4, 2], floor_area_m2=[40_000, 2_000, 3_000])


def test_every_total_uses_the_share(apart):
    result = assess(apart, costs={"building_per_m2": 10})
    fire, p = result.summary["fire"], 1 - np.exp(-FIRES_PER_M2 * apart["floor_area_m2"])
    burnt_m2 = pytest.approx(p @ [1_000, 500, 3_000])
    assert result.buildings["burnt_share"].tolist() == [1 / 40, 1 / 4, 1]
    np.testing.assert_allclose(result.buildings["expected_burnt_share"], p * [1 / 40, 1 / 4, 1])
    for total in ("expected_burnt_m2", "expected_burnt_6h_m2", "expected_burnt_hamada_m2"):
        assert fire[total] == burnt_m2
    assert result.grid["expected_burnt_m2"].sum() == result.summary["costs"]["loss_fire"] / 10 == burnt_m2
    assert fire["uncertainty"]["assumed_classes"]["worst"]["expected_burnt_m2"] == burnt_m2
    assert fire["uncertainty"]["burnt_m2"]["p99"] == 1_000
    assert fire["expected_lost_buildings"] == pytest.approx(p[2])
    assert fire["expected_contained_fires"] == pytest.approx(p[0] + p[1])
    np.testing.assert_allclose(result.buildings["retrofit_gain_m2"], [0, 0, p[2] * 2_000], atol=1e-9)


def test_without_compartments_all_of_a_building_burns(apart):
    result = assess(apart, fire={"compartments": False})
    fire, buildings = result.summary["fire"], result.buildings
    assert (buildings["burnt_share"] == 1).all() and not buildings["retrofit_gain_m2"].any()
    assert fire["expected_burnt_m2"] == pytest.approx(buildings["p_burn"] @ buildings["floor_area_m2"])
    assert (fire["expected_lost_buildings"], fire["expected_contained_fires"]) == (
        buildings["p_burn"].sum(),
        0,
    )


def test_a_large_building_of_unknown_structure_is_fire_resistive():
    shapes = [shapely.box(0, 0, 50, 20), shapely.box(100, 0, 150, 19.9)]
    assert assess(layer(shapes)).buildings["fire_class_rule"].tolist() == ["unknown-large", "unknown-default"]


@pytest.mark.parametrize(("file", "least", "most_m2"), [("yeoksam", 15, 900), ("pohang.geojson", 40, 6_000)])
def test_real_towns_lead_with_dense_low_blocks(file, least, most_m2):
    result = assess(shared(f"data/buildings/{file}"))
    fire = result.summary["fire"]
    assert fire["worst_clusters"][0]["n_buildings"] >= least and fire["expected_burnt_m2"] < most_m2
    assert "fire_resistive" not in set(result.buildings.nlargest(20, "expected_burnt_share")["fire_class"])
