"""Fire clusters: the connected components of the links."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from cinderfall.fire.links import Links


def label_clusters(links: Links, burnable: np.ndarray) -> np.ndarray:
    """Each building's cluster, numbered from 0 by falling size and then by first member; -1 if not burnable."""
    n = len(burnable)
    rows = np.append(0, np.cumsum(np.bincount(links.i, minlength=n))).astype(np.int32)
    graph = csr_array((np.ones(len(links)), links.j, rows), shape=(n, n))
    # Components come numbered in the order of their first members.
    count, component = connected_components(graph, directed=False)
    size = np.bincount(component[burnable], minlength=count)
    rank = np.empty(count, dtype=np.int32)
    rank[np.argsort(-size, kind="stable")] = np.arange(count)
    return np.where(burnable, rank[component], -1)


def cluster_sums(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum of each cluster's known values; NaN for a cluster that has none."""
    if not (unknown := np.isnan(values)).any():
        return np.bincount(labels + 1, values, minlength=1)[1:]
    known = (labels >= 0) & ~unknown
    count = labels.max(initial=-1) + 1
    sums = np.bincount(labels[known], values[known], minlength=count)
    return np.where(np.bincount(labels[known], minlength=count) > 0, sums, np.nan)
