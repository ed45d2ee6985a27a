import numpy as np
import pytest
import shapely
from scipy import stats

import cinderfall
from tests.layers.curves.test_curve_files import NRML
from tests.support import layer, row_of_houses

TABLE = """facility_type,hazard,unit,median,dispersion,shape,scale,location,intensity,p_fail
버섯 재배사,snow,cm,50,0.4,,,,,
10-단동-9,ash,kPa,,,0.2,0.3,1.2,,
버섯 재배사,wind,km/h,,,,,,72,0.1
버섯 재배사,wind,km/h,,,,,,108,0.7
shed,pga,%g,60,0.5,,,,,
weak,roof_ash,mm,100,0.3,,,,,
"""


def assess(folder, text, types, **settings):
    (folder / "curves").write_text(text, "utf-8")
    sites = layer(shapely.points(np.arange(len(types)) * 20, 0), facility_type=types)
    curves = {"source": folder / "curves", "limit_state": settings.pop("limit_state", None)}
    return cinderfall.run(cinderfall.Scenario(facilities=sites, curves=curves, **settings))


def test_each_model_in_its_own_unit_replaces_only_its_type_and_hazard(tmp_path):
    types = ["버섯재배사", "10-single-09", "축사", "greenhouse", "shed-standard"]
    hazards = {"snow": "40cm", "ash": "100mm", "wind": "25m/s", "pga": "0.3g"}
    result = assess(tmp_path, TABLE, types, **hazards, buildings=row_of_houses([5], structure=["32", "51"]))
    found, nan = result.facilities, np.nan
    gev, quake = stats.genextreme.cdf(1.4715, -0.2, 1.2, 0.3), stats.lognorm.cdf(0.3, 0.5, scale=0.6)
    assert found["facility_type"].tolist()[:3] == ["버섯 재배사", "10-single-09", "shed-standard"]
    np.testing.assert_allclose(found["p_fail_ash"][[0, 1, 3]], [nan, gev, gev])
    np.testing.assert_allclose(found["p_fail_quake"], [nan, nan, quake, nan, nan])
    assert found["p_fail_snow"][0] == pytest.approx(stats.lognorm.cdf(40, 0.4, scale=50))
    assert found["p_fail_wind"][0] == pytest.approx(0.4)
    assert found["p_fail_snow"][1] > 0.99
    np.testing.assert_allclose(result.buildings["p_roof_ash"], [0.5, stats.lognorm.cdf(1.4715, 0.2, scale=3)])
    assert not result.data_issues["issue"].str.contains("catalogue").any()
    own = {(entry["hazard"], entry["n_features"]) for entry in result.summary["curves"] if entry.get("own")}
    assert own == {("snow", 1), ("ash", 2), ("wind", 1), ("quake", 1), ("roof_ash", 1)}


def test_a_tank_with_your_curve_shows_no_model_of_ours(tmp_path):
    text = "facility_type,hazard,unit,median,dispersion\ntank,pga,g,0.3,0.5\n"
    tank = assess(tmp_path, text, ["탱크"], pga="0.3g").facilities.iloc[0]
    assert tank["p_fail_quake"] == 0.5
    assert "tank_model" not in tank and "tank_curve" not in tank["assumed"]


def test_punctuation_tells_taxonomies_apart(tmp_path):
    text = "facility_type,hazard,unit,median,dispersion\nCR/H:1-2,pga,g,0.3,0.5\nCR/H:12,pga,g,9,0.1\n"
    found = assess(tmp_path, text, ["cr/h:12", "CR/H:1-2"], pga="0.3g").facilities
    assert found["p_fail_quake"].round(9).tolist() == [0, 0.5]


def test_no_load_does_no_damage_even_where_a_fit_has_a_tail(tmp_path):
    text = "facility_type,hazard,unit,shape,scale,location\nhut,snow,mm,0,200,100\n"
    assert assess(tmp_path, text, ["hut"], snow="0mm").facilities["p_fail_snow"][0] == 0


@pytest.mark.parametrize(
    ("pga", "held", "discrete"), [(0.04, 0, 0), (0.075, 0.1, 0.1), (0.3, 0.3, 0.55), (4, 1.5, 0.9)]
)
def test_nrml_gives_arithmetic_moments_and_limits(tmp_path, pga, held, discrete):
    curve = stats.lognorm(np.sqrt(np.log(1.25)), scale=0.4 / np.sqrt(1.25))
    assert (curve.mean(), curve.std()) == pytest.approx((0.4, 0.2))
    found = assess(tmp_path, NRML, ["silo", "Barn"], pga=f"{pga}g", limit_state="Moderate").facilities
    np.testing.assert_allclose(found["p_fail_quake"], [curve.cdf(held), discrete])


def test_curves_that_match_nothing_are_not_silent(tmp_path, cli):
    (tmp_path / "curves.csv").write_text(TABLE, "utf-8")
    layer([shapely.Point(0, 0)], facility_type=["07-single-01"]).to_file(tmp_path / "sites.gpkg")
    files = (
        "--facilities",
        tmp_path / "sites.gpkg",
        "--set",
        f"curves={tmp_path / 'curves.csv'}",
        "--out",
        tmp_path,
    )
    assert "None of your curves was used" in cli("run", "--ash", "9cm", *files).out


def test_two_spellings_of_one_type_are_refused(tmp_path):
    with pytest.raises(cinderfall.InputError, match="two ash curves for 10-single-09"):
        assess(tmp_path, TABLE + "10-single-9,ash,mm,50,0.4,,,,,\n", ["shed"], ash="9cm")


def test_curves_are_checked_and_their_disuse_is_told_without_facilities(tmp_path):
    def warnings(**hazard):
        scenario = cinderfall.Scenario(buildings=row_of_houses([5]), curves=tmp_path / "curves.csv", **hazard)
        return " ".join(cinderfall.run(scenario).summary["warnings"])

    with pytest.raises(cinderfall.InputError, match="does not exist"):
        warnings(pga="0.3g")
    (tmp_path / "curves.csv").write_text(TABLE, "utf-8")
    assert "None of your curves was used" in warnings(pga="0.3g")
    assert "None of your curves was used" not in warnings(ash="100mm")
