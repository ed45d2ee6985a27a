"""Every row is accounted for, and every column survives."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely

import cinderfall
from cinderfall.runner.engine.executor import Executor
from tests.support import layer, row_of_houses


def assess(buildings):
    return cinderfall.run(cinderfall.Scenario(buildings=buildings, pga="0.3g"))


def test_bad_shapes_are_repaired_or_listed(tmp_path):
    shapes = {
        "bow-tie": shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]),
        "overlapping parts": shapely.MultiPolygon([shapely.box(50, 0, 60, 10), shapely.box(55, 0, 65, 10)]),
        "collection": shapely.GeometryCollection([shapely.box(90, 0, 94, 5), shapely.Point(0, 0)]),
        "3-D": shapely.box(120, 0, 130, 10),
        "none": None,
        "empty": shapely.Polygon(),
        "point": shapely.Point(1, 1),
        "sliver": shapely.Polygon([(0, 0), (1, 1), (2, 2)]),
    }
    town = layer(list(shapes.values()), building_id=list(shapes))
    town.loc[3, "geometry"] = shapely.force_3d(town.geometry[3], 7)
    result = assess(town)
    written = gpd.read_file(result.write(tmp_path) / "risk.gpkg", layer="buildings")
    assert written["footprint_m2"].tolist() == pytest.approx([50, 150, 20, 100])
    assert written.is_valid.all() and not written.has_z.any() and set(written.geom_type) == {"MultiPolygon"}
    assert written["assumed"].str.contains("geometry").tolist() == [True, True, False, False]
    actions = result.data_issues.dropna(subset="feature_id").groupby("action")["feature_id"].agg(set)
    assert actions["left out"] == {"none", "empty", "point", "sliver"}
    assert actions["repaired"] == {"bow-tie", "overlapping parts"}


def test_missing_attributes_are_filled_and_recorded():
    houses = row_of_houses(
        [30] * 3,
        UFID=["a", "a", None, "d"],
        GRND_FLR=[2, 0, 0, 2],
        HEIGHT=[0, 14, 0, 0],
        TOTALAREA=[150, 0, 0, 0],
        STRCT_CD=[51.0, 28.0, None, 21.0],
        USABILITY=["1000"] * 4,
        USEAPR_DAY=["1970  ", "19840400", "20020619.0", "1996-04-19"],
    )
    result = assess(houses)
    assert result.buildings["floor_area_m2"].tolist() == [150, 500, 100, 200]
    assert result.buildings["building_id"].tolist() == ["a", "a#2", "at_2000850_5500050", "d"]
    assert result.buildings["assumed"].tolist() == [
        "",
        "structure,floors,floor_area_m2",
        "building_id,structure,floors,floor_area_m2",
        "floor_area_m2",
    ]
    issues = result.data_issues.set_index("issue")
    assert issues.loc["floors is unknown", "n_features"] == 2
    assert issues.loc["structure is not understood or not plausible", "value"] == "28"


def test_own_columns_survive_name_clashes(tmp_path):
    own = {"fid": ["x", "x"], "geom": [1, 2], "P_BURN": [7, 8], "note": ["a'b", "=1"], "NOTE": [[1], [2]]}
    written = gpd.read_file(
        assess(row_of_houses([1], **own)).write(tmp_path) / "risk.gpkg", layer="buildings"
    )
    assert written["fid_input"].tolist() == ["x", "x"]
    assert written["geom_input"].tolist() == [1, 2]
    assert written["P_BURN_input"].tolist() == [7, 8]
    assert written["note"].tolist() == ["a'b", "=1"]
    assert written["NOTE_input"].tolist() == ["[1]", "[2]"]


def test_a_town_with_nothing_to_link(tmp_path):
    result = assess(row_of_houses([1], structure=["21", "21"]))
    assert len(gpd.read_file(result.write(tmp_path) / "risk.gpkg", layer="clusters")) == 0
    np.testing.assert_allclose(result.buildings["p_burn"], 1 - np.exp(-result.buildings["ignition_rate"]))
    with closing(sqlite3.connect(tmp_path / "risk.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10300,)
        assert database.execute("SELECT count(*) FROM buildings WHERE cluster_id IS NULL").fetchone() == (2,)


def test_a_stray_building_does_not_choose_the_projection():
    town = row_of_houses([5] * 5).to_crs(4326)
    town.loc[0, "geometry"] = shapely.box(0, 0, 1e-4, 1e-4)
    assert assess(town).buildings["footprint_m2"].tail(5).tolist() == pytest.approx([100] * 5)


def test_a_steel_tower_that_no_law_row_covers_is_questioned():
    towers = row_of_houses(
        [50, 50],
        building_id=list("abc"),
        structure=["31"] * 3,
        use=["14000"] * 3,
        floors=[20, 20, 2],
        approval_date=["1990", "2010", "1990"],
    )
    result = assess(towers)
    assert result.buildings["fire_class"].tolist() == ["quasi_resistive", "fire_resistive", "quasi_resistive"]
    assert result.data_issues.query("issue.str.startswith('tall')")["feature_id"].tolist() == ["a"]


def test_a_column_named_like_a_result_that_was_not_run_is_not_passed_off_as_ours():
    buildings = assess(row_of_houses([1], p_roof_ash=[0.5, 0.5])).buildings
    assert "p_roof_ash" not in buildings and buildings["p_roof_ash_input"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize(("height", "warned"), [(400, True), (6, False)])
def test_a_total_that_rests_on_one_guessed_floor_area_is_questioned(height, warned):
    town = row_of_houses([20] * 99, height_m=[height] + [6] * 99)
    assert any("is only assumed" in warning for warning in assess(town).summary["warnings"]) == warned


def test_one_municipality_of_a_province():
    lots = ["1168010100106010021", "1165010100100010000", None, "1168010200100010000"]
    town = row_of_houses([1] * 3, building_id=list("abcd"), pnu=lots)
    result = assess({"source": town, "within": 11680})
    assert result.buildings["building_id"].tolist() == ["a", "d"]
    assert result.data_issues.query("action == 'left out'")["n_features"].sum() == 2
    assert result.summary["buildings"]["left_out"] == 2
    with pytest.raises(cinderfall.InputError, match="one of 11680, 11650"):
        assess({"source": town, "within": ["11680", "26"]})


def test_a_notebooks_columns_are_written_whatever_the_slices(tmp_path, monkeypatch):
    monkeypatch.setattr(Executor, "slice_rows", 2)
    town = row_of_houses(
        [1, 1, 1],
        building_id=list("abcd"),
        floors=np.array([1, 2, 3, 4], "float16"),
        band=pd.cut([1, 1, 5, 5], [0, 2, 9]),
        month=pd.period_range("2020-01", periods=4, freq="M"),
        late=pd.Series([None, None, 3, 4], dtype=object),
        mixed=[1, 2, "x", "y"],
        view=pd.array(list("가나다라"), pd.ArrowDtype(pa.string_view())),
    )
    assess(town.set_index("building_id")).write(tmp_path)
    last = gpd.read_file(tmp_path / "risk.gpkg", layer="buildings").iloc[-1]
    wanted = {
        "building_id": "d", "floor_area_m2": 400, "band": "(2, 9]", "month": "2020-04", "late": 4, "mixed": "y",
        "view": "라",
    }  # fmt: skip
    assert last[list(wanted)].to_dict() == wanted


@pytest.mark.parametrize(("key", "kept_as"), [("fid", "fid_input"), ("OBJECTID", "OBJECTID")])
def test_primary_key_of_a_geopackage_survives(tmp_path, key, kept_as):
    row_of_houses([1, 1], **{key: [5, 8, 70]}).to_file(tmp_path / "a.gpkg", layer='가 "b"', FID=key)
    assert assess(tmp_path / "a.gpkg").buildings[kept_as].tolist() == [5, 8, 70]
    row_of_houses([1, 1]).to_file(tmp_path / "b.gpkg")
    assert "fid_input" not in assess(tmp_path / "b.gpkg").buildings


def test_degrees_labelled_as_metres_are_refused_until_the_system_is_given(tmp_path):
    row_of_houses([1]).to_crs(4326).set_crs(5186, allow_override=True).to_file(path := tmp_path / "a.gpkg")
    with pytest.raises(cinderfall.InputError, match=r"buildings\.crs=EPSG:4326"):
        assess(path)
    result = assess({"source": path, "crs": 4326})
    assert result.buildings["footprint_m2"].tolist() == pytest.approx([100, 100])
    assert any("by its own account" in warning for warning in result.summary["warnings"])


def test_an_earlier_result_as_input(cli, tmp_path):
    assess(row_of_houses([1])).write(tmp_path)
    again = ("run", "--buildings", tmp_path / "risk.gpkg", "--pga", "0.3g", "--out", tmp_path / "again")
    again += ("--set", "fire.unknown_class=timber")
    for anew, expected in ((), "fire_protected"), (("--set", "buildings.columns.fire_class="), "timber"):
        assert ("earlier result" in cli(*again, *anew).out) == (not anew)
        found = gpd.read_file(tmp_path / "again" / "risk.gpkg", layer="buildings")
        assert set(found["fire_class"]) == {expected}


def test_results_in_a_folder_named_to_sort_first(cli, tmp_path):
    folder = assess(row_of_houses([1])).write(tmp_path / "!작업;1")
    assert len(assess(folder / "risk.gpkg").buildings) == 2
    assert cli("compare", folder, folder, "--out", tmp_path / "!비교").code == 0


def test_a_time_keeps_its_instant_and_gdal_stays_quiet(tmp_path, recwarn):
    town = row_of_houses([1], seen=pd.date_range("2020-01-01", periods=2, tz="Asia/Seoul"))
    town.to_file(tmp_path / "a.gpkg")
    for source in (town, tmp_path / "a.gpkg"):
        with closing(sqlite3.connect(assess(source).write(tmp_path / "out") / "risk.gpkg")) as database:
            assert database.execute("SELECT seen FROM buildings").fetchone() == ("2019-12-31T15:00:00.000Z",)
    assert not [warning for warning in recwarn if "conformant" in str(warning.message)]
