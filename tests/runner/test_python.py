"""The package as a GeoPandas user expects it."""

import copy
import pickle
import shutil
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pandas.testing import assert_frame_equal

import cinderfall
from cinderfall import Scenario
from cinderfall.fragility import curve
from tests.support import ROOT, SAMPLE, brute_force_links, layer, random_town, row_of_houses

CURVES = pd.DataFrame(
    {
        "facility_type": ["10-단동-9", "weak"],
        "hazard": ["snow", "roof_ash"],
        "unit": "cm",
        "median": 40,
        "dispersion": 0.3,
    }
)


def run(**settings):
    return cinderfall.run(Scenario(**settings))


@pytest.fixture(scope="module")
def town():
    return random_town(0, 60, 100)


@pytest.fixture(scope="module")
def written(town, tmp_path_factory):
    result = run(
        buildings=town, pga=0.3 * pd.Series(1.0, town.index, name="pga_g"), fire={"links_layer": True}
    )
    return result, result.write(tmp_path_factory.mktemp("result"))


@pytest.mark.parametrize("keys", [None, "building_id", ["floors", "building_id"]])
def test_a_kept_index_lines_up_with_a_filtered_frame(town, keys):
    frame = town[town.floors > 1].sample(frac=1, random_state=0)
    frame.iloc[3, frame.columns.get_loc("geometry")] = None
    frame = frame.set_index(keys) if keys else frame
    found = run(buildings={"source": frame, "keep_index": True}, pga="0.3g").buildings
    frame["area"] = found.footprint_m2
    np.testing.assert_allclose(frame["area"], frame.geometry.area)
    assert len(found.groupby("building_id")) == len(frame) - 1


def test_a_lost_index_is_warned_of_at_the_callers_line_unless_the_setting_is_given(town):
    holed = town.assign(geometry=town.geometry.mask(town.index == 3))
    for frame in (town[5:], holed):
        with pytest.warns(UserWarning, match="keep_index") as caught:
            run(buildings=frame, pga="0.3g")
        assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert run(buildings={"source": town[5:], "keep_index": False}, pga="0.3g").buildings.index[0] == 0
        run(buildings=town[:9], pga="0.3g")


def test_facilities_and_districts_keep_theirs():
    barns = row_of_houses([9], building_id=["barn", "house"], use=["21101", "01000"])
    given = layer(shapely.points([90, 80], 0), facility_type=["tank", "shed"]).set_axis([7, 5])
    zones = layer([None, shapely.box(-5, -5, 99, 20)], name=["none", "all"]).set_axis(["a", "b"])
    kept = {
        name: {"source": frame, "keep_index": True}
        for name, frame in (("facilities", given), ("districts", zones))
    }
    result = run(buildings=barns, ash="50mm", **kept)
    assert list(result.facilities.index) == [7, 5, "barn"] and list(result.districts.index) == ["b"]


def test_a_hazard_from_a_column_gives_each_row_its_own_value():
    twins = layer(
        [shapely.box(0, 0, 9, 9)] * 2 + [shapely.box(50, 0, 59, 9)], mine=[10, 20, None], use="21101"
    )
    for source in ({"column": "MINE"}, {"source": twins, "column": "mine"}, {"source": twins.mine[::-1]}):
        result = run(buildings=twins, ash=source | {"unit": "cm"})
        np.testing.assert_array_equal(result.buildings.ash_mm, [100, 200, np.nan])
        assert result.facilities.ash_mm.count() == 2
    with pytest.raises(cinderfall.InputError, match="have a column 'other'"):
        run(buildings=twins, pga={"column": "other"})
    with pytest.raises(cinderfall.InputError, match="--pga-unit"):
        run(buildings=twins, pga={"column": "mine"})


def test_a_hazard_from_zones_or_a_table_of_points():
    houses = row_of_houses([90])
    zones = layer(shapely.box([-50, 50], -50, [50, 150], 50), pga_g=[0.2, 0.4]).to_crs(4326)
    sites = houses.centroid.to_crs(4326)
    for source in (zones, pd.DataFrame({"lon": sites.x, "lat": sites.y, "PGA (%g)": [20, 40]})):
        np.testing.assert_allclose(run(buildings=houses, pga=source).buildings.pga_g, [0.2, 0.4])


def test_the_register_and_curves_from_dataframes():
    lots = ["1168010100100010000", "1168010100100020000"]
    titles = pd.DataFrame({"pnu": lots, "구조코드": [51.0, np.nan], "연면적": [100, 190], "지상층수": [1, 2]})
    given = {"buildings": row_of_houses([9], pnu=lots), "register": titles.set_index("pnu"), "curves": CURVES}
    found = run(**given, ash="400mm").buildings
    assert list(found.floor_area_m2) == [100, 190] and found.p_roof_ash[1] == pytest.approx(0.5)
    with pytest.raises(cinderfall.InputError, match=r"^DataFrame: None of the register"):
        run(**given | {"register": titles.assign(pnu="2611010100100010000")}, ash="1mm")


