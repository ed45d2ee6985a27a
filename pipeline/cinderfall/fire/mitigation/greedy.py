"""Recomputed greedy choice: fireproof the building that saves most for its cost, rescore, repeat."""

import heapq

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.gains import FIREPROOF, MEMBER, UNSEEN, score_cluster
from cinderfall.fire.mitigation.network import Network


def add_greedily(network: Network, cost: np.ndarray, budget: float, chosen: np.ndarray) -> np.ndarray:
    """The mask ``chosen``, extended until no building that the budget still allows saves anything."""
    n = len(cost)
    number = np.where(chosen, FIREPROOF, UNSEEN).astype(np.int32)
    left = float(budget - cost[chosen].sum())
    _add(network, cost, left, number, np.empty((n, 4), np.int32), np.empty((n, 4)), np.empty(n))
    return number == FIREPROOF


@kernel
def _add(
    network: Network,
    cost: np.ndarray,
    left: float,
    number: np.ndarray,
    tree: np.ndarray,
    sums: np.ndarray,
    gain: np.ndarray,
) -> None:
    """The queue holds each cluster's best building. Only the cluster that was cut is scored again."""
    queue = [(0.0, -1)]  # the sentinel comes up when nothing is left to save
    roots, scored = np.arange(len(cost)), np.empty(len(cost), np.int64)
    while True:
        n_scored = 0
        for root in roots:
            if number[root] == UNSEEN:
                best, best_ratio = -1, 0.0
                for k in range(score_cluster(network, root, number, tree, sums, gain)):
                    v = tree[k, MEMBER]
                    scored[n_scored] = v
                    n_scored += 1
                    if cost[v] <= left and gain[v] > best_ratio * cost[v]:
                        best, best_ratio = v, gain[v] / cost[v]
                if best >= 0:
                    heapq.heappush(queue, (-best_ratio, best))
        for k in range(n_scored):
            number[scored[k]] = UNSEEN
        v = heapq.heappop(queue)[1]
        if v < 0:
            return
        if cost[v] <= left:
            number[v], left = FIREPROOF, left - cost[v]
        roots = network.neighbours[network.starts[v] : network.starts[v + 1]].astype(np.int64)
