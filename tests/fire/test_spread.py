import math

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio.transform import from_origin

import cinderfall
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.hamada import hamada_burnt
from cinderfall.fire.links import Links
from cinderfall.fire.spread import Town, Weather, arrival_minutes, link_minutes, spread_from_all
from tests.support import EAST, NORTH, brute_force_links, random_town, row_of_houses, write_raster

RESISTANT = {"timber": 0, "fire_protected": 0.5, "quasi_resistive": 1}


def crossing(a, d, f, wind, off_wind_rad, pace):
    """The time over one link, written out as in the manual."""

    def speed(g, c):
        return (a + d) * c / ((1 - f) * (3 + 0.375 * a + 8 * d / g) + f * (5 + 0.625 * a + 16 * d / g))

    speeds = [
        speed(25 + 2.5 * wind, 1.6 * (1 + 0.1 * wind + 0.007 * wind**2)),
        speed(5 + 0.25 * wind, 1 + 0.005 * wind**2),
        speed(5 + 0.2 * wind, 1 + 0.002 * wind**2),
    ]
    if wind < 10:
        mean = math.sqrt(speeds[1] * (speeds[0] + speeds[2]) / 2)
        speeds = [v * wind / 10 + (1 - wind / 10) * mean for v in speeds]
    along, side = speeds[0 if math.cos(off_wind_rad) > 0 else 2], speeds[1]
    v = along * side / math.hypot(side * math.cos(off_wind_rad), along * math.sin(off_wind_rad))
    return pace * (a + d) / v


def all_pairs(times):
    """Floyd and Warshall."""
    np.fill_diagonal(times, 0)
    for k in range(len(times)):
        times = np.minimum(times, times[:, [k]] + times[[k], :])
    return times


def brute_force_times(buildings, wind_ms, wind_from_deg, pace):
    shapes, f = buildings.geometry.to_numpy(), buildings["fire_class"].map(RESISTANT).to_numpy()
    times = np.full((len(shapes),) * 2, np.inf)
    for i, j in zip(
        *np.nonzero(brute_force_links(shapes, buildings["limit_distance_m"].to_numpy())), strict=True
    ):
        one, other = shapes[i].centroid, shapes[j].centroid
        off_wind = math.atan2(other.x - one.x, other.y - one.y) - math.radians(wind_from_deg + 180)
        side = (math.sqrt(shapes[i].area) + math.sqrt(shapes[j].area)) / 2
        times[i, j] = crossing(
            side, shapely.distance(shapes[i], shapes[j]), (f[i] + f[j]) / 2, wind_ms, off_wind, pace
        )
    return all_pairs(times)


def random_graph(seed, n):
    """A town of arbitrary links, far from planar, with rates over many orders of magnitude."""
    rng = np.random.default_rng(seed)
    i, j = np.nonzero(np.triu(rng.random((n, n)) < 2.5 / n, 1))
    links = Links(i.astype(np.int32), j.astype(np.int32), rng.uniform(0, 12, len(i)))
    town = Town(links, *rng.uniform(0, 100, (2, n)), rng.uniform(2, 40, n), rng.integers(0, 3, n))
    return town, label_clusters(links, np.ones(n, bool)), 10 ** rng.uniform(-7, -1, n) * (rng.random(n) < 0.9)


@pytest.mark.parametrize(("wind", "burnt"), [(0, 524), (2, 676), (10, 2270)])
def test_hamada_check_values(wind, burnt):
    assert hamada_burnt(10, 3, 0, (10 / 13) ** 2, wind, 120) == pytest.approx(burnt, abs=0.5)


def test_hamada_is_capped_at_the_cluster_and_falls_short_in_a_huge_one():
    def cluster(n):
        street = row_of_houses([0] * (n - 1), fire_class=["timber"] * n)
        return cinderfall.run(
            cinderfall.Scenario(buildings=street, pga="0.5g", fire={"wind_ms": 0})
        ).clusters.iloc[0]

    small, huge = cluster(5), cluster(9000)
    assert small["expected_burnt_hamada"] == pytest.approx(small["expected_burnt_buildings"])
    built = 900_000 / (900_000 + 2 * 90_010 * 6 + np.pi * 36)
    mean_gap = 10 * 8998 / (8999 + 8998)  # each house is also linked to the next but one
    one_fire = hamada_burnt(10, mean_gap, 0, built, 0, 360)
    assert one_fire < 9000
    assert huge["expected_burnt_hamada"] == pytest.approx(
        9000 * -np.expm1(-huge["ignition_rate"] * one_fire / 9000)
    )


