import json
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio import Affine

import cinderfall
from cinderfall.studies.compare.comparison import compare
from tests.support import EAST, NORTH, SAMPLE, layer, random_town, write_raster

TOWN = random_town(3, n=150, extent=400)
# Two districts share a name, and no name is to be read as a formula or as markup.
DISTRICTS = layer(shapely.box([-50, 100, 250], -50, [100, 250, 900], 500), name=["=1+1", "=1+1", "[b]a'b"])


def run(**settings):
    return cinderfall.run(
        cinderfall.Scenario(**{"buildings": TOWN, "districts": DISTRICTS, "pga": "0.3g"} | settings)
    )


def total(comparison, measure):
    return comparison.totals.set_index("measure").loc[measure]


@pytest.fixture(scope="module")
def before():
    return run()


@pytest.fixture(scope="module")
def after():
    """Stronger shaking, ten buildings gone, one new and far off, and the rows in another order and system."""
    new = layer([shapely.box(800, 0, 810, 10)], building_id=["<b>new</b>"], fire_class=["timber"], floors=[1])
    return run(buildings=pd.concat([new, TOWN[:9:-1]]).to_crs(4326), districts=DISTRICTS[::-1], pga="0.5g")


@pytest.fixture(scope="module")
def folders(before, after, tmp_path_factory):
    home = tmp_path_factory.mktemp("runs")
    return before.write(home / "전"), after.write(home / "after")


@pytest.fixture(params=["results", "files"])
def comparison(request, before, after, folders):
    return (
        compare(before, after)
        if request.param == "results"
        else compare(folders[0], folders[1] / "risk.gpkg")
    )


def test_buildings_are_paired_as_a_plain_join_pairs_them(comparison, before, after):
    a, b = (result.buildings.set_index("building_id") for result in (before, after))
    found = comparison.buildings.set_index("building_id").sort_index()
    np.testing.assert_allclose(found["p_burn_change"], (b["p_burn"] - a["p_burn"]).sort_index(), atol=1e-12)
    assert set(found.index[found["presence"] == "only_a"]) == set(TOWN["building_id"][:10])
    assert set(found.index[found["presence"] == "only_b"]) == {"<b>new</b>"}
    shapes = pd.concat([b.geometry, a.geometry[TOWN["building_id"][:10]].to_crs(4326)]).sort_index()
    assert found.geometry.geom_equals_exact(shapes, 1e-9).all()


def test_totals_agree_with_each_runs_summary(comparison, before, after):
    a, b = (result.summary["fire"]["expected_burnt_m2"] for result in (before, after))
    burnt = total(comparison, "p_burn*floor_area_m2")
    assert list(burnt[["total_a", "total_b", "change", "change_share"]]) == pytest.approx(
        [a, b, b - a, b / a - 1]
    )
    assert total(comparison, "rows")["change"] == -9


def test_cells_are_paired_by_place_and_districts_by_name(comparison, before, after):
    assert comparison.grid["presence"].value_counts().to_dict() == {"both": len(before.grid), "only_b": 1}
    a, b = (result.grid.set_index("cell_id")["expected_burnt_m2"] for result in (before, after))
    assert sorted(comparison.grid["expected_burnt_m2_change"].dropna()) == pytest.approx(
        sorted((b - a).dropna())
    )
    change = (
        after.districts["expected_burnt_m2"].to_numpy()
        - before.districts["expected_burnt_m2"].to_numpy()[::-1]
    )
    assert list(comparison.districts["expected_burnt_m2_change"]) == pytest.approx(change)
    assert list(comparison.districts["district_name"]) == ["[b]a'b", "=1+1", "=1+1"]


def test_what_differs_is_listed(comparison):
    differences = comparison.differences.set_index("key")
    assert list(differences.loc["settings.pga.source"]) == ["0.3g", "0.5g"]
    assert "settings.seed" not in differences.index


def test_a_run_does_not_differ_from_itself(before, folders):
    same = compare(before, folders[0])
    assert same.differences.empty and not same.summary["warnings"]
    assert not same.totals["change"].any() and not same.buildings["p_burn_change"].any()
    assert "floor_area_m2_change" not in same.buildings


