"""Buildings and facilities, from the files to the result."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from tests.support import EAST, NORTH, layer, row_of_houses, shared


def assess(**settings):
    return cinderfall.run(cinderfall.Scenario(ash="100mm", **settings))


def test_yeoksam_as_an_old_zipped_al_d010_download(tmp_path):
    folder = shared("data/buildings/yeoksam")
    town = gpd.read_file(next(folder.glob("*.shp")))
    names = [
        "UFID",
        "PNU",
        "BLDRGST_PK",
        "STRCT_CD",
        "USABILITY",
        "TOTALAREA",
        "HEIGHT",
        "GRND_FLR",
        "USEAPR_DAY",
    ]
    columns = {f"A{k}": "" for k in range(29)} | {"A4": "서울특별시 강남구 역삼동", "A24": "똠방각하"}
    columns |= {f"A{k}": town[name] for k, name in zip((1, 2, 19, 10, 8, 14, 16, 26, 13), names, strict=True)}
    gpd.GeoDataFrame(columns, geometry=town.geometry).to_crs(5174).to_file(
        tmp_path / "a.shp", encoding="CP949"
    )
    with zipfile.ZipFile(tmp_path / "역삼.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{part}", f"건물.{part}")

    first, second = (
        assess(buildings=source, pga="0.3g").buildings for source in (folder, tmp_path / "역삼.zip")
    )
    same = ["building_id", "fire_class", "fire_class_rule"]
    pd.testing.assert_frame_equal(first[same], second[same])
    assert set(second["A4"] + second["A24"]) == {"서울특별시 강남구 역삼동똠방각하"}
    assert first.to_crs(5186).centroid.distance(second.to_crs(5186).centroid).max() < 0.05


def test_garbled_towers_run():
    result = assess(buildings=shared("data/buildings/al_d010_towers.gpkg"))
    assert (len(result.buildings), result.summary["buildings"]["product"]) == (1084, "AL_D010")
    assert result.summary["buildings"]["assumed"]["geometry"] == 4


def test_floor_areas_are_corrected_only_beyond_doubt():
    cases = {  # footprint, registered building area, floors, lot, stated area: the area that is used
        "sound": (100, 100, 2, "a", 900, 900),
        "doubtful": (100, 100, 2, "b", 2000, 2000),
        "sliver": (1, 280, 6, "c", 2300, 2300),
        "slip": (100, 100, 2, "d", 20_000, 200),
        "absurd": (100, 0, 2, "e", 200_000, 200),
        "complex 1": (100, 0, 5, "f", 3000, 500),
        "complex 2": (100, 0, 25, "f", 3000, 2500),
        "no storeys": (100, 0, 0, "g", 9000, 9000),
    }
    footprint, registered, floors, lots, stated, used = zip(*cases.values(), strict=True)
    town = layer(
        [shapely.box(50 * k, 0, 50 * k + area / 10, 10) for k, area in enumerate(footprint)],
        building_id=list(cases), building_area_m2=registered, floors=floors, pnu=lots, floor_area_m2=stated,
    )  # fmt: skip
    result = assess(buildings=town)
    np.testing.assert_allclose(result.buildings["floor_area_m2"], used)
    assert result.buildings["assumed"].str.contains("floor_area_m2").tolist() == list(
        np.not_equal(stated, used)
    )
    assert set(result.data_issues["feature_id"].dropna()) == set(cases) - {"sound", "no storeys"}
    kept = assess(buildings={"source": town, "repair_floor_area": False})
    assert kept.buildings["floor_area_m2"].tolist() == list(stated)


def test_column_that_is_mostly_not_understood_is_warned_of():
    warnings = assess(buildings=row_of_houses([3, 3], structure=["S1", "S2", "21"])).summary["warnings"]
    assert any("column structure (2)" in warning for warning in warnings)


def test_topographic_kinds():
    town = row_of_houses([3, 3], UFID=["house", "glass", "canopy"], 종류=["일반주택", "온실", "무벽건물"])
    result = assess(buildings=town, pga="0.3g")
    assert result.buildings["fire_class_rule"].tolist() == ["unknown-default", "light", "light"]
    assert result.facilities["facility_id"].tolist() == ["glass"]
    walled = assess(buildings={"source": town, "keep_without_walls": False})
    assert walled.buildings["building_id"].tolist() == ["house", "glass"]
    assert walled.summary["buildings"]["left_out"] == 1
    assert "canopy" in set(walled.data_issues["feature_id"])


def test_greenhouses_and_sheds_are_found_by_use_code_and_not_counted_twice():
    town = row_of_houses(
        [20] * 3, building_id=["home", "glass", "barn", "listed"], use=[1000, 21005, 21101, 21005]
    )
    found = assess(buildings=town).facilities
    assert found["facility_type"].tolist() == ["10-single-09", "shed-standard", "10-single-09"]
    assert found["assumed"].str.contains("facility_type").all()
    own = layer([shapely.Point(95, 5)], facility_id=["own"], facility_type=["shed"], owner=["김"]).to_crs(
        4326
    )
    both = assess(buildings=town, facilities=own)
    assert both.facilities["facility_id"].tolist() == ["own", "glass", "barn"]
    assert both.facilities["owner"].fillna("").tolist() == ["김", "", ""]
    assert both.summary["facilities"]["from_buildings"] == 2
    assert "facilities" not in assess(buildings=town, facilities={"from_buildings": False}).summary


PLACES = gpd.GeoSeries.from_xy([127.05, 127.06], [37.5, 37.51], crs=4326)
X, Y = PLACES.to_crs(5179).x, PLACES.to_crs(5179).y
HEAD = "facility_id,design_snow_mm"
TABLES = {
    "clean": f"{HEAD},lon,lat\na,250,127.05,37.5\nb,400,127.06,37.51",
    "korean": "시설 현황\n\n관리번호;설계 적설심(cm);경도;위도\na;25;127,05;37,5\nb;40;127,06;37,51",
    "swapped": f"{HEAD},lon,lat\na,250,37.5,127.05\nb,400,37.51,127.06",
    "one swapped": f"{HEAD},lon,lat\na,250,127.05,37.5\nb,400,37.51,127.06",
    "sexagesimal": f"{HEAD},lon,lat\na,250,127°3′0″E,37°30′N\nb,400,127도 3분 36초,37도 30분 36초",
    "surveyor": f"{HEAD},X좌표(EPSG:5179),Y좌표(EPSG:5179)\na,250,{Y[0]},{X[0]}\nb,400,{Y[1]},{X[1]}",
}


@pytest.mark.parametrize("form", [*TABLES, "xlsx"])
def test_facility_tables(tmp_path, form):
    (path := tmp_path / "시설.csv").write_bytes(TABLES.get(form, TABLES["clean"]).encode("cp949"))
    if form == "xlsx":
        pd.read_csv(path).to_excel(path := tmp_path / "시설.xlsx", index=False)
    result = assess(facilities=path)
    expected = assess(facilities=gpd.GeoDataFrame({"design_snow_mm": [250, 400]}, geometry=PLACES)).facilities
    assert result.facilities["facility_id"].tolist() == ["a", "b"]
    assert result.facilities["p_fail_ash"].tolist() == expected["p_fail_ash"].tolist()
    np.testing.assert_allclose(result.facilities.to_crs(4326).bounds, PLACES.bounds, rtol=0, atol=1e-7)
    assert any("swapped" in warning for warning in result.summary["warnings"]) == (
        "swap" in form or "surv" in form
    )


def test_swap_that_only_the_buildings_reveal(tmp_path):
    (path := tmp_path / "a.csv").write_text(f"kind,E,N\nhoop,{NORTH - 120_000},{EAST}\nhoop,,")
    town = row_of_houses([3])
    town.geometry = town.translate(0, -120_000)
    settings = {"source": path, "crs": 5186, "columns": {"x": "e", "y": "n", "facility_type": "kind"}}
    result = assess(buildings=town, facilities=settings | {"types": {"Hoop": "shed"}})
    assert result.facilities.geometry.x.tolist() == [EAST]
    assert result.facilities["facility_type"].tolist() == ["shed-standard"]
    assert result.summary["facilities"]["left_out"] == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,주소\n1,서울", "no coordinates"),
        ("x,y\n200000,550000", r"facilities\.crs.*EPSG:5186"),
        ("lon,lat\n동,북", "No row has numbers"),
        ("경도,위도,설계적설심\n127,37,30", "unit of the column '설계적설심'"),
    ],
)
def test_unclear_facility_table_is_refused(tmp_path, text, cause):
    (path := tmp_path / "a.csv").write_text(text, "utf-8")
    with pytest.raises(cinderfall.InputError, match=cause):
        assess(facilities=path)


def test_rows_marked_as_deleted_are_not_facilities(tmp_path):
    layer(shapely.points([0, 9], [0, 0]), type=["shed", "tank"]).to_file(tmp_path / "a.shp")
    (dbf := tmp_path / "a.dbf").write_bytes(dbf.read_bytes().replace(b" tank", b"*tank"))
    counts = assess(facilities=tmp_path / "a.shp").summary["facilities"]
    assert (counts["input_rows"], counts["from_buildings"]) == (1, 0)


def test_coordinates_as_arcgis_names_them(tmp_path):
    (path := tmp_path / "a.csv").write_text("type,POINT_X,POINT_Y\nshed,200010,550020\n")
    assert assess(facilities={"source": path, "crs": 5186}).facilities.geometry[0] == shapely.Point(
        200010, 550020
    )
