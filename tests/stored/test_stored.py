"""Files that users stored must open in every later release. Each folder is a format version; never edit one."""

from pathlib import Path

import pytest
import shapely

import cinderfall
from tests.support import layer

VERSIONS = sorted(Path(__file__).parent.glob("[0-9]*"))
pytestmark = pytest.mark.parametrize("stored", VERSIONS, ids=lambda folder: folder.name)


def test_the_scenario_runs_and_its_stored_result_compares_equal(stored):
    change = cinderfall.compare(stored / "risk.gpkg", cinderfall.run(stored / "scenario.toml")).buildings
    assert change["building_id"].tolist() == ["a", "b", "c"]
    for column in ("p_burn", "p_roof_ash"):
        assert change[f"{column}_a"].tolist() == pytest.approx(change[f"{column}_b"].tolist())


def test_the_curve_database_serves_a_run(stored):
    site = layer([shapely.Point(0, 0)], facility_type=["10-single-09"])
    result = cinderfall.run(cinderfall.Scenario(facilities=site, ash="100mm", curves=stored / "curves.csv"))
    assert result.summary["own_curves"]
    assert result.facilities["p_fail_ash"][0] == pytest.approx(0.9306, abs=0.01)
