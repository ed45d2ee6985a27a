import itertools

import numpy as np
import pytest

import cinderfall
from cinderfall.fire.uncertainty import Fuel, describe
from tests.support import random_town

TOTALS = ("expected_burnt_buildings", "expected_burnt_m2")


def fire_of(town, **settings):
    return cinderfall.run(cinderfall.Scenario(buildings=town, **{"pga": "0.6g"} | settings)).summary["fire"]


def test_samples_follow_the_enumerated_distribution():
    labels, rate = (
        np.array([0, 0, 0, 1, 1, -1, -1, 2]),
        np.array([0.02, 0.03, np.nan, 1, 1.5, 0.4, 0, np.nan]),
    )
    fuel = Fuel.from_labels(labels, np.array([1.0, 1, 1, 5, 5, 100, 1000, 1000]))
    chances, areas = -np.expm1(-np.array([0.05, 2.5, 0.4])), np.array([3, 10, 100])
    exact = {
        areas @ burnt: np.where(burnt, chances, 1 - chances).prod()
        for burnt in itertools.product([0, 1], repeat=3)
    }
    n = 200_000
    buildings, floor = fuel.sample(rate, n, seed=1)
    assert set(floor) == set(exact)
    for total, p in exact.items():
        assert np.mean(floor == total) == pytest.approx(p, abs=4 * np.sqrt(p / n))
    assert buildings.mean() == pytest.approx(chances @ [3, 2, 1], rel=0.005)

    found = describe(floor)
    assert (found["median"], found["p90"], found["p99"]) == (10, 110, 113)
    for point in found["exceedance"]:
        tail = sum(p for total, p in exact.items() if total >= point["at_least"])
        assert point["probability"] == pytest.approx(tail, abs=0.005)


def test_the_seed_decides_the_samples():
    first, again, other = (
        fire_of(random_town(0), seed=seed)["uncertainty"]["burnt_m2"] for seed in (1, 1, 2)
    )
    assert first == again != other


def test_no_fire_gives_an_empty_curve():
    found = fire_of(random_town(0), pga="0.01g")["uncertainty"]
    assert (found["p_any_fire"], found["burnt_m2"]["p99"], found["burnt_m2"]["exceedance"]) == (0, 0, [])


def test_each_model_in_the_range_equals_a_run_with_it():
    town = random_town(3, n=80, extent=120)
    found = fire_of(town)["uncertainty"]["ignition_models"]
    assert len(found["models"]) == 10
    for model in found["models"]:
        rerun = fire_of(town, fire={"ignition_model": model["model"]})
        assert [model[name] for name in TOTALS] == pytest.approx([rerun[name] for name in TOTALS])
    ends = [found[end]["expected_burnt_m2"] for end in ("low", "comparable_low", "comparable_high", "high")]
    assert ends == sorted(set(ends))


@pytest.mark.parametrize("fire", [{}, {"tilt_deg": 55, "distance_factor": 1.3}])
def test_best_and_worst_classes_equal_runs_with_them(fire):
    town = random_town(4)
    town.loc[::2, "fire_class"] = None
    town["structure"] = np.where(np.arange(len(town)) % 6 == 0, "masonry", None)
    assumed = town["fire_class"].isna() & town["structure"].isna()
    summary = fire_of(town, fire=fire)
    found = summary["uncertainty"]["assumed_classes"]
    assert found["n_assumed"] == assumed.sum()
    for case, fire_class in (("best", "fire_resistive"), ("worst", "timber")):
        rerun = fire_of(town.assign(fire_class=town["fire_class"].mask(assumed, fire_class)), fire=fire)
        assert found[case] == pytest.approx({name: rerun[name] for name in TOTALS})

    without = fire_of(town, fire=fire | {"class_range": False})
    del summary["uncertainty"]["assumed_classes"]
    assert without == summary


def test_a_worst_case_with_too_many_links_does_not_stop_the_run(monkeypatch):
    town = random_town(5).assign(fire_class=None, floors=1)
    fire = {"unknown_class": "fire_resistive"}
    monkeypatch.setattr("cinderfall.fire.links.MAX_PAIRS_BASE", 10)
    monkeypatch.setattr("cinderfall.fire.links.MAX_PAIRS_PER_BUILDING", 0)
    summary = cinderfall.run(cinderfall.Scenario(buildings=town, pga="0.3g", fire=fire)).summary
    assert "assumed_classes" not in summary["fire"]["uncertainty"]
    assert any("range over assumed classes" in warning for warning in summary["warnings"])
