"""The figures that docs/fire.md reports for the Wajima fire of 1 January 2024."""

import geopandas as gpd
import numpy as np
import pytest

import cinderfall
from tests.support import shared


@pytest.mark.parametrize(
    ("fire_class", "pace", "cluster", "in_six_hours", "metres_per_hour"),
    [
        ("timber", 1, (311, 119), (311, 119), 96),
        ("timber", 3, (311, 119), (308, 99), 32),
        ("fire_protected", 1, (120, 1), (120, 1), 70),
        ("fire_protected", 3, (120, 1), (120, 1), 23),
    ],
)
def test_hits_false_alarms_and_speed(fire_class, pace, cluster, in_six_hours, metres_per_hour):
    town = gpd.read_file(shared("data/fires/wajima_2024_buildings.geojson")).rename(
        columns={"row": "building_id"}
    )
    burnt_area = gpd.read_file(shared("data/fires/wajima_2024_burnt_area.geojson")).to_crs(6675)
    middle = burnt_area.centroid.to_crs(4326)[0]
    fire = {"ignition_point": (middle.x, middle.y), "wind_ms": 2, "wind_from_deg": 180, "pace": pace}
    result = cinderfall.run(
        cinderfall.Scenario(buildings=town.assign(fire_class=fire_class), pga="0.5g", fire=fire)
    )
    reached = result.layer("arrival").to_crs(6675).merge(town[["building_id", "gsi_fire"]])
    burnt, hours = reached["gsi_fire"] == 1, reached["arrival_min"] / 60
    assert (burnt.sum(), (~burnt).sum()) == cluster
    assert (burnt[hours <= 6].sum(), (~burnt)[hours <= 6].sum()) == in_six_hours
    speed = reached.centroid.distance(reached.centroid[0]) / hours
    assert np.median(speed[burnt & (hours > 0)]) == pytest.approx(metres_per_hour, abs=0.5)
