"""The kernel against exact enumeration, a slow twin, shortest paths and the clusters."""

from dataclasses import replace

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.simulation.estimate import Earthquake, Effort, GivenFires, Trial, simulate, usual_winds
from cinderfall.fire.simulation.ground import flames_between
from cinderfall.fire.simulation.kernel import BUILDING, CAUSE, TICK, burn
from cinderfall.fire.simulation.model import Wind
from cinderfall.fire.simulation.tally import draw_fires, draw_origins
from tests.fire.simulation.twins import USUAL, exact_reach, flames, ground_of, one_fire, scattered

ENDLESS = replace(USUAL, median_hours=1e6, veer_deg=0, brands=6, brand_flight_s=4)
WIND = Wind(9, 250)


@pytest.fixture(scope="module")
def tiny():
    """Three houses within reach of flames, and one that only firebrands reach."""
    west, south = np.array([0, 17, 9, 85]), np.array([0, 2, 21, 25])
    ground = ground_of(shapely.box(west, south, west + 10, south + 12), [0, 1, 0, 0])
    return ground, exact_reach(ground, WIND, ENDLESS)


def estimate(ground, start, c=USUAL, wind=WIND, runs=None, seed=0, hours=168):
    return simulate(Trial(ground, start, hours, c), [(1, wind)], Effort(runs), seed)


@pytest.mark.parametrize("origin", range(3))
def test_a_given_fire_agrees_with_exact_enumeration(tiny, origin):
    ground, reach = tiny
    found = estimate(ground, GivenFires(np.array([origin])), ENDLESS, runs=100_000)
    assert reach[origin, 3] > 0.02
    assert (abs(found.p - reach[origin]) <= 4 * np.sqrt(found.variance) + 1e-9).all()


def test_an_earthquake_agrees_with_exact_enumeration(tiny):
    ground, reach = tiny
    rate = np.array([0.4, 0.02, np.nan, 0.3])
    found = estimate(ground, Earthquake(rate), ENDLESS, runs=200_000)
    assert (abs(found.p + np.expm1(-np.nan_to_num(rate) @ reach)) <= 4 * np.sqrt(found.variance)).all()
    assert found.sizes.sum() == pytest.approx(1)


def test_all_the_fires_of_one_earthquake_meet_one_wind(tiny):
    ground, reach = tiny
    rate, calm = np.array([2.0, 0, 0, 0]), Wind(0.1, 0)
    each = [-np.expm1(-rate @ matrix) for matrix in (reach, exact_reach(ground, calm, ENDLESS))]
    found = simulate(
        Trial(ground, Earthquake(rate), 168, ENDLESS), [(0.3, WIND), (0.7, calm)], Effort(200_000), 0
    )
    assert (abs(found.p - 0.3 * each[0] - 0.7 * each[1]) <= 4 * np.sqrt(found.variance)).all()


def test_chances_and_times_agree_with_the_slow_twin():
    ground, rng, runs = scattered(1, 70, 190), np.random.default_rng(0), 2500
    c, origins = replace(USUAL, brands=3, brand_flight_s=6, median_hours=2), np.argsort(ground.town.x)[[3, 9]]
    ways, minutes = flames(ground, WIND, c), np.full((runs, len(ground)), np.nan)
    for run in range(runs):
        burnt = one_fire(ground, ways, list(origins), WIND, 3, c, rng)
        minutes[run, list(burnt)] = list(burnt.values())
    found, p = (
        estimate(ground, GivenFires(origins), c, runs=50_000, hours=3),
        np.isfinite(minutes).mean(axis=0),
    )
    assert found.by_brands > 0.5 and 5 < p.sum() < 40
    assert (abs(found.p - p) <= 4 * np.sqrt(found.variance * (1 + 50_000 / runs))).all()
    assert found.p.sum() == pytest.approx(p.sum(), abs=3 * np.isfinite(minutes).sum(axis=1).std() / runs**0.5)
    often = (p > 0.1) & (p < 1)
    error = np.nanstd(minutes[:, often], axis=0) / np.sqrt(p[often] * runs)
    mean = found.minutes[often] / found.spread[often]
    assert (abs(mean - np.nanmean(minutes[:, often], axis=0)) <= 4 * error + 0.5).all()


