"""The figures in docs/simulation.md: the defaults on three real fires, and that they do not burn everything."""

import geopandas as gpd
import numpy as np

import cinderfall
from cinderfall import Scenario
from cinderfall.runner.context import quietly
from cinderfall.studies.calibrate.observed import read_fires
from cinderfall.studies.calibrate.spread import AS_SET, calibrate_spread
from tests.support import shared


def test_the_defaults_score_well_on_the_three_fires_that_they_were_fitted_to():
    fires = read_fires(Scenario(simulation={"runs": 1200}), shared("data/fires/hindcasts.csv"), None, quietly)
    *each, mean = (
        row.score for row in calibrate_spread(Scenario(), fires, fit=False).scores if row.method == AS_SET
    )
    assert len(each) == 3 and mean.auc >= 0.79 and mean.brier <= 0.18
    assert all(score.auc >= 0.70 and 1 / 1.4 <= score.predicted_over_burnt <= 1.4 for score in each)


def test_wajimas_front_moves_as_slowly_as_it_did():
    town = gpd.read_parquet(shared("data/fires/wajima_2024.parquet"))
    simulation = {"origins": town["building_id"][town["origin"] == 1], "hours": 14, "runs": 1000}
    fire = {"wind_ms": 2, "wind_from_deg": 180}
    arrival = cinderfall.run(Scenario(buildings=town, fire=fire, simulation=simulation)).arrival
    metres = arrival.centroid.distance(arrival.centroid[0])
    assert 20 <= np.median(60 * metres[1:] / arrival["arrival_min"][1:]) <= 50


def test_pohang_burns_like_its_clusters_in_light_wind_and_far_more_in_a_gale():
    settings = {"pga": "0.3g", "fire": {"wind_ms": 2}, "simulation": {"enabled": True}}
    summary = cinderfall.run(Scenario(buildings=shared("data/buildings/pohang.geojson"), **settings)).summary
    light, gale = summary["simulation"], summary["simulation"]["by_wind"][-1]
    for total in ("expected_burnt_buildings", "expected_lost_buildings"):
        assert 0.5 <= light[total] / summary["fire"][total] <= 2
        assert gale["wind_ms"] == 15 and gale[total] >= 2 * light[total]
