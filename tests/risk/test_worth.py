import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from cinderfall.fire.links import Links
from cinderfall.risk.worth import Cuts, discount_factor


def test_the_discount_factor():
    assert discount_factor(0.045, 30) == pytest.approx(16.288889, abs=5e-7)
    assert discount_factor(0, 30) == 30


@given(st.integers(0, 10_000))
def test_each_firebreak_saves_what_building_it_in_turn_would(seed):
    rng = np.random.default_rng(seed)
    linked = np.triu(rng.random((25, 25)) < 0.12, 1)
    rank, (rate, worth) = np.where(rng.random(25) < 0.3, rng.integers(0, 4, 25), -1), rng.random((2, 25))

    def loss(n_built):
        open_ = (rank < 0) | (rank >= n_built)
        piece = connected_components(linked & np.outer(open_, open_), directed=False)[1]
        return np.bincount(piece, worth) @ -np.expm1(-np.bincount(piece, rate))

    i, j = np.nonzero(linked)
    expected = -np.diff([loss(k) for k in range(rank.max() + 2)])
    np.testing.assert_allclose(
        Cuts.of(Links(i, j, np.ones(len(i))), rank).savings(rate, worth), expected, atol=1e-12
    )
