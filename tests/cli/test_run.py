import json

import geopandas as gpd
import pyogrio
import pytest
from rasterio.transform import from_origin

from tests.support import row_of_houses, shared, write_raster


def read(folder, layer):
    return pyogrio.read_dataframe(folder / "risk.gpkg", layer=layer, read_geometry=False)


def test_demo_totals_agree_across_layers_and_summary(cli, tmp_path):
    outcome = cli("demo", "--out", tmp_path)
    assert outcome.code == 0 and "invented" in outcome.out
    fire = json.loads((tmp_path / "summary.json").read_text("utf-8"))["fire"]
    buildings, clusters = read(tmp_path, "buildings"), read(tmp_path, "clusters")
    assert (
        buildings["p_burn"] * buildings["burnt_share"] * buildings["floor_area_m2"]
    ).sum() == pytest.approx(fire["expected_burnt_m2"])
    outside = fire["outside_clusters"]["expected_burnt_m2"]
    assert clusters["expected_burnt_m2"].sum() + outside == pytest.approx(fire["expected_burnt_m2"])
    assert clusters["n_buildings"].sum() == buildings["cluster_id"].count()
    assert not [file.name for file in tmp_path.iterdir() if file.name.startswith(".") or "-wal" in file.name]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("yeoksam/Seoul_Gangnam_Yeoksam_One_Block.shp", 1039),
        ("pohang.geojson", 5071),
        ("al_d010_towers.gpkg", 1084),
        ("tokyo_east.gpkg", 151_805),
    ],
)
def test_real_files_finish_with_every_row(cli, tmp_path, name, rows):
    path = shared(f"data/buildings/{name}")
    assert cli("run", "--buildings", path, "--pga", "0.3g", "--ash", "100mm", "--out", tmp_path).code == 0
    buildings = read(tmp_path, "buildings")
    assert buildings["building_id"].nunique() == len(buildings) == rows
    assert buildings[["p_burn", "p_roof_ash", "fire_class_rule"]].notna().all(axis=None)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    houses = row_of_houses([3, 3])
    houses.to_file("town.gpkg")
    houses.to_file("bare.shp")
    (tmp_path / "bare.prj").unlink()
    houses.iloc[:0].to_file("empty.gpkg")
    houses.set_crs(4326, allow_override=True).to_file("mislabelled.gpkg")
    write_raster("far.tif", [[0.3]], from_origin(10, 50, 1, 1), "EPSG:4326")
    (tmp_path / "junk.gpkg").write_text("not a map")
    (tmp_path / "typo.toml").write_text("[fire]\ntilt = 70\n")
    (tmp_path / "late.toml").write_text('[fire]\npace = 2\npga = "0.3g"\n')
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("--buildings nothing.shp", ["nothing.shp", "does not exist"]),
        ("--buildings bare.shp", ["bare.shp", "buildings.crs", "EPSG:5186"]),
        ("--buildings mislabelled.gpkg", ["buildings.crs", "EPSG:5186"]),
        ("--buildings empty.gpkg", ["empty.gpkg", "is empty"]),
        ("--buildings junk.gpkg", ["junk.gpkg", "not in a format that is read"]),
        ("--pga far.tif", ["far.tif", "longitude 10.0000 to 11.0000", "longitude 127.0"]),
        ("--pga 0.3", ["--pga-unit"]),
        ("--pga=-0.3g", ["negative"]),
        ("--set fire.tilt_degs=70", ["fire.tilt_degs", "'fire.tilt_deg'"]),
        ("--set tilt_deg=70", ["'fire.tilt_deg'"]),
        ("--set fire.tilt_deg=20", ["fire.tilt_deg", "55"]),
        ("late.toml", ["late.toml", "above the file's first [section]"]),
        ("typo.toml", ["typo.toml", "'fire.tilt_deg'"]),
    ],
)
def test_bad_input_exits_2_and_keeps_earlier_results(cli, folder, arguments, told):
    (folder / "out").mkdir()
    (folder / "out/risk.gpkg").write_text("earlier")
    outcome = cli("run", "--buildings", "town.gpkg", "--pga", "0.3g", "--out", "out", *arguments.split())
    assert outcome.code == 2
    assert [words for words in [*told, "Remedy:"] if words not in outcome.err] == []
    assert {file.name: file.read_text() for file in (folder / "out").iterdir()} == {"risk.gpkg": "earlier"}


def test_paths_are_relative_to_the_scenario_and_flags_win(cli, folder):
    (folder / "sub").mkdir()
    (folder / "sub/s.toml").write_text('buildings = "../bare.shp"\npga = "0.1g"\nout = "here"\n')
    outcome = cli(
        "run",
        "sub/s.toml",
        "--pga",
        "0.4g",
        "--set",
        "buildings.crs=EPSG:5186",
        "--set",
        "fire.distance_factor=2",
    )
    assert outcome.code == 0, outcome.err
    buildings = gpd.read_file(folder / "sub/here/risk.gpkg", layer="buildings")
    assert set(buildings["pga_g"]) == {0.4} and set(buildings["limit_distance_m"]) == {12}
    info = read(folder / "sub/here", "run_info").set_index("key")["value"]
    assert info["settings.fire.distance_factor"] == "2.0" and len(info["input.buildings.bare.dbf"]) == 64
