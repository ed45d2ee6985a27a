"""Slow, obvious answers for the mitigation tests."""

import numpy as np
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cinderfall.fire.links import Links
from cinderfall.fire.mitigation.network import make_network


def network_of(pairs, rate, area_m2, floors=1):
    i, j = (
        np.array(sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}), int)
        .reshape(-1, 2)
        .T
    )
    area_m2 = np.asarray(area_m2, float)
    return make_network(Links(i, j, np.zeros(len(i))), np.asarray(rate, float), area_m2, area_m2 / floors)


def scattered(seed, n, reach=1.25, rate_per_m2=1e-5):
    """Points at unit density, linked within ``reach``."""
    rng = np.random.default_rng(seed)
    xy, area_m2 = rng.uniform(0, np.sqrt(n), (n, 2)), rng.lognormal(5, 0.6, n)
    pairs = np.argwhere(np.linalg.norm(xy[:, None] - xy, axis=2) < reach)
    return network_of(pairs, area_m2 * rate_per_m2 * rng.uniform(0.5, 1.5, n), area_m2)


@st.composite
def networks(draw):
    n = draw(st.integers(1, 14))
    pairs = draw(
        st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), min_size=n, max_size=3 * n)
    )
    rates = st.sampled_from([0, np.nan, 1e-4, 0.02, 0.3, 5])
    rate, area_m2 = (draw(st.lists(each, min_size=n, max_size=n)) for each in (rates, st.floats(1, 1000)))
    floors = draw(st.lists(st.integers(1, 4), min_size=n, max_size=n))
    return network_of(pairs, rate, area_m2, np.array(floors))


def loss_m2(network, fireproofed=()):
    """The expected burnt floor area, from clusters formed afresh without these buildings' links."""
    n = len(network.rate)
    i, j = np.repeat(np.arange(n), np.diff(network.starts)), network.neighbours
    kept = ~np.isin(i, fireproofed) & ~np.isin(j, fireproofed)
    labels = connected_components(coo_array((np.ones(kept.sum()), (i[kept], j[kept])), shape=(n, n)))[1]
    area_m2 = np.where(np.isin(np.arange(n), fireproofed), network.fireproofed_m2, network.area_m2)
    return np.sum(area_m2 * (1 - np.exp(-np.bincount(labels, network.rate)[labels])))


def greedy_choice(network, cost, budget):
    """Try every affordable building by a rerun, take the best for its cost, and repeat."""
    chosen = []
    while True:
        now = loss_m2(network, chosen)
        affordable = np.flatnonzero(cost <= budget - cost[chosen].sum())
        ratio, best = max(
            (((now - loss_m2(network, [*chosen, v])) / cost[v], v) for v in affordable), default=(0, 0)
        )
        if ratio < 1e-12:
            return chosen
        chosen.append(best)


def blocks_with_bridges(width):
    """Two blocks of 30 where all are linked, and between them the buildings from 60, each linked to five of both."""
    pairs = [(v + block, w + block) for block in (0, 30) for v in range(30) for w in range(v)]
    pairs += [(60 + k, block + 5 * k + v) for k in range(width) for block in (0, 30) for v in range(5)]
    area_m2 = np.append(np.full(60, 100), np.full(width, 50))
    return network_of(pairs, area_m2 * 1e-6, area_m2)
