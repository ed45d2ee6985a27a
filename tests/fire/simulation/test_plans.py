from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cinderfall.fire.mitigation.network import make_network
from cinderfall.fire.mitigation.savings import savings_m2
from cinderfall.fire.simulation.estimate import Earthquake, Trial
from cinderfall.fire.simulation.model import Wind
from cinderfall.fire.simulation.plans import carried_out, jump_chances
from tests.fire.mitigation.twins import loss_m2, networks
from tests.fire.simulation.twins import USUAL, exact_reach, ground_of


@given(networks(), st.integers(0, 100))
def test_savings_in_a_given_order_are_the_differences_of_the_losses(network, seed):
    rank = np.random.default_rng(seed).integers(-3, 3, len(network.rate)).clip(-1)
    losses = [loss_m2(network, np.flatnonzero((rank >= 0) & (rank < k))) for k in range(rank.max() + 2)]
    assert savings_m2(network, rank) == pytest.approx(-np.diff(losses), abs=1e-7)


def test_a_firebreak_is_jumped_as_often_as_fire_passes_between_its_two_sides():
    west, wind = np.array([0, 12, 24, 500]), Wind(12, 270)
    ground, c = (
        ground_of(shapely.box(west, 0, west + 10, 10)),
        replace(USUAL, median_hours=1e6, veer_deg=0, brands=9),
    )
    rate, rank = np.array([0.003, 0.001, 0.001, 0]), np.array([-1, 0, -1, 1])
    network = make_network(ground.town.links, rate, ground.loss_m2, ground.loss_m2)
    after = carried_out(Trial(ground, Earthquake(rate), 168, c), network, rank >= 0)
    reach = exact_reach(after.ground, wind, c)
    jumped, parts_nothing = jump_chances(after, [(1, wind)], network, rank, 100_000, 0)
    assert jumped == pytest.approx(0.75 * reach[0, 2] + 0.25 * reach[2, 0], abs=0.004) and jumped > 0.03
    assert np.isnan(parts_nothing)
    assert jump_chances(after, [(1, Wind(2, 270))], network, rank, 1000, 0)[0] == 0
