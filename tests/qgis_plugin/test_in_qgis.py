"""The plugin in real QGIS, in Korean. Its results are compared with those of the same run made without QGIS."""

import json
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import cinderfall
from cinderfall.qgis_plugin.packing import install
from cinderfall.risk.design import RISK_FACTORS
from tests.support import ROOT, SAMPLE, SYSTEM_PYTHON, qgis_environment

pytestmark = pytest.mark.filterwarnings("ignore:result.buildings is numbered")  # one row has no shape
TOWN = gpd.read_file(SAMPLE / "buildings.gpkg")
ROAD = gpd.GeoDataFrame(geometry=[shapely.LineString([(126.0005, 36.0171), (126.0065, 36.0166)])], crs=4326)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin") / "작업 폴더"
    (folder / "건물 자료").mkdir(parents=True)
    shutil.copy(SAMPLE / "buildings.gpkg", folder / "건물 자료" / "우리 동네.gpkg")
    return folder


@pytest.fixture(scope="module")
def environment(work):
    (work / "tmp").mkdir()
    return qgis_environment(work) | {"TMPDIR": str(work / "tmp"), "QGIS_CUSTOM_CONFIG_PATH": str(work)}


@pytest.fixture(scope="module")
def plugins(work):
    return install(work / "profiles" / "default").parent


