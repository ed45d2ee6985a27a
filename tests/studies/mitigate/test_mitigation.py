import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.transform import from_origin

import cinderfall
from cinderfall import InputError, Scenario, mitigate
from tests.support import EAST, NORTH, layer, random_town, row_of_houses, shared, write_raster

QUICK = {"steps": 15}


def scenario(buildings, **settings):
    return Scenario(**{"buildings": buildings, "pga": "0.3g", "mitigation": QUICK} | settings)


def burnt_m2(buildings, fireproofed=()):
    classes = buildings["fire_class"].mask(buildings["building_id"].isin(fireproofed), "fire_resistive")
    return cinderfall.run(scenario(buildings.assign(fire_class=classes))).summary["fire"]["expected_burnt_m2"]


@pytest.fixture(scope="module")
def town():
    return random_town(1)


@pytest.fixture(scope="module")
def planned(town):
    return mitigate(scenario(town), budget="4%")


def test_retrofit_gains_equal_full_reruns():
    town = random_town(2, n=12, extent=40)
    result = cinderfall.run(scenario(town))
    before = result.summary["fire"]["expected_burnt_m2"]
    gains = [before - burnt_m2(town, [name]) for name in town["building_id"]]
    assert result.buildings["retrofit_gain_m2"].tolist() == pytest.approx(gains, abs=1e-12)
    assert result.summary["fire"]["best_retrofits"][0]["building_id"] == town["building_id"][np.argmax(gains)]


def test_unknown_shaking_gives_no_gain_and_a_warning_in_the_plan(tmp_path):
    first_two = write_raster(tmp_path / "pga.tif", [[0.3]], from_origin(EAST, NORTH + 20, 23, 23))
    given = scenario(
        row_of_houses([2] * 4).assign(fire_class="timber"), pga={"source": first_two, "unit": "g"}
    )
    assert cinderfall.run(given).buildings["retrofit_gain_m2"].isna().tolist() == [False] * 2 + [True] * 3
    assert any("off from all shaking data" in text for text in mitigate(given, budget=1).summary["warnings"])


def test_no_shaking_gives_no_gains_and_no_plan(town):
    assert "retrofit_gain_m2" not in cinderfall.run(Scenario(buildings=town, ash="10mm")).buildings
    with pytest.raises(InputError, match="--pga"):
        mitigate(Scenario(buildings=town, ash="10mm"))


def test_before_and_after_equal_ordinary_runs(town, planned):
    summary, plan = planned.summary["mitigation"], planned.layer("plan")
    assert len(plan) == summary["n_buildings"] == summary["budget"] == 12
    before, after = (cinderfall.run(scenario(town, what_if=changes)) for changes in (None, plan))
    for when, result in (("before", before), ("after", after)):
        assert summary[when] == {key: result.summary["fire"][key] for key in summary[when]}
    pd.testing.assert_series_equal(
        planned.buildings["p_burn_before"], before.buildings["p_burn"], check_names=False
    )
    pd.testing.assert_frame_equal(
        planned.buildings.drop(columns=["p_burn_before", "expected_burnt_share_before"]), after.buildings
    )
    assert summary["unavoidable_m2"] == pytest.approx(burnt_m2(town, town["building_id"]))
    assert summary["after"]["expected_burnt_m2"] <= summary["greedy_burnt_m2"]


def test_work_can_stop_after_any_firebreak(town, planned):
    plan, firebreaks = planned.layer("plan"), planned.layer("firebreaks")
    assert firebreaks.is_valid.all()
    for row in firebreaks.iloc[[0, 2, -1]].itertuples():
        built = plan[plan["firebreak_id"] <= row.firebreak_id]
        assert row.cumulative_buildings == len(built)
        assert row.remaining_burnt_m2 == pytest.approx(burnt_m2(town, built["building_id"]))
        assert row.geometry.equals(plan[plan["firebreak_id"] == row.firebreak_id].union_all())


