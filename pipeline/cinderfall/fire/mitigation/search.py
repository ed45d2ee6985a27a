"""The buildings to fireproof within a budget.

The best set is out of reach (this is the critical node problem, which is NP-hard), and choosing one
building at a time never starts a firebreak that needs several. So the budget is replaced by a price,
and the clusters are annealed while the price is steered to where they spend the budget. Then each
cluster takes the best of all its states, and greedy choice and exchanges spend what is left over.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller

import numpy as np

from cinderfall._compiled import in_threads
from cinderfall.fire.mitigation.annealing import Batch
from cinderfall.fire.mitigation.firebreaks import Firebreaks, drop_weak, rank_firebreaks
from cinderfall.fire.mitigation.greedy import add_greedily
from cinderfall.fire.mitigation.network import (
    Network,
    find_pieces,
    own_losses_m2,
    piece_losses_m2,
    subnetwork,
)

_BATCH_BUILDINGS = 8192
_EXCHANGE_WORK = 20_000  # buildings scored per step, so a city gets few exchanges and a village many
_HALVINGS = _UPGRADES = 50


@dataclass(frozen=True)
class Plan:
    """The firebreaks, and the loss that greedy choice would leave with the same budget."""

    firebreaks: Firebreaks
    greedy_loss_m2: float


def plan_firebreaks(
    network: Network,
    cost: np.ndarray,
    budget: float,
    steps: int,
    seed: int,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Plan:
    """A plan that costs at most ``budget`` and leaves no more loss than greedy choice. Costs are positive.

    The same seed gives the same plan whatever the number of threads.
    """
    plans = [add_greedily(network, cost, budget, np.zeros(len(cost), dtype=bool))]
    if steps and plans[0].any():
        plans += _search(network, cost, budget, plans[0], steps, seed, progress)
        best_plan = min(plans, key=lambda plan: piece_losses_m2(network, plan).sum())
        trials = min(3 * steps, steps * _EXCHANGE_WORK // len(cost))
        plans.append(_exchange(network, cost, budget, best_plan, trials, np.random.default_rng(seed)))
    # A building can be made pointless by those chosen after it.
    plans = [drop_weak(network, cost, plan, 0.0) for plan in plans]
    losses_m2 = [piece_losses_m2(network, plan).sum() for plan in plans]
    best = min(range(len(plans)), key=lambda k: (losses_m2[k], cost[plans[k]].sum()))
    return Plan(rank_firebreaks(network, cost, plans[best]), losses_m2[0])


def _search(
    network: Network,
    cost: np.ndarray,
    budget: float,
    greedy: np.ndarray,
    steps: int,
    seed: int,
    progress: Callable[[int, int], None],
) -> list[np.ndarray]:
    if not len((parts := _batch_members(network))[0]):
        return []
    batches = [
        Batch(subnetwork(network, members), cost[members], np.random.default_rng([seed, k]))
        for k, members in enumerate(parts)
    ]
    saved_m2 = sum(
        (batch.samples[0].loss_m2 - batch.record(greedy[members]).loss_m2).sum()
        for batch, members in zip(batches, parts, strict=True)
    )
    if saved_m2 <= 0:
        return []
    # A building without links needs no search: it saves what its compartments keep from its own fire.
    gain_m2 = (network.fireproofed_m2 - network.area_m2) * np.expm1(-network.rate)
    lone = np.flatnonzero((np.diff(network.starts) == 0) & (gain_m2 > 0))
    lone = lone[np.argsort(-gain_m2[lone] / cost[lone], kind="stable")]
    lone = lone[np.cumsum(cost[lone]) - cost[lone] < budget]
    price = 0.2 * saved_m2 / budget  # the last unit of a budget saves far less than the average one
    typical_cost = np.median(cost[np.concatenate(parts)])
    for done, heat in enumerate(np.linspace(1, 0, steps)):
        progress(done, steps)
        spent = sum(in_threads(methodcaller("step", price, typical_cost, heat), batches))
        spent += cost[lone][gain_m2[lone] > price * cost[lone]].sum()
        price *= np.sqrt(np.clip(spent / budget, 0.5, 2))
        price = max(price, 1e-9 * saved_m2 / budget)  # the budget may be more than can be spent

    costs = np.hstack([[sample.cost for sample in batch.samples] for batch in batches])
    losses_m2 = np.hstack([[sample.loss_m2 for sample in batch.samples] for batch in batches])
    taken = np.arange(len(costs))[:, None] > 0
    costs, losses_m2 = np.hstack([costs, taken * cost[lone]]), np.hstack([losses_m2, ~taken * gain_m2[lone]])
    ends = np.cumsum([batch.n_clusters for batch in batches])
    plans = []
    for picks in _pick_samples(costs, losses_m2, budget):
        chosen = np.zeros(len(cost), dtype=bool)
        *of_batches, of_lone = np.split(picks, ends)
        chosen[lone[of_lone > 0]] = True
        for batch, members, own_picks in zip(batches, parts, of_batches, strict=True):
            chosen[members[batch.combine(own_picks)]] = True
        rank = rank_firebreaks(network, cost, chosen).rank
        affordable = np.count_nonzero(np.cumsum(np.bincount(rank[chosen], cost[chosen])) <= budget)
        plans.append(add_greedily(network, cost, budget, chosen & (rank < affordable)))
    return plans


def _exchange(
    network: Network,
    cost: np.ndarray,
    budget: float,
    chosen: np.ndarray,
    trials: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Put a random building in, take others out, refill, and keep what is better.

    A price cannot fit a few large costs into a small budget; this can.
    """
    helps = (np.diff(network.starts) > 0) | (network.fireproofed_m2 < network.area_m2)
    candidates = np.flatnonzero(helps & (cost <= budget))
    loss_m2 = piece_losses_m2(network, chosen).sum()
    for new in rng.choice(candidates, trials):
        kept = rng.permutation(np.flatnonzero(chosen))[1:]
        trial = np.zeros_like(chosen)
        trial[new] = trial[kept[np.cumsum(cost[kept]) <= budget - cost[new]]] = True
        trial = add_greedily(network, cost, budget, trial)
        if (trial_m2 := piece_losses_m2(network, trial).sum()) < loss_m2:
            chosen, loss_m2 = trial, trial_m2
    return chosen


