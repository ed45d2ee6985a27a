import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.transform import from_origin
from scipy.special import ndtr

import cinderfall
from cinderfall import InputError, Scenario
from cinderfall.fragility.tanks import Analysis, Tank, synthetic_records, tank_curves
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.facilities import tank_study
from cinderfall.runner.facilities.tank_rows import parse_courses
from cinderfall.runner.pipeline import compute
from cinderfall.scenario.tanks import Tanks
from tests.support import EAST, NORTH, layer, row_of_houses, write_raster

SIZES = {
    "diameter_m": 25,
    "height_m": 15,
    "fill_height_m": 13.5,
    "wall_thickness_mm": 10,
    "liquid_density": 680,
}
KNOWN = SIZES | {"anchored": "yes"}
ANCHORED, UNANCHORED = ndtr(np.log(0.5 / 0.7) / 0.6), ndtr(np.log(0.5 / 0.35) / 0.75)


def estate(**rows):
    table = pd.DataFrame([{"facility_id": name, "facility_type": "tank"} | row for name, row in rows.items()])
    return layer(shapely.points(np.arange(len(table)) * 200.0, 0), **table.to_dict("list"))


def assess(sites, **tanks):
    result = cinderfall.run(Scenario(facilities=sites, pga="0.5g", tanks=tanks))
    return result, result.facilities.set_index("facility_id")


def save(folder, records):
    folder.mkdir(exist_ok=True)
    for k, record in enumerate(records):
        np.savetxt(folder / f"{k}.txt", record.acceleration_g, "%.6f", header=f"dt = {record.dt_s}")
    return folder


@pytest.fixture
def analysed(monkeypatch, tmp_path):
    """The tanks that reach the model, starting from an empty cache."""
    tanks = []
    monkeypatch.setenv("CINDERFALL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(
        tank_study, "tank_curves", lambda tank, *rest: tanks.append(tank) or tank_curves(tank, *rest)
    )
    return tanks


def test_each_row_gets_the_curve_that_its_data_allows(analysed):
    sites = estate(
        known=KNOWN,
        twin=KNOWN | {"anchored": "예"},
        sparse={"diameter_m": 25, "height_m": 15, "wall_thickness_mm": 10},
        gravity=KNOWN | {"liquid_density": 0.68},
        stepped=KNOWN | {"course_thickness_mm": "14 12 10 8"},
        upside_down=KNOWN | {"course_thickness_mm": "8 10 12 14"},
        unsure=KNOWN | {"anchored": "partly"},
        loose=KNOWN | {"anchored": "No"},
        bare={},
        overfull=KNOWN | {"fill_height_m": 16},
        negative={"diameter_m": -3, "anchored": "0"},
        flimsy=KNOWN | {"wall_thickness_mm": 2},
        greenhouse={"facility_type": "10-single-09"},
    )
    result, rows = assess(sites)
    assert len(analysed) == 3  # the uniform wall, the stepped and the flimsy
    uniform, stepped = (tank_curves(Tank(25, 15, 13.5, wall)).p_fail(0.5) for wall in (10, (14, 12, 10, 8)))
    expected = dict.fromkeys(("known", "twin", "sparse", "gravity", "upside_down", "unsure"), uniform)
    expected |= dict.fromkeys(("bare", "overfull", "flimsy"), ANCHORED)
    expected |= {"stepped": stepped, "loose": UNANCHORED, "negative": UNANCHORED, "greenhouse": np.nan}
    np.testing.assert_allclose(rows["p_fail_quake"][list(expected)], list(expected.values()), rtol=1e-12)

    assumed = rows["assumed"].astype(str).map(lambda names: set(names.split(",")) - {""})
    assert assumed["known"] == set() and assumed["sparse"] == {"anchored", "fill_height_m", "liquid_density"}
    on_hazus = {"loose", "bare", "overfull", "negative", "flimsy"}
    assert {name for name, marks in assumed.items() if "tank_curve" in marks} == on_hazus
    flagged = set(result.data_issues["feature_id"].dropna())
    assert flagged == {"gravity", "upside_down", "unsure", "overfull", "negative", "flimsy"}

    assert rows.loc["known", "tank_model"] == "finite_element_synthetic"
    summary = result.summary["tanks"]
    assert summary["synthetic"] and len(summary["records"]) == 15
    assert list(summary["models"].values()) == [0, 7, 3, 2]
    shown = [curve for curve in result.summary["curves"] if curve["hazard"] == "quake"]
    assert [curve["n_features"] for curve in shown] == [6, 1, 3, 2]
    assert np.interp(0.5, shown[0]["x"], shown[0]["p"]) == pytest.approx(uniform, abs=1e-5)


