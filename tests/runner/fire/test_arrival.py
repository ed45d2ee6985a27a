import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import cinderfall
from tests.support import EAST, NORTH, row_of_houses

STREET = row_of_houses(
    [3, 3, 3, 40], building_id=list("12345"), fire_class=["fire_resistive"] + ["timber"] * 4
)
PLACE = gpd.GeoSeries.from_xy([EAST + 30], [NORTH + 14], crs=5186).to_crs(4326)[0]  # 4 m north of house 3


def burn(**fire):
    return cinderfall.run(cinderfall.Scenario(buildings=STREET, ash="1mm", fire=fire))


@pytest.mark.parametrize(
    "origin",
    [
        {"ignition_building": 3},
        {"ignition_point": f"{PLACE.x}, {PLACE.y}"},
        {"ignition_point": f"{PLACE.y} {PLACE.x}"},
        {"ignition_point": [EAST + 30, NORTH + 14]},
    ],
)
def test_ways_to_name_the_origin(origin):
    assert burn(**origin).layer("arrival")["building_id"].tolist() == ["3", "4", "2"]  # downwind first


def test_the_written_layer_has_a_clock(tmp_path):
    result = burn(ignition_building="2", start_time="2030-01-15 23:50")
    arrival = gpd.read_file(result.write(tmp_path) / "risk.gpkg", layer="arrival")
    elapsed = (arrival["arrival_time"] - pd.Timestamp("2030-01-15 23:50")).dt.total_seconds()
    np.testing.assert_allclose(elapsed, arrival["arrival_min"] * 60, atol=0.5)
    assert arrival.geometry.geom_equals(STREET.geometry[1:4], align=False).all()
    assert result.summary["fire"]["arrival"]["floor_area_m2"] == pytest.approx(300)


def test_a_fire_resistive_origin_burns_alone():
    result = burn(ignition_building="1")
    assert result.layer("arrival")["arrival_min"].tolist() == [0]
    assert any("does not spread" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("fire", "cause"),
    [
        ({"ignition_building": "9"}, "No building has the id"),
        ({"ignition_point": "129.3, 36.0"}, "within 100 m"),
        ({"ignition_point": "1e300, 5"}, "within 100 m"),
        ({"ignition_point": "127"}, "two numbers"),
        ({"ignition_point": "127, 37", "ignition_building": "1"}, "Both"),
        ({"start_time": "teatime"}, "2030-01-15"),
    ],
)
def test_bad_origin(fire, cause):
    with pytest.raises(cinderfall.InputError, match=cause):
        burn(**fire)