@pytest.fixture(scope="module")
def seen(work, environment, plugins):
    venv.create(work / "empty")
    (work / "moved").mkdir()
    for name, target in {
        ".venv": sys.prefix,
        "pipeline": ROOT / "pipeline",
        "layers": ROOT / "layers",
    }.items():
        (work / "moved" / name).symlink_to(target)
    script = Path(__file__).with_name("session.py")
    command = [SYSTEM_PYTHON, script, work / "seen.json", plugins, SAMPLE, work]
    done = subprocess.run(command, env=environment, cwd=work, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return json.loads((work / "seen.json").read_text())


def assert_same(outcome, expected, layer="buildings"):
    """Every column that Cinderfall computes, for every row."""
    assert outcome["ok"], outcome["errors"]
    found, wanted = (
        gpd.read_file(outcome["results"]["GEOPACKAGE"], layer=layer),
        expected._bundle.layers[layer],
    )
    ours, wanted = [column.name for column in wanted.columns], wanted.to_geodataframe()
    numbers = wanted[ours].select_dtypes("number").columns
    assert len(numbers) and len(wanted)
    pd.testing.assert_frame_equal(found[numbers].astype(float), wanted[numbers].astype(float), rtol=1e-12)
    assert found.filter(regex="^(building|facility)_id$").equals(
        wanted.filter(regex="^(building|facility)_id$")
    )


def low_town(**settings):
    return cinderfall.Scenario(buildings=TOWN[TOWN["GRND_FLR"] <= 2], pga=SAMPLE / "pga.tif", **settings)


def test_a_script_needs_only_buildings_a_hazard_and_a_folder(seen, work, cli):
    file = work / "건물 자료" / "우리 동네.gpkg"
    assert cli("run", "--buildings", file, "--pga", "0.3g", "--lang", "ko", "--out", work / "typed").code == 0
    assert seen["script"]["OUTPUT"] == str(work / "a b")
    found, wanted = (json.loads((work / name / "summary.json").read_bytes()) for name in ("a b", "typed"))
    assert found | {"inputs": None} == wanted | {"inputs": None}  # QGIS touches a GeoPackage that it opens


def test_a_filtered_layer_with_an_odd_name_in_a_hangul_folder(seen, work):
    assert 0 < (TOWN["GRND_FLR"] <= 2).sum() < len(TOWN)
    assert_same(seen["filtered"], cinderfall.run(low_town()))
    assert seen["filtered"]["results"]["REPORT"] == str(work / "결과 폴더/오늘/report.html")
    assert list(work.rglob("hit")) == []


def test_a_road_drawn_in_a_scratch_layer_and_not_saved_is_a_what_if(seen):
    expected = cinderfall.run(low_town(what_if={"source": ROAD, "road_width_m": 12}))
    assert len(expected.buildings) < (TOWN["GRND_FLR"] <= 2).sum() - 10
    assert_same(seen["road"], expected)


def test_the_scenario_beside_the_results_repeats_the_run(seen):
    scenario = cinderfall.load_scenario(Path(seen["road"]["results"]["OUTPUT"], "qgis-scenario.toml"))
    assert scenario.title == seen["groups"][0]["name"] and scenario.title.endswith("%PATH% \\")
    assert_same(seen["road"], cinderfall.run(scenario))


def test_a_plan_for_selected_buildings_with_unsaved_edits(seen):
    edited = TOWN[TOWN["GRND_FLR"] == 1].replace({"STRCT_CD": {"11": "51"}})
    scenario = cinderfall.Scenario(buildings=edited, pga="0.3g", fire={"distance_factor": 1.2})
    expected = cinderfall.mitigate(scenario, budget=8)
    assert "11" in set(TOWN["STRCT_CD"][edited.index])
    assert_same(seen["mitigate"], expected, "plan")
    assert_same(seen["mitigate"], expected)


def test_the_lists_give_the_design_hazards_and_a_table_without_shapes_is_read(seen, tmp_path):
    (table := tmp_path / "table.csv").write_text(f"building_id,action\n{TOWN['UFID'][0]},demolish\n")
    files = {name: SAMPLE / f"{name}.gpkg" for name in ("buildings", "facilities")}
    hazards = {"pga": {"source": "kds:2400", "site_class": "S4"}, "snow": "mafra", "wind": "mafra"}
    expected = cinderfall.run(cinderfall.Scenario(region="군산시", what_if=table, **files, **hazards))
    assert_same(seen["design"], expected)
    assert_same(seen["design"], expected, "facilities")
    listed = [option for option in seen["dialogs"]["run"]["options"] if "년" in option]
    assert [int(re.sub(r"\D", "", option)) for option in listed] == list(RISK_FACTORS)


def test_risk_per_year_from_a_table_of_return_periods(seen):
    settings = {"annual": {"pga": {"500": "0.1g", "2400": "0.3g"}}, "costs": {"building_per_m2": 2e6}}
    expected = cinderfall.annual(cinderfall.Scenario(buildings=SAMPLE / "buildings.gpkg", **settings))
    assert_same(seen["annual"], expected)


def test_a_fire_from_a_click_on_a_map_in_another_system(seen):
    click = gpd.GeoSeries([shapely.Point(14026489.61, 4302974.81)], crs=3857).to_crs(TOWN.crs)[0]
    settings = {
        "simulation": {"origins": [TOWN["UFID"][TOWN.distance(click).idxmin()]], "hours": 3},
        "fire": {"wind_ms": 12, "wind_from_deg": 0},
    }
    expected = cinderfall.run(cinderfall.Scenario(buildings=SAMPLE / "buildings.gpkg", **settings))
    assert expected.buildings["p_burn_sim"].sum() > 10
    assert_same(seen["fire"], expected)


def test_a_dialog_shows_the_defaults_that_the_run_will_use(seen):
    shown, usual = seen["dialogs"]["fire"]["defaults"], cinderfall.Scenario()
    wanted = [usual.fire.wind_ms, usual.fire.wind_from_deg, usual.simulation.hours]
    assert [shown[name] for name in ("FIRE_WIND", "FIRE_WIND_FROM", "HOURS")] == wanted


def test_a_comparison_of_two_groups_of_the_project(seen):
    runs = (seen[case]["results"]["OUTPUT"] for case in ("filtered", "road"))
    assert_same(seen["compare"], cinderfall.compare(*runs), "buildings_change")
    assert [group["name"] for group in seen["groups after compare"]][::2] == ["change", "오늘"]


def test_a_second_run_goes_beside_the_first_while_that_is_open(seen, work):
    second, first = seen["groups"]
    assert str(work / "결과 폴더/오늘-2") in seen["road"]["warnings"][0]
    for group, folder in ((first, "오늘"), (second, "오늘-2")):
        assert {Path(file).parent for file in group["files"]} == {work / "결과 폴더" / folder}
        assert group["valid"] and {"건물", "화재 클러스터"} <= set(group["groups"])
    assert (second["shown"], first["shown"]) == (True, False)
    assert second["drawn"][1].endswith(" · 건물") and second["rules"][1] > 3


def test_progress_answers_and_warnings_are_in_korean(seen):
    run = seen["filtered"]
    assert len(run["stages"]) > 4 and min(run["progress"]) < max(run["progress"]) == 100
    assert run["warnings"] and all(line.startswith(("경고: ", "확인 필요: ")) for line in run["warnings"])
    assert any(line.startswith("화재") for line in run["info"])
    texts = [
        text for dialog in seen["dialogs"].values() for text in (*dialog["texts"], *dialog["labels"].values())
    ]
    assert [text for text in texts + run["stages"][1:] if not re.search("[가-힣]", text)] == []


def test_cancel_ends_the_subprocess_and_leaves_nothing(seen, work):
    cancelled = seen["cancelled"]
    assert len(cancelled["children"]) == 1
    assert (cancelled["alive"], cancelled["left"], cancelled["results"]) == ([], [], {})
    assert not (work / "cancelled").exists()


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("no unit", "ash.unit"),
        ("moved", "ash.unit"),  # another installation was reached, and it answered
        ("no hazard", "0.3g"),
        ("half a row", "40mm"),
        ("clusters as buildings", "건물 레이어"),
        ("twice", "최대지반가속도 지도"),
        ("nothing selected", "필터와 선택"),
        ("nowhere", "bootstrap.py qgis-plugin"),
        ("empty", "bootstrap.py qgis-plugin"),
    ],
)
def test_a_fault_is_told_with_its_remedy(seen, work, case, words):
    (error,) = seen[case]["errors"]
    assert not seen[case]["ok"] and not seen[case]["left"]
    assert re.match("오류: .*\n.*: ", error) and words in error and "Traceback" not in error
    assert not os.path.exists(work / "bad")


def test_the_next_dialog_offers_the_users_buildings_and_not_a_result(seen):
    assert seen["offered"].startswith('건물 "a"')


def test_a_missing_layer_is_refused_by_its_label(seen):
    assert seen["no layer"]["why"].endswith(": 건물")


def test_each_run_brings_layouts_that_draw_its_own_results(seen, work):
    folders = [{Path(file).parent.name for file in files} for files in seen["layouts"].values()]
    assert folders == [{"오늘"}, {"오늘"}, {"오늘-2"}, {"오늘-2"}]