def test_the_cache_saves_work_and_never_changes_a_value(analysed, tmp_path, monkeypatch):
    sites, records = estate(a=KNOWN), save(tmp_path / "records", synthetic_records()[10:12])

    def p_fail(**changes):
        analysed.clear()
        return assess(sites, **{"records": records} | changes)[1].loc["a", "p_fail_quake"], len(analysed)

    first = p_fail()[0]
    assert p_fail() == p_fail(record_class="high") == (first, 0)
    assert p_fail(cache=False) == (first, 1)
    (entry,) = (tmp_path / "cache/tanks").iterdir()
    for damage in (entry.read_bytes()[:100], entry.read_bytes().replace(b"[[0.0", b"[[0.1"), b"[]", b"\xff"):
        entry.write_bytes(damage)
        assert p_fail() == (first, 1)
    assert p_fail(yield_mpa=300)[0] < first
    save(records, synthetic_records()[12:14])
    assert p_fail()[0] != first
    monkeypatch.setenv("CINDERFALL_CACHE", str(entry))  # a file, so nothing can be written
    assert p_fail()[1] == p_fail()[1] == 1


def test_own_records_and_one_class(tmp_path):
    records = synthetic_records()[4:6]
    folder = save(tmp_path, records)
    result, rows = assess(estate(a=KNOWN), records=folder, record_class="low")
    assert rows.loc["a", "p_fail_quake"] == pytest.approx(tank_curves(Tank(**SIZES), records[:1]).p_fail(0.5))
    assert (rows.loc["a", "tank_model"], result.summary["tanks"]["synthetic"]) == ("finite_element", False)
    assert [entry["file"] for entry in result.summary["inputs"]] == ["0.txt", "1.txt"]
    assert any("only 1" in warning for warning in result.summary["warnings"])
    with pytest.raises(InputError, match="in the class 'high'"):
        assess(estate(a=KNOWN), records=folder, record_class="high")


def test_progress_counts_distinct_tanks(analysed, tmp_path):
    sites = estate(**{f"t{k}": KNOWN | {"diameter_m": 20 + k % 10} for k in range(15)})
    scenario = Scenario(
        facilities=sites, pga="0.5g", tanks={"records": save(tmp_path / "r", synthetic_records()[:1])}
    )
    told = []
    compute(scenario, Executor(), lambda stage, *count: told.append(count) if "tanks" in stage else None)
    assert told == [(0, 10), (8, 10), (10, 10)]


def test_tanks_with_no_columns_at_all_and_the_hazus_settings():
    _, rows = assess(estate(a={}), default_anchored="false", hazus_damage_state="extensive")
    assert rows.loc["a", "p_fail_quake"] == pytest.approx(ndtr(np.log(0.5 / 0.68) / 0.75))


def test_a_tank_off_the_map_is_null_and_is_not_analysed(analysed, tmp_path):
    grid = from_origin(EAST - 50, NORTH + 50, 100, 100)
    pga = {"source": write_raster(tmp_path / "pga.tif", [[0.5]], grid), "unit": "g"}
    rows = cinderfall.run(Scenario(facilities=estate(inside={}, outside=KNOWN), pga=pga)).facilities
    np.testing.assert_allclose(rows["p_fail_quake"], [ANCHORED, np.nan])
    assert not analysed


def test_without_pga_there_is_no_column():
    assert "p_fail_quake" not in cinderfall.run(Scenario(facilities=estate(a=KNOWN), ash="10mm")).facilities


def test_a_run_without_tanks_does_not_load_the_model_and_no_run_loads_the_solver_coupling():
    code = (
        "import sys, cinderfall.runner.pipeline; print('cinderfall.fragility.tanks' in sys.modules);"
        "import cinderfall.runner.facilities.tank_risk; print('cinderfall.reliability.external' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "False"]


def test_the_scenarios_defaults_are_the_models():
    assert asdict(Analysis()).items() <= Tanks().model_dump().items()


@pytest.mark.parametrize(
    ("text", "courses"),
    [
        ("14 12 10", (14, 12, 10)), ("14,12,10", (14, 12, 10)), ("[14.5, 12]", (14.5, 12)), ("14/12㎜", (14, 12)),
        ("14,5; 12", (14.5, 12)), ("9", (9,)), ("8 10", None), ("thick", None), ("14 -2", None),
    ],
)  # fmt: skip
def test_courses_as_people_type_them(text, courses):
    assert parse_courses(text) == courses


def test_a_tank_with_the_users_own_curve_is_neither_analysed_nor_marked(analysed, tmp_path):
    (tmp_path / "curves.csv").write_text("facility_type,hazard,unit,median,dispersion\ntank,pga,g,0.5,0.4\n")
    result = cinderfall.run(
        Scenario(facilities=estate(a=KNOWN, b={}), pga="0.5g", curves=tmp_path / "curves.csv")
    )
    np.testing.assert_allclose(result.facilities["p_fail_quake"], 0.5)
    assert not analysed and "tank_curve" not in result.summary["facilities"]["assumed"]


def test_tanks_left_out_for_want_of_a_pga_are_counted():
    result = cinderfall.run(
        Scenario(buildings=row_of_houses([5]), facilities=estate(a={}, b={}), pgv="40cm/s")
    )
    assert "p_fail_quake" not in result.facilities
    assert any("need PGA and not PGV: 2." in warning for warning in result.summary["warnings"])
