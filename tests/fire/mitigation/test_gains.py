import numpy as np
import pytest
from hypothesis import given

from cinderfall.fire.mitigation.gains import retrofit_gains_m2
from tests.fire.mitigation.twins import loss_m2, network_of, networks, scattered


def brute_force_gains(network):
    return [loss_m2(network) - loss_m2(network, [v]) for v in range(len(network.rate))]


@given(networks())
def test_gains_equal_brute_force_on_any_graph(network):
    gains = retrofit_gains_m2(network)
    assert gains == pytest.approx(brute_force_gains(network), abs=1e-9)
    assert (gains >= 0).all()


@pytest.mark.parametrize("reach", [0.9, 1.25, 2])
def test_gains_equal_brute_force_on_towns(reach):
    network = scattered(1, 150, reach)
    assert retrofit_gains_m2(network) == pytest.approx(brute_force_gains(network), abs=1e-9)


def test_a_very_long_row_has_the_closed_form():
    n, rate = 300_000, 1e-6
    v = np.arange(n)
    gains = retrofit_gains_m2(
        network_of(zip(range(n - 1), range(1, n), strict=True), np.full(n, rate), np.ones(n))
    )

    def loss(size):
        return -size * np.expm1(-size * rate)

    np.testing.assert_allclose(gains, loss(n) - loss(v) - loss(n - 1 - v) - loss(1), rtol=1e-5)


def test_other_clusters_change_no_bit():
    alone, other = scattered(2, 100), scattered(3, 100)
    pairs = [
        (2 * v + odd, 2 * w + odd)
        for odd, network in enumerate([other, alone])
        for v in range(100)
        for w in network.neighbours[network.starts[v] : network.starts[v + 1]]
    ]
    rate, area_m2 = (np.column_stack(both).ravel() for both in zip(other[2:4], alone[2:4], strict=True))
    assert (retrofit_gains_m2(network_of(pairs, rate, area_m2))[1::2] == retrofit_gains_m2(alone)).all()
