"""Grouping fireproofed buildings into firebreaks, and ranking those.

A firebreak is the buildings that together keep some pieces of a cluster apart: give up one, and the
rest save next to nothing. They are found backwards. From the whole plan, the firebreak that saves
least for its cost is given up and its pieces are joined, again and again; the last to go ranks first.
"""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.network import Network, burnt_m2, find_pieces


@dataclass(frozen=True)
class Firebreaks:
    """``rank`` is each building's firebreak, from 0 for the first to build, or -1.

    ``saved_m2[k]`` is what firebreak k saves once those before it stand, so the savings add up.
    """

    rank: np.ndarray
    saved_m2: np.ndarray


class _Pieces(NamedTuple):
    """A union-find forest. Each root has sums, and a circular list of the chosen buildings beside it."""

    parent: np.ndarray
    rate: np.ndarray
    area_m2: np.ndarray
    head: np.ndarray
    length: np.ndarray
    following: np.ndarray
    """The lists' entries are links that lead to a chosen building; this is the entry after each."""


def rank_firebreaks(network: Network, cost: np.ndarray, chosen: np.ndarray) -> Firebreaks:
    step, saved_m2 = _give_up(network, cost, chosen.copy(), _pieces(network, chosen), np.inf)
    return Firebreaks(np.where(chosen, len(saved_m2) - 1 - step, -1), saved_m2[::-1].copy())


def drop_weak(network: Network, cost: np.ndarray, chosen: np.ndarray, price: float) -> np.ndarray:
    """``chosen`` without the firebreaks that save no more than ``price`` for each unit of cost."""
    kept = chosen.copy()
    _give_up(network, cost, kept, _pieces(network, chosen), float(price))
    return kept


def _pieces(network: Network, chosen: np.ndarray) -> _Pieces:
    head, length = np.zeros((2, len(chosen)), np.int64)
    pieces = _Pieces(*find_pieces(network, chosen), head, length, np.empty(len(network.neighbours), np.int64))
    _list_borders(network, chosen, pieces)
    return pieces


@kernel
def _list_borders(network: Network, chosen: np.ndarray, pieces: _Pieces) -> None:
    for v in range(len(chosen)):
        for link in range(network.starts[v], network.starts[v + 1]):
            if chosen[network.neighbours[link]]:
                pieces.following[link] = link
                _splice(pieces, pieces.parent[v], link, np.int64(1))


@kernel
def _splice(pieces: _Pieces, root: int, entry: int, length: int) -> None:
    """Add the circular list around ``entry`` to that of ``root``."""
    head, following = pieces.head[root], pieces.following
    if pieces.length[root] == 0:
        pieces.head[root] = entry
    elif length:
        following[head], following[entry] = following[entry], following[head]
    pieces.length[root] += length


@kernel
def _gather(
    network: Network,
    cost: np.ndarray,
    chosen: np.ndarray,
    pieces: _Pieces,
    v: int | np.int64,
    joined: np.ndarray,
    taken: np.ndarray,
) -> tuple[int, float, float]:
    """The firebreak around v, as the number of roots put in ``joined``, its saving and its cost.

    ``joined`` gets the firebreak's buildings and the pieces that they part, the piece with the longest
    border first. Another building belongs if it touches two of those and lowers the saving per cost.
    """
    parent = pieces.parent
    count, rate, area_m2, apart_m2, total_cost, saved_m2 = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    walked, entry, entries_left = 0, 0, 0
    while True:
        if chosen[v] and not taken[v]:
            joined[count], taken[v] = v, True
            end, touched = count + 1, -1
            for link in range(network.starts[v], network.starts[v + 1]):
                root = network.neighbours[link]
                while parent[root] != root:
                    parent[root] = parent[parent[root]]
                    root = parent[root]
                if taken[root]:
                    known = False
                    for k in range(count, end):
                        known |= joined[k] == root
                    if not known:
                        touched = root if touched in (-1, root) else -2  # -2 stands for two or more
                elif not chosen[root]:
                    joined[end], taken[root] = root, True
                    end += 1
            new_rate, new_m2, new_apart_m2 = rate, area_m2, apart_m2
            for root in joined[count:end]:
                new_rate += pieces.rate[root]
                new_m2 += network.area_m2[root] if chosen[root] else pieces.area_m2[root]
                new_apart_m2 += burnt_m2(pieces.rate[root], pieces.area_m2[root])
            saving = max(burnt_m2(new_rate, new_m2) - new_apart_m2, 0.0)
            if count == 0:
                for k in range(end):
                    if pieces.length[joined[k]] > pieces.length[joined[0]]:
                        joined[0], joined[k] = joined[k], joined[0]
            if count == 0 or (touched == -2 and saving * total_cost < saved_m2 * (total_cost + cost[v])):
                count, rate, area_m2, apart_m2 = end, new_rate, new_m2, new_apart_m2
                saved_m2, total_cost = saving, total_cost + cost[v]
            for root in joined[count:end]:
                taken[root] = False
        # Whatever touches two pieces is on a border other than the longest, which need not be walked.
        while entries_left == 0 and walked + 1 < count:
            walked += 1
            entry, entries_left = pieces.head[joined[walked]], pieces.length[joined[walked]]
        if entries_left == 0:
            break
        v, entry, entries_left = network.neighbours[entry], pieces.following[entry], entries_left - 1
    for root in joined[:count]:
        taken[root] = False
    return count, saved_m2, total_cost


@kernel
def _give_up(
    network: Network, cost: np.ndarray, chosen: np.ndarray, pieces: _Pieces, price: float
) -> tuple[np.ndarray, np.ndarray]:
    """Clear firebreaks from ``chosen``, weakest first; return each building's step and each step's saving."""
    n = len(chosen)
    step, saved_m2, n_steps = np.zeros(n, np.int64), np.empty(n), 0
    joined, taken = np.empty(n, np.int64), np.zeros(n, np.bool_)
    # Savings per cost go stale as pieces join, so each is worked out again when it comes up.
    queue, queued = [(-1.0, np.int64(v)) for v in range(n) if chosen[v]], np.full(n, -1.0)
    while queue and queue[0][0] <= price:
        stale, v = heapq.heappop(queue)
        if not chosen[v] or stale != queued[v]:
            continue
        count, saving, total_cost = _gather(network, cost, chosen, pieces, v, joined, taken)
        if saving / total_cost > stale:
            queued[v] = saving / total_cost
            heapq.heappush(queue, (saving / total_cost, v))
            continue
        for root in joined[:count]:
            if chosen[root]:
                chosen[root], step[root], pieces.area_m2[root] = False, n_steps, network.area_m2[root]
        whole = joined[0]
        for root in joined[1:count]:
            entry = pieces.head[root]
            for _ in range(pieces.length[root]):
                w, entry = np.int64(network.neighbours[entry]), pieces.following[entry]
                if chosen[w] and queued[w] >= 0:
                    queued[w] = -1.0
                    heapq.heappush(queue, (-1.0, w))
            pieces.parent[root] = whole
            pieces.rate[whole] += pieces.rate[root]
            pieces.area_m2[whole] += pieces.area_m2[root]
            _splice(pieces, whole, pieces.head[root], pieces.length[root])
        saved_m2[n_steps] = saving
        n_steps += 1
    return step, saved_m2[:n_steps]
