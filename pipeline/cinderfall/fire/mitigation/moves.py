"""The moves of the search. Each changes the mask ``chosen`` in place."""

import numpy as np

from cinderfall._compiled import kernel
from cinderfall.fire.mitigation.gains import FIREPROOF, MEMBER, UNSEEN, score_cluster
from cinderfall.fire.mitigation.network import Network, burnt_m2, find_pieces

_STAY_APART_CHANCE = 0.1


@kernel
def split_pieces(network: Network, chosen: np.ndarray, seeds: np.ndarray) -> None:
    """Light a fire at each of the distinct ``seeds``, and draw a rough firebreak wherever two meet."""
    starts, neighbours = network.starts, network.neighbours
    fire, queue = np.full(len(chosen), -1, np.int64), np.empty(len(chosen), np.int64)
    head, tail = 0, len(seeds)
    for k in range(tail):
        fire[seeds[k]], queue[k] = k, seeds[k]
    while head < tail:
        v = queue[head]
        head += 1
        for link in range(starts[v], starts[v + 1]):
            w = neighbours[link]
            if fire[w] >= 0 and fire[w] != fire[v] and not chosen[w]:
                chosen[v] = True
        for link in range(starts[v], starts[v + 1]):
            w = neighbours[link]
            if fire[w] < 0 and not chosen[w] and not chosen[v]:
                fire[w], queue[tail] = fire[v], w
                tail += 1


@kernel
def slide_firebreaks(
    network: Network,
    charge_m2: np.ndarray,
    chosen: np.ndarray,
    temperature_m2: float,
    sweeps: int,
    rng: np.random.Generator,
) -> None:
    """Let firebreaks wander towards narrow places and even splits, by Metropolis steps on loss + charge.

    In one step a chosen building joins a piece beside it, and its neighbours in other pieces are chosen
    in its place, so the pieces stay apart. A piece that falls in two still counts as one meanwhile,
    which can only overstate the loss. Every building must have a link. ``charge_m2`` is what a chosen
    building adds: its cost at the going price, and the loss by its own ignition.
    """
    starts, neighbours, rate, area_m2, _ = network
    n = len(chosen)
    piece, piece_rate, piece_m2 = find_pieces(network, chosen)
    pool, size = np.empty(n, np.int64), 0
    for v in range(n):
        if chosen[v]:
            pool[size], piece_rate[v], piece_m2[v] = v, 0.0, 0.0
            size += 1
    # A piece's sums after the step in hand; outside a step they equal the sums before.
    next_rate, next_m2, changed = piece_rate.copy(), piece_m2.copy(), np.empty(n, np.int64)
    for _ in range(sweeps * size):
        if size == 0:
            return
        slot = int(rng.random() * size)
        v = pool[slot]
        beside = neighbours[starts[v] + int(rng.random() * (starts[v + 1] - starts[v]))]
        if chosen[beside] and rng.random() > _STAY_APART_CHANCE:
            continue
        # Apart from its neighbours, it takes back its last piece: at first an empty one, which may grow.
        target = piece[v] if chosen[beside] else piece[beside]
        next_rate[target] += rate[v]
        next_m2[target] += area_m2[v]
        changed[0], count, rise_m2 = target, 1, -charge_m2[v]
        for link in range(starts[v], starts[v + 1]):
            w = neighbours[link]
            if not chosen[w] and piece[w] != target:
                if next_m2[piece[w]] == piece_m2[piece[w]]:
                    changed[count] = piece[w]
                    count += 1
                next_rate[piece[w]] -= rate[w]
                next_m2[piece[w]] -= area_m2[w]
                rise_m2 += charge_m2[w]
        for p in changed[:count]:
            rise_m2 += burnt_m2(next_rate[p], next_m2[p]) - burnt_m2(piece_rate[p], piece_m2[p])
        if rise_m2 > 0 and rise_m2 > temperature_m2 * rng.standard_exponential():
            for p in changed[:count]:
                next_rate[p], next_m2[p] = piece_rate[p], piece_m2[p]
            continue
        for p in changed[:count]:
            piece_rate[p], piece_m2[p] = next_rate[p], next_m2[p]
        size -= 1
        pool[slot], chosen[v], piece[v] = pool[size], False, target
        for link in range(starts[v], starts[v + 1]):
            w = neighbours[link]
            if not chosen[w] and piece[w] != target:
                pool[size], chosen[w] = w, True
                size += 1


def add_strong(network: Network, charge_m2: np.ndarray, chosen: np.ndarray) -> None:
    """In each piece, choose the building whose exact gain exceeds its charge by most, if any does."""
    n = len(chosen)
    number = np.where(chosen, FIREPROOF, UNSEEN).astype(np.int32)
    _add_strong(network, charge_m2, chosen, number, np.empty((n, 4), np.int32), np.empty((n, 4)), np.empty(n))


@kernel
def _add_strong(
    network: Network,
    charge_m2: np.ndarray,
    chosen: np.ndarray,
    number: np.ndarray,
    tree: np.ndarray,
    sums: np.ndarray,
    gain: np.ndarray,
) -> None:
    for root in range(len(chosen)):
        if number[root] == UNSEEN:
            best, best_m2 = -1, 0.0
            for k in range(score_cluster(network, root, number, tree, sums, gain)):
                v = tree[k, MEMBER]
                if gain[v] - charge_m2[v] > best_m2:
                    best, best_m2 = v, gain[v] - charge_m2[v]
            if best >= 0:
                chosen[best] = True