def _batch_members(network: Network) -> list[np.ndarray]:
    """The clusters in which fire can spread, worst first, cut into batches of about equal size."""
    nothing = np.zeros(len(network.rate), dtype=bool)
    cluster, rate, _ = find_pieces(network, nothing)
    spread_m2 = piece_losses_m2(network, nothing) - np.bincount(cluster, own_losses_m2(network), len(rate))
    members = np.flatnonzero((np.diff(network.starts) > 0) & (rate[cluster] > 0))
    members = members[np.lexsort((cluster[members], -spread_m2[cluster[members]]))]
    first = np.flatnonzero(np.diff(cluster[members], prepend=-1))
    return np.split(members, first[1:][np.diff(first // _BATCH_BUILDINGS) > 0])


def _pick_samples(cost: np.ndarray, loss_m2: np.ndarray, budget: float) -> tuple[np.ndarray, np.ndarray]:
    """A sample (row) for each cluster (column): one choice within the budget, and one just over it.

    This is a multiple-choice knapsack, solved by bisecting the price and then upgrading single clusters.
    """
    clusters = np.arange(cost.shape[1])
    low, high = 0.0, 2 * ((loss_m2[0] - loss_m2) / np.where(cost > 0, cost, np.inf)).max()
    for _ in range(_HALVINGS):
        price = (low + high) / 2
        spent = cost[np.argmin(loss_m2 + price * cost, axis=0), clusters].sum()
        low, high = (price, high) if spent > budget else (low, price)
    within, over = (np.argmin(loss_m2 + price * cost, axis=0) for price in (high, low))
    for _ in range(_UPGRADES):
        fits = cost - cost[within, clusters] <= budget - cost[within, clusters].sum()
        saving_m2 = np.where(fits, loss_m2[within, clusters] - loss_m2, 0)
        sample, cluster = np.unravel_index(saving_m2.argmax(), saving_m2.shape)
        if saving_m2[sample, cluster] <= 0:
            break
        within[cluster] = sample
    return within, over
