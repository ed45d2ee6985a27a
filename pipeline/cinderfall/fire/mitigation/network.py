"""The links as adjacency lists, with what each building can lose and how often it ignites."""

from typing import NamedTuple

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.links import Links, adjacency


class Network(NamedTuple):
    """Building v is linked to ``neighbours[starts[v]:starts[v + 1]]``.

    A fire in it burns ``area_m2`` or, once it is fireproofed, ``fireproofed_m2``.
    """

    starts: np.ndarray
    neighbours: np.ndarray
    rate: np.ndarray
    area_m2: np.ndarray
    fireproofed_m2: np.ndarray


def make_network(
    links: Links, ignition_rate: np.ndarray, area_m2: np.ndarray, fireproofed_m2: np.ndarray
) -> Network:
    """An unknown ignition rate adds nothing, as in the cluster method."""
    i, j = (np.asarray(end, dtype=np.int32) for end in (links.i, links.j))
    rate = np.where(np.isnan(ignition_rate), 0.0, ignition_rate)
    starts, neighbours, _ = adjacency(i, j, len(rate), np.empty((0, 0)))
    return Network(
        starts, neighbours, rate, np.array(area_m2, dtype=float), np.array(fireproofed_m2, dtype=float)
    )


@kernel
def burnt_m2(rate: float, area_m2: float) -> float:
    """The expected burnt floor area of buildings that burn together."""
    return -area_m2 * np.expm1(-rate)


@kernel
def find_pieces(network: Network, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The clusters that are left when the buildings in the mask ``chosen`` are fireproofed.

    Returns each building's piece, named by its first member, and the pieces' rates and areas under
    those names; the other entries are 0. A chosen building is a piece by itself.
    """
    starts, neighbours, rate, area_m2, fireproofed_m2 = network
    n = len(rate)
    piece, stack = np.full(n, -1, np.int64), np.empty(n, np.int64)
    piece_rate, piece_m2 = np.zeros(n), np.zeros(n)
    for first in range(n):
        if piece[first] >= 0:
            continue
        piece[first], stack[0], height = first, first, 1
        while height:
            height -= 1
            v = stack[height]
            piece_rate[first] += rate[v]
            piece_m2[first] += fireproofed_m2[v] if chosen[v] else area_m2[v]
            for link in range(starts[v], starts[v + 1]):
                w = neighbours[link]
                if piece[w] < 0 and not chosen[w] and not chosen[v]:
                    piece[w], stack[height] = first, w
                    height += 1
    return piece, piece_rate, piece_m2


def own_losses_m2(network: Network) -> np.ndarray:
    """What each building loses by its own ignition even if it is fireproofed."""
    return -network.fireproofed_m2 * np.expm1(-network.rate)


def piece_losses_m2(network: Network, chosen: np.ndarray) -> np.ndarray:
    """Each piece's expected burnt floor area at its first member, and 0 at the others."""
    _, rate, area_m2 = find_pieces(network, chosen)
    return -area_m2 * np.expm1(-rate)


def subnetwork(network: Network, members: np.ndarray) -> Network:
    """Some whole clusters, their buildings numbered in the order of ``members``."""
    degree = network.starts[members + 1] - network.starts[members]
    starts = np.append(0, np.cumsum(degree))
    links = np.arange(starts[-1]) + np.repeat(network.starts[members] - starts[:-1], degree)
    order = np.argsort(members)
    neighbours = order[np.searchsorted(members[order], network.neighbours[links])].astype(np.int32)
    return Network(
        starts, neighbours, network.rate[members], network.area_m2[members], network.fireproofed_m2[members]
    )
