"""What fireproofing one building saves, for every building at once.

Without a building, its cluster falls into the branches that meet at it in the block-cut tree. One
depth-first search finds them all (Hopcroft and Tarjan's low points): a child's subtree is a branch of
its own if no link leads from it to above the parent, and whatever is left forms one more. Every
branch, and the building itself, then burns at its own rate r instead of the cluster's R, so

    gain = Σ area × (exp(−r) − exp(−R)).

The building also saves what its new compartments keep from its own fire. Time and memory are linear in buildings and links.
"""

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.network import Network, burnt_m2

UNSEEN, FIREPROOF = -1, -2
MEMBER, _PARENT, _LOW, _NEXT = range(4)
_RATE, _AREA, _CUT_RATE, _CUT_AREA = range(4)


def retrofit_gains_m2(network: Network) -> np.ndarray:
    """The fall in expected burnt floor area if each building alone became fire-resistive."""
    n = len(network.rate)
    gain = np.zeros(n)
    _score_all(network, np.full(n, UNSEEN, np.int32), np.empty((n, 4), np.int32), np.empty((n, 4)), gain)
    return gain


@kernel
def _score_all(
    network: Network, number: np.ndarray, tree: np.ndarray, sums: np.ndarray, gain: np.ndarray
) -> None:
    for root in range(len(gain)):
        if number[root] == UNSEEN and (
            network.starts[root] < network.starts[root + 1]
            or network.fireproofed_m2[root] < network.area_m2[root]
        ):
            score_cluster(network, root, number, tree, sums, gain)


@kernel
def score_cluster(
    network: Network, root: int, number: np.ndarray, tree: np.ndarray, sums: np.ndarray, gain: np.ndarray
) -> int:
    """Put the gains of the cluster around ``root`` in ``gain``, and return its size.

    ``number`` is UNSEEN or FIREPROOF for each building, and receives the members' order of discovery.
    ``tree`` and ``sums`` are working space in that order; ``tree[:size, MEMBER]`` lists the members.
    """
    starts, neighbours, rate, area_m2, fireproofed_m2 = network
    size, here, found = 0, -1, root
    while found >= 0 or here >= 0:
        if found >= 0:
            number[found], gain[found] = size, 0.0
            tree[size, MEMBER], tree[size, _PARENT] = found, here
            tree[size, _LOW], tree[size, _NEXT] = size, 0
            sums[size, _RATE], sums[size, _AREA] = rate[found], area_m2[found]
            sums[size, _CUT_RATE], sums[size, _CUT_AREA] = rate[found], area_m2[found]
            here, size, found = size, size + 1, -1
        v = tree[here, MEMBER]
        for link in range(starts[v] + tree[here, _NEXT], starts[v + 1]):
            other = number[neighbours[link]]
            if other == UNSEEN:
                found, tree[here, _NEXT] = neighbours[link], link + 1 - starts[v]
                break
            if other != FIREPROOF:
                tree[here, _LOW] = min(tree[here, _LOW], other)
        if found < 0:
            parent = tree[here, _PARENT]
            if parent >= 0:
                tree[parent, _LOW] = min(tree[parent, _LOW], tree[here, _LOW])
                sums[parent, _RATE] += sums[here, _RATE]
                sums[parent, _AREA] += sums[here, _AREA]
            here = parent

    total_rate, total_m2 = sums[0, _RATE], sums[0, _AREA]
    p_burn = burnt_m2(total_rate, 1.0)
    for k in range(size - 1, -1, -1):  # children come before their parents
        v, parent = tree[k, MEMBER], tree[k, _PARENT]
        gain[v] += area_m2[v] * p_burn - burnt_m2(rate[v], fireproofed_m2[v])
        if parent >= 0:
            rest_m2 = total_m2 - sums[k, _CUT_AREA]
            gain[v] += rest_m2 * p_burn - burnt_m2(total_rate - sums[k, _CUT_RATE], rest_m2)
            if tree[k, _LOW] >= parent:
                branch_rate, branch_m2 = sums[k, _RATE], sums[k, _AREA]
                gain[tree[parent, MEMBER]] += branch_m2 * p_burn - burnt_m2(branch_rate, branch_m2)
                sums[parent, _CUT_RATE] += branch_rate
                sums[parent, _CUT_AREA] += branch_m2
        gain[v] = max(gain[v], 0.0)
    return size
