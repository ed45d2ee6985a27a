"""What firebreaks save when their order is given, as it is for a plan that was made for other links."""

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.network import Network, burnt_m2, find_pieces


def savings_m2(network: Network, rank: np.ndarray) -> np.ndarray:
    """What each firebreak saves once those before it stand. ``rank`` is as in ``Firebreaks``."""
    chosen = np.flatnonzero(rank >= 0)
    return _give_up(network, rank, chosen[np.argsort(-rank[chosen])], *find_pieces(network, rank >= 0))


@kernel
def _give_up(
    network: Network,
    rank: np.ndarray,
    last_first: np.ndarray,
    parent: np.ndarray,
    rate: np.ndarray,
    area_m2: np.ndarray,
) -> np.ndarray:
    """Take the buildings out of the plan one by one, and join the pieces beside each."""
    saved_m2, standing = np.zeros(rank.max() + 1), rank >= 0
    for v in last_first:
        apart_m2, area_m2[v], standing[v] = burnt_m2(rate[v], area_m2[v]), network.area_m2[v], False
        for root in network.neighbours[network.starts[v] : network.starts[v + 1]]:
            while parent[root] != root:
                parent[root] = parent[parent[root]]
                root = parent[root]
            if root != v and not standing[root]:
                apart_m2 += burnt_m2(rate[root], area_m2[root])
                parent[root], rate[v], area_m2[v] = v, rate[v] + rate[root], area_m2[v] + area_m2[root]
        saved_m2[rank[v]] += max(burnt_m2(rate[v], area_m2[v]) - apart_m2, 0.0)
    return saved_m2