@given(st.integers(0, 1000), st.integers(1, 120))
def test_certain_links_without_brands_give_the_clusters_and_the_shortest_paths(seed, n):
    ground, rng = scattered(seed, n, 130), np.random.default_rng(seed)
    pairs, c = ground.town.links, replace(ENDLESS, brands=0, spared=0)
    links = pairs.some(pairs.gap_m <= (ground.limit_m[pairs.i] + ground.limit_m[pairs.j]) / 2)
    minutes = rng.integers(1, 30, (2, len(links))).astype(float)
    certain = flames_between(links.i, links.j, n, np.ones_like(minutes), minutes)
    field, fires = (
        ground.field(WIND, c)._replace(flames=certain),
        draw_fires(np.arange(n)[:, None], 168, c, rng),
    )
    labels = label_clusters(links, ground.burnable)
    ends = np.append(links.i, links.j), np.append(links.j, links.i)
    shortest = dijkstra(csr_array((minutes.ravel(), ends), shape=(n, n)))
    batches = burn(field, fires, np.arange(n))
    for burns, k in ((batch, run) for batch in batches for run in range(len(batch.runs))):
        origin, rows = burns.runs[k], burns.rows[burns.first[k] : burns.first[k + 1]]
        cluster = np.flatnonzero(labels == labels[origin]) if labels[origin] >= 0 else [origin]
        assert sorted(rows[:, BUILDING]) == list(cluster)
        assert (rows[:, TICK] / 2 == shortest[origin, rows[:, BUILDING]]).all()
        assert (burns.rows[rows[1:, CAUSE], TICK] < rows[1:, TICK]).all()


@given(st.integers(0, 1000), st.floats(0, 60), st.floats(0, 360))
def test_with_the_same_luck_fireproofing_and_a_shorter_time_never_add_to_a_fire(seed, speed, bearing):
    ground, rng = scattered(seed, 60, 150), np.random.default_rng(seed)
    origins, chosen = np.tile([0, 1], (5, 1)), np.append([False, False], rng.random(58) < 0.2)

    def burnt(town, hours):
        fires = draw_fires(origins, hours, USUAL, np.random.default_rng(seed))
        (burns,) = burn(town.field(Wind(speed, bearing), USUAL), fires, np.arange(5))
        found = set(zip(np.repeat(burns.runs, np.diff(burns.first)), burns.rows[:, BUILDING], strict=True))
        assert len(found) == len(burns.rows)
        assert all(town.burnable[building] or building < 2 for _, building in found)
        return found

    assert burnt(ground.fireproofed(chosen, ground.loss_m2), 6) <= burnt(ground, 6) >= burnt(ground, 1)


def test_threads_change_nothing(monkeypatch):
    ground, found = scattered(2, 300, 300), []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        found.append(estimate(ground, Earthquake(ground.loss_m2 * 1e-5), runs=5000))
    for name in ("p", "minutes", "sizes", "total_variance"):
        assert np.array_equal(*(getattr(one, name) for one in found))


@pytest.mark.parametrize("start", [Earthquake(np.full(150, 0.004)), GivenFires(np.array([3, 4]))])
def test_the_stated_errors_are_those_seen_between_seeds(start):
    ground = scattered(3, 150, 260)
    found = [estimate(ground, start, runs=1500, seed=seed) for seed in range(60)]
    totals = np.array([[one.p.sum(), one.p @ ground.loss_m2] for one in found])
    stated = np.mean([one.total_variance for one in found], axis=0)
    assert np.sqrt(totals.var(axis=0) / stated) == pytest.approx([1, 1], abs=0.3)
    seen, stated = np.var([one.p for one in found], axis=0), np.mean([one.variance for one in found], axis=0)
    assert 0.6 < np.sqrt(seen.sum() / stated.sum()) < 1.15


def test_runs_are_added_until_the_total_is_known_to_two_per_cent():
    ground = scattered(4, 200, 420)
    trial = Trial(ground, Earthquake(np.full(200, 1e-4)), 12, USUAL)
    found = simulate(trial, [(1, WIND)], Effort(mapped=False), 0)
    assert found.runs > 500 and 0.01 < np.sqrt(found.total_variance[0]) / found.p.sum() <= 0.02


def test_origins_are_drawn_by_rate():
    counts = np.bincount(
        draw_origins(np.array([0, 1, 0, 3.0, 0]), 1000, np.random.default_rng(0))[:, 0], None, 5
    )
    assert counts.tolist() == [0, 250, 0, 750, 0]


def test_a_stations_hours_keep_their_mean_speed_and_their_directions():
    winds = usual_winds(np.array([0.5, 1.5, 6, 7, 6.5]), np.array([0, 90, 350, 10, 180.0]))
    assert [(share, wind.speed_ms) for share, wind in winds] == [(0.4, 1), (0.4, 6.5), (0.2, 6.5)]
    assert [np.cos(np.radians(wind.from_deg)) for _, wind in winds[1:]] == pytest.approx([1, -1])
