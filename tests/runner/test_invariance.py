"""The answer depends on the town, not on how its file is sorted, projected or cut up."""

import geopandas as gpd
import pandas as pd
import pytest

import cinderfall
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.pipeline import compute
from tests.support import SAMPLE, random_town, shared


def values(frame):
    return pd.DataFrame(frame).drop(columns="geometry").set_index("building_id").sort_index()


def assess(buildings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, pga="0.4g", ash="150mm"))


@pytest.fixture(scope="module", params=["sample", "pohang"])
def town(request):
    path = SAMPLE / "buildings.gpkg" if request.param == "sample" else shared("data/buildings/pohang.geojson")
    buildings = gpd.read_file(path).drop(columns=["unique_id", "CONT", "ABSOLUTE_HEIGHT"], errors="ignore")
    return buildings.to_crs(5186)


def test_row_order_changes_no_bit(town):
    straight, shuffled = assess(town), assess(town.sample(frac=1, random_state=1))
    pd.testing.assert_frame_equal(values(straight.buildings), values(shuffled.buildings), check_exact=True)
    assert straight.clusters.equals(shuffled.clusters)
    assert straight.summary == shuffled.summary


def test_made_up_ids_do_not_depend_on_row_order():
    town = random_town(1).drop(columns="building_id")
    pd.testing.assert_frame_equal(values(assess(town).buildings), values(assess(town[::-1]).buildings))


@pytest.mark.parametrize("epsg", [4326, 3857])
def test_coordinate_system_changes_nothing(town, epsg):
    moved = assess(town.to_crs(epsg))
    pd.testing.assert_frame_equal(values(assess(town).buildings), values(moved.buildings), rtol=1e-6)
    assert moved.buildings.crs.to_epsg() == moved.clusters.crs.to_epsg() == epsg
    assert moved.clusters.is_valid.all()
    members = moved.buildings.dropna(subset="cluster_id")
    outlines = moved.clusters.set_index("cluster_id").geometry[members["cluster_id"]]
    assert outlines.covers(members.geometry, align=False).all()


def test_feet_are_not_taken_for_metres():
    town = random_town(2)
    in_feet = town.to_crs("+proj=tmerc +lat_0=38 +lon_0=127 +ellps=GRS80 +units=ft")
    pd.testing.assert_frame_equal(
        values(assess(town).buildings), values(assess(in_feet).buildings), rtol=1e-6
    )


def test_partitions_change_no_bit():
    scenario = cinderfall.Scenario(buildings=SAMPLE / "buildings.gpkg", pga="0.4g")
    small = Executor()
    small.slice_rows, small.partition_rows = 700, 90
    whole, cut = cinderfall.run(scenario), cinderfall.Result(compute(scenario, small, lambda *step: None))
    for name in whole.layer_names:
        assert whole.layer(name).equals(cut.layer(name)), name