@pytest.mark.parametrize(
    ("seed", "wind_ms", "wind_from_deg", "pace"), [(0, 6, 315, 3), (1, 0, 0, 5), (2, 14, 100, 9)]
)
def test_a_run_equals_brute_force(tmp_path, seed, wind_ms, wind_from_deg, pace):
    # The map leaves out the east of the town.
    cells = np.random.default_rng(seed).uniform(0.1, 1, (9, 6))
    pga = write_raster(tmp_path / "pga.tif", cells, from_origin(EAST, NORTH + 270, 30, 30))
    weather = {"wind_ms": wind_ms, "wind_from_deg": wind_from_deg, "pace": pace}
    town = random_town(seed, extent=215)
    result = cinderfall.run(
        cinderfall.Scenario(buildings=town, pga={"source": pga, "unit": "g"}, fire=weather)
    )
    found = result.buildings
    times = brute_force_times(found, **weather)
    reaches = times <= 360
    assert (np.isfinite(times) & ~reaches).sum() > 100  # six hours do cut fires short here
    np.testing.assert_array_equal(found["reach_6h"], reaches.sum(axis=1))
    p_6h = -np.expm1(-found["ignition_rate"].fillna(0).to_numpy() @ reaches)
    np.testing.assert_allclose(
        found["p_burn_6h"], np.where(found["ignition_rate"].isna() & (p_6h == 0), np.nan, p_6h), rtol=1e-12
    )
    assert not (found["p_burn_6h"] > found["p_burn"]).any()
    totals = found.groupby("cluster_id")["p_burn_6h"].sum(min_count=1)
    np.testing.assert_allclose(result.clusters["expected_burnt_6h"], totals)
    assert result.summary["fire"]["expected_burnt_6h"] == pytest.approx(found["p_burn_6h"].sum())

    origin = found["reach_6h"].idxmax()
    named = weather | {"ignition_building": found["building_id"][origin]}
    arrival = cinderfall.run(cinderfall.Scenario(buildings=town, pga="0.3g", fire=named)).layer("arrival")
    minutes = arrival.set_index("building_id")["arrival_min"].reindex(found["building_id"], fill_value=np.inf)
    np.testing.assert_allclose(minutes, times[origin])


@given(st.integers(0, 999), st.integers(1, 60), st.floats(0, 30), st.floats(0, 360), st.floats(0.5, 20))
def test_kernel_on_any_graph(seed, n, wind, direction, pace):
    (town, labels, rate), weather = random_graph(seed, n), Weather(wind, direction, pace)
    times = np.full((n, n), np.inf)
    times[town.links.i, town.links.j], times[town.links.j, town.links.i] = link_minutes(town, weather)
    times = all_pairs(times)
    reach, received = spread_from_all(town, weather, labels, rate)
    np.testing.assert_array_equal(reach, (times <= 360).sum(axis=1))
    np.testing.assert_allclose(received, rate @ (times <= 360), rtol=1e-10)
    assert (received <= np.bincount(labels, rate)[labels]).all()
    np.testing.assert_allclose(arrival_minutes(town, weather, 0), times[0])


def test_threads_change_no_bit(monkeypatch):
    (town, labels, rate), results = random_graph(0, 1500), []
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(np.array(spread_from_all(town, Weather(6, 315, 3), labels, rate)).tobytes())
        monkeypatch.undo()
    assert len(set(results)) == 1


def test_fire_runs_with_the_wind():
    street = row_of_houses([3] * 60, fire_class=["timber"] * 61)
    found = cinderfall.run(
        cinderfall.Scenario(buildings=street, pga="0.3g", fire={"wind_from_deg": 270})
    ).buildings
    west, east = found["reach_6h"].iloc[[0, -1]]
    assert west - 1 == 360 // crossing(10, 3, 0, 6, 0, 3)
    assert east - 1 == 360 // crossing(10, 3, 0, 6, math.pi, 3)
    assert west > east


def test_a_town_with_no_cluster():
    towers = row_of_houses([1], fire_class=["fire_resistive"] * 2)
    result = cinderfall.run(cinderfall.Scenario(buildings=towers, pga="0.3g"))
    assert result.buildings["reach_6h"].tolist() == [1, 1]
    fire = result.summary["fire"]
    assert fire["expected_burnt_6h"] == fire["expected_burnt_hamada"] == fire["expected_burnt_buildings"] > 0
