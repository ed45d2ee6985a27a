import itertools

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cinderfall.fire.mitigation import search
from cinderfall.fire.mitigation.firebreaks import drop_weak, rank_firebreaks
from cinderfall.fire.mitigation.greedy import add_greedily
from cinderfall.fire.mitigation.moves import add_strong, slide_firebreaks, split_pieces
from cinderfall.fire.mitigation.network import find_pieces, own_losses_m2, piece_losses_m2
from cinderfall.fire.mitigation.search import plan_firebreaks
from tests.fire.mitigation.twins import (
    blocks_with_bridges,
    greedy_choice,
    loss_m2,
    network_of,
    networks,
    scattered,
)


def planned(network, budget, cost=None, steps=150, seed=0):
    cost = np.ones(len(network.rate)) if cost is None else cost
    return np.flatnonzero(plan_firebreaks(network, cost, budget, steps, seed).firebreaks.rank >= 0)


def mask(network, positions):
    return np.isin(np.arange(len(network.rate)), positions)


def row(n):
    return network_of(itertools.pairwise(range(n)), np.full(n, 1e-4), np.full(n, 100))


@pytest.mark.parametrize("by_area", [False, True])
def test_greedy_choice_equals_its_twin(by_area):
    network = scattered(4, 60)
    cost, budget = (network.area_m2, 700) if by_area else (np.ones(60), 6)
    chosen = add_greedily(network, cost, budget, mask(network, []))
    assert set(np.flatnonzero(chosen)) == set(greedy_choice(network, cost, budget))


@pytest.mark.parametrize("width", [2, 3, 5])
def test_a_firebreak_of_several_buildings_is_found_where_greedy_choice_misses_it(width):
    network = blocks_with_bridges(width)
    plan = plan_firebreaks(network, np.ones(60 + width), width, 150, 0)
    assert plan.firebreaks.rank.tolist() == [-1] * 60 + [0] * width
    assert loss_m2(network, range(60, 60 + width)) < 0.6 * plan.greedy_loss_m2


def test_a_row_is_cut_into_equal_parts():
    assert planned(row(29), 2).tolist() == [9, 19]  # greedy choice starts in the middle


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("by_area", [False, True])
def test_small_towns_get_the_best_plan_there_is(seed, by_area):
    network = scattered(seed, 18, 1.7)
    cost, budget = (network.area_m2, np.sort(network.area_m2)[:5].sum() - 1) if by_area else (np.ones(18), 3)
    sets = (list(each) for size in range(1, 5) for each in itertools.combinations(range(18), size))
    best = min(
        piece_losses_m2(network, mask(network, each)).sum() for each in sets if cost[each].sum() <= budget
    )
    assert loss_m2(network, planned(network, budget, cost)) == pytest.approx(best)


@given(networks(), st.booleans(), st.floats(0.01, 1))
def test_plans_keep_the_budget_and_are_never_worse_than_greedy_choice(network, by_area, share):
    cost = network.area_m2 if by_area else np.ones(len(network.rate))
    budget = share * cost.sum()
    plan = plan_firebreaks(network, cost, budget, 8, 0)
    chosen = np.flatnonzero(plan.firebreaks.rank >= 0)
    greedy = np.flatnonzero(add_greedily(network, cost, budget, mask(network, [])))
    assert cost[chosen].sum() <= budget * (1 + 1e-12)
    assert plan.greedy_loss_m2 == pytest.approx(loss_m2(network, greedy), abs=1e-9)
    assert loss_m2(network, chosen) <= plan.greedy_loss_m2 + 1e-9
    assert (plan.firebreaks.saved_m2 > 0).all()


@given(networks(), st.sets(st.integers(0, 13)))
def test_each_firebreak_saves_what_a_rerun_says(network, positions):
    chosen = mask(network, list(positions))
    firebreaks = rank_firebreaks(network, np.ones(len(chosen)), chosen)
    assert ((firebreaks.rank >= 0) == chosen).all()
    built = [np.flatnonzero(chosen & (firebreaks.rank < k)) for k in range(len(firebreaks.saved_m2) + 1)]
    assert firebreaks.saved_m2 == pytest.approx(
        -np.diff([loss_m2(network, each) for each in built]), abs=1e-9
    )


def test_weak_firebreaks_are_dropped_whole():
    network, bridges = blocks_with_bridges(3), [60, 61, 62]
    worth = (loss_m2(network) - loss_m2(network, bridges)) / 3
    assert drop_weak(network, np.ones(63), mask(network, bridges), worth * 0.99).sum() == 3
    assert drop_weak(network, np.ones(63), mask(network, bridges), worth * 1.01).sum() == 0


def test_splitting_parts_the_seeds_and_sliding_lowers_the_energy():
    network, chosen = row(101), np.zeros(101, dtype=bool)
    split_pieces(network, chosen, np.array([0, 20]))
    assert chosen.sum() == 1
    assert find_pieces(network, chosen)[0][20] > 0
    slide_firebreaks(network, 1e3 + own_losses_m2(network), chosen, 0.0, 500, np.random.default_rng(0))
    assert np.flatnonzero(chosen).tolist() == [50]


def test_a_building_is_added_only_if_it_pays():
    network = row(11)
    gain = loss_m2(network) - loss_m2(network, [5])
    for charge, expected in ((gain * 1.01, []), (gain * 0.5, [5])):
        add_strong(network, np.full(11, charge), chosen := mask(network, []))
        assert np.flatnonzero(chosen).tolist() == expected


def test_a_budget_beyond_need_stops_all_spread_and_is_not_spent():
    network = scattered(5, 80)
    chosen = planned(network, 80, steps=30)
    assert loss_m2(network, chosen) == pytest.approx(own_losses_m2(network).sum())
    assert all(loss_m2(network, np.delete(chosen, k)) > loss_m2(network, chosen) for k in range(len(chosen)))


def test_the_seed_alone_decides_the_plan(monkeypatch):
    monkeypatch.setattr(search, "_BATCH_BUILDINGS", 100)
    network, plans = scattered(6, 1200, 1.15), []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        plans.append(planned(network, 40, steps=20))
    assert plans[0].tolist() == plans[1].tolist()
    assert loss_m2(network, plans[0]) < loss_m2(network, planned(network, 40, steps=0))