def test_the_plan_does_not_depend_on_the_row_order(town, planned):
    shuffled = mitigate(scenario(town.sample(frac=1, random_state=0)), budget=12)
    pd.testing.assert_frame_equal(shuffled.layer("plan"), planned.layer("plan"))


def test_a_block_three_houses_deep_is_cut_across_its_middle():
    x, y = np.divmod(np.arange(33), 3)
    block = layer(
        shapely.box(x * 12, y * 12, x * 12 + 10, y * 12 + 10), building_id=range(33), fire_class="timber"
    )
    plan = mitigate(scenario(block, mitigation={"budget": 3})).layer("plan")
    assert plan["building_id"].tolist() == ["15", "16", "17"]
    assert plan["firebreak_id"].tolist() == [1, 1, 1]


@pytest.mark.parametrize("budget_m2", ["1,500", "3 %"])
def test_a_budget_of_floor_area(town, budget_m2):
    result = mitigate(scenario(town), budget_m2=budget_m2)
    allowed = 1500 if budget_m2 == "1,500" else 0.03 * result.buildings["floor_area_m2"].sum()
    assert result.summary["mitigation"]["budget"] == pytest.approx(allowed)
    assert 0.95 * allowed < result.layer("plan")["floor_area_m2"].sum() <= allowed


@pytest.mark.parametrize(
    ("budgets", "message"),
    [
        ({"budget": 0}, "positive number"),
        ({"budget": "120%"}, "up to 100"),
        ({"budget_m2": "lots"}, "mitigation.budget_m2"),
        ({"budget": "0.1%"}, "less than one of the 300"),
        ({"budget": 1, "budget_m2": 1}, "two budgets"),
    ],
)
def test_bad_budgets_are_refused(town, budgets, message):
    with pytest.raises(InputError, match=message):
        mitigate(scenario(town), **budgets)


@pytest.mark.parametrize(
    ("gap_m", "budgets", "reason"),
    [(50, {"budget": 1}, "no fire is expected"), (2, {"budget_m2": 50}, "too small")],
)
def test_an_empty_plan_says_why_and_is_written(tmp_path, gap_m, budgets, reason):
    result = mitigate(scenario(row_of_houses([gap_m]).assign(fire_class="timber")), **budgets)
    assert any(reason in text for text in result.summary["warnings"])
    assert result.summary["mitigation"]["saved_m2"] == 0
    assert gpd.read_file(result.write(tmp_path) / "risk.gpkg", layer="plan").empty


def test_the_command_keeps_clear_of_the_results_and_its_plan_can_be_applied(cli, tmp_path, town):
    town.to_file(tmp_path / "town.gpkg")
    file = tmp_path / "scenario.toml"
    file.write_text(
        'buildings = "town.gpkg"\npga = "0.3g"\nout = "out"\n[mitigation]\nsteps = 5\nbudget_m2 = 9'
    )
    outcome = cli("mitigate", file, "--budget", 6)
    assert (outcome.code, outcome.err) == (0, "")
    assert "Fireproofing 6 buildings" in outcome.out
    assert not (tmp_path / "out").exists()
    assert cli("run", file, "--what-if", tmp_path / "out-plan/risk.gpkg").code == 0
    plan, rerun = (
        json.loads((tmp_path / name / "summary.json").read_bytes()) for name in ("out-plan", "out")
    )
    assert rerun["fire"] == plan["fire"]

    outcome = cli("mitigate", file, "--budget-m2", "2%", "--lang", "ko", "--out", tmp_path / "here")
    assert "내화 보강" in outcome.out
    assert (tmp_path / "here/risk.gpkg").exists()


def test_a_real_register():
    result = mitigate(scenario(shared("data/buildings/pohang.geojson")), budget=50)
    summary, firebreaks = result.summary["mitigation"], result.layer("firebreaks")
    assert summary["after"]["expected_burnt_m2"] < summary["greedy_burnt_m2"]
    assert firebreaks["saved_m2"].sum() == pytest.approx(summary["saved_m2"])
    assert firebreaks["n_buildings"].max() > 1
