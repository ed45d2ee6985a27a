"""The links as adjacency lists, with what each building can lose and how often it ignites."""

from typing import NamedTuple

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.links import Links


class Network(NamedTuple):
    """Building v is linked to ``neighbours[starts[v]:starts[v + 1]]``, in ascending order."""

    starts: np.ndarray
    neighbours: np.ndarray
    rate: np.ndarray
    area_m2: np.ndarray


def make_network(links: Links, ignition_rate: np.ndarray, floor_area_m2: np.ndarray) -> Network:
    """An unknown ignition rate adds nothing, as in the cluster method."""
    i, j = (np.asarray(end, dtype=np.int32) for end in (links.i, links.j))
    rate = np.where(np.isnan(ignition_rate), 0.0, ignition_rate)
    return Network(*_adjacency(i, j, len(rate)), rate, np.array(floor_area_m2, dtype=float))


@kernel
def _adjacency(i: np.ndarray, j: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    starts = np.zeros(n + 2, np.int64)
    for k in range(len(i)):
        starts[i[k] + 2] += 1
        starts[j[k] + 2] += 1
    for v in range(n):
        starts[v + 2] += starts[v + 1]
    neighbours = np.empty(2 * len(i), np.int32)
    for k in range(len(i)):
        for v, w in ((i[k], j[k]), (j[k], i[k])):
            neighbours[starts[v + 1]] = w
            starts[v + 1] += 1
    return starts[: n + 1], neighbours


@kernel
def burnt_m2(rate: float, area_m2: float) -> float:
    """The expected burnt floor area of buildings that burn together."""
    return -area_m2 * np.expm1(-rate)