def test_curve_returns_the_scenarios_own():
    scenario = Scenario(curves=CURVES)
    assert curve("snow", "10-single-09", scenario=scenario)(400) == pytest.approx(0.5)
    assert curve("ash", "10-single-09", scenario=scenario)(100) == curve("ash", "10-single-09")(100)


def test_links_are_those_of_a_plain_search(written):
    result, folder = written
    found, links = result.buildings, gpd.read_file(folder / "risk.gpkg", layer="links")
    i, j = np.nonzero(
        np.triu(brute_force_links(found.geometry.to_numpy(), found.limit_distance_m.to_numpy()))
    )
    pairs = {frozenset(pair) for pair in zip(found.building_id[i], found.building_id[j], strict=True)}
    assert (
        {frozenset(pair) for pair in zip(links.from_building, links.to_building, strict=True)}
        == pairs
        != set()
    )
    shapes = found.set_index("building_id").geometry
    np.testing.assert_allclose(
        links.gap_m,
        shapely.distance(shapes[links.from_building].array, shapes[links.to_building].array),
        atol=1e-6,
    )
    assert links.intersects(shapes[links.to_building], align=False).all()


def test_links_only_on_request_and_none_at_all(tmp_path):
    assert run(buildings=row_of_houses([1]), pga="0.3g").links is None
    apart = run(buildings=row_of_houses([90]), pga="0.3g", fire={"links_layer": True})
    assert len(cinderfall.load_result(apart.write(tmp_path)).links) == 0


def test_a_loaded_result_is_the_one_that_was_written(written, tmp_path):
    result, folder = written
    loaded = cinderfall.load_result(folder)
    assert (loaded.summary, set(loaded.layer_names)) == (result.summary, set(result.layer_names))
    for name in result.layer_names:
        assert_frame_equal(loaded.layer(name), result.layer(name), check_dtype=False)
    assert len(loaded.plot().svg) == len(result.plot().svg) and loaded.facilities is None
    assert (cinderfall.compare(loaded, result).totals["change"] == 0).all()
    assert {file.name for file in loaded.write(tmp_path).iterdir()} == {
        file.name for file in folder.iterdir()
    }


def test_format_1_opens():
    path = ROOT / "tests/stored/1"
    old = cinderfall.load_result(path)
    assert old.summary["format_version"] == 1 and "buildings" in repr(old) and "<svg" in old.plot().svg
    for name in old.layer_names:
        ours, theirs = old.layer(name), gpd.read_file(path / "risk.gpkg", layer=name)
        assert set(ours) == set(theirs)
        for column in theirs:
            assert ours[column].dropna().to_dict() == theirs[column].dropna().to_dict()


def test_a_pickled_result_writes_the_same_files_without_its_inputs(tmp_path):
    houses = gpd.read_file(SAMPLE / "buildings.gpkg", rows=30)
    result = run(buildings=houses, pga=shutil.copy(SAMPLE / "pga.tif", tmp_path))
    pickled, first = pickle.dumps(result), result.write(tmp_path / "a")
    (tmp_path / "pga.tif").unlink()
    back = pickle.loads(pickled)
    assert_frame_equal(back.buildings, result.buildings)
    second = back.write(tmp_path / "b")
    for file in (*first.glob("*.tif"), first / "summary.json", first / "report.html"):
        assert (second / file.name).read_bytes() == file.read_bytes()


def test_a_scenario_is_copied_with_checked_changes(town):
    first = Scenario(buildings=town, pga={"source": "30", "unit": "%g"}, fire={"wind_ms": 10})
    changes = {"pga": "0.5g", "fire": {"tilt_deg": 70}}
    for second in (
        first.replace(**changes),
        first.model_copy(update=changes),
        first.replace({"pga": "0.5g", "fire.tilt_deg": 70}),
    ):
        assert (second.pga.source, second.pga.unit, second.fire.wind_ms, second.fire.tilt_deg) == (
            "0.5g",
            None,
            10,
            70,
        )
        assert second.buildings.source is town
    assert (
        first.pga.unit == "%g"
        and copy.deepcopy(first).fire == pickle.loads(pickle.dumps(first)).fire == first.fire
    )
    with pytest.raises(cinderfall.InputError, match=r"fire\.tilt_deg"):
        first.replace(fire={"tilt": 70})
