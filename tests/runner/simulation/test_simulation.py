"""--simulate and given fires, as a user meets them."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

import cinderfall
from cinderfall import InputError, Scenario
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.pipeline import compute
from tests.support import layer, random_town, row_of_houses

HOURS = "지점,지점명,일시,풍속(m/s),풍향(16방위)\n"


def street(width_m):
    """Two blocks of thirty timber houses, south and north of a street. House h25 faces it from the south."""
    west, south = np.meshgrid(np.arange(10) * 12.0, [-24, -12, 0, *(10 + width_m + np.arange(3) * 12)])
    shapes = shapely.box(west, south, west + 10, south + 10).ravel()
    return layer(shapes, building_id=[f"h{k}" for k in range(60)], fire_class="timber")


def given(town, origins, wind_ms=2, wind_from_deg=180, **simulation):
    fire = {"wind_ms": wind_ms, "wind_from_deg": wind_from_deg}
    return cinderfall.run(
        Scenario(buildings=town, fire=fire, simulation={"origins": origins, "runs": 1500} | simulation)
    )


@pytest.fixture(scope="module")
def shaken():
    settings = {"pga": "0.4g", "fire": {"wind_ms": 10}, "simulation": {"enabled": True}}
    return settings, cinderfall.run(Scenario(buildings=random_town(1), **settings))


def test_a_14_m_street_stops_fire_in_light_wind_but_not_in_a_gale():
    light = given(street(14), "h25").buildings["p_burn_sim"]
    assert light[:30].mean() > 0.8 and light[30:].sum() <= 0.05
    towards, away = (given(street(14), "h25", 12, bearing) for bearing in (180, 0))
    assert towards.buildings["p_burn_sim"][30:].mean() > 0.8 > 0.4 > away.buildings["p_burn_sim"][30:].mean()
    worst = towards.crossings.iloc[0]
    assert (worst["gap_m"], int(worst["from_building"][1:]) // 10, int(worst["to_building"][1:]) // 10) == (
        14,
        2,
        3,
    )
    assert 0.5 < worst["expected_crossings"] < worst["burnt_beyond"] <= 30


def test_a_fire_resistive_building_neither_catches_nor_lets_flames_through():
    town = row_of_houses([2, 2], building_id=list("abc"), fire_class=["timber", "fire_resistive", "timber"])
    assert given(town, "a", 20, 270, brands=0).buildings["p_burn_sim"].tolist() == [1, 0, 0]
    assert given(town.drop(1).reset_index(drop=True), "a", 20, 270, brands=0).buildings["p_burn_sim"][1] > 0.7
    inside = given(town, "b", 20, 270)
    assert inside.buildings["p_burn_sim"].tolist() == [0, 1, 0] and "cannot spread" in str(
        inside.summary["warnings"]
    )


def test_given_fires_need_no_shaking_and_can_be_animated(cli, tmp_path):
    town = street(8)
    town.to_file(tmp_path / "town.gpkg")
    town.iloc[[0, 59]].centroid.to_crs(4326).to_file(tmp_path / "fires.geojson")
    (tmp_path / "s.toml").write_text(
        'buildings = "town.gpkg"\n[simulation]\norigins = "fires.geojson"\nhours = 1.5\n'
    )
    done = cli(
        "run", tmp_path / "s.toml", "--set", "fire.start_time=2030-01-15 18:00", "--out", tmp_path / "out"
    )
    assert done.code == 0 and "the 2 given fires" in done.out
    arrival = gpd.read_file(tmp_path / "out/risk.gpkg", layer="arrival")
    assert set(arrival["building_id"][:2]) == {"h0", "h59"} and arrival["p_burn_sim"].between(0.1, 1).all()
    assert arrival["arrival_min"].is_monotonic_increasing and 60 < arrival["arrival_min"].max() <= 90
    assert str(arrival["arrival_time"][0]) == "2030-01-15 18:00:00"
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["simulation"]
    assert summary["fire_size"]["mean"] == pytest.approx(summary["expected_burnt_buildings"])


def test_origins_may_be_ids_a_frame_a_place_or_the_named_fire():
    town = street(8)
    point = town.iloc[[25]].centroid.to_crs(4326)
    expected = given(town, ["h25"]).buildings["p_burn_sim"]
    for origins in ("h25, h25", point.to_frame("geometry"), f"{point.x.iloc[0]}, {point.y.iloc[0]}"):
        assert given(town, origins).buildings["p_burn_sim"].equals(expected)
    fire = {"ignition_building": "h25", "wind_ms": 2, "wind_from_deg": 180}
    named = cinderfall.run(Scenario(buildings=town, fire=fire, simulation={"enabled": True, "runs": 1500}))
    assert named.buildings["p_burn_sim"].equals(expected)


def test_totals_agree_and_a_buildings_own_fire_is_exact(shaken):
    result = shaken[1]
    found, buildings = result.summary["simulation"], result.buildings
    assert found["expected_burnt_buildings"] == pytest.approx(buildings["p_burn_sim"].sum())
    assert found["expected_burnt_buildings"] == pytest.approx(result.grid["expected_burnt_sim"].sum())
    assert found["expected_burnt_m2"] == pytest.approx(result.grid["expected_burnt_sim_m2"].sum())
    assert found["expected_burnt_buildings_se"] <= 0.02 * found["expected_burnt_buildings"]
    resistive = buildings[buildings["fire_class"] == "fire_resistive"]
    assert resistive["p_burn_sim"].tolist() == pytest.approx(resistive["p_burn"].tolist())
    assert not resistive["p_burn_sim_se"].any()
    losses = [row["expected_lost_buildings"] for row in found["by_wind"]]
    assert [row["wind_ms"] for row in found["by_wind"]] == [0, 5, 10, 15] and losses[1:] == sorted(losses[1:])


def test_row_order_and_the_strips_of_workers_change_nothing_but_the_seed_does(shaken):
    settings, result = shaken
    executor = Executor()
    executor.partition_rows = 37
    other = compute(
        Scenario(buildings=random_town(1)[::-1].reset_index(drop=True), **settings), executor, lambda *_: None
    )
    assert other.summary["simulation"] == result.summary["simulation"]
    reseeded = cinderfall.run(Scenario(buildings=random_town(1), seed=1, **settings))
    assert not reseeded.buildings["p_burn_sim"].equals(result.buildings["p_burn_sim"])


def test_the_first_page_shows_the_wind_or_says_that_it_is_left_out(shaken, tmp_path):
    def first_page(result):
        result.write(tmp_path)
        return (tmp_path / "report.html").read_text("utf-8").partition("<nav")[0]

    page = first_page(shaken[1])
    assert "in a wind of 10 m/s" in page and "What wind does to the loss" in page and "cross a street" in page
    plain = cinderfall.run(Scenario(buildings=random_town(1), pga="0.4g"))
    assert "--simulate" in first_page(plain) and "p_burn_sim" not in plain.buildings


def test_a_stations_hours_are_mixed_by_their_shares(tmp_path):
    winds = ["12,180", "0,", "0.3,0", "0.3,0", ",90", "5,999"]
    rows = "".join(f"108,서울,2018-01-01 0{hour}:00,{wind}\n" for hour, wind in enumerate(winds))
    (file := tmp_path / "wind.csv").write_text(HOURS + rows, "cp949")
    mixed, gale = given(street(14), "h25", wind_file=file), given(street(14), "h25", 12)
    assert mixed.buildings["p_burn_sim"][30:].mean() == pytest.approx(
        gale.buildings["p_burn_sim"][30:].mean() / 4, abs=0.01
    )
    assert mixed.summary["simulation"]["wind_station"] == "서울 108"
    assert any("2 values" in warning for warning in mixed.summary["warnings"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("지점,일시,풍속(m/s)\n108,2018-01-01 01:00,3\n", "directions"),
        (HOURS + "108,서울,2018-01-01 01:00,3,14\n", "degrees"),
    ],
)
def test_a_station_file_needs_directions_in_degrees(tmp_path, text, cause):
    (tmp_path / "wind.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        given(street(14), "h25", wind_file=tmp_path / "wind.csv")


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("fire.wind_ms=-3", "fire.wind_ms cannot be"),
        ("simulation.runs=0", "simulation.runs cannot be"),
        ("simulation.runs=1000000000000", "simulation.runs cannot be"),
        ("simulation.hours=0", "simulation.hours cannot be"),
        ("simulation.origins=h1,nowhere", "No building has the id 'nowhere'"),
        ("simulation.origins=[]", "simulation.origins.source cannot be"),
        ("simulation.origins=far.gpkg", "No building lies within 100 m of row 2"),
        ("simulation.origins=10.5,20.5", "No building lies within 100 m"),
        ("simulation.origins=absent.shp", "absent.shp"),
    ],
)
def test_bad_settings_exit_2_with_cause_and_remedy(cli, tmp_path, monkeypatch, setting, cause):
    monkeypatch.chdir(tmp_path)
    street(14).to_file("town.gpkg")
    layer(shapely.points([5, 9000], [5, 5])).to_file("far.gpkg")
    done = cli("run", "--buildings", "town.gpkg", "--pga", "0.3g", "--simulate", "--set", setting)
    assert done.code == 2 and cause in done.err and "Remedy" in done.err
