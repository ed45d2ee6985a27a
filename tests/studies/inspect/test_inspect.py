"""``cinderfall inspect`` and ``cinderfall init``."""

import re
import shutil

import numpy as np
import pytest
from rasterio.transform import from_origin

from cinderfall.runner.scenario_file import load_scenario
from tests.support import EAST, NORTH, SAMPLE, row_of_houses, shared, write_raster


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        (
            "buildings/al_d010_towers.gpkg",
            ["--buildings", "AL_D010", r"floors +A26", "4 rows: invalid geometry"],
        ),
        (
            "buildings/pohang.geojson",
            ["5,071", "ESRI:102080", r"GRND_FLR \(68% known", "structure +no column"],
        ),
        ("buildings/seoul_register_titles.csv", ["--register", "key, lot, coordinates"]),
        ("boundaries/seoul_dong.geojson", ["--districts", "425"]),
        ("hazards/shakemap-v4-coso/raster.zip", ["--pga", "--pgv", "0.06758"]),
        ("hazards/tephra2_kelud.out", ["--ash", "Missing ash.crs"]),
        ("weather/OBS_ASOS_DD_20260115112034.csv", ["--snow", "--wind", "대전"]),
        ("records", ["tanks.records", "Records +13"]),
    ],
)
def test_real_files_are_recognised(cli, name, facts):
    outcome = cli("inspect", shared(f"data/{name}"))
    assert [fact for fact in facts if not re.search(fact, outcome.out)] == []


def test_what_is_missing_is_told_with_the_rest(cli, tmp_path):
    row_of_houses([3], floors=[2, 0], structure=["\x1b[2J", "21"]).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    outcome = cli("inspect", tmp_path / "a.shp")
    assert re.search(r"floors \(50% known\)(.|\n)*Missing buildings.crs.*EPSG:5186", outcome.out)
    assert "\x1b" not in outcome.out


@pytest.mark.parametrize(
    ("text", "fact"),
    [
        ("규격,경도,위도\n온실,127,37", "--facilities"),
        ("lon,lat,pga_g\n127,37,.1\n128,37,.2\n127,38,.3", "--pga"),
    ],
)
def test_tables_with_coordinates(cli, tmp_path, text, fact):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    assert fact in cli("inspect", tmp_path / "a.csv").out


@pytest.mark.parametrize("content", [b"", b"hello", b"PK\3\4cut", b"<a>", b"{", bytes(range(256))])
def test_anything_else_is_an_input_error(cli, tmp_path, content):
    (tmp_path / "a.dat").write_bytes(content)
    outcome = cli("inspect", tmp_path / "a.dat")
    assert (outcome.code, outcome.out) == (2, "")


def test_init_writes_a_scenario_that_runs_and_whose_comments_are_the_defaults(cli, tmp_path):
    names = ["pga.tif", "buildings.gpkg", "districts.gpkg", "facilities.gpkg", "ash.tif"]
    (tmp_path / "내 자료").mkdir()
    files = [shutil.copy(SAMPLE / name, tmp_path / "내 자료" / name) for name in names]
    path = tmp_path / "a.toml"
    assert "To settle" not in cli("init", *files, "--out", path).out
    scenario = load_scenario(path)
    assert [getattr(scenario, file.stem).source for file in files] == files
    text = path.read_text("utf-8")
    assert '"내 자료/pga.tif"' in text
    head, sections = text.split("\n[", 1)
    path.write_text(head + "\n[" + re.sub(r"(?m)^# (\w+ = )", r"\1", sections), "utf-8")
    assert load_scenario(path).model_dump() == scenario.model_dump()
    assert "exists already" in cli("init", *files, "--out", path).err


def test_init_does_not_guess_what_an_anonymous_raster_maps(cli, tmp_path):
    raster = write_raster(tmp_path / "map.tif", np.full((2, 2), 80.0), from_origin(EAST, NORTH, 9, 9))
    assert "does not say which hazard" in cli("init", raster, "--out", tmp_path / "a.toml").out
    scenario = load_scenario(tmp_path / "a.toml")
    assert scenario.ash.source is scenario.snow.source is scenario.pga.source is None
