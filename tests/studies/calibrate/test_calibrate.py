import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cinderfall
from tests.support import SAMPLE

TOWN = ("--buildings", SAMPLE / "buildings.gpkg", "--pga", SAMPLE / "pga.tif")


def zones(folder, text):
    (path := folder / "zones.csv").write_text(text, "utf-8")
    return path


def test_the_factor_is_written_as_a_scenario_that_runs(cli, tmp_path, monkeypatch):
    expected = cinderfall.run(cinderfall.Scenario(buildings=TOWN[1], pga=TOWN[3])).summary["fire"][
        "expected_ignitions"
    ]
    monkeypatch.chdir(SAMPLE)
    earlier = (
        "--set",
        "fire.ignition_factor=9",
        "--set",
        "costs.damage_ratios=[0, 0, 1, 1]",
        "--set",
        'title=a "b" 동',
    )
    given = ("--buildings", "buildings.gpkg", "--pga", "pga.tif", *earlier)
    outcome = cli("calibrate", "ignition", *given, "--fires", 4, "--out", tmp_path)
    assert "95 % interval" in outcome.out
    monkeypatch.chdir(tmp_path)
    summary = cinderfall.run("calibrated-ignition.toml").summary
    assert summary["fire"]["expected_ignitions"] == pytest.approx(expected * 5 / (1 + expected), rel=1e-5)
    assert summary["title"] == 'a "b" 동'


def test_zones_need_no_buildings(cli, tmp_path):
    rows = "".join(f"{pgv**2 // 100},2000000,{pgv}\n" for pgv in range(10, 70, 10))
    table = zones(tmp_path, "화재건수,연면적,PGV_cms\n" + rows)
    assert cli("calibrate", "ignition", "--zones", table, "--fit", "pgv", "--out", tmp_path).code == 0
    fire = cinderfall.load_scenario(tmp_path / "calibrated-ignition.toml").fire
    assert (fire.ignition_model, fire.ignition_c, fire.ignition_k) == ("pgv-power", 0.005, 2)

    table = zones(tmp_path, "fires,floor_area_m2,pga_g\n3,929030.4,1\n0,5000,0.01\n")
    cli("calibrate", "ignition", "--zones", table, "--prior-fires", 2, "--out", tmp_path)
    fire = cinderfall.load_scenario(tmp_path / "calibrated-ignition.toml").fire
    assert fire.ignition_factor == pytest.approx(5 / (2 + 5.52451), rel=1e-5)


def test_a_fit_to_located_fires_expects_as_many_as_were_seen(cli, tmp_path):
    town = cinderfall.run(cinderfall.Scenario(buildings=TOWN[1], pga=TOWN[3])).buildings
    lit = town.sample(60, weights=town["floor_area_m2"] * town["pga_g"] ** 3, random_state=0, replace=True)
    points = gpd.GeoSeries([*lit.representative_point(), shapely.Point(0, 0)], crs=town.crs)
    points.to_crs(4326).to_file(tmp_path / "fires.geojson")
    outcome = cli(
        "calibrate",
        "ignition",
        *TOWN,
        "--locations",
        tmp_path / "fires.geojson",
        "--fit",
        "pga",
        "--out",
        tmp_path,
    )
    assert "1 of 61 fires are left out" in outcome.out
    summary = cinderfall.run(tmp_path / "calibrated-ignition.toml").summary
    assert summary["fire"]["expected_ignitions"] == pytest.approx(60, rel=1e-4)


def test_the_refitted_curve_is_what_a_run_then_gives(cli, tmp_path):
    outcome = cli("calibrate", "burn-ratio", *TOWN[:2], "--set", "grid.cell_m=125", "--out", tmp_path)
    assert outcome.code == 0, outcome.err
    points = pd.read_csv(tmp_path / "calibrated-burn-ratio.csv", index_col="cell_id")
    scenario = cinderfall.load_scenario(tmp_path / "calibrated-burn-ratio.toml", {"pga": "0.3g"})
    grid = cinderfall.run(scenario).grid.set_index("cell_id")
    np.testing.assert_allclose(grid["burn_ratio"][points.index], points["fitted"], rtol=1e-4)
    fitted, published = (
        ((points[name] - points["simulated"]) ** 2).sum() for name in ("fitted", "published")
    )
    assert fitted < published


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("ignition", *TOWN), "in one way"),
        (("ignition", *TOWN, "--fires", 4, "--fit", "pga"), "where the fires were"),
        (("ignition", *TOWN[:2], "--pga", "0.01g", "--fires", 4), "expects no fires"),
        (("ignition", *TOWN[:2], "--ash", "1mm", "--fires", 4), "--pga"),
        (("ignition", "--fires", 4, "--fit", "mmi"), "pga or pgv"),
        (("burn-ratio",), "--buildings"),
        (("burn-ratio", *TOWN, "--min-buildings", 5000), "at least 8"),
    ],
)
def test_bad_arguments(cli, tmp_path, arguments, cause):
    outcome = cli("calibrate", *arguments, "--out", tmp_path / "out")
    assert (outcome.code, cause in outcome.err, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fires,floor_area_m2\n1,100\n", "no shaking"),
        ("fires,floor_area_m2,pga_g\n", "no zones"),
        ("fires,floor_area_m2,pga_g\n1,100,0.3\n1.5,100,0.3\n", "Line 3 has '1.5' for fires"),
        ("fires,floor_area_m2,pga_g\n1,100,27\n", "'27' for pga_g"),
        ("fires,floor_area_m2,pga_g\n,100,0.3\n", "'' for fires"),
    ],
)
def test_bad_zones(cli, tmp_path, text, cause):
    outcome = cli("calibrate", "ignition", "--zones", zones(tmp_path, text), "--out", tmp_path)
    assert (outcome.code, cause in outcome.err) == (2, True)


@pytest.mark.parametrize(
    "model",
    [
        ("ignition_model=zhao-2006", "ignition_area_m2=100000"),
        ("ignition_model=pga-power", "ignition_c=20", "ignition_k=2"),
        ("ignition_model=use-table", "rate_table=my rates.csv", "brigade_success=0.5"),
    ],
)
def test_the_printed_flags_carry_the_whole_model(cli, tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my rates.csv").write_text("intensity,rate\n4,0.001\n")
    given = [word for setting in model for word in ("--set", f"fire.{setting}")]
    outcome = cli(
        "calibrate", "ignition", *TOWN, *given, "--fires", 300, "--prior-fires", 0.01, "--out", "fit"
    )
    flags = dict(pair.split("=") for pair in shlex.split(outcome.out.splitlines()[-1])[1::2])
    fire = {key.removeprefix("fire."): value for key, value in flags.items()}
    result = cinderfall.run(cinderfall.Scenario(buildings=TOWN[1], pga=TOWN[3], fire=fire))
    assert result.summary["fire"]["expected_ignitions"] == pytest.approx(300, rel=0.03)


def test_zones_with_units_and_a_total(cli, tmp_path):
    text = 'zone,fires,floor_area_m2,pga_g\na,1건,"900,000㎡",30%g\n합계,1,900000,0.3\n'
    said = cli("calibrate", "ignition", "--zones", zones(tmp_path, text), "--out", tmp_path).out
    assert "Observed fires: 1, in 1 zones with 900,000 m²" in said and "totals, first in line 3" in said