def test_a_gap_in_the_hazard_is_not_a_fall_in_risk(tmp_path):
    west_half = write_raster(
        tmp_path / "ash.tif", [[200.0]], Affine(300, 0, EAST - 100, 0, -900, NORTH + 800)
    )
    whole, part = run(pga=None, ash="200mm"), run(pga=None, ash={"source": str(west_half), "unit": "mm"})
    comparison, n_outside = compare(whole, part), part.buildings["p_roof_ash"].isna().sum()
    roofs = total(comparison, "p_roof_ash")
    assert roofs["total_b"] < 0.7 * roofs["total_a"]
    assert (roofs["change"], roofs["n_unknown"]) == (0, n_outside)
    assert comparison.buildings["p_roof_ash_change"].isna().sum() == n_outside > 0


def test_a_hazard_that_one_run_lacks_is_unknown(before, tmp_path):
    comparison = compare(before, run(buildings=TOWN[5:], pga=None, ash="100mm"))
    assert total(comparison, "p_burn")[["total_b", "change"]].isna().all()
    assert "p_burn_change" not in comparison.buildings
    assert (comparison.write(tmp_path) / "compare.qgz").exists()


def test_doubtful_pairings_are_warned_of(before):
    renumbered = TOWN.assign(building_id=TOWN["building_id"].to_numpy()[::-1])
    warnings = " ".join(
        compare(before, run(buildings=renumbered, districts=None, grid={"cell_m": 100})).summary["warnings"]
    )
    assert "from the one with the same id" in warnings
    assert "No row of grid is in both" in warnings
    assert "Only A has districts" in warnings


def test_facilities_may_be_points_in_one_run_and_footprints_in_the_other(before, tmp_path):
    sites = layer(shapely.box([0, 50], 0, [7, 57], 50), facility_id=["a", "b"], facility_type="10-single-09")
    a, b = (
        cinderfall.run(cinderfall.Scenario(facilities=given, ash=ash))
        for given, ash in ((sites, "10mm"), (sites.set_geometry(sites.centroid)[:1], "50mm"))
    )
    found = gpd.read_file(compare(a, b).write(tmp_path) / "compare.gpkg", layer="facilities_change")
    assert list(found["presence"]) == ["both", "only_a"] and set(found.geom_type) == {"Point"}
    assert found["p_fail_ash_change"][0] > 0
    with pytest.raises(cinderfall.InputError, match="only buildings"):
        compare(a, before)


def test_the_command_prints_and_writes_the_comparison(cli, folders, tmp_path):
    outcome = cli("compare", *folders, "--out", tmp_path, "--lang", "ko")
    assert outcome.code == 0
    assert "예상 소실 동수" in outcome.out and "[b]a'b" in outcome.out
    assert sorted(file.suffix for file in tmp_path.glob("compare.*")) == [".csv", ".gpkg", ".json", ".qgz"]
    summary = json.loads((tmp_path / "compare.json").read_text("utf-8"))
    assert (summary["a"], summary["layers"]["buildings"]["n_only_a"]) == ("전", 10)
    table = pd.read_csv(tmp_path / "compare.csv", encoding="utf-8-sig")
    assert list(table["change"]) == pytest.approx([row["change"] for row in summary["totals"]])


def test_what_is_not_a_result_is_refused(cli, folders, tmp_path):
    (tmp_path / "notes.gpkg").write_text("not a map")
    with (
        closing(sqlite3.connect(shutil.copy(folders[0] / "risk.gpkg", tmp_path / "new.gpkg"))) as database,
        database,
    ):
        database.execute("UPDATE run_info SET value = '99' WHERE key = 'format_version'")
    causes = {
        tmp_path: "holds no risk.gpkg",
        tmp_path / "missing": "does not exist",
        tmp_path / "notes.gpkg": "cannot be read as results",
        tmp_path / "new.gpkg": "format 99",
        SAMPLE / "buildings.gpkg": "not Cinderfall's results",
    }
    for path, cause in causes.items():
        outcome = cli("compare", folders[0], path, "--out", tmp_path / "out")
        assert outcome.code == 2 and cause in outcome.err and path.name in outcome.err
    assert not (tmp_path / "out").exists()
